"""The names that a project's expressions may use."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError, Location, suggestion
from fem_engine.expressions.functions import FUNCTIONS
from fem_engine.expressions.parser import LOGIC_WORDS, parse
from fem_engine.expressions.tree import AXES, ZERO, Constant, Entered, Expression, Variable, folded

GRADIENT = ("dudx", "dudy", "dudz")
SPACE_TIME = (*AXES, "t")
SOLUTION = (*SPACE_TIME, "u", *GRADIENT)

_CONSTANTS = {"pi": math.pi, "e": math.e}
_RESERVED = frozenset((*_CONSTANTS, *SOLUTION, *FUNCTIONS, *LOGIC_WORDS, "exact"))
_LONGEST_PARAMETER_CHAIN = 50


def check_parameter_name(name: str) -> None:
    if not name.isidentifier():
        raise InputError(
            f"'{name}' cannot name a parameter. Use letters, digits and '_', beginning with a letter.",
            ("parameters", name),
        )
    if name in _RESERVED:
        raise InputError(f"'{name}' already has a meaning in expressions. Choose another name.", ("parameters", name))


class Scope:
    """Turns what the user typed into expressions, with parameters replaced by their values."""

    def __init__(self, parameters: Mapping[str, float | str], has_time: bool = False) -> None:
        """Without time, t is 0."""
        self._parameters, self._has_time = parameters, has_time
        self._values = dict(_CONSTANTS)
        self._unfinished: list[str] = []

    def check_parameters(self) -> None:
        """Raise for the first parameter that has no value, whether or not it is used."""
        for name in self._parameters:
            self.parameter(name)

    def parameter(self, name: str) -> float:
        check_parameter_name(name)
        if name in self._unfinished or len(self._unfinished) > _LONGEST_PARAMETER_CHAIN:
            chain = " uses ".join([*self._unfinished, name])
            raise InputError(f"The parameters never end in a number: {chain}. Give one a value.", ("parameters", name))
        if name not in self._values:
            self._unfinished.append(name)
            try:
                self._values[name] = self.number(self._parameters[name], ("parameters", name))
            finally:
                self._unfinished.pop()
        return self._values[name]

    def number(self, value: float | str, location: Location) -> float:
        return float(self.expression(value, location, variables=()).evaluate({}))

    def numbers(self, value: Any, count: int, location: Location) -> Array:
        items = value if isinstance(value, tuple) else (value,)
        if len(items) != count:
            raise InputError(
                f"This needs {count} numbers, one for each axis, and has {len(items)}. Correct it.", location
            )
        return np.array([self.number(item, (*location, axis)) for axis, item in enumerate(items)])

    def positive(self, value: float | str, location: Location) -> float:
        if (number := self.number(value, location)) <= 0:
            raise InputError(f"This is {number:g}. Make it greater than 0.", location)
        if not 1e-30 < number < 1e30:
            raise InputError(f"This is {number:g}, which is too extreme to compute with. Check its exponent.", location)
        return number

    def count(self, value: float | str, location: Location, least: int) -> int:
        number = self.number(value, location)
        if abs(number - round(number)) > 1e-9 or number < least:
            raise InputError(f"{number:g} is not a count. Give a whole number from {least} up.", location)
        return round(number)

    def expression(self, value: float | str, location: Location, variables: Collection[str] = SPACE_TIME) -> Expression:
        try:
            is_text = isinstance(value, str)
            tree = parse(str(value), lambda name: self._look_up(name, variables)) if is_text else Constant(float(value))
        except InputError as error:
            raise InputError(error.message, error.location or location) from None
        except OverflowError:
            raise InputError("The number is too large. Keep it below 1e308.", location) from None
        return folded(Entered(tree, f"'{value}'", location))

    def _look_up(self, name: str, variables: Collection[str]) -> Expression:
        if name in self._parameters:
            return Constant(self.parameter(name))
        if name in _CONSTANTS:
            return Constant(_CONSTANTS[name])
        if name in variables:
            return ZERO if name == "t" and not self._has_time else Variable(name)
        if name in SOLUTION:
            raise InputError(f"'{name}' has no value here. Use {', '.join(['numbers', *variables])} or parameters.")
        known = [*self._parameters, *variables, *_CONSTANTS]
        raise InputError(f"'{name}' is not defined. {suggestion(name, known)} Or add it as a parameter.")
