"""Spaces of polynomials.

A polynomial maps exponents to coefficients. Its variables are s = 2 x - 1, centred on the reference cell, because
that keeps high degrees well conditioned. The usual spaces are the same whichever way they are centred.
"""

from itertools import product

import numpy as np

from fem_engine.arrays import Array

Polynomial = dict[tuple[int, ...], int]


def complete(dim: int, degree: int) -> list[Polynomial]:
    """Total degree up to `degree`."""
    return [{powers: 1} for powers in product(range(degree + 1), repeat=dim) if sum(powers) <= degree]


def tensor(dim: int, degree: int) -> list[Polynomial]:
    """Degree up to `degree` in each variable."""
    return [{powers: 1} for powers in product(range(degree + 1), repeat=dim)]


def evaluate(space: list[Polynomial], points: Array, derivative: tuple[int, ...] = ()) -> Array:
    """The polynomials at `points` [..., axis] as [..., polynomial], differentiated along each axis in `derivative`."""
    powers = np.array([exponents for polynomial in space for exponents in polynomial])
    factors = np.array([factor for polynomial in space for factor in polynomial.values()], dtype=float)
    for axis in derivative:
        factors *= 2 * powers[:, axis]
        powers[:, axis] = np.maximum(powers[:, axis] - 1, 0)
    ladder = np.polynomial.polynomial.polyvander(2 * points - 1, powers.max())
    monomials = factors
    for axis in range(powers.shape[1]):
        monomials = monomials * ladder[..., axis, powers[:, axis]]
    firsts = np.cumsum([0, *map(len, space[:-1])])
    return monomials if len(space) == len(powers) else np.add.reduceat(monomials, firsts, axis=-1)
