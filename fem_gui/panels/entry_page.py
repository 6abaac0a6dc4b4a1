"""The inspector's page for an output, a line or a point source."""

from typing import Any

from fem_engine.errors import Location
from fem_engine.physics.library import CHARACTERISTICS
from fem_engine.project.outputs import Characteristic, Output, label_of
from fem_gui.document import edits
from fem_gui.document.computed import Computed, step_of
from fem_gui.document.selection import Picked
from fem_gui.panels.page import Page
from fem_gui.widgets.controls import button
from fem_gui.widgets.texts import number_text


def output_text(computed: Computed, name: str) -> str:
    value = computed.result.outputs.get(name) if computed.result else None
    return "" if value is None else number_text(value, digits=7)


def output_unit(computed: Computed, name: str) -> str:
    """The general equation's units, such as [u], would tell nothing here."""
    unit = computed.result.units.get(name, "") if computed.result else ""
    return "" if "[" in unit else unit


class EntryPage(Page):
    @property
    def _location(self) -> Location:
        return self.selection.kind, self.selection.items[0]

    @property
    def _entry(self) -> Any:
        return edits.value_at(self.document.project, self._location)

    def structure(self) -> Any:
        return super().structure(), type(self._entry), getattr(self._entry, "kind", None)

    def build(self) -> None:
        entry, location = self._entry, self._location
        self.add_heading(label_of(entry) if isinstance(entry, Output) else entry.label)
        if isinstance(entry, Characteristic):
            self.add_text(CHARACTERISTICS[entry.kind].explanation)
        else:
            self.add_explanation(type(entry))
        has_components = self.document.project.physics.is_vector or getattr(entry, "component", None)
        self.add_keys(location, only=[key for key, _ in entry.quantities() if key != "component" or has_components])
        self.add_own_error(location)
        if isinstance(entry, Output):
            self.add_text(self._value, "ink")
        self.add(button("Remove", "Remove this from the project", self._remove, "delete-outline"))

    def _remove(self) -> None:
        edited = edits.with_value(self.document.project, self._location, None)
        self.document.edit(
            edited, f"remove the {self.selection.kind.replace('_', ' ')}", Picked.step(step_of(self._location))
        )

    def _value(self) -> str:
        name = self._entry.name
        value = output_text(self.computed, name) if self.computed.has_current_result else ""
        return value and f"{name} = {value} {output_unit(self.computed, name)}".strip()
