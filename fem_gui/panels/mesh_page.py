"""The inspector's page for the mesh and the element."""

from typing import Any

import numpy as np

from fem_engine.description import Quantity
from fem_engine.elements.cells import CELLS
from fem_engine.elements.library import families_for
from fem_engine.errors import InputError, roughly
from fem_engine.geometry.grids import grid_divisions, is_grid
from fem_engine.project.project import MeshSettings
from fem_gui.document.hand_mesh import MOST_CELLS, made_editable
from fem_gui.document.selection import Picked
from fem_gui.panels.page import Binding, Page
from fem_gui.widgets.controls import button, described, row, switch
from fem_gui.widgets.histogram import Histogram
from fem_gui.widgets.scales import QUALITY
from fem_gui.widgets.texts import CELL_WORDS, cells_text


class MeshPage(Page):
    def structure(self) -> Any:
        project = self.document.project
        return (
            super().structure(),
            self._can_curve(),
            is_grid(project),
            bool(project.shape),
            project.mesh.points is None,
        )

    def _can_curve(self) -> bool:
        model = self.computed.model
        return not self.document.project.mesh.curved or bool(model and any(b.is_curved for b in model.mesh.blocks))

    def build(self) -> None:
        project, quantities = self.document.project, dict(MeshSettings.quantities())
        self.add_heading("Mesh")
        if is_grid(project):
            self.add_quantity(
                MeshSettings, "divisions", self.binding(("mesh", "divisions"), "divisions", self._divisions)
            )
        if project.shape:
            self.add_quantity(MeshSettings, "size", self.binding(("mesh", "size"), "size", self._default_size))
            cells = {name: CELL_WORDS[name].capitalize() for name, cell in CELLS.items() if cell.dim == len(self.axes)}
            if len(cells) > 1:
                self.add_choice(
                    quantities["cell"],
                    self.binding(("mesh", "cell"), "cells", lambda: next(iter(cells))),
                    lambda: cells,
                )
        self.add_keys(("mesh",), only=["refine"])
        if self._can_curve():
            curved = self.binding(("mesh", "curved"), "curved cells")
            box = switch("Curved cells", "Let the cells follow curved sides", lambda: curved.write(not curved.read()))
            self.on_refresh(lambda: box.setChecked(curved.read()))
            self.add(box)
        self.add_text(self._counts)
        self.add_text(self._other_errors, "error")

        self.add_heading("Element")
        element = self.binding(("element",), "element")
        shown = Binding(lambda: self.computed.element, element.write, element.locations)
        self.add_choice(
            Quantity("Element", "Only those that fit the cells are offered"), shown, self._elements, is_wide=True
        )
        self.add_text(lambda: self._summaries().get(self.computed.element, ""))
        self._add_quality()

    def _add_quality(self) -> None:
        self.add_heading("Quality")
        histogram = described(Histogram(QUALITY), "Quality histogram", "How many cells have each mean ratio")
        worst = button("Worst cell", "Show the worst cell close up", self._show_worst, "magnify")
        by_hand = button(
            "Edit by hand",
            f"Turn a mesh of up to {MOST_CELLS:,} cells into nodes and cells that you can edit",
            self._make_editable,
            "pencil-outline",
        )
        self.add(histogram)
        self.add_text(
            lambda: (
                f"The worst cell scores {model.quality.min():.2f}, and the mean is {model.quality.mean():.2f}."
                if (model := self.computed.model)
                else ""
            )
        )
        self.add(row(worst, *[by_hand] * (self.document.project.mesh.points is None)))
        counted: list[object] = [None]

        def refresh() -> None:
            model = self.computed.model if self.computed.has_current_model else None
            worst.setEnabled(model is not None)
            by_hand.setEnabled(model is not None and model.mesh.cell_count <= MOST_CELLS)
            if model and model is not counted[0]:
                counted[0] = model
                histogram.show_counts(np.histogram(model.quality, bins=20, range=(0, 1))[0])

        self.on_refresh(refresh)

    def _show_worst(self) -> None:
        if self.computed.model:
            self.computed.cell_wanted.emit(int(self.computed.model.quality.argmin()))

    def _make_editable(self) -> None:
        if self.computed.model:
            edited = made_editable(self.document.project, self.computed.model.mesh)
            self.document.edit(edited, "edit the mesh by hand", Picked("node", (0,)))

    def _default_size(self) -> Any:
        model = self.computed.model
        return "a grid" if is_grid(self.document.project) else model and model.size

    def _divisions(self) -> Any:
        project = self.document.project
        try:
            return tuple(grid_divisions(project.replace(mesh=MeshSettings())))
        except InputError:
            return ()

    def _counts(self) -> str:
        if self.computed.postponed:
            return f"It will have about {roughly(self.computed.postponed.cells)} cells."
        if not self.computed.model:
            return ""
        mesh = self.computed.model.mesh
        return f"{cells_text(mesh)}."

    def _other_errors(self) -> str:
        own = [("size",), ("divisions",), ("cell",), ("refine",)]
        return next((e.message for e in self.errors_at([("mesh",)]) if e.location[1:2] not in own), "")

    def _summaries(self) -> dict[str, str]:
        families = families_for(self.computed.model.mesh.cell_shapes) if self.computed.model else []
        return {family.name: f"{family.summary[0].upper()}{family.summary[1:]}." for family in families}

    def _elements(self) -> dict[str, str]:
        counts = self.computed.model.unknowns if self.computed.model else {}
        options = {name: f"{name}  ·  {count * self.computed.components:,} unknowns" for name, count in counts.items()}
        return options if self.computed.element in options else {self.computed.element: self.computed.element} | options
