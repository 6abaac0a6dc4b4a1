"""A typeset formula."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_gui.widgets.theme import as_rgb

_MARGIN = 4


@lru_cache(maxsize=256)
def _coverage(latex: str, pixels: float) -> Array:
    """How much ink lies on each pixel."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser

    font = FontProperties(size=pixels, math_fontfamily="stix")
    return np.array(MathTextParser("agg").parse(f"${latex}$", dpi=72, prop=font).image)


def check_latex(latex: str) -> None:
    try:
        _coverage(latex or "x", 12)
    except (ValueError, RecursionError) as error:
        reason = str(error).strip().splitlines()[-1].partition(": ")[2].partition("  (at")[0]
        raise InputError(f"This cannot be typeset: {reason}. Write one line of LaTeX, with no dollar signs.") from None


class Formula(QWidget):
    """It shrinks to fit, and is never cut off."""

    def __init__(self, latex: str = "", scale: float = 1.5) -> None:
        super().__init__()
        self._scale = scale
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.show_latex(latex)

    def show_latex(self, latex: str) -> None:
        self.latex = latex
        self.setAccessibleName(latex)
        self.updateGeometry()
        self.update()

    def copy(self) -> None:
        QApplication.clipboard().setText(self.latex)

    @property
    def _pixels(self) -> float:
        return self.fontInfo().pixelSize() * self._scale

    def sizeHint(self) -> QSize:
        height, width = _coverage(self.latex, self._pixels).shape if self.latex else (0, 0)
        return QSize(width + 2 * _MARGIN, height + 2 * _MARGIN)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.latex:
            return
        ratio = self.devicePixelRatioF()
        coverage = _coverage(
            self.latex, round(self._pixels * ratio * min(self.width() / self.sizeHint().width(), 1), 1)
        )
        pixels = np.empty((*coverage.shape, 4), dtype=np.uint8)
        pixels[..., :3] = as_rgb([self.palette().text().color().name()])
        pixels[..., 3] = coverage
        image = QImage(pixels.data, coverage.shape[1], coverage.shape[0], QImage.Format.Format_RGBA8888)
        width, height = min(image.width() / ratio, self.width()), image.height() / ratio
        with QPainter(self) as painter:
            painter.drawImage(QRectF((self.width() - width) // 2, (self.height() - height) // 2, width, height), image)
