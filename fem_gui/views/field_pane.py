"""A field with no controls of its own: a curve in 1D, a height surface in 2D, and a coloured surface in 3D."""

import numpy as np
from PySide6.QtWidgets import QStackedWidget

from fem_engine.mesh.mesh import Mesh
from fem_engine.palette import SERIES
from fem_engine.results.picture import Picture
from fem_gui.views.curves import curve_of
from fem_gui.views.field_scene import FieldScene, Look
from fem_gui.widgets.graph import Graph
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.theme import colours
from fem_gui.widgets.viewport import Viewport


class FieldPane(QStackedWidget):
    def __init__(self, name: str, is_raised: bool = True) -> None:
        super().__init__()
        self._plane_style = "Height" if is_raised else "Map"
        self.viewport, self.graph = Viewport(f"{name} field"), Graph(f"{name} curve")
        self.addWidget(self.viewport)
        self.addWidget(self.graph)

    def show_field(self, mesh: Mesh, drawn: Picture, name: str, is_signed: bool) -> None:
        assert drawn.values is not None
        if mesh.points.shape[1] == 1:
            self.setCurrentWidget(self.graph)
            self.graph.start(f"x ({mesh.unit})", name)
            self.graph.curve(*curve_of(drawn), SERIES[0], 2.5, connect="finite", name=name)
            self.graph.enableAutoRange()
            return
        self.setCurrentWidget(self.viewport)
        scene = FieldScene(self.viewport, mesh, drawn, None, ColourScale.over(name, drawn.values, is_signed), name)
        scene.draw(Look(self._plane_style if mesh.points.shape[1] == 2 else "Surface", mesh=mesh.cell_count < 3000))
        self.viewport.redraw()

    def add_exact(self, field: Picture, error: Picture, name: str) -> None:
        """Beside a curve, the function that it stands in for."""
        if self.currentWidget() is self.graph:
            (x, values), (places, errors) = curve_of(field), curve_of(error)
            exact = np.interp(places, x[np.isfinite(values)], values[np.isfinite(values)]) - errors
            self.graph.curve(places, exact, colours().ink, 1.5, dashed=True, connect="finite", name=name)
