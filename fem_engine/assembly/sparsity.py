"""The compiled loops that lay out a CSR matrix and add element matrices into it."""

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array, kernel
from fem_engine.assembly.space import Space
from fem_engine.limits import check_matrix_size


def empty_matrix(space: Space) -> csr_array:
    """A stored zero for each pair of unknowns that share a cell."""
    blocks = [space.unknowns(block) for block in space.mesh.blocks]
    unknowns = np.concatenate([block.ravel() for block in blocks])
    widths = np.repeat([block.shape[1] for block in blocks], [len(block) for block in blocks])
    cell_starts = np.concatenate([[0], np.cumsum(widths)])
    row_starts, row_cells = _cells_by_unknown(unknowns, cell_starts, space.size)

    starts = np.zeros(space.size + 1, dtype=np.int64)
    _gather_columns(unknowns, cell_starts, row_starts, row_cells, starts, np.empty(0, dtype=np.int32))
    check_matrix_size(int(starts[-1]))
    columns = np.empty(starts[-1], dtype=np.int32)
    _gather_columns(unknowns, cell_starts, row_starts, row_cells, starts, columns)
    return csr_array((np.zeros(len(columns)), columns, starts.astype(np.int32)), shape=(space.size, space.size))


def add_to(matrix: csr_array, unknowns: Array, matrices: Array) -> None:
    _scatter(matrix.indptr, matrix.indices, matrix.data, np.ascontiguousarray(unknowns), matrices)


@kernel
def _cells_by_unknown(unknowns: Array, cell_starts: Array, size: int) -> tuple[Array, Array]:
    counts = np.zeros(size + 2, dtype=np.int64)
    for unknown in unknowns:
        counts[unknown + 2] += 1
    starts = np.cumsum(counts)
    cells = np.empty(len(unknowns), dtype=np.int32)
    for cell in range(len(cell_starts) - 1):
        for place in range(cell_starts[cell], cell_starts[cell + 1]):
            cells[starts[unknowns[place] + 1]] = cell
            starts[unknowns[place] + 1] += 1
    return starts[:-1], cells


@kernel
def _gather_columns(
    unknowns: Array, cell_starts: Array, row_starts: Array, row_cells: Array, starts: Array, columns: Array
) -> None:
    """With no `columns`, count each row's into `starts`. Otherwise fill them in.

    The pattern is symmetric, so entering each row in the rows of its neighbours leaves every row sorted.
    """
    size = len(starts) - 1
    seen_by = np.full(size, -1, dtype=np.int32)
    ends = starts[:-1].copy()
    for row in range(size):
        count = 0
        for index in range(row_starts[row], row_starts[row + 1]):
            for place in range(cell_starts[row_cells[index]], cell_starts[row_cells[index] + 1]):
                neighbour = unknowns[place]
                if seen_by[neighbour] != row:
                    seen_by[neighbour] = row
                    count += 1
                    if len(columns):
                        columns[ends[neighbour]] = row
                        ends[neighbour] += 1
        starts[row + 1] = starts[row] + count


@kernel
def _scatter(starts: Array, columns: Array, data: Array, unknowns: Array, matrices: Array) -> None:
    for cell in range(unknowns.shape[0]):
        for i in range(unknowns.shape[1]):
            row = unknowns[cell, i]
            for j in range(unknowns.shape[1]):
                place, length = starts[row], starts[row + 1] - starts[row]
                while length > 1:
                    half = length >> 1
                    place += half * (columns[place + half] <= unknowns[cell, j])
                    length -= half
                data[place] += matrices[cell, i, j]
