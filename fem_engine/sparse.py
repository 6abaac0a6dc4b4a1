"""Operations on large CSR matrices, on all the cores."""

import numpy as np
from scipy.sparse import csr_array, vstack

from fem_engine.arrays import Array, kernel, unsigned
from fem_engine.threads import for_each, ranges

# SciPy does as well with fewer entries, and has no kernel to load.
_LARGE = 200_000


def parts_of(matrix: csr_array) -> tuple[Array, Array, Array]:
    """For a kernel: where each row starts, the columns, and the entries."""
    return unsigned(matrix.indptr), unsigned(matrix.indices), matrix.data


def row_ranges(matrix: csr_array) -> list[tuple[int, int]]:
    return ranges(matrix.shape[0], matrix.nnz)


def times(matrix: csr_array, vector: Array) -> Array:
    if matrix.nnz < _LARGE:
        return matrix @ vector
    found = np.empty(matrix.shape[0])
    for_each(_multiply, row_ranges(matrix), *parts_of(matrix), np.ascontiguousarray(vector, dtype=float), found)
    return found


def product(left: csr_array, *others: csr_array) -> csr_array:
    def rows(first: int, last: int) -> csr_array:
        found = left[first:last]
        for other in others:
            found = found @ other
        return found

    return csr_array(vstack(for_each(rows, ranges(left.shape[0], sum(m.nnz for m in others))), format="csr"))


def submatrix(matrix: csr_array, rows: Array, columns: Array) -> csr_array:
    """`rows` and `columns` are in increasing order."""
    if matrix.nnz < _LARGE:
        return csr_array(matrix[rows][:, columns])
    places = np.full(matrix.shape[1], -1, dtype=np.int32)
    places[columns] = np.arange(len(columns), dtype=np.int32)
    shares, starts = ranges(len(rows), matrix.nnz), np.zeros(len(rows) + 1, dtype=np.int32)
    given = (*parts_of(matrix), unsigned(rows), places, starts)
    for_each(_copy_rows, shares, *given, np.empty(0, dtype=np.int32), np.empty(0))
    np.cumsum(starts, out=starts)
    kept, entries = np.empty(starts[-1], dtype=np.int32), np.empty(starts[-1])
    for_each(_copy_rows, shares, *given, kept, entries)
    return csr_array((entries, kept, starts), shape=(len(rows), len(columns)))


@kernel
def _multiply(first: int, last: int, starts: Array, columns: Array, entries: Array, vector: Array, out: Array) -> None:
    for row in range(first, last):
        total = 0.0
        for place in range(starts[row], starts[row + 1]):
            total += entries[place] * vector[columns[place]]
        out[row] = total


@kernel
def _copy_rows(
    first: int, last: int, starts: Array, columns: Array, entries: Array, rows: Array, places: Array,
    new_starts: Array, new_columns: Array, new_entries: Array,
) -> None:  # fmt: skip
    """With no room for the entries, only count them."""
    is_counting = len(new_entries) == 0
    for row in range(first, last):
        end = 0 if is_counting else new_starts[row]
        for place in range(starts[rows[row]], starts[rows[row] + 1]):
            if places[columns[place]] >= 0:
                if not is_counting:
                    new_columns[end], new_entries[end] = places[columns[place]], entries[place]
                end += 1
        if is_counting:
            new_starts[row + 1] = end
