"""What an expression may call, and how each call is computed on arrays."""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy


class Function(NamedTuple):
    compute: Callable[..., Any]
    arguments: int | None = 1
    """None stands for two or more."""


def _where(test: Any, if_true: Any, if_false: Any) -> Any:
    # A test that is not a number must not quietly pick a branch.
    return np.where(np.isnan(test), np.nan, np.where(test != 0, if_true, if_false))


def _comparison(compare: Callable[[Any, Any], Any]) -> Function:
    return Function(lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b)), 2)


FUNCTIONS: dict[str, Function] = {
    "sin": Function(np.sin),
    "cos": Function(np.cos),
    "tan": Function(np.tan),
    "asin": Function(np.arcsin),
    "acos": Function(np.arccos),
    "atan": Function(np.arctan),
    "atan2": Function(np.arctan2, 2),
    "sinh": Function(np.sinh),
    "cosh": Function(np.cosh),
    "tanh": Function(np.tanh),
    "exp": Function(np.exp),
    "log": Function(np.log),
    "log10": Function(np.log10),
    "sqrt": Function(np.sqrt),
    "abs": Function(np.abs),
    "sign": Function(np.sign),
    "min": Function(lambda *values: reduce(np.minimum, values), None),
    "max": Function(lambda *values: reduce(np.maximum, values), None),
    "floor": Function(np.floor),
    "mod": Function(np.mod, 2),
    "erf": Function(lambda x: scipy.special.erf(x)),
    "besselj": Function(lambda n, x: scipy.special.jv(n, x), 2),
    "where": Function(_where, 3),
}

OPERATORS: dict[str, Function] = {
    "+": Function(np.add, 2),
    "-": Function(np.subtract, 2),
    "*": Function(np.multiply, 2),
    "/": Function(np.divide, 2),
    "^": Function(np.power, 2),
    "negative": Function(np.negative),
    "<": _comparison(np.less),
    ">": _comparison(np.greater),
}
