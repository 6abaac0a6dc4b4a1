"""The start page: new projects, lessons, recent files and examples."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListView, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from fem_gui.shipped import NEW_PROJECTS, examples, lessons
from fem_gui.widgets.cards import SUMMARY, TOPIC, Cards
from fem_gui.widgets.controls import as_tooltip, button, heading, label, row
from fem_gui.widgets.theme import icon


class Gallery(QWidget):
    new_wanted = Signal(str)
    browse_wanted = Signal()
    basis_wanted = Signal()
    back_wanted = Signal()
    file_wanted = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        side = QWidget(minimumWidth=285, maximumWidth=285)
        self.start = QVBoxLayout(side)
        self.start.setSpacing(6)
        self.start.addWidget(heading("Hatfield", 2.2))
        self.start.addWidget(label("Finite elements that you can see.", faint=True))
        self.start.addSpacing(16)
        for kind, (picture, _) in NEW_PROJECTS.items():
            self.add_button(f"New {kind}", "Start a new project", partial(self.new_wanted.emit, kind), picture)
        self.add_button(
            "Open a project, mesh or CAD file…",
            "Or drop its file on this window",
            self.browse_wanted.emit,
            "folder-open-outline",
        )
        self.add_button(
            "Explore basis functions", "See any element, with no project", self.basis_wanted.emit, "sine-wave"
        )
        self.lessons, self._recent = self._list("Lessons", QListWidget()), self._list("Recent files", QListWidget())
        self._recent_heading = heading("Recent")
        for title, listed in ((heading("Lessons"), self.lessons), (self._recent_heading, self._recent)):
            title.setContentsMargins(0, 10, 0, 0)
            listed.setSpacing(2)
            listed.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.start.addWidget(title)
            self.start.addWidget(listed, int(listed is self._recent))
        for lesson in lessons():
            self._add(self.lessons, lesson.title, lesson.summary, lesson.path).setIcon(icon("school-outline"))
        self.lessons.setFixedHeight(self.lessons.count() * (self.lessons.sizeHintForRow(0) + 4) + 2)

        self.examples = self._list("Examples", Cards())
        for example in examples():
            card = self._add(self.examples, example.title, example.answer, example.path)
            card.setIcon(QIcon(str(example.thumbnail)))
            card.setData(TOPIC, example.topic)
            card.setData(SUMMARY, example.summary)
        right = QVBoxLayout()
        right.addSpacing(16)
        self.back = button("Back to the project", "It is still open", self.back_wanted.emit, "arrow-left")
        right.addWidget(
            row(
                heading("Examples", 1.4),
                label("Click one to solve it. Each has a known answer.", faint=True),
                None,
                self.back,
                margin=6,
            )
        )
        right.addWidget(self.examples)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(24, 12, 0, 0)
        layout.addWidget(side)
        layout.addSpacing(12)
        layout.addLayout(right)

    def add_button(self, text: str, tip: str, action: Callable[[], Any], picture: str) -> None:
        made = button(text, tip, action, picture)
        made.setStyleSheet("QPushButton { text-align: left; padding: 7px 12px }")
        self.start.addWidget(made)

    def show_recent(self, paths: list[Path]) -> None:
        self._recent.clear()
        self._recent_heading.setVisible(bool(paths))
        for path in paths:
            self._add(self._recent, path.name, str(path), path)

    def _list(self, name: str, made: QListWidget) -> QListWidget:
        made.setAccessibleName(name)
        made.setFrameShape(QFrame.Shape.NoFrame)
        made.setSelectionMode(QListView.SelectionMode.NoSelection)
        made.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        for signal in (made.itemClicked, made.itemActivated):
            signal.connect(self._open)
        return made

    def _open(self, item: QListWidgetItem) -> None:
        # A click may also count as an activation, by which time the gallery has gone.
        if self.isVisible():
            self.file_wanted.emit(Path(item.data(Qt.ItemDataRole.UserRole)))

    def _add(self, where: QListWidget, text: str, tip: str, path: Path) -> QListWidgetItem:
        item = QListWidgetItem(text, where)
        item.setToolTip(as_tooltip(tip))
        item.setData(Qt.ItemDataRole.UserRole, str(path))
        return item
