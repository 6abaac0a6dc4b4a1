"""Adding and editing an output."""

from typing import Any

from fem_engine.problem.selecting import EVERYTHING
from fem_engine.project.outputs import Output
from fem_gui.document import edits
from fem_gui.document.computed import Computed
from fem_gui.document.selection import Picked
from fem_gui.panels.page import Page
from fem_gui.widgets.controls import button
from fem_gui.widgets.scales import number_text


def add_output(computed: Computed, kind: type[Output]) -> None:
    """It starts on the selected boundaries or regions, or at a point inside the mesh."""
    document, selection = computed.document, computed.document.selection
    project, fields = document.project, kind.model_fields
    keys: dict[str, Any] = {"name": edits.unused_name(kind.kind_name(), (output.name for output in project.output))}
    if selection.kind in fields and selection.items:
        keys[selection.kind] = edits.as_value(selection.items)
    elif "boundary" in fields and fields["boundary"].is_required():
        keys["boundary"] = EVERYTHING
    if "at" in fields:
        keys["at"] = _central_vertex(computed)
    edited = project.replace(output=(*project.output, kind(**keys)))
    document.edit(edited, "add an output", Picked("output", (len(project.output),)))


def _central_vertex(computed: Computed) -> tuple[float, ...]:
    if not computed.model:
        return (0,)
    mesh = computed.model.mesh
    points = mesh.points[mesh.vertices]
    nearest = points[((points - mesh.bounds.mean(axis=0)) ** 2).sum(axis=1).argmin()]
    return tuple(float(f"{value:.10g}") for value in nearest[mesh.spanned_axes])


def output_text(computed: Computed, name: str) -> str:
    value = computed.result.outputs.get(name) if computed.result else None
    return "" if value is None else number_text(value, digits=7)


class OutputPage(Page):
    @property
    def _output(self) -> Output:
        return self.document.project.output[self.selection.items[0]]

    def structure(self) -> Any:
        return super().structure(), type(self._output)

    def build(self) -> None:
        location = ("output", self.selection.items[0])
        self.add_heading(self._output.label)
        self.add_explanation(type(self._output))
        self.add_keys(location)
        self.add_text(lambda: next((e.message for e in self.computed.errors if e.location == location), ""), "error")
        self.add_text(self._value, "ink")

        def remove() -> None:
            edited = edits.with_value(self.document.project, location, None)
            self.document.edit(edited, "remove an output", Picked.step("Results"))

        self.add(button("Remove", "Remove this output", remove, "delete-outline"))

    def _value(self) -> str:
        value = output_text(self.computed, self._output.name) if self.computed.has_current_result else ""
        return value and f"{self._output.name} = {value}"
