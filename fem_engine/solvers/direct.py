"""Sparse factors, with an estimate of how far they can be trusted."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from fem_engine.arrays import Array
from fem_engine.errors import SolveError


class SingularMatrix(SolveError):
    def __init__(self, rows: Array | None = None) -> None:
        super().__init__("The matrix is singular.")
        self.rows = np.empty(0, dtype=int) if rows is None else rows
        """Unknowns that nothing determines, where those are known."""


def _lu(matrix: csr_array) -> Any:
    try:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})
    except RuntimeError:
        raise SingularMatrix from None


class Factors:
    """The factors of a matrix whose rows and columns are first scaled to one size."""

    def __init__(self, matrix: csr_array, method: Callable[[csr_array], Any] = _lu) -> None:
        """What `method` returns has `solve(load, transposed)`, as SuperLU's factors do."""
        magnitudes, lengths = np.abs(matrix.data), np.diff(matrix.indptr)
        sizes = np.maximum.reduceat(np.append(magnitudes, 0), matrix.indptr[:-1]) * (lengths > 0)
        if not sizes.all():
            raise SingularMatrix(np.flatnonzero(sizes == 0))
        self._scale = 1 / np.sqrt(sizes)
        entries = matrix.data * np.repeat(self._scale, lengths) * self._scale.take(matrix.indices)
        scaled = csr_array((entries, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)
        scaled.eliminate_zeros()
        self._norm, self._factors = np.add.reduceat(np.abs(scaled.data), scaled.indptr[:-1]).max(), method(scaled)

    def solve(self, load: Array) -> Array:
        return self._scale * self._factors.solve(self._scale * load)

    def condition(self) -> float:
        """An estimate for the scaled matrix, by inverse iteration."""
        vector, growth = np.random.default_rng(0).standard_normal(len(self._scale)), 1.0
        with np.errstate(all="ignore"):
            for transposed in "NTN":
                vector = self._factors.solve(vector / np.linalg.norm(vector), transposed)
                growth = float(np.linalg.norm(vector))
        return float(np.nan_to_num(growth * self._norm, nan=np.inf, posinf=np.inf))
