"""The Draw view's page for a mesh made by hand: its tools, its paper and its two tables."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from fem_engine.errors import InputError
from fem_gui.document.computed import Computed, Notice
from fem_gui.document.hand_mesh import MOST_CELLS, HandMesh
from fem_gui.document.selection import Kind, Picked
from fem_gui.views.drawing.mesh_paper import MeshPaper
from fem_gui.views.view import Changes, View
from fem_gui.widgets.controls import Segments, button, label, row, stack, tool
from fem_gui.widgets.fields import Field
from fem_gui.widgets.sheet import Sheet
from fem_gui.widgets.typed import as_number, as_text

_TOOLS = {
    "Select": "Click a node, an edge or a cell, and Ctrl-click for more. Drag a node to move it.",
    "Node": "Click to place nodes. Then join them, or press Triangulate.",
    "Line": "Click its two ends. A click on empty paper places a node.",
    "Triangle": "Click its three corners. A click on empty paper places a node.",
    "Quadrilateral": "Click its four corners in order. A click on empty paper places a node.",
}
_NOTHING = Picked.step("Mesh")


class HandMeshPage(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._changes = Changes()
        self.paper = MeshPaper(computed, self._edit)
        self._tool, self._hint = Segments(_TOOLS, self._choose_tool), label(faint=True, wrap=True)
        triangulate = button(
            "Triangulate",
            "Join all the nodes into Delaunay triangles",
            lambda: self._edit(HandMesh.triangulate, "triangulate", then=_NOTHING),
        )
        self._split = button(
            "Split", "Split the selected cells, or the selected edges with their cells", self._split_selected
        )
        self._flip = button(
            "Flip", "Swap the selected edge for the other diagonal of its two triangles", self._flip_selected
        )
        self._delete = tool(
            "Delete selected", "Delete the selected nodes or cells", "delete-outline", self._delete_selected
        )
        self._name = Field(
            "Group name", "Type a name for the selected edges, end nodes or cells, and press Enter", self._name_selected
        )
        self._name.setPlaceholderText("Name the selection")
        self.nodes = Sheet(
            "Nodes", "Edit, or paste from a spreadsheet", self._write_nodes, lambda rows: self._pick("node", rows)
        )
        self.cells = Sheet(
            "Cell corners",
            "Node numbers, parted by spaces. Edit, or paste",
            self._write_cells,
            lambda rows: self._pick("cell", rows),
        )
        tables, body = QSplitter(Qt.Orientation.Vertical), QSplitter(childrenCollapsible=False)
        for splitter, parts in ((tables, (self.nodes, self.cells)), (body, (self.paper, tables))):
            for part in parts:
                splitter.addWidget(part)
        body.setSizes([5500, 1800])
        fit = tool("Fit mesh", "Show the whole mesh", "fit-to-screen", lambda: self._show(refit=True))
        self._bars = (
            row(self._tool, triangulate, None, fit, margin=4),
            row(self._split, self._flip, self._delete, self._name, None, margin=4),
        )
        stack(self, *self._bars, body, row(self._hint, margin=4), grows=body)
        self.paper.delete_wanted.connect(self._delete_selected)
        self.document.opened.connect(self._start_afresh)

    def _start_afresh(self) -> None:
        self._changes = Changes()

    def refresh(self) -> None:
        if (points := self.document.project.mesh.points) is not None:
            if is_first_sight := self._changes("opened"):
                self._tool.choose("Select" if points else "Node")
            self._show(refit=is_first_sight)

    def _show(self, refit: bool) -> None:
        hand, picked = HandMesh.of(self.document.project), self.document.selection
        is_small = len(hand.cells) <= MOST_CELLS
        for part in (self.paper, *self._bars):
            part.setVisible(hand.is_flat and is_small)
        self.paper.tool = self._tool.value
        self._hint.setText(
            _TOOLS[self._tool.value]
            if hand.is_flat
            else "A mesh in space, or of curved cells, is edited in its tables."
        )
        if not is_small:
            self._hint.setText(f"A mesh of more than {MOST_CELLS:,} cells is too large to edit by hand.")
            hand = HandMesh(hand.source, [], [], {})
        self._split.setEnabled(picked.kind in ("cell", "edge") and bool(self._selected(picked.kind)))
        self._flip.setEnabled(len(self._selected("edge")) == 1)
        self._delete.setEnabled(picked.kind in ("node", "cell") and bool(self._selected(picked.kind)))
        self._name.setEnabled(bool(self._selected("cell") or self._facets(hand)))
        self.paper.show_mesh(hand, refit)
        if self._changes("tables", self.document.project.mesh, picked):
            rows = [[*map(as_text, point), "", ""][: hand.axes] for point in hand.typed]
            self.nodes.show_rows([f"Node {axis}" for axis in "xyz"[: hand.axes]], rows, self._selected("node"))
            self.cells.show_rows(
                ["Nodes of each cell"],
                [[" ".join(map(str, cell.corners))] for cell in hand.cells],
                self._selected("cell"),
            )

    def _selected(self, kind: Kind) -> list[Any]:
        """A cell that was picked in a refined mesh, or before an edit, may not exist here."""
        picked, settings = self.document.selection, self.document.project.mesh
        count = {"node": len(settings.points or ()), "cell": sum(map(len, (settings.cells or {}).values()))}.get(kind)
        return [item for item in picked.items if count is None or item < count] if picked.kind == kind else []

    def _facets(self, hand: HandMesh) -> list[Any]:
        is_lines = bool(hand.cells) and hand.cells[0].type == "line"
        return [(node,) for node in self._selected("node")] if is_lines else self._selected("edge")

    def _choose_tool(self) -> None:
        self.paper.cancel()
        self.refresh()

    def _pick(self, kind: Kind, rows: list[int]) -> None:
        self.document.select(Picked(kind, tuple(rows)) if rows else _NOTHING)

    def _edit(
        self, change: Callable[[HandMesh], Any], description: str, gesture: object = None, then: Picked | None = None
    ) -> None:
        hand = HandMesh.to_edit(self.document.project)
        try:
            change(hand)
        except InputError as error:
            self._changes("tables")
            self.computed.announce(Notice("warning", error.message))
        else:
            self.document.edit(hand.project, description, then, gesture)

    def _split_selected(self) -> None:
        def split(hand: HandMesh) -> None:
            hand.split_cells(self._selected("cell"))
            for edge in self._selected("edge"):
                hand.split_edge(edge)

        self._edit(split, "split", then=_NOTHING)

    def _flip_selected(self) -> None:
        self._edit(lambda hand: hand.flip_edge(self._selected("edge")[0]), "flip an edge", then=_NOTHING)

    def _delete_selected(self) -> None:
        def delete(hand: HandMesh) -> None:
            hand.delete_cells(self._selected("cell"))
            hand.delete_nodes(self._selected("node"))

        if self._delete.isEnabled():
            self._edit(delete, "delete", then=_NOTHING)

    def _name_selected(self, name: str) -> None:
        def give(hand: HandMesh) -> None:
            hand.name_cells(name, self._selected("cell"))
            if facets := self._facets(hand):
                hand.name_facets(name, facets)

        if name:
            self._edit(give, "give a name")
            self._name.show_text("")

    def _write_nodes(self, first: int, rows: list[list[str]]) -> None:
        def write(hand: HandMesh) -> None:
            for node, texts in enumerate(rows, start=first):
                if len(texts) > 3:
                    raise InputError(
                        f"A node has up to three coordinates, not {len(texts)}. Paste those columns alone."
                    )
                hand.place_node(node, [as_number(text or "0") for text in texts])

        self._edit(write, "change the nodes")

    def _write_cells(self, first: int, rows: list[list[str]]) -> None:
        def write(hand: HandMesh) -> None:
            for number, texts in enumerate(rows, start=first):
                words = " ".join(texts).replace(",", " ").split()
                if not all(word.isdecimal() and len(word) < 10 for word in words):
                    raise InputError(f"'{' '.join(texts)}' is not a list of nodes. Type their numbers, as in 0 4 1.")
                hand.place_cell(number, tuple(map(int, words)))

        self._edit(write, "change the cells")
