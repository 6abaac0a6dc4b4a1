"""A graph that follows the theme."""

from typing import Any

import pyqtgraph
from PySide6.QtCore import Qt, Signal

from fem_gui.widgets.theme import colours


class Graph(pyqtgraph.PlotWidget):
    pointed = Signal(float, float)
    picked = Signal(float, float)

    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setAcceptDrops(False)
        self.getPlotItem().layout.setContentsMargins(6, 14, 18, 6)
        self.legend = self.addLegend(offset=(-10, 10))
        self.scene().sigMouseMoved.connect(lambda place: self._tell(self.pointed, place))
        self.scene().sigMouseClicked.connect(lambda event: self._tell(self.picked, event.scenePos()))

    def start(self, across: str, up: str) -> None:
        """Empty it and name its axes."""
        self.clear()
        self.setBackground(colours().paper)
        self.legend.setLabelTextColor(colours().ink)
        self.legend.setBrush(pyqtgraph.mkBrush(f"{colours().paper}d0"))
        for side, text in (("bottom", across), ("left", up)):
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(colours().lines)
            axis.setTextPen(colours().faint)
            axis.setLabel(text)
        self.showGrid(x=True, y=True, alpha=0.18)

    def curve(self, x: Any, y: Any, colour: str, width: float = 2, dashed: bool = False, **style: Any) -> Any:
        pen = pyqtgraph.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        return self.plot(x, y, pen=pen, antialias=len(x) < 5000, **style)

    def dots(self, x: Any, y: Any, colour: str, size: float = 7, **style: Any) -> Any:
        look = {"symbol": "o", "symbolSize": size, "symbolBrush": colour, "symbolPen": colours().paper}
        return self.plot(x, y, pen=None, antialias=True, **look | style)

    def _tell(self, signal: Any, place: Any) -> None:
        if self.getViewBox().sceneBoundingRect().contains(place):
            point = self.getViewBox().mapSceneToView(place)
            signal.emit(point.x(), point.y())
