"""Three ways to impose Dirichlet values on an assembled system."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.sparse import submatrix

# The penalty is this many powers of ten above the largest entry, and its error as many below the solution.
_PENALTY_DECADES = 10


class Fixed(NamedTuple):
    unknowns: Array
    """In increasing order."""
    values: Array


class System(NamedTuple):
    matrix: csr_array
    load: Array
    unknowns: Array
    """The unknown that each row stands for."""


def eliminate(matrix: csr_array, load: Array, fixed: Fixed) -> System:
    """Take out the fixed rows and columns, and move their known terms to the right side."""
    known, is_free = np.zeros(len(load)), np.ones(len(load), dtype=bool)
    known[fixed.unknowns], is_free[fixed.unknowns] = fixed.values, False
    free = np.flatnonzero(is_free)
    return System(submatrix(matrix, free, free), (load - matrix @ known if known.any() else load)[free], free)


def replace(matrix: csr_array, load: Array, fixed: Fixed) -> System:
    """Turn each fixed row into the identity's. That spoils the symmetry."""
    matrix, load = matrix.copy(), load.copy()
    is_fixed = np.isin(np.arange(len(load)), fixed.unknowns)
    matrix.data[np.repeat(is_fixed, np.diff(matrix.indptr))] = 0
    matrix.setdiag(np.where(is_fixed, 1, matrix.diagonal()))
    load[fixed.unknowns] = fixed.values
    return System(matrix, load, np.arange(len(load)))


def penalty(matrix: csr_array, load: Array, fixed: Fixed) -> System:
    """Add a large number to each fixed diagonal entry. That keeps the symmetry."""
    large = 10.0 ** (np.ceil(np.log10(np.abs(matrix.data).max() or 1)) + _PENALTY_DECADES)
    matrix, load, diagonal = matrix.copy(), load.copy(), matrix.diagonal()
    diagonal[fixed.unknowns] += large
    matrix.setdiag(diagonal)
    load[fixed.unknowns] += large * fixed.values
    return System(matrix, load, np.arange(len(load)))


METHODS: dict[str, Callable[[csr_array, Array, Fixed], System]] = {
    method.__name__: method for method in (eliminate, replace, penalty)
}
