"""Algebraic multigrid as a preconditioner."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fem_engine.arrays import Array

_COARSEST = 300
# Only negative entries count as strong: distorted and tensor-product cells have positive ones.
_STRENGTH = ("classical", {"theta": 0.25, "norm": "min"})


def banded_order(matrix: csr_array) -> Array:
    """An order that keeps neighbours close in memory, which speeds up every sweep and improves the coarsening."""
    return reverse_cuthill_mckee(matrix, symmetric_mode=True)


def permuted(matrix: csr_array, order: Array) -> csr_array:
    rows = matrix[order]
    places = np.empty(len(order), dtype=np.int32)
    places[order] = np.arange(len(order))
    return csr_array((rows.data, places[rows.indices], rows.indptr), shape=matrix.shape)


class Multigrid:
    """A V-cycle. A high-order matrix is first reduced to its linear part, on which classical coarsening works well."""

    def __init__(self, matrix: csr_array, from_linear: csr_array | None, motions: Array | None = None) -> None:
        """The rigid `motions` [linear unknown, motion] of an elastic body call for aggregation instead."""
        import pyamg

        self._levels: list[tuple[csr_array, ...]] = []
        if from_linear is not None and from_linear.shape[1]:
            restriction = csr_array(from_linear.T)
            self._levels.append((matrix, from_linear, restriction))
            matrix = restriction @ matrix @ from_linear
        if motions is None:
            hierarchy = pyamg.ruge_stuben_solver(matrix, strength=_STRENGTH, max_coarse=_COARSEST)
        else:
            size = {3: 2, 6: 3}[motions.shape[1]]
            whole = csr_array(matrix + diags_array((matrix.diagonal() == 0) * matrix.diagonal().mean()))
            blocks = whole.tobsr(blocksize=(size, size))
            hierarchy = pyamg.smoothed_aggregation_solver(blocks, motions, max_coarse=_COARSEST // 3)
        self._levels += [tuple(map(csr_array, (level.A, level.P, level.R))) for level in hierarchy.levels[:-1]]
        self._coarsest = csr_array(hierarchy.levels[-1].A)
        # Coarsening stops early on a matrix that is nearly diagonal, which sweeps alone solve.
        small = self._coarsest.shape[0] <= 4 * _COARSEST
        self._inverse = _pseudo_inverse(self._coarsest.toarray()) if small else None

    def __call__(self, load: Array, level: int = 0) -> Array:
        from pyamg.relaxation.relaxation import gauss_seidel

        solution = np.zeros(len(load))
        if level == len(self._levels):
            if self._inverse is not None:
                return self._inverse @ load
            gauss_seidel(self._coarsest, solution, load, sweep="symmetric")
            return solution
        matrix, prolongation, restriction = self._levels[level]
        gauss_seidel(matrix, solution, load, sweep="forward")
        solution += prolongation @ self(restriction @ (load - matrix @ solution), level + 1)
        gauss_seidel(matrix, solution, load, sweep="backward")
        return solution


def _pseudo_inverse(matrix: Array) -> Array:
    """Scaled first, so that a penalty or a jump in a coefficient does not pass for a loss of rank."""
    scale = 1 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), np.finfo(float).tiny))
    return scale[:, None] * np.linalg.pinv(scale[:, None] * matrix * scale) * scale
