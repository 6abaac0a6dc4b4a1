"""The one VTK viewport: named layers, a camera worked by the mouse, and annotations painted on top."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget
from pyvistaqt import QtInteractor

from fem_engine.arrays import Array, in_space
from fem_gui.widgets.annotations import Annotations, paint_tag
from fem_gui.widgets.camera import FROM_ABOVE, OBLIQUE, Camera
from fem_gui.widgets.controls import described
from fem_gui.widgets.datasets import VALUES
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.theme import SELECTED, colours

IN_FRONT = 10**9
"""The level of a layer that nothing hides. The few levels just below it are hidden only by each other."""

_Button = Qt.MouseButton
_CLICK_PIXELS = 4


class _Layer(NamedTuple):
    actor: Any
    dataset: Any
    level: int
    spread: Array | None
    points: Array | None
    """Before they were spread."""


class Viewport(QWidget):
    """Pixels are passed as arrays of two numbers."""

    hovered = Signal(object)
    """None when the cursor leaves."""
    clicked = Signal(object, bool)
    """Also whether Ctrl was held."""
    boxed = Signal(object, object, bool)
    menu_wanted = Signal(object)
    dragged = Signal(object)
    dropped = Signal(object)
    drag_cancelled = Signal()
    """These three follow a press that `grabs` accepted."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.camera, self.annotations = Camera(), Annotations()
        self.drags_box = False
        """Whether a plain drag selects, as Shift-drag always does."""
        self.grabs: Callable[[Array], bool] = lambda pixel: False
        """Whether a press takes hold of something, so that dragging moves that and not the camera."""
        self.padding, self.first_angles = (30, 30), OBLIQUE
        self.layers: dict[str, _Layer] = {}
        self.tip = ""
        self._is_fitted = True
        self._plotter = QtInteractor(self, auto_update=False, multi_samples=4)
        self._plotter.setAcceptDrops(False)
        self._plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plotter.camera.parallel_projection = True
        self.glass = described(_Glass(self), name, "")
        self.glass.setToolTip("")
        self.setMinimumSize(160, 120)

    def frame(self, bounds: Array, rulers: int, unit: str = "", axis_names: tuple[str, ...] = ("x", "y", "z")) -> None:
        """Say what is shown. The camera stays where it is unless that has changed."""
        notes, bounds = self.annotations, in_space(bounds)
        if bool(rulers) != bool(notes.rulers):
            self.camera.angles = FROM_ABOVE if rulers else self.first_angles
        self._is_fitted |= rulers != notes.rulers or not np.allclose(bounds, notes.bounds, 0, 0.02 * np.ptp(bounds))
        notes.bounds, notes.rulers, notes.unit, notes.axis_names = bounds, rulers, unit, axis_names

    def clear(self) -> None:
        for name in list(self.layers):
            self.put(name, None)
        self.annotations.scale, self.annotations.legend, self.annotations.labels = None, [], []
        self.annotations.spread, self.annotations.handles, self.tip = (0, 0), None, ""

    def put(
        self,
        name: str,
        dataset: Any,
        paint: str | ColourScale | Array = "",
        level: int = 0,
        width: float = 1,
        opacity: float = 1,
        spread: Array | None = None,
    ) -> None:
        """Replace a layer. `paint` is a colour, a scale for its values, or RGB for each piece.

        Of layers that coincide, the one of higher `level` is seen. `spread` [point, 2] moves each point to the right
        and up on the screen, so that copies side by side each turn on the spot.
        """
        if self.layers.pop(name, None) is not None:
            self._plotter.remove_actor(name, reset_camera=False, render=False)
        if dataset is None or not dataset.n_cells:
            return
        style: dict[str, Any]
        if isinstance(paint, ColourScale):
            style = {"scalars": VALUES, "cmap": paint.map_name, "clim": (paint.low, paint.high)}
        else:
            style = (
                {"color": paint} if isinstance(paint, str) else {"scalars": paint, "rgb": True, "preference": "cell"}
            )
        is_lit = not self.annotations.rulers and dataset.GetNumberOfPolys() > 0
        # Values are shaded less, so that their colours can be matched with the bar's.
        ambient, diffuse = (0, 1) if not is_lit else (0.66, 0.42) if isinstance(paint, ColourScale) else (0.42, 0.7)
        style |= {"lighting": is_lit, "ambient": ambient, "diffuse": diffuse, "opacity": opacity}
        size = width * self.devicePixelRatioF()
        actor = self._plotter.add_mesh(
            dataset,
            name=name,
            line_width=size,
            point_size=size,
            show_scalar_bar=False,
            reset_camera=False,
            render=False,
            **style,
        )
        if not dataset.GetNumberOfPolys() and not dataset.n_lines:
            actor.GetShaderProperty().AddFragmentShaderReplacement("//VTK::Color::Impl", True, _ROUND_DOTS, False)
        self.layers[name] = _Layer(actor, dataset, level, spread, None if spread is None else np.array(dataset.points))

    def redraw(self) -> None:
        camera, notes = self.camera, self.annotations
        camera.size = self.width(), self.height()
        if self._is_fitted:
            area = notes.free_area(self.rect())
            padding = np.minimum(self.padding, np.array(area.size().toTuple()) / 5)
            top = 20 * (bool(notes.caption) + bool(notes.legend))
            camera.fit(
                notes.bounds,
                padding + np.array([area.left(), top]),
                area.bottomRight().toTuple() - padding,
                notes.spread,
            )
        extent, towards = float(np.linalg.norm(np.ptp(notes.bounds, axis=0))) or 1.0, camera.axes[2]
        for actor, dataset, level, spread, points in self.layers.values():
            if spread is not None:
                dataset.points[:] = points + spread @ camera.axes[:2]
                dataset.GetPoints().Modified()
            # Under a parallel camera, moving a layer towards the viewer changes nothing but what hides what.
            lift = level * min(0.6 * camera.step, extent / 100)
            actor.position = towards * (lift if level < IN_FRONT / 2 else extent * (1.3 + 0.02 * (level - IN_FRONT)))
        focus = camera.target + towards * ((notes.bounds.mean(axis=0) - camera.target) @ towards)
        lens = self._plotter.camera
        lens.SetFocalPoint(*focus)
        lens.SetPosition(*(focus + 3 * extent * towards))
        lens.SetViewUp(*camera.axes[1])
        lens.SetParallelScale(camera.step * self.height() / 2)
        lens.SetClippingRange(extent, 5 * extent)
        self._plotter.set_background(colours().paper)
        # Qt's update, which pyvista's own hides. It merges many changes into one frame.
        QWidget.update(self._plotter)
        self.glass.update()

    def fit(self) -> None:
        self._is_fitted = True
        self.redraw()

    def look_at(self, points: Array) -> None:
        """Close in on some points, with room around them."""
        self._is_fitted, self.camera.target = False, in_space(points).mean(axis=0)
        self.camera.step = min(self.camera.step, 6 * np.ptp(points, axis=0).max() / self.height() or self.camera.step)
        self.redraw()

    def move_camera(self, drag: Array, turns: bool) -> None:
        self._is_fitted = False
        self.camera.turn(drag, self.annotations.bounds.mean(axis=0)) if turns else self.camera.pan(drag)
        self.redraw()

    def zoom(self, factor: float, pixel: Array) -> None:
        span = np.ptp(self.annotations.bounds, axis=0).max()
        if span / self.camera.step < 1e9 if factor > 1 else span / self.camera.step > 20:
            self._is_fitted = False
            self.camera.zoom(factor, pixel)
            self.redraw()

    def show_tip(self, text: str) -> None:
        """Beside the cursor."""
        self.tip = text
        self.glass.update()

    def image(self) -> QImage:
        self.show_tip("")
        return self.grab().toImage()

    def release(self) -> None:
        """VTK must let go of OpenGL before Qt destroys the window."""
        self._plotter.close()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._plotter.setGeometry(self.rect())
        self.glass.setGeometry(self.rect())
        self.redraw()

    def showEvent(self, event: Any) -> None:
        self.redraw()


_ROUND_DOTS = "//VTK::Color::Impl\nif (length(gl_PointCoord - vec2(0.5)) > 0.5) discard;\n"


class _Glass(QWidget):
    """Lies over VTK's widget, takes the mouse and paints the annotations."""

    def __init__(self, viewport: Viewport) -> None:
        super().__init__(viewport)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._viewport = viewport
        self._cursor: Array = np.zeros(2)
        self._pressed: Array | None = None
        self._is_dragging = self._is_boxing = self._is_holding = False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._cursor = _pixel(event)
        wants_box = self._viewport.drags_box or bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        self._is_dragging, self._is_boxing = False, wants_box and event.button() == _Button.LeftButton
        self._is_holding = event.button() == _Button.LeftButton and self._viewport.grabs(self._pressed)
        self._is_boxing &= not self._is_holding

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        previous, self._cursor = self._cursor, _pixel(event)
        if self._pressed is None:
            self._viewport.hovered.emit(self._cursor)
            return
        self._is_dragging |= bool(np.abs(self._cursor - self._pressed).max() > _CLICK_PIXELS)
        if self._is_dragging:
            self._viewport.show_tip("")
        if self._is_dragging and self._is_holding:
            self._viewport.dragged.emit(self._cursor)
        elif self._is_dragging and not self._is_boxing:
            turns = bool(event.buttons() & _Button.LeftButton) and not self._viewport.annotations.rulers
            self._viewport.move_camera(self._cursor - previous, turns)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        start, end, self._pressed = self._pressed, _pixel(event), None
        adds = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        if start is None:
            return
        if self._is_dragging and self._is_holding:
            self._viewport.dropped.emit(end)
        elif self._is_dragging and self._is_boxing:
            self._viewport.boxed.emit(np.minimum(start, end), np.maximum(start, end), adds)
        elif not self._is_dragging and event.button() == _Button.LeftButton:
            self._viewport.clicked.emit(end, adds)
        elif not self._is_dragging and event.button() == _Button.RightButton:
            self._viewport.menu_wanted.emit(end)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._pressed is not None:
            self._pressed = None
            self._viewport.show_tip("")
            self._viewport.drag_cancelled.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._viewport.zoom(1.2 ** (event.angleDelta().y() / 120), _pixel(event))

    def leaveEvent(self, event: QEvent) -> None:
        self._viewport.hovered.emit(None)

    def paintEvent(self, event: QPaintEvent) -> None:
        viewport = self._viewport
        with QPainter(self) as painter:
            viewport.annotations.paint(painter, self.rect(), viewport.camera)
            if self._pressed is not None and self._is_dragging and self._is_boxing:
                tint = QColor(SELECTED)
                painter.setPen(tint)
                tint.setAlpha(30)
                painter.setBrush(tint)
                painter.drawRect(QRectF(QPointF(*self._pressed), QPointF(*self._cursor)).normalized())
            if viewport.tip:
                room = self.width() - painter.fontMetrics().horizontalAdvance(viewport.tip) - 10
                corner = QPointF(min(self._cursor[0] + 14, room), max(self._cursor[1] - 26, 2))
                box = paint_tag(painter, corner, viewport.tip, colours().ink, opacity=245)
                painter.setPen(colours().lines)
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(box, 3, 3)


def _pixel(event: QMouseEvent | QWheelEvent) -> Array:
    return np.array(event.position().toTuple())
