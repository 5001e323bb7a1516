"""Systems that real codes cut in their own ways, and the checks on them. `world` may have any number of ranks."""
import math

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import couplings

import exact
import tracecap

# Each is large enough for our own multigrid to do the work.
SYSTEMS = {
    "two networks": lambda: (*couplings.with_second_network(couplings.fractures(48, 10), 1e3, 30), None),
    "cells": lambda: (*couplings.membranes(48, 3).blocks(math.inf), None),
    "two-point fluxes": lambda: (*couplings.two_point_fluxes(48), None),
    "a fixed mean": lambda: (*couplings.with_mean(*couplings.adrift(48).blocks(1e3), 0.3), None),
    "two continua": lambda: (*couplings.two_continua(12, 1e5), None),
    "two solids": lambda: (*couplings.solids(20, 2).blocks(math.inf), couplings.solids(20, 2).coordinates)}


def own_rows(world, rows):
    """Whole nodes of two or three unknowns."""
    cuts = [rows * rank // world.size // 6 * 6 for rank in range(world.size)] + [rows]
    return slice(cuts[world.rank], cuts[world.rank + 1])


def solved(world, matrix, load, fields=None, coordinates=None, xml="embedded", **more):
    """The whole solution, the result and the solver."""
    mine = own_rows(world, len(load))
    if coordinates is not None and world.rank > 0:
        coordinates = coordinates[:0]
    solver = tracecap.Solver(sp.csr_matrix(matrix)[mine], xml, coordinates=coordinates, comm=world,
                             fields=None if fields is None else fields[mine], **more)
    result = solver.solve(load[mine])
    return np.concatenate(world.allgather(result.vector)), result, solver


def assert_right(x, expected, fields):
    for k in np.unique(fields):
        part = expected[fields == k]
        assert abs(x[fields == k] - part).max() <= 1e-5 * (np.ptp(part) or abs(part).max()), k


def any_grouping(world, names=SYSTEMS):
    random = np.random.default_rng(5)
    for name in names:
        blocks, loads, coordinates = SYSTEMS[name]()
        matrix, load = sp.bmat(blocks, "csr"), np.concatenate(loads)
        expected = np.concatenate(exact.solution(blocks, loads))
        given = np.repeat(np.arange(len(loads)), [len(part) for part in loads])
        roles = tracecap.check(blocks, coordinates=coordinates, comm=world.Split(world.rank)).fields
        is_dual = np.array([field.role == "multiplier" for field in roles])[given]

        def factors():
            return (10 ** random.uniform(-8, 8, len(loads)) * random.choice([-1, 1], len(loads)))[given]
        ones = np.ones(len(load))
        # Coordinates follow the order of the bodies' fields.
        reordered = len(loads) - 1 - given if coordinates is None else (given + 1) % len(loads)
        forms = {"as given": (given, ones, ones), "reordered": (reordered, ones, ones),
                 "by side": (1 * is_dual, ones, ones), "no fields": (None, ones, ones),
                 "no fields, constraints negated": (None, 1 - 2.0 * is_dual, ones),
                 "in other units": (reordered, factors(), factors()),
                 "row by row": (given, 10 ** random.uniform(-4, 4, len(load)), ones)}
        counts, factored = {}, set()
        for form, (fields, rows, columns) in forms.items():
            x, result, solver = solved(world, sp.diags(rows) @ matrix @ sp.diags(columns), rows * load, fields,
                                       coordinates)
            assert_right(columns * x, expected, 0 * given if fields is None else fields)
            counts[form] = result.iterations
            factored.add(solver.direct_unknowns)
        most = 30 if coordinates is not None else 20
        assert max(counts.values()) <= min(most, min(counts.values()) + 3), (name, counts)
        assert len(factored) == 1 and max(factored) < len(load) / 2, (name, factored, len(load))


def free_systems():
    """Each with its coordinates, and the motions that it leaves free."""
    blocks, loads = couplings.adrift(40).blocks(10)
    constant = np.concatenate([np.full(len(part), k < 2) for k, part in enumerate(loads)])[:, None]
    yield blocks, None, constant
    units = np.repeat([1, 1e-3, 1], [len(part) for part in loads])
    yield couplings.rescaled(blocks, loads, [1e5, -1, 1e-7], [1, 1e-3, 1])[0], None, constant / units[:, None]
    lone = couplings.Box(36, 2).laplacian()
    yield [[sp.block_diag([lone, 7 * lone])]], None, np.kron(np.eye(2), np.ones((lone.shape[0], 1)))
    for dimension, cells in [(2, 14), (3, 5)]:
        pair = couplings.solids(cells, dimension, is_clamped=False)
        motions = couplings.rigid_motions(pair.coordinates)
        yield pair.blocks(math.inf)[0], pair.coordinates, np.r_[motions, 0 * motions[:pair.mass.shape[0]]]


def free_motions(world):
    for blocks, coordinates, motions in free_systems():
        matrix = sp.bmat(blocks, "csr")
        fields = np.repeat(np.arange(len(blocks)), [next(b for b in row if b is not None).shape[0] for row in blocks])
        expected = (np.cos(np.arange(len(fields)) / 50) + fields) * np.maximum(abs(motions).max(axis=1), 1)
        expected -= motions @ np.linalg.lstsq(motions, expected, rcond=None)[0]
        count = str(motions.shape[1]).replace("1", "a")
        with pytest.warns(tracecap.SolverWarning, match=f"up to {count} (constant|rigid motion)"):
            x, result, solver = solved(world, matrix, matrix @ expected, fields, coordinates, None)
            mine = own_rows(world, len(fields))
            from_guess = solver.solve((matrix @ expected)[mine], 100 * motions[mine, -1]).vector
        assert_right(x, expected, fields)
        assert_right(np.concatenate(world.allgather(from_guess)), expected, fields)
        assert result.iterations <= 30 and "no part along" in result.notes[0]
        with pytest.raises(tracecap.Error, match="field 0 .* does not balance"):
            solver.solve((matrix @ expected + 1e-3 * abs(matrix @ expected) * (fields == 0))[mine])


def shapes_of_coordinates(world):
    pair = couplings.solids(24, 2)
    blocks, loads = pair.blocks(math.inf)
    points = pair.coordinates
    fields = np.repeat([0, 1, 2], [len(load) for load in loads])

    def iterations(coordinates):
        _, result, solver = solved(world, sp.bmat(blocks), np.concatenate(loads), fields, coordinates)
        assert solver.direct_unknowns == 3 * len(loads[2])
        return result.iterations
    usual = iterations(points)
    for other in [np.c_[points, 0 * points[:, 0]], points.repeat(2, axis=0), points.ravel()]:
        assert iterations(other) == usual
    assert usual + 5 < iterations(None) < 100 and iterations(points[:len(loads[0]) // 2]) < 100
