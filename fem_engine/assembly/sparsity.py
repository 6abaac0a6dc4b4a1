"""The compiled loops that lay out a CSR matrix and add element matrices into it."""

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array, kernel, unsigned
from fem_engine.assembly.space import Space
from fem_engine.limits import check_matrix_size
from fem_engine.sparse import parts_of
from fem_engine.threads import for_each, ranges


def empty_matrix(space: Space) -> csr_array:
    """A stored zero for each pair of unknowns that share a cell of this rank."""
    blocks, count = space.dofs_of(space.own(space.all_cells).cells), space.components
    width = max(dofs.shape[1] for dofs in blocks)
    # A narrower cell repeats its last degree of freedom.
    padded = [np.pad(dofs, [(0, 0), (0, width - dofs.shape[1])], "edge") for dofs in blocks if blocks[1:]]
    dofs, lengths = unsigned(np.vstack(padded) if padded else blocks[0]), np.empty(space.dof_count, dtype=np.uint32)
    shares = ranges(space.dof_count, dofs.size * width)
    neighbours = for_each(_neighbours, shares, dofs, lengths)

    starts = np.zeros(space.size + 1, dtype=np.int64)
    np.cumsum(np.repeat(count * lengths, count), out=starts[1:])
    check_matrix_size(int(starts[-1]))
    columns, starts = np.empty(starts[-1], dtype=np.int32), starts.astype(np.int32)

    def fill(first: int, last: int) -> None:
        ends = unsigned(starts[:-1:count].copy())
        for (start, stop), own in zip(shares, neighbours, strict=True):
            _enter_columns(first, last, start, own, lengths[start:stop], count, ends, columns)
        if count > 1:
            _repeat_rows(first, last, count, starts, columns)

    for_each(fill, shares)
    return csr_array((np.zeros(len(columns)), columns, starts), shape=(space.size, space.size))


class Scatter:
    """Adds element matrices into a matrix."""

    def __init__(self, matrix: csr_array, dof_count: int) -> None:
        self._matrix, self._scratch = parts_of(matrix), np.zeros((2, dof_count), dtype=np.uint32)

    def add(self, dofs: Array, blocks: Array) -> None:
        """`blocks` is [test component, trial component, cell, test function, trial function]."""
        _scatter(*self._matrix, unsigned(dofs), blocks.reshape(len(blocks), len(blocks), -1), *self._scratch)


def _neighbours(first: int, last: int, dofs: Array, lengths: Array) -> Array:
    """Those of each of some degrees of freedom in turn, in any order."""
    # The arrays are made here because NumPy asks for large pages, which are five times as quick to touch.
    starts = np.zeros(last - first + 2, dtype=np.uint32)
    _count_cells(first, last, dofs, starts)
    cells, found = np.empty(starts[-1], dtype=np.uint32), np.empty(int(starts[-1]) * dofs.shape[1] + 1, dtype=np.uint32)
    return found[
        : _find_neighbours(first, last, dofs, starts, cells, np.zeros(len(lengths), np.uint32), lengths, found)
    ]


@kernel
def _count_cells(first: int, last: int, dofs: Array, starts: Array) -> None:
    for dof in dofs.ravel():
        if first <= dof < last:
            starts[np.uint64(dof - first + 2)] += 1
    for row in range(1, len(starts)):
        starts[row] += starts[row - 1]


@kernel
def _find_neighbours(
    first: int, last: int, dofs: Array, starts: Array, cells: Array, seen_by: Array, lengths: Array, found: Array
) -> int:
    for cell in range(len(dofs)):
        for function in range(dofs.shape[1]):
            if first <= dofs[cell, function] < last:
                row = np.uint64(dofs[cell, function] - first + 1)
                cells[starts[row]] = cell
                starts[row] += 1
    end = np.uint64(0)
    for own in range(last - first):
        begin, mark = end, np.uint32(own + 1)
        for index in range(starts[own], starts[own + 1]):
            cell = cells[index]
            for function in range(dofs.shape[1]):
                # It is written in any case and kept only if new, because a branch here cannot be foreseen.
                found[end] = neighbour = dofs[cell, function]
                end += np.uint64(seen_by[neighbour] != mark)
                seen_by[neighbour] = mark
        lengths[first + own] = end - begin
    return int(end)


@kernel
def _enter_columns(
    first: int, last: int, start: int, neighbours: Array, lengths: Array, count: int, ends: Array, columns: Array
) -> None:
    """The pattern is symmetric, so entering each row in the rows of its neighbours leaves every row sorted."""
    place = np.uint64(0)
    for row in range(len(lengths)):
        for _ in range(lengths[row]):
            neighbour, place = neighbours[place], place + np.uint64(1)
            if first <= neighbour < last:
                columns[ends[neighbour]] = (start + row) * count
                ends[neighbour] += count


@kernel
def _repeat_rows(first: int, last: int, count: int, starts: Array, columns: Array) -> None:
    """From the first component's column in the first component's row to all the others."""
    for row in range(first * count, last * count, count):
        for place in range(0, starts[row + 1] - starts[row], count):
            column = columns[starts[row] + place]
            for test in range(count):
                for trial in range(count):
                    columns[starts[row + test] + place + trial] = column + trial


@kernel
def _scatter(starts: Array, columns: Array, entries: Array, dofs: Array, blocks: Array, last: Array, at: Array) -> None:
    """Row by row, so that a table gives each column's place and nothing is searched for."""
    count, width, one = np.uint64(len(blocks)), np.uint64(dofs.shape[1]), np.uint64(1)
    # For each degree of freedom, a chain through the rows of the element matrices that belong to it, counted from 1.
    flat, before = dofs.ravel(), np.empty(dofs.size + 1, np.uint32)
    for link in range(len(flat)):
        before[link + 1], last[flat[link]] = last[flat[link]], link + 1
    for dof in flat:
        own, last[dof] = last[dof], 0
        if not own:
            continue
        start, length = starts[dof * count], starts[dof * count + one] - starts[dof * count]
        for place in range(np.uint32(start), np.uint32(start + length), count):
            at[columns[place] if count == one else columns[place] // count] = place
        while own:
            source, cell = (own - one) * width, np.uint32(own - one) // np.uint32(width)
            if count == one:
                for j in range(width):
                    entries[at[dofs[cell, j]]] += blocks[0, 0, source + j]
            else:
                for test in range(count):
                    for trial in range(count):
                        for j in range(width):
                            entries[at[dofs[cell, j]] + test * length + trial] += blocks[test, trial, source + j]
            own = before[own]
