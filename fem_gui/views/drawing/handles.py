"""A shape as the sketch sees it: its outline, and the handles that reshape it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.expressions.scope import Scope
from fem_engine.geometry.curves import Curve, Loop
from fem_engine.geometry.figures import figure_of, polygon_loop
from fem_engine.geometry.grids import bounds
from fem_engine.project.project import Project
from fem_engine.project.shapes import Circle, Ellipse, Interval, Polygon, Rectangle, Shape
from fem_gui.document.edits import plain, with_value
from fem_gui.document.shape_edits import with_bulge
from fem_gui.widgets.texts import number_text


class Handle(NamedTuple):
    point: Array
    reshape: Callable[[Array], Shape]
    """The shape with this handle at a point."""
    vertex: int | None = None
    bends: bool = False


@dataclass(frozen=True, eq=False)
class Sketched:
    shape: Shape
    loops: list[Loop] = field(default_factory=list)
    handles: list[Handle] = field(default_factory=list)

    @property
    def sides(self) -> list[Array]:
        return [curve.polyline() for loop in self.loops for curve in loop]

    @property
    def bounds(self) -> Array:
        points = np.vstack(self.sides)
        return np.array([points.min(axis=0), points.max(axis=0)])

    @property
    def vertices(self) -> Array:
        """What the cursor snaps to: corners, and the centres of ellipses."""
        starts = [curve.points[0] for loop in self.loops for curve in loop]
        return np.reshape(starts + [handle.point for handle in self.handles if not handle.bends], (-1, 2))

    def dimensions(self, unit: str) -> str:
        width, height = (number_text(side) for side in np.ptp(self.bounds, axis=0))
        if isinstance(self.shape, Circle):
            return f"radius {number_text(np.ptp(self.bounds[:, 0]) / 2)} {unit}"
        return f"{width} {unit}" if isinstance(self.shape, Interval) else f"{width} × {height} {unit}"


def sketched(project: Project, shape: Shape) -> Sketched:
    """A shape whose numbers are wrong has no outline, but a polygon that crosses itself keeps its own."""
    try:
        if isinstance(shape, Polygon):
            loop = polygon_loop(shape, Scope(project.parameters), ())
            return Sketched(shape, [loop], _polygon_handles(shape, loop))
        bare = shape.replace(size=None, side_sizes={})
        figure = figure_of(
            Project(
                parameters=project.parameters, shape=(bare.replace(breaks={}) if isinstance(bare, Interval) else bare,)
            ),
            0,
        )
        box = bounds(figure)
        if isinstance(shape, Interval):
            line = Curve("line", np.column_stack([box, [0, 0]]))
            return Sketched(shape, [[line]], _interval_handles(shape, box[:, 0], Scope(project.parameters)))
    except InputError:
        return Sketched(shape)
    if isinstance(shape, Rectangle):
        ways = [np.array(way) for way in product((0, 0.5, 1), repeat=2) if way != (0.5, 0.5)]
        return Sketched(
            shape,
            figure.loops,
            [Handle(box[0] + w * np.ptp(box, axis=0), partial(_resized, shape, box, w)) for w in ways],
        )
    if not isinstance(shape, Circle | Ellipse):
        return Sketched(shape)
    centre, radii = figure.loops[0][0].points
    ways = [sign * np.eye(2)[axis] for axis in (0, 1) for sign in (1, -1)]
    return Sketched(
        shape, figure.loops, [Handle(centre + way * radii, partial(_rounded, shape, centre, way)) for way in ways]
    )


def _resized(shape: Rectangle, box: Array, way: Array, point: Array) -> Rectangle:
    """Dragged past the far side, the rectangle turns over."""
    ends = [list(shape.min), list(shape.max)]
    for axis in np.flatnonzero(way != 0.5):
        end = int(way[axis])
        far = ends[1 - end][axis]
        ends[0][axis], ends[1][axis] = (
            (plain(point[axis]), far) if point[axis] < box[1 - end, axis] else (far, plain(point[axis]))
        )
    return shape.replace(min=ends[0], max=ends[1])


def _rounded(shape: Circle | Ellipse, centre: Array, way: Array, point: Array) -> Shape:
    radius = plain(abs((point - centre) @ way))
    return (
        shape.replace(radius=radius)
        if isinstance(shape, Circle)
        else with_value(shape, ("radii", int(abs(way[1]))), radius)
    )


def _interval_handles(shape: Interval, ends: Array, scope: Scope) -> list[Handle]:
    def placed(location: tuple[str, ...], point: Array) -> Shape:
        return with_value(shape, location, plain(point[0]))

    places: dict[tuple[str, ...], float] = {("min",): ends[0], ("max",): ends[1]}
    places |= {("breaks", name): scope.number(value, ()) for name, value in shape.breaks.items()}
    return [
        Handle(np.array([x, 0]), partial(placed, key), n - 2 if n > 1 else None)
        for n, (key, x) in enumerate(places.items())
    ]


def _polygon_handles(shape: Polygon, loop: Loop) -> list[Handle]:
    def placed(vertex: int, point: Array) -> Shape:
        return with_value(shape, ("points", vertex), tuple(map(plain, point)))

    def bent(side: int, point: Array) -> Shape:
        start, end = loop[side].points[[0, -1]] @ [1, 1j]
        return with_bulge(shape, side, plain(round(-2 * ((point @ [1, 1j] - start) / (end - start or 1)).imag, 6)))

    corners = [Handle(curve.points[0], partial(placed, n), vertex=n) for n, curve in enumerate(loop)]
    middles = [curve.points[1] if curve.kind == "arc" else curve.points.mean(axis=0) for curve in loop]
    return corners + [Handle(middle, partial(bent, n), bends=True) for n, middle in enumerate(middles)]


def split_bulges(curve: Curve, point: Array) -> tuple[float, float]:
    """Those of the two parts of a side that is cut at a point of it."""
    if curve.kind != "arc":
        return 0, 0
    start, middle, end = curve.points @ [1, 1j]
    place = point @ [1, 1j]
    half = np.angle((end - middle) / (middle - start))
    first = half + np.angle((place - start) / (end - start))
    return float(np.tan(first / 2)), float(np.tan((half - first) / 2))


def dragged_out(tool: str, name: str, start: Array, end: Array) -> Shape:
    """A circle or an ellipse grows from its centre, and the others from a corner."""
    low, high = (tuple(map(plain, pick(start, end))) for pick in (np.minimum, np.maximum))
    centre, radii = tuple(map(plain, start)), tuple(map(plain, np.abs(end - start)))
    if tool == "Interval":
        return Interval(name=name, min=low[0], max=high[0])
    if tool == "Circle":
        return Circle(name=name, center=centre, radius=plain(float(f"{np.linalg.norm(radii):.6g}")))
    return (
        Ellipse(name=name, center=centre, radii=radii) if tool == "Ellipse" else Rectangle(name=name, min=low, max=high)
    )
