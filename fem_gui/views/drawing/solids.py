"""Boxes, cylinders and spheres in a viewport, around the solid that they make."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyvista

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.geometry.figures import Figure, figure_of
from fem_engine.geometry.grids import bounds
from fem_engine.project.project import Project
from fem_engine.project.shapes import Box, CadFile, Cylinder, Shape, Sphere
from fem_engine.results.picture import divisions_for, picture
from fem_gui.document import shape_edits
from fem_gui.document.computed import Computed
from fem_gui.document.edits import plain
from fem_gui.document.selection import Picked
from fem_gui.views.view import Changes
from fem_gui.widgets import datasets
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.picking import Picker
from fem_gui.widgets.scales import round_step
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import SELECTED, colours
from fem_gui.widgets.viewport import IN_FRONT, Viewport

_SHADED = "#9fcbe8"


class Solids:
    def __init__(self, computed: Computed) -> None:
        self._computed, self._document, self._changes = computed, computed.document, Changes()
        self.viewport = Viewport("Solids")
        self._figures: list[Figure] = []
        self._start: Array = np.zeros(2)
        self.viewport.grabs = self._grab
        self.viewport.clicked.connect(self._click)
        self.viewport.dragged.connect(lambda pixel: self._draw_shapes(self._moved(pixel)))
        self.viewport.dropped.connect(lambda pixel: self._document.edit(self._moved(pixel), "move a shape"))
        self.viewport.drag_cancelled.connect(lambda: self._draw_shapes(self._document.project))

    @property
    def _selected(self) -> tuple[str, ...]:
        return self._document.selection.items if self._document.selection.kind == "shape" else ()

    def new_shape(self, kind: str) -> Shape:
        """At the middle of what is there, and poking out of it so that it can be seen."""
        box, name = self.viewport.annotations.bounds, shape_edits.fresh_name(self._document.project, kind.lower())
        step = round_step(np.ptp(box, axis=0).min() / 8)
        x, y = np.round(box.mean(axis=0)[:2] / step) * step
        low, top = np.round(box[:, 2] / step) * step
        if kind == "Sphere":
            return Sphere(name=name, center=(plain(x), plain(y), plain(top)), radius=plain(step * 1.5))
        if kind == "Cylinder":
            return Cylinder(
                name=name,
                center=(plain(x), plain(y), plain(low - step)),
                axis=(0, 0, plain(top - low + 2 * step)),
                radius=plain(step),
            )
        return Box(
            name=name, min=tuple(plain(v - step) for v in (x, y, top)), max=tuple(plain(v + step) for v in (x, y, top))
        )

    def refresh(self) -> None:
        model, viewport = self._computed.model if self._computed.has_current_model else None, self.viewport
        self._figures = _figures(self._document.project)
        boxes = np.vstack([*map(bounds, self._figures), *([model.mesh.bounds] if model else [])] or [np.eye(3)])
        viewport.frame(np.array([boxes.min(axis=0), boxes.max(axis=0)]), 0, self._document.project.unit)
        if self._changes("domain", model, colours()):
            sides = model.mesh.one_side(model.mesh.exterior) if model else None
            surface = (
                datasets.pieces_of(picture(model.mesh, sides, divisions_for(model.mesh, sides, True)))
                if model and sides
                else None
            )
            viewport.put("domain", surface, _SHADED)
            viewport.put("creases", surface and datasets.creases_of(surface), colours().ink, level=2, width=1.5)
        self._draw_shapes(self._document.project)

    def _draw_shapes(self, project: Project) -> None:
        figures, viewport = _figures(project), self.viewport
        if self._changes("shapes", project.shape, project.parameters, self._selected, colours()):
            chosen = [figure for figure in figures if figure.name in self._selected]
            viewport.put("outlines", datasets.joined([_wire(figure) for figure in figures]), colours().lines, level=1)
            viewport.put(
                "chosen", datasets.joined([_skin(figure) for figure in chosen]), SELECTED, IN_FRONT - 1, opacity=0.15
            )
            viewport.put(
                "chosen outlines", datasets.joined([_wire(figure) for figure in chosen]), SELECTED, IN_FRONT, width=2
            )
            viewport.annotations.labels = [
                Label(np.append(bounds(f).mean(axis=0)[:2], bounds(f)[1, 2]), f.name) for f in figures
            ]
        viewport.redraw()

    def _name_at(self, pixel: Array) -> str | None:
        """The smallest shape there, so that one inside another can be reached."""
        by_size = sorted(self._figures, key=lambda figure: np.ptp(bounds(figure), axis=0).prod())
        return next((figure.name for figure in by_size if Picker(_skin(figure)).at(self.viewport.camera, pixel)), None)

    def _click(self, pixel: Array, adds: bool) -> None:
        picked = Picked("shape", (name,)) if (name := self._name_at(pixel)) else Picked.step("Geometry")
        self._document.select(self._document.selection.toggled(picked) if adds else picked)

    def _grab(self, pixel: Array) -> bool:
        self._start = pixel
        return self._name_at(pixel) in self._selected

    def _moved(self, pixel: Array) -> Project:
        """Along whichever axis best matches the drag, since the screen cannot tell depth."""
        camera, project = self.viewport.camera, self._document.project
        drag, directions = (pixel - self._start) * [1, -1] * camera.step, camera.axes[:2].T
        lengths = np.maximum(np.linalg.norm(directions, axis=1), 0.2)
        axis, step = int(np.abs(directions @ drag / lengths).argmax()), round_step(6 * camera.step)
        offset = np.eye(3)[axis] * np.round(directions[axis] @ drag / lengths[axis] ** 2 / step) * step
        self.viewport.show_tip(f"{number_text(offset[axis])} {project.unit} along {'xyz'[axis]}")
        return shape_edits.with_moved(project, self._selected, offset)


def _figures(project: Project) -> list[Figure]:
    figures = []
    for index, shape in enumerate(project.shape):
        if not isinstance(shape, CadFile) and shape.dim == 3:
            with suppress(InputError):
                figures.append(figure_of(project, index))
    return figures


def _skin(figure: Figure) -> Any:
    if figure.kind == "box":
        return pyvista.Box(bounds(figure).T.ravel())
    centre, radius, axis = (figure.values[key] for key in ("centre", "radius", "axis"))
    if figure.kind == "sphere":
        return pyvista.Sphere(radius=radius, center=centre)
    return pyvista.Cylinder(
        center=centre + axis / 2, direction=axis, radius=radius, height=np.linalg.norm(axis), resolution=48
    )


def _wire(figure: Figure) -> Any:
    skin = _skin(figure)
    return (
        datasets.joined([skin.slice(normal=axis) for axis in "xyz"])
        if figure.kind == "sphere"
        else datasets.creases_of(skin)
    )
