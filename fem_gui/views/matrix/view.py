"""The Matrix view: the mesh and its matrix side by side, linked both ways."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QHideEvent
from PySide6.QtWidgets import QMenu, QPlainTextEdit, QSplitter, QStackedWidget

from fem_engine.results.algebra import Algebra, Wanted
from fem_gui.document.computed import Computed
from fem_gui.document.request import Request
from fem_gui.document.selection import Picked
from fem_gui.jobs import method_tasks
from fem_gui.views.matrix import details
from fem_gui.views.matrix.player import AssemblyPlayer
from fem_gui.views.mesh_board import MeshBoard, picked_on
from fem_gui.views.view import Changes, View
from fem_gui.widgets.controls import Choice, Segments, described, label, placeholder, row, spinner, stack, tool
from fem_gui.widgets.dialogs import ask_where_to_save
from fem_gui.widgets.matrix_canvas import Marks, MatrixCanvas, Shown
from fem_gui.widgets.settings import setting_of
from fem_gui.widgets.theme import colours

_PARTS = {"system": "Whole system", "stiffness": "Stiffness", "mass": "Mass"}
_METHODS = {
    None: "Before Dirichlet",
    "eliminate": "Rows eliminated",
    "replace": "Rows replaced",
    "penalty": "With a penalty",
}
_ORDERS = {False: "Mesh order", True: "Reverse Cuthill-McKee"}
_HINT = "Click an entry, an unknown or a cell to see how they are linked. The wheel zooms in to the numbers."


class MatrixView(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._changes = Changes()
        self._matrix = Request(computed, method_tasks.matrix_of, self.refresh_if_shown)
        self._condition = Request(computed, method_tasks.condition_of, self.refresh_if_shown)
        self.board = MeshBoard("Matrix mesh", self.document)
        self.canvas, self.element = MatrixCanvas("Matrix", has_colour_key=True), MatrixCanvas("Element matrix")
        self._part = Choice("Matrix part", "Which terms of the equation to assemble", self.refresh, _PARTS)
        self._orders = [
            spinner(
                f"{role} derivative",
                f"How often the {role.lower()} function is differentiated",
                self.refresh,
                range(9),
                1,
            )
            for role in ("Test", "Trial")
        ]
        self._method = Choice("Dirichlet method", "How the Dirichlet values are imposed", self.refresh, _METHODS)
        self._order = Choice("Order", "The order of the rows and columns", self.refresh, _ORDERS)
        self._export = tool("Export matrix", "Save the matrix or the load as it is shown", "export", self._offer_export)
        self._player = AssemblyPlayer(self._step, lambda: self._matrix.is_pending)
        self._lower = Segments(
            {"Selection": "What is selected", "Storage": "The matrix as COO, CSR and diagonals"}, self.refresh
        )
        self.facts, self._empty = label(wrap=True), placeholder("")
        self.details = described(QPlainTextEdit(readOnly=True), "Matrix details", "About the selection or the storage")
        self.details.setFrameShape(QPlainTextEdit.Shape.NoFrame)

        pictures, self._pages = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False), QStackedWidget()
        pictures.addWidget(self.board.viewport)
        pictures.addWidget(self.canvas)
        pictures.setSizes([3200, 4100])
        self._pages.addWidget(self._empty)
        self._pages.addWidget(pictures)
        fit = tool("Fit matrix", "Show the whole mesh and matrix", "fit-to-screen", self._fit)
        bar = row(self._part, *self._orders, self._method, self._order, None, self._export, fit, margin=4)
        below = row(self.details, self.element)
        below.setFixedHeight(178)
        self.element.setMinimumWidth(400)
        self.board.viewport.padding = (20, 20)
        controls = row(self._player, None, self.board.numbers, self._lower, margin=4)
        stack(self, bar, self._pages, row(self.facts, margin=5), controls, below, grows=self._pages)

        self.settings = {
            "part": setting_of(self._part),
            "dirichlet": setting_of(self._method),
            "assembled": self._player.setting,
            "details": setting_of(self._lower),
        }
        for canvas in (self.canvas, self.element):
            canvas.picked.connect(partial(self._pick, canvas))
            canvas.pointed.connect(self.document.pointed)
        self.document.opened.connect(self._player.forget)

    @property
    def _wanted(self) -> Wanted:
        test, trial = (spin.value() for spin in self._orders)
        method = self._method.value if self._player.cells is None else None
        return Wanted(self._part.value, (test, trial), method, self._order.value, self._player.cells)

    def refresh(self) -> None:
        model = self.computed.model
        if not (model and self.computed.has_current_model):
            if not (model and self.computed.runner.is_working_on("mesh")):
                self._say("The mesh is not ready.")
            return
        self._part.offer(_PARTS | ({"Q": "Q(m, n)"} if model.mesh.points.shape[1] == 1 else {}))
        for spin in self._orders:
            spin.setVisible(self._part.value == "Q")
        self._player.count_to(model.mesh.cell_count)
        self._method.setEnabled(self._player.cells is None)
        self._matrix.ask(self.document.project, self._wanted)
        if self._matrix.is_pending:
            self._condition.withdraw()
        elif self._matrix.error:
            self._say(f"The matrix cannot be assembled. {self._matrix.error.message}")
        elif self._matrix.answer:
            self._show(self._matrix.answer[0])

    def hideEvent(self, event: QHideEvent) -> None:
        self._player.pause()
        self._condition.withdraw()

    def _say(self, text: str) -> None:
        self._empty.setText(text)
        self._pages.setCurrentWidget(self._empty)
        self._changes = Changes()
        self.facts.clear()
        self.details.clear()
        self.element.hide()

    def _show(self, algebra: Algebra) -> None:
        assert self.computed.model and self._matrix.answer
        problem, system, picked = algebra.problem, algebra.system, self.document.selection
        self._pages.setCurrentIndex(1)
        if self._changes("mesh", problem.project, self.computed.model, colours()):
            self.board.show(self.computed.model, problem.space, problem.fixed.unknowns)
        if self._changes("matrix", algebra):
            self.canvas.show_matrix(Shown(system.matrix, system.unknowns, system.load, algebra.largest))
        if algebra.wanted.cells is None and len(system.load):
            self._condition.ask(*self._matrix.arguments)
        is_estimated = self._condition.arguments == self._matrix.arguments
        self.facts.setText(details.facts(algebra, self._condition.answer if is_estimated else None))
        if self._changes("selection", algebra, picked, self._lower.value, colours()):
            self.board.highlight(picked)
            text = self._link(algebra, picked)
            shows_storage = self._lower.value == "Storage"
            self.element.setVisible(self.element.shown is not None and not shows_storage)
            self.details.setFont(
                QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont) if shows_storage else self.font()
            )
            self.details.setLineWrapMode(QPlainTextEdit.LineWrapMode(int(not shows_storage)))
            self.details.setPlainText(
                details.storage_text(self._matrix.answer[1], algebra.largest) if shows_storage else text
            )

    def _link(self, algebra: Algebra, picked: Picked) -> str:
        """Mark the selection in the matrix, and say what it means."""
        unknowns, cells = picked_on(algebra.problem.space, picked)
        rows = [int(row) for row in algebra.rows[unknowns] if row >= 0]
        marks, element, text = Marks(), None, _HINT
        if picked.kind == "unknown" and len(unknowns):
            marks, text = Marks(rows=tuple(rows)), details.about_unknown(algebra, unknowns[0])
        elif picked.kind == "entry" and len(unknowns):
            marks = Marks(entries=((rows[0], rows[1]),) if len(rows) == 2 else ())
            text = details.about_entry(algebra, *unknowns)
        elif picked.kind == "cell" and len(cells):
            own = algebra.element_system(cells[0])
            marks, text = (
                Marks(entries=tuple(product(rows, rows))),
                details.about_cell(algebra, cells[0], own.unknowns),
            )
            element = Shown.dense(own.matrix, own.unknowns, own.load)
        self.canvas.mark(marks)
        self.element.show_matrix(element)
        return text

    def _step(self) -> None:
        self.document.select(Picked("cell", (self._player.cells - 1,)) if self._player.cells else Picked.step("Mesh"))
        self.refresh()

    def _pick(self, canvas: MatrixCanvas, row: int, column: int) -> None:
        assert canvas.shown
        test, trial = np.take(canvas.shown.names, [row, column]).tolist()
        self.document.select(Picked("unknown", (test,)) if column < 0 else Picked("entry", ((test, trial),)))

    def _fit(self) -> None:
        self.canvas.fit()
        self.board.viewport.fit()

    def _offer_export(self) -> None:
        menu, market = QMenu(self), {".mtx": "Matrix Market"}
        sparse = market | {".npz": "SciPy sparse matrix", ".npy": "NumPy array"}
        menu.addAction("Matrix…", lambda: self._save("matrix", method_tasks.export_matrix, sparse))
        menu.addAction(
            "Load vector…", lambda: self._save("load", method_tasks.export_load, market | {".npy": "NumPy array"})
        )
        menu.popup(self._export.mapToGlobal(self._export.rect().bottomLeft()))

    def _save(self, name: str, task: Callable[..., None], kinds: dict[str, str]) -> None:
        if path := ask_where_to_save(self, f"Export the {name}", self.document.suggested_path().with_name(name), kinds):
            self.computed.export(task, (self.document.project, self._wanted), path)
