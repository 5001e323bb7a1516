"""Systems whose bulk is a saddle point, in the unit box. Each takes an even number of cells along a side.

A velocity is stored node by node, and held on every side but x = 1 unless the box is enclosed.
"""
import math
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations, permutations
from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse as sparse
from scipy.spatial import ConvexHull, cKDTree
from scipy.special import roots_jacobi

import couplings
from couplings import Matrix, tensor
from demanding import System, component


@dataclass
class Flow(System):
    # What `check` should call each field, and a peer's approximation of the Schur complement of the dual ones.
    names: list[str] = field(default_factory=list)
    schur: Optional[Matrix] = None
    exact: Optional[list[Any]] = None


def symmetric(lower: dict[tuple[int, int], Matrix]) -> list[list[Matrix]]:
    fields = range(1 + max(i for i, _ in lower))
    blocks = {**{(j, i): block.T for (i, j), block in lower.items()}, **lower}
    return [[sparse.csr_matrix(blocks[i, j]) if (i, j) in blocks else None for j in fields] for i in fields]


class Simplices:
    """Of any dimension in space, with a Gauss rule of degree 2 order - 1 on each."""

    def __init__(self, points: Any, corners: Any, order: int = 2) -> None:
        self.points, self.corners, self.dimension = points, corners, corners.shape[1] - 1
        edges = points[corners[:, 1:]] - points[corners[:, :1]]
        metric = np.einsum("cia,cja->cij", edges, edges)
        self.sizes = np.sqrt(np.linalg.det(metric)) / math.factorial(self.dimension)
        self.gradients = np.r_[-np.ones((1, self.dimension)), np.eye(self.dimension)] @ np.linalg.inv(metric) @ edges
        rules = [roots_jacobi(order, self.dimension - 1 - a, 0) for a in range(self.dimension)]
        steps = np.array(np.meshgrid(*[(1 + x) / 2 for x, _ in rules], indexing="ij")).reshape(self.dimension, -1).T
        left = np.c_[np.ones(len(steps)), np.cumprod(1 - steps, axis=1)]
        shares = reduce(np.kron, [w / w.sum() for _, w in rules])
        self.cell = np.arange(len(corners)).repeat(len(shares))
        self.barycentric = np.tile(left * np.c_[steps, np.ones(len(steps))], (len(corners), 1))
        self.weights = np.kron(self.sizes, shares)
        self.x = np.einsum("qk,qka->qa", self.barycentric, points[corners[self.cell]])

    def integral(self, test: Matrix, trial: Matrix, coefficient: Any = 1) -> Matrix:
        return (test.T @ sparse.diags(self.weights * coefficient) @ trial).tocsr()

    def locate(self, x: Any) -> tuple[Any, Any]:
        near = cKDTree(self.points[self.corners].mean(axis=1)).query(x, 30)[1]
        places = np.einsum("qnka,qna->qnk", self.gradients[near], x[:, None] - self.points[self.corners[near, 0]])
        places[..., 0] += 1
        best = np.arange(len(x)), places.min(axis=2).argmax(axis=1)
        return near[best], places[best]

    def faces(self) -> tuple[Any, Any]:
        """The corners of each, and for each cell those opposite its corners."""
        sides = np.array(list(combinations(range(self.dimension + 1), self.dimension)))[::-1]
        return distinct(self.corners[:, sides])


def distinct(tuples: Any) -> tuple[Any, Any]:
    """Of the last axis, in any order: those that differ, and the number of each among them."""
    rows = np.sort(tuples, axis=-1).reshape(-1, tuples.shape[-1])
    keys = np.ravel_multi_index(tuple(rows.T), rows.max(axis=0) + 1)
    _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], numbers.reshape(tuples.shape[:-1])


def box(cells: int, dimension: int, order: int = 2, keep: Callable[[Any], Any] = lambda x: x[:, 0] >= 0) -> Simplices:
    """The cells whose centres are kept. Each has a corner inside, and no point leaves a plane of quarters."""
    index = np.indices((cells + 1,) * dimension).reshape(dimension, -1).T
    cubes = index[(index < cells).all(axis=1)]
    turns = np.array([np.tri(dimension + 1, dimension, -1, int)[:, p] for p in permutations(range(dimension))])
    corners = (cubes[:, None, None] + (turns ^ cubes[:, None, None] % 2)) @ (cells + 1)**np.arange(dimension)[::-1]
    corners = corners.reshape(-1, dimension + 1)
    points = (index + (4 * index % cells > 0) * np.random.default_rng(3).uniform(-0.12, 0.12, index.shape)) / cells
    return Simplices(points, corners[keep(index[corners].mean(axis=1) / cells)], order)


class Lagrange:
    """P1, P2, or MINI: P1 with a bubble."""

    def __init__(self, mesh: Simplices, element: str) -> None:
        self.mesh, self.element = mesh, element
        ends = range(mesh.dimension + 1)
        self.edges = np.array(list(combinations(ends, 2)))
        pairs = np.r_[np.c_[ends, ends], self.edges[:len(self.edges) * (element == "P2")]]
        nodes, self.numbers = distinct(mesh.corners[:, pairs])
        self.points = mesh.points[nodes].mean(axis=1)
        if element == "MINI":
            self.numbers = np.c_[self.numbers, len(nodes) + np.arange(len(mesh.corners))]
            self.points = np.r_[self.points, mesh.points[mesh.corners].mean(axis=1)]

    def shapes(self, at: Any) -> Any:
        if self.element == "P2":
            return np.c_[at * (2 * at - 1), 4 * at[:, self.edges].prod(axis=2)]
        return np.c_[at, at.shape[1]**at.shape[1] * at.prod(axis=1)] if self.element == "MINI" else at

    def rows(self, cell: Any, entries: Any) -> Matrix:
        starts = np.arange(0, entries.size + 1, entries.shape[1])
        return sparse.csr_matrix((entries.ravel(), self.numbers[cell].ravel(), starts), (len(cell), len(self.points)))

    def values(self, x: Any = None) -> Matrix:
        """At these points, or at the Gauss points."""
        cell, at = (self.mesh.cell, self.mesh.barycentric) if x is None else self.mesh.locate(x)
        return self.rows(cell, self.shapes(at))

    def slopes(self) -> list[Matrix]:
        """By a complex step, which is exact."""
        mesh = self.mesh
        return [self.rows(mesh.cell, 1e30 * self.shapes(mesh.barycentric + 1e-30j * towards[mesh.cell]).imag)
                for towards in mesh.gradients.transpose(2, 0, 1)]

    def stiffness(self, coefficient: Any = 1) -> Matrix:
        return sum(self.mesh.integral(slope, slope, coefficient) for slope in self.slopes())

    def mass(self, coefficient: Any = 1) -> Matrix:
        return self.mesh.integral(self.values(), self.values(), coefficient)


def vectors(matrix: Matrix, dimension: int) -> Matrix:
    return sparse.kron(matrix, sparse.eye(dimension), "csr")


def force(x: Any) -> Any:
    return np.sin(4 * np.roll(x, 1, axis=1) + 0.5) + x * x[:, :1]


@dataclass
class Fluid:
    """With P1 for the velocity, the pressure is stabilised."""
    mesh: Simplices
    element: str = "P2"
    viscosity: Any = 1.0
    drag: float = 0
    reynolds: float = 0
    is_enclosed: bool = False
    has_strain: bool = True

    def __post_init__(self) -> None:
        mesh, d = self.mesh, self.mesh.dimension
        self.u, self.p = Lagrange(mesh, self.element), Lagrange(mesh, "P1")
        values, slopes = self.u.values(), self.u.slopes()
        scalar = self.u.stiffness(self.viscosity) + self.drag * self.u.mass()
        if self.reynolds:
            x, y = math.pi * mesh.x[:, :2].T
            for slope, wind in zip(slopes, (np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y))):
                scalar += mesh.integral(values, slope, self.reynolds * self.viscosity * wind)
        self.whole = vectors(scalar, d)
        for a, b in np.ndindex(d * self.has_strain, d):
            self.whole += sparse.kron(mesh.integral(slopes[b], slopes[a], self.viscosity),
                                      sparse.coo_matrix(([1], ([a], [b])), (d, d)), "csr")
        self.divergence = -sum(component(mesh.integral(self.p.values(), slopes[a]), a, d) for a in range(d))
        self.load = (values.T @ (mesh.weights[:, None] * force(mesh.x))).ravel()
        is_wall = np.c_[self.u.points == 0, self.u.points[:, 1 - self.is_enclosed:] == 1].any(axis=1)
        self.free = np.flatnonzero(~is_wall.repeat(d))

    def at(self, x: Any) -> Matrix:
        return vectors(self.u.values(x), self.mesh.dimension)

    def blocks(self) -> dict[tuple[int, int], Matrix]:
        blocks = {(0, 0): self.whole[self.free][:, self.free], (1, 0): self.divergence[:, self.free]}
        if self.element == "P1":
            blocks[1, 1] = -self.p.stiffness(0.1 * self.mesh.sizes.mean()**(2 / self.mesh.dimension) / self.viscosity)
        return blocks

    def flow(self, more: Optional[dict[tuple[int, int], Matrix]] = None, **loads: Any) -> Flow:
        """With further blocks, and the loads of further fields."""
        return Flow(symmetric({**self.blocks(), **(more or {})}),
                    [self.load[self.free], np.zeros(len(self.p.points)), *loads.values()],
                    self.u.points[self.free[::self.mesh.dimension] // self.mesh.dimension], None,
                    ["velocity", "pressure", *loads],
                    self.p.mass(1 / self.viscosity))


def stokes(cells: int, dimension: int, element: str = "P2", jump: float = 1, **options: Any) -> Flow:
    """`jump` multiplies the viscosity of the middle of the box."""
    mesh = box(cells, dimension, 3 if element == "MINI" or options.get("drag") else 2)
    viscosity = np.where((abs(mesh.x - 0.5) < 0.25).all(axis=1), jump, 1)
    return Fluid(mesh, element, viscosity, **options).flow()


def shell(cells: int, dimension: int) -> Simplices:
    """A sphere whose cells are half as large again as the box's."""
    count = round(0.95 * cells if dimension == 2 else 0.33 * cells**2 + 4)
    turn = np.arange(count) * (2 * math.pi / count if dimension == 2 else math.pi * (3 - 5**0.5))
    z = np.linspace(-1, 1, 2 * count + 1)[1::2] * (dimension == 3)
    points = np.c_[(1 - z**2)**0.5 * np.cos(turn), (1 - z**2)**0.5 * np.sin(turn), z][:, :dimension]
    return Simplices(np.r_[0.49, 0.51, 0.5][:dimension] + 0.23 * points, ConvexHull(points).simplices, 3)


def immersed(cells: int, dimension: int, tension: Optional[float] = None, fineness: int = 1, **options: Any) -> Flow:
    """A sphere that turns, or with a tension one step of an elastic capsule."""
    fluid, surface = Fluid(box(cells, dimension), **options), shell(fineness * cells, dimension)
    nodes = Lagrange(surface, "P1")
    tests = vectors(sparse.diags(surface.weights) @ nodes.values(), dimension)
    tie, mass = (tests.T @ fluid.at(surface.x))[:, fluid.free], vectors(nodes.mass(), dimension)
    arms = nodes.points - nodes.points.mean(axis=0)
    if tension is None:
        return fluid.flow({(2, 0): tie}, multiplier=mass @ (0.02 * arms @ np.cross(np.eye(3), [0, 0, 1])[
            :dimension, :dimension]).ravel())
    return fluid.flow({(2, 2): tension * vectors(nodes.stiffness(), dimension), (3, 0): tie, (3, 2): -mass},
                      interface=mass @ (arms * arms[:, :1]**2).ravel(), multiplier=np.zeros(arms.size))


def rubber(cells: int, dimension: int, modulus: float = 1e3) -> Flow:
    """Displacement and pressure at a Poisson's ratio of 0.4999, with the fibres of `couplings`."""
    solid, fibres = Fluid(box(cells, dimension)), couplings.fibres(cells, modulus, dimension)
    solid.free = np.flatnonzero((solid.u.points[:, 0] > 0).repeat(dimension))
    blocks, loads = fibres.blocks(math.inf)
    tie = fibres.mass @ solid.at(couplings.rods(couplings.Box(cells, dimension), 20, 1.3)[0])[:, solid.free]
    return solid.flow({(1, 1): -2e-4 * solid.p.mass(), (2, 2): blocks[1][1], (3, 0): tie, (3, 2): blocks[2][1]},
                      interface=loads[1], multiplier=loads[2])


class Darcy:
    """Raviart-Thomas fluxes: one for each face that is inner or open, and one for each side of a face that is cut."""

    def __init__(self, mesh: Simplices, permeability: Any, is_open: Callable[[Any], Any],
                 is_cut: Callable[[Any], Any] = lambda x: x[:, 0] < 0) -> None:
        faces, sides = mesh.faces()
        middles, face = mesh.points[faces].mean(axis=1), sides.ravel()
        is_first = np.zeros(face.size, bool)
        is_first[np.unique(face, return_index=True)[1]] = True
        is_own = is_first | is_cut(middles)[face]
        has_flux = is_own & ((np.bincount(face) == 2) | is_open(middles) | is_cut(middles))[face]
        self.face, self.faces = face[has_flux], faces
        number = np.full(len(faces), -1)
        number[self.face] = np.arange(len(self.face))
        column = np.where(is_own & has_flux, np.cumsum(has_flux) - 1, number[face])
        kept = np.flatnonzero(column >= 0)
        outward = sparse.csr_matrix((np.where(is_own, 1.0, -1)[kept], (kept, column[kept])))
        outward.resize(face.size, len(self.face))
        arms = (mesh.x[:, None] - mesh.points[mesh.corners[mesh.cell]]) / mesh.sizes[mesh.cell, None, None]
        corners = np.arange(face.size).reshape(sides.shape)[mesh.cell].ravel()
        self.values = [sparse.csr_matrix((arm.ravel() / mesh.dimension, corners,
                                          np.arange(0, arm.size + 1, arm.shape[1]))) @ outward
                       for arm in arms.transpose(2, 0, 1)]
        self.resistance = sum(mesh.integral(value, value, 1 / permeability) for value in self.values)
        self.divergence = -sparse.kron(sparse.eye(len(sides)), np.ones((1, sides.shape[1])), "csr") @ outward
        self.cut = Simplices(mesh.points, faces[is_cut(middles)], 3) if is_cut(middles).any() else mesh
        self.into_cut = sparse.eye(len(faces), format="csr")[is_cut(middles)][:, self.face]
        self.middles = middles[self.face]


def fractured(cells: int, dimension: int, along: float = 1e2, across: float = 1e2) -> Flow:
    """Mixed Darcy flow from x = 0 to x = 1, with three fractures that reach neither. `cells` divides by four."""
    def is_cut(x: Any) -> Any:
        return np.isin(np.round(4 * x[:, 1], 9), [1, 2, 3]) & (abs(x[:, 0] - 0.5) < 0.25)

    rock = Darcy(box(cells, dimension), 1.0, lambda x: abs(x[:, 0] - 0.5) == 0.5, is_cut)
    cracks = Darcy(rock.cut, along, lambda x: x[:, 0] < 0)
    wall = sparse.diags(rock.into_cut.T @ (1 / across / rock.cut.sizes))
    return Flow(symmetric({(0, 0): rock.resistance + wall, (1, 0): rock.divergence, (2, 2): cracks.resistance,
                           (3, 0): rock.into_cut, (3, 2): cracks.divergence}),
                [-(1 + rock.middles[:, 1]) * (rock.middles[:, 0] == 0), np.zeros(rock.divergence.shape[0]),
                 np.zeros(len(cracks.face)), np.zeros(len(rock.cut.sizes))],
                names=["flux", "pressure", "flux", "pressure"])


def slip_on(faces: Simplices, fluid: Fluid, permeability: float) -> tuple[Matrix, Matrix]:
    """Adds Beavers, Joseph and Saffman's friction on faces below the fluid. Returns the flow down through each Gauss
    point's share of them, and through each face."""
    d, trace = fluid.mesh.dimension, fluid.at(faces.x)
    fluid.whole += sum(faces.integral(trace[a::d], trace[a::d], permeability**-0.5) for a in range(d) if a != 1)
    down = -sparse.diags(faces.weights) @ trace[1::d]
    return down, sparse.eye(len(faces.sizes), format="csr")[faces.cell].T.tocsr() @ down


def seepage(cells: int, dimension: int, permeability: float = 1e-4) -> Flow:
    """Stokes flow above y = 1/2, with slip on a mixed Darcy flow that drains through y = 0."""
    fluid = Fluid(box(cells, dimension, keep=lambda x: x[:, 1] > 0.5))
    bed = box(cells, dimension, keep=lambda x: x[:, 1] < 0.5)
    porous = Darcy(bed, permeability, lambda x: x[:, 1] == 0, lambda x: x[:, 1] == 0.5)
    crossing = slip_on(porous.cut, fluid, permeability)[1]
    flow = fluid.flow({(2, 2): porous.resistance, (3, 2): porous.divergence, (4, 0): crossing[:, fluid.free],
                       (4, 2): porous.into_cut}, flux=np.zeros(len(porous.face)),
                      pressure=permeability * bed.sizes * bed.points[bed.corners[:, 0], 0],
                      wall=np.zeros(crossing.shape[0]))
    flow.names[4] = "pressure"
    return flow


def over_bed(cells: int, dimension: int, permeability: float = 1e-3, is_primal: bool = False,
             depth: float = 0.5) -> Flow:
    """A channel over a porous bed, with Beavers-Joseph-Saffman slip. The force (1, -1, 0) drives both, and all
    sides have the exact flow, which these elements hold: a parabola above, and a uniform flux below."""
    fluid = Fluid(box(cells, dimension, keep=lambda x: x[:, 1] > depth), is_enclosed=True)
    bed, d = box(cells, dimension, keep=lambda x: x[:, 1] < depth), dimension
    porous = Darcy(bed, permeability, lambda x: abs(x[:, 0] - 0.5) == 0.5, lambda x: abs(x[:, 1] - depth) < 1e-12)
    wall, slip, height = porous.cut, math.sqrt(permeability), 1 - depth
    down, crossing = slip_on(wall, fluid, permeability)
    fluid.load = np.kron(fluid.u.values().T @ fluid.mesh.weights, [1, -1, 0][:d])

    y, shear = fluid.u.points[:, 1] - depth, height**2 / 2 / (height + slip)
    exact = [np.kron(shear * (slip + y) - y**2 / 2, np.eye(d)[0]), -fluid.p.points[:, 1]]
    blocks = {(0, 0): fluid.whole, (1, 0): fluid.divergence}
    loads = [fluid.load, 0 * exact[1]]
    given = [np.isin(np.arange(len(fluid.load)), fluid.free, invert=True), 0 * exact[1] > 0]
    if is_primal:
        head = Lagrange(bed, "P1")
        blocks |= {(2, 0): head.values(wall.x).T @ down, (2, 2): -head.stiffness(permeability)}
        exact.append(-head.points[:, 1])
        loads.append(permeability * head.slopes()[1].T @ bed.weights)
        given.append(0 * exact[2] > 0)
    else:
        blocks |= {(2, 2): porous.resistance, (3, 2): porous.divergence, (4, 0): crossing,
                   (4, 2): porous.into_cut}
        corners = bed.points[porous.faces[porous.face]]
        spans = (corners[:, 1:] - corners[:, :1])[..., 1:]
        rising = porous.values[0].T @ bed.weights
        # A flux leaves the first cell that has its face.
        first = np.asarray(porous.divergence.argmin(axis=0)).ravel()
        normals = np.linalg.svd(corners[:, 1:] - corners[:, :1])[2][:, -1]
        outward = porous.middles - bed.points[bed.corners[first]].mean(axis=1)
        sign = np.sign(normals[:, 0] * (outward * normals).sum(axis=1))
        exact += [permeability * sign * abs(np.linalg.det(spans)) / math.factorial(d - 1),
                  -bed.points[bed.corners, 1].mean(axis=1), np.full(len(wall.sizes), -depth)]
        loads += [rising - porous.values[1].T @ bed.weights, 0 * exact[3], 0 * exact[4]]
        given += [abs(porous.middles[:, 0] - 0.5) == 0.5, 0 * exact[3] > 0, 0 * exact[4] > 0]

    rows = symmetric(blocks)
    lifted = [load - sum(block @ (x * is_given) for block, x, is_given in zip(row, exact, given) if block is not None)
              for row, load in zip(rows, loads)]
    return Flow([[None if block is None else block[~i][:, ~j] for block, j in zip(row, given)]
                 for row, i in zip(rows, given)], [load[~i] for load, i in zip(lifted, given)],
                fluid.u.points[~given[0][::d]], None,
                ["velocity", "pressure", *(["pressure"] if is_primal else ["flux", "pressure", "pressure"])],
                fluid.p.mass(), [x[~i] for x, i in zip(exact, given)])


def staggered(cells: int, dimension: int, has_strain: bool = False, is_periodic: bool = False) -> Flow:
    """Marker and cell, component by component, in a box that is closed and half as long again in x."""
    counts, axes = [cells * 3 // 2, *[cells] * (dimension - 1)], range(dimension)

    def rise(n: int) -> Matrix:
        """From the faces to the cells."""
        return cells * (sparse.eye(n, k=1) + sparse.eye(n, k=1 - n) - sparse.eye(n) if is_periodic else
                        sparse.eye(n, n - 1) - sparse.eye(n, n - 1, -1))

    def slope(c: int, a: int) -> Matrix:
        """Of component c along axis a, with free slip."""
        return tensor([(rise(n) if a == c else -rise(n).T) if b == a else sparse.eye(rise(n).shape[b == c])
                       for b, n in enumerate(counts)])

    viscous = sparse.block_diag([sum(slope(c, a).T @ slope(c, a) for a in axes) for c in axes])
    if has_strain:
        viscous += sparse.bmat([[slope(c, e).T @ slope(e, c) for e in axes] for c in axes])
    divergence = sparse.hstack([slope(c, c) for c in axes])
    noise = np.random.default_rng(2).normal(size=viscous.shape[0] + divergence.shape[0])
    u, p = np.split(np.cos(np.arange(len(noise)) / 40) + 0.1 * noise, [viscous.shape[0]])
    if is_periodic:
        u = (u.reshape(dimension, -1).T - u.reshape(dimension, -1).mean(axis=1)).T.ravel()
    return Flow(symmetric({(0, 0): viscous, (1, 0): -divergence}), [viscous @ u - divergence.T @ p, -divergence @ u],
                names=["velocity", "pressure"], exact=[u, p - p.mean()])
