"""What is painted over a viewport's picture: axes, colour bar, legend and labels."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from fem_engine.arrays import Array
from fem_gui.widgets.camera import Camera
from fem_gui.widgets.scales import ColourScale, ticks
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import colours

_Align = Qt.AlignmentFlag
_RULER_WIDTH, _RULER_HEIGHT, _BAR_WIDTH = 62, 40, 104


class Label(NamedTuple):
    point: Array
    text: str
    colour: str = ""
    towards: tuple[float, float] = (0, 0)
    """The direction on the screen in which it stands off from its point."""
    spread: tuple[float, float] = (0, 0)


@dataclass
class Annotations:
    bounds: Array = field(default_factory=lambda: np.array([[0.0, 0, 0], [1, 1, 0]]))
    rulers: int = 2
    """How many axes get a ruler. With none the view can be turned, and shows a triad."""
    axis_names: tuple[str, ...] = ("x", "y", "z")
    unit: str = ""
    scale: ColourScale | None = None
    legend: list[tuple[str, str]] = field(default_factory=list)
    """Texts with their colours."""
    labels: list[Label] = field(default_factory=list)
    """The first has the right of way. One that would overlap another is left out."""
    handles: Array | None = None
    """[handle, 3]: points that can be dragged."""
    caption: str = ""
    spread: tuple[float, float] = (0, 0)
    """How far copies of the box lie apart on the screen, in all."""

    def free_area(self, whole: QRect) -> QRect:
        """What the rulers and the colour bar leave for the picture."""
        left, bottom = _RULER_WIDTH * (self.rulers == 2), _RULER_HEIGHT * (self.rulers > 0)
        return whole.adjusted(left, 0, -_BAR_WIDTH * (self.scale is not None), -bottom)

    def paint(self, painter: QPainter, whole: QRect, camera: Camera) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        area = self.free_area(whole)
        self._paint_labels(painter, area, camera)
        painter.setPen(QPen(QColor(colours().ink), 1.5))
        painter.setBrush(QColor(255, 255, 255, 90))
        for x, y in () if self.handles is None else camera.to_screen(self.handles):
            painter.drawRect(QRectF(x - 6, y - 6, 12, 12))
        for margin in (
            QRect(0, 0, area.left(), whole.height()),
            QRect(area.right() + 1, 0, _BAR_WIDTH, whole.height()),
        ):
            painter.fillRect(margin, colours().paper)
        painter.fillRect(QRect(0, area.bottom() + 1, whole.width(), _RULER_HEIGHT), colours().paper)
        if self.rulers:
            self._paint_rulers(painter, area, camera)
        elif not any(self.spread):
            self._paint_triad(painter, area, camera)
        if self.scale:
            paint_colour_bar(painter, QRect(area.right(), 0, _BAR_WIDTH, area.height()), self.scale)
        self._paint_legend(painter, area)

    def _title(self, axis: int) -> str:
        return f"{self.axis_names[axis]} ({self.unit})" if self.unit else self.axis_names[axis]

    def _paint_rulers(self, painter: QPainter, area: QRect, camera: Camera) -> None:
        low, high = (camera.to_world(np.array(corner.toTuple())) for corner in (area.bottomLeft(), area.topRight()))
        left, bottom = area.left() - 0.5, area.bottom() + 0.5
        painter.setPen(colours().faint)
        painter.drawLine(QPointF(left, bottom), QPointF(area.right(), bottom))
        for value in ticks(low[0], high[0], area.width() // 80):
            x = round(camera.to_screen(np.array([value, 0, 0]))[0]) + 0.5
            if 14 < x < area.right() - 14:
                painter.drawLine(QPointF(x, bottom), QPointF(x, bottom + 4))
                painter.drawText(
                    QRectF(x - 40, bottom + 4, 80, 17), _Align.AlignCenter, number_text(value, high[0] - low[0])
                )
        painter.drawText(QRectF(left, bottom + 20, area.width(), 18), _Align.AlignCenter, self._title(0))
        if self.rulers < 2:
            return
        painter.drawLine(QPointF(left, 0), QPointF(left, bottom))
        to_the_right = _Align.AlignRight | _Align.AlignVCenter
        for value in ticks(low[1], high[1], area.height() // 50):
            y = round(camera.to_screen(np.array([0, value, 0]))[1]) + 0.5
            if y > 34:
                painter.drawLine(QPointF(left - 4, y), QPointF(left, y))
                painter.drawText(QRectF(0, y - 9, left - 7, 18), to_the_right, number_text(value, high[1] - low[1]))
        painter.drawText(QRectF(0, 4, left - 7, 18), to_the_right, self._title(1))

    def _paint_triad(self, painter: QPainter, area: QRect, camera: Camera) -> None:
        origin = QPointF(area.left() + 48, area.bottom() - 66)
        painter.setPen(QPen(QColor(colours().faint), 1.5))
        tips: list[QPointF] = []
        for name, (right, up) in zip(self.axis_names, camera.axes[:2].T, strict=True):
            if np.hypot(right, up) > 0.2:
                painter.drawLine(origin, origin + QPointF(right, -up) * 28)
                tip = origin + QPointF(right, -up) * (28 + 11 / np.hypot(right, up))
                while any((tip - other).manhattanLength() < 14 for other in tips):
                    tip += QPointF(right, -up) * 4
                tips.append(tip)
                painter.drawText(QRectF(tip.x() - 30, tip.y() - 9, 60, 18), _Align.AlignCenter, name)
        spans = [
            f"{name} {number_text(low, high - low)} to {number_text(high, high - low)}"
            for name, low, high in zip(self.axis_names, *self.bounds, strict=True)
            if name in "xyz" and self.unit
        ]
        if spans:
            paint_tag(
                painter,
                QPointF(area.left() + 6, area.bottom() - 24),
                f"{',  '.join(spans)} {self.unit}",
                colours().faint,
            )

    def _paint_legend(self, painter: QPainter, area: QRect) -> None:
        x, y = area.left() + 10.0, 6.0
        if self.caption:
            text = painter.fontMetrics().elidedText(self.caption, Qt.TextElideMode.ElideRight, area.width() - 24)
            y += paint_tag(painter, QPointF(x, y), text, colours().ink).height()
        for text, colour in self.legend:
            width = painter.fontMetrics().horizontalAdvance(text) + 32
            if x + width > area.right():
                x, y = area.left() + 10.0, y + 20
            painter.fillRect(QRectF(x, y + 5, 14, 9), colour)
            paint_tag(painter, QPointF(x + 15, y), text, colours().ink)
            x += width

    def _paint_labels(self, painter: QPainter, area: QRect, camera: Camera) -> None:
        if not self.labels:
            return
        taken: list[QRectF] = []
        for label, (x, y) in zip(
            self.labels,
            camera.to_screen(
                np.array([a.point for a in self.labels]) + np.array([a.spread for a in self.labels]) @ camera.axes[:2]
            ),
            strict=True,
        ):
            width, height = painter.fontMetrics().horizontalAdvance(label.text) + 6, painter.fontMetrics().height() + 2
            right, down = np.array(label.towards) / (np.abs(label.towards).max() or 1)
            gap = 1 if right and down else 14 if self.rulers == 1 else 7
            box = QRectF(
                x - width / 2 + right * (width / 2 + gap),
                y - height / 2 + down * (height / 2 + gap),
                width,
                height,
            )
            # One that would stand outside the picture goes to the other side of its point.
            if not QRectF(area).contains(box):
                box.moveCenter(QPointF(2 * x, 2 * y) - box.center())
            if QRectF(area).contains(box) and not any(box.intersects(other) for other in taken):
                taken.append(paint_tag(painter, box.topLeft(), label.text, label.colour or colours().ink))


def paint_tag(painter: QPainter, corner: QPointF, text: str, colour: str, opacity: int = 205) -> QRectF:
    """Text on a backing that keeps it readable over any picture."""
    metrics, backing = painter.fontMetrics(), QColor(colours().paper)
    box = QRectF(corner.x(), corner.y(), metrics.horizontalAdvance(text) + 6, metrics.height() + 2)
    backing.setAlpha(opacity)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(backing)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(colour)
    painter.drawText(box, _Align.AlignCenter, text)
    return box


def paint_colour_bar(painter: QPainter, area: QRect, scale: ColourScale) -> None:
    height = max(min(area.height() - 80, 340), 20)
    bar = QRectF(area.left() + 12, area.top() + (area.height() - height) // 2 + 14, 16, height)
    table = np.ascontiguousarray(scale.table[::-1])
    painter.drawImage(bar, QImage(table.data, 1, len(table), QImage.Format.Format_RGBA8888))
    painter.setPen(colours().ink)
    title = QRectF(bar.left() - 2, bar.top() - 52, area.width() - 12, 40)
    painter.drawText(title, _Align.AlignBottom | Qt.TextFlag.TextWordWrap, scale.title)
    span = scale.high - scale.low
    inner = [value for value in scale.levels(height // 36) if abs((value - scale.low) / span - 0.5) < 0.5 - 17 / height]
    for value in (scale.low, *inner, scale.high):
        y = bar.bottom() - (value - scale.low) / span * height
        painter.drawLine(QPointF(bar.right(), y), QPointF(bar.right() + 3, y))
        painter.drawText(QRectF(bar.right() + 6, y - 9, 80, 18), _Align.AlignVCenter, number_text(value, span))
