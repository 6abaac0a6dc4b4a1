"""The probes, the lines and the selected boundaries, drawn over the solution."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.description import as_names
from fem_engine.errors import InputError
from fem_engine.project.outputs import PointValue
from fem_engine.results.frame import Frame
from fem_engine.results.outputs import plan_output
from fem_engine.results.picture import divisions_for, picture
from fem_gui.document.document import Document
from fem_gui.document.selection import Picked
from fem_gui.views.field_scene import FieldScene
from fem_gui.widgets import datasets
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import SELECTED, as_rgb, colours
from fem_gui.widgets.viewport import IN_FRONT, Viewport

_MOST_PINS, _MOST_OUTLINED, _POINTS_ON_A_LINE = 30, 3, 60
_PIN, _RIM = "#ffffff", "#15181c"


class _Pin(NamedTuple):
    point: Array
    text: str
    is_selected: bool


def _pins(document: Document, frame: Frame) -> Iterator[_Pin]:
    """With their values in this frame."""
    probes = [(n, output) for n, output in enumerate(document.project.output) if isinstance(output, PointValue)]
    for index, probe in probes[:_MOST_PINS]:
        with suppress(InputError):
            value = number_text(plan_output(frame.problem, probe, ()).compute(frame), digits=5)
            point = frame.problem.reader.point(probe.at, ())
            yield _Pin(point, f"{probe.name} = {value}", document.selection == Picked("output", (index,)))


def mark_curve(graph: Graph, document: Document, frame: Frame, x: Array, values: Array) -> None:
    known = np.isfinite(values)
    for pin in _pins(document, frame):
        height = np.interp(pin.point[0], x[known], values[known])
        graph.dots([pin.point[0]], [height], SELECTED if pin.is_selected else colours().ink, 10)
        graph.tag(pin.point[0], height, pin.text, to_the_left=pin.point[0] > x[known].mean())


def mark_scene(viewport: Viewport, scene: FieldScene, document: Document, frame: Frame) -> None:
    pins, labels, dots = list(_pins(document, frame)), [], None
    if pins:
        places = scene.placed(np.array([pin.point for pin in pins]))
        dots, labels = (
            datasets.dots(places),
            [Label(p, pin.text, towards=(0, -1)) for p, pin in zip(places, pins, strict=True)],
        )
    viewport.put("pin rims", dots, _RIM, IN_FRONT + 1, width=12)
    paints = as_rgb([SELECTED if pin.is_selected else _PIN for pin in pins] or [_PIN])
    viewport.put("pins", dots and dots.copy(), paints, IN_FRONT + 2, width=8)

    lines: dict[bool, list[Array]] = {False: [], True: []}
    for index, line in enumerate(document.project.line):
        with suppress(InputError):
            start, end = (frame.problem.reader.point(typed, ()) for typed in (line.start, line.end))
            points = scene.placed(np.linspace(start, end, _POINTS_ON_A_LINE))
            lines[document.selection == Picked("line", (index,))].append(points)
            labels.append(Label(points[0], line.name, towards=(0, -1)))
    viewport.put("line rims", datasets.polylines(lines[False] + lines[True]), _RIM, IN_FRONT - 1, width=4.5)
    viewport.put("lines", datasets.polylines(lines[False]), _PIN, IN_FRONT, width=2)
    viewport.put("selected line", datasets.polylines(lines[True]), SELECTED, IN_FRONT, width=2.5)
    viewport.annotations.labels = labels
    _mark_boundaries(viewport, scene, document, frame)


def _mark_boundaries(viewport: Viewport, scene: FieldScene, document: Document, frame: Frame) -> None:
    """Those that are selected, or that the selected output is taken over."""
    mesh, selection, rim = frame.mesh, document.selection, None
    # More would hide the solution.
    names = selection.items if selection.kind == "boundary" and len(selection.items) <= _MOST_OUTLINED else ()
    if selection.kind == "output":
        names = as_names(getattr(document.project.output[selection.items[0]], "boundary", None))
    if mesh.dim > 1 and (groups := [mesh.boundaries[name] for name in names if name in mesh.boundaries]):
        sides = mesh.one_side(np.unique(np.concatenate(groups)))
        rim = datasets.pieces_of(picture(mesh, sides, divisions_for(mesh, sides, is_linear=True)))
        rim = datasets.creases_of(rim) if mesh.dim == 3 else rim
        if rim.n_points:
            rim.points = scene.placed(np.asarray(rim.points))
    viewport.put("selected", rim, SELECTED, level=5, width=5)
