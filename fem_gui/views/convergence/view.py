"""The Convergence view."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QSplitter,
    QStackedWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from fem_engine.elements.library import find_family
from fem_engine.palette import SERIES
from fem_engine.project.project import Project
from fem_gui.document.computed import Computed
from fem_gui.document.request import Request
from fem_gui.jobs import method_tasks, result_tasks
from fem_gui.jobs.method_tasks import Studied
from fem_gui.views.convergence.global_bases import GlobalBasesPage
from fem_gui.views.convergence.table import Row, as_table, headings, rows_of
from fem_gui.views.field_pane import FieldPane
from fem_gui.views.view import Changes, View
from fem_gui.widgets.banner import Banner
from fem_gui.widgets.controls import Choice, Segments, button, label, placeholder, row, spinner, stack, switch, tool
from fem_gui.widgets.dialogs import ask_where_to_save
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.settings import Setting, setting_of
from fem_gui.widgets.theme import colours

_PAGES = {
    "Graph": "The error against the size of the cells, or against the unknowns",
    "Error field": "Where the error lies, for the row that is selected in the table",
    "Global bases": "Sines and Chebyshev polynomials in place of finite elements",
}
_START = (
    "Tick some elements and press Refine mesh, or press Raise degree.\n\n"
    "With an exact solution under Physics, the graph shows the error. Without one, it follows an output."
)


class ConvergenceView(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._changes = Changes()
        self._study = Request(computed, method_tasks.study, self._take_study)
        self._error_field = Request(computed, method_tasks.error_field, self.refresh_if_shown)
        self._rows: list[Row] = []
        self._ticks: dict[str, QCheckBox] = {}
        self._elements = QWidget()
        self._tick_row = QHBoxLayout(self._elements)
        self._tick_row.setContentsMargins(0, 0, 0, 0)
        self._times = spinner("Halvings", "How many times to halve every edge", lambda: None, range(1, 11), 3)
        self._times.setSuffix(" times")
        refine = button("Refine mesh", "Solve with each ticked element on finer and finer meshes", self._refine, "grid")
        lift = button(
            "Raise degree", "Solve on this mesh with every degree in turn", lambda: self._start(None), "stairs-up"
        )
        self._page = Segments(_PAGES, self.refresh)
        self._measure = Choice("Measure", "The norm of the error, or the output to follow", self.refresh)
        self._across = Choice(
            "Across", "The horizontal axis", self.refresh, {"h": "against h", "n": "against unknowns"}
        )
        self._export = tool("Export table", "Save the table as CSV", "export", self._save)

        self.graph, self.pane, self.global_bases = (
            Graph("Convergence graph"),
            FieldPane("Error"),
            GlobalBasesPage(computed),
        )
        self._empty, self._banner, self.table = placeholder(_START), Banner(), QTreeWidget()
        self.table.setAccessibleName("Convergence table")
        self.table.setRootIsDecorated(False)
        self.table.setFrameShape(QFrame.Shape.NoFrame)
        self.table.itemSelectionChanged.connect(self.refresh_if_shown)
        self._pages, body = QStackedWidget(), QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for page in (self._empty, self.graph, self.pane, self.global_bases):
            self._pages.addWidget(page)
        body.addWidget(self._pages)
        body.addWidget(self.table)
        body.setSizes([4200, 1800])
        self._run_bars = [
            row(label("Elements"), self._elements, None, margin=4),
            row(refine, self._times, lift, None, margin=4),
        ]
        bar = row(self._page, self._measure, self._across, None, self._export, margin=4)
        stack(self, bar, *self._run_bars, self._banner, body, grows=body)
        self.settings = {
            "elements": Setting(self._elements, self._ticked_names, self._tick, lambda: list(self._ticks)),
            "halvings": setting_of(self._times),
            "study": Setting(
                self._run_bars[1],
                self._study_shown,
                lambda name: {"refine mesh": refine, "raise degree": lift}[name].click(),
                lambda: ("refine mesh", "raise degree"),
            ),
            "page": setting_of(self._page),
            "measure": setting_of(self._measure),
        }
        self.document.opened.connect(lambda: self._measure.offer({}))

    def refresh(self) -> None:
        model, studied = self.computed.model, self._study.answer
        self._offer_elements(list(model.unknowns) if model else [])
        has_field = bool(studied and studied.convergence.has_exact)
        self._page.offer(
            ["Graph", *["Error field"] * has_field, *["Global bases"] * bool(model and model.mesh.dim == 1)]
        )
        is_global = self._page.value == "Global bases"
        for part in self._run_bars:
            part.setVisible(not is_global)
        for control in (self.table, self._measure, self._across, self._export):
            control.setVisible(studied is not None and not is_global)
        self._advise(None if is_global else studied)
        if is_global:
            self._pages.setCurrentWidget(self.global_bases)
        elif studied is None:
            self._empty.setText(self._study.error.message if self._study.error else _START)
            self._pages.setCurrentWidget(self._empty)
        else:
            self._show(studied)

    def _offer_elements(self, names: list[str]) -> None:
        if names and names != list(self._ticks):
            for tick in self._ticks.values():
                tick.setParent(None)
            tips = {name: f"Include {name}: {find_family(name, ()).summary}" for name in names}
            self._ticks = {name: switch(name, tips[name], lambda: None, on=name in names[:2]) for name in names}
            for tick in self._ticks.values():
                self._tick_row.addWidget(tick)

    def _advise(self, studied: Studied | None) -> None:
        if studied and studied.project != self.document.project:
            again = self._study.arguments[1]
            self._banner.say(
                "warning",
                "This study is out of date: the model has changed.",
                "Repeat",
                lambda: self._start(again and self._ticked()),
            )
        elif studied and studied.convergence.notes:
            self._banner.say("note", " ".join(studied.convergence.notes[:2]))
        else:
            self._banner.hide()

    def _ticked_names(self) -> list[str]:
        return [name for name, tick in self._ticks.items() if tick.isChecked()]

    def _tick(self, names: list[str]) -> None:
        for name, tick in self._ticks.items():
            tick.setChecked(name in names)

    def _ticked(self) -> tuple[str, ...]:
        return tuple(self._ticked_names()) or (self.computed.element,)

    def _study_shown(self) -> str | None:
        if self._study.answer is None:
            return None
        return "raise degree" if self._study.arguments[1] is None else "refine mesh"

    def _refine(self) -> None:
        self._start(self._ticked())

    def _start(self, elements: tuple[str, ...] | None) -> None:
        self.document.about_to_select.emit()
        self._study.forget()
        self._study.ask(self.document.project, elements, self._times.value(), self.global_bases.method.value)

    def _take_study(self) -> None:
        self._across.choose("n" if self._study.arguments[1] is None else "h")
        self.refresh_if_shown()

    def _show(self, studied: Studied) -> None:
        found = studied.convergence
        self._measure.offer({name: f"{name} error" if found.has_exact else name for name in found.measures})
        measure = self._measure.value
        if self._changes("study", studied, measure, self._across.value, colours()):
            series = rows_of(found, measure)
            self._fill_table(studied, [line for rows in series for line in rows])
            self._plot(studied, series)
        if self._page.value == "Graph":
            self._pages.setCurrentWidget(self.graph)
        else:
            self._show_error_field(self._rows[max(self.table.currentIndex().row(), 0)].project)

    def _fill_table(self, studied: Studied, rows: list[Row]) -> None:
        self._rows, found = rows, studied.convergence
        self.table.blockSignals(True)
        self.table.clear()
        self.table.setHeaderLabels(headings(found, self._measure.value, studied.project.unit))
        self.table.addTopLevelItems([QTreeWidgetItem(line.texts()) for line in rows])
        for column, texts in enumerate(zip(*(line.texts() for line in rows), strict=True)):
            self.table.setColumnHidden(column, not any(texts))
            self.table.setColumnWidth(column, 130 if column == 3 else 95)
        self.table.blockSignals(False)

    def _plot(self, studied: Studied, series: list[list[Row]]) -> None:
        graph, found, measure = self.graph, studied.convergence, self._measure.value
        by_size, dim = self._across.value == "h", self.computed.model.mesh.dim if self.computed.model else 1
        up = f"error in the {measure} norm" if found.has_exact else "change in the output since the step before"
        graph.start(f"h ({studied.project.unit})" if by_size else "unknowns", up, logarithmic=(True, True))
        graph.place_legend(right=by_size, top=False)
        for number, (one, rows) in enumerate(zip(found.series, series, strict=True)):
            shown, colour = [line for line in rows if line.error and line.error > 0], SERIES[number % len(SERIES)]
            x, y = (
                np.array([line.h if by_size else line.unknowns for line in shown]),
                np.array([line.error for line in shown]),
            )
            slope, theory = next((line.slope for line in rows[::-1] if line.slope is not None), None), rows[0].theory
            # The unknowns grow as h to the power -dim.
            factor = 1 if by_size else -1 / dim
            name = one.name + (f": slope {slope * factor:.2f}" if slope is not None else "")
            name += f", theory {theory * factor:.3g}" if theory else ""
            graph.curve(x, y, colour, symbol="o", symbolSize=8, symbolBrush=colour, symbolPen=None, name=name)
            if theory and len(x) > 1:
                graph.curve(x, 0.6 * y[-1] * (x / x[-1]) ** (theory * factor), colour, 1, dashed=True)
        for number, (basis, errors) in enumerate(() if by_size else studied.global_errors.items()):
            pairs = np.array([(count, by_norm[measure]) for count, by_norm in errors.items() if by_norm[measure] > 0])
            name, colour = f"{basis}, {self._study.arguments[3]}", (colours().ink, colours().faint)[number]
            x, y = pairs.reshape(-1, 2).T
            graph.curve(
                x,
                y,
                colour,
                1.5,
                symbol="st"[number],
                symbolSize=7,
                symbolBrush=colour,
                symbolPen=None,
                name=name,
            )
        graph.enableAutoRange()

    def _show_error_field(self, project: Project) -> None:
        self._error_field.ask(project)
        if self._error_field.error:
            self._empty.setText(self._error_field.error.message)
            self._pages.setCurrentWidget(self._empty)
        elif self._error_field.answer:
            self._pages.setCurrentWidget(self.pane)
            mesh, drawn = self._error_field.answer
            if self._changes("field", mesh, id(drawn), colours()):
                self.pane.viewport.annotations.caption = (
                    f"{self._error_field.arguments[0].element} on {mesh.cell_count:,} cells"
                )
                self.pane.show_field(mesh, drawn, "error", is_signed=True)

    def _save(self) -> None:
        studied, suggested = self._study.answer, self.document.suggested_path().with_name("convergence")
        if studied and (
            path := ask_where_to_save(self, "Export the table", suggested, {".csv": "Comma-separated values"})
        ):
            shown = as_table(studied.convergence, self._measure.value, studied.project.unit)
            self.computed.export(result_tasks.export_table, (shown,), path)
