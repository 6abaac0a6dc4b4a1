"""The side panel that shows a step of a lesson."""

import re
from html import escape
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QVBoxLayout, QWidget

from fem_gui.document.lesson import Lesson, Scene
from fem_gui.widgets.controls import button, heading, label, row, stack, tool
from fem_gui.widgets.formula import Formula
from fem_gui.widgets.theme import SELECTED, OnThemeChange, colours


def _prose() -> QLabel:
    made = label(wrap=True)
    made.setTextFormat(Qt.TextFormat.RichText)
    return made


def _as_html(text: str) -> str:
    """Paragraphs, **bold** and *italic*. Anything else is taken as it stands."""
    html = re.sub(r"\*\*(\S.*?)\*\*", r"<b>\1</b>", escape(text.strip()), flags=re.DOTALL)
    html = re.sub(r"(?<![\w)])\*(\w[^*]*)\*(?!\w)", r"<i>\1</i>", html)
    return "".join(f"<p>{paragraph}</p>" for paragraph in re.split(r"\n\s*\n", html) if paragraph)


class LessonPanel(QWidget):
    turned = Signal(int)
    closed = Signal()
    lesson_wanted = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Lesson")
        self.setMinimumWidth(270)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self._name, self._title, self._count = label(faint=True, wrap=True), heading("", 1.25), label(faint=True)
        self._text, self._formula, self._ask, self._after = _prose(), Formula(), _prose(), _prose()
        self._fault, self._is_done = label(wrap=True), False
        self._following: Path | None = None
        self._go_on = button("Next lesson", "Go on to it", lambda: self.lesson_wanted.emit(self._following))
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(12, 4, 12, 8)
        column.setSpacing(10)
        for part in (self._title, self._text, self._formula, self._ask, self._after, self._fault, self._go_on):
            column.addWidget(part)
        column.addStretch(1)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setBackgroundRole(QPalette.ColorRole.Base)
        self._scroll.setWidget(page)
        self._scroll.verticalScrollBar().rangeChanged.connect(self._keep_news_in_sight)
        afresh = "Each step starts from its own project"
        self._back = button("Back", afresh, lambda: self.turned.emit(-1))
        self._next = button("Next", afresh, lambda: self.turned.emit(1))
        self._finish = button("Finish", "Leave the lesson, and keep its project open", self.closed.emit)
        top = row(
            self._name, tool("Close lesson", "Leave the lesson, and keep its project open", "close", self.closed.emit)
        )
        top.setContentsMargins(12, 4, 4, 0)
        bottom = row(self._back, None, self._count, None, self._next, self._finish, margin=10)
        stack(self, top, self._scroll, bottom, grows=self._scroll)
        OnThemeChange(self, self._restyle)

    def show_step(self, lesson: Lesson, index: int, following: Path | None) -> None:
        step, is_last = lesson.step[index], index == len(lesson.step) - 1
        self._name.setText(lesson.title)
        self._title.setText(step.title)
        self._count.setText(f"{index + 1} of {len(lesson.step)}")
        self._formula.show_latex(step.formula)
        self._formula.setVisible(bool(step.formula))
        for part, text in ((self._text, step.text), (self._ask, step.ask), (self._after, step.after)):
            part.setText(_as_html(text))
            part.setVisible(bool(text))
        self._after.setVisible(bool(step.after) and step.until == Scene())
        self._fault.hide()
        self._back.setEnabled(index > 0)
        self._next.setVisible(not is_last)
        self._finish.setVisible(is_last)
        self._following = following
        self._go_on.setVisible(is_last and following is not None)
        self._is_done = False
        self._scroll.verticalScrollBar().setValue(0)
        self._restyle()

    def show_done(self) -> None:
        self._is_done = True
        self._ask.setText(self._ask.text().replace("<p>", "<p>✓ ", 1))
        self._after.setVisible(bool(self._after.text()))
        self._restyle()

    def show_fault(self, text: str) -> None:
        self._fault.setText(text)
        self._fault.show()

    def _keep_news_in_sight(self, _: int, end: int) -> None:
        if self._is_done:
            self._scroll.verticalScrollBar().setValue(end)

    def _restyle(self) -> None:
        tint = colours().good if self._is_done else SELECTED
        box = f"background: #1c{tint[1:]}; border-left: 3px solid {tint}; padding: 8px"
        self._ask.setStyleSheet(f"QLabel {{ color: {colours().ink}; {box} }}")
        self._fault.setStyleSheet(f"color: {colours().error}")
