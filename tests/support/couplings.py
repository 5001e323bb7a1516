"""Coupled systems as applications assemble them, with multilinear elements on the unit box.

Each function gives the uncoupled blocks and the jump C u - E v across the wall. `Coupling.write` turns them into a
system folder, with a multiplier p = gamma * jump or in penalty form.
"""
import math
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any, Optional

import numpy as np
import scipy.sparse as sparse

Matrix = Any


def save(path: Path, matrix: Matrix) -> None:
    """SciPy's own writer is many times slower."""
    with path.open("w") as out:
        if sparse.issparse(matrix):
            entries = matrix.tocoo()
            print("%%MatrixMarket matrix coordinate real general", file=out)
            print(*matrix.shape, entries.nnz, file=out)
            rows = zip((entries.row + 1).tolist(), (entries.col + 1).tolist(), entries.data.tolist())
            out.writelines(f"{i} {j} {value!r}\n" for i, j, value in rows)
        else:
            table = np.reshape(matrix, (len(matrix), -1))
            print("%%MatrixMarket matrix array real general", file=out)
            print(*table.shape, file=out)
            out.writelines(f"{value!r}\n" for value in table.ravel("F").tolist())


@dataclass
class Coupling:
    stiffness: list[Matrix]
    traces: list[Matrix]
    mass: Matrix
    loads: list[Any]
    offset: Any = 0.0
    coordinates: Optional[Any] = None

    def blocks(self, gamma: float, penalty: bool = False) -> tuple[list[list[Matrix]], list[Any]]:
        tested = [self.mass @ trace for trace in self.traces]
        data = self.mass @ np.broadcast_to(self.offset, self.mass.shape[0])
        rows = [[own if i == j else None for j in range(len(tested))] for i, own in enumerate(self.stiffness)]
        if not penalty:
            leak = None if math.isinf(gamma) else -self.mass / gamma
            return [*(row + [b.T] for row, b in zip(rows, tested)), [*tested, leak]], [*self.loads, data]
        rows = [[gamma * trace.T @ b + (0 if own is None else own) for own, b in zip(row, tested)]
                for row, trace in zip(rows, self.traces)]
        return rows, [load + gamma * trace.T @ data for load, trace in zip(self.loads, self.traces)]

    def write(self, folder: Path, gamma: float, penalty: bool = False) -> Path:
        return write_folder(folder, *self.blocks(gamma, penalty), self.coordinates)

    def write_monolithic(self, folder: Path, gamma: float, penalty: bool = False) -> Path:
        blocks, loads = self.blocks(gamma, penalty)
        folder.mkdir()
        save(folder / "A.mtx", sparse.bmat(blocks))
        save(folder / "b.mtx", np.concatenate(loads))
        save(folder / "blocks.mtx", np.repeat(np.arange(len(loads)), [len(load) for load in loads]))
        if self.coordinates is not None:
            save(folder / "coordinates.mtx", self.coordinates)
        return folder


def write_folder(folder: Path, blocks: list[list[Matrix]], loads: list[Any], coordinates: Any = None) -> Path:
    folder.mkdir()
    for i, (row, load) in enumerate(zip(blocks, loads)):
        save(folder / f"b{i}.mtx", load)
        for j, block in enumerate(row):
            if block is not None:
                save(folder / f"A{i}{'_' if len(loads) > 10 else ''}{j}.mtx", block)
    if coordinates is not None:
        save(folder / "coordinates.mtx", coordinates)
    return folder


def incidence(edges: Any, nodes: int, first: float, second: float) -> Matrix:
    rows = np.arange(len(edges)).repeat(2)
    return sparse.csr_matrix((np.tile([first, second], len(edges)), (rows, edges.ravel())), (len(edges), nodes))


def along(points: Any, edges: Any) -> tuple[Matrix, Matrix, Matrix]:
    """Stiffness, mass and the form (u', w) of linear elements on a graph."""
    length = sparse.diags(np.linalg.norm(points[edges[:, 1]] - points[edges[:, 0]], axis=1))
    rise, mean = incidence(edges, len(points), -1, 1), incidence(edges, len(points), 0.5, 0.5)
    return rise.T @ length.power(-1) @ rise, mean.T @ length @ mean + rise.T @ length @ rise / 12, mean.T @ rise


def tensor(factors: list[Matrix]) -> Matrix:
    return reduce(lambda a, b: sparse.kron(a, b, "csr"), factors)


class Box:
    def __init__(self, cells: int, dimension: int) -> None:
        self.cells, self.dimension = cells, dimension
        self.indices = np.indices((cells + 1,) * dimension).reshape(dimension, -1).T
        self.inner = np.flatnonzero((self.indices % cells > 0).all(axis=1))
        steps = np.arange(cells + 1)
        self.stiffness, self.mass, self.slope = along(steps[:, None] / cells, np.c_[steps[:-1], steps[1:]])

    def laplacian(self) -> Matrix:
        """With nodal quadrature, which gives the five-point or seven-point stencil."""
        lumped = sparse.diags(self.mass @ np.ones(self.cells + 1))
        axes = range(self.dimension)
        return sum(tensor([self.stiffness if a == k else lumped for a in axes]) for k in axes)

    def elasticity(self, lame: float = 0.6, shear: float = 0.4) -> Matrix:
        axes = range(self.dimension)
        factors = {(True, True): self.stiffness, (True, False): self.slope.T, (False, True): self.slope,
                   (False, False): self.mass}
        unit = np.eye(self.dimension)
        return sum(sparse.kron(tensor([factors[a == i, a == j] for a in axes]), sparse.csr_matrix(
            lame * np.outer(unit[i], unit[j]) + shear * (np.outer(unit[j], unit[i]) + unit * (i == j))), "csr")
            for i in axes for j in axes)

    def values_at(self, points: Any) -> Matrix:
        lower = np.floor(points * self.cells).astype(int)
        corners = lower[:, None] + np.indices((2,) * self.dimension).reshape(self.dimension, -1).T
        weights = (1 - abs(points[:, None] * self.cells - corners)).prod(axis=2)
        columns = corners @ (self.cells + 1) ** np.arange(self.dimension)[::-1]
        rows = np.arange(len(points)).repeat(weights.shape[1])
        return sparse.csr_matrix((weights.ravel(), (rows, columns.ravel())), (len(points), len(self.indices)))


def rods(box: Box, count: int, spacing: float = 1.0) -> tuple[Any, Any, Any]:
    """Points, edges and the points' tangents of straight rods between random places."""
    points: list[Any] = []
    edges: list[tuple[int, int]] = []
    tangents: list[Any] = []
    for start, end in np.random.default_rng(7).uniform(0.12, 0.88, (count, 2, box.dimension)):
        end = start + 0.6 * (end - start)
        length = np.linalg.norm(end - start)
        pieces = math.ceil(length * box.cells / spacing)
        edges += [(len(points) + k, len(points) + k + 1) for k in range(pieces)]
        points += list(np.linspace(start, end, pieces + 1))
        tangents += [(end - start) / length] * (pieces + 1)
    return np.array(points), np.array(edges), np.array(tangents)


def network(box: Box, kappa1: float, radius: float, is_sealed: bool) -> Coupling:
    points, edges, tangents = rods(box, 16 if box.dimension == 2 else 40)
    trace = box.values_at(points)
    if radius:
        frames = np.linalg.svd(tangents[:, None])[2][:, 1:]
        trace = sum(box.values_at(points + radius * np.array([math.cos(t), math.sin(t)]) @ frames)
                    for t in np.linspace(0, 2 * math.pi, 8, endpoint=False)) / 8
    stiffness, mass, _ = along(points, edges)
    free = np.arange(len(box.indices)) if is_sealed else box.inner
    outlets = sparse.diags(50.0 * is_sealed * (np.bincount(edges.ravel()) == 1))
    return Coupling([box.laplacian()[free][:, free], kappa1 * (stiffness + outlets)],
                    [trace[:, free], -sparse.eye(len(points))], mass,
                    [np.ones(len(free)) / len(free), mass @ np.sin(5 * points[:, 0])])


def fractures(cells: int, kappa1: float) -> Coupling:
    return network(Box(cells, 2), kappa1, 0, False)


def vessels(cells: int, kappa1: float) -> Coupling:
    return network(Box(cells, 3), kappa1, 0.015, False)


def sealed(cells: int, kappa1: float) -> Coupling:
    """Nothing leaves the tissue, so only the vessels' ends hold it."""
    return network(Box(cells, 3), kappa1, 0.015, True)


def membranes(cells: int, kappa1: float, dimension: int = 2, period: int = 16) -> Coupling:
    """Square cells that float in a bath, which is grounded at x = 0."""
    box, radius = Box(cells, dimension), (period + 2) // 4
    distance = abs(box.indices % period - period // 2).max(axis=1)
    grid = sparse.triu(box.laplacian(), 1).tocoo()
    edges = np.c_[grid.row, grid.col]
    wall = np.flatnonzero(distance == radius)
    mass = along(box.indices / cells, edges[(distance[edges] == radius).all(axis=1)])[1].tocsr()[wall][:, wall]
    stiffness, traces = [], []
    for inside, kappa, sign in [(distance >= radius, 1.0, 1), (distance <= radius, kappa1, -1)]:
        rise = incidence(edges[inside[edges].all(axis=1)], len(distance), -1, 1)
        free = np.flatnonzero(inside & (box.indices[:, 0] > 0))
        stiffness.append(kappa * (rise.T @ rise).tocsr()[free][:, free])
        traces.append(sign * sparse.eye(len(distance), format="csr")[wall][:, free])
    return Coupling(stiffness, traces, mass, [np.full(own.shape[0], cells**-2.0) for own in stiffness],
                    np.cos(7 * box.indices[wall, 1] / cells))


def immersed(cells: int, _: float = 1, spacing: float = 2) -> Coupling:
    """A Dirichlet value on an ellipse whose nodes are about `spacing` cells apart."""
    box = Box(cells, 2)
    angle = np.linspace(0, 2 * math.pi, round(1.8 * cells / spacing), endpoint=False)
    points = np.c_[0.49 + 0.35 * np.cos(angle), 0.52 + 0.22 * np.sin(angle)]
    edges = np.c_[np.arange(len(angle)), np.arange(1, len(angle) + 1) % len(angle)]
    return Coupling([box.laplacian()[box.inner][:, box.inner]], [box.values_at(points)[:, box.inner]],
                    along(points, edges)[1], [np.full(len(box.inner), cells**-2.0)], np.sin(2 * angle))


def fibres(cells: int, kappa1: float, dimension: int = 3, is_clamped: bool = True) -> Coupling:
    """A solid clamped at x = 0, with beams in 3D, whose nodes also turn, and bars in 2D."""
    box = Box(cells, dimension)
    points, edges, tangents = rods(box, 20, 1.3)
    t, unit = tangents[edges[:, 0]], sparse.eye(dimension)
    rise, mean = (sparse.kron(incidence(edges, len(points), *w), unit) for w in [(-1, 1), (0.5, 0.5)])
    length = np.linalg.norm(points[edges[:, 1]] - points[edges[:, 0]], axis=1)
    weight = sparse.diags(np.repeat(3e-4 * kappa1 / length, dimension))
    pick = sparse.eye(dimension * len(points))
    strain = sparse.block_diag([np.outer(d, d) for d in t]) @ rise
    own = strain.T @ weight @ strain
    if dimension == 3:
        arm = sparse.block_diag([np.cross(np.eye(3), h * d) for h, d in zip(length, t)]) @ mean
        shear = sparse.hstack([rise - strain, arm])
        turning = 2.5e-5 * (rise.T @ weight @ rise + 0.01 * mean.T @ weight @ mean)
        own = sparse.block_diag([own, turning]) + 0.01 * shear.T @ weight @ shear
        pick = sparse.hstack([pick, 0 * pick])
    nodes = box.indices[:, 0] >= is_clamped
    free = np.flatnonzero(nodes.repeat(dimension))
    trace = sparse.kron(box.values_at(points), unit, "csr")[:, free]
    gravity = np.resize([0.2, -1, 0.5][:dimension], len(free)) / len(free)
    return Coupling([box.elasticity()[free][:, free], own], [trace, -pick], sparse.kron(along(points, edges)[1], unit),
                    [gravity, np.zeros(own.shape[0])], coordinates=box.indices[nodes] / cells)


def adrift(cells: int) -> Coupling:
    """Fractures in a sealed square, where nothing fixes the level."""
    coupling = fractures(cells, 10)
    box = Box(cells, 2)
    coupling.stiffness[0], coupling.traces[0] = box.laplacian(), box.values_at(rods(box, 16)[0])
    coupling.loads[0] = np.cos(3 * box.indices[:, 0] / cells) / cells**2
    return coupling


def solids(cells: int, dimension: int, is_clamped: bool = True) -> Coupling:
    """Two elastic boxes side by side, tied node by node. The second is stiffer, and hangs on the first."""
    box = Box(cells, dimension)
    x = box.indices[:, 0]
    nodes = [x >= is_clamped, x >= 0]
    pick = sparse.eye(dimension * len(x), format="csr")
    own = [pick[chosen.repeat(dimension)] for chosen in nodes]
    traces = [pick[(x == cells).repeat(dimension)] @ own[0].T, -pick[(x == 0).repeat(dimension)]]
    gravity = np.resize([0.2, -1, 0.5][:dimension], pick.shape[0]) / len(x)
    return Coupling([kappa * part @ box.elasticity() @ part.T for kappa, part in zip([1, 4], own)], traces,
                    sparse.eye(traces[0].shape[0], format="csr") / cells, [part @ gravity for part in own],
                    coordinates=np.r_[box.indices[nodes[0]], box.indices + cells * np.eye(dimension)[0]] / cells)


def rigid_motions(points: Any) -> Any:
    axes = np.eye(points.shape[1])
    turns = [np.outer(points[:, a], axes[b]) - np.outer(points[:, b], axes[a])
             for a in range(len(axes)) for b in range(a)]
    return np.column_stack([*(np.tile(axis, len(points)) for axis in axes), *(turn.ravel() for turn in turns)])


Blocks = tuple[list[list[Matrix]], list[Any]]


def with_second_network(first: Coupling, gamma: float, contrast: float) -> Blocks:
    """Five fields: the bulk, a network and its mirror image, and a multiplier for each."""
    ((bulk, _, _), (_, own, _), (trace, mass, leak)), (load, source, data) = first.blocks(gamma)
    mirrored = sparse.csr_matrix(trace)[:, ::-1]
    return [[bulk, None, None, trace.T, mirrored.T], [None, own, None, mass.T, None],
            [None, None, contrast * own, None, mass.T], [trace, mass, None, leak, None],
            [mirrored, None, mass, None, leak]], [load, source, -2 * source, data, data]


def with_mean(blocks: list[list[Matrix]], loads: list[Any], mean: float) -> Blocks:
    """One more field of one unknown, whose dense row sets the mean of the first."""
    row = sparse.csr_matrix(np.full((1, len(loads[0])), 1 / len(loads[0])))
    return ([*([*old, row.T if i == 0 else None] for i, old in enumerate(blocks)), [row, *[None] * len(blocks)]],
            [*loads, np.array([mean])])


def rescaled(blocks: list[list[Matrix]], loads: list[Any], rows: Any, columns: Any) -> Blocks:
    """Each field's equations times one factor, and its unknowns in another unit."""
    return ([[None if block is None else r * c * block for block, c in zip(row, columns)]
             for row, r in zip(blocks, rows)], [r * load for load, r in zip(loads, rows)])


def regrouped(blocks: list[list[Matrix]], loads: list[Any], fields: Any) -> Blocks:
    """The same system, given the new field of each row."""
    matrix, load = sparse.bmat(blocks, "csr"), np.concatenate(loads)
    rows = [np.flatnonzero(fields == k) for k in np.unique(fields)]
    parts = [[strip[:, j] for j in rows] for strip in (matrix[i] for i in rows)]
    return [[part if part.nnz else None for part in row] for row in parts], [load[i] for i in rows]


def two_continua(cells: int, exchange: float) -> Blocks:
    """Dual porosity: two bulks that are coupled at every node."""
    box = Box(cells, 3)
    own, mass = (matrix[box.inner][:, box.inner] for matrix in (box.laplacian(), tensor([box.mass] * 3)))
    source = mass @ np.ones(len(box.inner))
    mass = exchange * mass
    return [[own + mass, -mass], [-mass, 30 * own + mass]], [source, -source / 2]


def two_point_fluxes(cells: int) -> Blocks:
    """Finite volumes in SI units, in three fields: rock, two crossing fractures, and the fluxes through their walls.

    Each fracture is cut where they cross. The pressure there has no diagonal, and each flux has a scale of its own.
    """
    half, index = cells // 2, np.arange(cells**2).reshape(cells, cells)
    faces = np.stack([np.stack([grid[:-1], grid[1:]], axis=-1) for grid in (index, index.T)])
    fracture = cells**2 + np.arange(2 * cells).reshape(2, cells)
    crossing = cells**2 + 2 * cells
    links = [np.delete(faces, half - 1, axis=1),
             np.delete(np.stack([fracture[:, :-1], fracture[:, 1:]], axis=-1), half - 1, axis=1)]
    rises = [incidence(pairs.reshape(-1, 2), crossing + 1, -1, 1) for pairs in links]
    inlet, outlet = (1.0 * np.isin(np.arange(crossing + 1), side) for side in (index[0], index[-1]))
    own = 1e-12 * (rises[0].T @ rises[0] + sparse.diags(2 * (inlet + outlet))) + 1e-7 * rises[1].T @ rises[1]
    walls = np.r_[np.c_[faces[:, half - 1].ravel(), fracture.repeat(2)],
                  np.c_[fracture[:, half - 1:half + 1].ravel(), np.full(4, crossing)]]
    jump = incidence(walls, crossing + 1, 1, -1)
    resistance = np.r_[np.full(4 * cells, 5e11), np.full(4, 5e6)]
    scale = sparse.diags(10 ** np.sin(np.arange(len(walls))) * 1e-9)
    blocks = [[own, jump.T], [-scale @ jump, scale @ sparse.diags(resistance)]]
    return regrouped(blocks, [2e-12 * (1.1e7 * inlet + 1e7 * outlet), np.zeros(len(walls))],
                     np.repeat([0, 1, 2], [cells**2, 2 * cells + 1, len(walls)]))
