"""Reference cells cut into smaller cells of their own shape, for refining and for drawing."""

from functools import cache
from itertools import permutations, product

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import Cell


@cache
def subcells(cell: Cell, divisions: int) -> Array:
    """The corners of each of divisions^dim small cells, [cell, corner, axis], in steps of 1 / divisions."""
    origins = np.array([index[::-1] for index in product(range(divisions), repeat=cell.dim)])
    if not cell.is_simplex:
        return origins[:, None] + np.array(cell.vertices)
    # Freudenthal's cut: the simplex x1 >= x2 >= x3 is a union of Kuhn simplices, and shears onto the reference one.
    pieces = (origins[:, None, None] + kuhn_simplices(cell.dim)).reshape(-1, cell.dim + 1, cell.dim)
    sheared = -np.diff(pieces, axis=-1, append=0)
    return positively_oriented(sheared[(sheared >= 0).all(axis=(1, 2))])


@cache
def kuhn_simplices(dim: int) -> Array:
    """The unit cube as simplices around its diagonal, [simplex, corner, axis], each of positive volume."""
    steps = np.eye(dim, dtype=int)
    paths = [
        np.vstack([np.zeros(dim, dtype=int), steps[list(order)].cumsum(axis=0)]) for order in permutations(range(dim))
    ]
    return positively_oriented(np.array(paths))


def positively_oriented(simplices: Array) -> Array:
    """Swap the last two corners of the simplices [simplex, corner, axis] that are inside out."""
    inside_out = np.linalg.det(simplices[:, 1:] - simplices[:, :1]) < 0
    swapped = np.concatenate([simplices[:, :-2], simplices[:, :-3:-1]], axis=1)
    return np.where(inside_out[:, None, None], swapped, simplices)


def indices_among(points: Array, table: Array) -> Array:
    """The row of `table` [row, axis] that equals each of `points` [..., axis]."""
    return np.abs(points[..., None, :] - table).sum(axis=-1).argmin(axis=-1)
