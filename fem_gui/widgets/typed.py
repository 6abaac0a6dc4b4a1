"""Numbers, lists and tables as people type and paste them, in any locale."""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np
from PySide6.QtCore import QLocale

from fem_engine.expressions.functions import FUNCTIONS

_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_WITH_COMMA = re.compile(r"[-+−]?\d*,\d+([eE][-+]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")
_GROUPED_BY_POINTS = re.compile(r"[-+−]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?")


def _has_decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","


def _with_decimal_points(text: str) -> str:
    """A comma that may part thousands or a function's arguments stays, for the parser to use or to refuse."""
    if _WITH_COMMA.fullmatch(text):
        return text if _MAYBE_THOUSANDS.fullmatch(text) and not _has_decimal_comma() else text.replace(",", ".")
    if not _has_decimal_comma():
        return text
    if _GROUPED_BY_POINTS.fullmatch(text) and "," in text:
        return text.replace(".", "").replace(",", ".")
    if re.search(r";|[^\]], ", text):
        return re.sub(r"(?<=\d),(?=\d)", ".", text).replace(";", ",")
    # Inside these brackets, a comma between digits may part two arguments.
    takes_several, letters = [False], list(text)
    for place, letter in enumerate(text):
        if letter in "([":
            name = re.search(r"\w*\s*$", text[:place])
            takes_several.append(
                letter == "[" or bool(name and (own := FUNCTIONS.get(name[0].strip())) and own.arguments != 1)
            )
        elif letter in ")]" and takes_several[1:]:
            takes_several.pop()
        elif re.fullmatch(r"\d,\d", text[max(place - 1, 0) : place + 2]) and not takes_several[-1]:
            letters[place] = "."
    return "".join(letters)


def as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(as_text, value))}]"
    if isinstance(value, float) and value and not 1e-4 <= abs(value) < 1e6:
        return min(str(value), np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", ""), key=len)
    return "" if value is None else str(value)


def as_number(text: str) -> int | float | str:
    """A number where it is one. Anything else is kept as an expression, whether or not it is a valid one."""
    text = _with_decimal_points(text)
    plain = text.replace("−", "-")
    if plain.isascii() and "_" not in text:
        with suppress(ValueError):
            number = float(plain)
            if math.isfinite(number):
                return int(plain) if plain.lstrip("+-").isdigit() and abs(number) < 2**53 else number
    return text


def as_numbers(text: str) -> tuple[int | float | str, ...]:
    """From a list with commas or semicolons. Where the decimal sign is a comma, one that parts has a blank after it."""
    inner = text[1:-1] if _items(text) is not None else text
    if _has_decimal_comma() and not re.search(r"\d,\d+,\d", inner):
        inner = _with_decimal_points(inner)
    return tuple(map(as_number, filter(None, _items(f"[{inner}]") or [])))


def as_tensor(text: str) -> Any:
    """[[a, b], [c, d]] as rows. Anything else is one number or expression."""
    rows = _items(_with_decimal_points(text))
    entries = [_items(row) for row in rows or []]
    if not entries or None in entries:
        return as_number(text)
    return tuple(tuple(map(as_number, row or [])) for row in entries)


def _items(text: str) -> list[str] | None:
    """The parts of [a, b], split at the semicolons, or else the commas, that no bracket encloses."""
    if not (text.startswith("[") and text.endswith("]")):
        return None
    items, depth, separator = [""], 0, ";" if ";" in text else ","
    for character in text[1:-1]:
        depth += (character in "([") - (character in ")]")
        if character == separator and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items]


def pasted_rows(text: str) -> list[list[str]]:
    """Columns are parted by tabs, else semicolons, else commas or spaces. Rows of titles are left out."""
    lines = [line.replace('"', "") for line in text.lstrip("\ufeff").splitlines() if line.strip(" \t;,")]
    figures = [line for line in lines if not re.search(r"[^\W\deE]", line)] or lines
    commas_are_decimal = all(
        re.search(r"\d\s+[-+−]?\d", line) or (_has_decimal_comma() and _NUMBER.fullmatch(line.strip()))
        for line in figures
    )
    separator = next((sign for sign in "\t;" if sign in text), r"\s+" if commas_are_decimal else r"\s*,\s*|\s+")
    rows = [[cell.strip() for cell in re.split(separator, line.strip()) if cell.strip()] for line in lines]
    # One number that can only have a decimal comma settles what the commas and points of the others mean.
    if any(_is_surely_decimal(cell) for row in rows for cell in row):
        rows = [[_from_decimal_comma(cell) for cell in row] for row in rows]
    first = next((n for n, row in enumerate(rows) if all(map(_NUMBER.fullmatch, row))), 0)
    titles = next((n for n, row in enumerate(rows[:first]) if _NUMBER.fullmatch(row[0])), first)
    if not titles and len(rows) > 1 and not any(map(_NUMBER.fullmatch, rows[0])):
        titles = 1
    return [[cell.replace("−", "-") for cell in row] for row in rows[titles:]]


def _is_surely_decimal(cell: str) -> bool:
    return bool(_WITH_COMMA.fullmatch(cell) and not _MAYBE_THOUSANDS.fullmatch(cell))


def _from_decimal_comma(cell: str) -> str:
    if _GROUPED_BY_POINTS.fullmatch(cell):
        cell = cell.replace(".", "")
    return cell.replace(",", ".") if _WITH_COMMA.fullmatch(cell) else cell
