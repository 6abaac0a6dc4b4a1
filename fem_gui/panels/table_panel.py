"""One table of a result, beside its graph."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHBoxLayout, QTableView, QWidget

from fem_engine.palette import SERIES
from fem_engine.results.result import Result
from fem_engine.results.table import Column, Table
from fem_engine.studies.steady import newton_table
from fem_gui.document.computed import Computed
from fem_gui.document.edits import plain, with_value
from fem_gui.document.request import Request
from fem_gui.document.selection import Picked
from fem_gui.jobs import result_tasks
from fem_gui.widgets.controls import Choice, label, placeholder, stack
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.texts import number_text, titled
from fem_gui.widgets.theme import OnThemeChange

_WITH_A_ROW_FOR_EACH_FRAME = ("modes", "adaptivity")
_MOST_DOTS, _WIDEST_TABLE = 60, 330
_BALANCE = "Positive {}. The total is zero, to the solver's tolerance. A side with two names is listed under one."
_NO_HISTORY = "Pin a probe on the solution, or add any output, to see its history."


class _Rows(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self._columns = table.columns

    def rowCount(self, parent: Any = None) -> int:
        return len(self._columns[0].values)

    def columnCount(self, parent: Any = None) -> int:
        return len(self._columns)

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        value = self._columns[index.column()].values[index.row()]
        if role == Qt.ItemDataRole.TextAlignmentRole and not isinstance(value, str):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return value if isinstance(value, str) else "" if np.isnan(value) else number_text(value, digits=7)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._columns[section].title if is_title else None


class TablePanel(QWidget):
    """A hidden one asks the worker for nothing."""

    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed = computed
        self.name = ""
        self.table: Table | None = None
        self._request = Request(computed, result_tasks.table, self.refresh)
        self.rows, self.graph, self._empty = QTableView(), Graph("Table graph"), placeholder("")
        self._note = label(faint=True, wrap=True)
        self._note.setMargin(10)
        self.rows.setAccessibleName("Table")
        self.rows.setFrameShape(QFrame.Shape.NoFrame)
        self.rows.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.rows.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.rows.verticalHeader().hide()
        self.rows.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.rows.horizontalHeader().setHighlightSections(False)
        self._curves = Choice("Graph of", "Columns that share a unit share a graph", self._draw_graph)
        self._plot = QWidget()
        stack(self._plot, self._curves, self.graph, grows=self.graph)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self.rows, self._plot, self._note, self._empty):
            layout.addWidget(part, int(part is not self.rows))

        self.rows.clicked.connect(self._choose_row)
        for signal in (computed.changed, computed.iterated, computed.viewing.changed):
            signal.connect(self.refresh)
        OnThemeChange(self, self._draw_graph)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        computed, result = self._computed, self._computed.result
        if not (self.isVisible() and self.name):
            return
        if self.name == "newton" and computed.residuals:
            self._show(newton_table(computed.residuals))
        elif result and self.name in result.run.tables:
            self._show(result.run.tables[self.name])
        elif result:
            self._ask(result)
        if result and self.table and self.name in _WITH_A_ROW_FOR_EACH_FRAME:
            self.rows.selectRow(computed.viewing.frame_in(result))
        is_stale = not computed.has_current_result and not (self.name == "newton" and computed.residuals)
        self.rows.setEnabled(not is_stale)

    def _ask(self, result: Result) -> None:
        request = self._request
        frame = None if self.name == "history" else self._computed.viewing.frame_in(result)
        request.ask(result.problem.project, self.name, frame)
        if request.arguments[1:2] != (self.name,):
            self._show(None, "Working…")
        elif request.answer and len(request.answer.columns) == 1:
            self._show(None, _NO_HISTORY)
        else:
            self._show(request.answer, request.error.message if request.error else "")

    def _show(self, table: Table | None, otherwise: str = "") -> None:
        self._empty.setText(otherwise)
        self._empty.setVisible(table is None)
        self.rows.setVisible(table is not None)
        self._plot.setVisible(bool(table and table.plotted))
        self._note.setText(_BALANCE.format("pushes along the axis" if self._computed.components > 1 else "flows in"))
        self._note.setVisible(bool(table and not table.plotted))
        if table is self.table:
            return
        self.table = table
        if table is None:
            return
        old = self.rows.model(), self.rows.selectionModel()
        self.rows.setModel(_Rows(table, self))
        for part in filter(None, old):
            part.deleteLater()
        self.rows.resizeColumnsToContents()
        wanted = self.rows.horizontalHeader().length() + self.rows.verticalScrollBar().sizeHint().width() + 4
        self.rows.setFixedWidth(min(wanted, _WIDEST_TABLE) if table.plotted else wanted)
        groups: dict[str, list[str]] = {}
        for column in (table.columns[number] for number in table.plotted):
            groups.setdefault(column.unit, []).append(column.name)
        self._curves.offer({unit: ", ".join(names) for unit, names in groups.items()})
        self._curves.setVisible(len(groups) > 1)
        self._draw_graph()

    def _draw_graph(self) -> None:
        table = self.table
        if not (table and table.plotted):
            return
        unit = self._curves.value
        columns = [table.columns[number] for number in table.plotted if table.columns[number].unit == unit]
        up = columns[0].title if len(columns) == 1 else titled("value", unit)
        self.graph.start(table.columns[0].title, up, table.logarithmic)
        for number, column in enumerate(columns):
            self._add_curve(table, column, SERIES[number % len(SERIES)], is_named=len(columns) > 1)
        self.graph.legend.setVisible(len(columns) > 1)
        self.graph.enableAutoRange()

    def _add_curve(self, table: Table, column: Column, colour: str, is_named: bool) -> None:
        x, y = (np.asarray(own.values, dtype=float) for own in (table.columns[0], column))
        # A history is blank between its frames, where nothing is missing. Any other blank is a gap in the curve.
        kept = (np.isfinite(y) | (self.name != "history")) & ((y > 0) | (not table.logarithmic[1]))
        self.graph.curve(x[kept], y[kept], colour, connect="finite", name=column.name if is_named else None)
        if len(dots := np.flatnonzero(kept & np.isfinite(y))) <= _MOST_DOTS:
            self.graph.dots(x[dots], y[dots], colour)

    def _choose_row(self, index: QModelIndex) -> None:
        model, project = self._computed.model, self._computed.document.project
        if self.name in _WITH_A_ROW_FOR_EACH_FRAME:
            self._computed.viewing.show_frame(index.row())
        elif self.name == "sweep" and self.table and project.sweep and self._computed.has_current_result:
            location, value = ("parameters", project.sweep.parameter), plain(self.table.columns[0].values[index.row()])
            self._computed.document.edit(with_value(project, location, value), "take a value of the sweep")
            self._computed.solve()
        elif self.name == "balance" and model and (name := index.siblingAtColumn(0).data()) in model.mesh.boundaries:
            self._computed.document.select(Picked("boundary", (name,)))
