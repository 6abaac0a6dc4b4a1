"""Solving a linear system by the method that suits it, and checking the answer."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import log

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, bicgstab, cg

from fem_engine.arrays import Array
from fem_engine.errors import SolveError
from fem_engine.limits import fits_in_memory
from fem_engine.progress import report
from fem_engine.solvers.cholesky import Cholesky, NotDefinite
from fem_engine.solvers.direct import Factors, SingularMatrix
from fem_engine.solvers.multigrid import Multigrid
from fem_engine.solvers.residual import Check, relative
from fem_engine.sparse import times

DEFAULT_TOLERANCE = 1e-10

Flow = Callable[[Array], float]
"""The norm of the sources and reactions for a trial solution. Fixed values can make the load far larger."""

_LARGEST_DIRECT = {1: np.inf, 2: 30_000, 3: 6_000}
_LARGEST_REPEATED = {1: np.inf, 2: 400_000, 3: 25_000}
_LARGEST_REPEATED_SYMMETRIC = {1: np.inf, 2: 2_000_000, 3: 120_000}
_MOST_ITERATIONS = 300
_SINGULAR, _DOUBTFUL = 1e15, 1e12
_SMALLEST_CHOLESKY, _CHECKED_EVERY = 10_000, 10


@dataclass(frozen=True)
class Settings:
    solver: str = "auto"
    tolerance: float = DEFAULT_TOLERANCE
    dim: int = 2
    symmetric: bool = False
    coarse: Callable[[], tuple[csr_array | None, Array | None]] | None = None
    """Makes the matrix [unknown, linear unknown] of the linear functions, and an elastic body's rigid motions."""
    is_repeated: bool = False
    """There will be many loads, so larger factors pay."""
    positions: Callable[[], Array] | None = None
    """Makes [unknown, axis], by which Cholesky's method orders them."""


@dataclass(frozen=True)
class Answer:
    values: Array
    solver: str
    residual: float
    """|b - A x| / |b|"""
    iterations: int = 0
    notes: tuple[str, ...] = ()


def check_finite(numbers: Array) -> None:
    if not np.isfinite(numbers).all():
        raise SolveError("The equations hold numbers too large to compute with. Scale the coefficients or the mesh.")


def suits_direct(unknowns: int, settings: Settings) -> bool:
    repeated = _LARGEST_REPEATED_SYMMETRIC if settings.symmetric else _LARGEST_REPEATED
    return unknowns <= (repeated if settings.is_repeated else _LARGEST_DIRECT)[settings.dim]


class Solver:
    """The factors or the multigrid hierarchy are made for the first load, and kept for the others."""

    def __init__(self, matrix: csr_array, settings: Settings) -> None:
        self._matrix, self._settings = matrix, settings
        self._method: _Direct | _Iterative | None = None
        self._notes: tuple[str, ...] = ()

    def solve(self, load: Array, flow: Flow | None = None) -> Answer:
        if not len(load):
            return Answer(load, "direct", 0.0)
        check_finite(load)
        if not self._method:
            check_finite(self._matrix.data)
        # Solved at unit size, so that no norm overflows or underflows.
        size = np.abs(load).max() or 1.0
        answer = self._solve(load / size, lambda values: flow(values * size) / size if flow else np.inf)
        with np.errstate(over="ignore"):
            values = answer.values * size
        if not np.isfinite(values).all():
            raise SolveError("The solution is too large to compute with. Scale the coefficients or the mesh.")
        return replace(answer, values=values, notes=self._notes + answer.notes)

    def _solve(self, load: Array, flow: Flow) -> Answer:
        matrix, settings = self._matrix, self._settings
        is_small = settings.solver == "auto" and suits_direct(len(load), settings)
        try:
            if self._method is None:
                self._method = (_Direct if is_small or settings.solver == "direct" else _Iterative)(matrix, settings)
            return self._method.solve(load, flow)
        except _Stalled:
            self._notes = (
                "Multigrid did not converge, as happens with waves, strong convection, a nearly incompressible or "
                "slender body, or a jump inside cells, so the direct solver was used.",
            )
        self._method = _Direct(matrix, settings)
        return self._method.solve(load, flow)


def factorise(matrix: csr_array, settings: Settings) -> Factors:
    report("Factorising")
    if settings.symmetric and settings.positions and settings.dim > 1 and matrix.shape[0] >= _SMALLEST_CHOLESKY:
        with suppress(NotDefinite):
            return Factors(matrix, partial(Cholesky, positions=settings.positions()))
    # The fill of LU factors, fitted to grids.
    fill = {1: 1.0, 2: matrix.shape[0] ** 0.2, 3: matrix.shape[0] ** 0.5 / 4}[settings.dim]
    if not fits_in_memory(12 * matrix.nnz * fill):
        raise SolveError(
            f"The {matrix.shape[0]:,} equations need the direct solver, whose factors would not fit in memory. "
            "Use a coarser mesh, or the multigrid solver if the problem is one of diffusion."
        )
    return Factors(matrix)


class _Direct:
    def __init__(self, matrix: csr_array, settings: Settings) -> None:
        self._matrix, self._settings, self._factors = matrix, settings, factorise(matrix, settings)
        condition = self._factors.condition()
        if condition > _SINGULAR:
            raise SingularMatrix
        self._check, self._residual, self._trusted = Check(matrix, settings.tolerance), 0.0, 0
        self._notes = (condition > _DOUBTFUL) * (
            f"The matrix is ill conditioned (about {condition:.0e}), so rounding may spoil the last "
            f"{round(log(max(condition, 1), 10))} of the 16 digits. Check that the level of u is firmly fixed.",
        )

    def solve(self, load: Array, _: Flow) -> Answer:
        values = self._factors.solve(load)
        if self._trusted:
            self._trusted -= 1
            return Answer(values, "direct", self._residual, notes=self._notes)
        for refinements in range(5):
            residual, excess = self._check(load, values)
            self._residual = relative(residual, load)
            # A single solve can afford the refinement that brings its residual down to rounding.
            if (refinements or self._settings.is_repeated) and excess <= 1:
                # Factors that meet the tolerance a hundred times over need not be checked on every load.
                self._trusted = (_CHECKED_EVERY - 1) * (not refinements and excess < 0.01 and bool(load.any()))
                return Answer(values, "direct", self._residual, notes=self._notes)
            values += self._factors.solve(residual)
        raise SolveError(
            f"The residual stays at {self._residual:.1e}, above the tolerance of "
            f"{self._settings.tolerance:g}. Check the coefficients, or raise method.tolerance."
        )


class _Stalled(Exception):
    pass


class _Iterative:
    def __init__(self, matrix: csr_array, settings: Settings) -> None:
        if (matrix.diagonal() <= 0).any():
            raise _Stalled
        report("Preparing multigrid")
        self._settings, self._matrix, self._check = settings, matrix, Check(matrix, settings.tolerance)
        try:
            with np.errstate(all="ignore"):
                cycle = Multigrid(matrix, *(settings.coarse() if settings.coarse else (None, None)))
        except (ValueError, np.linalg.LinAlgError):
            raise _Stalled from None
        self._cycle, self._product = (
            LinearOperator(matrix.shape, own, dtype=float) for own in (cycle, partial(times, matrix))
        )

    def solve(self, load: Array, flow: Flow) -> Answer:
        values, residual, iterations = np.zeros(len(load)), load, 0

        def count(_: Array) -> None:
            nonlocal iterations
            iterations += 1
            report("Solving", 1 - 0.9**iterations)

        krylov = partial(cg if self._settings.symmetric else bicgstab, self._product, M=self._cycle, callback=count)
        with np.errstate(all="ignore"):
            excess = self._check(load, values, flow(values))[1]
            # A Krylov method's own residual drifts from the true one, so it is restarted until the true one is small.
            while not excess <= 1:
                before, size, target = iterations, np.linalg.norm(residual), np.clip(0.5 / excess, 1e-12, 0.1)
                values += size * krylov(residual / size, rtol=target, maxiter=_MOST_ITERATIONS // 3)[0]
                iterations = max(iterations, before + 1)
                residual, excess = self._check(load, values, flow(values))
                if not relative(residual, load) < 0.5 or iterations >= _MOST_ITERATIONS:
                    raise _Stalled
        # The shift that makes the residuals add up to zero, so that fluxes balance to rounding.
        entries = self._matrix.data
        if self._settings.symmetric and (stiffness := entries.sum()) > 1e-8 * entries.max():
            values += residual.sum() / stiffness
            residual = load - times(self._matrix, values)
        return Answer(values, "multigrid", relative(residual, load), iterations)
