"""Finding which cells share an edge or a face."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fem_engine.arrays import Array, kernel

_NO_CORNER = np.iinfo(np.int32).max


def number_entities(entities: Sequence[Array], sought: Sequence[Array] = ()) -> tuple[list[Array], int]:
    """Give one number to each distinct set of corners among the arrays [..., corner], and count them.

    The numbers of `sought` follow those of `entities` in the list, and are -1 where no entity has those corners.
    """
    arrays = [*entities, *sought]
    sizes = [array.size // array.shape[-1] for array in arrays]
    starts = np.cumsum([0, *sizes])
    keys = np.full((starts[-1], max(array.shape[-1] for array in arrays)), _NO_CORNER, dtype=np.int32)
    for array, start, size in zip(arrays, starts, sizes, strict=False):
        keys[start : start + size, : array.shape[-1]] = array.reshape(size, array.shape[-1])
    numbers, count = _number_keys(keys, int(starts[len(entities)]))
    pieces = np.split(numbers, starts[1:-1])
    return [piece.reshape(array.shape[:-1]) for piece, array in zip(pieces, arrays, strict=True)], count


def linked_groups(pairs: Array, count: int) -> tuple[int, Array]:
    """How many groups `count` things form when linked in `pairs` [pair, 2], and the group of each."""
    return connected_components(coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count)), directed=False)


@kernel
def _number_keys(keys: Array, known: int) -> tuple[Array, int]:
    """Sort each key, bucket the keys by their lowest corner, and compare only within a bucket."""
    total, width = keys.shape
    buckets = 0
    for row in range(total):
        for placed in range(1, width):
            for k in range(placed, 0, -1):
                low, high = min(keys[row, k - 1], keys[row, k]), max(keys[row, k - 1], keys[row, k])
                keys[row, k - 1], keys[row, k] = low, high
        buckets = max(buckets, keys[row, 0] + 1)

    ends = np.zeros(buckets + 1, dtype=np.int64)
    for row in range(total):
        ends[keys[row, 0] + 1] += 1
    distinct = np.empty((ends.max(), width), dtype=np.int32)
    ends = np.cumsum(ends)
    rows = np.empty(total, dtype=np.int32)
    for row in range(total):
        rows[ends[keys[row, 0]]] = row
        ends[keys[row, 0]] += 1

    numbers = np.full(total, -1, dtype=np.int32)
    count = start = 0
    for bucket in range(buckets):
        found = 0
        for row in rows[start : ends[bucket]]:
            for other in range(found):
                k = 1
                while k < width and keys[row, k] == distinct[other, k]:
                    k += 1
                if k == width:
                    numbers[row] = count + other
                    break
            if numbers[row] < 0 and row < known:
                for k in range(width):
                    distinct[found, k] = keys[row, k]
                numbers[row] = count + found
                found += 1
        count += found
        start = ends[bucket]
    return numbers, count


@kernel
def record_sides(facets: Array, first: int, facet_cells: Array, facet_sides: Array) -> int:
    """Enter a block's `facets` [cell, side] in the tables [facet, 2]. Returns a cell that comes third, or -1."""
    for cell in range(facets.shape[0]):
        for side in range(facets.shape[1]):
            facet = facets[cell, side]
            if facet_cells[facet, 1] >= 0:
                return first + cell
            place = 0 if facet_cells[facet, 0] < 0 else 1
            facet_cells[facet, place] = first + cell
            facet_sides[facet, place] = side
    return -1
