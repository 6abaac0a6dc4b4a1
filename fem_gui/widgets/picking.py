"""Finding what lies under the cursor, on data sets that carry their owners."""

from typing import Any, NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

from fem_engine.arrays import Array
from fem_gui.widgets.camera import Camera
from fem_gui.widgets.datasets import ORIGINS, OWNERS, PIECES, crossed

REACH = 8
"""How many pixels away a line or a dot can be picked."""


class Hit(NamedTuple):
    owner: int
    point: Array


class Picker:
    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset
        self._locator: Any = None

    def at(self, camera: Camera, pixel: Array) -> Hit | None:
        if self._dataset is None or not self._dataset.n_cells:
            return None
        found = self._on_surface(camera, pixel) if self._dataset.GetNumberOfPolys() else self._near(camera, pixel)
        owners = self._dataset.cell_data.get(OWNERS)
        return found and Hit(found.owner if owners is None else int(owners[found.owner]), self._at_rest(found))

    def _at_rest(self, hit: Hit) -> Array:
        if ORIGINS not in self._dataset.point_data:
            return hit.point
        corners = self._dataset.get_cell(hit.owner).point_ids
        places, origins = np.asarray(self._dataset.points[corners]), np.asarray(self._dataset[ORIGINS][corners])
        shares = np.linalg.lstsq((places[1:] - places[0]).T, hit.point - places[0], rcond=1e-6)[0]
        return origins[0] + shares @ (origins[1:] - origins[0])

    def _on_surface(self, camera: Camera, pixel: Array) -> Hit | None:
        towards, through = camera.axes[2], camera.to_world(pixel)
        # Sorting a million pieces into a locator would hold the window up, so a large set is narrowed for each pick.
        points = np.asarray(self._dataset.points)
        near = crossed(self._dataset, *(points @ axis >= through @ axis for axis in camera.axes[:2]))
        if not near.n_cells:
            return None
        if self._locator is None or near is not self._dataset:
            self._locator = vtkStaticCellLocator()
            self._locator.SetDataSet(near)
            self._locator.BuildLocator()
        middle = through + towards * ((self._dataset.center - through) @ towards)
        ends = [middle + sign * self._dataset.length * towards for sign in (1, -1)]
        point, piece = [0.0] * 3, reference(0)
        # With no tolerance, VTK misses the faces that lie on the bounding box.
        tolerance = 1e-7 * self._dataset.length
        found = self._locator.IntersectWithLine(*ends, tolerance, reference(0.0), point, [0.0] * 3, reference(0), piece)
        if not found:
            return None
        return Hit(int(piece if near is self._dataset else near.cell_data[PIECES][int(piece)]), np.array(point))

    def _near(self, camera: Camera, pixel: Array) -> Hit | None:
        points = np.asarray(self._dataset.points)
        if self._dataset.n_lines:
            ends = self._dataset.lines.reshape(-1, 3)[:, 1:]
        else:
            ends = self._dataset.verts.reshape(-1, 2)[:, [1, 1]]
        start, end = np.moveaxis(camera.to_screen(points[ends]), 1, 0)
        lengths = np.maximum(((end - start) ** 2).sum(axis=1), 1e-30)
        along = np.clip(((pixel - start) * (end - start)).sum(axis=1) / lengths, 0, 1)
        distances = np.linalg.norm(start + along[:, None] * (end - start) - pixel, axis=1)
        # Of those that coincide on the screen, the one in front.
        depths = points[ends[:, 0]] @ camera.axes[2]
        piece = int(np.lexsort((-depths, distances.round(1)))[0]) if distances.min() <= REACH else None
        if piece is None:
            return None
        first, second = points[ends[piece]]
        return Hit(piece, first + along[piece] * (second - first))
