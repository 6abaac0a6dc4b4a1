"""The curves that outline a plane shape."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError, point_text

_STEPS_AROUND = 96


class Curve(NamedTuple):
    kind: Literal["line", "arc", "spline", "ellipse"]
    points: Array
    """A line's ends; an arc's start, middle and end; points on a spline; or a whole ellipse's centre and radii."""
    side: str = ""

    def polyline(self) -> Array:
        if self.kind == "ellipse":
            angles = np.linspace(0, 2 * np.pi, _STEPS_AROUND + 1)
            return self.points[0] + self.points[1] * np.column_stack([np.cos(angles), np.sin(angles)])
        if self.kind != "arc":
            return self.points
        start, middle, end = self.points @ [1, 1j]
        half = np.angle((end - middle) / (middle - start))
        turns = 1j * half * np.linspace(0, 2, 2 * max(round(abs(half) * _STEPS_AROUND / (2 * np.pi)), 2) + 1)
        places = start + (end - start) * np.expm1(turns) / np.expm1(turns[-1]) if half else np.array([start, end])
        return np.column_stack([places.real, places.imag])


Loop = list[Curve]


def bulged(start: Array, end: Array, bulge: float, side: str = "") -> Curve:
    if abs(bulge) < 1e-6:
        return Curve("line", np.array([start, end]), side)
    middle = (start + end + bulge * np.array([end[1] - start[1], start[0] - end[0]])) / 2
    return Curve("arc", np.array([start, middle, end]), side)


def ring(loop: Loop) -> Array:
    """Points around a loop, without the first again at the end."""
    return np.vstack([curve.polyline()[:-1] for curve in loop])


def bounds_of(loops: Sequence[Loop]) -> Array:
    points = np.vstack([ring(loop) for loop in loops])
    return np.array([points.min(axis=0), points.max(axis=0)])


def check_loop(loop: Loop) -> None:
    starts = ring(loop) @ [1, 1j]
    steps, size = np.roll(starts, -1) - starts, np.abs(starts - starts[0]).max()
    if np.abs(steps).min() <= 1e-9 * size:
        raise _fault("has two points in a row at", starts[np.abs(steps).argmin()], "Remove one")
    if np.abs((np.conj(starts - starts[0]) * steps).imag).max() <= 1e-12 * size**2:
        raise _fault("has no area: it lies flat through", starts[0], "Move a point off that line")
    turns = steps / np.roll(steps, 1)
    for spike in np.flatnonzero((turns.real < 0) & (np.abs(turns.imag) <= 1e-12 * np.abs(turns)))[:1]:
        raise _fault("doubles back on itself at", starts[spike], "Move or remove that point")
    numbers = np.arange(len(starts))
    for rows in np.array_split(numbers, 1 + len(starts) ** 2 // 2_000_000):
        gaps = starts - starts[rows, None]
        with np.errstate(all="ignore"):
            along, other = (
                (np.conj(gaps) * s).imag / (np.conj(steps[rows, None]) * steps).imag for s in (steps, steps[rows, None])
            )
        apart = (numbers - rows[:, None] + 1) % len(starts) > 2
        for row, column in np.argwhere(apart & (np.abs(along - 0.5) < 0.5 + 1e-9) & (np.abs(other - 0.5) < 0.5 + 1e-9))[
            :1
        ]:
            place = starts[rows[row]] + along[row, column] * steps[rows[row]]
            raise _fault("crosses itself at", place, "Move its points, or draw it as two shapes")


def _fault(what: str, place: complex, remedy: str) -> InputError:
    point = place.real, place.imag
    return InputError(f"The outline {what} {point_text(point)}. {remedy}.", points=[point])
