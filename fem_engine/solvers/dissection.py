"""Nested dissection by position (George, 1973): an order of the unknowns that keeps Cholesky's factor small.

The unknowns are cut in two by a plane and a separator, and so again. Each leaf and each separator becomes a front, and
the fronts are numbered so that each comes after the two halves that it separates.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array, kernel
from fem_engine.sparse import parts_of

_LEAF = 16
_OUTSIDE, _LEFT, _RIGHT, _BETWEEN = range(4)


class Fronts(NamedTuple):
    order: Array
    """The unknown that is eliminated at each step."""
    starts: Array
    """[front + 1]: its first step"""
    spans: Array
    """[front]: how many fronts its branch of the tree has, with itself"""


def dissect(matrix: csr_array, positions: Array) -> Fronts:
    order, found = np.arange(matrix.shape[0], dtype=np.uint32), np.empty((2 * matrix.shape[0] + 1, 2), dtype=np.int64)
    count = _dissect(*parts_of(matrix)[:2], np.ascontiguousarray(positions), order, found)
    starts, depths = found[:count][::-1].T
    return Fronts(order, np.append(starts, len(order)), _spans(depths.copy()))


@kernel
def _dissect(starts: Array, columns: Array, positions: Array, order: Array, found: Array) -> int:
    """Rearranges `order`, and lists each front's first step and its depth, from the last front to the first."""
    side, spare, places = np.zeros(len(order), np.uint8), np.empty_like(order), np.empty(len(order))
    waiting, count = [(0, len(order), 0)], 0
    while waiting:
        first, last, depth = waiting.pop()
        own, ends = order[first:last], np.zeros(4, np.int64)
        if len(own) > _LEAF:
            # Across the axis along which a sample of them spreads most, at its median.
            sample = positions[own[:: 1 + len(own) // 200]]
            axis = np.argmax(np.array([sample[:, a].var() for a in range(sample.shape[1])]))
            places[: len(sample)] = sample[:, axis]
            middle = np.sort(places[: len(sample)])[len(sample) // 2]
            for unknown in own:
                side[unknown] = _LEFT if positions[unknown, axis] < middle else _RIGHT
            # The left ones that touch the right, but for those that then touch nothing on the left.
            for was, touching, becomes in ((_LEFT, _RIGHT, _BETWEEN), (_BETWEEN, _LEFT, _RIGHT)):
                for unknown in own:
                    if side[unknown] == was:
                        touches = False
                        for place in range(starts[unknown], starts[unknown + 1]):
                            touches |= side[columns[place]] == touching
                        if touches == (was == _LEFT):
                            side[unknown] = becomes
            for unknown in own:
                ends[side[unknown]] += 1
        left, right = ends[_LEFT], ends[_RIGHT]
        if left and right:
            ends[_LEFT], ends[_RIGHT], ends[_BETWEEN] = 0, left, left + right
            for unknown in own:
                spare[ends[side[unknown]]] = unknown
                ends[side[unknown]] += 1
            waiting.append((first, first + left, depth + 1))
            waiting.append((first + left, first + left + right, depth + 1))
        for n in range(len(own)):
            side[own[n]] = _OUTSIDE
            own[n] = spare[n] if left and right else own[n]
        found[count, 0], found[count, 1] = first + left + right if left and right else first, depth
        count += 1
    return count


@kernel
def _spans(depths: Array) -> Array:
    spans = np.ones(len(depths), np.int64)
    for front in range(1, len(depths)):
        if depths[front - 1] > depths[front]:
            spans[front] += spans[front - 1] + spans[front - 1 - spans[front - 1]]
    return spans
