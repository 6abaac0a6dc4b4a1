"""An expression is an immutable tree that evaluates on arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fem_engine.errors import InputError, Location
from fem_engine.expressions.functions import FUNCTIONS, OPERATORS

AXES = ("x", "y", "z")
NORMAL = ("normal x", "normal y", "normal z")
"""The variables that hold the outward normal on a facet."""
ROUNDING = "coordinate rounding"
"""The variable that says how far a coordinate may be off through rounding alone."""

Variables = dict[Any, Any]
"""Values by name. Each Shared expression adds its own."""

_CALLS = FUNCTIONS | OPERATORS


class Expression:
    """Arithmetic on expressions builds new ones, and folds constants as it goes."""

    def evaluate(self, variables: Variables) -> Any:
        """A number, or an array with the broadcast shape of the variables that it uses."""
        raise NotImplementedError

    @property
    def operands(self) -> tuple[Expression, ...]:
        return ()

    @cached_property
    def names(self) -> frozenset[str]:
        """The variables that it uses."""
        return frozenset().union(*[operand.names for operand in self.operands])

    def walk(self) -> Iterator[Expression]:
        yield self
        for operand in self.operands:
            yield from operand.walk()

    def __add__(self, other: Expression | float) -> Expression:
        if self == ZERO:
            return as_expression(other)
        return self if as_expression(other) == ZERO else call("+", self, other)

    def __sub__(self, other: Expression | float) -> Expression:
        return self + -as_expression(other)

    def __mul__(self, other: Expression | float) -> Expression:
        factor = as_expression(other)
        if ZERO in (self, factor):
            return ZERO
        return factor if self == ONE else self if factor == ONE else call("*", self, factor)

    def __truediv__(self, other: Expression | float) -> Expression:
        return self if self == ZERO or as_expression(other) == ONE else call("/", self, other)

    def __pow__(self, other: Expression | float) -> Expression:
        exponent = as_expression(other)
        return ONE if exponent == ZERO else self if exponent == ONE else call("^", self, exponent)

    def __neg__(self) -> Expression:
        return call("negative", self)


@dataclass(frozen=True)
class Constant(Expression):
    value: float

    def evaluate(self, variables: Variables) -> Any:
        return np.float64(self.value)


ZERO = Constant(0.0)
ONE = Constant(1.0)


@dataclass(frozen=True)
class Variable(Expression):
    name: str

    def evaluate(self, variables: Variables) -> Any:
        return variables[self.name]

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset({self.name})


@dataclass(frozen=True)
class Call(Expression):
    function: str
    arguments: tuple[Expression, ...]

    def evaluate(self, variables: Variables) -> Any:
        values = [argument.evaluate(variables) for argument in self.arguments]
        with np.errstate(all="ignore"):
            return _CALLS[self.function].compute(*values)

    @property
    def operands(self) -> tuple[Expression, ...]:
        return self.arguments


@dataclass(frozen=True)
class Comparison(Expression):
    """`==`, or with `or_less` `<=`. Two sides are equal when rounding of the coordinates could explain their gap."""

    left: Expression
    right: Expression
    or_less: bool = False

    def evaluate(self, variables: Variables) -> Any:
        exactly = {name: variables[name] for name in self.names}
        left, right = self.left.evaluate(dict(exactly)), self.right.evaluate(dict(exactly))
        with np.errstate(all="ignore"):
            gap = left - right
            slack = 1e-12 * np.minimum(np.abs(left), np.abs(right))
            for axis in self.names.intersection(AXES) if ROUNDING in variables else ():
                nudged = exactly | {axis: exactly[axis] + variables[ROUNDING]}
                change = np.abs(self.left.evaluate(nudged) - self.right.evaluate(nudged) - gap)
                slack = slack + np.nan_to_num(change, posinf=0.0)
            return np.where(np.isnan(gap), np.nan, (gap if self.or_less else np.abs(gap)) <= slack)

    @property
    def operands(self) -> tuple[Expression, ...]:
        return self.left, self.right


@dataclass(frozen=True)
class Entered(Expression):
    """What the user typed at `location`. It must be finite wherever it is evaluated."""

    expression: Expression
    description: str = field(compare=False)
    location: Location = field(compare=False)

    def evaluate(self, variables: Variables) -> Any:
        values = self.expression.evaluate(variables)
        finite = np.isfinite(values)
        if np.all(finite):
            return values
        first = np.argmin(finite)
        place = ", ".join(
            f"{name} = {np.broadcast_to(variables[name], finite.shape).flat[first]:.6g}" for name in sorted(self.names)
        )
        raise InputError(
            f"{self.description} is not a finite number{f' at {place}' if place else ''}. "
            "Look for a division by zero, an overflow, or the root or logarithm of a negative number.",
            self.location,
        )

    @property
    def operands(self) -> tuple[Expression, ...]:
        return (self.expression,)


@dataclass(frozen=True)
class Shared(Expression):
    """A costly part of several expressions, which is computed once for each set of variables."""

    expression: Expression

    def evaluate(self, variables: Variables) -> Any:
        if self not in variables:
            variables[self] = self.expression.evaluate(variables)
        return variables[self]

    @property
    def operands(self) -> tuple[Expression, ...]:
        return (self.expression,)


def as_expression(value: Expression | float) -> Expression:
    return value if isinstance(value, Expression) else Constant(float(value))


def call(function: str, *arguments: Expression | float) -> Expression:
    made = Call(function, tuple(map(as_expression, arguments)))
    return folded(made) if all(isinstance(argument, Constant) for argument in made.arguments) else made


def folded(expression: Expression) -> Expression:
    """The expression's value, where it uses no variable."""
    return expression if expression.names else Constant(float(expression.evaluate({})))


def total(parts: Iterable[Expression]) -> Expression:
    return sum(parts, start=ZERO)


def magnitude(vector: Iterable[Expression]) -> Expression:
    return call("sqrt", total(part**2 for part in vector if part != ZERO))


def substituted(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """With some variables replaced, all at once."""
    if expression.names.isdisjoint(values):
        return expression
    inner = [substituted(operand, values) for operand in expression.operands]
    match expression:
        case Variable(name):
            return values[name]
        case Call(function):
            return call(function, *inner)
        case Comparison():
            return folded(replace(expression, left=inner[0], right=inner[1]))
    assert isinstance(expression, Entered | Shared)
    return folded(replace(expression, expression=inner[0]))
