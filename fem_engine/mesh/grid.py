"""Structured grids on an interval, a rectangle or a box."""

from collections.abc import Sequence

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import HEXAHEDRON, LINE, QUAD, VERTEX, Cell
from fem_engine.elements.subdivision import kuhn_simplices
from fem_engine.mesh.build import Draft

SIDES = {
    1: [("left", "right")],
    2: [("left", "right"), ("bottom", "top")],
    3: [("left", "right"), ("front", "back"), ("bottom", "top")],
}
"""For each dimension, the names of the low and the high side along each axis."""


def cells_per_box(cell: Cell) -> int:
    return len(_pattern(cell.dim, cell.is_simplex))


def grid(name: str, ticks: Sequence[Array], cell: Cell) -> Draft:
    """The grid through the coordinates `ticks` of each axis. Points are numbered with x running fastest."""
    numbers, points = lattice(ticks)
    cells = fill(numbers, cell.is_simplex)
    boundaries = {
        f"{name}.{side}": [fill(np.asarray(numbers.take(end, axis=axis)), cell.is_simplex)]
        for axis, sides in enumerate(SIDES[cell.dim])
        for side, end in zip(sides, (0, -1), strict=True)
    }
    return Draft(points, {cell.name: cells}, {name: np.arange(len(cells))}, boundaries)


def lattice(ticks: Sequence[Array]) -> tuple[Array, Array]:
    """The points' numbers as an array with an index for each axis, and the points."""
    counts = [len(along) for along in ticks]
    numbers = np.arange(np.prod(counts), dtype=np.int32).reshape(counts, order="F")
    return numbers, np.column_stack([axis.ravel(order="F") for axis in np.meshgrid(*ticks, indexing="ij")])


def _pattern(dim: int, simplices: bool) -> Array:
    """The cells of one box, [cell, corner, axis]."""
    if simplices and dim > 1:
        return kuhn_simplices(dim)
    return (VERTEX, LINE, QUAD, HEXAHEDRON)[dim].corners.astype(int)[None]


def fill(numbers: Array, simplices: bool) -> Array:
    """The cells [cell, corner] between an array of point numbers."""

    def shifted(corner: Array) -> Array:
        boxes = tuple(slice(step, size - 1 + step) for step, size in zip(corner, numbers.shape, strict=True))
        return np.ravel(numbers[boxes], order="F")

    pattern = _pattern(numbers.ndim, simplices)
    return np.stack([shifted(corner) for cell in pattern for corner in cell], axis=1).reshape(-1, pattern.shape[1])
