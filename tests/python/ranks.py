"""What each rank does in test_parallel.py."""
import sys

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import FORMS, assert_close, direct, system

import tracecap
from flow_cases import a_rank_without_rows, flows, flows_in_any_form, ways_to_close_a_cavity  # noqa: F401
from grouping import any_grouping, free_motions, shapes_of_coordinates  # noqa: F401
from hard_cases import (advection, bands_that_fill_in, destruction_at_different_times, fallback,  # noqa: F401
                        memory_cap, permuted_rows)


def own_part(form, rank, size):
    """This rank's blocks, loads, coordinates and solution. The last rank has all but the bulk's rows."""
    blocks, loads, coordinates = system(form)
    nodes = len(loads[0]) if coordinates is None else len(coordinates)
    mine = np.array_split(np.arange(nodes), size)[rank]
    rows = [np.arange(len(loads[0])).reshape(nodes, -1)[mine].ravel()]
    rows += [np.arange(len(load) if rank == size - 1 else 0) for load in loads[1:]]
    return ([[None if block is None else block.tocsr()[own] for block in row] for row, own in zip(blocks, rows)],
            [load[own] for load, own in zip(loads, rows)], None if coordinates is None else coordinates[mine],
            [field[own] for field, own in zip(direct(blocks, loads), rows)])


def every_form(world):
    for form in FORMS:
        blocks, loads, coordinates, expected = own_part(form, world.rank, world.size)
        blocks = [row if len(load) else [None] * len(row) for row, load in zip(blocks, loads)]
        solver = tracecap.Solver(blocks, coordinates=coordinates)
        assert_close(solver.solve(loads).x, expected)
        solver.update([[None if block is None else 1.5 * block for block in row] for row in blocks])
        assert_close(solver.solve(loads).x, [field / 1.5 for field in expected])

    blocks, loads, _ = system()
    mine = np.array_split(np.arange(sum(map(len, loads))), world.size)[world.rank]
    fields = np.repeat([0, 1, 2], [len(load) for load in loads])
    solver = tracecap.Solver(sp.bmat(blocks, "csr")[mine], fields=fields[mine])
    assert_close([solver.solve(np.concatenate(loads)[mine]).vector], [np.concatenate(direct(blocks, loads))[mine]])


def petsc_matrices(world):
    from petsc4py import PETSc
    for comm in (world, PETSc.COMM_SELF):
        blocks, loads, _, expected = own_part("leaky", comm.rank, comm.size)
        mats = [[None if block is None else PETSc.Mat().createAIJ(
            ((len(loads[i]), None), (len(loads[j]), None)), csr=(block.indptr, block.indices, block.data), comm=comm)
            for j, block in enumerate(row)] for i, row in enumerate(blocks)]
        vecs = [PETSc.Vec().createWithArray(load, comm=comm) for load in loads]
        assert_close(tracecap.Solver(mats).solve(vecs).x, expected)
        nest = PETSc.Mat().createNest(mats, comm=comm)
        assert_close(tracecap.Solver(nest).solve(PETSc.Vec().createNest(vecs, comm=comm)).x, expected)

        # Its own index sets may put a nest's fields anywhere, and its columns elsewhere than its rows.
        first, end = nest.getOwnershipRange()
        rows, columns = (np.split(np.random.default_rng(seed).permutation(end - first),
                                  np.cumsum([len(load) for load in loads])[:-1]) for seed in (1, 2))
        nest = PETSc.Mat().createNest(mats, *([PETSc.IS().createGeneral((first + place).astype(PETSc.IntType), comm)
                                               for place in places] for places in (rows, columns)), comm=comm)
        b = np.zeros(end - first)
        b[np.concatenate(rows)] = np.concatenate(loads)
        solver = tracecap.Solver(nest)
        result = solver.solve(b)
        assert_close(result.x, expected)
        assert_close([result.vector[place] for place in columns], expected)
        assert solver.solve(loads, result.vector).iterations <= 1


def bad_input_on_one_rank(world):
    blocks, loads, _, expected = own_part("exact", world.rank, world.size)
    solver = tracecap.Solver(blocks)

    def with_bulk(block):
        return [[block, *blocks[0][1:]], *blocks[1:]]
    for call, good, bad in [*((tracecap.Solver, blocks, bad) for bad in
                              [with_bulk("A"), with_bulk(blocks[0][0][:, :5]), with_bulk(np.nan * blocks[0][0]),
                               blocks[:2], [row[:2] for row in blocks[:2]]]),
                            (solver.update, blocks, with_bulk(1j * blocks[0][0])), (solver.solve, loads, loads[:1]),
                            (solver.solve, loads, [np.c_[load, load] for load in loads]),
                            (lambda xml: tracecap.Solver(blocks, xml), "embedded", "missing.xml")]:
        with pytest.raises(tracecap.Error) as caught:
            call(bad if world.rank == 1 else good)
        assert len(set(world.allgather(str(caught.value)))) == 1
    assert_close(solver.solve(loads).x, expected)


def own_communicators(world):
    comm = world.Split(world.rank // 2)
    blocks, loads, _, expected = own_part("penalty" if comm.size == 2 else "immersed", comm.rank, comm.size)
    solver = tracecap.Solver(blocks, comm=comm)
    comm.Free()
    assert_close(solver.solve(loads).x, expected)


def repairs(rank):
    """Amesos2's own KLU2 is wrong on two ranks, or refused, unless our repair has replaced it."""
    blocks, loads, _, expected = own_part("exact", rank, 2)
    solver = tracecap.Solver(blocks, {"Type": "W-cap", "Structure": "Factorized", "Bulk Inverse Type": "Amesos2"})
    result = solver.solve(loads)
    assert result.iterations <= 3
    assert_close(result.x, expected)
    return solver


if __name__ == "__main__":
    from mpi4py import MPI
    globals()[sys.argv[1]](MPI.COMM_WORLD)
    print("done")
