"""The explorer's third page: global basis functions on the project's mesh, and interpolation with them."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QStackedWidget

from fem_engine.arrays import Array
from fem_engine.assembly.space import Space
from fem_gui.document.computed import Computed
from fem_gui.document.request import Request
from fem_gui.jobs import method_tasks
from fem_gui.views.field_pane import FieldPane
from fem_gui.views.mesh_board import MeshBoard, picked_on, where_is
from fem_gui.views.view import Changes, View
from fem_gui.widgets import datasets
from fem_gui.widgets.controls import Segments, label, placeholder, row, stack
from fem_gui.widgets.fields import Field
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.settings import setting_of
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import SELECTED, colours

_MODES = {
    "Basis function": "The function of the unknown that you click",
    "Interpolant": "The sum of basis functions that matches a function you type at every degree of freedom",
    "Error": "The interpolant minus the function",
}


class OnMeshPage(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._changes = Changes()
        self._space = Request(computed, method_tasks.space_of, self.refresh_if_shown)
        self._interpolation = Request(computed, method_tasks.interpolate, self.refresh_if_shown)
        self.board, self.pane = MeshBoard("Mesh basis", self.document), FieldPane("Interpolant")
        self._empty, self._pages = placeholder(""), QStackedWidget()
        for page in (self._empty, self.board.viewport, self.pane):
            self._pages.addWidget(page)
        self._mode = Segments(_MODES, self.refresh)
        self._function = Field("Function", "An expression of x, y and z to interpolate", self._take_function)
        self._typed = ""
        self._entry, self.report = row(label("f ="), self._function), label(wrap=True)
        self.report.setMinimumHeight(2 * self.fontMetrics().height())
        bar = row(self._mode, self._entry, self.board.numbers, None, margin=4)
        self._function.setMinimumWidth(230)
        stack(self, bar, self._pages, row(self.report, margin=6), grows=self._pages)
        self.settings = {"field": setting_of(self._mode)}
        self.document.opened.connect(lambda: self._take_function(""))

    def _take_function(self, text: str) -> None:
        self._typed = text
        self.refresh_if_shown()

    def refresh(self) -> None:
        model, interpolates = self.computed.model, self._mode.value != "Basis function"
        self._entry.setVisible(interpolates)
        self.board.numbers.setVisible(not interpolates)
        if model and self.computed.runner.is_working_on("mesh"):
            return
        if not (model and self.computed.has_current_model) or model.fault:
            self._say(
                "Open a project or a mesh to see the basis functions on it." * (model is None)
                or "The mesh is not ready."
            )
        elif interpolates:
            self._show_interpolation()
        else:
            self._space.ask(self.document.project.replace(boundary=(), region=(), output=()))
            if self._space.error:
                self._say(self._space.error.message)
            elif (space := self._space.answer) and not self._space.is_pending:
                self._show_function(space)

    def _say(self, text: str) -> None:
        self._empty.setText(text)
        self._pages.setCurrentWidget(self._empty)
        self.report.clear()

    def _show_function(self, space: Space) -> None:
        assert self.computed.model
        mesh, picked = space.mesh, self.document.selection
        self._pages.setCurrentWidget(self.board.viewport)
        headroom = 0.3 * mesh.extent if mesh.points.shape[1] == mesh.dim < 3 else 0
        if self._changes("mesh", space, colours()):
            self.board.show(self.computed.model, space, headroom=headroom)
        unknowns = picked_on(space, picked)[0][: 0 if picked.kind == "cell" else 2]
        if self._changes("function", space, picked, colours()):
            for number in range(2):
                self._draw(space, number, np.unique(unknowns)[number : number + 1], headroom)
            self.board.highlight(picked, fills=picked.kind != "unknown")
        self.report.setText(self._description(space, unknowns))

    def _draw(self, space: Space, number: int, unknown: Array, headroom: float) -> None:
        """A matrix entry selects two unknowns, whose functions are drawn together."""
        viewport = self.board.viewport
        layers: dict[str, Any] = dict.fromkeys(["function", "rim", "jumps"])
        scale = ColourScale("φ", 0, 1)
        if len(unknown):
            values = np.zeros(space.dof_count)
            values[unknown // space.components] = 1
            drawn = self.board.picture_of(space.support(unknown), lambda sample: space.evaluate(values, sample))
            assert drawn.values is not None
            scale = ColourScale("φ", min(drawn.values.min().round(6), 0), max(drawn.values.max().round(6), 1))
            raised = drawn.points + headroom * np.outer(drawn.values, np.eye(3)[min(space.mesh.dim, 2)])
            layers["function"] = datasets.pieces_of(drawn, raised)
            if space.mesh.dim == 3:
                layers["function"] = layers["function"].contour(scale.levels(5), scalars=datasets.VALUES)
            elif space.mesh.dim == 2:
                layers["rim"] = datasets.outlines_of(drawn, raised)
                layers["jumps"] = datasets.curtains(drawn, raised) if headroom and not space.is_conforming else None
        if number == 0:
            viewport.annotations.scale = scale
        shared = viewport.annotations.scale or scale
        viewport.put(
            f"function {number}", layers["function"], shared, 4, width=4, opacity=0.7 if space.mesh.dim == 3 else 1
        )
        viewport.put(f"rim {number}", layers["rim"], colours().ink, level=6, width=1.5)
        viewport.put(f"jumps {number}", layers["jumps"], SELECTED, level=1, opacity=0.25)

    def _description(self, space: Space, unknowns: Array) -> str:
        if not len(unknowns):
            return f"{space.family.name} has {space.size:,} unknowns on this mesh. Click one to see its basis function."
        if len(set(unknowns)) > 1:
            return f"The functions of unknowns {unknowns[0]} and {unknowns[1]}. Their overlap makes their matrix entry."
        cells = len(space.support(unknowns))
        text = f"Unknown {unknowns[0]} {where_is(space, unknowns[0])}. "
        text += f"Its function is zero outside {cells} cell{'s' * (cells > 1)}."
        return text + " It jumps across facets, where only its mean or its middle value agrees." * (
            not space.is_conforming
        )

    def _show_interpolation(self) -> None:
        assert self.computed.model
        mesh = self.computed.model.mesh
        waves = [
            f"{name}({5 / (high - low):.2g}*{'xyz'[axis]})"
            for name, axis in zip(("sin", "cos", "cos"), mesh.spanned_axes, strict=False)
            for low, high in [mesh.bounds[:, axis]]
        ]
        function = self._typed or " * ".join(waves)
        self._function.show_text(function)
        request = self._interpolation
        request.ask(self.document.project, function)
        self._function.mark(request.error is not None)
        if request.error:
            self._say(request.error.message)
        elif request.answer and not request.is_pending:
            found, shows_error = request.answer, self._mode.value == "Error"
            self._pages.setCurrentWidget(self.pane)
            if self._changes("interpolation", found, shows_error, colours()):
                self.pane.show_field(
                    mesh,
                    found.pictures["error" if shows_error else "u"],
                    "error" if shows_error else "interpolant",
                    shows_error,
                )
                if not shows_error:
                    self.pane.add_exact(found.pictures["u"], found.pictures["error"], "f")
            l2, largest = (number_text(found.errors[norm], digits=3) for norm in ("L2", "max"))
            self.report.setText(f"The interpolant differs from f by {l2} in the L2 norm, and by at most {largest}.")
