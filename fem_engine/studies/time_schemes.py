"""Stepping an equation of first or second order through time, in equal steps and by one matrix."""

from collections.abc import Iterator
from math import sqrt

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import LinearOperator, bicgstab

from fem_engine.arrays import Array
from fem_engine.assembly.equations import Equations
from fem_engine.assembly.field import Field
from fem_engine.errors import SolveError
from fem_engine.expressions.tree import Call, Comparison, Expression, call
from fem_engine.problem.given import given_values
from fem_engine.problem.problem import Problem
from fem_engine.progress import listening
from fem_engine.studies.newton import Diverged, StateSolver

_GAMMA = 1 - sqrt(0.5)


class Scheme:
    name = ""

    def __init__(self, problem: Problem, equations: Equations, end: float, count: int) -> None:
        self.problem, self.equations, self.end, self.count, self.step = problem, equations, end, count, end / count
        self.solver, self.notes = StateSolver(problem, equations, self.weights), list[str]()
        self.moves = any("t" in given.value.names for given in problem.boundaries.given)
        self.switches = _switches(problem)

    @property
    def weights(self) -> tuple[float, ...]:
        raise NotImplementedError

    def states(self) -> Iterator[Field]:
        raise NotImplementedError

    def time(self, step: float) -> float:
        """Just before the step's end if anything switches, so that t > 1 and t >= 1 both act from 1 exactly."""
        return self.end * step / self.count * (1 - 1e-10 * bool(self.switches))

    def fixed_at(self, time: float) -> Array:
        return (
            given_values(self.problem.space, self.problem.boundaries.given, time) if self.moves else self.problem.fixed
        ).values

    def tied(self, values: Array | None) -> Array:
        assert values is not None
        return self.problem.boundaries.ties.spread @ values if self.problem.boundaries.ties else values

    def stage(self, time: float, guess: Array, base: Array, *offsets: Array | float) -> Field:
        """Each rate is its weight times (u - base), plus its offset."""

        def state(values: Array) -> Field:
            rates = (
                weight * (values - base) + offset for weight, offset in zip(self.weights[1:], offsets, strict=True)
            )
            return Field(self.problem.space, values, time, tuple(rates))

        try:
            with listening(None):
                return self.solver.solve(state, guess, self.fixed_at(time))
        except Diverged:
            raise Diverged(
                f"Newton's method did not converge at t = {time:.6g}. The solution may run away there. "
                "Try a shorter step.",
                ("study", "step"),
            ) from None


class TrBdf2(Scheme):
    """A trapezoidal stage and a backward one (Bank and others, 1985). It is L-stable and of second order."""

    name = "TR-BDF2"

    @property
    def weights(self) -> tuple[float, ...]:
        return 1.0, 1 / (_GAMMA * self.step)

    def states(self) -> Iterator[Field]:
        field, setting = Field(self.problem.space, self.tied(self.problem.initial("initial"))), None
        self._check_start(field)
        yield field
        for step in range(self.count):
            before, setting = setting, [switch.evaluate({"t": self.time(step + 1)}) for switch in self.switches]
            field = self._smooth(field, step) if setting == before else self._damped(field.values, step)
            yield field

    def _smooth(self, start: Field, step: int) -> Field:
        base = start.values + _GAMMA * self.step * start.rates[0]
        middle = self.stage(self.time(step + 2 * _GAMMA), start.values, base, 0)
        base = start.values + (1 - _GAMMA) / 2 * self.step * (start.rates[0] + middle.rates[0])
        return self.stage(self.time(step + 1), middle.values, base, 0)

    def _damped(self, values: Array, step: int) -> Field:
        """Backward Euler steps by the same matrix, which cannot overshoot, for the start and after a switch."""
        for part in (1, 2, 3):
            earlier, values = values, self.stage(self.time(step + part * _GAMMA), values, values, 0).values
        base = earlier + (1 / _GAMMA - 3) * (values - earlier)
        return self.stage(self.time(step + 1), values, base, 0)

    def _check_start(self, field: Field) -> None:
        fixed = self.problem.fixed
        jumps = np.abs(field.values[fixed.unknowns] - fixed.values) > 0.01 * np.ptp(
            np.append(field.values, fixed.values)
        )
        if jumps.any() and self.equations.is_linear:
            stiffness, mass = (
                self.problem.space.team.summed(self.equations.jacobian(field, w).diagonal())[fixed.unknowns[jumps]]
                for w in ((1,), (0, 1))
            )
            if (mass > 2 * self.step * stiffness).any():
                self.notes.append(
                    "The sudden start reaches less than a cell deep in the first step, so the early frames may "
                    "overshoot beside that boundary. Smaller cells there cure it, and a shorter step does not."
                )


class Newmark(Scheme):
    """The average acceleration (Newmark, 1959). It is of second order and conserves energy."""

    name = "Newmark's method"

    @property
    def weights(self) -> tuple[float, ...]:
        return 1.0, 2 / self.step, 4 / self.step**2

    def states(self) -> Iterator[Field]:
        field, fixed = self._start(), self.problem.fixed.unknowns
        yield field
        for step in range(1, self.count + 1):
            (rate, acceleration), time = field.rates, self.time(step)
            offsets = [-rate, -4 / self.step * rate - acceleration]
            if self.moves:
                # The recurrence would let the rates of the fixed unknowns swing ever wider.
                change = self.fixed_at(time) - field.values[fixed]
                for offset, weight, wanted in zip(offsets, self.weights[1:], self._fixed_rates(time), strict=True):
                    offset[fixed] = wanted - weight * change
            field = self.stage(time, field.values, field.values, *map(self.tied, offsets))
            yield field

    def _fixed_rates(self, time: float) -> tuple[Array, Array]:
        """By differences of second order, which are one-sided at the ends of the study."""
        gap = min(self.step, self.end / 3)
        offsets = np.arange(4) if time < gap / 2 else -np.arange(4) if time > self.end - gap / 2 else np.arange(-1, 2)
        changes = [self.fixed_at(time + offset * gap) - self.fixed_at(time) for offset in offsets]
        taylor = np.linalg.solve(np.vander(offsets, increasing=True), changes)
        return taylor[1] / gap, 2 * taylor[2] / gap**2

    def _start(self) -> Field:
        """With the acceleration that the equation gives. The mass matrix needs no factors."""
        problem, (fixed, given), ties = self.problem, self.problem.fixed, self.problem.boundaries.ties
        state = [
            self.tied(problem.initial("initial")),
            self.tied(problem.initial("initial_rate")),
            np.zeros(problem.space.size),
        ]
        for values, wanted in zip(state, (given, *self._fixed_rates(0)), strict=True):
            values[fixed] = wanted
        values, rate, acceleration = map(self.tied, state)
        field = Field(problem.space, values, 0.0, (rate, acceleration))
        mass, load = self.equations.jacobian(field, (0, 0, 1)), -self.equations.residual(field)
        if ties:
            mass, load = ties.gathered(mass), ties.spread.T @ load
        summed = problem.space.team.summed
        diagonal = summed(mass.diagonal())
        free = np.setdiff1d(np.flatnonzero(diagonal), fixed)
        if load[free].any():
            scale = 1 / np.sqrt(np.abs(diagonal[free]))
            size = np.abs(scale * load[free]).max()
            part = diags_array(scale) @ mass[free][:, free] @ diags_array(scale)
            scaled = LinearOperator(part.shape, lambda vector: summed(part @ vector), dtype=float)
            solved, failed = bicgstab(scaled, scale * load[free] / size, rtol=1e-13, maxiter=3000)
            if failed > 0 or not np.isfinite(solved).all():
                raise SolveError("The mass matrix is singular. Check that the inertia is positive.", ("physics",))
            acceleration[free] = scale * size * solved
        return Field(problem.space, values, 0.0, (rate, self.tied(acceleration)))


def _switches(problem: Problem) -> list[Expression]:
    """The parts of the data that jump at some time: tests of t alone, and steps."""
    data = [part.coefficient for _, form in problem.integrals for part in form.parts]
    data += [given.value for given in problem.boundaries.given]
    found: list[Expression] = []
    for node in (
        node for expression in data if "t" in expression.names for node in expression.walk() if node.names == {"t"}
    ):
        match node:
            case Comparison() | Call("<" | ">" | "sign" | "floor"):
                found.append(node)
            case Call("mod", (value, period)):
                found.append(call("floor", value / period))
    return list(dict.fromkeys(found))
