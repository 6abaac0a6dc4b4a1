"""The inspector's page for each step of the outline."""

from typing import Any

from fem_engine.physics.conditions import Dirichlet
from fem_engine.physics.library import words_for
from fem_gui.document import edits
from fem_gui.document.result_edits import offers
from fem_gui.document.selection import Picked
from fem_gui.panels.mesh_page import MeshPage
from fem_gui.panels.page import Page
from fem_gui.panels.physics_page import PhysicsPage
from fem_gui.panels.shape_page import GeometryPage
from fem_gui.panels.study_page import StudyPage
from fem_gui.widgets.controls import button, row, tool
from fem_gui.widgets.fields import Field
from fem_gui.widgets.typed import as_number, as_text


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


class BoundariesPage(Page):
    def build(self) -> None:
        self.add_heading("Boundaries")
        self.add_text("Click a boundary in the Model view or the outline to give it a condition.")
        self.add_text(words_for(self.document.project.physics, None).explanation)
        self.add_own_error(("boundary",))
        self.add(
            button(
                "Select all",
                "Select every boundary that lies on the outside",
                lambda: self._select_outer(True),
                "select-all",
            )
        )
        tip = "Select those on the outside that have no condition yet"
        self.add(button("Select the rest", tip, lambda: self._select_outer(False), "select-inverse"))
        self.add(button("Add condition by a test", "Pick facets by a test such as x == 0", self._add_rule, "plus"))

    def _select_outer(self, with_conditions: bool) -> None:
        model, review = self.computed.model, self.computed.review
        if model:
            is_wanted = model.mesh.facet_cells[:, 1] < 0
            for facets in review.conditioned if review and not with_conditions else ():
                is_wanted[facets] = False
            names = tuple(name for name, own in model.mesh.boundaries.items() if is_wanted[own].any())
            self.document.select(Picked("boundary", names))

    def _add_rule(self) -> None:
        project, model = self.document.project, self.computed.model
        rule = Dirichlet(where=f"x == {model.mesh.bounds[0, 0] if model else 0:.12g}")
        edited = project.replace(boundary=(*project.boundary, rule))
        self.document.edit(edited, "add a condition", Picked("condition", (len(project.boundary),)))


class ResultsPage(Page):
    def build(self) -> None:
        self.add_heading("Results")
        self.add_text("Add a number to compute, here or with Probe, Line and Integral above the solution.")
        for offer in offers(self.computed):
            self.add(button(*offer, "plus"))


STEP_PAGES: dict[str, type[Page]] = {
    "Geometry": GeometryPage,
    "Parameters": ParametersPage,
    "Mesh": MeshPage,
    "Physics": PhysicsPage,
    "Boundaries": BoundariesPage,
    "Study": StudyPage,
    "Results": ResultsPage,
}
