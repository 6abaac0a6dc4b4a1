"""The ways to store a sparse matrix, and what each costs."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array

_VALUE_BYTES, _INDEX_BYTES = 8, 4
_DIAGONALS_LISTED = 24


class Layout(NamedTuple):
    name: str
    size: int
    """In bytes, with 8 for a value and 4 for an index."""
    arrays: dict[str, tuple[Array, int]]
    """The start of each array, and its whole length."""


def layouts(matrix: csr_array, most: int = 60) -> list[Layout]:
    size, entries = matrix.shape[0], matrix.nnz
    rows = np.repeat(np.arange(size, dtype=np.int32), np.diff(matrix.indptr))
    offsets = np.flatnonzero(np.bincount(matrix.indices - rows + size)) - size

    def starts(**arrays: Array) -> dict[str, tuple[Array, int]]:
        return {name.replace("_", " "): (array[:most].copy(), len(array)) for name, array in arrays.items()}

    nearest = np.sort(offsets[np.argsort(np.abs(offsets), kind="stable")[:_DIAGONALS_LISTED]])
    diagonals = {f"diagonal {offset}": matrix.diagonal(offset) for offset in nearest}
    each = _VALUE_BYTES + _INDEX_BYTES
    return [
        Layout("COO", entries * (each + _INDEX_BYTES), starts(rows=rows, columns=matrix.indices, values=matrix.data)),
        Layout(
            "CSR",
            entries * each + (size + 1) * _INDEX_BYTES,
            starts(row_pointers=matrix.indptr, columns=matrix.indices, values=matrix.data),
        ),
        # Each diagonal is padded to the full length.
        Layout("Diagonals", len(offsets) * (size * _VALUE_BYTES + _INDEX_BYTES), starts(offsets=offsets, **diagonals)),
        Layout("Dense", size * size * _VALUE_BYTES, {}),
    ]
