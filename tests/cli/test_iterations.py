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
