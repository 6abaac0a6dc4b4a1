"""The inspector's page for each step of the outline."""

from functools import partial
from pathlib import Path
from typing import Any

from fem_engine.description import Quantity
from fem_engine.elements.cells import CELLS
from fem_engine.elements.library import families_for
from fem_engine.errors import InputError
from fem_engine.expressions.scope import Scope
from fem_engine.physics.conditions import Dirichlet
from fem_engine.problem.meshing import grid_divisions
from fem_engine.project.outputs import OUTPUTS
from fem_engine.project.project import MeshSettings, Region
from fem_gui.document import edits
from fem_gui.document.selection import Picked
from fem_gui.panels.output_page import add_output
from fem_gui.panels.page import Binding, Page
from fem_gui.widgets.controls import button, row, switch, tool
from fem_gui.widgets.fields import Field, as_number, as_text
from fem_gui.widgets.scales import number_text

_CELL_WORDS = {
    "line": "lines",
    "triangle": "triangles",
    "quad": "quadrilaterals",
    "tetra": "tetrahedra",
    "hexahedron": "hexahedra",
}


class WelcomePage(Page):
    def build(self) -> None:
        self.add_heading("Nothing selected")
        self.add_text("Click a boundary in the Model view to give it a condition, or a step in the outline to edit it.")
        self.add_text("Ctrl-click selects several, and so does Shift-dragging a box.")
        self.add_text("The wheel zooms and a right-drag pans. In 3D a drag turns the model.")


class GeometryPage(Page):
    def build(self) -> None:
        project = self.document.project
        self.add_heading("Geometry")
        self.add_keys((), only=["title", "unit"])
        for index, shape in enumerate(project.shape):
            self.add_heading(shape.label)
            named = self.binding(("shape", index, "name"), "name")
            self.add_quantity(type(shape), "name", Binding(named.read, partial(self._rename, index), named.locations))
            self.add_keys(("shape", index), only=["min", "max"])
        if project.mesh.file:
            self.add_text(
                f"From {Path(project.mesh.file).name}. A mesh file does not state its unit, so check the size."
            )
        self.add_text(self._size)

    def _rename(self, index: int, name: str) -> None:
        if name:
            self.document.edit(edits.with_shape_renamed(self.document.project, index, name), "rename the shape")

    def _size(self) -> str:
        if not (self.computed.has_current_model and self.computed.model):
            return ""
        mesh = self.computed.model.mesh
        sides = " × ".join(number_text(high - low) for low, high in mesh.bounds.T)
        measure, power = [("length", ""), ("area", "²"), ("volume", "³")][mesh.dim - 1]
        size = number_text(self.computed.model.summary["measure"], digits=6)
        box = f"It spans {sides} {mesh.unit}. " * (mesh.points.shape[1] > 1)
        return f"{box}Its {measure} is {size} {mesh.unit}{power}."


class ParametersPage(Page):
    def structure(self) -> Any:
        return len(self.document.project.parameters)

    def build(self) -> None:
        self.add_heading("Parameters")
        self.add_text("Named numbers that any expression can use, and that --set can change from the command line.")
        for index in range(self.structure()):
            self._add_parameter(index)
        self.add(button("Add parameter", "Add a named number", self._append, "plus"))

    def _add_parameter(self, index: int) -> None:
        def pair() -> tuple[str, Any]:
            return list(self.document.project.parameters.items())[index]

        name = Field(f"Parameter {index + 1} name", "Its name", lambda text: self._replace(index, (text, pair()[1])))
        value = Field(
            f"Parameter {index + 1} value",
            "A number, or an expression of other parameters",
            lambda text: self._replace(index, (pair()[0], as_number(text))),
        )
        self.add(
            row(name, value, tool(f"Remove parameter {index + 1}", "Remove it", "close", lambda: self._replace(index)))
        )
        self.add_errors(lambda: [("parameters", pair()[0])])

        def refresh() -> None:
            name.show_text(pair()[0])
            value.show_text(as_text(pair()[1]))
            value.mark(bool(self.errors_at([("parameters", pair()[0])])))

        self.on_refresh(refresh)

    def _replace(self, index: int, *new: tuple[str, Any]) -> None:
        pairs = list(self.document.project.parameters.items())
        others = [name for name, _ in pairs[:index] + pairs[index + 1 :]]
        pairs[index : index + 1] = [(edits.unused_name(name or "a", others), value) for name, value in new]
        self.document.edit(self.document.project.replace(parameters=dict(pairs)), "change the parameters")
        self.refresh_soon()

    def _append(self) -> None:
        self._replace(self.structure(), ("a", 1))


class MeshPage(Page):
    def structure(self) -> Any:
        return super().structure(), self._can_curve()

    def _can_curve(self) -> bool:
        model = self.computed.model
        return not self.document.project.mesh.curved or bool(model and any(b.is_curved for b in model.mesh.blocks))

    def build(self) -> None:
        project, quantities = self.document.project, dict(MeshSettings.quantities())
        self.add_heading("Mesh")
        if project.shape:
            self.add_quantity(
                MeshSettings, "divisions", self.binding(("mesh", "divisions"), "divisions", self._divisions)
            )
            cells = {
                name: _CELL_WORDS[name].capitalize() for name, cell in CELLS.items() if cell.dim == project.shape[0].dim
            }
            if len(cells) > 1:
                self.add_choice(
                    quantities["cell"],
                    self.binding(("mesh", "cell"), "cells", lambda: next(iter(cells))),
                    lambda: cells,
                )
        self.add_keys(("mesh",), only=["refine"])
        if self._can_curve():
            curved = self.binding(("mesh", "curved"), "curved cells")
            box = switch(
                "Curved cells", "Follow the mid-side nodes of the file", lambda: curved.write(not curved.read())
            )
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

    def _divisions(self) -> Any:
        project = self.document.project
        try:
            return tuple(grid_divisions(project.replace(mesh=MeshSettings()), Scope(project.parameters)))
        except InputError:
            return ()

    def _counts(self) -> str:
        if not self.computed.model:
            return ""
        mesh = self.computed.model.mesh
        cells = " and ".join(f"{len(block):,} {_CELL_WORDS[block.cell.name]}" for block in mesh.blocks)
        return f"{cells}, with {len(mesh.vertices):,} vertices."

    def _other_errors(self) -> str:
        own = [("divisions",), ("cell",), ("refine",)]
        return next((e.message for e in self.errors_at([("mesh",)]) if e.location[1:2] not in own), "")

    def _summaries(self) -> dict[str, str]:
        families = families_for(self.computed.model.mesh.cell_shapes) if self.computed.model else []
        return {family.name: f"{family.summary[0].upper()}{family.summary[1:]}." for family in families}

    def _elements(self) -> dict[str, str]:
        counts = self.computed.model.unknowns if self.computed.model else {}
        options = {name: f"{name}  ·  {count:,} unknowns" for name, count in counts.items()}
        return options if self.computed.element in options else {self.computed.element: self.computed.element} | options


class PhysicsPage(Page):
    def build(self) -> None:
        physics = self.document.project.physics
        self.add_heading(physics.label)
        self.add_explanation(type(physics))
        self.add_keys(("physics",))
        self.add_text(
            lambda: next((e.message for e in self.computed.errors if e.location == ("physics",)), ""), "error"
        )
        self.add_heading("Regions")
        self.add_text("Click a region to give it values of its own, or pick cells by a test such as x > 0.5.")
        self.add(button("Add region by a test", "Override the physics wherever a test holds", self._add_rule, "plus"))

    def _add_rule(self) -> None:
        project = self.document.project
        edited = project.replace(region=(*project.region, Region(where="x > 0")))
        self.document.edit(edited, "add a region", Picked("override", (len(project.region),)))


class BoundariesPage(Page):
    def build(self) -> None:
        self.add_heading("Boundaries")
        self.add_text(
            "Click a boundary in the Model view or the outline to give it a condition. The others have zero flux."
        )
        self.add_text(
            lambda: next((e.message for e in self.computed.errors if e.location == ("boundary",)), ""), "error"
        )
        self.add(button("Select all", "Select every boundary", self._select_all, "select-all"))
        self.add(button("Add condition by a test", "Pick facets by a test such as x == 0", self._add_rule, "plus"))

    def _select_all(self) -> None:
        if self.computed.model:
            self.document.select(Picked("boundary", tuple(self.computed.model.mesh.boundaries)))

    def _add_rule(self) -> None:
        project, model = self.document.project, self.computed.model
        rule = Dirichlet(where=f"x == {model.mesh.bounds[0, 0] if model else 0:.12g}")
        edited = project.replace(boundary=(*project.boundary, rule))
        self.document.edit(edited, "add a condition", Picked("condition", (len(project.boundary),)))


class StudyPage(Page):
    def build(self) -> None:
        self.add_heading("Steady study")
        self.add_text("How the equations are built and solved. The defaults suit every problem.")
        self.add_keys(("method",))
        self.add_text(self._report)

    def _report(self) -> str:
        result = self.computed.result
        if not (result and self.computed.has_current_result):
            return ""
        return f"Solved in {sum(result.seconds.values()):.2f} s by the {result.solver}."


class ResultsPage(Page):
    def build(self) -> None:
        self.add_heading("Results")
        self.add_text("Add a number to compute. It appears under Outputs.")
        for kind in OUTPUTS:
            self.add(button(kind.label, kind.__doc__ or "", partial(add_output, self.computed, kind), "plus"))


STEP_PAGES: dict[str, type[Page]] = {
    "Geometry": GeometryPage,
    "Parameters": ParametersPage,
    "Mesh": MeshPage,
    "Physics": PhysicsPage,
    "Boundaries": BoundariesPage,
    "Study": StudyPage,
    "Results": ResultsPage,
}
