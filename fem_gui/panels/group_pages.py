"""The inspector's pages for boundaries and regions, whether they are picked by name or by a test."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fem_engine.description import Description, Quantity, as_names
from fem_engine.errors import Location
from fem_engine.mesh.sample import measures
from fem_engine.physics.conditions import Neumann
from fem_engine.physics.general import General
from fem_engine.physics.library import conditions_for, words_for
from fem_engine.physics.physics import Condition, Selector, units_of
from fem_engine.project.project import Region
from fem_engine.project.shapes import Part
from fem_gui.document import edits, physics_edits
from fem_gui.document.selection import Picked
from fem_gui.document.shape_edits import tidied
from fem_gui.panels.page import MIXED, Binding, Page
from fem_gui.widgets.controls import button
from fem_gui.widgets.formula import Formula
from fem_gui.widgets.texts import number_text

_NAMES_IN_A_TITLE = 3


def rule_text(entry: Selector) -> str:
    return " and ".join(filter(None, [", ".join(as_names(entry.on)), "" if entry.where is None else str(entry.where)]))


def _common(values: list[Any]) -> Any:
    return values[0] if all(value == values[0] for value in values) else MIXED


class _EntriesPage(Page):
    """Edits the entries of the selected names, or one rule."""

    key = ""
    step = ""

    @property
    def is_rule(self) -> bool:
        return self.selection.kind != self.key

    def indices(self) -> list[int | None]:
        named = self.computed.named(self.key)
        return [item if self.is_rule else named.index_of(item) if named else None for item in self.selection.items]

    def entries(self) -> list[Any]:
        return [None if index is None else getattr(self.document.project, self.key)[index] for index in self.indices()]

    def locations(self, *keys: str) -> list[Location]:
        return [(self.key, index, *keys) for index in self.indices() if index is not None]

    def change(self, change: Callable[[Any], Any], description: str) -> None:
        changed, named = [change(entry) for entry in self.entries()], self.computed.named(self.key)
        if self.is_rule:
            self.document.edit(edits.with_value(self.document.project, self.locations()[0], changed[0]), description)
        elif named and changed != self.entries():
            self.document.edit(named.with_entries(dict(zip(self.selection.items, changed, strict=True))), description)

    def with_key(self, entry: Any, key: str, value: Any) -> Any:
        return edits.with_value(entry, (key,), value)

    def add_key(
        self, kind: type[Description], key: str, fallback: Callable[[], Any] = lambda: None, name: str = ""
    ) -> None:
        def write(value: Any) -> None:
            self.change(lambda entry: self.with_key(entry, key, value), f"change {key}")

        def read() -> Any:
            return _common([getattr(entry, key, None) for entry in self.entries()])

        self.add_quantity(kind, key, Binding(read, write, lambda: self.locations(key), fallback), name)

    def add_subject(self, rule_title: str, groups: str) -> None:
        names = self.selection.items
        if not self.is_rule:
            self.add_heading(", ".join(names) if len(names) <= _NAMES_IN_A_TITLE else f"{len(names)} {groups}")
            return
        self.add_heading(rule_title)
        on = self.binding((*self.locations()[0], "on"), "selection")
        self.add_choice(Quantity("On", "Only on these"), on, lambda: self.groups(groups, on.read(), is_required=False))
        self.add_key(Selector, "where")

    def add_remove(self) -> None:
        def remove() -> None:
            edited = edits.with_value(self.document.project, self.locations()[0], None)
            self.document.edit(edited, "remove a rule", Picked.step(self.step))

        self.add_text(
            lambda: next((e.message for e in self.computed.errors if e.location in self.locations()), ""), "error"
        )
        if self.is_rule:
            self.add(button("Remove", "Remove this rule", remove, "delete-outline"))


class ConditionPage(_EntriesPage):
    key, step = "boundary", "Boundaries"

    def _kind(self) -> Any:
        return _common([entry and type(entry) for entry in self.entries()])

    def structure(self) -> Any:
        return super().structure(), self._kind(), [shape.name for shape in self.document.project.shape]

    def build(self) -> None:
        self.add_subject("Condition by a test", "boundaries")
        physics, kind = self.document.project.physics, self._kind()
        kinds = [*[None] * (not self.is_rule), *conditions_for(physics), *[kind] * (kind is not MIXED)]
        quantity, chosen = (
            Quantity("Condition", "What is given on this boundary"),
            Binding(self._kind, self._set_kind, lambda: self.locations("kind")),
        )
        self.add_choice(
            quantity, chosen, lambda: {own: words_for(physics, own).condition for own in kinds}, is_wide=True
        )
        if kind is not MIXED:
            words = words_for(physics, kind)
            self.add(Formula(words.latex))
            self.add_text(words.explanation)
            for key, _ in (kind or Condition).quantities():
                if key not in Selector.model_fields:
                    self.add_key(kind, key, name=words.value if key == "value" else "")
        self.add_text(self._size)
        self.add_text(self._overlaps, "warning")
        self.add_remove()
        self._add_side_size()

    def _add_side_size(self) -> None:
        shapes = {shape.name: index for index, shape in enumerate(self.document.project.shape)}
        parts = [] if self.is_rule else [name.rpartition(".") for name in self.selection.items]
        places: list[Location] = [
            ("shape", shapes[shape], "side_sizes", side) for shape, _, side in parts if shape in shapes
        ]

        def read() -> Any:
            return _common([edits.value_at(self.document.project, place[:-1]).get(place[-1]) for place in places])

        def write(size: Any) -> None:
            edited = self.document.project
            for place in places:
                edited = edits.with_value(edited, place, size)
            self.document.edit(tidied(edited), "change a side's cell size")

        if places:
            self.add_heading("Mesh")
            self.add_quantity(Part, "size", Binding(read, write, lambda: places))

    def _set_kind(self, kind: type[Condition] | None) -> None:
        # A value means something else under another kind, so it is not carried over.
        def change(entry: Any) -> Any:
            if kind is None or isinstance(entry, kind):
                return kind and entry
            return kind(on=entry.on, where=entry.where) if entry else kind()

        self.change(change, "change the condition")
        self.value_wanted.emit()

    def _size(self) -> str:
        """In metres, as the values are, and with what a given inflow adds up to."""
        model, project = self.computed.model, self.document.project
        if self.is_rule or not model or model.mesh.dim == 1 or self._kind() is not Neumann:
            return ""
        mesh = replace(model.mesh, is_revolved=project.geometry.axisymmetric)
        facets = np.unique(np.concatenate([mesh.boundaries[name] for name in self.selection.items]))
        size, value = measures(mesh, mesh.one_side(facets)).sum(), _common([entry.value for entry in self.entries()])
        text = f"Its {'area is {} m²' if mesh.dim + mesh.is_revolved == 3 else 'length is {} m'}".format(
            number_text(size)
        )
        flow = units_of(project.physics, mesh.dim, mesh.is_revolved)["flow"]
        if isinstance(value, int | float) and value and "[" not in flow and not project.physics.is_vector:
            return f"{text}, so {number_text(value * size)} {flow} flows in."
        return f"{text}. For a total, divide it by that."

    def _overlaps(self) -> str:
        review, model, own = self.computed.review, self.computed.model, self.indices()
        if not (self.computed.has_current_review and review and model):
            return ""
        groups = review.conditioned if self.is_rule else model.mesh.boundaries
        facets = np.concatenate([groups[item] for item in self.selection.items])
        others = [
            f"{entry.label} on {rule_text(entry)}"
            for index, entry in enumerate(self.document.project.boundary)
            if index not in own and np.isin(review.conditioned[index], facets).any()
        ]
        return f"Also applies here: {'; '.join(others)}. Dirichlet wins, and the other kinds add up." * bool(others)


class RegionPage(_EntriesPage):
    key, step = "region", "Physics"

    def build(self) -> None:
        kind = type(self.document.project.physics)
        self.add_subject("Region by a test", "regions")
        self.add_explanation(kind)
        self.add_text("An empty field keeps the value from Physics.")
        self.add_text("For a list of materials, choose a physics such as Heat there." * (kind is General))
        for key in physics_edits.keys_in_use(self.document.project, self.dim):
            self.add_key(kind, key, partial(self._inherited, key))
        self.add_remove()

    def _inherited(self, key: str) -> Any:
        physics, material = (
            self.document.project.physics,
            _common([getattr(e, "material", None) for e in self.entries()]),
        )
        if key == "material" or material is MIXED:
            return None
        is_from_material = getattr(physics, key) is None or (material and dict(physics.quantities())[key].property)
        return physics_edits.typical(physics, key, material) if is_from_material else getattr(physics, key)

    def with_key(self, entry: Any, key: str, value: Any) -> Any:
        if key == "material":
            changed = physics_edits.with_material(entry or Region(), type(self.document.project.physics), value)
        else:
            changed = super().with_key(entry or Region(), key, value)
        return changed if changed.overrides or self.is_rule else None
