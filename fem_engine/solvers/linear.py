"""Solving a linear system by the method that suits it, and checking the answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import log

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, bicgstab, cg

from fem_engine.arrays import Array
from fem_engine.errors import SolveError
from fem_engine.limits import fits_in_memory
from fem_engine.progress import report
from fem_engine.solvers.direct import Factors, SingularMatrix
from fem_engine.solvers.multigrid import Multigrid, banded_order, permuted

DEFAULT_TOLERANCE = 1e-10

_LARGEST_DIRECT = {1: np.inf, 2: 30_000, 3: 6_000}
_MOST_ITERATIONS = 300
_SINGULAR, _DOUBTFUL = 1e15, 1e12
_ROUNDING = 32 * np.finfo(float).eps


@dataclass(frozen=True)
class Settings:
    solver: str = "auto"
    tolerance: float = DEFAULT_TOLERANCE
    dim: int = 2
    symmetric: bool = False
    from_linear: Callable[[], csr_array] | None = None
    """Makes the matrix [unknown, vertex] of the linear functions, for an element of higher degree."""
    flow: Callable[[Array], float] | None = None
    """The norm of the sources and reactions for a trial solution. Fixed values can make the load far larger."""


@dataclass(frozen=True)
class Answer:
    values: Array
    solver: str
    residual: float
    """|b - A x| / |b|"""
    iterations: int = 0
    notes: tuple[str, ...] = ()


def solve_linear(matrix: csr_array, load: Array, settings: Settings) -> Answer:
    if not len(load):
        return Answer(load, "direct", 0.0)
    if not (np.isfinite(matrix.data).all() and np.isfinite(load).all()):
        raise SolveError("The equations hold numbers too large to compute with. Scale the coefficients or the mesh.")
    # Solved at unit size, so that no norm overflows or underflows.
    size = np.abs(load).max() or 1.0
    if flow := settings.flow:
        settings = replace(settings, flow=lambda values: flow(values * size) / size)
    answer = _solve(matrix, load / size, settings)
    with np.errstate(over="ignore"):
        values = answer.values * size
    if not np.isfinite(values).all():
        raise SolveError("The solution is too large to compute with. Scale the coefficients or the mesh.")
    return replace(answer, values=values)


def suits_direct(unknowns: int, dim: int) -> bool:
    return unknowns <= _LARGEST_DIRECT[dim]


def _solve(matrix: csr_array, load: Array, settings: Settings) -> Answer:
    if settings.solver == "direct" or (settings.solver == "auto" and suits_direct(len(load), settings.dim)):
        return _direct(matrix, load, settings)
    if answer := _multigrid(matrix, load, settings):
        return answer
    answer = _direct(matrix, load, settings)
    note = (
        "Multigrid did not converge, as happens with waves, strong convection or a jump inside cells, "
        "so the direct solver was used."
    )
    return replace(answer, notes=(note, *answer.notes))


def _direct(matrix: csr_array, load: Array, settings: Settings) -> Answer:
    # The fill of the factors, fitted to grids.
    fill = {1: 1.0, 2: len(load) ** 0.2, 3: len(load) ** 0.5 / 4}[settings.dim]
    if not fits_in_memory(12 * matrix.nnz * fill):
        raise SolveError(
            f"The {len(load):,} equations need the direct solver, whose factors would not fit in memory. "
            "Use a coarser mesh, or the multigrid solver if the problem is one of diffusion."
        )
    report("Factorising")
    factors = Factors(matrix)
    condition = factors.condition()
    if condition > _SINGULAR:
        raise SingularMatrix
    check, values = _Check(matrix, load, settings.tolerance), factors.solve(load)
    for _ in range(4):
        values += factors.solve(load - matrix @ values)
        if check.excess(values) <= 1:
            note = (
                f"The matrix is ill conditioned (about {condition:.0e}), so rounding may spoil the last "
                f"{round(log(condition, 10))} of the 16 digits. Check that the level of u is firmly fixed."
            )
            return Answer(values, "direct", check.residual(values), notes=(note,) * (condition > _DOUBTFUL))
    raise SolveError(
        f"The residual stays at {check.residual(values):.1e}, above the tolerance of {settings.tolerance:g}. "
        "Check the coefficients, or raise method.tolerance."
    )


def _multigrid(matrix: csr_array, load: Array, settings: Settings) -> Answer | None:
    """None where it does not converge."""
    if (matrix.diagonal() <= 0).any():
        return None
    report("Preparing multigrid")
    order = banded_order(matrix)
    matrix, load = permuted(matrix, order), load[order]
    matrix.eliminate_zeros()
    from_linear = settings.from_linear()[order] if settings.from_linear else None
    if from_linear is not None:
        # The vertices in the order in which the rows first meet them.
        from_linear = from_linear[:, np.argsort(from_linear.tocsc().argmax(axis=0).ravel())]

    check, values, iterations = _Check(matrix, load, settings.tolerance), np.zeros(len(load)), 0
    restored, flow = np.argsort(order), settings.flow or (lambda _: np.inf)

    def count(_: Array) -> None:
        nonlocal iterations
        iterations += 1
        report("Solving", 1 - 0.9**iterations)

    with np.errstate(all="ignore"):
        try:
            cycle = LinearOperator(matrix.shape, Multigrid(matrix, from_linear), dtype=float)
        except (ValueError, np.linalg.LinAlgError):
            return None
        # A Krylov method's own residual drifts from the true one, so it is restarted until the true one is small.
        while (excess := check.excess(values, flow(values[restored]))) > 1 and iterations < _MOST_ITERATIONS:
            before, residual = iterations, load - matrix @ values
            size = np.linalg.norm(residual)
            values += (
                size
                * (cg if settings.symmetric else bicgstab)(
                    matrix,
                    residual / size,
                    rtol=np.clip(0.5 / excess, 1e-12, 0.1),
                    maxiter=_MOST_ITERATIONS // 3,
                    M=cycle,
                    callback=count,
                )[0]
            )
            iterations = max(iterations, before + 1)
            if not check.residual(values) < 0.5:
                return None
    if not excess <= 1:
        return None
    # The shift that makes the residuals add up to zero, so that fluxes balance to rounding and not to the tolerance.
    if settings.symmetric and (stiffness := matrix.sum()) > 1e-8 * matrix.data.max():
        values += (load - matrix @ values).sum() / stiffness
    return Answer(values[restored], "multigrid", check.residual(values), iterations)


class _Check:
    """The residual against the tolerance, as it is and with each row at the same scale.

    The second keeps a stiff region from hiding the error in a soft one. Both allow for the rounding of A x.
    """

    def __init__(self, matrix: csr_array, load: Array, tolerance: float) -> None:
        self._matrix, self._load, self._tolerance = matrix, load, tolerance
        self._magnitudes = csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), shape=matrix.shape)
        self._row_scale = 1 / (self._magnitudes @ np.ones(len(load)))
        self._row_scale /= self._row_scale.max()

    def residual(self, values: Array) -> float:
        return float(np.linalg.norm(self._load - self._matrix @ values) / (np.linalg.norm(self._load) or 1))

    def excess(self, values: Array, flow: float = np.inf) -> float:
        """How many times too large the residual is."""
        residual, rounding = self._load - self._matrix @ values, _ROUNDING * (self._magnitudes @ np.abs(values))
        if not residual.any():
            return 0.0
        norm = np.linalg.norm
        tolerance = self._tolerance * min(flow / norm(self._load), 1)
        excesses = [
            norm(scale * residual) / (tolerance * norm(scale * self._load) + norm(scale * rounding))
            for scale in (1.0, self._row_scale)
        ]
        return float(np.max(excesses))
