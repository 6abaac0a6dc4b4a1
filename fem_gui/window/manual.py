"""Help: the manual's pages, read from the installed files."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QUrl, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLineEdit, QListWidget, QWidget

from fem_gui.shipped import MANUAL
from fem_gui.widgets.controls import described, label, row, stack, tool
from fem_gui.widgets.markdown import MarkdownView

PAGES = (
    "tutorial.md", "window.md", "drawing.md", "lessons.md", "project-file.md", "python.md", "physics.md", "elements.md",
    "studies.md", "methods.md", "mesh-files.md", "verification.md", "performance.md", "cluster.md", "architecture.md",
)  # fmt: skip


class Manual(QWidget):
    """A window of its own, with no parent, so that it can go behind the main one."""

    file_wanted = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Hatfield manual")
        self._texts = [(MANUAL / name).read_text(encoding="utf-8") for name in PAGES]
        self._visited: list[str] = []
        self.contents = described(QListWidget(), "Contents", "The pages of the manual")
        self.contents.addItems([text.partition("\n")[0].removeprefix("# ") for text in self._texts])
        self.contents.setFrameShape(QFrame.Shape.NoFrame)
        self.contents.setSpacing(3)
        self._search = described(QLineEdit(clearButtonEnabled=True), "Search", "Enter goes to the next place")
        self._search.setPlaceholderText("Search")
        self._back = tool("Previous page", "Go back to where you came from", "arrow-left", self._go_back)
        self.page, side = MarkdownView("Page", MANUAL), QWidget(minimumWidth=240, maximumWidth=240)
        self._no_hits = label("No page has these words.", faint=True)
        self._no_hits.setMargin(8)
        stack(side, row(self._back, self._search, margin=6), self._no_hits, self.contents, grows=self.contents)
        self._no_hits.hide()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(side)
        layout.addWidget(self.page)
        self.resize(1060, 740)
        self.contents.currentRowChanged.connect(lambda number: self._go(PAGES[number]))
        self.page.anchorClicked.connect(self._follow)
        self._search.textChanged.connect(self._narrow)
        self._search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self._search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self, self.close)

    def open_page(self, place: str) -> None:
        """A page's file name, perhaps with #a-heading."""
        self._search.clear()
        self.show()
        self.raise_()
        self.activateWindow()
        self._go(place)

    def _go(self, place: str) -> None:
        name, _, anchor = place.partition("#")
        self._visited.append(place)
        self._back.setEnabled(len(self._visited) > 1)
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(PAGES.index(name))
        self.page.show_text(self._texts[PAGES.index(name)], anchor)
        if not anchor:
            self.page.find(self._search.text())

    def _go_back(self) -> None:
        self._visited.pop()
        self._go(self._visited.pop())

    def _follow(self, link: QUrl) -> None:
        name = link.path() or PAGES[self.contents.currentRow()]
        if name in PAGES:
            self._go(f"{name}#{link.fragment()}")
        else:
            self.file_wanted.emit(MANUAL / name)

    def _matching(self) -> list[int]:
        return [row for row, text in enumerate(self._texts) if self._search.text().lower() in text.lower()]

    def _narrow(self) -> None:
        rows = self._matching()
        self._no_hits.setVisible(not rows)
        with QSignalBlocker(self.contents):
            for number in range(len(PAGES)):
                self.contents.setRowHidden(number, number not in rows)
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _find_next(self) -> None:
        if (rows := self._matching()) and self._search.text() and not self.page.find(self._search.text()):
            self._go(PAGES[next((row for row in rows if row > self.contents.currentRow()), rows[0])])
