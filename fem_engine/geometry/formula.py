"""The set formula: + is union, - is difference, and * is intersection, which binds tighter."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from fem_engine.errors import InputError, suggestion

LOCATION = ("geometry", "formula")

_Set = TypeVar("_Set")
_MOST_WORDS = 800
_TESTS: dict[str, Callable[[Any, Any], Any]] = {
    "+": lambda a, b: a | b,
    "-": lambda a, b: a & ~b,
    "*": lambda a, b: a & b,
}


class Operation(NamedTuple):
    sign: str
    left: Formula
    right: Formula


Formula = str | Operation


def union_of(names: Sequence[str]) -> Formula:
    union: Formula = names[0]
    for name in names[1:]:
        union = Operation("+", union, name)
    return union


def parse(text: str | None, names: Sequence[str]) -> Formula:
    """With no text, the union of all the shapes."""
    if not (text or "").strip():
        return union_of(names)
    # The shapes' own names come first, because they may hold spaces or signs.
    known = [rf"{re.escape(name)}(?![^\s()+*-])" for name in sorted(filter(None, names), key=len, reverse=True)]
    words = re.findall("|".join([*known, r"[()+*-]", r"[^\s()+*-]+"]), (text or "").replace("−", "-"))[::-1]
    if len(words) > _MOST_WORDS or words.count("(") > _MOST_WORDS // 8:
        raise InputError("The formula is too long. Simplify it.", LOCATION)

    def chain(signs: tuple[str, ...], operand: Callable[[], Formula]) -> Formula:
        formula = operand()
        while words and words[-1] in signs:
            formula = Operation(words.pop(), formula, operand())
        return formula

    def whole() -> Formula:
        return chain(("+", "-"), lambda: chain(("*",), single))

    def single() -> Formula:
        word = words.pop() if words else ""
        if word in names and word:
            return word
        if word == "(":
            inner = whole()
            if words and words.pop() == ")":
                return inner
        elif word not in ("", ")", *_TESTS):
            raise InputError(f"There is no shape '{word}'. {suggestion(word, names)}", LOCATION)
        raise _incomplete()

    formula = whole()
    if words:
        raise _incomplete()
    return formula


def _incomplete() -> InputError:
    return InputError("The formula is not complete. Join shapes with + - or *, and close each bracket.", LOCATION)


def evaluate(
    formula: Formula, sets: Mapping[str, _Set], operations: Mapping[str, Callable[..., _Set]] = _TESTS
) -> _Set:
    """By default the sets are arrays that say what lies inside each shape."""
    if isinstance(formula, str):
        return sets[formula]
    return operations[formula.sign](evaluate(formula.left, sets, operations), evaluate(formula.right, sets, operations))


def as_text(formula: Formula) -> str:
    if isinstance(formula, str):
        return formula
    sign, left, right = formula
    brackets_left = isinstance(left, Operation) and sign == "*" and left.sign != "*"
    brackets_right = isinstance(right, Operation) and (sign == "*" or right.sign != "*")
    first, second = (
        f"({as_text(part)})" if b else as_text(part) for part, b in ((left, brackets_left), (right, brackets_right))
    )
    return f"{first} {sign} {second}"


def substituted(formula: Formula, changes: Mapping[str, Formula | None]) -> Formula | None:
    """Shapes that map to None are taken out, and so is whatever was only subtracted from them."""
    if isinstance(formula, str):
        return changes.get(formula, formula)
    left, right = substituted(formula.left, changes), substituted(formula.right, changes)
    if left is None:
        return None if formula.sign == "-" else right
    return left if right is None else Operation(formula.sign, left, right)


def nothing_left() -> InputError:
    return InputError(
        "The formula leaves nothing. Check the order of a difference, and that intersected shapes meet.", LOCATION
    )
