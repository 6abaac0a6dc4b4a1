"""A strip that states one thing that needs attention, with a button that deals with it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QWidget

from fem_gui.widgets.controls import button, described, label
from fem_gui.widgets.theme import colours, icon

_LONGEST = 420


def level_style(level: str) -> tuple[str, str]:
    """The icon's name and the colour of an error, a warning or a note."""
    theme = colours()
    styles = {"error": ("alert-circle", theme.error), "warning": ("alert", theme.warning)}
    return styles.get(level, ("information-outline", theme.faint))


class Banner(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._picture, self.text = QLabel(), label(wrap=True)
        self._action: Callable[[], Any] | None = None
        self._button = button("Show", "Go to what this is about", lambda: self._action and self._action())
        self._colour = QColor()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 5, 10, 5)
        for part in (self._picture, self.text, self._button):
            layout.addWidget(part, int(part is self.text))
        self.hide()

    def say(self, level: str, text: str, offer: str = "", action: Callable[[], Any] | None = None) -> None:
        picture, colour = level_style(level)
        self._picture.setPixmap(icon(picture, colour).pixmap(18))
        self.text.setText(text.partition("\n")[0][:_LONGEST])
        self._colour, self._action = QColor(colour), action
        self._colour.setAlpha(36)
        self._button.setText(offer)
        described(self._button, f"{offer} now", offer).setVisible(bool(offer))
        self.show()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._colour)
