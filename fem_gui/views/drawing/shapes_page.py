"""The Draw view's page for shapes: the tools, the formula, and the sketch or the solids."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QStackedWidget

from fem_engine.formats.cad import KINDS, own_unit
from fem_engine.project.project import Project
from fem_engine.project.shapes import CadFile
from fem_gui.document import shape_edits
from fem_gui.document.computed import Computed
from fem_gui.document.edits import with_value
from fem_gui.document.request import Request
from fem_gui.document.selection import Picked
from fem_gui.jobs import tasks
from fem_gui.views.drawing.sketch import Sketch
from fem_gui.views.drawing.solids import Solids
from fem_gui.views.view import Changes, View
from fem_gui.widgets.controls import Segments, button, label, row, stack, tool
from fem_gui.widgets.dialogs import ask_what_to_open
from fem_gui.widgets.fields import Field
from fem_gui.widgets.scales import round_step

_TOOLS = {
    "Select": "Click a shape, drag it or its handles. On a polygon, drag a round handle to bend a side, and "
    "double-click to add or remove a vertex.",
    "Rectangle": "Drag from one corner to the other. Hold Alt to leave the grid.",
    "Circle": "Drag from the centre outwards.",
    "Ellipse": "Drag from the centre to a corner of its box.",
    "Polygon": "Click each corner, then the first one again. Esc cancels.",
    "Interval": "Drag from one end to the other.",
    "Breakpoint": "Click an interval, to put a node there that can take a condition.",
}
_TOOLS_IN = {
    1: ["Select", "Interval", "Breakpoint"],
    2: ["Select", "Rectangle", "Circle", "Ellipse", "Polygon"],
    3: ["Select"],
}
_BOOLEANS = {
    "Union": ("+", "set-all", "Add the selected shapes to the domain"),
    "Subtract": ("-", "set-left", "Cut the selected shape out. Of several, cut the others out of the first"),
    "Intersect": ("*", "set-center", "Keep only what lies in the selected shapes"),
}
_IN_3D = "Click a shape to select it, then drag it along an axis. Dragging anywhere else turns the view."


class ShapesPage(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._changes, self._dim = Changes(), 2
        self._files = Request(computed, tasks.file_outlines, self.refresh_if_shown)
        self.sketch, self.solids, self._pages = Sketch(computed), Solids(computed), QStackedWidget()
        self._pages.addWidget(self.sketch)
        self._pages.addWidget(self.solids.viewport)
        self._tool, self._hint = Segments(_TOOLS, self._choose_tool), label(faint=True, wrap=True)
        self._hint.setFixedHeight(2 * self.fontMetrics().height())
        self._adders = [
            button(kind, f"Add a {kind.lower()}", partial(self._add_solid, kind), "plus")
            for kind in ("Box", "Cylinder", "Sphere")
        ]
        self._booleans = [
            button(name, tip, partial(self._combine, sign), picture) for name, (sign, picture, tip) in _BOOLEANS.items()
        ]
        self._on_selection = [
            tool("Duplicate", "Copy the selected shapes", "content-duplicate", self._duplicate),
            tool("Delete", "Delete the selected shapes", "delete-outline", self._delete),
        ]
        self._formula = Field("Set formula", "+ is union, - is difference and * is intersection", self._type_formula)
        more = [
            tool("Import", "Add a DXF, STEP or STL file as a shape", "import", self._import),
            tool("Fit drawing", "Show the whole drawing", "fit-to-screen", self._fit),
        ]
        first = row(self._tool, *self._adders, None, *self._on_selection, *more, margin=4)
        second = row(*self._booleans, label("Domain"), self._formula, margin=4)
        stack(self, first, second, self._pages, row(self._hint, margin=4), grows=self._pages)
        self._offer_tools()
        self.sketch.tool_finished.connect(self._back_to_selecting)
        self.sketch.delete_wanted.connect(self._delete)
        self.document.about_to_select.connect(self._formula.commit)
        self.document.opened.connect(self._start_afresh)

    def _start_afresh(self) -> None:
        self._changes, self._dim = Changes(), 2
        self._tool.choose("Select" if self.document.project.shape else "Rectangle")
        self.sketch.cancel()

    def refresh(self) -> None:
        project, selected = self.document.project, self.sketch.selected
        self._dim = shape_edits.dim_of(project) if project.shape else self._dim
        self._offer_tools()
        self.sketch.tool, self.sketch.annotations.rulers = self._tool.value, min(self._dim, 2)
        self._hint.setText(_IN_3D if self._dim == 3 else _TOOLS[self._tool.value])
        for control in (*self._booleans, *self._on_selection):
            control.setEnabled(bool(selected) and (len(project.shape) > 1 or control in self._on_selection))
        self._formula.show_text(project.geometry.formula or "")
        self._formula.setPlaceholderText(" + ".join(shape.name for shape in project.shape) or "How the shapes combine")
        self._formula.mark(any(error.location == ("geometry", "formula") for error in self.computed.errors))
        self._pages.setCurrentIndex(int(self._dim == 3))
        if self._dim == 3:
            self.solids.refresh()
            return
        if paths := tuple(shape.path for shape in project.shape if isinstance(shape, CadFile)):
            self._files.ask(paths, project.unit)
        self.sketch.files = self._files.answer or {}
        self.sketch.refresh(refit=self._changes("frame", list(self.sketch.files), self._dim))

    def _offer_tools(self) -> None:
        self._tool.offer(_TOOLS_IN[self._dim])
        for adder in self._adders:
            adder.setVisible(self._dim == 3)

    def _choose_tool(self) -> None:
        self.sketch.cancel()
        self.refresh()

    def _back_to_selecting(self) -> None:
        self._tool.choose("Select")
        self.refresh()

    def _fit(self) -> None:
        self.solids.viewport.fit() if self._dim == 3 else self.sketch.refresh(refit=True)

    def _add(self, edited: Project, description: str) -> None:
        new = tuple(shape.name for shape in edited.shape[len(self.document.project.shape) :])
        self.document.edit(edited, description, Picked("shape", new))

    def _add_solid(self, kind: str) -> None:
        self._add(shape_edits.with_shape(self.document.project, self.solids.new_shape(kind)), f"add a {kind.lower()}")

    def _duplicate(self) -> None:
        step = round_step(20 * self.solids.viewport.camera.step) if self._dim == 3 else 2 * self.sketch.square
        self._add(
            shape_edits.with_copies(self.document.project, self.sketch.selected, np.array([step, 0, 0])), "duplicate"
        )

    def _delete(self) -> None:
        self.document.edit(
            shape_edits.without_shapes(self.document.project, self.sketch.selected), "delete", Picked.step("Geometry")
        )

    def _combine(self, sign: str) -> None:
        self.document.edit(shape_edits.combined(self.document.project, sign, self.sketch.selected), "combine shapes")

    def _type_formula(self, text: str) -> None:
        edited = with_value(self.document.project, ("geometry", "formula"), text or None)
        self.document.edit(shape_edits.tidied(edited), "change the formula")

    def _import(self) -> None:
        if path := ask_what_to_open(self, "Import a shape", self.document.suggested_path().parent, "CAD files", KINDS):
            project = self.document.project
            project = project if project.shape else project.replace(unit=own_unit(path))
            self._add(
                shape_edits.with_shape(project, CadFile(name=shape_edits.fresh_name(project, "part"), path=str(path))),
                "import a shape",
            )
            self._back_to_selecting()
