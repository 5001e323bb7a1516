"""Both preconditioners for PETSc, on any number of ranks. Each case runs with the C one and with the Python one."""
import gc
import math
import os
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import couplings, direct
from grouping import assert_right

import fluids
import tracecap
from hard_cases import indefinite

LIBRARY = Path(os.environ["TRACECAP_BUILD"]) / "lib/libtracecap_petsc.so"
if __name__ == "__main__":
    import petsc4py
    petsc4py.init(["test", "-dll_append", str(LIBRARY)])
    from petsc4py import PETSc
    WORLD, KIND = PETSc.COMM_WORLD.tompi4py(), sys.argv[1]


def own(rows):
    """Whole nodes of two or three unknowns."""
    cuts = [rows * rank // WORLD.size // 6 * 6 for rank in range(WORLD.size)] + [rows]
    return np.arange(cuts[WORLD.rank], cuts[WORLD.rank + 1])


def aij(matrix, block_size=None):
    rows = sp.csr_matrix(matrix)[own(matrix.shape[0])].sorted_indices()
    return PETSc.Mat().createAIJ([(len(own(n)), n) for n in matrix.shape], block_size,
                                 csr=(rows.indptr, rows.indices, rows.data))


def index_set(indices, block_size=1):
    rows = PETSc.IS().createGeneral(np.asarray(indices, PETSc.IntType))
    rows.setBlockSize(block_size)
    return rows


class Case:
    """A system whose flat vectors have the fields' rows in the order `order`, of which each rank has its own."""

    def __init__(self, blocks, loads, exact=None):
        self.blocks, self.loads, self.expected = blocks, loads, np.concatenate(exact or direct(blocks, loads))
        self.fields = np.repeat(np.arange(len(loads)), [len(load) for load in loads])
        self.given = {}

    def nest(self, shuffles=False, convert=lambda block, i, j: aij(block)):
        firsts = np.cumsum([0] + [len(load) for load in self.loads])
        mine = np.concatenate([first + own(len(load)) for first, load in zip(firsts, self.loads)])
        places = np.random.default_rng(1).permutation(len(mine)) if shuffles else np.arange(len(mine))
        self.order = mine[np.argsort(places)]
        sets = [index_set((WORLD.exscan(len(mine)) or 0) + places[self.fields[mine] == k])
                for k in range(len(self.loads))]
        return PETSc.Mat().createNest([[None if block is None else convert(block, i, j) for j, block in enumerate(row)]
                                       for i, row in enumerate(self.blocks)], *[sets, sets] * shuffles)

    def whole(self, order=None, names_fields=False):
        order = np.arange(len(self.fields)) if order is None else order
        self.order = order[own(len(order))]
        if names_fields:
            self.given["fields"] = [index_set(own(len(order))[self.fields[self.order] == k])
                                    for k in range(len(self.loads))]
        return aij(sp.bmat(self.blocks, "csr")[order][:, order])

    @contextmanager
    def ksp(self, *matrices, options="", prefix="outer_"):
        ksp, database = PETSc.KSP().create(), PETSc.Options()
        ksp.setOptionsPrefix(prefix)
        ksp.setOperators(*matrices)
        ksp.setTolerances(1e-8)
        choice = "-pc_type tracecap" if KIND == "c" else "-pc_type python -pc_python_type tracecap.petsc.PC"
        database.insertString(f" {choice} {options}".replace(" -", f" -{prefix}"))
        ksp.setFromOptions()
        if KIND == "python" and self.given:
            ksp.pc.setPythonContext(tracecap.petsc.PC(**self.given))
        if KIND == "c" and "fields" in self.given:
            ksp.pc.setFieldSplitIS(*((str(k), rows) for k, rows in enumerate(self.given["fields"])))
        if KIND == "c" and "coordinates" in self.given:
            ksp.pc.setCoordinates(self.given["coordinates"])
        for name in database.getAll():
            database.delValue(name)
        yield ksp
        ksp.destroy()
        self.given = {}

    def solve(self, ksp, factor=1, transposes=False, checks=True):
        """Returns the iterations."""
        b = PETSc.Vec().createWithArray(np.concatenate(self.loads)[self.order])
        x = b.duplicate()
        (ksp.solveTranspose if transposes else ksp.solve)(b, x)
        if checks:
            assert ksp.reason > 0
            found = np.empty_like(self.expected)
            found[np.concatenate(WORLD.allgather(self.order))] = np.concatenate(WORLD.allgather(x.array))
            assert_right(factor * found, self.expected, self.fields)
        return ksp.its

    def iterations(self, matrix, options=""):
        with self.ksp(matrix, options=options) as ksp:
            return self.solve(ksp)

    def of_solver(self, matrix, **more):
        return tracecap.Solver(matrix, **more).solve(np.concatenate(self.loads)[self.order]).iterations


def view_of(ksp):
    path = WORLD.bcast(f"view-{os.getpid()}.txt")
    viewer = PETSc.Viewer().createASCII(path)
    ksp.view(viewer)
    viewer.destroy()
    return WORLD.bcast(Path(path).read_text() if WORLD.rank == 0 else None)


def nests_and_whole_matrices():
    capsule = fluids.immersed(20, 2, 1)
    for system in (couplings.fractures(48, 10).blocks(math.inf), couplings.fractures(48, 10).blocks(1e3),
                   couplings.fractures(48, 10).blocks(1e4, True), (capsule.blocks, capsule.loads)):
        case = Case(*system)
        shuffled = np.argsort(np.concatenate([np.arange(len(load)) // 2 / len(load) for load in case.loads]),
                              kind="stable")
        for make in (case.nest, lambda: case.nest(True), lambda: case.whole(shuffled, True), case.whole):
            matrix = make()
            reference = case.of_solver(matrix, **case.given)
            given = case.given
            for options in ("", "-ksp_type gmres -ksp_gmres_restart 100"):
                case.given = given
                assert case.iterations(matrix, options) <= reference + 3


def other_types_of_block():
    def convert(block, i, j):
        if i < j:
            return PETSc.Mat().createTranspose(aij(block.T))
        matrix = aij(block)
        if i == j:
            matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        return matrix.convert("sbaij" if i == j else "baij", PETSc.Mat())
    case = Case(*couplings.fractures(40, 10).blocks(1e3))
    assert case.iterations(case.nest(convert=convert)) == case.iterations(case.nest())


def hints():
    fibres = couplings.fibres(10, 1e3)
    case, rows = Case(*fibres.blocks(math.inf)), fibres.coordinates.size
    points = fibres.coordinates[own(rows)[::3] // 3]
    modes = PETSc.NullSpace().createRigidBody(PETSc.Vec().createWithArray(points.ravel(), bsize=3))
    without = case.iterations(case.nest())
    case.given["coordinates"] = points
    counts = [case.iterations(case.nest())]

    nest = case.nest(True, lambda block, i, j: aij(block, 3 if i == j == 0 else None))
    nest.getNestSubMatrix(0, 0).setNearNullSpace(modes)
    counts += [case.iterations(nest), case.of_solver(nest, null_space=modes)]

    # On one matrix they have a row for every unknown.
    whole = case.whole(np.roll(np.arange(len(case.fields)), len(case.loads[-1]) // 6 * 6), True)
    padded = np.zeros((6, len(case.fields)))
    padded[:, :rows] = np.hstack(WORLD.allgather(np.array([mode.array_r for mode in modes.getVecs()])))
    whole.setNearNullSpace(PETSc.NullSpace().create(vectors=[
        PETSc.Vec().createWithArray(mode[case.order]) for mode in padded]))
    counts.append(case.iterations(whole))
    assert max(counts) < 0.9 * without, (counts, without)


def fields_of_a_dm():
    case = Case(*couplings.fractures(40, 10).blocks(math.inf))
    composite = PETSc.DMComposite().create()
    for load in case.loads:
        composite.addDM(PETSc.DMDA().create([len(load)], stencil_width=0,
                                            ownership_ranges=[WORLD.allgather(len(own(len(load))))]))
    composite.setUp()
    with case.ksp(case.nest().convert("aij", PETSc.Mat())) as ksp:
        ksp.pc.setDM(composite)
        case.solve(ksp)
        assert "fields: 3" in view_of(ksp) and "method: W-cap, because" in view_of(ksp)


def every_field_is_right_whatever_the_ksp():
    blocks, loads = couplings.fractures(40, 10).blocks(1e3)
    case = Case(blocks, loads)
    case.blocks, case.loads = couplings.rescaled(blocks, loads, [1e9, 1, 1e-9], [1, 1, 1])
    for options in ("", "-ksp_type gmres -ksp_pc_side right", "-ksp_type preonly", "-ksp_type cg",
                    "-ksp_type fgmres", "-ksp_type bcgs"):
        case.iterations(case.nest(), options)
    with pytest.raises(AssertionError):
        case.iterations(case.nest(), "-ksp_type preonly -pc_tracecap_verify false")
    with case.ksp(case.nest(), options="-ksp_max_it 2") as ksp:
        assert case.solve(ksp, checks=False) == 2 == ksp.max_it and ksp.reason == -3

    waves = indefinite(60, 2)
    case = Case(waves.blocks, waves.loads)
    for options in ("", "-ksp_type gmres"):
        with case.ksp(case.nest(), options=options) as ksp:
            assert case.solve(ksp) < 300 and case.solve(ksp) <= 3 and ksp.max_it == 10000
            assert "method: Direct, because" in view_of(ksp)

    with case.ksp(case.nest()) as ksp:
        heard = []
        ksp.setMonitor(lambda *step: heard.append(step[1]))
        case.solve(ksp)
        assert heard[:3] == [0, 1, 2]


def new_values_and_lagged_preconditioners():
    case = Case(*couplings.fractures(40, 10).blocks(1e3))
    nest = case.nest()
    blocks = [block for i, j in np.ndindex(3, 3) if (block := nest.getNestSubMatrix(i, j))]
    with case.ksp(nest, options="-pc_tracecap_xml embedded") as ksp:
        first = case.solve(ksp)
        assert "the parameter list names it" in view_of(ksp)
        for factor in (1.5, 1.5**2):
            for block in blocks:
                block.scale(1.5)
            # Without this PETSc does not see the change, and the preconditioner lags.
            if factor == 1.5:
                nest.assemble()
            assert case.solve(ksp, factor) <= first + 1
            assert ("are not verified" in view_of(ksp)) == (factor > 1.5)


def changes_that_petsc_does_not_see():
    case, inner = Case(*couplings.fractures(40, 10).blocks(1e3)), []

    def convert(block, i, j):
        inner.append(aij(block.T))
        return PETSc.Mat().createTranspose(inner[-1])
    with case.ksp(case.nest(convert=convert)) as ksp:
        case.solve(ksp)
        for block in inner:
            block.scale(2)
        case.solve(ksp, 2)


def preonly_is_a_whole_solve():
    case = Case(*couplings.fractures(40, 10).blocks(1e3))
    matrix = case.whole()
    with case.ksp(matrix, matrix.copy(), options="-ksp_type preonly") as ksp:
        case.solve(ksp)
        ksp.getOperators()[1].scale(2)
        case.solve(ksp, 2)
        ksp.pc.setReusePreconditioner(True)
        ksp.getOperators()[1].scale(3)
        case.solve(ksp, 2)
        load = np.concatenate(case.loads)[case.order]
        loads = PETSc.Mat().createDense([(len(load), None), (None, 2)], array=np.asfortranarray(np.c_[load, -load]))
        ksp.pc.matApply(loads, solutions := loads.duplicate())
        assert_right(-2 * np.concatenate(WORLD.allgather(solutions.getDenseArray()[:, 1])), case.expected, case.fields)


def null_spaces():
    """With one on the matrix, what does not balance is taken off."""
    flow = fluids.staggered(24, 2)
    level = np.r_[0 * flow.loads[0], np.ones(len(flow.loads[1])) / len(flow.loads[1])**0.5]
    case = Case(flow.blocks, [flow.loads[0], flow.loads[1] + 1], flow.exact)
    for attach in ("setNullSpace", "setTransposeNullSpace"):
        for options in ("", "-ksp_type gmres"):
            matrix = case.whole()
            getattr(matrix, attach)(PETSc.NullSpace().create(vectors=[PETSc.Vec().createWithArray(level[case.order])]))
            with case.ksp(matrix, options=options) as ksp:
                case.solve(ksp, checks=attach != "setNullSpace")
                assert ksp.reason > 0


def transposed_solves():
    blocks, loads = couplings.fractures(40, 10).blocks(1e3)
    blocks[0][0] = blocks[0][0] + 0.05 * (sp.triu(blocks[0][0], 1) - sp.tril(blocks[0][0], -1))
    blocks[2] = [-3 * block for block in blocks[2]]
    case = Case([[None if block is None else block.T for block in column] for column in zip(*blocks)], loads)
    case.blocks = blocks
    for make, options in [(lambda: case.nest(True), "-ksp_type gmres"), (lambda: case.whole(names_fields=True), "")]:
        with case.ksp(make(), options=options) as ksp:
            assert case.solve(ksp, transposes=True) < 25


def errors():
    case = Case(*couplings.fractures(24, 10).blocks(1e3))
    broken = case.nest(convert=lambda block, i, j: aij(block * (np.nan if i == j == 1 else 1)))
    shell = PETSc.Mat().createPython(broken.getSizes(), object())
    shell.setUp()
    for matrix, options, words in [(broken, "", "NaN"), (case.nest(), "-pc_tracecap_xml missing.xml", "missing.xml"),
                                   (shell, "", "entries")]:
        with case.ksp(matrix, options=options) as ksp, pytest.raises((PETSc.Error, tracecap.Error)) as caught:
            case.solve(ksp)
        assert words in f"{caught.value} {caught.value.__cause__}", caught.value
    # A matrix in Python must be gone before the interpreter ends.
    del shell, matrix, caught
    gc.collect()
    PETSc.garbage_cleanup()

    with case.ksp(case.nest()) as ksp:
        case.loads[0], load = np.nan * case.loads[0], case.loads[0]
        case.solve(ksp, checks=False)
        assert ksp.reason == PETSc.KSP.ConvergedReason.DIVERGED_NANORINF
        case.loads[0] = load
        case.solve(ksp)


CASES = [nests_and_whole_matrices, other_types_of_block, hints, fields_of_a_dm, every_field_is_right_whatever_the_ksp,
         new_values_and_lagged_preconditioners, changes_that_petsc_does_not_see, preonly_is_a_whole_solve, null_spaces,
         transposed_solves, errors]

if __name__ == "__main__":
    import tracecap.petsc
    globals()[sys.argv[2]]()
    print("done")
