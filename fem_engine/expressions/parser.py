"""From text to an expression. Python's parser finds the structure; only a whitelist of its nodes is accepted."""

import ast
import re
from collections.abc import Callable
from functools import reduce

from fem_engine.errors import InputError, suggestion
from fem_engine.expressions.functions import FUNCTIONS
from fem_engine.expressions.tree import ONE, ZERO, Comparison, Constant, Expression, call, folded
from fem_engine.limits import MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH

Lookup = Callable[[str], Expression]

LOGIC_WORDS = ("and", "or", "not")

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>])"
    r"|(?P<other>\S)"
)
_TYPESET_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "π": " pi ", "÷": "/", "≠": "!=", "≤": "<=", "≥": ">="}
)
_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True))
_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


def _negation(test: Expression) -> Expression:
    return call("where", test, ZERO, ONE)


_COMPARISONS: dict[type, Callable[[Expression, Expression], Expression]] = {
    ast.Lt: lambda a, b: call("<", a, b),
    ast.Gt: lambda a, b: call(">", a, b),
    ast.LtE: lambda a, b: Comparison(a, b, or_less=True),
    ast.GtE: lambda a, b: Comparison(b, a, or_less=True),
    ast.Eq: Comparison,
    ast.NotEq: lambda a, b: _negation(Comparison(a, b)),
}


def parse(text: str, lookup: Lookup) -> Expression:
    """Parse `text`, asking `lookup` for the meaning of each name."""
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(f"The expression is longer than {MAX_EXPRESSION_LENGTH:,} characters. Shorten it.")
    if not text.strip():
        raise InputError("The value is empty. Type a number or an expression.")
    try:
        tree = ast.parse(_as_python(text), mode="eval")
    except SyntaxError:
        raise InputError(f"'{text}' {_syntax_hint(text)}") from None
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    return _Builder(text, lookup).build(tree.body, depth=0)


def plainly_spelt(text: str) -> str:
    """With the signs of a keyboard for those of a book."""
    raised = re.compile(f"[{''.join(_SUPERSCRIPTS)}]+")
    return raised.sub(lambda power: "^" + "".join(map(_SUPERSCRIPTS.__getitem__, power[0])), text).translate(
        _TYPESET_SIGNS
    )


def _as_python(text: str) -> str:
    """Respell the tokens, with a prefix on each name so that `lambda` and its kin are ordinary names."""
    words: list[str] = []
    previous, previous_kind = "", "sign"
    for match in _TOKEN.finditer(plainly_spelt(text)):
        token = match.group()
        kind = "sign" if token in LOGIC_WORDS else str(match.lastgroup)
        if kind == "other":
            hint = "To compare, write '=='." if token == "=" else "Use numbers, names, + - * / ^ and functions."
            raise InputError(f"'{token}' has no meaning in the expression '{text}'. {hint}")
        follows_value = previous_kind != "sign" or previous == ")"
        if follows_value and (kind != "sign" or (token == "(" and previous_kind != "name")):
            unit = " If that is a unit, leave it out." * (previous_kind == "number" and kind == "name")
            raise InputError(f"An operator is missing in '{text}'. To multiply, write '{previous}*{token}'.{unit}")
        if kind == "number":
            words.append(token if not token.isdigit() else f"{token}.")
        else:
            words.append(f"_{token.encode().hex()}" if kind == "name" else token.replace("^", "**"))
        previous, previous_kind = token, kind
    return " ".join(words)


def _name(node: ast.Name) -> str:
    return bytes.fromhex(node.id[1:]).decode()


def _syntax_hint(text: str) -> str:
    if text.count("(") != text.count(")"):
        return f"has {text.count('(')} opening and {text.count(')')} closing brackets. Make them match."
    return "is not a complete expression. Check that each operator has a value on both sides."


def _too_deep() -> InputError:
    return InputError(f"The expression nests more than {MAX_EXPRESSION_DEPTH} operations. Simplify it.")


def _both(a: Expression, b: Expression) -> Expression:
    return call("where", a, call("where", b, ONE, ZERO), ZERO)


def _either(a: Expression, b: Expression) -> Expression:
    return call("where", a, ONE, call("where", b, ONE, ZERO))


class _Builder:
    def __init__(self, text: str, lookup: Lookup) -> None:
        self._text = text
        self._lookup = lookup

    def build(self, node: ast.expr, depth: int) -> Expression:
        if depth > MAX_EXPRESSION_DEPTH:
            raise _too_deep()

        def parts(*nodes: ast.expr) -> list[Expression]:
            return [self.build(part, depth + max(len(nodes) - 1, 1)) for part in nodes]

        match node:
            case ast.Constant(float(value)):
                return Constant(value)
            case ast.Name() if _name(node) in FUNCTIONS:
                raise InputError(f"{_name(node)} is a function. Give it brackets, as in '{_name(node)}(x)'.")
            case ast.Name():
                return self._lookup(_name(node))
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                return call(_ARITHMETIC[type(operator)], *parts(left, right))
            case ast.UnaryOp(operator, operand):
                (inner,) = parts(operand)
                return {ast.USub: -inner, ast.UAdd: inner, ast.Not: _negation(inner)}[type(operator)]
            case ast.BoolOp(operator, values):
                return reduce(_both if isinstance(operator, ast.And) else _either, parts(*values))
            case ast.Compare(left, operators, others) if len(operators) <= 2:
                sides = parts(left, *others)
                tests = [_COMPARISONS[type(sign)](sides[i], sides[i + 1]) for i, sign in enumerate(operators)]
                return reduce(_both, map(folded, tests))
            case ast.Call(ast.Name() as function, arguments, []):
                return _checked_call(_name(function), parts(*arguments))
            case ast.Tuple([_, *_]):
                remedy = "Write decimals with a point, and thousands with no sign: 1500.5."
                raise InputError(f"'{self._text}' has a comma outside a function. {remedy}")
        raise InputError(f"'{self._text}' is not an expression. Use numbers, names, + - * / ^ and functions.")


def _checked_call(name: str, arguments: list[Expression]) -> Expression:
    if name not in FUNCTIONS:
        hint = "The natural logarithm is 'log'." if name == "ln" else suggestion(name, FUNCTIONS)
        raise InputError(f"There is no function '{name}'. {hint}")
    wanted = FUNCTIONS[name].arguments
    if len(arguments) != wanted and (wanted is not None or len(arguments) < 2):
        count = {1: "one argument", 2: "two arguments", 3: "three arguments", None: "two or more arguments"}[wanted]
        raise InputError(f"{name} takes {count}, not {len(arguments)}. Check its commas.")
    return call(name, *arguments)
