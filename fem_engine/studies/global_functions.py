"""Functions that span a whole interval and meet its boundary conditions: sines, and Chebyshev polynomials."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial import Chebyshev

from fem_engine.arrays import Array
from fem_engine.errors import InputError

Function = Callable[[Array, int], Array]
"""Takes places and the order of a derivative."""


class End(NamedTuple):
    """The condition slope * (outward derivative of u) + level * u = value, at `place`."""

    place: float
    outward: int
    slope: float
    level: float
    value: float

    def applied_to(self, polynomial: Chebyshev) -> float:
        return float(self.slope * self.outward * polynomial.deriv()(self.place) + self.level * polynomial(self.place))


Ends = tuple[End, End]


def carrier(ends: Ends) -> Function:
    """The polynomial of least degree that meets the conditions."""
    return _as_function(
        _fitted(ends, [0, 1], [end.value for end in ends]) or _fitted(ends, [1, 2], [end.value for end in ends])
    )


def chebyshev(ends: Ends, count: int) -> list[Function]:
    """T(k), plus the multiples of the next two that meet the conditions with zero values (Shen, 1995)."""
    leading = [_basis(ends, k) for k in range(count)]
    rests = [_fitted(ends, [k + 1, k + 2], [-end.applied_to(first) for end in ends]) for k, first in enumerate(leading)]
    return [_as_function(rest and first + rest) for first, rest in zip(leading, rests, strict=True)]


def sines(ends: Ends, count: int) -> list[Function]:
    """sin(k pi s) between Dirichlet ends. Other conditions shift the phase and the wave number."""
    if any(end.slope * end.level < 0 for end in ends):
        raise InputError("Sines cannot meet a Robin condition with a negative alpha. Use Chebyshev polynomials.")
    start, length = ends[0].place, ends[1].place - ends[0].place

    def phase(end: End, wave: float) -> float:
        return float(np.arctan2(abs(end.slope) * wave / length, abs(end.level))) if end.level else np.pi / 2

    def sine(number: int) -> Function:
        wave = scipy.optimize.brentq(
            lambda w: w + phase(ends[0], w) + phase(ends[1], w) - number * np.pi, 0, number * np.pi, xtol=1e-15
        )
        rate, shift = wave / length, phase(ends[0], wave)
        return lambda x, order: rate**order * np.sin(rate * (x - start) + shift + order * np.pi / 2)

    return [sine(number) for number in range(1, count + 1)]


BASES: dict[str, Callable[[Ends, int], list[Function]]] = {"Sines": sines, "Chebyshev": chebyshev}


def _basis(ends: Ends, degree: int) -> Chebyshev:
    return Chebyshev.basis(degree, domain=[end.place for end in ends])


def _fitted(ends: Ends, degrees: list[int], values: list[float]) -> Chebyshev | None:
    parts = [_basis(ends, degree) for degree in degrees]
    matrix = np.array([[end.applied_to(part) for part in parts] for end in ends])
    if abs(np.linalg.det(matrix)) <= 1e-12 * np.abs(matrix).max(axis=1).prod():
        return None
    first, second = np.linalg.solve(matrix, values)
    return parts[0] * first + parts[1] * second


def _as_function(polynomial: Chebyshev | None) -> Function:
    if polynomial is None:
        raise InputError("No polynomial of low degree meets these boundary conditions. Change alpha a little.")
    return lambda x, order: polynomial.deriv(order)(x)
