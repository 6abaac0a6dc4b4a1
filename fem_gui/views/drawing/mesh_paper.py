"""The paper that a mesh is drawn on by hand."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPen

from fem_engine.arrays import Array
from fem_engine.palette import SERIES
from fem_gui.document.computed import Computed
from fem_gui.document.hand_mesh import Corners, HandMesh
from fem_gui.document.selection import Picked
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.paper import Paper, nearest_on
from fem_gui.widgets.scales import ColourScale
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import SELECTED, colours

_CORNERS_OF = {"Line": 2, "Triangle": 3, "Quadrilateral": 4}
_MOST_LABELS = 150


class MeshPaper(Paper):
    delete_wanted = Signal()

    def __init__(self, computed: Computed, edit: Callable[..., None]) -> None:
        """`edit` takes a change to a HandMesh, its description, and the gesture that it is part of."""
        super().__init__("Mesh paper")
        self._computed, self._document, self._edit = computed, computed.document, edit
        self.tool = "Select"
        self._places: Array = np.empty((0, 2))
        self._cells: dict[int, Corners] = {}
        self._named: dict[str, list[Corners]] = {}
        self._chain: list[Array] = []
        """The corners of the cell that is being drawn."""
        self._held: tuple[int, object] | None = None
        self._pointer: Array = np.zeros(2)

    def show_mesh(self, hand: HandMesh, refit: bool) -> None:
        self._places, self.annotations.unit = hand.places(), hand.source.unit

        def exists(corners: Corners) -> bool:
            return bool(corners) and 0 <= min(corners) <= max(corners) < len(self._places)

        self._cells = {number: cell.corners for number, cell in enumerate(hand.cells) if exists(cell.corners)}
        self._named = {name: list(filter(exists, rows)) for name, rows in hand.boundaries.items()}
        has_extent = len(self._places) > 1 and np.ptp(self._places, axis=0).any()
        if has_extent or refit:
            points = self._places if has_extent else np.array([[0.0, 0], [1, 1]])
            self.keep_in_view(np.array([points.min(axis=0), points.max(axis=0)]), refit)
        self.update()

    def cancel(self) -> None:
        if self._held:
            self._document.abandon(self._held[1])
        self._chain, self._held = [], None

    def _node_at(self, point: Array) -> int | None:
        distances = np.linalg.norm(self._places - point, axis=1)
        return int(distances.argmin()) if len(distances) and distances.min() <= self.reach else None

    def _at(self, point: Array) -> Picked:
        if (node := self._node_at(point)) is not None:
            return Picked("node", (node,))
        pixel, inside = QPointF(*self.pixels(point)), Picked.step("Mesh")
        for number, corners in self._cells.items():
            for ends in zip(corners, corners[1:] + corners[:1], strict=True):
                if nearest_on(self._places[list(ends)], point)[0] <= self.reach * 0.7:
                    return Picked("cell", (number,)) if len(corners) == 2 else Picked("edge", (tuple(sorted(ends)),))
            if self.polygon(self._places[list(corners)]).containsPoint(pixel, Qt.FillRule.OddEvenFill):
                inside = Picked("cell", (number,))
        return inside

    def press(self, point: Array, adds: bool) -> None:
        if self.tool == "Select":
            picked = self._at(point)
            self._document.select(self._document.selection.toggled(picked) if adds else picked)
            self._held = (picked.items[0], object()) if picked.kind == "node" and not adds else None
            return
        place = self.snapped(point, self._places)
        if self.tool == "Node" and self._node_at(place) is None:
            self._edit(lambda hand: hand.place_node(len(hand.typed), place.tolist()), "place a node")
        elif self.tool != "Node" and not any((place == corner).all() for corner in self._chain):
            self._chain.append(place)
            if len(self._chain) == _CORNERS_OF[self.tool]:
                chain, self._chain = self._chain, []
                self._edit(lambda hand: self._join(hand, chain), f"draw a {self.tool.lower()}")

    def double_click(self, point: Array) -> None:
        # The last corner of one cell is often the first of the next.
        if self.tool != "Select":
            self.press(point, adds=False)

    def _join(self, hand: HandMesh, chain: list[Array]) -> None:
        corners = []
        for place in chain:
            same = np.flatnonzero((self._places == place).all(axis=1))
            corners.append(int(same[0]) if len(same) else len(hand.typed))
            if not len(same):
                hand.place_node(corners[-1], place.tolist())
        hand.place_cell(len(hand.cells), tuple(corners))

    def move_to(self, point: Array) -> None:
        self._pointer = self.snapped(point, self._places[:0] if self._held else self._places)
        text = "   ".join(
            f"{axis} {number_text(value, self.square)}" for axis, value in zip("xy", self._pointer, strict=True)
        )
        self._document.pointed.emit(text)
        if self._held and self.is_dragging:
            (node, gesture), self.tip = self._held, text
            self._edit(lambda hand: hand.place_node(node, self._pointer.tolist()), "move a node", gesture)

    def release(self, point: Array) -> None:
        self._held = None

    def key(self, key: int) -> None:
        if key == Qt.Key.Key_Escape:
            self.cancel()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.delete_wanted.emit()

    def _solution(self) -> Array | None:
        """[node], or NaN at one that no cell uses. It may lag a drag by a moment."""
        result, used = self._computed.result, np.unique([node for corners in self._cells.values() for node in corners])
        is_following = self._computed.has_current_result or (
            self._computed.solves_as_edited and not self._computed.errors
        )
        if not (result and is_following and result.field.space.is_conforming and len(used) <= result.field.space.size):
            return None
        if result.problem.project.mesh.cells != self._document.project.mesh.cells or not len(used):
            return None
        values = np.full(len(self._places), np.nan)
        values[used] = result.field.space.as_shown(result.field.values)[: len(used)]
        return values

    def paint(self, painter: QPainter) -> None:
        picked, theme, values = self._document.selection, colours(), self._solution()
        errors = self._computed.errors
        faulty = {cell for error in errors for cell in error.cells if self._document.project.mesh.refine == 0}
        scale = ColourScale.over("u", values[np.isfinite(values)]) if values is not None else None
        labels = []
        for number, corners in self._cells.items():
            fill = QColor(theme.fills[0])
            if scale and values is not None:
                fill = QColor(
                    *scale.table[
                        int(np.clip((values[list(corners)].mean() - scale.low) / (scale.high - scale.low), 0, 1) * 255)
                    ]
                )
            is_picked = picked.kind == "cell" and number in picked.items
            fill = QColor(theme.error) if number in faulty else QColor(SELECTED) if is_picked else fill
            fill.setAlpha(110 if scale or is_picked or number in faulty else 200)
            painter.setPen(QPen(fill.darker(), 5) if len(corners) == 2 else QPen(QColor(theme.faint), 1.2))
            painter.setBrush(fill)
            painter.drawPolygon(self.polygon(self._places[list(corners)]))
            labels.append(
                Label(
                    np.append(self._places[list(corners)].mean(axis=0), 0),
                    f"({number})",
                    theme.faint,
                    (0, int(len(corners) == 2)),
                )
            )
        edges: list[tuple[Any, str]] = [(rows, SERIES[n % len(SERIES)]) for n, rows in enumerate(self._named.values())]
        for rows, colour in [*edges, (picked.items if picked.kind == "edge" else (), SELECTED)]:
            painter.setPen(QPen(QColor(colour), 4))
            for ends in (ends for ends in rows if max(ends) < len(self._places)):
                painter.drawPolyline(self.polygon(self._places[list(ends)]))
        self.annotations.legend = [(name, colour) for name, (_, colour) in zip(self._named, edges, strict=True)]
        painter.setPen(QColor(theme.paper))
        for node, pixel in enumerate(self.pixels(self._places)):
            is_picked = picked.kind == "node" and node in picked.items
            painter.setBrush(QColor(SELECTED if is_picked else theme.ink))
            radius = 6.5 if is_picked else 4.5 if len(self._places) <= _MOST_LABELS else 2.5
            painter.drawEllipse(QPointF(*pixel), radius, radius)
        texts = [
            str(n)
            if values is None or np.isnan(values[n])
            else f"{n}: u = {number_text(values[n], 1e-3 * np.nanmax(np.abs(values)), 1)}"
            for n in range(len(self._places))
        ]
        nodes = [
            Label(np.append(place, 0), text, towards=(1, -1)) for place, text in zip(self._places, texts, strict=True)
        ]
        self.annotations.labels = nodes + labels if len(nodes) <= _MOST_LABELS else []
        self.mark_faults(painter, [point[:2] for error in errors for point in error.points])
        painter.setPen(QPen(QColor(SELECTED), 1.5, Qt.PenStyle.DashLine))
        if self.tool != "Select" and self.underMouse():
            painter.drawPolyline(self.polygon(np.array([*self._chain, self._pointer])))
            painter.drawEllipse(QPointF(*self.pixels(self._pointer)), 4, 4)
