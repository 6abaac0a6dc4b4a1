"""The picture of a result, kept in step with the controls and the frame."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QStackedWidget

from fem_engine.arrays import Array
from fem_engine.errors import HatfieldError
from fem_engine.expressions.tree import Variable
from fem_engine.mesh.mesh import Mesh
from fem_engine.palette import SERIES
from fem_engine.project.studies import Eigen, Steady
from fem_engine.results.frame import Frame
from fem_engine.results.picture import Picture
from fem_engine.results.plots import magnification, picture_of
from fem_engine.results.result import Result
from fem_gui.document.computed import Computed
from fem_gui.document.request import Request
from fem_gui.jobs import result_tasks
from fem_gui.jobs.result_tasks import Drawing
from fem_gui.views.curves import curve_of
from fem_gui.views.field_scene import INSIDE_STYLES, FieldScene, Look, styles_for
from fem_gui.views.solution.controls import MAGNIFIED, TRUE_SCALE, Controls
from fem_gui.views.solution.marks import mark_curve, mark_scene
from fem_gui.views.solution.measuring import Measuring, Shown
from fem_gui.views.solution.player import FramePlayer
from fem_gui.views.solution.stored import StoredFields
from fem_gui.views.view import Changes, View
from fem_gui.widgets.banner import Banner
from fem_gui.widgets.controls import placeholder, stack
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.texts import number_text, titled
from fem_gui.widgets.theme import colours
from fem_gui.widgets.viewport import Viewport

_NOTHING_DRIVES = (
    "The solution is zero, because nothing drives it. Give it a source or a boundary value, or for its free vibrations "
    "choose Modes under Study."
)
_MOST_DOTS, _MANY_CELLS = 400, 300_000


class SolutionView(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._drawing = Request(computed, result_tasks.draw, self.refresh_if_shown)
        self._drawn: tuple[Result, Drawing, Frame] | None = None
        """The last that came, which stays up while the next is awaited."""
        self._scene: FieldScene | None = None
        self._changes = Changes()

        self.viewport, self.graph, self._banner = Viewport("Solution"), Graph("Solution curve"), Banner()
        self._empty = placeholder("Press Solve to see the solution.")
        self._pages = QStackedWidget()
        self.stored = StoredFields(computed)
        for page in (self._empty, self.viewport, self.graph, self.stored):
            self._pages.addWidget(page)
        self._controls = Controls(computed.viewing, self.refresh, self._fit)
        self.player = FramePlayer(computed.viewing, self.refresh, lambda: self._drawing.is_pending)
        self._measuring = Measuring(computed, self.viewport, self.graph)
        stack(self, self._controls, self._banner, self._pages, self.player, grows=self._pages)
        self.settings = self._controls.settings | {"frame": self.player.setting}
        self.document.opened.connect(self._controls.reset)
        computed.viewing.changed.connect(self.refresh_if_shown)

    def image(self) -> QImage:
        return self.viewport.image() if self._pages.currentWidget() is self.viewport else self._pages.grab().toImage()

    def refresh(self) -> None:
        result, request = self.computed.result, self._drawing
        self._controls.setVisible(result is not None)
        if result is None:
            self._drawn = self._scene = self._measuring.shown = None
            self._banner.hide()
            self.player.hide()
            self._pages.setCurrentWidget(self.stored if self.stored.exist else self._empty)
            self.stored.refresh()
            return
        self._controls.arrange(result)
        self.player.follow(result)
        self._measuring.tool = self._controls.tool.value
        cursor = Qt.CursorShape.ArrowCursor if self._measuring.tool == "Look" else Qt.CursorShape.CrossCursor
        self._pages.setCursor(cursor)
        request.ask(result.problem.project, self._controls.wish(result))
        if (
            request.answer
            and request.arguments[0] == result.problem.project
            and self._changes("answer", request.answer)
        ):
            self._drawn = result, request.answer, request.answer.frame_of(result)
            if _is_hidden_inside(request.answer) and self._controls.cut_open():
                request.ask(result.problem.project, self._controls.wish(result))
                self._controls.arrange(result)
        self._show_state()
        if self._drawn:
            self._draw(*self._drawn)

    def _show_state(self) -> None:
        computed, error = self.computed, None if self._drawing.is_pending else self._drawing.error
        is_solving = any(computed.runner.is_working_on(topic) for topic in ("mesh", "solve"))
        self._controls.expression.mark(error is not None)
        if not computed.has_current_result and not (is_solving and computed.solves_as_edited):
            self._banner.say("warning", "This solution is out of date: the model has changed.", "Solve", computed.solve)
        elif error:
            self._banner.say("error", f"This cannot be drawn. {error.message}")
        elif (
            computed.result
            and isinstance(self.document.project.study, Steady)
            and not computed.result.field.values.any()
        ):
            self._banner.say("note", _NOTHING_DRIVES)
        else:
            self._banner.hide()

    def _draw(self, result: Result, drawing: Drawing, frame: Frame) -> None:
        project, mesh, look, amplitude = self.document.project, frame.mesh, self._controls.look, self.player.amplitude
        marks = project.output, project.line, self.document.selection
        if mesh.points.shape[1] == 1:
            if self._changes("curve", drawing, look, amplitude, colours(), marks):
                self._draw_curve(drawing, frame, look)
            return
        if look.style not in styles_for(mesh) or (look.style in INSIDE_STYLES and not drawing.solid):
            return
        stretch = self._stretch(drawing, frame)
        if self._changes("scene", drawing, stretch, amplitude) or self._scene is None:
            surface, solid = (
                self._swung(drawing, drawing.surface),
                drawing.solid and self._swung(drawing, drawing.solid),
            )
            symbol = drawing.plot.expression.name if isinstance(drawing.plot.expression, Variable) else "value"
            self._scene = FieldScene(
                self.viewport, mesh, surface, solid, _scale(drawing, frame), symbol, stretch * amplitude
            )
            if self._pauses(mesh):
                return
        self._measuring.shown = Shown(frame, drawing, self._scene)
        self._pages.setCurrentWidget(self.viewport)
        if self._changes("look", self._scene, look, colours()):
            self._scene.draw(look, drawing.arrows, drawing.streamlines)
            if self._pauses(mesh):
                return
        if self._changes("marks", self._scene, look, colours(), marks):
            mark_scene(self.viewport, self._scene, self.document, frame)
            moved = f"Displacements × {number_text(stretch)}" * (stretch not in (0, 1) and not frame.eigenvalues)
            solved = result.problem.project
            swept = f"{solved.sweep.parameter} = {solved.parameters[solved.sweep.parameter]}" if solved.sweep else ""
            captions = swept, result.run.captions[drawing.wish.frame], "About the axis x = 0" * mesh.is_revolved, moved
            self.viewport.annotations.caption = ".  ".join(filter(None, captions))
            self.viewport.padding = (70, 70) if stretch else (30, 30)
            self.viewport.redraw()

    def _pauses(self, mesh: Mesh) -> bool:
        """The window gets its turn between the steps of a large picture. The next refresh takes the next step."""
        if mesh.cell_count > _MANY_CELLS:
            QTimer.singleShot(3, self, self.refresh_if_shown)
        return mesh.cell_count > _MANY_CELLS

    def _stretch(self, drawing: Drawing, frame: Frame) -> float:
        if drawing.surface.shifts is None or self._controls.shape not in (MAGNIFIED, TRUE_SCALE):
            return 0.0
        largest = drawing.limits[1] if drawing.limits else drawing.surface.largest_shift
        return magnification(frame.mesh, largest) if self._controls.shape == MAGNIFIED else 1.0

    def _swung(self, drawing: Drawing, drawn: Picture) -> Picture:
        """A physics' fields go as a mode's amplitude, or as its size. Nothing is known of a typed expression."""
        assert drawn.values is not None
        amplitude, plot = self.player.amplitude, drawing.plot
        if amplitude == 1 or not isinstance(plot.expression, Variable):
            return drawn
        return replace(drawn, values=drawn.values * (amplitude if plot.is_signed else abs(amplitude)))

    def _draw_curve(self, drawing: Drawing, frame: Frame, look: Look) -> None:
        mesh, scale, (x, values) = frame.mesh, _scale(drawing, frame), curve_of(self._swung(drawing, drawing.surface))
        self._measuring.shown = Shown(frame, drawing, None)
        self._pages.setCurrentWidget(self.graph)
        self.graph.start(f"x ({mesh.unit})", scale.title)
        exact = _exact_curve(drawing, frame)
        self.graph.curve(x, values, SERIES[0], 2.5, connect="finite", name=exact and "computed")
        if exact:
            self.graph.curve(*exact, colours().ink, 1.2, dashed=True, connect="finite", name="exact")
        if look.mesh and len(mesh.vertices) <= _MOST_DOTS:
            at_vertex = np.abs(x[:, None] - mesh.points[mesh.vertices, 0]).min(axis=1) <= mesh.rounding
            self.graph.dots(x[at_vertex], values[at_vertex], colours().ink)
        mark_curve(self.graph, self.document, frame, x, values)
        if self._changes("range", drawing):
            self.graph.setRange(xRange=mesh.bounds[:, 0], yRange=(scale.low, scale.high))

    def _fit(self) -> None:
        self.viewport.fit()
        self.graph.autoRange()


def _exact_curve(drawing: Drawing, frame: Frame) -> tuple[Array, Array] | None:
    materials, mesh = frame.problem.domain.materials, frame.mesh
    if (
        drawing.plot.expression != Variable("u")
        or frame.eigenvalues
        or mesh.cell_count > _MOST_DOTS
        or any(own.exact is None for own in materials)
    ):
        return None
    with suppress(HatfieldError):
        return curve_of(picture_of(frame, Variable("u") - Variable("error"), mesh.everything))
    return None


def _is_hidden_inside(drawing: Drawing) -> bool:
    """Its surface has one value, and the inside has others."""
    values, inside = drawing.surface.values, drawing.limits
    return values is not None and inside is not None and np.ptp(values) < 1e-6 * np.ptp([*inside[0], values[0]])


def _scale(drawing: Drawing, frame: Frame) -> ColourScale:
    """All the times share one, and so does a mode's whole swing."""
    plot, is_curve = drawing.plot, frame.mesh.points.shape[1] == 1
    parts: list[Array] = [p.values for p in (drawing.surface, drawing.solid) if p and p.values is not None]
    values = np.concatenate(
        [[part.min(), part.max()] for part in parts + ([drawing.limits[0]] if drawing.limits else [])]
    )
    if isinstance(frame.problem.project.study, Eigen) and isinstance(plot.expression, Variable):
        values = np.append(values, -values if plot.is_signed else 0)
        is_curve = False
    return ColourScale.over(titled(plot.label, plot.unit), values, plot.is_signed and not is_curve)
