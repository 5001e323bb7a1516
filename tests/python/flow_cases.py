"""Systems whose bulk is a saddle point, and the checks on them. `world` may have any number of ranks."""
import warnings

import numpy as np
import scipy.sparse as sp
from grouping import assert_right, solved

import exact
import fluids
import tracecap

# With the most iterations. Each is large enough for our own multigrid to do the work.
FLOWS = {
    "Taylor-Hood": (lambda: fluids.stokes(24, 2), 40),
    "vector Laplacian": (lambda: fluids.stokes(24, 2, has_strain=False), 40),
    "3D": (lambda: fluids.stokes(6, 3), 45),
    "MINI": (lambda: fluids.stokes(28, 2, "MINI"), 50),
    "equal order": (lambda: fluids.stokes(40, 2, "P1"), 40),
    "Brinkman": (lambda: fluids.stokes(24, 2, drag=1e4), 40),
    "Oseen": (lambda: fluids.stokes(24, 2, reynolds=100), 55),
    "a soft inclusion": (lambda: fluids.stokes(24, 2, jump=1e-4), 60),
    "enclosed": (lambda: fluids.stokes(24, 2, is_enclosed=True), 40),
    "obstacle": (lambda: fluids.immersed(24, 2), 45),
    "capsule": (lambda: fluids.immersed(24, 2, 1), 55),
    "stiff capsule": (lambda: fluids.immersed(24, 2, 1e4), 55),
    "seepage": (lambda: fluids.seepage(32, 2), 50),
    "fractured": (lambda: fluids.fractured(40, 2), 20),
    "fractured 3D": (lambda: fluids.fractured(8, 3), 20),
    "rubber": (lambda: fluids.rubber(6, 3), 65),
    "over a bed": (lambda: fluids.over_bed(32, 2), 55),
    "over a primal bed": (lambda: fluids.over_bed(32, 2, is_primal=True), 55),
    "over a deep primal bed": (lambda: fluids.over_bed(48, 2, is_primal=True, depth=0.75), 55),
    "over a bed in 3D": (lambda: fluids.over_bed(8, 3), 60),
    "staggered": (lambda: fluids.staggered(40, 2), 30),
    "staggered, with strain": (lambda: fluids.staggered(12, 3, True), 30),
    "periodic": (lambda: fluids.staggered(40, 2, is_periodic=True), 30)}


class Whole:
    """A flow as one matrix, with its closed form or else a direct solution."""

    def __init__(self, flow):
        self.names, self.matrix, self.load = flow.names, sp.bmat(flow.blocks, "csr"), np.concatenate(flow.loads)
        self.fields = np.repeat(np.arange(len(flow.loads)), [len(load) for load in flow.loads])
        self.is_pressure = np.array([name in ("pressure", "wall") for name in flow.names])[self.fields]
        self.floats = abs(self.matrix @ self.is_pressure).max() < 1e-12 * abs(self.matrix[:, self.is_pressure]).max()
        if flow.exact is None and self.floats:
            flow.blocks[1][1] = sp.diags(np.arange(len(flow.loads[1])) == 0, dtype=float)
        self.expected = self.levelled(np.concatenate(flow.exact or exact.solution(flow.blocks, flow.loads)))

    def levelled(self, x):
        return x - self.floats * self.is_pressure * x[self.fields == 1].mean()

    def check(self, x):
        # A field that is constant has no range of its own.
        is_level = np.array([np.ptp(self.expected[self.fields == k]) == 0 for k in np.unique(self.fields)])
        assert_right(self.levelled(x), self.expected, np.where(is_level[self.fields], 1, self.fields))


def quietly(*arguments, **more):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The system is singular|Rounding leaves field", tracecap.SolverWarning)
        return solved(*arguments, **more)


def flows(world, names=FLOWS):
    for name in names:
        make, most = FLOWS[name]
        flow = Whole(make())
        x, result, solver = quietly(world, flow.matrix, flow.load, flow.fields, xml=None)
        flow.check(x)
        assert solver.method.startswith("Embedded, because the bulk is a"), name
        assert result.iterations <= most, (name, result.iterations)
        is_structure = np.isin(flow.names, ["interface", "multiplier", "wall"])[flow.fields]
        assert solver.direct_unknowns <= len(x) / 3 * (is_structure.any() or "bed" in name or "seep" in name), name


def flows_in_any_form(world, names=("capsule", "seepage", "fractured", "over a primal bed")):
    random = np.random.default_rng(7)
    for name in names:
        flow = Whole(FLOWS[name][0]())
        given, count, order = flow.fields, len(flow.names), np.arange(len(flow.load))
        ones, is_dual = np.ones(len(order)), ~np.isin(flow.names, ["velocity", "flux", "interface"])[given]

        def factors():
            return (10 ** random.uniform(-8, 8, count) * random.choice([-1, 1], count))[given]
        by_component = np.lexsort((order % 2 * (given == 0), given))
        forms = {"as given": (given, ones, ones, order), "reordered": (count - 1 - given, ones, ones, order),
                 "by side": (1 * is_dual, ones, ones, order), "no fields": (None, ones, ones, order),
                 "no fields, constraints negated": (None, 1 - 2.0 * is_dual, ones, order),
                 "velocity with pressure": (np.maximum(given - 1, 0), ones, ones, order),
                 "in other units": (count - 1 - given, factors(), factors(), order),
                 "component by component": (given, ones, ones, by_component),
                 "a field per component": (np.where(given == 0, order % 2, given + 1), ones, ones, order)}
        counts = {}
        for form, (fields, rows, columns, places) in forms.items():
            # Over a bed one component is zero, and as a field of its own is iterated down to rounding.
            if "component" in form and (flow.names[0] != "velocity" or "bed" in name):
                continue
            matrix = (sp.diags(rows) @ flow.matrix @ sp.diags(columns)).tocsr()[places][:, places]
            x, result, solver = quietly(world, matrix, (rows * flow.load)[places],
                                        None if fields is None else fields[places])
            flow.check(columns * x[np.argsort(places)])
            assert solver.direct_unknowns < len(x) / 3, (name, form)
            counts[form] = result.iterations
        assert max(counts.values()) <= 1.3 * counts["as given"] + 2, (name, counts)


def with_dirichlet_rows(fluid, keeps_columns):
    """Those of the walls stay in the system, and the lid moves."""
    is_free = np.isin(np.arange(len(fluid.load)), fluid.free)
    lid = np.kron(fluid.u.points[:, 1] == 1, [1.0, 0]) * np.repeat(np.sin(np.pi * fluid.u.points[:, 0])**2, 2)
    free, own, divergence = sp.diags(1.0 * is_free), fluid.whole, fluid.divergence
    loads = [np.where(is_free, fluid.load, lid), np.zeros(divergence.shape[0])]
    if not keeps_columns:
        loads = [loads[0] - free @ own @ lid, -divergence @ lid]
        own, divergence = own @ free, divergence @ free
    return fluids.Flow([[free @ own + sp.diags(1.0 - is_free), free @ divergence.T], [divergence, None]], loads,
                       names=["velocity", "pressure"])


def ways_to_close_a_cavity(world):
    fluid = fluids.Fluid(fluids.box(24, 2), is_enclosed=True)
    for keeps_columns in (True, False):
        flow = Whole(with_dirichlet_rows(fluid, keeps_columns))
        first = np.arange(len(flow.load)) == len(fluid.load)
        others, mean = sp.diags(1.0 - first), sp.csr_matrix(np.r_[0 * fluid.load, fluid.p.mass().sum(axis=0).A1])
        forms = {"free": (flow.matrix, flow.load, flow.fields),
                 "pinned": (others @ flow.matrix + sp.diags(1.0 * first), others @ flow.load, flow.fields),
                 "fixed mean": (sp.bmat([[flow.matrix, mean.T], [mean, None]]), np.r_[flow.load, 0],
                                np.r_[flow.fields, 2])}
        for form, system in forms.items():
            x, result, solver = quietly(world, *system)
            flow.check(x[:len(flow.load)])
            assert result.iterations <= 55 and solver.direct_unknowns <= 1, (form, keeps_columns, result.iterations)


def a_rank_without_rows(world):
    for name in ("capsule", "seepage", "fractured", "Oseen"):
        flow = Whole(FLOWS[name][0]())
        mine = slice(None if world.rank == 0 else 0)
        result = tracecap.Solver(flow.matrix[mine], "embedded", fields=flow.fields[mine], comm=world).solve(
            flow.load[mine])
        flow.check(world.bcast(result.vector))
