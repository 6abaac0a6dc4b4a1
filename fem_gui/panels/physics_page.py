"""The inspector's page for the physics."""

from functools import partial
from typing import Any

from fem_engine.description import Quantity
from fem_engine.physics.library import PHYSICS
from fem_engine.physics.physics import Physics
from fem_engine.project.project import Region
from fem_gui.document import physics_edits
from fem_gui.document.result_edits import add_point_source
from fem_gui.document.selection import Picked
from fem_gui.panels.page import Binding, Page
from fem_gui.widgets.controls import button


class PhysicsPage(Page):
    @property
    def _physics(self) -> Any:
        return self.document.project.physics

    def structure(self) -> Any:
        return super().structure(), physics_edits.keys_in_use(self.document.project, self.dim)

    def build(self) -> None:
        kind = type(self._physics)
        self.add_heading("Physics")
        chosen = Binding(lambda: type(self._physics), self._set_kind, lambda: [("physics", "kind")])
        self.add_choice(Quantity("Physics", "What is solved for"), chosen, lambda: {p: p.label for p in PHYSICS}, True)
        self.add_explanation(kind)
        for key in physics_edits.keys_in_use(self.document.project, self.dim):
            binding = self.binding(("physics", key), key.replace("_", " "), partial(self._typical, key))
            if key == "material":
                binding = Binding(binding.read, self._set_material, binding.locations)
            self.add_quantity(kind, key, binding)
        self.add_own_error(("physics",))
        self.add_heading("Regions and points")
        self.add_text("Click a region to give it values of its own, or pick cells by a test such as x > 0.5.")
        self.add(button("Add region by a test", "Override the physics wherever a test holds", self._add_rule, "plus"))
        tip = "A source or a force at a point. A right-click in the Model view places one too"
        self.add(button("Add point source", tip, lambda: add_point_source(self.computed), "plus"))

    def _typical(self, key: str) -> Any:
        return physics_edits.typical(self._physics, key)

    def _set_kind(self, kind: type[Physics]) -> None:
        self.change_kind(physics_edits.with_physics(self.document.project, kind, self.dim), "change the physics")

    def _set_material(self, name: str | None) -> None:
        physics = physics_edits.with_material(self._physics, type(self._physics), name)
        self.document.edit(self.document.project.replace(physics=physics), "change the material")

    def _add_rule(self) -> None:
        project = self.document.project
        edited = project.replace(region=(*project.region, Region(where="x > 0")))
        self.document.edit(edited, "add a region", Picked("override", (len(project.region),)))
