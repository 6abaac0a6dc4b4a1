"""What the user sees of an exception that nothing has caught."""

import platform
import traceback
from importlib.metadata import version
from typing import Any

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QVBoxLayout, QWidget

from fem_gui.widgets.controls import button, described, label, row


class FaultReport(QDialog):
    """It never blocks the window, and shows each fault once, since one in a repaint would come again and again."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("A fault in Hatfield")
        self._seen: set[str] = set()
        self._text = described(QPlainTextEdit(readOnly=True), "Report", "Where the fault happened")
        self._text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._text.setPlainText(
            f"Hatfield {version('hatfield')}, Python {platform.python_version()}, {platform.platform()}"
        )
        layout = QVBoxLayout(self)
        layout.addWidget(
            label("Hatfield met a fault of its own. Your project is safe, and you can go on working.", wrap=True)
        )
        layout.addWidget(self._text)
        copy = button("Copy report", "Copy this text, to send it to Hatfield's authors", self._copy, "content-copy")
        layout.addWidget(row(None, copy, button("Close", "Go on working", self.close)))
        self.resize(720, 380)

    def add(self, *details: Any) -> None:
        report = "".join(traceback.format_exception(*details))
        if report not in self._seen:
            self._seen.add(report)
            traceback.print_exception(*details)
            self._text.appendPlainText(f"\n{report}")
            self.show()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self._text.toPlainText())
