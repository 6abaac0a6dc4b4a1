"""The field that a number or an expression is typed in."""

from collections.abc import Callable
from typing import Any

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
