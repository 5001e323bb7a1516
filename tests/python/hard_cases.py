"""Advection, direct solves and Auto's turn to them. `world` may have any number of ranks."""
import resource
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import couplings, direct
from grouping import assert_right, own_rows

import demanding
import exact
import tracecap


def method(**keys):
    return {"Linear Solver Type": "Belos", "Preconditioner Type": "Teko",
            "Linear Solver Types": {"Belos": {"Solver Type": "Block GMRES", "Solver Types": {
                "Block GMRES": {"Maximum Iterations": keys.pop("limit", 1000), "Num Blocks": keys.pop("basis", 100)}}}},
            "Preconditioner Types": {"Teko": {"Inverse Type": "It", "Inverse Factory Library": {
                "It": {key.replace("_", " "): value for key, value in keys.items()}}}}}


class Spread:
    """A system as one matrix with fields, cut into a share of rows for each rank."""

    def __init__(self, world, system):
        self.world, self.system = world, system
        self.fields = np.repeat(np.arange(len(system.loads)), [len(load) for load in system.loads])
        mine = own_rows(world, len(self.fields))
        self.matrix, self.load = sp.bmat(system.blocks, "csr")[mine], np.concatenate(system.loads)[mine]
        hints = {"coordinates": system.coordinates, "null_space": system.null_space}
        self.more = {name: table[:None if world.rank == 0 else 0] for name, table in hints.items() if table is not None}
        self.more.update(fields=self.fields[mine], comm=world)

    def solver(self, *settings):
        return tracecap.Solver(self.matrix, *settings, **self.more)

    def solved_by(self, solver, factor=1, reference=exact.solution):
        """The result, once each field has been checked."""
        result = solver.solve(self.load)
        blocks, loads = self.system.blocks, self.system.loads
        expected = self.world.bcast(np.concatenate(reference(blocks, loads)) if self.world.rank == 0 else None)
        assert_right(factor * np.concatenate(self.world.allgather(result.vector)), expected, self.fields)
        return result


def advection(world, cases=((160, 2, 1e3, False), (160, 2, 1e3, True))):
    for case in cases:
        system = Spread(world, demanding.transport(*case))
        solver = system.solver("embedded")
        assert system.solved_by(solver, reference=direct).iterations <= 20, case
        solver.update(2 * system.matrix)
        assert solver.solve(system.load).iterations <= 20, case


def indefinite(cells, dimension):
    """Waves, on which multigrid stalls."""
    coupling = couplings.network(box := couplings.Box(cells, dimension), 10, 0, False)
    coupling.stiffness[0] = coupling.stiffness[0] - 0.9 / cells**(dimension - 2) * sp.eye(len(box.inner))
    return demanding.System(*coupling.blocks(1e3))


def in_other_units(system):
    factors = [10.0**np.resize(powers, len(system.loads)) for powers in ([-14, 9, 17], [11, -15, 3])]
    return demanding.System(*couplings.rescaled(system.blocks, system.loads, *factors), system.coordinates)


HARD = {"a jump": lambda: demanding.quadratic_jump(24), "rubber": lambda: demanding.rubber(16),
        "waves": lambda: indefinite(60, 2), "waves in other units": lambda: in_other_units(indefinite(16, 3)),
        "a thin plate": lambda: demanding.plate(42), "a thick plate": lambda: demanding.plate(60, True)}


def fallback(world, names=HARD):
    for name in names:
        system = Spread(world, HARD[name]())
        solver = system.solver(method(Type="Auto", Gather_Limit=1000))
        for factor in (1, 3):
            result = system.solved_by(solver, factor)
            assert solver.method.startswith("Direct, because"), name
            assert solver.direct_unknowns == len(system.fields)
            assert any("solved directly" in note for note in result.notes)
            assert result.iterations <= (60 if factor == 1 else 3), name
            solver.update(3 * system.matrix)
            assert solver.method.startswith("Direct, because"), name


def bands_that_fill_in(world):
    """With a low limit, MUMPS factors them on all ranks together."""
    for make, cells in [(demanding.mortars, 8), (demanding.fem_bem, 60), (demanding.fractured_rock, 18),
                        (demanding.tissue, 20)]:
        system = Spread(world, make(cells))
        for limit in (10, 20000)[:world.size]:
            solver = system.solver(method(Type="Embedded", Gather_Limit=limit))
            assert system.solved_by(solver, reference=direct).iterations <= 20, make


def destruction_at_different_times(world):
    kept = [Spread(world, demanding.mortars(6)).solver(method(Type="Embedded", Gather_Limit=10))]
    if world.rank == 0:
        kept.clear()
    world.Barrier()


def permuted_rows(world):
    """No diagonal says anything about its row."""
    box, random = couplings.Box(40, 2), np.random.default_rng(3)
    laplacian = box.laplacian()[box.inner][:, box.inner]
    n = laplacian.shape[0]
    shuffled = laplacian[random.permutation(n)]
    for matrix in (1e-14 * shuffled, sp.diags(10 ** random.uniform(-8, 8, n)) @ shuffled, shuffled + 1e-19 * sp.eye(n)):
        x = 1 + random.random(n)
        system = Spread(world, demanding.System([[matrix]], [matrix @ x]))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the whole system is factored")
            system.solved_by(system.solver(), reference=lambda *_: [x])


def memory_cap(world):
    """Only the last rank is short of memory. That ends neither solver."""
    small, large = (Spread(world, indefinite(cells, 3)) for cells in (12, 56))
    named = method(Type="Embedded", Bulk_Inverse_Type="Direct")
    solver, automatic = small.solver(named), large.solver(method(Type="Auto", limit=100, basis=25))
    taken = 1024 * int(Path("/proc/self/status").read_text().split("VmSize:")[1].split()[0])
    limits = resource.getrlimit(resource.RLIMIT_AS)
    if world.rank == world.size - 1:
        resource.setrlimit(resource.RLIMIT_AS, (taken + 330_000_000, limits[1]))

    with pytest.raises(tracecap.Error, match=r"factoring \d+ unknowns needs .* GB of memory(.|\n)*more machines"):
        solver.update(large.matrix, fields=large.more["fields"])
    with pytest.raises(tracecap.NotConverged, match="direct solve was tried too, but .* GB of memory"):
        automatic.solve(large.load)
    assert automatic.method.startswith("Embedded")
    small.solved_by(solver)

    resource.setrlimit(resource.RLIMIT_AS, limits)
    automatic.solve(large.load)
    assert automatic.method.startswith("Direct")
