"""Weak forms as data: sums of coefficient x derivative of the trial function x derivative of the test function."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fem_engine.expressions.derivative import derivative
from fem_engine.expressions.tree import AXES, NORMAL, ZERO, Expression, Variable


class Operand(NamedTuple):
    """One component of a test or trial function, differentiated along each axis in `derivative`."""

    derivative: tuple[int, ...] = ()
    component: int = 0


VALUE = Operand()


class Term(NamedTuple):
    coefficient: Expression
    test: Operand = VALUE
    trial: Operand = VALUE


class Load(NamedTuple):
    coefficient: Expression
    test: Operand = VALUE


@dataclass(frozen=True)
class Form:
    """The integrand of a(u, v) = l(v): `terms` on the left and `loads` on the right."""

    terms: tuple[Term, ...] = ()
    loads: tuple[Load, ...] = ()

    @staticmethod
    def of(terms: Sequence[Term] = (), loads: Sequence[Load] = ()) -> Form:
        """The form without its parts that are zero."""
        return Form(
            tuple(term for term in terms if term.coefficient != ZERO),
            tuple(load for load in loads if load.coefficient != ZERO),
        )

    def scaled(self, factor: float) -> Form:
        return Form(
            tuple(term._replace(coefficient=term.coefficient * factor) for term in self.terms),
            tuple(load._replace(coefficient=load.coefficient * factor) for load in self.loads),
        )

    @property
    def is_symmetric(self) -> bool:
        return set(self.terms) == {Term(coefficient, trial, test) for coefficient, test, trial in self.terms}

    def flux(self, gradient: Sequence[Expression]) -> list[Expression]:
        """The vector that multiplies grad v, for a scalar field with that gradient: diffusion times grad u."""
        flux: list[Expression] = [ZERO] * len(AXES)
        for coefficient, test, trial in self.terms:
            if test.derivative:
                flux[test.derivative[0]] += coefficient * gradient[trial.derivative[0]]
        return flux

    def normal_flux(self, gradient: Sequence[Expression]) -> Expression:
        """What flows in through a facet: n . diffusion grad u."""
        return sum((part * Variable(n) for part, n in zip(self.flux(gradient), NORMAL, strict=True)), start=ZERO)

    def applied_to(self, function: Expression, metres_per_unit: float) -> Expression:
        """The strong form of the left side, applied to a scalar function: the source that makes it the solution."""

        def differentiate(expression: Expression, operand: Operand) -> Expression:
            for axis in operand.derivative:
                expression = gradient_of(expression, metres_per_unit)[axis]
            return expression

        parts = (
            differentiate(coefficient * differentiate(function, trial), test) * (-1) ** len(test.derivative)
            for coefficient, test, trial in self.terms
        )
        return sum(parts, start=ZERO)


def gradient_of(function: Expression, metres_per_unit: float) -> list[Expression]:
    """The gradient per metre of a function whose x, y and z are in the project's unit."""
    return [derivative(function, axis) / metres_per_unit for axis in AXES]
