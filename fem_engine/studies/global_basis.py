"""A 1D problem solved with a few functions that each span the whole interval, to set beside finite elements."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.quadrature import gauss
from fem_engine.errors import InputError, SolveError
from fem_engine.expressions.tree import ZERO, Expression
from fem_engine.forms import VALUE, Operand, gradient_of, is_nonlinear
from fem_engine.mesh.mesh import Selection
from fem_engine.mesh.sample import at_centres, samples
from fem_engine.problem.domain import Material
from fem_engine.problem.problem import Problem
from fem_engine.studies.global_functions import BASES, End, Ends, Function, carrier

METHODS = ("Galerkin", "Collocation", "Least squares")
MOST_FUNCTIONS = 64

_SLOPE = Operand((0,))
_DRAWN_POINTS = 600


@dataclass(frozen=True, eq=False)
class GlobalSolution:
    matrix: Array
    load: Array
    x: Array
    """Evenly spaced, in the project's unit."""
    functions: Array
    """[function, x]"""
    u: Array
    errors: dict[str, float]
    """By norm. It is empty where the exact solution is not given."""


def solve_globally(problem: Problem, basis: str, method: str, count: int) -> GlobalSolution:
    line = _Line(problem)
    functions = [*BASES[basis](line.ends, count), carrier(line.ends)]

    def table(x: Array, order: int) -> Array:
        return np.array([function(x, order) for function in functions])

    x, weights = line.quadrature(count)
    if method == "Collocation":
        # Evenly spaced points suit sines. Polynomials need them crowded towards the ends.
        places = np.arange(1, count + 1) / (count + 1)
        x = line.start + line.length * (places if basis == "Sines" else (1 - np.cos(np.pi * places)) / 2)
    k, dk, b, c, f = line.coefficients(x)
    values, slopes = table(x, 0), table(x, 1)
    if method == "Galerkin":
        matrix = (slopes * weights * k) @ slopes.T + (values * weights) @ (b * slopes + c * values).T
        load = values @ (weights * f)
        for end in (end for end in line.ends if end.slope):
            there = table(np.array(end.place), 0)
            matrix, load = matrix + end.level * np.outer(there, there), load + end.value * there
    else:
        line.check_smooth(method)
        operator = -k * table(x, 2) + (b - dk) * slopes + c * values
        tests = np.eye(count) if method == "Collocation" else operator * weights
        matrix, load = tests @ operator.T, tests @ f
    # The last function carries the boundary values, and its coefficient is 1.
    matrix, load = matrix[:count, :count], load[:count] - matrix[:count, count]
    if (
        not np.abs(matrix).max(axis=1).all()
        or np.linalg.matrix_rank(matrix / np.abs(matrix).max(axis=1)[:, None]) < count
    ):
        raise SolveError("The dense matrix is singular. Fix the level of u, or use fewer functions.")
    coefficients = np.append(np.linalg.solve(matrix, load), 1)

    drawn = line.start + line.length * np.linspace(0, 1, _DRAWN_POINTS)
    errors = line.errors(lambda x, order: coefficients @ table(x, order), count)
    return GlobalSolution(
        matrix, load, drawn / line.metres, table(drawn, 0)[:-1], coefficients @ table(drawn, 0), errors
    )


class _Line:
    """A problem's interval, in metres, with its coefficients as functions of place."""

    def __init__(self, problem: Problem) -> None:
        mesh = problem.mesh
        if mesh.points.shape[1] > 1 or len(mesh.exterior) != 2:
            raise InputError("Global bases need one interval along x. Open a problem in 1D.")
        is_linear = not any(is_nonlinear(part) for _, form in problem.integrals for part in form.parts)
        is_plain = not (mesh.is_revolved or problem.boundaries.ties or problem.project.physics.is_vector)
        if not (is_linear and is_plain and problem.domain.setting.is_steady):
            raise InputError(
                "Global bases solve a steady, linear, scalar problem, not periodic or axisymmetric. Open one."
            )
        if (
            any((mesh.facet_cells[facets, 1] >= 0).any() for facets in problem.boundaries.conditioned)
            or problem.at_points
        ):
            raise InputError("Smooth global functions cannot meet a condition inside the interval. Remove it.")
        self._problem, self.metres = problem, mesh.metres_per_unit
        corners = np.sort(mesh.points[mesh.blocks[0].corners, 0], axis=1) * self.metres
        self._cells = np.argsort(corners[:, 0])
        self._breaks = np.append(corners[self._cells, 0], corners.max())
        self.start, self.length = self._breaks[0], np.ptp(self._breaks)
        self.ends: Ends = self._end(-1), self._end(1)

    def quadrature(self, count: int) -> tuple[Array, Array]:
        """Fine enough for the functions, and broken wherever a coefficient may jump."""
        breaks = np.union1d(self._breaks, self.start + self.length * (1 - np.cos(np.linspace(0, np.pi, count + 9))) / 2)
        points, weights = gauss(self._problem.mesh.blocks[0].cell, 19)
        lengths = np.diff(breaks)[:, None]
        return (breaks[:-1, None] + lengths * points.T).ravel(), (lengths * weights).ravel()

    def _evaluate(self, x: Array, of: Any) -> Array:
        """`of` gives a material's expression."""
        domain, found = self._problem.domain, np.empty(len(x))
        numbers = domain.material_of[self._cells[np.searchsorted(self._breaks[1:-1], x)]]
        for number in np.unique(numbers):
            own = numbers == number
            found[own] = of(domain.materials[number]).evaluate({"x": x[own] / self.metres, "y": 0.0, "z": 0.0})
        return found

    def coefficients(self, x: Array) -> list[Array]:
        """The diffusion and its derivative, the convection, the reaction and the source."""
        wanted = [
            _diffusion,
            lambda material: gradient_of(_diffusion(material), self.metres)[0],
            lambda material: _coefficient(material, VALUE, _SLOPE),
            lambda material: _coefficient(material, VALUE, VALUE),
            lambda material: sum((load.coefficient for load in material.form.loads), start=ZERO),
        ]
        return [self._evaluate(x, of) for of in wanted]

    def check_smooth(self, method: str) -> None:
        x, _ = self.quadrature(MOST_FUNCTIONS)
        k, dk, *_ = self.coefficients(x)
        if np.abs(np.diff(k) - np.diff(x) * (dk[1:] + dk[:-1]) / 2).max() > 1e-4 * np.abs(k).max():
            raise InputError(f"{method} differentiates the diffusion, which jumps here. Use Galerkin's method.")

    def _end(self, outward: int) -> End:
        problem, mesh = self._problem, self._problem.mesh
        place = self._breaks[0 if outward < 0 else -1]
        fixed = problem.space.positions[problem.fixed.unknowns, 0] * self.metres
        for value in problem.fixed.values[np.abs(fixed - place) < self.length / 2]:
            return End(place, outward, 0, 1, value)
        level = value = 0.0
        for over, form in problem.boundaries.integrals:
            assert isinstance(over, Selection)
            for sample in samples(mesh, over, at_centres):
                here = np.abs(sample.x[0] * self.metres - place) < self.length / 2
                level += sum((here * sample.evaluate(term.coefficient)).sum() for term in form.terms)
                value += sum((here * sample.evaluate(load.coefficient)).sum() for load in form.loads)
        return End(place, outward, self._evaluate(np.array([place]), _diffusion)[0], level, value)

    def errors(self, u: Function, count: int) -> dict[str, float]:
        if any(material.exact is None for material in self._problem.domain.materials):
            return {}

        def error(x: Array) -> Array:
            return u(x, 0) - self._evaluate(x, lambda material: material.exact)

        x, weights = self.quadrature(count)
        k, _, _, c, _ = self.coefficients(x)
        slope = u(x, 1) - self._evaluate(x, lambda material: gradient_of(material.exact, self.metres)[0])
        at_ends = error(self._breaks[[0, -1]])
        energy = weights @ (k * slope**2 + c * error(x) ** 2) + at_ends**2 @ [
            end.level * bool(end.slope) for end in self.ends
        ]
        return {
            "L2": float(np.sqrt(weights @ error(x) ** 2)),
            "H1": float(np.sqrt(weights @ slope**2)),
            "energy": float(np.sqrt(energy)) if energy >= 0 else np.nan,
            "max": float(np.abs([*error(x), *at_ends]).max()),
        }


def _coefficient(material: Material, test: Operand, trial: Operand) -> Expression:
    return sum((term.coefficient for term in material.form.terms if term[1:] == (test, trial)), start=ZERO)


def _diffusion(material: Material) -> Expression:
    return _coefficient(material, _SLOPE, _SLOPE)
