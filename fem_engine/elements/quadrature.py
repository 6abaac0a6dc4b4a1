"""Quadrature rules on the reference cells."""

from functools import cache
from itertools import permutations
from math import sqrt
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial.legendre import leggauss

from fem_engine.arrays import Array
from fem_engine.elements import polynomials
from fem_engine.elements.cells import TETRA, TRIANGLE, Cell


class Rule(NamedTuple):
    points: Array
    """[point, axis]"""
    weights: Array
    """[point], adding up to the cell's measure"""


@cache
def gauss(cell: Cell, degree: int) -> Rule:
    """Exact up to `degree`: in total on a simplex, and in each variable on a quadrilateral or hexahedron."""
    if cell.dim == 0:
        return Rule(np.zeros((1, 0)), np.ones(1))
    if cell == TRIANGLE and degree == 2:
        return _symmetric(cell, {1 / 6: 1 / 3})
    if cell == TRIANGLE and 3 <= degree <= 5:
        # Radon's seven points.
        root = sqrt(15)
        orbits = {1 / 3: 9 / 40, (6 - root) / 21: (155 - root) / 1200, (6 + root) / 21: (155 + root) / 1200}
        return _symmetric(cell, orbits)
    if cell == TETRA and degree == 2:
        return _symmetric(cell, {(5 - sqrt(5)) / 20: 1 / 4})
    return _product(cell, degree // 2 + 1)


@cache
def newton_cotes(cell: Cell, degree: int) -> Rule:
    """Equally spaced points: the midpoint rule for degree 0, the trapezoid rule for 1, Simpson's for 2 and so on."""
    if degree == 0 or cell.dim == 0:
        return gauss(cell, 0)
    on_simplex = cell.is_simplex and cell.dim > 1
    # By symmetry, an even number of divisions of a line is exact for one degree more.
    divisions = degree if on_simplex or degree == 1 else degree - degree % 2
    space = (polynomials.complete if on_simplex else polynomials.tensor)(cell.dim, divisions)
    points = cell.lattice(divisions).astype(float)
    exact = gauss(cell, divisions)
    moments = exact.weights @ polynomials.evaluate(space, exact.points)
    return Rule(points, np.linalg.solve(polynomials.evaluate(space, points).T, moments))


RULES = {"gauss": gauss, "newton-cotes": newton_cotes}


def _symmetric(cell: Cell, orbits: dict[float, float]) -> Rule:
    """Each orbit maps the value of all barycentric coordinates but one to each of its points' share of the cell."""
    points, weights = [], []
    for repeated, share in orbits.items():
        odd_one = 1 - cell.dim * repeated
        barycentric = (repeated,) * cell.dim + (repeated if np.isclose(odd_one, repeated) else odd_one,)
        for point in sorted(set(permutations(barycentric))):
            points.append(point[1:])
            weights.append(share * cell.measure)
    return Rule(np.array(points), np.array(weights))


def _product(cell: Cell, count: int) -> Rule:
    """`count` points along each axis. A simplex is a collapsed cube, whose Jacobian the Jacobi weights absorb."""
    points, weights = np.zeros((1, 0)), np.ones(1)
    for axis in range(cell.dim):
        collapsed = axis if cell.is_simplex else 0
        roots, shares = scipy.special.roots_jacobi(count, collapsed, 0) if collapsed else leggauss(count)
        along = (roots + 1) / 2
        layers = [np.column_stack([points * (1 - t if cell.is_simplex else 1), np.full(len(points), t)]) for t in along]
        points, weights = np.vstack(layers), np.outer(shares / 2 ** (collapsed + 1), weights).ravel()
    return Rule(points, weights)
