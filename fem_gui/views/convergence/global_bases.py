"""Global basis functions in 1D beside finite elements: the functions, the solutions and the matrices."""

import numpy as np

from fem_engine.palette import SERIES
from fem_engine.results.algebra import Wanted
from fem_engine.studies.global_basis import METHODS, MOST_FUNCTIONS
from fem_engine.studies.global_functions import BASES
from fem_gui.document.computed import Computed
from fem_gui.document.request import Request
from fem_gui.jobs import method_tasks, result_tasks
from fem_gui.views.curves import curve_of
from fem_gui.views.view import Changes, View
from fem_gui.widgets.controls import Choice, label, row, spinner, stack
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.matrix_canvas import MatrixCanvas, Shown
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import colours

_FUNCTIONS_DRAWN = 6


class GlobalBasesPage(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._changes = Changes()
        self._global = Request(computed, method_tasks.globally, self.refresh_if_shown)
        self._matrix = Request(computed, method_tasks.matrix_of, self.refresh_if_shown)
        self._drawing = Request(computed, result_tasks.draw, self.refresh_if_shown)
        self._basis = Choice(
            "Global basis", "The functions that span the interval", self.refresh, {n: n for n in BASES}
        )
        self.method = Choice("Global method", "How the residual is made small", self.refresh, {n: n for n in METHODS})
        self._count = spinner("Functions", "How many to use", self.refresh, range(1, MOST_FUNCTIONS + 1), 5)
        self._count.setSuffix(" functions")
        self.functions, self.solutions = Graph("Global functions"), Graph("Global solution")
        self.dense, self.sparse, self.report = (
            MatrixCanvas("Global matrix"),
            MatrixCanvas("Sparse matrix"),
            label(wrap=True),
        )
        self._graphs, self._matrices = row(self.functions, self.solutions), row(self.dense, self.sparse)
        bar = row(self._basis, self.method, self._count, None, margin=4)
        layout = stack(self, bar, row(self.report, margin=6), self._graphs, self._matrices)
        layout.setStretch(2, 100)
        layout.setStretch(3, 100)
        layout.addStretch(1)

    def refresh(self) -> None:
        project, requests = self.document.project, (self._global, self._matrix, self._drawing)
        self._global.ask(project, self._basis.value, self.method.value, self._count.value())
        self._matrix.ask(project, Wanted(dirichlet="eliminate"))
        self._drawing.ask(project, result_tasks.Wish("u"))
        if any(request.is_pending for request in requests):
            return
        error = next((request.error for request in requests if request.error), None)
        for part in (self._graphs, self._matrices):
            part.setVisible(error is None)
        if error:
            self.report.setText(error.message)
            self._changes = Changes()
        elif self._changes("answers", self._global.answer, self._drawing.answer, colours()):
            self._draw()

    def _draw(self) -> None:
        if not (self._global.answer and self._matrix.answer and self._drawing.answer):
            return
        found, system, project = self._global.answer, self._matrix.answer[0].system, self.document.project
        name, across = f"{self._basis.value}, {self.method.value}", f"x ({project.unit})"
        self.functions.start(across, "the first functions")
        for number, values in enumerate(found.functions[:_FUNCTIONS_DRAWN]):
            self.functions.curve(found.x, values, SERIES[number], 1.5)
        self.solutions.start(across, "u")
        self.solutions.curve(*curve_of(self._drawing.answer.surface), SERIES[0], connect="finite", name=project.element)
        self.solutions.curve(found.x, found.u, SERIES[1], dashed=True, name=self._basis.value)
        self.dense.show_matrix(Shown.dense(found.matrix, 1 + np.arange(len(found.load)), found.load, f"{name}: dense"))
        self.sparse.show_matrix(Shown(system.matrix, system.unknowns, system.load, title=f"{project.element}: sparse"))
        error = f" The L2 error is {number_text(found.errors['L2'], digits=3)}." if found.errors else ""
        self.report.setText(
            "Each function spans the whole interval, so the matrix is dense, unless they happen "
            f"to be orthogonal. One more function carries the boundary values.{error}"
        )
