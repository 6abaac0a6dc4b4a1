"""The field that a number or an expression is typed in."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit

from fem_gui.widgets.controls import described
from fem_gui.widgets.theme import colours


class Field(QLineEdit):
    """Commits on Enter and on losing the focus. Esc goes back to the committed text."""

    def __init__(self, name: str, tip: str, commit: Callable[[str], Any]) -> None:
        super().__init__()
        described(self, name, tip)
        self.setMinimumWidth(36)
        self.setAcceptDrops(False)
        self._commit, self._committed = commit, ""
        self.editingFinished.connect(self.commit)

    @property
    def is_edited(self) -> bool:
        return self.text() != self._committed

    def show_text(self, text: str) -> None:
        """What is being typed is left alone."""
        if not self.is_edited and text != self.text():
            is_all_selected = self.hasSelectedText()
            self.setText(text)
            self.selectAll() if is_all_selected else self.setCursorPosition(len(text) * self.hasFocus())
        self._committed = text

    def commit(self) -> None:
        if self.is_edited:
            self._committed = self.text()
            self._commit(self.text().strip())

    def mark(self, is_wrong: bool) -> None:
        self.setStyleSheet(f"QLineEdit {{ border: 2px solid {colours().error}; border-radius: 2px }}" * is_wrong)

    def event(self, event: Any) -> bool:
        # With nothing typed since the last commit, Undo and Redo belong to the project.
        if event.type() == QKeyEvent.Type.ShortcutOverride and not self.is_edited:
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setText(self._committed)
        else:
            super().keyPressEvent(event)


def as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(as_text, value))}]"
    if isinstance(value, float) and value and not 1e-4 <= abs(value) < 1e6:
        return min(str(value), np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", ""), key=len)
    return "" if value is None else str(value)


def as_number(text: str) -> int | float | str:
    """A number where it is one. Anything else is kept as an expression, whether or not it is a valid one."""
    if text.isascii() and "_" not in text:
        with suppress(ValueError):
            number = float(text)
            if math.isfinite(number):
                return int(text) if text.lstrip("+-").isdigit() and abs(number) < 2**53 else number
    return text


def as_numbers(text: str) -> tuple[int | float | str, ...]:
    """From a list with commas."""
    return tuple(map(as_number, filter(None, _items(text) or _items(f"[{text}]") or [])))


def as_tensor(text: str) -> Any:
    """[[a, b], [c, d]] as rows. Anything else is one number or expression."""
    rows = _items(text)
    entries = [_items(row) for row in rows or []]
    if not entries or None in entries:
        return as_number(text)
    return tuple(tuple(map(as_number, row or [])) for row in entries)


def _items(text: str) -> list[str] | None:
    """The parts of [a, b], split at the commas that no bracket encloses."""
    if not (text.startswith("[") and text.endswith("]")):
        return None
    items, depth = [""], 0
    for character in text[1:-1]:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items]
