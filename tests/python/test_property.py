"""No success hides a wrong field. As a script, with a number of draws, it prints the counts."""
import collections
import math
import sys
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import couplings

import exact
import tracecap


def advected(block, peclet):
    """The same rows, with a drift towards the higher numbers that leaves their sums alone."""
    drift = peclet * (sp.tril(block, -1) - sp.triu(block, 1))
    return block + drift - sp.diags(drift @ np.ones(block.shape[0]))


def coupled(random):
    """Blocks, loads, and the lists that may be asked to solve them."""
    name, cells = [("fractures", 34), ("membranes", 32), ("sealed", 10), ("immersed", 36)][random.integers(4)]
    coupling = getattr(couplings, name)(cells, 10 ** random.uniform(-4, 11))
    is_advected = random.random() < 0.6
    if is_advected:
        k = random.integers(len(coupling.stiffness))
        coupling.stiffness[k] = advected(coupling.stiffness[k], 10 ** random.uniform(-3, 0))
    if name != "immersed" and random.random() < 0.25:
        return *coupling.blocks(10 ** random.uniform(-4, 17), True), [None]
    gamma = math.inf if random.random() < 0.4 else 10 ** random.uniform(-6, 10)
    if name in ("fractures", "sealed") and random.random() < 0.3:
        return *couplings.with_second_network(coupling, gamma, 10 ** random.uniform(-2, 6)), [None]
    lists = [None, "embedded"]
    if name == "fractures" and gamma == math.inf:
        lists += ["wcap-fast", "qcap-fast"] + ([] if is_advected else ["qcap", "wcap"])
    return *coupling.blocks(gamma), lists


def draw(seed):
    """A system, a list, and whether to start from zero, from noise, or next to the solution."""
    random = np.random.default_rng(seed)
    blocks, loads, lists = coupled(random)
    if random.random() < 0.2:
        blocks, loads, lists = *couplings.with_mean(blocks, loads, 0.3), [None]
    xml = lists[random.integers(len(lists))]
    if random.random() < 0.6:
        rows, columns = 10 ** random.uniform(-9, 9, (2, len(loads))) * random.choice([-1, 1], (2, len(loads)))
        is_papers = xml not in (None, "embedded")
        blocks, loads = couplings.rescaled(blocks, loads, *((abs(rows),) * 2 if is_papers else (rows, columns)))
    return blocks, loads, xml, random


def outcome(seed):
    blocks, loads, xml, random = draw(seed)
    expected = exact.solution(blocks, loads)
    guess, kind = None, random.integers(4)
    if expected is not None and kind == 0:
        guess = [abs(x).max() * 10 ** random.uniform(-2, 3) * random.normal(size=len(x)) for x in expected]
    elif expected is not None and kind == 1:
        guess = [x + abs(x).max() * 10 ** random.uniform(-5, -1) for x in expected]
    try:
        result = tracecap.Solver(blocks, xml).solve(loads, guess, allow_failure=True)
    except tracecap.Error:
        return "refused"
    if not result.converged:
        assert result.advice
        return "failed"
    wrong = "no solution" if expected is None else exact.wrong_fields(result, expected)
    return f"false success, seed {seed}: {wrong}" if wrong else "right"


@pytest.mark.filterwarnings("ignore::tracecap.SolverWarning")
def test_no_draw_is_a_false_success():
    counts = collections.Counter(map(outcome, range(120)))
    assert set(counts) <= {"right", "failed", "refused"}
    # Failing everywhere would not do.
    assert counts["right"] >= 60, counts


if __name__ == "__main__":
    warnings.simplefilter("ignore", tracecap.SolverWarning)
    print(dict(collections.Counter(map(outcome, range(*map(int, sys.argv[1:]))))))
