"""A field drawn in a viewport: as a map, a height surface, or the surface or inside of a solid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.mesh.mesh import Mesh
from fem_engine.results.picture import Picture
from fem_engine.results.plots import Arrows
from fem_gui.views.view import rulers_for
from fem_gui.widgets import datasets
from fem_gui.widgets.picking import Picker
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.theme import colours
from fem_gui.widgets.viewport import Viewport

STYLES = {
    "Map": "A colour map, seen from above",
    "Height": "A surface whose height is the value. Drag to turn it",
    "Surface": "The outside of the solid. Drag to turn it",
    "Slices": "Three planes through the solid",
    "Clip": "The solid with one part cut away",
    "Isosurfaces": "Surfaces of equal value",
}
INSIDE_STYLES = ("Slices", "Clip", "Isosurfaces")

_ON_COLOURS, _ARROWS = "#15181c", "#ff5a36"


def styles_for(mesh: Mesh) -> list[str]:
    if mesh.dim == 3:
        return ["Surface", *INSIDE_STYLES]
    return ["Map", "Height"] if mesh.points.shape[1] == 2 else ["Surface"]


@dataclass(frozen=True)
class Look:
    style: str
    mesh: bool = False
    contours: bool = False
    axis: int = 0
    cuts: tuple[float, ...] = (0.5, 0.5, 0.5)
    """Where each axis is cut, as a fraction of the box."""
    level: float = 0.5
    """Shifts the isosurfaces through the range of values."""


class FieldScene:
    """The owners of `surface` and `solid` are cells. In 3D, `solid` is needed only to look inside."""

    def __init__(
        self,
        viewport: Viewport,
        mesh: Mesh,
        surface: Picture,
        solid: Picture | None,
        scale: ColourScale,
        symbol: str,
        stretch: float = 0.0,
    ) -> None:
        """A body is shown moved by `stretch` times its displacements."""
        self._viewport, self._mesh, self._picture, self._scale, self._symbol = viewport, mesh, surface, scale, symbol
        self._stretch, self._points = stretch, surface.points
        self._surface = self._moved(surface)
        self._solid: Any = solid and self._moved(solid)
        self.picker = Picker(None)

    def _moved(self, picture: Picture) -> Any:
        if not self._stretch or picture.shifts is None:
            return datasets.pieces_of(picture)
        dataset = datasets.pieces_of(picture, picture.points + self._stretch * picture.shifts)
        dataset.point_data.set_array(picture.points, datasets.ORIGINS)
        return dataset

    def placed(self, points: Array) -> Array:
        """Where points of the body at rest have been drawn."""
        if self._points is self._picture.points:
            return points
        return points + datasets.interpolated(self._picture, self._points - self._picture.points, points)

    def lifted(self, points: Array, values: Array) -> Array:
        """Points of the plane, raised as the height surface is."""
        height = 0.55 * np.ptp(self._mesh.bounds, axis=0).max() / (self._scale.high - self._scale.low)
        return np.column_stack([points[:, :2], (values - self._scale.low) * height])

    def draw(self, look: Look, arrows: Arrows | None = None, streamlines: Sequence[Array] = ()) -> None:
        viewport, mesh, picture, scale = self._viewport, self._mesh, self._picture, self._scale
        assert picture.values is not None
        viewport.clear()
        points, bounds = (
            np.asarray(self._surface.points) if self._stretch else picture.points,
            in_space(mesh.bounds),
        )
        if look.style == "Height":
            points, bounds = self.lifted(points, picture.values), self.lifted(bounds, np.array([scale.low, scale.high]))
            viewport.frame(bounds, 0, mesh.unit, ("x", "y", self._symbol))
            shown = datasets.pieces_of(picture, points)
            shown.point_data.set_array(picture.points, datasets.ORIGINS)
        else:
            viewport.frame(bounds, rulers_for(mesh), mesh.unit)
            shown = self._inside(look, bounds) if look.style in INSIDE_STYLES else self._surface
        viewport.annotations.scale, self.picker, self._points = scale, Picker(shown), points
        hides_something = bool(arrows or streamlines) and mesh.dim == 3 and look.style != "Slices"
        viewport.put(
            "field", shown, scale, width=6, opacity=0.6 if hides_something or look.style == "Isosurfaces" else 1
        )

        if mesh.dim == 3 or self._stretch:
            viewport.put("creases", self._creases, colours().faint, level=2, width=1.5)
        if look.mesh:
            lines = (
                datasets.cell_borders(shown) if look.style in INSIDE_STYLES else datasets.outlines_of(picture, points)
            )
            viewport.put("mesh", lines, _ON_COLOURS, level=2, opacity=0.35)
        # On a constant, a contour would trace nothing but rounding.
        varies = shown.n_cells and np.ptp(shown[datasets.VALUES]) > 1e-6 * (scale.high - scale.low)
        if look.contours and look.style != "Isosurfaces" and varies and (levels := scale.levels(16)):
            lines = datasets.contours_of(shown, levels)
            viewport.put("contours", lines, _ON_COLOURS if scale.diverging else "#ffffff", level=3, width=1.3)
        if streamlines and look.style != "Height":
            viewport.put("streamlines", datasets.polylines(list(streamlines)), _ARROWS, level=4, width=1.6)
        if arrows and look.style != "Height":
            is_flat = rulers_for(mesh) > 0
            glyphs = datasets.arrows(arrows.points, arrows.vectors, 0.85 * arrows.spacing, is_flat)
            viewport.put("arrows", glyphs, _ARROWS, level=4, width=2)

    @cached_property
    def _creases(self) -> Any:
        """Of the body at rest."""
        return datasets.creases_of(datasets.pieces_of(self._picture) if self._stretch else self._surface)

    def _inside(self, look: Look, bounds: Array) -> Any:
        if look.style == "Isosurfaces":
            fractions = (np.arange(5) + 0.01 + 0.98 * look.level) / 5
            return datasets.contours_of(self._solid, self._scale.low + fractions * (self._scale.high - self._scale.low))
        bounds = np.reshape(self._solid.bounds, (3, 2)).T if self._stretch else bounds
        # Just off the round fractions, where a plane would lie along the facets of a grid.
        place, normals = bounds[0] + (0.0011 + 0.9976 * np.array(look.cuts)) * np.ptp(bounds, axis=0), np.eye(3)
        if look.style == "Slices":
            return datasets.joined([datasets.slice_of(self._solid, axis, place) for axis in range(3)])
        # The part that faces the camera's first position is the one removed.
        kept = self._surface.clip(normal=normals[look.axis], origin=place, invert=look.axis != 1)
        return datasets.joined([datasets.slice_of(self._solid, look.axis, place), kept])
