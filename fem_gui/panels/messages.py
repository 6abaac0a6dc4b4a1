"""The list of errors, warnings and notes."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QFrame, QListWidget, QListWidgetItem

from fem_gui.document.computed import Computed, Notice
from fem_gui.widgets.banner import level_style
from fem_gui.widgets.theme import icon


class Messages(QListWidget):
    counted = Signal(int)

    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed = computed
        self._notices: list[Notice] = []
        self.setAccessibleName("Messages")
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.itemClicked.connect(self._go_to)
        computed.changed.connect(self._refresh)

    def _refresh(self) -> None:
        if (notices := self._computed.notices) != self._notices:
            self._notices = notices
            self.clear()
            for notice in notices:
                self.addItem(QListWidgetItem(icon(*level_style(notice.level)), notice.text))
            self.counted.emit(len(notices))

    def _go_to(self, item: QListWidgetItem) -> None:
        if location := self._notices[self.row(item)].location:
            self._computed.document.select(self._computed.selection_at(location))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText("\n".join(notice.text for notice in self._notices))
        else:
            super().keyPressEvent(event)
