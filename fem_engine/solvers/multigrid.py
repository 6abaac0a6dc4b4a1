"""Algebraic multigrid as a preconditioner. PyAMG chooses the levels, and the cycle runs on all the cores."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from fem_engine.arrays import Array, kernel
from fem_engine.sparse import parts_of, product, row_ranges, times
from fem_engine.threads import for_each

_COARSEST, _MOST_LEVELS = 200, 30


class _Level(NamedTuple):
    matrix: csr_array
    inverse_diagonal: Array
    prolongation: csr_array | None
    restriction: csr_array | None

    def swept(self, load: Array, start: Array | None) -> Array:
        """Gauss-Seidel, forwards from zero or else backwards. A thread takes the other threads' rows as they were."""
        values = np.zeros(len(load)) if start is None else start.copy()
        given = *parts_of(self.matrix), self.inverse_diagonal, load
        for_each(_sweep, row_ranges(self.matrix), *given, np.empty(0) if start is None else start, values)
        return values


class Multigrid:
    """A V-cycle. A high-order matrix is first reduced to its linear part, on which classical coarsening works well."""

    def __init__(self, matrix: csr_array, from_linear: csr_array | None, motions: Array | None = None) -> None:
        """The rigid `motions` [linear unknown, motion] of an elastic body call for aggregation instead."""
        self._levels: list[_Level] = []
        if from_linear is not None and from_linear.shape[1]:
            matrix = self._add_level(matrix, from_linear)
        if motions is not None:
            # A fixed vertex has empty rows.
            matrix = csr_array(matrix + diags_array((matrix.diagonal() == 0) * matrix.diagonal().mean()))
            for level in _aggregated(matrix, motions).levels[:-1]:
                matrix = self._add_level(matrix, csr_array(level.P))
        while motions is None and matrix.shape[0] > _COARSEST and len(self._levels) < _MOST_LEVELS:
            if (prolongation := _classical_interpolation(matrix)) is None:
                break
            matrix = self._add_level(matrix, prolongation)
        self._levels.append(_Level(matrix, _inverse_diagonal(matrix), None, None))
        # Coarsening stops early on a matrix that is nearly diagonal, which sweeps alone solve.
        self._inverse = _pseudo_inverse(matrix.toarray()) if matrix.shape[0] <= 6 * _COARSEST else None

    def _add_level(self, matrix: csr_array, prolongation: csr_array) -> csr_array:
        restriction = csr_array(prolongation.T)
        self._levels.append(_Level(matrix, _inverse_diagonal(matrix), prolongation, restriction))
        return product(restriction, matrix, prolongation)

    def __call__(self, load: Array, depth: int = 0) -> Array:
        level = self._levels[depth]
        if level.restriction is None and self._inverse is not None:
            return self._inverse @ load
        values = level.swept(load, None)
        if level.restriction is not None:
            residual = times(level.matrix, values)
            np.subtract(load, residual, out=residual)
            values += times(level.prolongation, self(times(level.restriction, residual), depth + 1))
        return level.swept(load, values)


def _classical_interpolation(matrix: csr_array) -> csr_array | None:
    """Ruge and Stüben's. Only negative entries count as strong, since distorted cells have positive ones."""
    from pyamg.classical.interpolate import classical_interpolation
    from pyamg.classical.split import RS
    from pyamg.strength import classical_strength_of_connection

    strength = classical_strength_of_connection(matrix, theta=0.25, norm="min")
    is_coarse = RS(strength)
    return (
        csr_array(classical_interpolation(matrix, strength, is_coarse))
        if 0 < is_coarse.sum() < len(is_coarse)
        else None
    )


def _aggregated(matrix: csr_array, motions: Array) -> Any:
    import pyamg

    size = {3: 2, 6: 3}[motions.shape[1]]
    return pyamg.smoothed_aggregation_solver(matrix.tobsr(blocksize=(size, size)), motions, max_coarse=_COARSEST // 2)


def _inverse_diagonal(matrix: csr_array) -> Array:
    found = np.empty(matrix.shape[0])
    for_each(_invert_diagonal, row_ranges(matrix), *parts_of(matrix), found)
    return found


def _pseudo_inverse(matrix: Array) -> Array:
    """Scaled first, so that a penalty or a jump in a coefficient does not pass for a loss of rank."""
    scale = 1 / np.sqrt(np.where(matrix.diagonal() == 0, np.inf, np.abs(matrix.diagonal())))
    return scale[:, None] * np.linalg.pinv(scale[:, None] * matrix * scale) * scale


@kernel
def _sweep(
    first: int, last: int, starts: Array, columns: Array, entries: Array, inverse_diagonal: Array, load: Array,
    before: Array, values: Array,
) -> None:  # fmt: skip
    is_backward, low, count = len(before) > 0, np.uint64(first), np.uint64(last - first)
    for step in range(last - first):
        row = np.uint64(last - 1 - step if is_backward else first + step)
        residual = load[row]
        for place in range(starts[row], starts[row + np.uint64(1)]):
            column = np.uint64(columns[place])
            if column - low < count:
                residual -= entries[place] * values[column]
            elif is_backward:
                residual -= entries[place] * before[column]
        values[row] += residual * inverse_diagonal[row]


@kernel
def _invert_diagonal(first: int, last: int, starts: Array, columns: Array, entries: Array, found: Array) -> None:
    """A row that leans much on other threads' rows is damped, or the sweep could diverge (Baker and others, 2011).

    An empty row, as a small aggregate leaves, is left alone.
    """
    for row in range(first, last):
        diagonal = outside = 0.0
        for place in range(starts[row], starts[row + 1]):
            diagonal += entries[place] * (columns[place] == row)
            outside += abs(entries[place]) * (not first <= columns[place] < last)
        found[row] = 1 / max(diagonal, 0.75 * diagonal + 0.5 * outside) if diagonal > 0 else 0
