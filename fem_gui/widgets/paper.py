"""Squared paper with axes, to draw on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from fem_engine.arrays import Array, in_space
from fem_gui.widgets.annotations import Annotations, paint_tag
from fem_gui.widgets.camera import Camera
from fem_gui.widgets.scales import round_step
from fem_gui.widgets.theme import colours

REACH = 7
"""How many pixels away something can be picked or snapped to."""
_SQUARE = 13
"""The least width of a square, in pixels."""


def nearest_on(polyline: Array, point: Array) -> tuple[float, Array]:
    """The distance from a polyline, and the place on it."""
    start, step = polyline[:-1], np.diff(polyline, axis=0)
    along = np.clip(((point - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-300), 0, 1)
    places = start + along[:, None] * step
    distances = np.linalg.norm(places - point, axis=1)
    return float(distances.min()), places[distances.argmin()]


class Paper(QWidget):
    """A subclass paints on it and says what the left button does. Points are [x, y] in the project's unit."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(200, 140)
        self.camera, self.annotations = Camera(), Annotations(np.array([[0.0, 0, 0], [10, 7, 0]]))
        self.tip = ""
        self.is_dragging = self._is_free = False
        self._is_fitted = True
        self._pressed: Array | None = None
        self._cursor: Array = np.zeros(2)

    def paint(self, painter: QPainter) -> None:
        raise NotImplementedError

    def press(self, point: Array, adds: bool) -> None:
        raise NotImplementedError

    def move_to(self, point: Array) -> None:
        """With or without the button down."""
        raise NotImplementedError

    def release(self, point: Array) -> None:
        raise NotImplementedError

    def double_click(self, point: Array) -> None:
        pass

    def offer_menu(self, point: Array, place: Any) -> None:
        pass

    def key(self, key: int) -> None:
        pass

    @property
    def reach(self) -> float:
        return REACH * self.camera.step

    @property
    def square(self) -> float:
        return round_step(_SQUARE * self.camera.step)

    def snapped(self, point: Array, vertices: Array, sides: Sequence[Array] = ()) -> Array:
        """To a vertex, else to a side, else to the grid. Holding Alt leaves it free."""
        if self._is_free:
            return np.round(point / round_step(self.camera.step)) * round_step(self.camera.step)
        on_grid = np.round(point / self.square) * self.square
        if len(vertices) and (distances := np.linalg.norm(vertices - point, axis=1)).min() <= self.reach:
            return vertices[distances.argmin()]
        for side in sides:
            if nearest_on(side, point)[0] <= self.reach * 0.7:
                # Only the points of a curve's polyline lie exactly on it.
                return (
                    nearest_on(side, on_grid)[1]
                    if len(side) == 2
                    else side[np.linalg.norm(side - point, axis=1).argmin()]
                )
        return on_grid

    def keep_in_view(self, bounds: Array, refit: bool = False) -> None:
        """The paper stays put under the hand. It moves only when the drawing has left it or become too small."""
        old, self.annotations.bounds = self.annotations.bounds, in_space(bounds)
        is_typed = not self.hasFocus() and not np.array_equal(old, self.annotations.bounds)
        pixels = self.camera.to_screen(self.annotations.bounds)
        is_lost = np.ptp(pixels, axis=0).max() < (self.height() / 3 if is_typed else 40) or not all(
            self.rect().contains(QPointF(*p).toPoint()) for p in pixels.clip(-1e6, 1e6)
        )
        if refit or (self._is_fitted and is_lost and self._pressed is None):
            self.fit()

    def fit(self) -> None:
        self._is_fitted, self.camera.size = True, (self.width(), self.height())
        area = self.annotations.free_area(self.rect())
        margin = np.array([area.width(), area.height()]) * 0.13
        self.camera.fit(
            self.annotations.bounds, area.topLeft().toTuple() + margin, area.bottomRight().toTuple() - margin
        )
        self.update()

    def pixels(self, points: Array) -> Array:
        return self.camera.to_screen(in_space(points))

    def polygon(self, points: Array) -> QPolygonF:
        return QPolygonF([QPointF(x, y) for x, y in self.pixels(points).clip(-1e6, 1e6).tolist()])

    def mark_faults(self, painter: QPainter, points: Sequence[Sequence[float]]) -> None:
        painter.setPen(QPen(QColor(colours().error), 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for point in points:
            painter.drawEllipse(QPointF(*self.pixels(np.array(point))), 12, 12)

    def _point(self, event: QMouseEvent) -> Array:
        self._cursor, self._is_free = (
            np.array(event.position().toTuple()),
            bool(event.modifiers() & Qt.KeyboardModifier.AltModifier),
        )
        return self.camera.to_world(self._cursor)[:2] * [1, self.annotations.rulers > 1]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, self.is_dragging = self._point(event), False
        self._pressed = self._cursor
        if event.button() == Qt.MouseButton.LeftButton:
            self.press(
                point,
                bool(event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier)),
            )
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        previous, point = self._cursor, self._point(event)
        self.is_dragging |= self._pressed is not None and bool(np.abs(self._cursor - self._pressed).max() > 3)
        if event.buttons() & (Qt.MouseButton.RightButton | Qt.MouseButton.MiddleButton):
            self._is_fitted = False
            self.camera.pan(self._cursor - previous)
        else:
            self.move_to(point)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._pressed is not None:
            self.release(self._point(event))
        elif event.button() == Qt.MouseButton.RightButton and not self.is_dragging:
            self.offer_menu(self._point(event), event.globalPosition().toPoint())
        self._pressed, self.is_dragging, self.tip = None, False, ""
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pressed = None
        if event.button() == Qt.MouseButton.LeftButton:
            self.double_click(self._point(event))
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor, self._is_fitted = 1.2 ** (event.angleDelta().y() / 120), False
        if 1e-12 < self.camera.step / factor < 1e9:
            self.camera.zoom(factor, np.array(event.position().toTuple()))
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.key(event.key())
        self.tip = ""
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        # A banner that appears while drawing must not shift the drawing.
        if event.oldSize().width() == self.width():
            corner = self.camera.to_world(np.zeros(2))
            self.camera.size = self.width(), self.height()
            self.camera.pan(-self.camera.to_screen(corner))
        elif self._is_fitted:
            self.fit()
        self.camera.size = self.width(), self.height()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours().paper)
            self._paint_grid(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint(painter)
            self.annotations.paint(painter, self.rect(), self.camera)
            if self.tip:
                room = self.width() - painter.fontMetrics().horizontalAdvance(self.tip) - 10
                paint_tag(
                    painter,
                    QPointF(min(self._cursor[0] + 14, room), max(self._cursor[1] - 26, 2)),
                    self.tip,
                    colours().ink,
                    245,
                )

    def _paint_grid(self, painter: QPainter) -> None:
        corners = np.array([self.camera.to_world(np.array(pixel)) for pixel in ((0, self.height()), (self.width(), 0))])
        colour = QColor(colours().lines)
        for axis in range(self.annotations.rulers):
            for number in range(int(corners[0, axis] // self.square), int(corners[1, axis] // self.square) + 1):
                colour.setAlpha(220 if number == 0 else 80 if number % 5 == 0 else 32)
                painter.setPen(colour)
                at = round(self.pixels(np.full(2, number * self.square))[axis])
                painter.drawLine(QLineF(0, at, self.width(), at) if axis else QLineF(at, 0, at, self.height()))
