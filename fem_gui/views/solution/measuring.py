"""What the mouse does on the solution: read a value, pin a probe, drag a line, or ask for an integral."""

from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import HatfieldError
from fem_engine.expressions.tree import Variable
from fem_engine.mesh.locate import locate, nearest_in
from fem_engine.project.outputs import Integral, PointValue
from fem_engine.results.frame import Frame
from fem_engine.results.plots import plotted
from fem_gui.document import result_edits
from fem_gui.document.computed import Computed, Notice
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.jobs.result_tasks import Drawing
from fem_gui.views.field_scene import FieldScene
from fem_gui.views.model_scene import ModelScene, holding
from fem_gui.views.view import coordinates_text, rounded_point
from fem_gui.widgets import datasets
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.picking import Hit
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import SELECTED
from fem_gui.widgets.viewport import IN_FRONT, Viewport

TOOLS = {
    "Look": "Point to read a value, and drag to move the picture",
    "Probe": "Click to pin a probe, which becomes an output",
    "Line": "Drag a line to plot along it",
    "Integral": "Click a boundary or a region for the integral over it. On a solid, Ctrl-click takes the region",
}


class Shown(NamedTuple):
    frame: Frame
    drawing: Drawing
    scene: FieldScene | None
    """None for a curve."""


class Measuring:
    def __init__(self, computed: Computed, viewport: Viewport, graph: Graph) -> None:
        self._computed, self._viewport, self._graph = computed, viewport, graph
        self.shown: Shown | None = None
        self.tool = "Look"
        self._groups: ModelScene | None = None
        self._start: Array | None = None
        viewport.grabs = self._start_line
        viewport.hovered.connect(self._hover)
        viewport.clicked.connect(self._click)
        viewport.dragged.connect(self._show_line)
        viewport.dropped.connect(self._add_line)
        viewport.drag_cancelled.connect(lambda: self._show_line(None))
        graph.pointed.connect(self._hover_graph)
        graph.picked.connect(self._click_graph)

    def _hit(self, pixel: Array | None) -> Hit | None:
        scene = self.shown and self.shown.scene
        return scene.picker.at(self._viewport.camera, pixel) if scene and pixel is not None else None

    def _point(self, pixel: Array | None) -> Array | None:
        """On the body at rest. In a flat view it may lie beside the body."""
        hit, camera = self._hit(pixel), self._viewport.camera
        if not self.shown or pixel is None or not (hit or self._viewport.annotations.rulers):
            return None
        return rounded_point(hit.point if hit else camera.to_world(pixel), self.shown.frame.mesh, camera.step)

    def _hover(self, pixel: Array | None) -> None:
        hit, text = self._hit(pixel), ""
        if hit:
            text = self._report(hit)
        else:
            self._computed.document.pointed.emit("")
        if self.tool == "Integral" and pixel is not None and (group := self._group(pixel, False)):
            text = f"Integral over {''.join(group.items) or 'the domain'}"
        self._viewport.show_tip(text)

    def _click(self, pixel: Array, wants_region: bool) -> None:
        if self.tool == "Probe" and (point := self._point(pixel)) is not None:
            self._pin(point)
        elif self.tool == "Integral" and (group := self._group(pixel, wants_region)):
            self._integrate(group)

    def _graph_hit(self, x: float) -> Hit | None:
        if not self.shown:
            return None
        drawn = self.shown.drawing.surface
        ends = drawn.points[drawn.pieces["line"], 0]
        cells = drawn.owners[(ends.min(axis=1) <= x) & (x <= ends.max(axis=1))]
        return Hit(cells[0], np.array([x, 0, 0])) if len(cells) else None

    def _hover_graph(self, x: float, _: float) -> None:
        if hit := self._graph_hit(x):
            self._report(hit)

    def _click_graph(self, x: float, _: float) -> None:
        if self.shown and self.tool == "Probe":
            step = self._graph.getViewBox().viewPixelSize()[0]
            self._pin(rounded_point(np.array([x, 0, 0]), self.shown.frame.mesh, step))
        elif self.tool == "Integral" and (hit := self._graph_hit(x)):
            self._integrate(self._region(hit))

    def _report(self, hit: Hit) -> str:
        """The field's own value at a point of a cell, not the picture's."""
        assert self.shown
        frame, drawing, _ = self.shown
        mesh, block = frame.mesh, frame.mesh.block_of(hit.owner)
        sample = nearest_in(mesh, block, np.array([hit.owner - block.first]), hit.point[: mesh.points.shape[1]])
        try:
            value = number_text(plotted(frame, drawing.plot.expression, sample).item(), digits=6)
        except HatfieldError:
            value = "not finite"
        self._computed.document.pointed.emit(f"{coordinates_text(hit.point, mesh)}   {drawing.plot.label} {value}")
        return f"{drawing.plot.label} = {value}"

    def _measured(self) -> str | None:
        """The plot, as an output would name it."""
        assert self.shown
        drawing = self.shown.drawing
        text = drawing.plot.expression.name if isinstance(drawing.plot.expression, Variable) else drawing.wish.plot
        if text in self.shown.frame.problem.domain.fields and text in self._computed.document.project.parameters:
            clash = f"In an output, '{text}' means the parameter of that name. Rename that to measure this field."
            self._computed.announce(Notice("warning", clash))
            return None
        return text

    def _pin(self, point: Array) -> None:
        assert self.shown
        mesh = self.shown.frame.mesh
        places, distance = locate(mesh, point)
        if places and (of := self._measured()):
            inside = places[0].x[:, 0, 0] if distance > mesh.rounding else point
            result_edits.add_output(self._computed, PointValue, "probe", at=result_edits.typed(inside, mesh), of=of)

    def _region(self, hit: Hit) -> Picked:
        assert self.shown
        return holding("region", self.shown.frame.mesh.regions, np.array([hit.owner])) or Picked("region")

    def _group(self, pixel: Array, wants_region: bool) -> Picked | None:
        """A region with no name is the whole domain."""
        model, hit, camera = self._computed.model, self._hit(pixel), self._viewport.camera
        if model and self.shown and self.shown.scene and not (wants_region or self.shown.drawing.wish.is_solid):
            if self._groups is None or self._groups.model is not model:
                self._groups = ModelScene(self._viewport, model, model.outer_facets)
            picked, _ = self._groups.at(camera.to_screen(hit.point) if hit else pixel, False, NOTHING)
            if picked.kind == "boundary":
                return picked
        return hit and self._region(hit)

    def _integrate(self, group: Picked) -> None:
        if of := self._measured():
            over = {group.kind: next(iter(group.items), None)}
            result_edits.add_output(self._computed, Integral, "integral", of=of, **over)

    def _start_line(self, pixel: Array) -> bool:
        self._start = self._point(pixel) if self.tool == "Line" else None
        return self._start is not None

    def _show_line(self, pixel: Array | None) -> None:
        scene, end, line = self.shown and self.shown.scene, self._point(pixel), None
        if scene and self._start is not None and end is not None:
            line = datasets.polylines([scene.placed(np.array([self._start, end]))])
        self._viewport.put("new line", line, SELECTED, IN_FRONT, width=2.5)
        self._viewport.redraw()

    def _add_line(self, pixel: Array) -> None:
        self._show_line(None)
        start, end = self._start, self._point(pixel)
        if self.shown and start is not None and end is not None and (start != end).any() and (of := self._measured()):
            ends = [result_edits.typed(point, self.shown.frame.mesh) for point in (start, end)]
            result_edits.add_line(self._computed, start=ends[0], end=ends[1], of=of)
