"""A histogram of values between 0 and 1, in the colours of their scale."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from fem_engine.arrays import Array
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.theme import colours


class Histogram(QWidget):
    def __init__(self, scale: ColourScale) -> None:
        super().__init__()
        self.setFixedHeight(84)
        self._scale, self.counts = scale, np.zeros(1)

    def show_counts(self, counts: Array) -> None:
        self.counts = counts
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, floor = self.width() / len(self.counts), self.height() - 18
        with QPainter(self) as painter:
            for number, count in enumerate(self.counts):
                # A lone bad cell must not vanish beside thousands of good ones.
                height = max(count / max(self.counts.max(), 1) * (floor - 2), 3 * bool(count))
                colour = QColor(*self._scale.table[int((number + 0.5) / len(self.counts) * 255)])
                painter.fillRect(QRectF(number * width, floor - height, width - 1, height), colour)
            painter.setPen(colours().faint)
            painter.drawLine(0, floor, self.width(), floor)
            for text, side in (("0: flat", Qt.AlignmentFlag.AlignLeft), ("1: regular", Qt.AlignmentFlag.AlignRight)):
                painter.drawText(QRectF(0, floor + 1, self.width(), 17), side, text)
