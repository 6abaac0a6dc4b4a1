"""From what was typed for each quantity to expressions."""

from collections.abc import Collection
from typing import Any

from fem_engine.description import Description
from fem_engine.errors import InputError, Location
from fem_engine.expressions.scope import Scope
from fem_engine.expressions.tree import ZERO, Expression
from fem_engine.mesh.mesh import Mesh
from fem_engine.physics.physics import EXACT

_MAY_BE_DERIVED = ("source", "value")


def values_of(
    description: Description, mesh: Mesh, scope: Scope, location: Location, only: Collection[str] | None = None
) -> dict[str, Any]:
    """The quantities that vary in space. The word "exact" is passed on, and so is None for a key that is not set."""
    values: dict[str, Any] = {}
    for key, quantity in description.quantities():
        typed, place = getattr(description, key), (*location, key)
        if quantity.shape not in ("scalar", "vector", "tensor") or (only is not None and key not in only):
            continue
        if typed is None:
            values[key] = None
        elif key in _MAY_BE_DERIVED and isinstance(typed, str) and typed.strip() == EXACT:
            values[key] = EXACT
        elif quantity.shape == "vector":
            values[key] = _vector(typed, mesh, scope, place)
        elif quantity.shape == "tensor":
            values[key] = _tensor(typed, mesh, scope, place)
        else:
            values[key] = scope.expression(typed, place)
    return values


def axes_for(count: int, mesh: Mesh, location: Location) -> list[int]:
    """The axes that a list of `count` components stands for."""
    if count == len(mesh.spanned_axes):
        return mesh.spanned_axes
    if mesh.points.shape[1] <= count <= 3:
        return list(range(count))
    wanted = ", ".join("xyz"[axis] for axis in mesh.spanned_axes)
    raise InputError(
        f"This has {count} where the mesh needs {len(mesh.spanned_axes)}. Give one for each of {wanted}.", location
    )


def _vector(typed: Any, mesh: Mesh, scope: Scope, location: Location) -> list[Expression]:
    vector: list[Expression] = [ZERO] * 3
    items = typed if isinstance(typed, tuple) else (typed,)
    parts = [scope.expression(item, (*location, index)) for index, item in enumerate(items)]
    if parts != [ZERO]:
        for axis, part in zip(axes_for(len(parts), mesh, location), parts, strict=True):
            vector[axis] = part if axis < mesh.points.shape[1] else ZERO
    return vector


def _tensor(typed: Any, mesh: Mesh, scope: Scope, location: Location) -> list[list[Expression]]:
    tensor: list[list[Expression]] = [[ZERO] * 3 for _ in range(3)]
    if not isinstance(typed, tuple):
        value = scope.expression(typed, location)
        for axis in mesh.spanned_axes:
            tensor[axis][axis] = value
        return tensor
    if any(len(row) != len(typed) for row in typed):
        raise InputError("The matrix is not square. Give each row as many entries as there are rows.", location)
    for index, axis in enumerate(axes_for(len(typed), mesh, location)):
        if axis < mesh.points.shape[1]:
            tensor[axis] = _vector(typed[index], mesh, scope, (*location, index))
    return tensor
