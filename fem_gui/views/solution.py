"""The Solution view."""

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QStackedWidget

from fem_engine.arrays import Array
from fem_engine.errors import HatfieldError
from fem_engine.mesh.locate import nearest_in
from fem_engine.results.plots import plots, plotted
from fem_engine.results.solution import Result
from fem_gui.document.computed import Computed, Notice
from fem_gui.jobs import tasks
from fem_gui.jobs.runner import Job
from fem_gui.jobs.tasks import Drawing
from fem_gui.views.curves import curve_of
from fem_gui.views.field_scene import INSIDE_STYLES, STYLES, FieldScene, Look, styles_for
from fem_gui.views.view import Changes, View, coordinates_text
from fem_gui.widgets.banner import Banner
from fem_gui.widgets.controls import Choice, Segments, label, placeholder, row, slider, stack, switch, tool
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.scales import ColourScale, number_text, titled
from fem_gui.widgets.theme import SERIES, colours
from fem_gui.widgets.viewport import Viewport

_MOST_DOTS = 400


class SolutionView(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._shown: tuple[Result, Drawing] | None = None
        self._scene: FieldScene | None = None
        self._cuts = [0.5, 0.5, 0.5]
        self._changes = Changes()

        self.viewport, self.graph, self._banner = Viewport("Solution"), Graph("Solution curve"), Banner()
        self._empty = placeholder("Press Solve to see the solution.")
        self._pages = QStackedWidget()
        for page in (self._empty, self.viewport, self.graph):
            self._pages.addWidget(page)
        self._plot = Choice("Plot", "The quantity to show", self.refresh, {"u": "u"})
        self._style = Segments(STYLES, self.refresh)
        self._mesh = switch("Mesh", "Draw the cells on top", self.refresh)
        self._contours = switch("Contours", "Draw lines of equal value", self.refresh, on=True)
        self._arrows = switch("Flux", "Draw arrows of the flux, −k grad u", self.refresh)
        self._axis = Choice("Cut axis", "The axis whose plane moves", self._choose_axis, dict(enumerate("xyz")))
        self._position = slider("Position", "Move the cut, or the values of the isosurfaces", self._move_cut)
        self._cut_text = label(faint=True)
        self._cut_bar = row(label("Move"), self._axis, self._position, self._cut_text, None, margin=4)
        fit = tool("Fit solution", "Show the whole solution", "fit-to-screen", self._fit)
        self._bar = row(self._plot, self._style, self._mesh, self._contours, self._arrows, None, fit, margin=4)
        stack(self, self._bar, self._cut_bar, self._banner, self._pages, grows=self._pages)

        self.viewport.hovered.connect(self._probe_viewport)
        self.graph.pointed.connect(self._probe_graph)
        self.document.opened.connect(self._reset_controls)
        computed.runner.cancelled.connect(lambda: self._changes("request", None))

    def image(self) -> QImage:
        return self.viewport.image() if self._pages.currentWidget() is self.viewport else self._pages.grab().toImage()

    def refresh(self) -> None:
        computed, result = self.computed, self.computed.result
        is_solving = any(computed.runner.is_working_on(topic) for topic in ("mesh", "solve"))
        if result and not computed.has_current_result and not (is_solving and computed.solves_as_edited):
            self._banner.say("warning", "This solution is out of date: the model has changed.", "Solve", computed.solve)
        else:
            self._banner.hide()
        self._bar.setVisible(result is not None)
        if result is None:
            self._shown = self._scene = None
            self._cut_bar.hide()
            self._pages.setCurrentWidget(self._empty)
            return
        self._arrange_controls(result)
        wanted = self._plot.value, self._style.value in INSIDE_STYLES
        if self._changes("request", result, *wanted):
            arguments = result.problem.project, *wanted
            computed.runner.submit(Job("draw", tasks.draw, arguments, lambda d: self._take(result, d), self._fail))
        if self._shown:
            self._draw(*self._shown)

    def _reset_controls(self) -> None:
        self._plot.choose("u")
        self._style.choose("Map")
        self._arrows.setChecked(False)

    def _arrange_controls(self, result: Result) -> None:
        mesh = result.field.mesh
        self._plot.offer({name: name for name in plots(result.problem.domain)})
        self._style.offer(styles_for(mesh))
        style = self._style.value
        self._contours.setVisible(mesh.dim > 1 and style != "Isosurfaces")
        self._arrows.setVisible(mesh.points.shape[1] > 1 and style != "Height")
        self._cut_bar.setVisible(style in INSIDE_STYLES)
        self._axis.setVisible(style != "Isosurfaces")
        if style in ("Slices", "Clip"):
            low, high = mesh.bounds[:, self._axis.value]
            self._cut_text.setText(
                f"{number_text(low + self._cuts[self._axis.value] * (high - low), digits=3)} {mesh.unit}"
            )
        else:
            self._cut_text.clear()

    def _take(self, result: Result, drawing: Drawing) -> None:
        if self.computed.result is not None:
            self._shown = result, drawing
            self.refresh_if_shown()

    def _fail(self, error: HatfieldError) -> None:
        self.computed.announce(Notice("warning", f"{self._plot.value} cannot be drawn. {error.message}"))

    def _draw(self, result: Result, drawing: Drawing) -> None:
        mesh, plot = result.field.mesh, plots(result.problem.domain)[drawing.plot]
        switches = self._mesh.isChecked(), self._contours.isChecked(), self._arrows.isChecked()
        look = Look(self._style.value, *switches, self._axis.value, tuple(self._cuts), self._position.value() / 100)
        is_ready = look.style in styles_for(mesh) and (drawing.solid or look.style not in INSIDE_STYLES)
        if not is_ready or not self._changes("look", drawing, look, colours()):
            return
        title = titled(drawing.plot, plot.unit.format(**result.problem.project.physics.units))
        if mesh.points.shape[1] == 1:
            self._draw_curve(result, drawing, title)
            return
        if self._changes("scene", drawing) or self._scene is None:
            values = np.concatenate([p.values for p in (drawing.surface, drawing.solid) if p and p.values is not None])
            scale = ColourScale.over(title, values, plot.is_signed)
            self._scene = FieldScene(self.viewport, mesh, drawing.surface, drawing.solid, scale, drawing.plot)
        self._pages.setCurrentWidget(self.viewport)
        self._scene.draw(look, drawing.arrows)
        self.viewport.redraw()

    def _draw_curve(self, result: Result, drawing: Drawing, title: str) -> None:
        mesh, (x, values) = result.field.mesh, curve_of(drawing.surface)
        self._pages.setCurrentWidget(self.graph)
        self.graph.start(f"x ({mesh.unit})", title)
        self.graph.curve(x, values, SERIES[0], 2.5, connect="finite")
        if self._mesh.isChecked() and len(mesh.vertices) <= _MOST_DOTS:
            at_vertex = np.abs(x[:, None] - mesh.points[mesh.vertices, 0]).min(axis=1) <= mesh.rounding
            self.graph.dots(x[at_vertex], values[at_vertex], colours().ink)
        scale = ColourScale.over(title, values[np.isfinite(values)])
        self.graph.setRange(xRange=mesh.bounds[:, 0], yRange=(scale.low, scale.high))

    def _choose_axis(self) -> None:
        self._position.setValue(round(100 * self._cuts[self._axis.value]))
        self.refresh()

    def _move_cut(self) -> None:
        if self._style.value != "Isosurfaces":
            self._cuts[self._axis.value] = self._position.value() / 100
        self.refresh()

    def _fit(self) -> None:
        self.viewport.fit()
        self.graph.autoRange()

    def _probe_viewport(self, pixel: Array | None) -> None:
        hit = self._scene.picker.at(self.viewport.camera, pixel) if self._scene and pixel is not None else None
        self.viewport.show_tip(self._report(hit.owner, hit.point) if hit else "")
        if not hit:
            self.document.pointed.emit("")

    def _probe_graph(self, x: float, _: float) -> None:
        if self._shown:
            drawn = self._shown[1].surface
            ends = drawn.points[drawn.pieces["line"], 0]
            for cell in drawn.owners[(ends.min(axis=1) <= x) & (x <= ends.max(axis=1))][:1]:
                self._report(cell, np.array([x]))

    def _report(self, cell: int, point: Array) -> str:
        """The field's own value at a point of a cell, not the picture's."""
        assert self._shown
        result, drawing = self._shown
        mesh, domain, block = result.field.mesh, result.problem.domain, result.field.mesh.block_of(cell)
        sample = nearest_in(mesh, block, np.array([cell - block.first]), point[: mesh.points.shape[1]])
        try:
            value = number_text(plotted(domain, result.field, plots(domain)[drawing.plot].of, sample).item(), digits=6)
        except HatfieldError:
            value = "not finite"
        self.document.pointed.emit(f"{coordinates_text(point, mesh)}   {drawing.plot} {value}")
        return f"{drawing.plot} = {value}"
