"""A project's shapes with their expressions worked out and their files read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError, Location
from fem_engine.expressions.scope import Scope
from fem_engine.formats import stl
from fem_engine.formats.cad import cad_kind
from fem_engine.geometry import dxf
from fem_engine.geometry.curves import Curve, Loop, bounds_of, bulged, check_loop
from fem_engine.project.project import Project
from fem_engine.project.shapes import (
    Box,
    CadFile,
    Circle,
    Cylinder,
    Ellipse,
    Interval,
    Polygon,
    Rectangle,
    Shape,
    Sphere,
)


@dataclass(frozen=True, eq=False)
class Figure:
    kind: str
    """That of its shape, or of its file: DXF, STEP or STL."""
    dim: int
    bounds: Array | None
    """[lowest or highest, axis]. A STEP file's is not known until Gmsh has read it."""
    loops: list[Loop] = field(default_factory=list)
    """In 2D. A point is inside when an odd number of them surround it."""
    values: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    name: str = ""
    location: Location = ()
    size: float | None = None
    side_sizes: dict[str, float] = field(default_factory=dict)
    is_filled: bool = False
    """A point is inside when any of the loops surrounds it."""


def figures_of(project: Project) -> list[Figure]:
    figures: list[Figure] = []
    for index, shape in enumerate(project.shape):
        if not shape.name.strip() or shape.name == "*" or any(shape.name == figure.name for figure in figures):
            raise InputError(
                f"'{shape.name}' does not tell this shape from the others. Rename it.", ("shape", index, "name")
            )
        figures.append(figure_of(project, index))
        if figures[-1].dim != figures[0].dim:
            first, last = figures[0], figures[-1]
            raise InputError(
                f"'{last.name}' is {last.dim}D, and '{first.name}' is {first.dim}D. Remove one.", last.location
            )
    return figures


def figure_of(project: Project, index: int) -> Figure:
    shape, scope, location = project.shape[index], Scope(project.parameters), ("shape", index)
    size = None if shape.size is None else scope.positive(shape.size, (*location, "size"))
    sizes = {side: scope.positive(value, (*location, "side_sizes", side)) for side, value in shape.side_sizes.items()}
    figure = _file(shape, project.unit, location) if isinstance(shape, CadFile) else _drawn(shape, scope, location)
    return replace(figure, name=shape.name, location=location, size=size, side_sizes=sizes)


def _drawn(shape: Shape, scope: Scope, location: Location) -> Figure:
    def point(key: str) -> Array:
        return scope.numbers(getattr(shape, key), shape.dim, (*location, key))

    match shape:
        case Interval() | Rectangle() | Box():
            bounds = np.array([point("min"), point("max")])
            if not (bounds[0] < bounds[1]).all():
                raise InputError(
                    "The shape has no inside. Make max greater than min along every axis.",
                    (*location, "max"),
                    points=bounds[1:],
                )
            if isinstance(shape, Interval):
                return _interval(shape, bounds, scope, location)
            return Figure(shape.kind, shape.dim, bounds, [_rectangle(bounds)] if shape.dim == 2 else [])
        case Circle() | Ellipse():
            key = "radius" if isinstance(shape, Circle) else "radii"
            radii = (
                np.full(2, scope.number(shape.radius, (*location, key))) if isinstance(shape, Circle) else point(key)
            )
            if radii.min() <= 0:
                raise InputError(
                    "The shape has no area. Make this greater than 0.", (*location, key), points=[point("center")]
                )
            loops = [[Curve("ellipse", np.array([point("center"), radii]), "edge")]]
            return Figure(shape.kind, 2, bounds_of(loops), loops)
        case Polygon():
            loop = polygon_loop(shape, scope, location)
            with _blamed((*location, "points")):
                check_loop(loop)
            return Figure(shape.kind, 2, bounds_of([loop]), [loop])
    assert isinstance(shape, Sphere | Cylinder)
    centre, radius = point("center"), scope.positive(shape.radius, (*location, "radius"))
    axis = point("axis") if isinstance(shape, Cylinder) else np.zeros(3)
    if isinstance(shape, Cylinder) and not axis.any():
        raise InputError("The cylinder has no height. Give its axis a length.", (*location, "axis"))
    reach = radius * np.sqrt(1 - axis**2 / (axis @ axis or 1))
    bounds = np.array([centre + np.minimum(axis, 0) - reach, centre + np.maximum(axis, 0) + reach])
    return Figure(shape.kind, 3, bounds, values={"centre": centre, "radius": radius, "axis": axis})


def _interval(shape: Interval, bounds: Array, scope: Scope, location: Location) -> Figure:
    breaks = {name: scope.number(value, (*location, "breaks", name)) for name, value in shape.breaks.items()}
    for name, place in breaks.items():
        if name in ("left", "right") or not bounds[0, 0] < place < bounds[1, 0]:
            message = "A breakpoint needs a place inside its interval, and a name of its own. Move or rename it."
            raise InputError(message, (*location, "breaks", name), points=[[place]])
    return Figure(
        shape.kind, 1, bounds, values={"breaks": breaks, "ratio": scope.positive(shape.ratio, (*location, "ratio"))}
    )


def _rectangle(bounds: Array) -> Loop:
    (left, bottom), (right, top) = bounds
    corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]])
    return [Curve("line", corners[n : n + 2], side) for n, side in enumerate(["bottom", "right", "top", "left"])]


def polygon_loop(shape: Polygon, scope: Scope, location: Location) -> Loop:
    """Unchecked, so that a polygon that crosses itself can still be drawn."""
    points = [scope.numbers(point, 2, (*location, "points", n)) for n, point in enumerate(shape.points)]
    bulges = [
        scope.number(bulge, (*location, "bulges", n)) for n, bulge in enumerate(shape.bulges or [0] * len(points))
    ]
    # A list that ends on its first point is closed already.
    count = len(points) - (len(points) > 3 and bool((points[0] == points[-1]).all()))
    for key, given in (("bulges", bulges), ("sides", shape.side_names)):
        if len(given) not in (count, len(points)):
            raise InputError(f"There are {count} sides and {len(given)} of these. Give one for each.", (*location, key))
    if count < (2 if any(bulges) else 3):
        raise InputError(
            "A polygon needs three points, or two and an arc. Add more.", (*location, "points"), points=points
        )
    return [bulged(points[n], points[(n + 1) % count], bulges[n], shape.side_names[n]) for n in range(count)]


def _file(shape: CadFile, unit: str, location: Location) -> Figure:
    path = Path(shape.path)
    with _blamed((*location, "path")):
        kind = cad_kind(path)
    if shape.fill_holes and kind in ("STEP", "STL"):
        raise InputError("Only the holes of a DXF drawing can be filled. Remove this.", (*location, "fill_holes"))
    with _blamed((*location, "path"), f"Cannot use {path.name}. "):
        if kind == "DXF":
            loops, notes = dxf.read(path, unit)
            return Figure(kind, 2, bounds_of(loops), loops, notes=tuple(notes), is_filled=shape.fill_holes)
        if kind == "STL":
            shells = stl.read(path)
            return Figure(
                kind, 3, np.array([shells.points.min(axis=0), shells.points.max(axis=0)]), values={"shells": shells}
            )
        if kind == "STEP":
            return Figure(kind, 3, None, values={"path": path, "unit": unit})
        raise InputError("It is not a DXF, STEP or STL file. Export it as one, or give a mesh as mesh.file.")


@contextmanager
def _blamed(location: Location, prefix: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(prefix + error.message, location, points=error.points) from None
