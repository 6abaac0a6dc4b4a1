"""The mesh as it is drawn and picked, with its boundaries coloured by their conditions."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.mesh.sample import at_centres, centres, samples
from fem_engine.results.picture import Picture, divisions_for, picture
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.jobs.tasks import Model
from fem_gui.widgets import datasets
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.picking import Picker
from fem_gui.widgets.scales import QUALITY
from fem_gui.widgets.theme import as_rgb, colours
from fem_gui.widgets.viewport import IN_FRONT, Viewport

_MOST_LABELS = 24
_MOST_FAULTS = 20_000


class ModelScene:
    def __init__(self, viewport: Viewport, model: Model, facets: Array) -> None:
        """`facets` are those to draw."""
        self._viewport, self.model, self.mesh, self.facets = viewport, model, model.mesh, facets
        drawn = self.mesh.everything if self.mesh.dim < 3 else self.mesh.one_side(model.outer_facets)
        self._divisions = divisions_for(self.mesh, drawn, is_linear=True)
        self._facet_picture = self._picture(self.mesh.one_side(facets))
        self._facet_set = datasets.pieces_of(self._facet_picture) if len(facets) else None
        self._cell_set = datasets.pieces_of(model.cells) if model.cells else None
        self._pickers = Picker(self._facet_set), Picker(self._cell_set)

    def draw(self, facet_colours: Array | None, show_mesh: bool, show_quality: bool) -> None:
        """`facet_colours` is RGB for each facet that is drawn. With None, a solid is coloured by region."""
        viewport, mesh, theme = self._viewport, self.mesh, colours()
        fills = np.zeros(mesh.cell_count, dtype=np.uint8)
        for number, cells in enumerate(sorted(mesh.regions.values(), key=len, reverse=True)):
            fills[cells] = number % len(theme.fills)
        viewport.annotations.scale = QUALITY if show_quality else None

        def cell_colours(cells: Array) -> Array:
            if show_quality:
                return QUALITY.table[:, :3].take((255 * self.model.quality[cells]).astype(int), axis=0)
            return as_rgb(theme.fills).take(fills[cells], axis=0)

        if self.model.cells:
            paint = cell_colours(self.model.cells.owners)
            viewport.put("cells", self._cell_set, (paint * 0.8).astype(np.uint8) if mesh.dim == 1 else paint, width=7)
        own = self.facets[self._facet_picture.owners]
        if show_quality and mesh.dim == 3:
            paint = cell_colours(mesh.facet_cells[own, 0])
        elif facet_colours is None:
            paint = as_rgb(theme.fills)[
                fills[mesh.facet_cells[own]].max(axis=1, where=mesh.facet_cells[own] >= 0, initial=0)
            ]
        else:
            paint = facet_colours[self._facet_picture.owners]
        viewport.put("facets", self._facet_set, paint, level=4 * (mesh.dim < 3), width=15 if mesh.dim == 1 else 4)

        if mesh.dim == 1:
            lines = datasets.dots(mesh.points[mesh.vertices])
        else:
            lines = datasets.outlines_of(self.model.cells or self._facet_picture)
        viewport.put(
            "mesh",
            lines if show_mesh else None,
            theme.faint if mesh.dim != 2 else theme.lines,
            2,
            1 + 4 * (mesh.dim == 1),
        )
        if mesh.dim == 3:
            viewport.put("creases", self._creases, theme.ink, 3, 1.5)

    @cached_property
    def _creases(self) -> Any:
        return self._facet_set and datasets.creases_of(self._facet_set)

    def highlight(self, layer: str, facets: Array, cells: Array, colour: str, level: int) -> None:
        """In 3D a faint copy shows through whatever is in front."""
        viewport, dim = self._viewport, self.mesh.dim
        if dim == 3 and len(cells):
            inside = np.isin(self.mesh.facet_cells, cells)
            facets, cells = np.flatnonzero(inside[:, 0] != inside[:, 1]), cells[:0]
        dataset = self._dataset(self.mesh.one_side(facets))
        if dim == 3:
            viewport.put(layer, dataset, colour, level=4, opacity=0.3)
            viewport.put(f"{layer} rim", dataset and datasets.creases_of(dataset), colour, level=4 + level, width=4)
            viewport.put(f"{layer} ghost", dataset, colour, level=IN_FRONT, opacity=0.12)
            return
        viewport.put(layer, dataset, colour, level=3, width=(25 if dim == 1 else 11) + 3 * (level == 0))
        viewport.put(
            f"{layer} cells", self._dataset(Selection(cells)), colour, 1, width=13, opacity=0.3 + 0.4 * (dim == 1)
        )

    def mark_faults(self, cells: Array) -> None:
        """In front of all else, and with its corners, since a faulty cell may be buried or have no area."""
        drawn, colour = self._picture(Selection(cells[:_MOST_FAULTS])), colours().error
        corners = [self.mesh.points[self.mesh.corners_of(cell)] for cell in cells[:_MOST_LABELS]]
        viewport, exists = self._viewport, len(cells) > 0
        surface = datasets.pieces_of(drawn).extract_surface(algorithm=None) if exists else None
        viewport.put("faults", surface, colour, level=IN_FRONT, width=9, opacity=0.5)
        viewport.put("fault edges", datasets.outlines_of(drawn) if exists else None, colour, level=IN_FRONT, width=3)
        viewport.put("fault corners", datasets.dots(np.vstack(corners)) if exists else None, colour, IN_FRONT, width=9)

    def at(self, pixel: Array, prefers_regions: bool, current: Picked = NOTHING) -> tuple[Picked, Array | None]:
        """The boundary or region under a pixel, and the point. Where several overlap, each click takes the next."""
        mesh, camera = self.mesh, self._viewport.camera
        on_facet, on_cell = (picker.at(camera, pixel) for picker in self._pickers)
        boundary = on_facet and holding("boundary", mesh.boundaries, self.facets[[on_facet.owner]], current)
        if on_facet and boundary and not prefers_regions:
            return boundary, on_facet.point
        if on_cell:
            return holding("region", mesh.regions, np.array([on_cell.owner]), current) or NOTHING, on_cell.point
        if on_facet and mesh.dim == 3:
            cells = mesh.facet_cells[self.facets[on_facet.owner]]
            return holding("region", mesh.regions, cells, current) or NOTHING, on_facet.point
        return NOTHING, None

    def within(self, low: Array, high: Array, prefers_regions: bool) -> Picked:
        """The boundaries or regions whose every corner lies in a box on the screen."""
        mesh, pixels = self.mesh, self._viewport.camera.to_screen(in_space(self.mesh.points))
        is_inside: Any = ((pixels >= low) & (pixels <= high)).all(axis=1)
        if prefers_regions:
            covered = np.concatenate([is_inside[block.corners].all(axis=1) for block in mesh.blocks])
            return Picked("region", tuple(name for name, cells in mesh.regions.items() if covered[cells].all()))
        covered = np.zeros(mesh.facet_count, dtype=bool)
        for block in mesh.blocks:
            covered[block.facets] = is_inside[block.corners][:, np.array(block.cell.facets)].all(axis=2)
        shown = [name for name, own in mesh.boundaries.items() if np.isin(own, self.facets).any()]
        return Picked("boundary", tuple(name for name in shown if covered[mesh.boundaries[name]].all()))

    def labels(self) -> list[Label]:
        """Each boundary's name beside it, in a flat view."""
        if not self._viewport.annotations.rulers or len(self.mesh.boundaries) > _MOST_LABELS:
            return []
        labels = [_label(self.mesh, name, facets) for name, facets in self.mesh.boundaries.items()]
        return sorted(labels, key=lambda label: not any(label.towards))

    def _picture(self, selection: Selection) -> Picture:
        return picture(self.mesh, selection, self._divisions)

    def _dataset(self, selection: Selection) -> Any:
        return datasets.pieces_of(self._picture(selection)) if len(selection.cells) else None


def holding(kind: Any, groups: Mapping[str, Array], members: Array, current: Picked = NOTHING) -> Picked | None:
    """The smallest group with one of the members, or else the one after `current`."""
    names = sorted((name for name, own in groups.items() if np.isin(members, own).any()), key=lambda n: len(groups[n]))
    options = [Picked(kind, (name,)) for name in names]
    return options[(options.index(current) + 1) % len(options) if current in options else 0] if options else None


def _label(mesh: Mesh, name: str, facets: Array) -> Label:
    places = centres(mesh, mesh.one_side(facets))
    middle = facets[[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()]]
    (sample,) = samples(mesh, mesh.one_side(middle), at_centres)
    with np.errstate(all="ignore"):
        normal = np.nan_to_num(in_space(sample.normals[:, 0, 0]))
    towards = (0, -1) if mesh.points.shape[1] == 1 else (normal[0], -normal[1])
    if mesh.dim == 2 and mesh.facet_cells[middle[0], 1] >= 0:
        # Beside a side that lies inside, it could be taken for the next one's.
        towards = (0, 0)
    return Label(in_space(sample.x[:, 0, 0]), name, towards=towards)
