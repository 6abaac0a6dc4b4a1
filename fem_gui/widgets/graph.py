"""A graph that follows the theme."""

from html import escape
from math import floor, log10
from typing import Any

import pyqtgraph
from PySide6.QtCore import Qt, Signal

from fem_gui.widgets.scales import ticks
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import colours


class _Axis(pyqtgraph.AxisItem):
    """Its labels are the values themselves, and never crowd each other."""

    def updateAutoSIPrefix(self) -> None:
        """pyqtgraph would move a power of ten from the labels to a title that has no unit to take it."""

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        most = max(int(pixels / (80 if self.orientation == "bottom" else 32)), 3)
        if not self.logMode:
            return [(high - low, ticks(low, high, most))]
        if high - low > most / 3 + 1:
            return [(1, [value for value in ticks(low, high, most) if abs(value - round(value)) < 1e-9])]
        values = [power + log10(factor) for power in range(floor(low), floor(high) + 1) for factor in (1, 2, 5)]
        return [(1, [value for value in values if low <= value <= high])]

    def tickStrings(self, values: list[float], scale: float, span: float) -> list[str]:
        return [number_text(10.0 ** min(value, 300)) if self.logMode else number_text(value, span) for value in values]


def _plainly_named(style: dict[str, Any]) -> dict[str, Any]:
    """The legend reads a name as HTML."""
    return style | {"name": escape(style["name"])} if style.get("name") else style


class Graph(pyqtgraph.PlotWidget):
    pointed = Signal(float, float)
    picked = Signal(float, float)

    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False, axisItems={side: _Axis(side) for side in ("bottom", "left")})
        self.setAccessibleName(name)
        self.setAcceptDrops(False)
        self.getPlotItem().layout.setContentsMargins(6, 14, 18, 6)
        self.legend = self.addLegend(offset=(-10, 10))
        self.scene().sigMouseMoved.connect(lambda place: self._tell(self.pointed, place))
        self.scene().sigMouseClicked.connect(lambda event: self._tell(self.picked, event.scenePos()))

    def start(self, across: str, up: str, logarithmic: tuple[bool, bool] = (False, False)) -> None:
        """Empty it and name its axes."""
        self.clear()
        self.setLogMode(*logarithmic)
        self.setBackground(colours().paper)
        self.legend.setLabelTextColor(colours().ink)
        self.legend.setBrush(pyqtgraph.mkBrush(f"{colours().paper}d0"))
        for side, text in (("bottom", across), ("left", up)):
            axis = self.getAxis(side)
            axis.setPen(colours().lines)
            axis.setTextPen(colours().faint)
            axis.setLabel(escape(text))
        self.showGrid(x=True, y=True, alpha=0.18)

    def place_legend(self, right: bool, top: bool) -> None:
        self.legend.setOffset((-10 if right else 10, 10 if top else -10))

    def curve(self, x: Any, y: Any, colour: str, width: float = 2, dashed: bool = False, **style: Any) -> Any:
        pen = pyqtgraph.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        return self.plot(x, y, pen=pen, antialias=len(x) < 5000, **_plainly_named(style))

    def dots(self, x: Any, y: Any, colour: str, size: float = 7, **style: Any) -> Any:
        look = {"symbol": "o", "symbolSize": size, "symbolBrush": colour, "symbolPen": colours().paper}
        return self.plot(x, y, pen=None, antialias=True, **look | _plainly_named(style))

    def tag(self, x: float, y: float, text: str, to_the_left: bool) -> None:
        made = pyqtgraph.TextItem(
            text, colours().ink, anchor=(1.05 if to_the_left else -0.05, 0.5), fill=f"{colours().paper}d0"
        )
        made.setPos(x, y)
        self.addItem(made, ignoreBounds=True)

    def _tell(self, signal: Any, place: Any) -> None:
        if self.getViewBox().sceneBoundingRect().contains(place):
            point = self.getViewBox().mapSceneToView(place)
            signal.emit(point.x(), point.y())
