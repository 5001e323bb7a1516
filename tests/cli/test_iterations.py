"""Iteration counts stay bounded in the mesh size, in epsilon and in the number of ranks."""
import pytest


def count(run, cells, epsilon, xml, ranks=1, geometry="line"):
    return run.report("solve", "--geometry", geometry, "--cells", cells, "--epsilon", epsilon, "--xml", xml,
                      ranks=ranks)["iterations"]


@pytest.mark.parametrize("xml", ["qcap.xml", "wcap.xml"])
def test_the_papers_solvers(run, xml):
    coarse, fine = (max(count(run, cells, epsilon, xml) for epsilon in [0.03, 0.3, 3, 30]) for cells in [128, 512])
    assert fine <= 90 and fine <= 1.5 * coarse


@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_factorized_wcap_over_twelve_orders_of_epsilon(run, ranks):
    for epsilon in [1e-6, 1e-2, 1, 1e2, 1e4, 1e6]:
        assert count(run, 512, epsilon, "wcap-fast.xml", ranks) <= 20, epsilon


def test_triangular_qcap(run):
    for epsilon in [1e-3, 1, 1e3]:
        assert count(run, 256, epsilon, "qcap-fast.xml", ranks=2) <= 22, epsilon


@pytest.mark.parametrize("xml", ["qcap-fast.xml", "wcap-fast.xml"])
def test_a_surface(run, xml):
    assert count(run, 32, 1, xml, ranks=2, geometry="plane") <= 22


@pytest.mark.parametrize("geometry, cells", [("line", 384), ("plane", 40)])
def test_sixteen_ranks_cost_at_most_three_iterations(run, geometry, cells):
    one, sixteen = (count(run, cells, 1, "wcap-fast.xml", ranks, geometry) for ranks in (1, 16))
    assert one <= 12 and sixteen <= one + 3


@pytest.mark.parametrize("stretch, shear, shape", [(1, 10, "2"), (10, 0, "3"), (100, 0, "3")])
def test_stretched_and_sheared_cells(run, tmp_path, stretch, shear, shape):
    n = 97
    nodes = [f"{k + 1} {stretch * (k % n) + shear * (k // n)} {k // n} 0" for k in range(n * n)]
    elements = [f"1 2 1 1 {k} {k + 1}" for k in range(n * (n // 2) + 10, n * (n // 2 + 1) - 10)]
    elements += [f"1 2 2 2 {k} {k + n}" for k in range(1, n * (n - 1), n)]
    for k in (k for k in range(1, n * (n - 1)) if k % n):
        cells = [[k, k + 1, k + n + 1, k + n]] if shape == "3" else [[k, k + 1, k + n + 1], [k, k + n + 1, k + n]]
        elements += [f"{shape} 2 3 3 " + " ".join(map(str, cell)) for cell in cells]
    (tmp_path / "mesh.msh").write_text("\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)), *nodes, "$EndNodes", "$Elements",
        str(len(elements)), *(f"{k} {element}" for k, element in enumerate(elements, 1)), "$EndElements"]))
    assert run.report("solve", "--mesh", "mesh.msh", "--dirichlet", "2=0", "--xml", "wcap-fast.xml")["iterations"] <= 30
