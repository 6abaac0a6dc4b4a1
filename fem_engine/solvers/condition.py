"""How much a matrix can magnify an error."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fem_engine.arrays import Array
from fem_engine.errors import SolveError
from fem_engine.solvers.direct import Factors
from fem_engine.solvers.linear import Settings, Solver, suits_direct
from fem_engine.sparse import times

_LARGEST_DENSE = 600


def condition_number(matrix: csr_array, settings: Settings) -> float:
    """The largest singular value over the least: exact for a small matrix, and an estimate from below otherwise."""
    size = matrix.shape[0]
    if np.abs(matrix.sum(axis=1)).max() <= 1e-13 * np.abs(matrix.data).max():
        return np.inf
    if size <= _LARGEST_DENSE:
        values = np.linalg.svd(matrix.toarray(), compute_uv=False)
        return float(values[0] / values[-1]) if values[-1] > 1e-15 * values[0] else np.inf
    pair, noise = [matrix, csr_array(matrix.T)], np.random.default_rng(0).standard_normal(size)
    inverses: Sequence[Callable[[Array], Array]]
    try:
        if suits_direct(size, settings):
            inverses = [Factors(side).solve for side in pair] * 10
        else:
            # Multigrid needs neighbours to be close in the order, which changes no singular value.
            order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
            sides = [side[order][:, order] for side in pair[: 2 - settings.symmetric]]
            inverses = [partial(_iterated, Solver(side, settings)) for side in sides] * (4 // len(sides))
        return _growth([partial(times, side) for side in pair] * 20, noise) * _growth(inverses, 1 + noise)
    except SolveError:
        return np.inf


def _iterated(solver: Solver, load: Array) -> Array:
    return solver.solve(load).values


def _growth(steps: Sequence[Callable[[Array], Array]], vector: Array) -> float:
    """The power method."""
    for step in steps:
        vector = step(vector / np.linalg.norm(vector))
    return float(np.linalg.norm(vector))
