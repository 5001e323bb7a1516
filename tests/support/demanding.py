"""Coupled systems on which multigrid has a hard time, or whose band fills in when it is factored.

Each takes the number of cells along a side.
"""
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse as sparse
from numpy.polynomial import legendre, polynomial

import couplings
from couplings import Box, Coupling, Matrix, along, incidence, rods, tensor

# On the unit interval: the shape functions' coefficients, and how far the next cell's unknowns lie.
LINEAR = [[1, -1], [0, 1]], 1
QUADRATIC = [[1, -3, 2], [0, 4, -4], [0, -1, 2]], 2
HERMITE = [[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]], 2


@dataclass
class System:
    blocks: list[list[Matrix]]
    loads: list[Any]
    coordinates: Optional[Any] = None
    null_space: Optional[Any] = None

    def write(self, folder: Path) -> Path:
        couplings.write_folder(folder, self.blocks, self.loads, self.coordinates)
        if self.null_space is not None:
            couplings.save(folder / "null_space.mtx", self.null_space)
        return folder


def shapes(element: Any, cells: int, x: Any, derivative: int = 0) -> Matrix:
    """A row for each point of the unit interval, and a column for each unknown."""
    coefficients, stride = np.transpose(element[0]), element[1]
    cell = np.minimum(x * cells, cells - 1).astype(int)
    values = polynomial.polyval(x * cells - cell, polynomial.polyder(coefficients, derivative)).T
    columns = stride * cell[:, None] + np.arange(values.shape[1])
    rows = np.indices(values.shape)[0]
    return sparse.csr_matrix((values.ravel() * cells**derivative, (rows.ravel(), columns.ravel())),
                             (len(x), stride * (cells - 1) + values.shape[1]))


class Space:
    """Tensor products of one element on the unit box, as matrices from the unknowns to the Gauss points."""

    def __init__(self, element: Any, cells: int, dimension: int, points: int = 0) -> None:
        self.element, self.cells, self.dimension = element, cells, dimension
        nodes, weights = legendre.leggauss(points or len(element[0]))
        self.line = ((np.arange(cells)[:, None] + (nodes + 1) / 2) / cells).ravel()
        self.x = self.line[np.indices((len(self.line),) * dimension).reshape(dimension, -1)]
        self.weights = tensor([sparse.diags(np.tile(weights / 2 / cells, cells))] * dimension).diagonal()
        self.side = shapes(element, cells, self.line).shape[1]
        self.indices = np.indices((self.side,) * dimension).reshape(dimension, -1).T

    def derivative(self, *axes: int) -> Matrix:
        return tensor([shapes(self.element, self.cells, self.line, axes.count(a)) for a in range(self.dimension)])

    def integral(self, test: Matrix, trial: Matrix, coefficient: Any = 1) -> Matrix:
        return (test.T @ sparse.diags(self.weights * coefficient) @ trial).tocsr()

    def laplacian(self, kappa: Any = 1) -> Matrix:
        return sum(self.integral(slope, slope, kappa) for slope in map(self.derivative, range(self.dimension)))

    def load(self) -> Any:
        return self.derivative().T @ self.weights

    def values_at(self, points: Any) -> Matrix:
        factors = [shapes(self.element, self.cells, x) for x in points.T]
        return sparse.vstack([tensor([factor[k] for factor in factors]) for k in range(len(points))], "csr")


def component(matrix: Matrix, k: int, count: int) -> Matrix:
    return sparse.kron(matrix, sparse.eye(count, format="csr")[k], "csr")


def on_rods(space: Space, bulk: Matrix, own: Callable[..., Matrix], gamma: float, load: Any) -> System:
    """A scalar bulk that is held at x = 0, with the rods of `couplings`. `own` maps their matrices to a stiffness."""
    points, edges, _ = rods(Box(space.cells, space.dimension), 12)
    stiffness, mass, slope = along(points, edges)
    free = np.flatnonzero(space.indices[:, 0] > 0)
    return System(*Coupling([bulk[free][:, free], own(stiffness, mass, slope)],
                            [space.values_at(points)[:, free], -sparse.eye(len(points))], mass,
                            [load[free], mass @ (2 + np.sin(5 * points[:, 0]))]).blocks(gamma))


def transport(cells: int, dimension: int = 2, peclet: float = 1e3, is_vortex: bool = False) -> System:
    """SUPG in the bulk, and upwind flow along leaky rods."""
    space = Space(LINEAR, cells, dimension)
    x, y = math.pi * space.x[:2]
    flow = peclet * np.array([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)] if is_vortex else [1 + 0 * x, 0.4 + 0 * x])
    streamwise = sum(sparse.diags(speed) @ space.derivative(a) for a, speed in enumerate(flow))
    cell_peclet = np.linalg.norm(flow, axis=0) / cells / 2
    tau = sparse.diags((1 / np.tanh(cell_peclet) - 1 / cell_peclet) / cell_peclet / cells**2 / 4)
    bulk = space.laplacian() + space.integral(space.derivative() + tau @ streamwise, streamwise)
    return on_rods(space, bulk, lambda a, m, c: (0.01 + peclet / cells / 2) * a + peclet * c + m, 10, space.load())


def quadratic_jump(cells: int) -> System:
    """Quadratic elements, and a conductivity that is a million times higher in discs which ignore the cells."""
    space = Space(QUADRATIC, cells, 2)
    is_inside = np.linalg.norm(space.x * 4 % 1 - 0.5, axis=0) < 0.3
    return on_rods(space, space.laplacian(np.where(is_inside, 1e6, 1)), lambda a, m, _: 10 * a, 1e3, space.load())


def plate(cells: int, is_thick: bool = False) -> System:
    """A clamped steel plate with ribs that ignore its mesh: bicubic after Kirchhoff, or bilinear after Mindlin."""
    young, poisson, thickness = 2.1e11, 0.3, 0.01
    space = Space(LINEAR if is_thick else HERMITE, cells, 2)
    d, count = space.derivative, 3 if is_thick else 1
    if is_thick:
        xx, yy = component(d(0), 1, 3), component(d(1), 2, 3)
        xy = (component(d(1), 1, 3) + component(d(0), 2, 3)) / 2
    else:
        xx, yy, xy = d(0, 0), d(1, 1), d(0, 1)
    bulk = young * thickness**3 / 12 / (1 - poisson**2) * (poisson * space.integral(xx + yy, xx + yy) + (
        1 - poisson) * sum(space.integral(bend, bend) for bend in (xx, yy, xy, xy)))
    if is_thick:
        centres = Space(LINEAR, cells, 2, 1)
        for a in range(2):
            shear = component(centres.derivative(a), 0, 3) - component(centres.derivative(), 1 + a, 3)
            bulk += centres.integral(shear, shear, young * thickness / (1 + poisson) / 2.4)
        x, y = space.indices.T / cells
        modes = np.stack([np.c_[1 + 0 * x, x, y], np.tile([0, 1, 0], (len(x), 1)), np.tile([0, 0, 1], (len(x), 1))], 1)
    else:
        one, x = np.tile([1, 0], cells + 1), np.c_[np.arange(cells + 1), np.ones(cells + 1)].ravel() / cells
        modes = np.c_[np.kron(one, one), np.kron(x, one), np.kron(one, x)]
    held = 1 if is_thick else 2
    free = np.flatnonzero(((space.indices >= held) & (space.indices < space.side - held)).all(axis=1).repeat(count))

    rib = Space(HERMITE, cells // 2, 1)
    s = np.linspace(0, 1, rib.cells + 1)
    points = np.concatenate([np.c_[0.1 + 0.8 * s, y + 0.06 * s] for y in (0.22, 0.47, 0.71)])
    ribs = sparse.block_diag([young * thickness * 0.1**3 / 12 * rib.integral(*[rib.derivative(0, 0)] * 2)] * 3)
    deflections = [component(space.values_at(points), 0, count)[:, free], -component(sparse.eye(len(points)), 0, 2)]
    coupling = Coupling([bulk[free][:, free], ribs], deflections, sparse.eye(len(points)),
                        [np.kron(1e4 * space.load(), np.eye(count)[0])[free], np.zeros(ribs.shape[0])])
    return System(*coupling.blocks(math.inf), null_space=modes.reshape(-1, 3)[free])


def rubber(cells: int, poisson: float = 0.4999) -> System:
    """Quadratic elements in plane strain, clamped at x = 0, with bars that are bonded along their axes."""
    space = Space(QUADRATIC, cells, 2)
    gradient = [[component(space.derivative(a), k, 2) for a in range(2)] for k in range(2)]
    strains = [(gradient[k][a] + gradient[a][k]) / 2 for k in range(2) for a in range(2)]
    swelling = gradient[0][0] + gradient[1][1]
    bulk = 1e7 / (1 + poisson) * (sum(space.integral(strain, strain) for strain in strains)
                                  + space.integral(swelling, swelling, poisson / (1 - 2 * poisson)))
    points, edges, tangents = rods(Box(cells, 2), 10)
    stiffness, mass, _ = along(points, edges)
    axial = sum(sparse.diags(tangents[:, k]) @ component(space.values_at(points), k, 2) for k in range(2))
    nodes = space.indices[:, 0] > 0
    free = np.flatnonzero(nodes.repeat(2))
    coupling = Coupling([bulk[free][:, free], 1e8 * stiffness], [axial[:, free], -sparse.eye(len(points))], mass,
                        [np.kron(space.load(), [0, -1e4])[free], np.zeros(len(points))])
    return System(*coupling.blocks(math.inf), space.indices[nodes] / (2 * cells))


def fem_bem(cells: int) -> System:
    """A square of side 1/2 in the whole plane, by Costabel's symmetric coupling."""
    box = Box(cells, 2)
    steps, h = np.arange(cells), 0.5 / cells
    rim = np.r_[steps * (cells + 1), cells * (cells + 1) + steps]
    rim = np.r_[rim, (cells + 1)**2 - 1 - rim]
    corner = box.indices[rim] @ [h, 1j * h]
    tangent = (np.roll(corner, -1) - corner) / h
    ends = np.c_[np.arange(len(rim)), np.roll(np.arange(len(rim)), -1)]

    # Two rules without a common point, so that no distance is zero.
    single, double = np.zeros((2, len(rim), len(rim)))
    for s, outer in zip(*legendre.leggauss(2)):
        for t, inner in zip(*legendre.leggauss(3)):
            apart = (corner + h * tangent * (1 + s) / 2)[:, None] - (corner + h * tangent * (1 + t) / 2)
            weight = outer * inner * h**2 / (8 * math.pi)
            single -= weight * np.log(abs(apart))
            double += weight * (-1j * tangent / apart).real @ incidence(ends, len(rim), (1 - t) / 2, (1 + t) / 2)
    np.fill_diagonal(single, h**2 * (1.5 - math.log(h)) / (2 * math.pi))
    single = sparse.csr_matrix(single + single.T) / 2
    trace = sparse.eye(len(box.indices), format="csr")[rim]
    slope = incidence(ends, len(rim), -1 / h, 1 / h) @ trace
    jump = (sparse.csr_matrix(double) - incidence(ends, len(rim), h / 4, h / 4)) @ trace
    return System([[box.laplacian() + slope.T @ single @ slope, jump.T], [jump, -single]],
                  [(1 + 3 * box.indices[:, 0] / cells) * h**2, np.zeros(len(rim))])


def mortars(cells: int) -> System:
    """Eight cubes in two sizes of cell, joined face by face. Only those at x = 0 are held."""
    places = list(np.ndindex(2, 2, 2))
    boxes = {place: Box(cells + sum(place) % 2 * (cells // 3), 3) for place in places}
    free = {place: np.flatnonzero(box.indices[:, 0] + place[0] > 0) for place, box in boxes.items()}
    faces = []
    for place, axis in ((place, axis) for place in places for axis in range(3) if place[axis] == 0):
        pair = place, tuple(index + (a == axis) for a, index in enumerate(place))
        fine = Space(LINEAR, max(boxes[side].cells for side in pair), 1, 4)
        tests = fine.derivative() @ shapes(LINEAR, fine.cells - 2, np.clip(
            (np.arange(fine.side) - 1) / (fine.cells - 2), 0, 1))
        row = dict.fromkeys(places)
        for side, end, sign in zip(pair, (1.0, 0.0), (1, -1)):
            n = boxes[side].cells
            row[side] = sign * tensor([shapes(LINEAR, n, np.array([end])) if a == axis else fine.integral(
                tests, shapes(LINEAR, n, fine.line)) for a in range(3)])[:, free[side]]
        faces.append(list(row.values()))
    jump = sparse.bmat(faces, "csr")
    jump.eliminate_zeros()
    bulk = sparse.block_diag([box.laplacian()[free[place]][:, free[place]] for place, box in boxes.items()], "csr")
    load = np.concatenate([np.full(len(free[place]), box.cells**-3.0) for place, box in boxes.items()])
    return System([[bulk, jump.T], [jump, None]], [load, np.zeros(jump.shape[0])])


def tissue(cells: int) -> System:
    """A time step of cubic cells in a bath, with the currents through their membranes."""
    return System(*couplings.membranes(cells, 0.35, 3, 10).blocks(1e3))


def fibres(cells: int) -> System:
    coupling = couplings.fibres(cells, 1e3)
    return System(*coupling.blocks(math.inf), coupling.coordinates)


def fractured_rock(cells: int) -> System:
    """Two-point fluxes in SI units, with three crossing sheets. The fields are all pressures, and the wall fluxes."""
    index = np.arange(cells**3).reshape((cells,) * 3)
    sheets = cells**3 + np.arange(3 * cells**2).reshape(3, cells, cells)
    count = cells**3 + sheets.size

    def neighbours(grid: Any, axis: int) -> Any:
        return np.stack([np.moveaxis(grid, axis, 0)[:-1], np.moveaxis(grid, axis, 0)[1:]], axis=-1)

    def conduction(pairs: list[Any], transmissibility: float) -> Matrix:
        rise = incidence(np.concatenate([pair.reshape(-1, 2) for pair in pairs]), count, -1, 1)
        return transmissibility * rise.T @ rise

    cut = cells // 2
    own = conduction([np.delete(neighbours(index, a), cut, axis=0) for a in range(3)], 1e-12)
    own += conduction([neighbours(sheet, a) for sheet in sheets for a in range(2)], 1e-8)
    inlet, outlet = (2e-12 * np.isin(np.arange(count), side) for side in (index[0], index[-1]))
    walls = np.concatenate([np.c_[neighbours(index, a)[cut].ravel(), sheets[a].repeat(2)] for a in range(3)])
    jump = incidence(walls, count, 1, -1)
    return System([[own + sparse.diags(inlet + outlet), jump.T], [-jump, 5e11 * sparse.eye(len(walls))]],
                  [1.1e7 * inlet + 1e7 * outlet, np.zeros(len(walls))])
