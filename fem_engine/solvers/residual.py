"""Whether a solution is good enough."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array, kernel
from fem_engine.sparse import parts_of, row_ranges
from fem_engine.threads import for_each

_ROUNDING = 32 * np.finfo(float).eps


def relative(residual: Array, load: Array) -> float:
    return float(np.linalg.norm(residual) / (np.linalg.norm(load) or 1))


class Check:
    """The residual against the tolerance, as it is and with each row at the same scale.

    The second keeps a stiff region from hiding the error in a soft one. Both allow for the rounding of A x.
    """

    def __init__(self, matrix: csr_array, tolerance: float, summed: Callable[[Array], Array] = np.asarray) -> None:
        """Where `matrix` is one rank's part, `summed` adds up the products of all."""
        self._matrix, self._tolerance, self._summed = matrix, tolerance, summed
        self._row_scale = 1 / self._products(np.ones(matrix.shape[0]))[1]
        self._row_scale /= self._row_scale.max()

    def __call__(self, load: Array, values: Array, flow: float = np.inf) -> tuple[Array, float]:
        """The residual, and how many times too large it is."""
        found, magnitudes = self._products(values) if values.any() else (values, values)
        residual, norm = load - found, np.linalg.norm
        if not residual.any():
            return residual, 0.0
        tolerance = self._tolerance * min(flow / norm(load), 1)
        plain = residual, load, magnitudes
        sizes = [map(norm, vectors) for vectors in (plain, [self._row_scale * vector for vector in plain])]
        return residual, float(np.max([left / (tolerance * right + _ROUNDING * terms) for left, right, terms in sizes]))

    def _products(self, values: Array) -> Array:
        """A x, and |A| |x|."""
        found = np.empty((2, len(values)))
        for_each(_multiply_twice, row_ranges(self._matrix), *parts_of(self._matrix), values, found)
        return self._summed(found)


@kernel
def _multiply_twice(first: int, last: int, starts: Array, columns: Array, entries: Array, x: Array, out: Array) -> None:
    for row in range(first, last):
        total = magnitude = 0.0
        for place in range(starts[row], starts[row + 1]):
            term = entries[place] * x[columns[place]]
            total, magnitude = total + term, magnitude + abs(term)
        out[0, row], out[1, row] = total, magnitude
