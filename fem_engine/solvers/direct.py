"""Sparse LU factors, with an estimate of how far they can be trusted."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from fem_engine.arrays import Array
from fem_engine.errors import SolveError


class SingularMatrix(SolveError):
    def __init__(self, rows: Array | None = None) -> None:
        super().__init__("The matrix is singular.")
        self.rows = np.empty(0, dtype=int) if rows is None else rows
        """Unknowns that nothing determines, where those are known."""


class Factors:
    """The factors of a matrix whose rows and columns are first scaled to one size."""

    def __init__(self, matrix: csr_array) -> None:
        sizes = abs(matrix).max(axis=1).toarray().ravel()
        if not sizes.all():
            raise SingularMatrix(np.flatnonzero(sizes == 0))
        self._scale = 1 / np.sqrt(sizes)
        scaled = (diags_array(self._scale) @ matrix @ diags_array(self._scale)).tocsc()
        self._norm = abs(scaled).sum(axis=0).max()
        try:
            self._factors = splu(
                scaled, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
            )
        except RuntimeError:
            raise SingularMatrix from None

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
