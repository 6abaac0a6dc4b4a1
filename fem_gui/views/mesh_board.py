"""The project's mesh with its unknowns, which the Basis and Matrix views both pick from."""

from typing import Any

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.assembly.space import Space
from fem_engine.errors import point_text
from fem_engine.mesh.mesh import Selection
from fem_engine.mesh.sample import centres
from fem_engine.palette import SERIES
from fem_engine.results.picture import Picture, divisions_for, picture
from fem_gui.document.document import Document
from fem_gui.document.hand_mesh import MOST_CELLS, HandMesh
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.jobs.tasks import Model
from fem_gui.views.view import rulers_for
from fem_gui.widgets import datasets
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.controls import Choice
from fem_gui.widgets.picking import REACH, Picker
from fem_gui.widgets.scales import round_step
from fem_gui.widgets.theme import SELECTED, colours
from fem_gui.widgets.viewport import IN_FRONT, Viewport

_MOST_DOTS, _MOST_SEEN_THROUGH, _MOST_NUMBERS = 6000, 1500, 600
_NONE = np.empty(0, dtype=int)


def picked_on(space: Space, picked: Picked) -> tuple[Array, Array]:
    """The unknowns and the cells that a selection stands for. One made on another mesh may stand for none."""
    items = np.array(picked.items if picked.kind in ("unknown", "cell", "entry") else (), dtype=int).ravel()
    if not len(items) or items.max() >= (space.mesh.cell_count if picked.kind == "cell" else space.size):
        return _NONE, _NONE
    if picked.kind == "cell":
        block = space.mesh.block_of(items[0])
        return space.unknowns(block)[items[0] - block.first], items
    first, last = space.support(items[:1]), space.support(items[-1:])
    return items, np.intersect1d(first, last)


def where_is(space: Space, unknown: int) -> str:
    verb = "sits" if space.components == 1 else f"is u{'xyz'[unknown % space.components]}"
    return f"{verb} at {point_text(space.positions[unknown])}"


class MeshBoard:
    def __init__(self, name: str, document: Document) -> None:
        self._document, self.viewport = document, Viewport(name)
        self._space: Space | None = None
        self._positions = np.empty((0, 3))
        self._picker, self._owners = Picker(None), _NONE
        self._picked = NOTHING
        options = {None: "No numbers", "unknown": "Number unknowns", "node": "Number nodes", "cell": "Number cells"}
        self.numbers = Choice(f"{name} numbers", "What to number on the mesh", self._renumber, options)
        self.numbers.choose("unknown")
        self._held, self._gesture = 0, object()
        self.viewport.grabs = self._grab
        self.viewport.dragged.connect(self._drag)
        self.viewport.drag_cancelled.connect(lambda: document.abandon(self._gesture))
        self.viewport.hovered.connect(self._hover)
        self.viewport.clicked.connect(self._click)

    def show(self, model: Model, space: Space, fixed: Array = _NONE, headroom: float = 0) -> None:
        """With `headroom`, there is room for a function to rise so far above a flat mesh."""
        self._space, self._positions = space, in_space(space.positions)
        viewport, mesh, theme = self.viewport, space.mesh, colours()
        viewport.clear()
        bounds, axes = in_space(mesh.bounds), mesh.points.shape[1]
        if headroom:
            bounds[:, axes] = -headroom * (0.3 if space.is_conforming else 1), headroom
        viewport.frame(
            bounds, 0 if headroom and axes == 2 else rulers_for(mesh), mesh.unit, ("x", "y", "φ" if headroom else "z")
        )

        sees_through = mesh.dim == 3 and space.size <= _MOST_SEEN_THROUGH
        sides = mesh.one_side(mesh.exterior)
        drawn = model.cells or picture(mesh, sides, divisions_for(mesh, sides, is_linear=True))
        surface = datasets.pieces_of(drawn)
        self._picker, self._owners = Picker(surface), mesh.everything.cells if model.cells else sides.cells
        fill = theme.lines if mesh.dim == 1 else theme.fills[0]
        viewport.put("cells", surface, fill, width=4, opacity=0.25 if mesh.dim == 3 else 0.7 if headroom else 1)
        if mesh.dim > 1:
            lined = self.picture_of(mesh.everything.cells) if sees_through else drawn
            viewport.put("mesh", datasets.outlines_of(lined), theme.lines, level=2)
        if space.size <= (_MOST_SEEN_THROUGH if mesh.dim == 3 else _MOST_DOTS):
            size = 9 if space.size <= 150 else 6 if space.size <= 1000 else 3
            viewport.put("free", datasets.dots(np.delete(self._positions, fixed, axis=0)), theme.ink, 6, size)
            viewport.put("fixed", datasets.dots(self._positions[fixed]), SERIES[0], 6, size)
        viewport.annotations.legend = [("Fixed by a Dirichlet condition", SERIES[0])] * ("fixed" in viewport.layers)

    def picture_of(self, cells: Array, evaluate: Any = None) -> Picture:
        assert self._space
        mesh = self._space.mesh
        divisions = min(divisions_for(mesh, Selection(cells), is_linear=evaluate is None), 16)
        return picture(mesh, Selection(cells), divisions, evaluate, continuous=False)

    def highlight(self, picked: Picked, fills: bool = True) -> None:
        assert self._space
        self._picked = picked
        unknowns, cells = picked_on(self._space, picked)
        drawn, viewport = self.picture_of(cells) if len(cells) else None, self.viewport
        surface = drawn and datasets.pieces_of(drawn).extract_surface(algorithm=None)
        viewport.put("picked cells", surface if fills else None, SELECTED, level=1, width=10, opacity=0.3)
        viewport.put("picked edges", datasets.outlines_of(drawn) if drawn else None, SELECTED, level=3, width=2)
        viewport.put("picked unknowns", datasets.dots(self._positions[unknowns]), SELECTED, IN_FRONT, width=14)
        self._renumber()

    def at(self, pixel: Array) -> Picked:
        if self._space is None:
            return NOTHING
        hit, mesh = self._picker.at(self.viewport.camera, pixel), self._space.mesh
        cell = hit and Picked("cell", (int(self._owners[hit.owner]),))
        shows_dots = bool({"free", "fixed"} & self.viewport.layers.keys())
        near = np.arange(self._space.size) if shows_dots else picked_on(self._space, cell or NOTHING)[0]
        distances = np.linalg.norm(self.viewport.camera.to_screen(self._positions[near]) - pixel, axis=1)
        # Crowded unknowns leave some room between them, for picking a cell.
        crowding = mesh.extent / self.viewport.camera.step / self._space.size ** (1 / mesh.dim) / 4
        if len(near) and distances.min() <= np.clip(crowding, 3, REACH + 2):
            return Picked("unknown", (int(near[distances.argmin()]),))
        return cell or NOTHING

    def _click(self, pixel: Array) -> None:
        picked = self.at(pixel)
        self._document.select(picked if picked.items else Picked.step("Mesh"))

    def _grab(self, pixel: Array) -> bool:
        """The nodes of a small mesh that was made by hand can be dragged here too."""
        settings = self._document.project.mesh
        if not (self._space and settings.points and self._space.mesh.cell_count <= MOST_CELLS):
            return False
        hand = HandMesh.of(self._document.project)
        hit = Picker(datasets.dots(hand.places())).at(self.viewport.camera, pixel) if hand.is_flat else None
        self._held, self._gesture = hit.owner if hit else 0, object()
        return hit is not None

    def _drag(self, pixel: Array) -> None:
        camera, hand = self.viewport.camera, HandMesh.to_edit(self._document.project)
        through, towards, step = camera.to_world(pixel), camera.axes[2], round_step(4 * camera.step)
        if self._space and abs(towards[2]) > 0.1:
            on_plane = (through - towards * through[2] / towards[2])[: self._space.mesh.points.shape[1]]
            hand.place_node(self._held, (np.round(on_plane / step) * step).tolist())
            self._document.edit(hand.project, "move a node", gesture=self._gesture)

    def _hover(self, pixel: Array | None) -> None:
        picked = NOTHING if pixel is None else self.at(pixel)
        self.viewport.show_tip(f"{picked.kind} {picked.items[0]}" if picked.items else "")

    def _renumber(self) -> None:
        if self._space is None:
            return
        mesh, kind = self._space.mesh, self.numbers.value
        unknowns, cells = picked_on(self._space, self._picked)
        labels = [Label(self._positions[n], str(n), SELECTED, (1, -1)) for n in unknowns if kind in (None, "unknown")]
        if self._picked.kind != "unknown" and len(cells) and mesh.dim > 1:
            labels += self._cell_labels(cells, SELECTED, "cell ")
        if kind == "cell" and mesh.cell_count <= _MOST_NUMBERS:
            labels += self._cell_labels(mesh.everything.cells, colours().faint)
        elif kind == "node" and len(mesh.points) <= _MOST_NUMBERS:
            used = np.unique(np.concatenate([block.nodes.ravel() for block in mesh.blocks]))
            labels += [Label(in_space(mesh.points[n]), str(n), towards=(1, -1)) for n in used]
        elif kind == "unknown" and self._space.size <= _MOST_NUMBERS:
            together = np.arange(self._space.size).reshape(-1, self._space.components)
            labels += [Label(self._positions[own[0]], ", ".join(map(str, own)), towards=(1, -1)) for own in together]
        self.viewport.annotations.labels = labels
        self.viewport.redraw()

    def _cell_labels(self, cells: Array, colour: str, prefix: str = "") -> list[Label]:
        assert self._space
        places, below = in_space(centres(self._space.mesh, Selection(cells))), int(self._space.mesh.dim == 1)
        return [Label(place, f"{prefix}{cell}", colour, (0, below)) for cell, place in zip(cells, places, strict=True)]
