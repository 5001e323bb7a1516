"""Elastic bodies by themselves, clamped at x = 0 and under gravity. Each takes the cells along its shortest side."""
import math
from typing import Any

import numpy as np
import scipy.sparse as sparse
from scipy.spatial import Delaunay

from couplings import Matrix
from demanding import LINEAR, QUADRATIC, Space, System, component


def clamped(slopes: list[Matrix], weights: Any, points: Any, poisson: float = 0.3) -> System:
    """`slopes` take nodal values to the derivatives at the points that `weights` belong to."""
    axes = range(len(slopes))
    gradient = [[component(slopes[a], k, len(axes)) for a in axes] for k in axes]
    strains = [(gradient[k][a] + gradient[a][k]) / 2 for k in axes for a in axes]
    strains.append(math.sqrt(poisson / (1 - 2 * poisson)) * sum(gradient[k][k] for k in axes))
    stiffness = sum(strain.T @ sparse.diags(weights) @ strain for strain in strains).tocsr()
    nodes = points[:, 0] > 0
    free = np.flatnonzero(nodes.repeat(len(axes)))
    return System([[stiffness[free][:, free]]], [np.resize([0.2, -1, 0.5][:len(axes)], len(free))], points[nodes])


def box(cells: int, dimension: int, element: Any = LINEAR, jump: float = 1, stretch: float = 1) -> System:
    """With stiffer inclusions that touch no boundary, or cells that are longer along x."""
    space = Space(element, cells, dimension)
    centres = (np.floor(space.x * cells) + 0.5) / cells
    sides = np.r_[stretch, np.ones(dimension - 1)]
    is_inclusion = (np.sin(4 * np.pi * centres - np.pi / 2) > 0).all(axis=0)
    return clamped([space.derivative(a) / sides[a] for a in range(dimension)],
                   space.weights * np.where(is_inclusion, jump, 1), sides * space.indices / (space.side - 1))


def quadratic(cells: int, dimension: int) -> System:
    return box(cells // 2, dimension, QUADRATIC)


def inclusions(cells: int, dimension: int) -> System:
    return box(cells, dimension, jump=1e6)


def unstructured(cells: int, dimension: int, length: int = 1) -> System:
    """The Delaunay mesh of jittered points, in random order and without its slivers."""
    random = np.random.default_rng(1)
    sides = cells * np.r_[length, np.ones(dimension - 1, int)]
    index = random.permutation(np.indices(sides + 1).reshape(dimension, -1).T)
    points = (index + (index % sides > 0) * random.uniform(-0.3, 0.3, index.shape)) / cells
    corners = Delaunay(points).simplices
    edges = points[corners[:, 1:]] - points[corners[:, :1]]
    sizes = abs(np.linalg.det(edges))
    is_sound = sizes > 0.1 / cells**dimension
    corners, edges, sizes = corners[is_sound], edges[is_sound], sizes[is_sound]
    slopes = np.linalg.inv(edges) @ np.c_[-np.ones(dimension), np.eye(dimension)]
    rows = np.arange(len(corners)).repeat(dimension + 1)
    return clamped([sparse.csr_matrix((slopes[:, a].ravel(), (rows, corners.ravel()))) for a in range(dimension)],
                   sizes, points)


def slender(cells: int, dimension: int) -> System:
    return unstructured(cells // 5, dimension, 5**dimension)
