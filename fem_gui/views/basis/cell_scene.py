"""One cell with its mapped grid, for the explorer's Mapping page."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.assembly.space import Space
from fem_engine.elements.cells import Cell
from fem_engine.elements.library import lagrange
from fem_engine.elements.quadrature import Rule
from fem_engine.mesh.sample import Sample
from fem_engine.palette import SERIES
from fem_engine.results.picture import Picture, picture
from fem_gui.widgets import datasets
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.texts import entry_text, subscript
from fem_gui.widgets.theme import SELECTED, colours
from fem_gui.widgets.viewport import IN_FRONT, Viewport

_DIVISIONS = {1: 60, 2: 24, 3: 8}
_GRID_LINES, _STEPS = 5, 16
_MOST_WEIGHTS = 16


@dataclass(frozen=True)
class Overlays:
    paint: str
    """basis, det or probe"""
    function: int
    rule: Rule | None
    probe: Array
    is_mappable: bool


class CellScene:
    """Draws the cell of `space` with the values that belong to the real cell, which may be the same one."""

    def __init__(self, viewport: Viewport, space: Space, real: Space) -> None:
        self._viewport, self._space, self._real = viewport, space, real
        self._cell = space.mesh.blocks[0].cell
        self._is_real = space is real

    def _sample(self, space: Space, points: Array) -> Sample:
        return Sample(space.mesh, space.mesh.blocks[0], np.array([0]), points.reshape(1, -1, self._cell.dim))

    def _mapped(self, points: Array) -> Array:
        return in_space(self._sample(self._space, points).x[:, 0].T)

    def _determinants(self, points: Array) -> Array:
        return np.broadcast_to(self._sample(self._real, points).determinant[0], points.size // self._cell.dim)

    def determinant_range(self) -> tuple[float, float]:
        values = self._determinants(self._cell.lattice(_DIVISIONS[self._cell.dim]).astype(float))
        return values.min(), values.max()

    def draw(self, overlays: Overlays, bounds: Array, axis_names: tuple[str, ...]) -> None:
        viewport, cell, theme = self._viewport, self._cell, colours()
        viewport.clear()
        viewport.frame(bounds, cell.dim % 3, "", axis_names)
        viewport.annotations.caption = "Real cell" if self._is_real else "Reference cell"
        mesh = self._space.mesh
        over = mesh.everything if cell.dim < 3 else mesh.one_side(mesh.exterior)
        drawn = picture(mesh, over, _DIVISIONS[cell.dim], lambda sample: self._values(overlays, sample.reference)[None])
        see_through = cell.dim == 3 and (overlays.rule is not None or overlays.paint == "probe")
        if self._is_real and not overlays.is_mappable:
            viewport.put("cell", datasets.pieces_of(drawn), "#e5322d", width=12)
        elif overlays.paint == "probe":
            self._draw_probe(drawn, overlays.probe)
        else:
            assert drawn.values is not None
            title = "det J" if overlays.paint == "det" else f"φ{subscript(overlays.function + 1)}"
            scale = ColourScale.over(title, drawn.values, is_signed=overlays.paint == "det")
            viewport.annotations.scale = None if self._is_real else scale
            viewport.put("cell", datasets.pieces_of(drawn), scale, width=12, opacity=0.35 if see_through else 1)
        viewport.put("grid", self._lines(_grid(cell)), "#ffffff" if cell.dim > 1 else theme.paper, 2, opacity=0.6)
        if cell.dim > 1:
            viewport.put("edges", datasets.outlines_of(drawn), theme.ink, level=3, width=2)

        nodes = self._mapped(self._space.elements[0].nodes)
        viewport.put("nodes", datasets.dots(nodes), theme.ink, IN_FRONT - 2, width=7)
        viewport.put("chosen", datasets.dots(nodes[[overlays.function]]), SELECTED, IN_FRONT - 1, width=11)
        viewport.annotations.handles = in_space(mesh.points) if self._is_real else None
        if overlays.rule:
            self._draw_rule(overlays.rule)
        viewport.redraw()

    def _values(self, overlays: Overlays, points: Array) -> Array:
        if overlays.paint != "basis":
            return self._determinants(points)
        # A nonparametric basis needs the inverse mapping, so it does not exist on a folded cell.
        space = self._real if overlays.is_mappable else self._space
        if self._is_real and not overlays.is_mappable:
            return np.zeros(points.shape[1])
        return space.evaluate(np.eye(space.size)[overlays.function], self._sample(space, points))[0]

    def _lines(self, ends: Array) -> Any:
        """Straight lines [line, end, axis] of the reference cell, as they are mapped."""
        if not len(ends):
            return None
        along = np.linspace(0, 1, _STEPS + 1)[:, None]
        points = self._mapped(ends[:, :1] + along * (ends[:, 1:] - ends[:, :1]))
        firsts = np.arange(len(points)).reshape(len(ends), -1)[:, :-1].ravel()
        return datasets.segments(points, np.column_stack([firsts, firsts + 1]))

    def _draw_probe(self, drawn: Picture, probe: Array) -> None:
        """Each corner's weight is the share of the reference cell that lies opposite it."""
        viewport, cell = self._viewport, self._cell
        parts = _opposite_parts(cell, probe)
        if cell.dim == 3:
            viewport.put("cell", datasets.pieces_of(drawn), colours().lines, opacity=0.2)
            viewport.put(
                "rays", self._lines(np.stack(np.broadcast_arrays(probe, cell.corners), axis=1)), SELECTED, 2, 2
            )
        lattice = cell.lattice(_DIVISIONS[cell.dim]).astype(float)
        for corner, corners in enumerate(parts):
            if cell.dim < 3:
                part = replace(drawn, points=self._mapped(lagrange(cell, 1).tabulate(lattice) @ corners))
                viewport.put(f"part {corner}", datasets.pieces_of(part), SERIES[corner], width=12, opacity=0.6)
                name = f"{'L' if cell.is_simplex else 'w'}{subscript(corner + 1)}"
                viewport.annotations.labels.append(
                    Label(self._mapped(corners.mean(axis=0))[0], name, towards=(0, -(cell.dim == 1)))
                )
        viewport.put("probe", datasets.dots(self._mapped(probe)), colours().ink, IN_FRONT, width=12)

    def _draw_rule(self, rule: Rule) -> None:
        places, weights = self._mapped(rule.points), rule.weights
        if self._is_real:
            weights = weights * np.abs(self._determinants(rule.points))
        self._viewport.put("rule rims", datasets.dots(places), "#15181c", IN_FRONT - 1, width=12)
        self._viewport.put("rule", datasets.dots(places), "#ff8c1a", IN_FRONT, width=9)
        name = "weight × |det J|" if self._is_real else "weight"
        self._viewport.annotations.legend = [(f"{len(places)} points, each with its {name}", "#ff8c1a")]
        if len(places) <= _MOST_WEIGHTS:
            labels = [Label(place, entry_text(w, 1), towards=(0, 1)) for place, w in zip(places, weights, strict=True)]
            self._viewport.annotations.labels += labels


def _grid(cell: Cell) -> Array:
    """[line, end, axis]: lines of constant reference coordinate, on the cell or on its faces."""
    if cell.dim == 1:
        return np.empty((0, 2, 1))
    face, levels = cell.entity_cell(2), np.arange(1, _GRID_LINES) / _GRID_LINES
    across = np.array([[[level, 0], [level, 1 - level * face.is_simplex]] for level in levels])
    lines = np.vstack([across, across[..., ::-1]])
    return np.vstack([cell.embed((2, number), lines) for number in range(len(cell.entities(2)))])


def _opposite_parts(cell: Cell, probe: Array) -> list[Array]:
    """For each corner, the corners of the part of the cell whose share is that corner's weight."""
    if cell.is_simplex:
        return [
            np.where(np.arange(cell.dim + 1)[:, None] == corner, probe, cell.corners) for corner in range(cell.dim + 1)
        ]
    return [probe + cell.corners * (1 - corner - probe) for corner in cell.corners]
