"""Finding which cells share an edge or a face."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fem_engine.arrays import Array, kernel, unsigned
from fem_engine.threads import for_each, ranges

_NO_CORNER = np.uint32(2**31 - 1)


def number_entities(entities: Sequence[Array], sought: Sequence[Array] = ()) -> tuple[list[Array], int]:
    """Give one number to each distinct set of corners among the arrays [..., corner], and count them.

    The numbers of `sought` follow those of `entities` in the list, and are -1 where no entity has those corners.
    """
    arrays = [*entities, *sought]
    sizes = [array.size // array.shape[-1] for array in arrays]
    starts = np.cumsum([0, *sizes])
    keys = np.empty((starts[-1], max(array.shape[-1] for array in arrays)), dtype=np.uint32)
    for array, start, size in zip(arrays, starts, sizes, strict=False):
        for_each(_sort_corners, ranges(size, array.size), unsigned(array).reshape(size, array.shape[-1]), keys[start:])
    ends, rows = np.zeros(int(keys[:, 0].max(initial=0)) + 2, dtype=np.uint32), np.empty(len(keys), dtype=np.uint32)
    _sort_into_buckets(keys, ends, rows)
    # A share of the rows for each thread, in whole buckets.
    limits = [0, *np.searchsorted(ends, [last for _, last in ranges(len(keys), keys.size)]).tolist()]
    shares, ranks, numbers = (
        list(pairwise(limits)),
        np.empty(len(keys), dtype=np.int32),
        np.empty(len(keys), dtype=np.int32),
    )
    counts = np.cumsum([0, *for_each(_rank_keys, shares, keys, ends, rows, int(starts[len(entities)]), ranks)])
    offsets = [(int(ends[a]), int(ends[b]), int(count)) for (a, b), count in zip(shares, counts, strict=False)]
    for_each(_spread_ranks, offsets, rows, ranks, numbers)
    count = int(counts[-1])
    pieces = np.split(numbers, starts[1:-1])
    return [piece.reshape(array.shape[:-1]) for piece, array in zip(pieces, arrays, strict=True)], count


def linked_groups(links: Array | list[Array], count: int) -> tuple[int, Array]:
    """How many groups `count` things form when those in each row of `links` are linked, and the group of each."""
    groups = np.arange(count, dtype=np.int32)
    for rows in links if isinstance(links, list) else [links]:
        _link(unsigned(rows), groups)
    return _number_groups(groups), groups


@kernel
def _link(rows: Array, groups: Array) -> None:
    """Each thing points to a lower one of its group, or to itself."""
    for row in range(len(rows)):
        lowest = -1
        for column in range(rows.shape[1]):
            root = np.int32(rows[row, column]).item()
            while groups[root] != root:
                groups[root] = groups[groups[root]]
                root = groups[root]
            if lowest >= 0:
                groups[max(root, lowest)] = min(root, lowest)
                root = min(root, lowest)
            lowest = root


@kernel
def _number_groups(groups: Array) -> int:
    count = 0
    for thing in range(len(groups)):
        is_root = groups[thing] == thing
        groups[thing] = count if is_root else groups[groups[thing]]
        count += is_root
    return count


@kernel
def _sort_corners(first: int, last: int, corners: Array, keys: Array) -> None:
    for row in range(first, last):
        for placed in range(keys.shape[1]):
            corner = corners[row, placed] if placed < corners.shape[1] else _NO_CORNER
            for k in range(placed):
                keys[row, k], corner = min(keys[row, k], corner), max(keys[row, k], corner)
            keys[row, placed] = corner


@kernel
def _sort_into_buckets(keys: Array, starts: Array, rows: Array) -> None:
    """By their lowest corner, so that only the keys of a bucket need be compared."""
    for row in range(len(keys)):
        starts[keys[row, 0]] += 1
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    for row in range(len(keys) - 1, -1, -1):
        starts[keys[row, 0]] -= 1
        rows[starts[keys[row, 0]]] = row


@kernel
def _rank_keys(first: int, last: int, keys: Array, starts: Array, rows: Array, known: int, ranks: Array) -> int:
    """Number the distinct keys of some buckets. Only rows below `known` can bring a new one."""
    most = 0
    for bucket in range(first, last):
        most = max(most, np.int32(starts[bucket + 1] - starts[bucket]).item())
    # The second and third corners as one number, and the others' place in `keys`.
    heads, distinct, count, width = np.zeros(most, np.int64), np.empty(most, np.int64), 0, keys.shape[1]
    for bucket in range(first, last):
        start, size, found = np.int64(starts[bucket]), np.int64(starts[bucket + 1] - starts[bucket]), 0
        for n in range(size):
            row = rows[start + n]
            heads[n] = (np.int64(keys[row, min(1, width - 1)]) << 32) + keys[row, min(2, width - 1)]
        for n in range(size):
            rank = -1
            for other in range(found):
                if heads[distinct[other]] == heads[n]:
                    k = 3
                    while k < width and keys[rows[start + n], k] == keys[rows[start + distinct[other]], k]:
                        k += 1
                    if k >= width:
                        rank = count + other
                        break
            if rank < 0 and rows[start + n] < known:
                distinct[found], rank = n, count + found
                found += 1
            ranks[start + n] = rank
        count += found
    return count


@kernel
def _spread_ranks(first: int, last: int, offset: int, rows: Array, ranks: Array, numbers: Array) -> None:
    for place in range(first, last):
        numbers[rows[place]] = ranks[place] + offset if ranks[place] >= 0 else -1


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
