"""Solving the equations for one state: in one step if they are linear, and otherwise by Newton's method."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import norm

from fem_engine.arrays import Array
from fem_engine.assembly.equations import Equations
from fem_engine.assembly.field import Field
from fem_engine.errors import InputError, SolveError
from fem_engine.problem.problem import Problem
from fem_engine.progress import quietly, report, report_residuals
from fem_engine.solvers.linear import Answer
from fem_engine.studies.floating import Freedom
from fem_engine.studies.system import ConstrainedSystem, Singular

State = Callable[[Array], Field]
"""Gives the time and the rates that go with some values."""

_MOST_ITERATIONS = 100
_LEAST_DAMPING = 1e-12
_TOLERANCE = 1e-10
_ROUNDING = 8 * np.finfo(float).eps


class Diverged(SolveError):
    """Newton's method found no solution."""


class StateSolver:
    """`weights` are the derivatives of u, u' and u'' with respect to the values that are sought."""

    def __init__(self, problem: Problem, equations: Equations, weights: Sequence[float] = (1.0,)) -> None:
        self._problem, self._equations, self._weights = problem, equations, weights
        self._freedom = Freedom(problem)
        self._system: ConstrainedSystem | None = None
        self._answer = Answer(np.empty(0), "direct", 0.0)
        self.residuals: list[float] = []
        """Of the last Newton iteration, relative to its first."""
        self.notes: dict[str, None] = {}
        if self._freedom.count > 1:
            self.notes[
                f"The mesh falls into {self._freedom.count:,} separate pieces, and nothing flows between them. "
                "Parts that should touch must share their nodes."
            ] = None

    @property
    def summary(self) -> str:
        answer = self._answer
        if self.residuals:
            return f"{answer.solver} solver, in {len(self.residuals) - 1} Newton iterations"
        steps = f", {answer.iterations} iterations" if answer.iterations else ""
        return f"{answer.solver} solver{steps}, relative residual {answer.residual:.1e}"

    def solve(self, state: State, guess: Array, fixed_values: Array) -> Field:
        if ties := self._problem.boundaries.ties:
            guess = ties.spread @ guess
        if not self._equations.is_linear:
            return state(self._newton(state, guess, fixed_values))
        if self._system is None or not self._equations.has_constant_matrix:
            self._linearise(state(guess), is_repeated=len(self._weights) > 1 and self._equations.has_constant_matrix)
        return state(guess + self._step(self._equations.residual(state(guess)), guess, fixed_values))

    def _linearise(self, field: Field, is_repeated: bool = False) -> None:
        self._system = None
        matrix = self._equations.jacobian(field, self._weights)
        self._system = ConstrainedSystem(
            self._problem, self._freedom, matrix, self._equations.is_symmetric, is_repeated
        )

    def _step(self, residual: Array, values: Array, fixed_values: Array) -> Array:
        assert self._system
        self._answer = self._system.solve(-residual, fixed_values - values[self._problem.fixed.unknowns], values)
        self.notes |= dict.fromkeys(self._answer.notes)
        return self._answer.values

    def _unbalanced(self, residual: Array) -> float:
        """The norm of the residual, without the reactions."""
        ties = self._problem.boundaries.ties
        return float(norm(np.delete(ties.spread.T @ residual if ties else residual, self._problem.fixed.unknowns)))

    def _newton(self, state: State, values: Array, fixed_values: Array) -> Array:
        """A step is shortened until the next one, by the same matrix, is shorter (Deuflhard's monotonicity test).

        The guess need not meet the Dirichlet values. The first step then brings them in smoothly.
        """
        equations, notes, fixed, damping = self._equations, dict(self.notes), self._problem.fixed.unknowns, 1.0
        residual, largest, first = equations.residual(state(values)), float(norm(values)), 0.0
        self.residuals = [1.0]
        for iteration in range(_MOST_ITERATIONS):
            report(f"Newton iteration {iteration + 1}", np.log10(self.residuals[-1] + 1e-99) / np.log10(_TOLERANCE))
            # Only the last iteration's notes are about the solution.
            self.notes = dict(notes)
            with quietly():
                try:
                    self._linearise(state(values))
                    step = self._step(residual, values, fixed_values)
                except (Singular, InputError) as error:
                    if not iteration:
                        raise
                    raise self._diverged("its matrix became singular or infinite") from error
                assert self._system
                free_step, summed = step.copy(), self._problem.space.team.summed
                free_step[fixed] = 0
                first = first or self._unbalanced(summed(self._system.matrix @ free_step))
                noise = _ROUNDING * norm(summed(abs(self._system.matrix) @ np.abs(values)))
                is_rounding = self._unbalanced(residual) <= noise and norm(step) <= 1e-4 * largest
                if norm(step) <= _TOLERANCE * max(norm(values), 1e-6 * largest) or is_rounding:
                    return values + step
                damping, values, residual, correction = self._damped(
                    state, values, step, fixed_values, min(1, 4 * damping)
                )
            largest = max(largest, float(norm(values)))
            self.residuals.append(self._unbalanced(residual) / (first or 1))
            report_residuals(self.residuals)
            if damping == 1 and norm(correction) <= _TOLERANCE * max(norm(values), 1e-6 * largest):
                return values + correction
        raise self._diverged(f"{_MOST_ITERATIONS} iterations were not enough")

    def _damped(
        self, state: State, values: Array, step: Array, fixed_values: Array, damping: float
    ) -> tuple[float, Array, Array, Array]:
        """The damping that was accepted, with the new values, their residual and the step that would follow."""
        while damping > _LEAST_DAMPING:
            trial = values + damping * step
            try:
                residual = self._equations.residual(state(trial))
                correction = self._step(residual, trial, fixed_values)
                if norm(correction) <= (1 - damping / 4) * norm(step):
                    return damping, trial, residual, correction
            except (InputError, SolveError):
                pass  # The step went where an expression has no value.
            damping /= 2 if damping > 0.1 else 4
        raise self._diverged("no step, however short, brought it closer")

    def _diverged(self, reason: str) -> Diverged:
        return Diverged(
            f"Newton's method did not converge: {reason}, with the residual at {self.residuals[-1]:.2g} of its first "
            "size. The problem may have no solution. Try a weaker source, or a first guess that is nearer.",
            ("study", "initial"),
        )
