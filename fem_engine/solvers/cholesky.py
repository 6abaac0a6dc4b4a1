"""A multifrontal Cholesky factor (Liu, 1992). SciPy has none, and SuperLU takes ten times as long on these matrices.

A front is a dense matrix of its own unknowns and of the later ones that they touch. Its rows of the factor are kept,
and what remains goes to its parent. The two halves of the tree run on two cores.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array, kernel
from fem_engine.errors import SolveError
from fem_engine.limits import fits_in_memory
from fem_engine.solvers.dissection import dissect
from fem_engine.sparse import parts_of
from fem_engine.threads import for_each

_PANEL, _WORTH_BLAS = 32, 2000


class NotDefinite(Exception):
    """The matrix needs pivoting."""


class Cholesky:
    def __init__(self, matrix: csr_array, positions: Array) -> None:
        if (matrix.diagonal() <= 0).any():
            raise NotDefinite
        self._order, starts, spans = dissect(matrix, positions)
        steps = np.empty(len(self._order), dtype=np.uint32)
        steps[self._order] = np.arange(len(steps))
        graph = *parts_of(matrix), self._order, steps
        reach_starts, reach = _reach(*graph[:2], self._order, steps, starts, spans)
        pivots, widths = np.diff(starts), np.diff(reach_starts)
        offsets = np.concatenate([[0], np.cumsum(pivots * widths - pivots * (pivots - 1) // 2)])
        if not fits_in_memory(8 * (offsets[-1] + 8 * int(widths.max()) ** 2)):
            raise SolveError(
                f"The factors of {len(steps):,} equations would not fit in memory. Use a coarser mesh, or multigrid."
            )
        self._tree = starts, reach_starts, reach, offsets, np.empty(offsets[-1])
        root = len(spans) - 1
        self._root, self._halves = (
            (root, root + 1),
            [(0, root - spans[root - 1]), (root - spans[root - 1], root)][: 2 * bool(root)],
        )

        def eliminate(first: int, last: int, given: list[Array]) -> Array:
            """Returns what remains of the last front."""
            rests, before = (widths - pivots) ** 2, sum(map(len, given))
            children = np.where(
                spans > 1, np.roll(rests, 1) + rests.take(np.arange(len(spans)) - 1 - np.roll(spans, 1), mode="clip"), 0
            )
            stack = np.empty(before + np.cumsum((rests - children)[first:last]).max(initial=0))
            stack[:before] = np.concatenate([stack[:0], *given])
            room = np.empty(widths[first:last].max() ** 2)
            if not _eliminate(first, last, *graph, spans, *self._tree, stack, before, room):
                raise NotDefinite
            return stack[: rests[last - 1]]

        eliminate(*self._root, for_each(eliminate, self._halves, []) if root else [])

    def solve(self, load: Array, transposed: Any = None) -> Array:
        values, starts = load.take(self._order), self._tree[0]
        if self._halves:
            # Both halves add to the root's unknowns, so the second has a vector of its own.
            second, (middle, root) = np.zeros(len(values)), starts[list(self._halves[1])]
            second[middle:root], values[middle:root] = values[middle:root], 0
            for_each(_forwards, [(*self._halves[0], values), (*self._halves[1], second)], *self._tree)
            values[middle:] += second[middle:]
        _forwards(*self._root, values, *self._tree)
        _backwards(*self._root, values, *self._tree)
        if self._halves:
            for_each(_backwards, self._halves, values, *self._tree)
        found = np.empty(len(values))
        found[self._order] = values
        return found


@kernel
def _reach(rows: Array, columns: Array, order: Array, steps: Array, starts: Array, spans: Array) -> tuple[Array, Array]:
    """For each front, the steps of all its unknowns in increasing order, and where each front's list starts."""
    reach, ends = np.empty(8 * len(order), np.uint32), np.zeros(len(starts), np.int64)
    seen_by, found = np.full(len(order), -1), np.empty(len(order), np.uint32)
    for front in range(len(spans)):
        count, first, last = 0, starts[front], starts[front + 1]
        for step in range(first, last):
            found[count], seen_by[step], count = step, front, count + 1
        for step in range(first, last):
            for place in range(rows[order[step]], rows[order[step] + 1]):
                other = steps[columns[place]]
                if other >= last and seen_by[other] != front:
                    found[count], seen_by[other], count = other, front, count + 1
        for child in (front - 1, front - 1 - spans[front - 1]):
            for place in range(ends[child], ends[child + 1]) if spans[front] > 1 else range(ends[0], ends[0]):
                if reach[place] >= last and seen_by[reach[place]] != front:
                    found[count], seen_by[reach[place]], count = reach[place], front, count + 1
        found[last - first : count].sort()
        ends[front + 1] = ends[front] + count
        if ends[front + 1] > len(reach):
            reach = np.concatenate((reach, reach))
        for n in range(count):
            reach[ends[front] + n] = found[n]
    return ends, reach[: ends[-1]]


@kernel
def _eliminate(
    first: int, last: int, rows: Array, columns: Array, entries: Array, order: Array, steps: Array, spans: Array,
    starts: Array, reach_starts: Array, reach: Array, offsets: Array, factor: Array, stack: Array, top: int,
    room: Array,
) -> bool:  # fmt: skip
    """Only the upper triangle of each dense matrix is used. False where a pivot is not positive."""
    places = np.empty(len(order), np.uint32)
    for front in range(first, last):
        own, pivots = reach[reach_starts[front] : reach_starts[front + 1]], starts[front + 1] - starts[front]
        width = len(own)
        dense = room[: width * width].reshape(width, width)
        dense[:] = 0
        for n in range(width):
            places[own[n]] = n
        for n in range(pivots):
            for place in range(rows[order[own[n]]], rows[order[own[n]] + 1]):
                if steps[columns[place]] >= own[n]:
                    dense[n, places[steps[columns[place]]]] += entries[place]
        for child in (front - 1, front - 1 - spans[front - 1]):
            if spans[front] > 1:
                theirs = places[
                    reach[reach_starts[child] + starts[child + 1] - starts[child] : reach_starts[child + 1]]
                ]
                top -= len(theirs) ** 2
                for i in range(len(theirs)):
                    source, target, later = stack[top + i * len(theirs) + i :], dense[theirs[i]], theirs[i:]
                    for j in range(len(later)):
                        target[later[j]] += source[j]

        # Panels of rows, the last of which is all that remains. Each is brought up to date with the rows above it.
        begin = 0
        while begin < width:
            end = min(begin + _PANEL, pivots) if begin < pivots else min(begin + 8 * _PANEL, width)
            done = min(begin, pivots) if begin * (end - begin) * (width - begin) > _WORTH_BLAS else 0
            if done:
                above = np.ascontiguousarray(dense[:done, begin:])
                update = np.ascontiguousarray(above[:, : end - begin]).T @ above
            for i in range(begin, end):
                row = dense[i, i:]
                if done:
                    source = update[i - begin, i - begin :]
                    for j in range(len(row)):
                        row[j] -= source[j]
                for k in range(done, min(i, pivots)):
                    source, by = dense[k, i:], dense[k, i]
                    for j in range(len(row)):
                        row[j] -= by * source[j]
                if i < pivots and not row[0] > 0:
                    return False
                if i < pivots:
                    target, by = factor[offsets[front] + i * width - i * (i - 1) // 2 :], 1 / np.sqrt(row[0])
                else:
                    target, by = stack[top + (i - pivots) * (width - pivots + 1) :], 1.0
                for j in range(len(row)):
                    target[j] = row[j] = by * row[j]
            begin = end
        top += (width - pivots) ** 2
    return True


@kernel
def _forwards(
    first: int,
    last: int,
    values: Array,
    starts: Array,
    reach_starts: Array,
    reach: Array,
    offsets: Array,
    factor: Array,
) -> None:
    local, one = np.empty(np.diff(reach_starts[first : last + 1]).max()), np.uint64(1)
    for front in range(first, last):
        start, place = np.uint64(reach_starts[front]), np.uint64(offsets[front])
        width = np.uint64(reach_starts[front + 1]) - start
        for n in range(width):
            local[n] = values[reach[start + n]]
        for i in range(np.uint64(starts[front + 1] - starts[front])):
            local[i] = value = local[i] / factor[place]
            for j in range(one, width - i):
                local[i + j] -= value * factor[place + j]
            place += width - i
        for n in range(width):
            values[reach[start + n]] = local[n]


@kernel
def _backwards(
    first: int,
    last: int,
    values: Array,
    starts: Array,
    reach_starts: Array,
    reach: Array,
    offsets: Array,
    factor: Array,
) -> None:
    local, one = np.empty(np.diff(reach_starts[first : last + 1]).max()), np.uint64(1)
    for front in range(last - 1, first - 1, -1):
        start, place = np.uint64(reach_starts[front]), np.uint64(offsets[front + 1])
        width = np.uint64(reach_starts[front + 1]) - start
        for n in range(width):
            local[n] = values[reach[start + n]]
        for step in range(starts[front + 1] - starts[front] - 1, -1, -1):
            i, total = np.uint64(step), 0.0
            place -= width - i
            for j in range(one, width - i):
                total += local[i + j] * factor[place + j]
            values[reach[start + i]] = local[i] = (local[i] - total) / factor[place]
