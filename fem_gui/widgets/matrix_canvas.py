"""A sparse matrix as a picture that zooms from its pattern down to its numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_gui.widgets.scales import ColourScale, ticks
from fem_gui.widgets.texts import entry_text, number_text
from fem_gui.widgets.theme import SELECTED, colours

_CENTRED = Qt.AlignmentFlag.AlignCenter
_READABLE, _LARGEST = 18, 72
"""Sizes of an entry, in pixels."""
_ENTRIES_DRAWN = 60_000
"""Beyond this only every few rows are drawn, each of which is far thinner than a pixel."""
_JUDGED = 300
_ON_COLOURS, _PLAIN = "#15181c", (232, 237, 243)


@dataclass(frozen=True, eq=False)
class Shown:
    matrix: csr_array
    names: Array
    """The number that labels each row, and the column of the same place."""
    load: Array | None = None
    largest: float = 0.0
    """The entry that gets the strongest colour. By default the largest."""
    title: str = ""

    @staticmethod
    def dense(matrix: Array, names: Array, load: Array | None = None, title: str = "") -> "Shown":
        rows, columns = np.indices(matrix.shape).reshape(2, -1)
        return Shown(csr_array((matrix.ravel(), (rows, columns)), shape=matrix.shape), names, load, title=title)


@dataclass(frozen=True)
class Marks:
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()
    entries: tuple[tuple[int, int], ...] = ()


class MatrixCanvas(QWidget):
    """The signals give a row and a column. The column is -1 for the load, or for a row's label."""

    picked = Signal(int, int)
    pointed = Signal(str)

    def __init__(self, name: str, has_colour_key: bool = False) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setMinimumSize(120, 100)
        self.shown: Shown | None = None
        self.marks = Marks()
        self._key_height = 26 * has_colour_key
        self._step, self._corner = 1.0, np.zeros(2)
        """The height of an entry in pixels, and the column and row at the top left."""
        self._is_fitted, self._largest, self._has_fractions = True, 1.0, True
        self._pressed: Array | None = None
        self._last: Array = np.zeros(2)

    def show_matrix(self, shown: Shown | None) -> None:
        if shown and not shown.matrix.shape[0]:
            shown = None
        self._is_fitted |= not (shown and self.shown and shown.matrix.shape == self.shown.matrix.shape)
        self.shown = shown
        if shown:
            self._largest = shown.largest or float(np.abs(shown.matrix.data).max(initial=0)) or 1.0
            # A few chance fractions among decimals would only be hard to compare.
            texts = [entry_text(value, self._largest) for value in shown.matrix.data[:_JUDGED] if abs(value) < 1e5]
            self._has_fractions = not any("." in text for text in texts)
        self._settle()

    def mark(self, marks: Marks) -> None:
        """The view follows, if the marks lie outside it."""
        self.marks = marks
        places = np.array(marks.entries or [(row, row) for row in marks.rows]).reshape(-1, 2)[:, ::-1]
        if len(places) and not any(self._area.contains(QPointF(*self._pixel(place + 0.5))) for place in places):
            self._corner = places[0] + 0.5 - np.array(self._area.size().toTuple()) / self._steps / 2
        self._settle()

    def fit(self) -> None:
        self._is_fitted = True
        self._settle()

    def centre_of(self, row: int, column: int) -> Array:
        return self._pixel(np.array([column, row]) + 0.5)

    def text_at(self, row: int, column: int) -> str:
        """As it is drawn. It is empty where nothing is stored, or where it is too small to read."""
        assert self.shown
        matrix = self.shown.matrix
        own = slice(*matrix.indptr[row : row + 2])
        values = matrix.data[own][matrix.indices[own] == column]
        return self._text(values[0]) if len(values) and self._step >= _READABLE else ""

    def _text(self, value: float) -> str:
        return entry_text(value, self._largest, self._has_fractions)

    @property
    def _area(self) -> QRectF:
        """Where entries can be drawn."""
        shown = self.shown
        left = self.fontMetrics().horizontalAdvance(str(shown.names.max() if shown else 0)) + 12
        top, right = 22 + 18 * bool(shown and shown.title), 62 if shown and shown.load is not None else 6
        return QRectF(
            left, top, max(self.width() - left - right, 1), max(self.height() - top - 6 - self._key_height, 1)
        )

    @property
    def _steps(self) -> Array:
        """The width and the height of an entry. Those of a small matrix are widened, to hold their numbers."""
        size = self.shown.matrix.shape[0] if self.shown else 1
        widest = min(self._area.width() / size, 2.4 * self._step, _LARGEST) if self._step >= _READABLE else 0
        return np.array([max(self._step, widest), self._step])

    def _pixel(self, place: Array) -> Array:
        return (place - self._corner) * self._steps + self._area.topLeft().toTuple()

    def _place(self, pixel: Array) -> Array:
        return (pixel - self._area.topLeft().toTuple()) / self._steps + self._corner

    def _settle(self) -> None:
        if self.shown:
            size, room = self.shown.matrix.shape[0], np.array(self._area.size().toTuple())
            whole = min(room.min() / size, _LARGEST)
            self._step = whole if self._is_fitted else float(np.clip(self._step, whole, _LARGEST))
            self._corner = np.clip(self._corner, 0, np.maximum(size - room / self._steps, 0))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._settle()

    def wheelEvent(self, event: QWheelEvent) -> None:
        pixel = np.array(event.position().toTuple())
        anchor, self._is_fitted = self._place(pixel), False
        self._step = min(self._step * 1.5 ** (event.angleDelta().y() / 120), _LARGEST)
        self._corner = self._corner + anchor - self._place(pixel)
        self._settle()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._last = np.array(event.position().toTuple())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = np.array(event.position().toTuple())
        if self._pressed is not None:
            self._corner, self._last = self._corner - (pixel - self._last) / self._steps, pixel
            self._settle()
        elif self.shown and (found := self._entry_at(pixel)) and found[1] >= 0:
            names, value = self.shown.names[list(found)], self.shown.matrix[found]
            self.pointed.emit(f"row {names[0]}   column {names[1]}   {number_text(value, digits=10)}")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pixel, pressed, self._pressed = np.array(event.position().toTuple()), self._pressed, None
        if pressed is not None and np.abs(pixel - pressed).max() <= 4 and (found := self._entry_at(pixel)):
            self.picked.emit(*found)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit("")

    def _entry_at(self, pixel: Array) -> tuple[int, int] | None:
        """Where entries are too small to hit, the nearest stored one within a few pixels."""
        if not self.shown:
            return None
        place, size = self._place(pixel), self.shown.matrix.shape[0]
        if not 0 <= place[1] < size or pixel[1] < self._area.top():
            return None
        if not 0 <= place[0] < size or not self._area.left() <= pixel[0] <= self._area.right():
            return int(place[1]), -1
        if self._step < 6:
            rows, columns, _ = self._entries(place - 4 / self._step, place + 4 / self._step)
            if len(rows):
                nearest = np.hypot(columns + 0.5 - place[0], rows + 0.5 - place[1]).argmin()
                return int(rows[nearest]), int(columns[nearest])
        return int(place[1]), int(place[0])

    def _entries(self, low: Array, high: Array) -> tuple[Array, Array, Array]:
        """The rows, columns and values between two places."""
        assert self.shown
        matrix = self.shown.matrix
        first, last = np.clip([int(low[1]), int(high[1]) + 1], 0, matrix.shape[0])
        stride = 1 + int(matrix.indptr[last] - matrix.indptr[first]) // _ENTRIES_DRAWN
        part = matrix[first:last:stride].tocoo()
        kept = (part.col >= int(low[0])) & (part.col <= high[0])
        return first + stride * part.row[kept], part.col[kept], part.data[kept]

    def _colours(self, values: Array, largest: float) -> Array:
        """By the square root, so that small entries still show their sign."""
        strengths = np.sign(values) * np.sqrt(np.abs(values) / largest)
        return _SCALE.table[np.clip(127.5 + 127.5 * strengths, 0, 255).astype(int)]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours().paper)
            if not self.shown:
                return
            size = self.shown.matrix.shape[0]
            area = self._area.intersected(
                QRectF(QPointF(*self._pixel(np.zeros(2))), QPointF(*self._pixel(np.full(2, size))))
            )
            self._paint_frame(painter, area)
            if self.shown.load is not None:
                self._paint_load(painter, QRectF(area.right() + 10, area.top(), 48, area.height()), self.shown.load)
            painter.setClipRect(area)
            self._paint_entries(painter, area)
            self._paint_marks(painter, area)

    def _box(self, row: int, column: int, least: float = 0) -> QRectF:
        width, height = np.maximum(self._steps, least)
        x, y = self.centre_of(row, column)
        return QRectF(x - width / 2, y - height / 2, width, height)

    def _paint_entries(self, painter: QPainter, area: QRectF) -> None:
        rows, columns, values = self._entries(self._corner, self._place(np.array(area.bottomRight().toTuple())))
        paints = self._colours(values, self._largest)
        if self._step >= _READABLE:
            corners, size = self._pixel(np.column_stack([columns, rows])), self._steps
            for (x, y), value, paint in zip(corners, values, paints, strict=True):
                _paint_number(painter, QRectF(x, y, size[0], size[1]), self._text(value), paint)
            return
        # One pixel of an image for each entry or, when they are smaller than two pixels, for each group of them.
        group, origin = max(int(np.ceil(1.5 / self._step)), 1), np.floor(self._corner).astype(int)
        width, height = (np.array(area.size().toTuple()) / self._step / group).astype(int) + 3
        pixels, order = np.zeros((height, width, 4), dtype=np.uint8), np.argsort(np.abs(values), kind="stable")
        pixels[(rows[order] - origin[1]) // group, (columns[order] - origin[0]) // group] = paints[order]
        left, top = self._pixel(origin)
        target = QRectF(left, top, width * group * self._step, height * group * self._step)
        painter.drawImage(target, QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888))

    def _paint_load(self, painter: QPainter, area: QRectF, load: Array) -> None:
        painter.setPen(colours().faint)
        painter.drawText(QRectF(area.left(), area.top() - 20, area.width(), 18), _CENTRED, "load")
        painter.setClipRect(area)
        first, last = int(self._corner[1]), min(int(self._corner[1] + area.height() / self._step) + 1, len(load))
        stride = max(int(2 / self._step), 1)
        values = load[first:last:stride]
        largest = float(np.abs(values).max(initial=0)) or 1.0
        paints, top = np.ascontiguousarray(self._colours(values, largest)), self._box(first, 0).top()
        if self._step < _READABLE:
            image = QImage(paints.data, 1, len(paints), QImage.Format.Format_RGBA8888)
            painter.drawImage(QRectF(area.left(), top, area.width(), len(paints) * stride * self._step), image)
            return
        # The colour key is for the matrix, so these numbers get none.
        for row, value in enumerate(values):
            box = QRectF(area.left(), top + row * self._step, area.width(), self._step)
            _paint_number(painter, box, entry_text(value, min(largest, self._largest)), _PLAIN)

    def _paint_frame(self, painter: QPainter, area: QRectF) -> None:
        assert self.shown
        names, theme = self.shown.names, colours()
        painter.setPen(theme.ink)
        painter.drawText(QRectF(4, 2, self.width(), 18), Qt.AlignmentFlag.AlignVCenter, self.shown.title)
        painter.setPen(theme.lines)
        painter.drawRect(area.adjusted(-1, -1, 0, 0))
        painter.setPen(theme.faint)
        for axis, (length, room) in enumerate([(area.width(), area.left() - 8), (area.height(), 15)]):
            low, high = self._corner[axis] - 0.5, self._corner[axis] + length / self._steps[axis] - 0.5
            most = int(length / room) if self._steps[axis] >= room else int(length / (room + 24))
            for place in {round(value) for value in ticks(low, high, max(most, 2)) if 0 <= value < len(names) - 0.5}:
                middle = self.centre_of(place, place)[axis]
                box = (
                    QRectF(0, middle - 9, area.left() - 4, 18) if axis else QRectF(middle - 40, area.top() - 20, 80, 18)
                )
                if middle < (area.bottom() if axis else area.right() - 14 * (self._steps[axis] < room)):
                    painter.drawText(box, _CENTRED, str(names[place]))
        if self._key_height:
            self._paint_key(painter, QRect(int(area.left()), int(area.bottom()) + 10, 60, 14))

    def _paint_key(self, painter: QPainter, box: QRect) -> None:
        text, table = number_text(self._largest, digits=3), np.ascontiguousarray(_SCALE.table)
        width = painter.fontMetrics().horizontalAdvance(f"−{text}") + 5
        painter.drawText(box.adjusted(0, 0, 99, 0), Qt.AlignmentFlag.AlignVCenter, f"−{text}")
        painter.drawImage(box.translated(width, 0), QImage(table.data, len(table), 1, QImage.Format.Format_RGBA8888))
        after = QRect(box.right() + width + 6, box.top() - 2, 300, 18)
        painter.drawText(after, Qt.AlignmentFlag.AlignVCenter, f"{text}   blank: not stored")

    def _paint_marks(self, painter: QPainter, area: QRectF) -> None:
        painter.setPen(QPen(QColor(SELECTED), 1.5))
        for row in self.marks.rows:
            box = self._box(row, 0, least=3)
            painter.drawRect(QRectF(area.left() + 1, box.top(), area.width() - 2, box.height()))
        for column in self.marks.columns:
            box = self._box(0, column, least=3)
            painter.drawRect(QRectF(box.left(), area.top() + 1, box.width(), area.height() - 2))
        painter.setPen(QPen(QColor(SELECTED), 3 if self._step >= _READABLE else 1.5))
        for row, column in self.marks.entries:
            painter.drawRect(self._box(row, column, least=7).adjusted(1, 1, -1, -1))


_SCALE = ColourScale("", -1, 1, diverging=True)


def _paint_number(painter: QPainter, box: QRectF, text: str, paint: Any) -> None:
    colour = QColor(*paint)
    painter.fillRect(box.adjusted(0.5, 0.5, -0.5, -0.5), colour)
    painter.save()
    font = painter.font()
    font.setPixelSize(int(min(box.height() * 0.55, 16)))
    painter.setFont(font)
    if (width := painter.fontMetrics().horizontalAdvance(text)) > box.width() - 3:
        font.setPixelSize(max(int(font.pixelSize() * (box.width() - 3) / width), 5))
        painter.setFont(font)
    painter.setPen(_ON_COLOURS if colour.lightness() > 160 else "#ffffff")
    painter.drawText(box, _CENTRED, text)
    painter.restore()
