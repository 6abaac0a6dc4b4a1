"""Small controls, each made with its tooltip and its accessible name."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSlider,
    QSpinBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fem_gui.widgets.theme import OnThemeChange, colours, icon

_Widget = TypeVar("_Widget", bound=QWidget)

_SEGMENT_STYLE = """
QToolButton { border: 1px solid #70808080; border-radius: 4px; padding: 2px 3px }
QToolButton:hover { background: #20808080 }
QToolButton:checked { border-color: #3f84d0; background: #483f84d0 }
"""


def described(widget: _Widget, name: str, tip: str) -> _Widget:
    widget.setAccessibleName(name)
    widget.setToolTip(as_tooltip(tip))
    return widget


def as_tooltip(text: str) -> str:
    """Wrapped, and never read as markup."""
    return f"<span>{escape(text)}</span>"


def label(text: str = "", faint: bool = False, wrap: bool = False) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if wrap:
        # Otherwise one long word, such as a path, would set the width of its panel.
        made.setMinimumWidth(1)
    if faint:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return made


def heading(text: str, scale: float = 1.15) -> QLabel:
    made = label(text, wrap=True)
    font = made.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    made.setFont(font)
    return made


def button(text: str, tip: str, action: Callable[[], Any], picture: str = "") -> QPushButton:
    made = described(QPushButton(text), text, tip)
    if picture:
        made.setIcon(icon(picture))
    made.clicked.connect(lambda: action())
    return made


def tool(name: str, tip: str, picture: str, action: Callable[[], Any], checkable: bool = False) -> QToolButton:
    made = described(QToolButton(autoRaise=True), name, tip)
    made.setCheckable(checkable)
    made.setIcon(icon(picture))
    made.clicked.connect(lambda: action())
    return made


def switch(text: str, tip: str, action: Callable[[], Any], on: bool = False) -> QCheckBox:
    made = described(QCheckBox(text), text, tip)
    made.setChecked(on)
    made.clicked.connect(lambda: action())
    return made


def slider(name: str, tip: str, action: Callable[[], Any], value: int = 50) -> QSlider:
    made = described(QSlider(Qt.Orientation.Horizontal), name, tip)
    made.setRange(0, 100)
    made.setValue(value)
    made.setMinimumWidth(70)
    made.setMaximumWidth(160)
    made.valueChanged.connect(lambda: action())
    return made


def spinner(name: str, tip: str, action: Callable[[], Any], values: range, value: int) -> QSpinBox:
    made = described(QSpinBox(), name, tip)
    made.setRange(values[0], values[-1])
    made.setValue(value)
    made.setKeyboardTracking(False)
    made.valueChanged.connect(lambda: action())
    return made


def row(*parts: QWidget | None, margin: int = 0) -> QWidget:
    """Side by side. None is a stretch."""
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        layout.addStretch(1) if part is None else layout.addWidget(part)
    return made


def stack(owner: QWidget, *parts: QWidget, grows: QWidget | None = None) -> QVBoxLayout:
    """Fill `owner` from top to bottom."""
    layout = QVBoxLayout(owner)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for part in parts:
        layout.addWidget(part, int(part is grows))
    return layout


class Choice(QComboBox):
    """A drop-down list of values, each shown by a text."""

    def __init__(
        self, name: str, tip: str, action: Callable[[], Any], options: Mapping[Any, str] | None = None
    ) -> None:
        super().__init__(maxVisibleItems=20)
        described(self, name, tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._options: dict[Any, str] = {}
        self.offer(options or {})
        self.activated.connect(lambda: action())

    @property
    def value(self) -> Any:
        return list(self._options)[self.currentIndex()] if self.currentIndex() >= 0 else None

    @property
    def offered(self) -> list[Any]:
        return list(self._options)

    def offer(self, options: Mapping[Any, str]) -> None:
        """The value stays where it is still on offer."""
        if list(options.items()) != list(self._options.items()):
            kept, self._options = self.value, dict(options)
            self.clear()
            self.addItems(list(options.values()))
            self.choose(kept if kept in options else next(iter(options), None))

    def choose(self, value: Any) -> None:
        self.setCurrentIndex(list(self._options).index(value) if value in self._options else -1)

    def pick(self, value: Any) -> None:
        """Choose it, and act on it."""
        self.choose(value)
        self.activated.emit(self.currentIndex())

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling past a list must not change it.
        event.ignore()


class Segments(QWidget):
    """A row of buttons of which one is down."""

    def __init__(self, tips: Mapping[str, str], action: Callable[[], Any]) -> None:
        super().__init__()
        layout, group = QHBoxLayout(self), QButtonGroup(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        self.buttons = {text: described(QToolButton(), text, tip) for text, tip in tips.items()}
        self.offered = list(tips)
        for text, made in self.buttons.items():
            made.setText(text)
            made.setCheckable(True)
            group.addButton(made)
            layout.addWidget(made)
        self._restyle()
        OnThemeChange(self, self._restyle)
        self.choose(next(iter(tips)))
        group.buttonClicked.connect(lambda: action())

    def _restyle(self) -> None:
        """A style sheet keeps the colours that it was first given."""
        for made in self.buttons.values():
            made.setStyleSheet(f"{_SEGMENT_STYLE} QToolButton {{ color: {colours().ink} }}")

    @property
    def value(self) -> str:
        return next(text for text, made in self.buttons.items() if made.isChecked())

    def choose(self, text: str) -> None:
        self.buttons[text].setChecked(True)

    def pick(self, text: str) -> None:
        """Choose it, and act on it."""
        self.buttons[text].click()

    def offer(self, texts: list[str]) -> None:
        self.offered = texts
        for text, made in self.buttons.items():
            made.setVisible(text in texts and len(texts) > 1)
        if self.value not in texts:
            self.choose(texts[0])


def placeholder(text: str) -> QLabel:
    """Stands where a picture will be, and says how to get it."""
    made = label(text, faint=True, wrap=True)
    made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    made.setMargin(30)
    made.setBackgroundRole(QPalette.ColorRole.Base)
    made.setAutoFillBackground(True)
    return made
