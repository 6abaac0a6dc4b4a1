"""Exact derivatives of expressions, by the chain rule."""

from collections.abc import Callable
from math import log, pi, sqrt

from fem_engine.errors import InputError
from fem_engine.expressions.tree import ONE, ZERO, Call, Entered, Expression, Shared, Variable, call, folded

# The derivative of each function with respect to each of its arguments.
_PARTIALS: dict[str, Callable[..., tuple[Expression, ...]]] = {
    "+": lambda a, b: (ONE, ONE),
    "-": lambda a, b: (ONE, -ONE),
    "*": lambda a, b: (b, a),
    "/": lambda a, b: (ONE / b, -a / b**2),
    "^": lambda a, b: (b * a ** (b - 1), call("log", a) * a**b),
    "negative": lambda a: (-ONE,),
    "sin": lambda a: (call("cos", a),),
    "cos": lambda a: (-call("sin", a),),
    "tan": lambda a: (call("cos", a) ** -2,),
    "asin": lambda a: ((ONE - a**2) ** -0.5,),
    "acos": lambda a: (-((ONE - a**2) ** -0.5),),
    "atan": lambda a: (ONE / (a**2 + 1),),
    "atan2": lambda a, b: (b / (a**2 + b**2), -a / (a**2 + b**2)),
    "sinh": lambda a: (call("cosh", a),),
    "cosh": lambda a: (call("sinh", a),),
    "tanh": lambda a: (ONE - call("tanh", a) ** 2,),
    "exp": lambda a: (call("exp", a),),
    "log": lambda a: (ONE / a,),
    "log10": lambda a: (ONE / (a * log(10)),),
    "sqrt": lambda a: (ONE / (call("sqrt", a) * 2),),
    "abs": lambda a: (call("sign", a),),
    "mod": lambda a, b: (ONE, -call("floor", a / b)),
    "erf": lambda a: (call("exp", -(a**2)) * (2 / sqrt(pi)),),
    "besselj": lambda n, a: (ZERO, (call("besselj", n - 1, a) - call("besselj", n + 1, a)) / 2),
}


def derivative(expression: Expression, name: str) -> Expression:
    """The derivative with respect to the variable `name`. Steps count as flat."""
    if name not in expression.names:
        return ZERO
    match expression:
        case Variable():
            return ONE
        case Entered(inner, description, location):
            try:
                return folded(Entered(derivative(inner, name), f"A derivative of {description}", location))
            except InputError as error:
                raise InputError(error.message, location) from None
        case Shared(inner):
            return folded(Shared(derivative(inner, name)))
        case Call("where", (test, if_true, if_false)):
            return call("where", test, derivative(if_true, name), derivative(if_false, name))
        case Call("min" | "max" as function, (first, *others)):
            rest = call(function, *others) if len(others) > 1 else others[0]
            first_wins = call("<" if function == "min" else ">", first, rest)
            return derivative(call("where", first_wins, first, rest), name)
        case Call("besselj", (order, _)) if name in order.names:
            raise InputError(f"besselj cannot be differentiated while its order depends on {name}. Make it constant.")
        case Call(function, arguments) if function in _PARTIALS:
            pairs = zip(_PARTIALS[function](*arguments), arguments, strict=True)
            return sum((partial * derivative(argument, name) for partial, argument in pairs), start=ZERO)
    return ZERO
