"""From what was typed for each quantity to expressions."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.description import Description, Quantity
from fem_engine.errors import InputError, Location, point_text
from fem_engine.expressions.scope import SPACE_TIME, Scope
from fem_engine.expressions.tree import AXES, ZERO, Constant, Expression
from fem_engine.geometry.grids import is_grid
from fem_engine.mesh.locate import locate
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import Spot
from fem_engine.physics.materials import material_keys
from fem_engine.physics.physics import EXACT, Physics, Selector, Values
from fem_engine.project.project import Project
from fem_engine.project.schema import physics_in_region
from fem_engine.project.studies import Transient


@dataclass(frozen=True, eq=False)
class Reader:
    """Reads a project's keys for one mesh."""

    project: Project
    mesh: Mesh

    @cached_property
    def scope(self) -> Scope:
        return Scope(self.project.parameters, has_time=isinstance(self.project.study, Transient))

    @property
    def components(self) -> int:
        return self.mesh.dim if self.project.physics.is_vector else 1

    def values(self, description: Description, location: Location, only: Collection[str] | None = None) -> Values:
        """The word "exact" is passed on. A key that is not set, and has nothing to fall back on, is left out."""
        values, typical = Values(), {}
        if isinstance(description, Physics):
            typical = material_keys(type(description), getattr(description, "material", None), location)
        for key, quantity in description.quantities():
            typed = getattr(description, key)
            typed = typical.get(key, quantity.otherwise) if typed is None else typed
            if typed is not None and key not in Selector.model_fields and (only is None or key in only):
                values[key] = self._value(typed, quantity, (*location, key))
        return values

    def overrides(self, index: int) -> Values:
        """Those of one region. Its material stands in for every key that a material has."""
        physics, keys = physics_in_region(self.project, index), set(self.project.region[index].overrides)
        if "material" in keys:
            typical = {key for key, quantity in physics.quantities() if quantity.property}
            physics, keys = physics.replace(**dict.fromkeys(typical - keys)), keys | typical
        return self.values(physics, ("region", index), keys)

    def point(self, typed: Any, location: Location) -> Array:
        """With three coordinates."""
        items = typed if isinstance(typed, tuple) else (typed,)
        given = [self.scope.number(item, (*location, axis)) for axis, item in enumerate(items)]
        point = in_space(self.mesh.bounds[0])
        point[self._axes_for(len(given), location)] = given
        return point

    def spot(self, typed: Any, location: Location) -> tuple[Spot, float]:
        """A point in the mesh, and how far it had to move to get there."""
        mesh, point = self.mesh, self.point(typed, location)
        places, distance = locate(mesh, point)
        # Only a curved side, or the straight facets that stand in for one, can leave a point of the domain outside.
        is_approximate = mesh.dim > 1 and not is_grid(self.project)
        if not places or (distance > mesh.rounding and not is_approximate):
            given = point[: max(np.size(typed), mesh.points.shape[1])]
            raise InputError(
                f"The point {point_text(given)} is outside the mesh, which "
                f"spans {point_text(mesh.bounds[0])} to {point_text(mesh.bounds[1])} {mesh.unit}. Move it inside.",
                location,
            )
        return Spot(places), distance * (distance > mesh.rounding)

    def _value(self, typed: Any, quantity: Quantity, location: Location) -> Any:
        if quantity.is_derivable and isinstance(typed, str) and typed.strip() == EXACT:
            return EXACT
        match quantity.shape:
            case "scalar" | "number":
                return self._scalar(typed, quantity, location)
            case "vector":
                return self._vector(typed, quantity, location)
            case "tensor":
                return self._tensor(typed, quantity, location)
            case "components":
                return self._components(typed, quantity, location)
        return typed

    def _expression(self, typed: Any, quantity: Quantity, location: Location) -> Expression:
        uses_u = quantity.may_use_u and not self.project.physics.is_vector
        return self.scope.expression(
            typed, location, () if quantity.shape == "number" else SPACE_TIME + ("u",) * uses_u
        )

    def _scalar(self, typed: Any, quantity: Quantity, location: Location) -> Expression:
        expression, (low, high) = self._expression(typed, quantity, location), quantity.limits
        if isinstance(expression, Constant) and not low < expression.value < high:
            low, high = np.round([low, high], 9) + 0.0
            bounds = f"above {low:g}" if np.isinf(high) else f"between {low:g} and {high:g}"
            raise InputError(f"This is {expression.value:g}. Give a value {bounds}.", location)
        return expression

    def _axes_for(self, count: int, location: Location) -> list[int]:
        """The axes that a list of `count` components stands for."""
        spanned = self.mesh.spanned_axes
        if count == len(spanned):
            return spanned
        if self.mesh.points.shape[1] <= count <= 3:
            return list(range(count))
        wanted = ", ".join(AXES[axis] for axis in spanned)
        raise InputError(
            f"This has {count} where the mesh needs {len(spanned)}. Give one for each of {wanted}.", location
        )

    def _vector(self, typed: Any, quantity: Quantity, location: Location) -> list[Expression]:
        vector: list[Expression] = [ZERO] * 3
        items = typed if isinstance(typed, tuple) else (typed,)
        parts = [self._expression(item, quantity, (*location, index)) for index, item in enumerate(items)]
        if parts != [ZERO]:
            for axis, part in zip(self._axes_for(len(parts), location), parts, strict=True):
                vector[axis] = part if axis < self.mesh.points.shape[1] else ZERO
        return vector

    def _tensor(self, typed: Any, quantity: Quantity, location: Location) -> list[list[Expression]]:
        tensor: list[list[Expression]] = [[ZERO] * 3 for _ in range(3)]
        if not isinstance(typed, tuple):
            value = self._scalar(typed, quantity, location)
            for axis in self.mesh.spanned_axes:
                tensor[axis][axis] = value
            return tensor
        if any(len(row) != len(typed) for row in typed):
            raise InputError("The matrix is not square. Give each row as many entries as there are rows.", location)
        for index, axis in enumerate(self._axes_for(len(typed), location)):
            if axis < self.mesh.points.shape[1]:
                tensor[axis] = self._vector(typed[index], quantity, (*location, index))
        return tensor

    def _components(self, typed: Any, quantity: Quantity, location: Location) -> dict[int, Expression]:
        """By the component of the solution. One that is left out is free."""
        if not isinstance(typed, tuple | dict):
            value = self._scalar(typed, quantity, location)
            if self.components > 1 and value != ZERO and location[-1] != "alpha":
                raise InputError("This needs a direction. Give its components, as in { x = 1 }.", location)
            return dict.fromkeys(range(self.components), value)
        if not self.project.physics.is_vector:
            raise InputError("Only elasticity has components. Give one number or expression.", location)
        if isinstance(typed, tuple):
            return dict(enumerate(self._vector(typed, quantity, location)[: self.components]))
        parts = {AXES.index(axis): self._scalar(item, quantity, (*location, axis)) for axis, item in typed.items()}
        for axis in (axis for axis, part in parts.items() if axis >= self.components and part != ZERO):
            raise InputError(
                f"A {self.components}D body cannot move along {AXES[axis]}. Remove it.", (*location, AXES[axis])
            )
        return {axis: part for axis, part in parts.items() if axis < self.components}
