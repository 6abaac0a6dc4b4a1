"""An editable table that takes a paste from a spreadsheet."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem

from fem_gui.widgets.controls import described
from fem_gui.widgets.typed import pasted_rows


class Sheet(QTableWidget):
    """Rows are numbered from 0, and the blank last one adds a row. `write` gets a number and the rows from there."""

    def __init__(
        self, name: str, tip: str, write: Callable[[int, list[list[str]]], None], pick: Callable[[list[int]], None]
    ) -> None:
        super().__init__()
        described(self, name, tip)
        self._write = write
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.cellChanged.connect(lambda row, _: write(row, [self._texts(row)]))
        self.itemSelectionChanged.connect(
            lambda: pick([row for row in self._selected_rows() if row < self.rowCount() - 1])
        )

    def show_rows(self, headings: Sequence[str], rows: Sequence[Sequence[str]], selected: Sequence[int]) -> None:
        with QSignalBlocker(self):
            self.setColumnCount(len(headings))
            self.setHorizontalHeaderLabels(list(headings))
            self.setRowCount(len(rows) + 1)
            self.setVerticalHeaderLabels([*map(str, range(len(rows))), "+"])
            for row, texts in enumerate([*rows, [""] * len(headings)]):
                for column, text in enumerate(texts):
                    if (item := self.item(row, column)) is None:
                        self.setItem(row, column, QTableWidgetItem(text))
                    else:
                        item.setText(text)
            if sorted(selected) != [row for row in self._selected_rows() if row < len(rows)]:
                self.clearSelection()
                for row in selected:
                    flags = QItemSelectionModel.SelectionFlag.Select | QItemSelectionModel.SelectionFlag.Rows
                    self.selectionModel().select(self.model().index(row, 0), flags)
                    self.scrollTo(self.model().index(row, 0))

    def _selected_rows(self) -> list[int]:
        return sorted({index.row() for index in self.selectedIndexes()})

    def _texts(self, row: int) -> list[str]:
        return [item.text().strip() if (item := self.item(row, column)) else "" for column in range(self.columnCount())]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            first, rows = max(self.currentRow(), 0), pasted_rows(QApplication.clipboard().text())
            skipped = max(self.currentColumn(), 0)
            # Whole rows replace whole rows, wherever the cursor is. Anything narrower lands on its own columns.
            if all(skipped + len(row) <= self.columnCount() for row in rows):
                olds = [self._texts(first + number) for number in range(len(rows))]
                rows = [old[:skipped] + row + old[skipped + len(row) :] for old, row in zip(olds, rows, strict=True)]
            self._write(first, rows)
        elif event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText("\n".join("\t".join(self._texts(row)) for row in self._selected_rows()))
        else:
            super().keyPressEvent(event)
