"""Solving a linear system by the method that suits it, and checking the answer."""

from collections.abc import Callable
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
from fem_engine.solvers.direct import Factors, SingularMatrix
from fem_engine.solvers.multigrid import Multigrid, banded_order, permuted

DEFAULT_TOLERANCE = 1e-10

Flow = Callable[[Array], float]
"""The norm of the sources and reactions for a trial solution. Fixed values can make the load far larger."""

_LARGEST_DIRECT = {1: np.inf, 2: 30_000, 3: 6_000}
_LARGEST_REPEATED = {1: np.inf, 2: 400_000, 3: 25_000}
_MOST_ITERATIONS = 300
_SINGULAR, _DOUBTFUL = 1e15, 1e12
_ROUNDING = 32 * np.finfo(float).eps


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


@dataclass(frozen=True)
class Answer:
    values: Array
    solver: str
    residual: float
    """|b - A x| / |b|"""
    iterations: int = 0
    notes: tuple[str, ...] = ()


def solve_linear(matrix: csr_array, load: Array, settings: Settings) -> Answer:
    return Solver(matrix, settings).solve(load)


def suits_direct(unknowns: int, dim: int, is_repeated: bool = False) -> bool:
    return unknowns <= (_LARGEST_REPEATED if is_repeated else _LARGEST_DIRECT)[dim]


class Solver:
    """The factors or the multigrid hierarchy are made for the first load, and kept for the others."""

    def __init__(self, matrix: csr_array, settings: Settings) -> None:
        self._matrix, self._settings = matrix, settings
        self._method: _Direct | _Iterative | None = None
        self._notes: tuple[str, ...] = ()

    def solve(self, load: Array, flow: Flow | None = None) -> Answer:
        if not len(load):
            return Answer(load, "direct", 0.0)
        if not (np.isfinite(load).all() and (self._method or np.isfinite(self._matrix.data).all())):
            raise SolveError(
                "The equations hold numbers too large to compute with. Scale the coefficients or the mesh."
            )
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
        is_small = settings.solver == "auto" and suits_direct(len(load), settings.dim, settings.is_repeated)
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


def factorise(matrix: csr_array, dim: int) -> Factors:
    # The fill of the factors, fitted to grids.
    fill = {1: 1.0, 2: matrix.shape[0] ** 0.2, 3: matrix.shape[0] ** 0.5 / 4}[dim]
    if not fits_in_memory(12 * matrix.nnz * fill):
        raise SolveError(
            f"The {matrix.shape[0]:,} equations need the direct solver, whose factors would not fit in memory. "
            "Use a coarser mesh, or the multigrid solver if the problem is one of diffusion."
        )
    report("Factorising")
    return Factors(matrix)


class _Direct:
    def __init__(self, matrix: csr_array, settings: Settings) -> None:
        self._matrix, self._settings, self._factors = matrix, settings, factorise(matrix, settings.dim)
        condition = self._factors.condition()
        if condition > _SINGULAR:
            raise SingularMatrix
        self._check = _Check(matrix, settings.tolerance)
        self._notes = (condition > _DOUBTFUL) * (
            f"The matrix is ill conditioned (about {condition:.0e}), so rounding may spoil the last "
            f"{round(log(max(condition, 1), 10))} of the 16 digits. Check that the level of u is firmly fixed.",
        )

    def solve(self, load: Array, _: Flow) -> Answer:
        values = self._factors.solve(load)
        for refinements in range(5):
            # A single solve can afford the refinement that brings its residual down to rounding.
            if (refinements or self._settings.is_repeated) and self._check.excess(load, values) <= 1:
                return Answer(values, "direct", self._check.residual(load, values), notes=self._notes)
            values += self._factors.solve(load - self._matrix @ values)
        raise SolveError(
            f"The residual stays at {self._check.residual(load, values):.1e}, above the tolerance of "
            f"{self._settings.tolerance:g}. Check the coefficients, or raise method.tolerance."
        )


class _Stalled(Exception):
    pass


class _Iterative:
    def __init__(self, matrix: csr_array, settings: Settings) -> None:
        if (matrix.diagonal() <= 0).any():
            raise _Stalled
        report("Preparing multigrid")
        self._settings, self._order = settings, banded_order(matrix)
        self._restored, self._matrix = np.argsort(self._order), permuted(matrix, self._order)
        self._matrix.eliminate_zeros()
        from_linear, motions = settings.coarse() if settings.coarse else (None, None)
        if from_linear is not None:
            from_linear = from_linear[self._order]
        if from_linear is not None and motions is None:
            # The vertices in the order in which the rows first meet them.
            from_linear = from_linear[:, np.argsort(from_linear.tocsc().argmax(axis=0).ravel())]
        self._check = _Check(self._matrix, settings.tolerance)
        try:
            with np.errstate(all="ignore"):
                self._cycle = LinearOperator(matrix.shape, Multigrid(self._matrix, from_linear, motions), dtype=float)
        except (ValueError, np.linalg.LinAlgError):
            raise _Stalled from None

    def solve(self, load: Array, flow: Flow) -> Answer:
        matrix, check, load, values, iterations = self._matrix, self._check, load[self._order], np.zeros(len(load)), 0

        def count(_: Array) -> None:
            nonlocal iterations
            iterations += 1
            report("Solving", 1 - 0.9**iterations)

        krylov = partial(cg if self._settings.symmetric else bicgstab, matrix, M=self._cycle, callback=count)
        with np.errstate(all="ignore"):
            # A Krylov method's own residual drifts from the true one, so it is restarted until the true one is small.
            while not (excess := check.excess(load, values, flow(values[self._restored]))) <= 1:
                before, residual = iterations, load - matrix @ values
                size, target = np.linalg.norm(residual), np.clip(0.5 / excess, 1e-12, 0.1)
                values += size * krylov(residual / size, rtol=target, maxiter=_MOST_ITERATIONS // 3)[0]
                iterations = max(iterations, before + 1)
                if not check.residual(load, values) < 0.5 or iterations >= _MOST_ITERATIONS:
                    raise _Stalled
        # The shift that makes the residuals add up to zero, so that fluxes balance to rounding.
        if self._settings.symmetric and (stiffness := matrix.sum()) > 1e-8 * matrix.data.max():
            values += (load - matrix @ values).sum() / stiffness
        return Answer(values[self._restored], "multigrid", check.residual(load, values), iterations)


class _Check:
    """The residual against the tolerance, as it is and with each row at the same scale.

    The second keeps a stiff region from hiding the error in a soft one. Both allow for the rounding of A x.
    """

    def __init__(self, matrix: csr_array, tolerance: float) -> None:
        self._matrix, self._tolerance = matrix, tolerance
        self._magnitudes = csr_array((np.abs(matrix.data), matrix.indices, matrix.indptr), shape=matrix.shape)
        self._row_scale = 1 / (self._magnitudes @ np.ones(matrix.shape[0]))
        self._row_scale /= self._row_scale.max()

    def residual(self, load: Array, values: Array) -> float:
        return float(np.linalg.norm(load - self._matrix @ values) / (np.linalg.norm(load) or 1))

    def excess(self, load: Array, values: Array, flow: float = np.inf) -> float:
        """How many times too large the residual is."""
        residual, rounding = load - self._matrix @ values, _ROUNDING * (self._magnitudes @ np.abs(values))
        if not residual.any():
            return 0.0
        norm = np.linalg.norm
        tolerance = self._tolerance * min(flow / norm(load), 1)
        excesses = [
            norm(scale * residual) / (tolerance * norm(scale * load) + norm(scale * rounding))
            for scale in (1.0, self._row_scale)
        ]
        return float(np.max(excesses))
