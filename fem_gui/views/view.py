"""What all views have in common."""

import numpy as np
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import QWidget

from fem_engine.arrays import Array
from fem_engine.mesh.mesh import Mesh
from fem_gui.document.computed import Computed
from fem_gui.widgets.scales import round_step
from fem_gui.widgets.settings import Setting
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import OnThemeChange


class View(QWidget):
    """A hidden view does no work. It catches up when it is shown."""

    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self.computed, self.document = computed, computed.document
        self.settings: dict[str, Setting] = {}
        """In the order in which they must be set. Lessons are written against these names, so they stay."""
        computed.changed.connect(self.refresh_if_shown)
        self.document.selection_changed.connect(self.refresh_if_shown)
        OnThemeChange(self, self.refresh_if_shown)

    def refresh(self) -> None:
        raise NotImplementedError

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def image(self) -> QImage:
        return self.grab().toImage()


def rulers_for(mesh: Mesh) -> int:
    """A mesh that lies along x, or in the plane of x and y, is shown flat."""
    return mesh.points.shape[1] % 3


class Changes:
    """Tells whether what a picture was made from has changed since it was last asked."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[object, ...]] = {}

    def __call__(self, topic: str, *inputs: object) -> bool:
        changed, self._seen[topic] = self._seen.get(topic) != inputs, inputs
        return changed


def rounded_point(point: Array, mesh: Mesh, pixel: float) -> Array:
    """With no more digits than a click can mean, and on the side of the mesh's box if it is within a few pixels."""
    step, point, axes = round_step(pixel), point.copy(), mesh.spanned_axes
    own = np.round(point[axes] / step) * step
    for side in mesh.bounds[:, axes]:
        own = np.where(np.abs(point[axes] - side) < 4 * pixel, side, own)
    point[axes] = own
    return point


def coordinates_text(point: Array, mesh: Mesh) -> str:
    pairs = zip("xyz", point[: mesh.points.shape[1]], strict=False)
    return "   ".join(
        f"{axis} {number_text(value * (abs(value) > mesh.rounding), mesh.extent)}" for axis, value in pairs
    )
