"""Colours and icons that follow the light or dark theme."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import qtawesome
from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from fem_engine.arrays import Array

THEMES = ("System", "Light", "Dark")

SELECTED = "#e91e8c"
HOVERED = "#ffd23f"


class Colours(NamedTuple):
    paper: str
    ink: str
    faint: str
    lines: str
    error: str
    warning: str
    good: str
    link: str
    fills: tuple[str, ...]


_LIGHT = Colours(
    "#ffffff", "#1f2328", "#656d76", "#9aa4b0", "#c62828", "#9a6700", "#1a7f37", "#0b62c4",
    ("#e8edf3", "#f7e8d0", "#dcefe2", "#ecdff0", "#f6dfdc", "#d9eef2"),
)  # fmt: skip
_DARK = Colours(
    "#1c1f24", "#e6e8eb", "#9aa3ad", "#69737f", "#ff7b72", "#e3b341", "#56d364", "#6cb6ff",
    ("#323a45", "#4d422e", "#2c4637", "#43354a", "#4d3532", "#2a444a"),
)  # fmt: skip


def colours() -> Colours:
    return _DARK if QApplication.palette().window().color().lightness() < 128 else _LIGHT


def as_rgb(names: Iterable[str]) -> Array:
    """[colour, 3] as bytes."""
    return np.array([QColor(name).toTuple() for name in names], dtype=np.uint8)[:, :3]


def icon(name: str, colour: str | None = None) -> QIcon:
    """One of the Material Design icons. Without a colour it is grey enough for both themes."""
    return qtawesome.icon(f"mdi6.{name}", color=colour or "#808b99", color_disabled=QColor(128, 128, 128, 90))


def apply_theme(name: str) -> None:
    QApplication.setStyle("Fusion")
    if name == "System":
        QApplication.setPalette(QPalette())
        # The usual half-transparent grey is too pale for explanations.
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.PlaceholderText, colours().faint)
        QApplication.setPalette(palette)
        return
    theme, window = (_DARK, QColor("#353a43")) if name == "Dark" else (_LIGHT, QColor("#f1f2f4"))
    palette = QPalette(window, window)
    for role in (QPalette.ColorRole.Text, QPalette.ColorRole.WindowText, QPalette.ColorRole.ButtonText):
        palette.setColor(role, theme.ink)
        palette.setColor(QPalette.ColorGroup.Disabled, role, theme.lines)
    palette.setColor(QPalette.ColorRole.Base, theme.paper)
    palette.setColor(QPalette.ColorRole.PlaceholderText, theme.faint)
    palette.setColor(QPalette.ColorRole.Highlight, "#2f74c0")
    palette.setColor(QPalette.ColorRole.HighlightedText, "#ffffff")
    QApplication.setPalette(palette)


class OnThemeChange(QObject):
    """Calls back when a widget's theme changes, for as long as the widget lives."""

    def __init__(self, widget: QWidget, callback: Callable[[], None]) -> None:
        super().__init__(widget)
        self._callback, self._colours = callback, colours()
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.PaletteChange and colours() != self._colours:
            self._colours = colours()
            self._callback()
        return False
