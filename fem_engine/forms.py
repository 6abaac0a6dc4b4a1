"""Weak forms as data: sums of coefficient x derivative of the trial function x derivative of the test function."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from fem_engine.expressions.derivative import derivative
from fem_engine.expressions.tree import AXES, NORMAL, ONE, ZERO, Expression, Variable, substituted, total


class Operand(NamedTuple):
    """One component of a function, differentiated along each axis in `derivative` and `rate` times in time."""

    derivative: tuple[int, ...] = ()
    component: int = 0
    rate: int = 0

    @property
    def variable(self) -> Variable:
        """What stands for this operand of the solution in an expression: u, dudx, u[1] and so on."""
        name = "u" + f"[{self.component}]" * bool(self.component) + "'" * self.rate
        return Variable("d" * bool(self.derivative) + name + "".join(f"d{AXES[axis]}" for axis in self.derivative))

    def along(self, axis: int) -> Operand:
        return self._replace(derivative=tuple(sorted((*self.derivative, axis))))


VALUE = Operand()
RATE, ACCELERATION = Operand(rate=1), Operand(rate=2)
OPERANDS = {
    operand.variable.name: operand
    for order, component, rate in product(range(3), repeat=3)
    for operand in (Operand(axes, component, rate) for axes in combinations_with_replacement(range(3), order))
}
"""By the name of its variable."""

Combination = Mapping[Operand, Expression]
"""A sum of operands, each with its factor, such as a component of the strain."""


class Term(NamedTuple):
    coefficient: Expression
    test: Operand = VALUE
    trial: Operand = VALUE

    @property
    def residual(self) -> Load:
        """With the solution in place of the trial function."""
        return Load(self.coefficient * self.trial.variable, self.test)


class Load(NamedTuple):
    coefficient: Expression
    test: Operand = VALUE

    @property
    def residual(self) -> Load:
        return Load(-self.coefficient, self.test)


Part = Term | Load


class Setting(NamedTuple):
    """What a physics must know of its mesh and its study."""

    axes: Sequence[int]
    metres_per_unit: float = 1.0
    is_axisymmetric: bool = False
    study: str = "steady"

    @property
    def is_steady(self) -> bool:
        return self.study == "steady"

    @property
    def radius(self) -> Expression:
        """In metres."""
        return Variable("x") * self.metres_per_unit


@dataclass(frozen=True)
class Form:
    """The integrand of a(u, v) = l(v): `terms` on the left and `loads` on the right."""

    terms: tuple[Term, ...] = ()
    loads: tuple[Load, ...] = ()

    @staticmethod
    def of(parts: Iterable[Part]) -> Form:
        """With like terms added up, and without the parts that are zero."""
        terms: dict[tuple[Operand, Operand], Expression] = {}
        loads = []
        for part in parts:
            if isinstance(part, Term):
                terms[part[1:]] = terms.get(part[1:], ZERO) + part.coefficient
            elif part.coefficient != ZERO:
                loads.append(part)
        return Form(tuple(Term(value, *key) for key, value in terms.items() if value != ZERO), tuple(loads))

    @property
    def parts(self) -> tuple[Part, ...]:
        return *self.terms, *self.loads

    def only(self, test: Callable[[Part], object]) -> Form:
        return Form.of(filter(test, self.parts))

    def changed(self, change: Callable[[Expression], Expression]) -> Form:
        """With each coefficient changed."""
        return Form.of(part._replace(coefficient=change(part.coefficient)) for part in self.parts)

    def scaled(self, factor: Expression | float) -> Form:
        return self.changed(lambda coefficient: coefficient * factor)

    def at_rate(self, rate: int) -> Form:
        """The terms in one time derivative, as if they were in u itself. The loads go with rate 0."""
        terms = [term._replace(trial=term.trial._replace(rate=0)) for term in self.terms if term.trial.rate == rate]
        return Form(tuple(terms), () if rate else self.loads)

    @property
    def is_symmetric(self) -> bool:
        """Whether its matrix is, or for a nonlinear form its Jacobian."""
        terms = [set(self.linearised().at_rate(rate).terms) for rate in range(3)]
        return all(own == {Term(coefficient, trial, test) for coefficient, test, trial in own} for own in terms)

    def linearised(self) -> Form:
        """The exact derivative of the residual with respect to the solution and its rates."""
        return Form.of(
            Term(derivative(expression, name), test, OPERANDS[name])
            for expression, test in (part.residual for part in self.parts)
            for name in sorted(expression.names & OPERANDS.keys())
        )

    def density(self, test: Operand) -> Expression:
        """What multiplies one operand of the test function in the residual."""
        return total(part.residual.coefficient for part in self.parts if part.test == test)

    def flux(self, component: int = 0) -> list[Expression]:
        """The vector that multiplies grad v: diffusion times grad u, or a row of the stress."""
        return [self.density(Operand((axis,), component)) for axis in range(3)]

    def normal_flux(self, component: int = 0) -> Expression:
        """What flows in through a facet: n . diffusion grad u."""
        return total(part * Variable(n) for part, n in zip(self.flux(component), NORMAL, strict=True))

    def strong(self, setting: Setting) -> Form:
        """The differential equation itself: the form with no derivative left on the test function."""
        parts: list[Part] = []
        for part in self.parts:
            test = Operand((), part.test.component)
            if not part.test.derivative:
                parts.append(part)
                continue
            (axis,), coefficient = part.test.derivative, part.coefficient
            slope = gradient_of(coefficient, setting.metres_per_unit)[axis]
            spread = coefficient / setting.radius if setting.is_axisymmetric and axis == 0 else ZERO
            parts.append(part._replace(coefficient=-(slope + spread), test=test))
            if isinstance(part, Term):
                parts.append(Term(-coefficient, test, part.trial.along(axis)))
        return Form.of(parts)


def is_nonlinear(part: Part) -> bool:
    return not part.coefficient.names.isdisjoint(OPERANDS)


def between(coefficient: Expression, test: Combination, trial: Combination) -> list[Term]:
    """coefficient x test x trial, multiplied out."""
    return [Term(coefficient * (a * b), v, u) for (v, a), (u, b) in product(test.items(), trial.items())]


def slope(axis: int, component: int = 0) -> dict[Operand, Expression]:
    return {Operand((axis,), component): ONE}


def gradient_of(function: Expression, metres_per_unit: float) -> list[Expression]:
    """The gradient per metre of a function of the solution, and of x, y and z in the project's unit."""
    inner = [(derivative(function, name), OPERANDS[name]) for name in sorted(function.names & OPERANDS.keys())]
    return [
        derivative(function, name) / metres_per_unit + total(by * operand.along(axis).variable for by, operand in inner)
        for axis, name in enumerate(AXES)
    ]


def for_solution(expression: Expression, solution: Expression, metres_per_unit: float) -> Expression:
    """An expression of a scalar u and its derivatives, where u is the function `solution`."""
    values = {}
    for name in expression.names & OPERANDS.keys():
        values[name] = solution
        for axis in OPERANDS[name].derivative:
            values[name] = gradient_of(values[name], metres_per_unit)[axis]
        for _ in range(OPERANDS[name].rate):
            values[name] = derivative(values[name], "t")
    return substituted(expression, values)
