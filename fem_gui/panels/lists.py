"""The tabs below the picture: the outputs, the messages, and each table of the result."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QApplication, QMenu, QStackedWidget, QTabBar, QToolButton, QWidget

from fem_engine.results.table import Table
from fem_engine.results.tables import table, table_names
from fem_gui.document.computed import Computed
from fem_gui.document.result_edits import offers
from fem_gui.jobs import result_tasks
from fem_gui.panels.messages import Messages
from fem_gui.panels.outputs import OutputsTable
from fem_gui.panels.table_panel import TablePanel
from fem_gui.widgets.controls import described, row, stack, tool
from fem_gui.widgets.dialogs import ask_where_to_save
from fem_gui.widgets.theme import icon

OUTPUTS, MESSAGES = "outputs", ""
_TABS = {
    OUTPUTS: ("Outputs", "The numbers that the project asks for"),
    MESSAGES: ("Messages", "Errors, warnings and notes"),
    "balance": ("Balance", "What flows in through each boundary and from the sources"),
    "sweep": ("Sweep", "The outputs for each value of the parameter. Click a row to give it that value"),
    "modes": ("Modes", "The eigenvalues. Click one to see its mode"),
    "history": ("History", "The outputs over time"),
    "adaptivity": ("Refinement", "The error on each mesh. Click a row to see that mesh"),
    "newton": ("Newton", "The residual at each iteration of Newton's method"),
}
_WHAT_A_STUDY_IS_FOR = ("sweep", "modes", "history", "adaptivity")


class Lists(QWidget):
    table_shown = Signal()

    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed, self._document = computed, computed.document
        self._names: list[str] = []
        self._awaited_line: str | None = None
        self.outputs, self.messages, self.tables = OutputsTable(computed), Messages(computed), TablePanel(computed)
        self.bar, self._pages = QTabBar(documentMode=True, expanding=False, drawBase=False), QStackedWidget()
        self.bar.setAccessibleName("Lists")
        for page in (self.outputs, self.messages, self.tables):
            self._pages.addWidget(page)
        self._add = described(QToolButton(autoRaise=True), "Add output", "Add a number or a plot to compute")
        self._add.setText("Add output")
        self._add.setIcon(icon("plus"))
        self._add.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._add.clicked.connect(self._offer_outputs)
        self._copy = tool(
            "Copy table", "Copy this table, to paste into a spreadsheet", "content-copy", self._copy_table
        )
        self._save = tool("Export table", "Save this table as CSV", "tray-arrow-down", self._export_table)
        top = row(self.bar, None, self._add, self._copy, self._save)
        stack(self, top, self._pages, grows=self._pages)

        self.bar.currentChanged.connect(self._show_page)
        self.messages.counted.connect(self._refresh)
        computed.changed.connect(self._refresh)
        computed.iterated.connect(self._follow_newton)
        computed.solved.connect(self._follow_solve)
        self._document.selection_changed.connect(self._follow_selection)
        self._refresh()

    @property
    def current(self) -> str:
        return self._names[self.bar.currentIndex()]

    def bring_forward(self, name: str) -> None:
        if name in self._names:
            self.bar.setCurrentIndex(self._names.index(name))

    def _refresh(self) -> None:
        result = self._computed.result
        present = [OUTPUTS, MESSAGES, *(table_names(result.problem.project, result) if result else ())]
        present += ["newton"] * bool(self._computed.residuals)
        names = list(dict.fromkeys([*(name for name in _TABS if name in present), *present]))
        if names != self._names:
            kept, self._names = self.current if self._names else OUTPUTS, names
            with QSignalBlocker(self.bar):
                while self.bar.count():
                    self.bar.removeTab(0)
                for name in names:
                    text, tip = _TABS.get(name, (name.replace("&", "&&"), "The plot along this line"))
                    self.bar.setTabToolTip(self.bar.addTab(text), tip)
                self.bring_forward(kept)
            self._show_page()
        if self._awaited_line and self._awaited_line in names:
            self.bring_forward(self._awaited_line)
            self._awaited_line = None
        count = self.messages.count()
        self.bar.setTabText(1, f"Messages ({count})" if count else "Messages")
        for control in (self._copy, self._save):
            control.setEnabled(self.current != MESSAGES and self._computed.has_current_result)

    def _show_page(self) -> None:
        page = {OUTPUTS: self.outputs, MESSAGES: self.messages}.get(self.current, self.tables)
        self.tables.name = self.current if page is self.tables else ""
        self._pages.setCurrentWidget(page)
        self.tables.refresh()
        self._refresh()
        if page is self.tables:
            self.table_shown.emit()

    def _follow_newton(self) -> None:
        is_new = "newton" not in self._names or len(self._computed.residuals) == 1
        self._refresh()
        if is_new and self._computed.is_asked:
            self.bring_forward("newton")

    def _follow_solve(self, was_asked: bool) -> None:
        self._refresh()
        if was_asked:
            wanted = [name for name in _WHAT_A_STUDY_IS_FOR if name != "history" or self._document.project.output]
            self.bring_forward(next((name for name in wanted if name in self._names), OUTPUTS))

    def _follow_selection(self) -> None:
        selection, project = self._document.selection, self._document.project
        self._awaited_line = project.line[selection.items[0]].name if selection.kind == "line" else None
        if selection.kind == "output" and self.current not in ("history", "sweep"):
            self.bring_forward(OUTPUTS)
        self._refresh()

    def _offer_outputs(self) -> None:
        menu = QMenu(self._add)
        for offer in offers(self._computed):
            menu.addAction(offer.label, offer.add)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self._add.mapToGlobal(self._add.rect().bottomLeft()))

    def _table(self) -> Table | None:
        result = self._computed.result
        return table(result, OUTPUTS) if result and self.current == OUTPUTS else self.tables.table

    def _copy_table(self) -> None:
        if shown := self._table():
            QApplication.clipboard().setText(shown.as_csv(delimiter="\t"))

    def _export_table(self) -> None:
        beside = self._document.suggested_path()
        suggested = beside.with_name(f"{beside.stem}-{self.current if self.current in _TABS else 'line'}")
        if (shown := self._table()) and (
            path := ask_where_to_save(self, "Export the table", suggested, {".csv": "CSV"})
        ):
            self._computed.export(result_tasks.export_table, (shown,), path)
