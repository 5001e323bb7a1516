"""The module on several ranks, and beside mpi4py and petsc4py. Each test runs `ranks.py`."""
import itertools

import pytest
from conftest import HERE, assert_clean_exit, python


@pytest.mark.parametrize("case, ranks", [("every_form", 2), ("petsc_matrices", 2), ("bad_input_on_one_rank", 2),
                                         ("own_communicators", 3), ("any_grouping", 3), ("free_motions", 3),
                                         ("shapes_of_coordinates", 2), ("advection", 3), ("fallback", 3),
                                         ("bands_that_fill_in", 3), ("memory_cap", 2), ("permuted_rows", 2),
                                         ("destruction_at_different_times", 2), ("flows", 3), ("flows_in_any_form", 3),
                                         ("ways_to_close_a_cavity", 2), ("a_rank_without_rows", 2)])
def test_on_ranks(case, ranks):
    assert assert_clean_exit(python("-m", "mpi4py", HERE / "ranks.py", case, ranks=ranks)).count("done") == ranks


@pytest.mark.parametrize("order", [*itertools.permutations(["solve", "mpi4py.MPI", "petsc4py.PETSc"]), ["solve"]])
def test_any_order_of_imports_keeps_the_repairs_of_trilinos(order):
    script = f"""
import importlib, os
for name in {list(order)}:
    if name != "solve":
        importlib.import_module(name)
        continue
    import ranks
    kept = ranks.repairs(int(os.environ["OMPI_COMM_WORLD_RANK"]))
print("done")"""
    assert assert_clean_exit(python("-W", "error::UserWarning", "-c", script, ranks=2)).count("done") == 2
