"""The paper that shapes are drawn on, in 1D and 2D."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QMenu

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.geometry import formula
from fem_engine.geometry.curves import Loop, ring
from fem_engine.palette import SERIES
from fem_engine.project.project import Project
from fem_engine.project.shapes import CadFile, Interval, Polygon, Shape
from fem_gui.document import shape_edits
from fem_gui.document.computed import Computed
from fem_gui.document.edits import plain, with_value
from fem_gui.document.selection import Picked
from fem_gui.views.drawing.handles import Handle, Sketched, dragged_out, sketched, split_bulges
from fem_gui.widgets.annotations import Label
from fem_gui.widgets.paper import Paper, nearest_on
from fem_gui.widgets.texts import number_text
from fem_gui.widgets.theme import SELECTED, colours

_AREAS: dict[str, Any] = {"+": QPainterPath.united, "-": QPainterPath.subtracted, "*": QPainterPath.intersected}
_NOTHING = Picked.step("Geometry")


class Sketch(Paper):
    tool_finished = Signal()
    delete_wanted = Signal()

    def __init__(self, computed: Computed) -> None:
        super().__init__("Sketch")
        self._computed, self._document = computed, computed.document
        self.tool = "Select"
        self.files: dict[str, list[Loop]] = {}
        """The outlines in each CAD file, by its path."""
        self._drawn: list[Sketched] = []
        self._shown = self._document.project
        """The project as it would be if the drag ended now."""
        self._drag: Callable[[Array], Project] | None = None
        self._corners: list[Array] = []
        self._box: list[Array] = []
        self._pointer: Array = np.zeros(2)

    @property
    def selected(self) -> tuple[str, ...]:
        return self._document.selection.items if self._document.selection.kind == "shape" else ()

    def show_project(self, project: Project) -> None:
        self._shown = project
        self._drawn = [
            Sketched(shape, self.files.get(shape.path, [])) if isinstance(shape, CadFile) else sketched(project, shape)
            for shape in project.shape
        ]
        self.annotations.unit = project.unit
        self.update()

    def refresh(self, refit: bool) -> None:
        if self._drag is None:
            self.show_project(self._document.project)
        boxes = [drawn.bounds for drawn in self._drawn if drawn.loops]
        if boxes or refit:
            points = np.vstack(boxes) if boxes else np.array([[0, 0], [10, 7 * (self.annotations.rulers > 1)]])
            self.keep_in_view(np.array([points.min(axis=0), points.max(axis=0)]), refit)

    def cancel(self) -> None:
        self._drag, self._corners, self._box = None, [], []
        self.show_project(self._document.project)

    def _snap(self, point: Array, without: tuple[str, ...] = ()) -> Array:
        others = [drawn for drawn in self._drawn if drawn.shape.name not in without]
        vertices = np.vstack([np.reshape(self._corners, (-1, 2)), *(drawn.vertices for drawn in others)])
        return self.snapped(point, vertices, [side for drawn in others for side in drawn.sides])

    def _handle_at(self, point: Array) -> tuple[int, Handle] | None:
        near = [
            (distance + self.reach * handle.bends, index, handle)
            for index, drawn in enumerate(self._drawn)
            for handle in (drawn.handles if self.selected == (drawn.shape.name,) else [])
            if (distance := float(np.linalg.norm(handle.point - point))) <= self.reach
        ]
        return min(near, key=lambda found: found[0])[1:] if near else None

    def _shape_at(self, point: Array) -> Sketched | None:
        """An outline wins over an inside, and a small shape over a large one."""
        by_size = sorted((d for d in self._drawn if d.loops), key=lambda drawn: np.ptp(drawn.bounds, axis=0).sum())
        touched = [drawn for drawn in by_size if any(nearest_on(side, point)[0] <= self.reach for side in drawn.sides)]
        return next(iter(touched or [d for d in by_size if self._path(d).contains(QPointF(*self.pixels(point)))]), None)

    def press(self, point: Array, adds: bool) -> None:
        self._document.about_to_select.emit()
        project, start = self._document.project, self._snap(point)
        if self.tool == "Select":
            self._take_hold(point, adds)
        elif self.tool == "Polygon":
            is_closing = any((start == corner).all() for corner in self._corners)
            self._finish_polygon() if is_closing else self._corners.append(start)
        elif self.tool == "Breakpoint":
            if (drawn := self._shape_at(point)) and isinstance(drawn.shape, Interval):
                self._change(
                    drawn,
                    shape_edits.with_break(project, drawn.shape, self._snap(point, (drawn.shape.name,))[0]),
                    "add a breakpoint",
                )
        else:
            name = shape_edits.fresh_name(project, self.tool.lower())
            self._drag = lambda to: shape_edits.with_shape(
                project, dragged_out(self.tool, name, start, self._snap(to, (name,)))
            )

    def _take_hold(self, point: Array, adds: bool) -> None:
        document, project, drawn = self._document, self._document.project, self._shape_at(point)
        if found := self._handle_at(point):
            index, handle = found
            self._drag = lambda to: with_value(project, ("shape", index), handle.reshape(self._snap(to, self.selected)))
        elif drawn is None:
            self._box = [point, point]
        elif adds:
            document.select(document.selection.toggled(Picked("shape", (drawn.shape.name,))))
        else:
            if drawn.shape.name not in self.selected:
                document.select(Picked("shape", (drawn.shape.name,)))
            # The corner or centre nearest the hand is what snaps.
            corners = np.array([curve.points[0] for loop in drawn.loops for curve in loop])
            anchor = corners[np.linalg.norm(corners - point, axis=1).argmin()]

            def moved(to: Array) -> Project:
                offset = self._snap(anchor + to - point, self.selected) - anchor
                return shape_edits.with_moved(project, self.selected, offset)

            self._drag = moved

    def move_to(self, point: Array) -> None:
        self._pointer = self._snap(point) if self.tool != "Select" else point
        self._document.pointed.emit(
            "   ".join(
                f"{axis} {number_text(v, self.square)}"
                for axis, v in zip("xy"[: self.annotations.rulers], self._pointer, strict=False)
            )
        )
        if self._box:
            self._box[1] = point
        elif self._drag and self.is_dragging:
            self.show_project(self._drag(point))
            changed = [
                drawn for drawn in self._drawn if drawn.loops and drawn.shape not in self._document.project.shape
            ]
            self.tip = changed[0].dimensions(self._shown.unit) if changed else ""
        elif self._corners:
            self.tip = f"{number_text(float(np.linalg.norm(self._pointer - self._corners[-1])))} {self._shown.unit}"

    def release(self, point: Array) -> None:
        drag, box, self._drag, self._box = self._drag, self._box, None, []
        if box:
            low, high = np.minimum(*box) - self.reach * np.array([0, self.annotations.rulers < 2]), np.maximum(*box)
            names = tuple(
                d.shape.name
                for d in self._drawn
                if d.loops and (d.bounds[0] >= low).all() and (d.bounds[1] <= high).all()
            )
            self._document.select(Picked("shape", names) if names else _NOTHING)
        elif drag and self.is_dragging and self.tool == "Select":
            self._document.edit(drag(point), "move or resize a shape")
        elif drag and self.is_dragging and sketched(edited := drag(point), edited.shape[-1]).loops:
            self._added(edited)
        self.show_project(self._document.project)

    def _added(self, edited: Project) -> None:
        self._document.edit(edited, f"draw a {edited.shape[-1].kind}", Picked("shape", (edited.shape[-1].name,)))
        self.tool_finished.emit()

    def _finish_polygon(self) -> None:
        if len(self._corners) >= 3:
            project, corners, self._corners = self._document.project, self._corners, []
            points = tuple(tuple(map(plain, corner)) for corner in corners)
            self._added(
                shape_edits.with_shape(project, Polygon(name=shape_edits.fresh_name(project, "polygon"), points=points))
            )

    def _change(self, drawn: Sketched, shape: Shape, description: str) -> None:
        edited = with_value(self._document.project, ("shape", self._drawn.index(drawn)), shape)
        self._document.edit(edited, description, Picked("shape", (shape.name,)))

    def _vertex_edit(self, point: Array) -> tuple[str, Callable[[], None]] | None:
        """What a double click would do there."""
        found = self._handle_at(point)
        drawn, project = self._drawn[found[0]] if found else self._shape_at(point), self._document.project
        if drawn is None:
            return None
        shape, vertex = drawn.shape, found[1].vertex if found else None
        if isinstance(shape, Interval) and vertex is not None:
            fewer = with_value(shape, ("breaks", list(shape.breaks)[vertex]), None)
            return "Remove breakpoint", lambda: self._change(drawn, fewer, "remove a breakpoint")
        if not isinstance(shape, Polygon):
            return None
        if vertex is not None:
            return "Remove vertex", lambda: self._change(
                drawn, shape_edits.without_vertex(project, shape, vertex), "remove a vertex"
            )
        for side, curve in enumerate(drawn.loops[0]):
            if nearest_on(curve.polyline(), point)[0] <= self.reach * 0.7:
                place = self.snapped(point, np.empty((0, 2)), [curve.polyline()])
                more = shape_edits.with_vertex(shape, side, place, split_bulges(curve, place))
                return "Insert vertex", partial(self._change, drawn, more, "insert a vertex")
        return None

    def double_click(self, point: Array) -> None:
        if self.tool == "Polygon":
            self._finish_polygon()
        elif self.tool == "Select" and (edit := self._vertex_edit(point)):
            edit[1]()

    def offer_menu(self, point: Array, place: Any) -> None:
        if drawn := self._shape_at(point):
            self._document.select(Picked("shape", (drawn.shape.name,)))
            menu = QMenu(self)
            if edit := self._vertex_edit(point):
                menu.addAction(*edit)
            menu.addAction("Delete shape", self.delete_wanted.emit)
            menu.popup(place)

    def key(self, key: int) -> None:
        if key == Qt.Key.Key_Escape:
            if not (self._drag or self._corners):
                self.tool_finished.emit()
            self.cancel()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish_polygon()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._corners.pop() if self._corners else self.delete_wanted.emit()

    def _path(self, drawn: Sketched) -> QPainterPath:
        path = QPainterPath()
        if isinstance(drawn.shape, Interval) and drawn.loops:
            (left, y), (right, _) = self.pixels(drawn.bounds).clip(-1e6, 1e6)
            path.addRect(QRectF(left, y - 9, right - left, 18))
            return path
        for loop in drawn.loops:
            own = QPainterPath()
            own.addPolygon(self.polygon(ring(loop)))
            own.closeSubpath()
            # Turned all one way, loops that lie inside each other add up to no hole.
            x, y = ring(loop).T
            path.addPath(own.toReversed() if x @ np.roll(y, 1) > y @ np.roll(x, 1) else own)
        if getattr(drawn.shape, "fill_holes", False):
            path.setFillRule(Qt.FillRule.WindingFill)
        return path

    def paint(self, painter: QPainter) -> None:
        paths, theme, fill = (
            {drawn.shape.name: self._path(drawn) for drawn in self._drawn},
            colours(),
            QColor(SERIES[4]),
        )
        fill.setAlpha(95)
        with suppress(InputError):
            if paths:
                painter.fillPath(
                    formula.evaluate(formula.parse(self._shown.geometry.formula, list(paths)), paths, _AREAS), fill
                )
        errors = [] if self._drag else self._computed.errors
        labels = []
        for index, drawn in enumerate(self._drawn):
            name, is_wrong = drawn.shape.name, any(error.location[:2] == ("shape", index) for error in errors)
            colour = theme.error if is_wrong else SELECTED if name in self.selected else theme.ink
            painter.strokePath(paths[name], QPen(QColor(colour), 2.2 if name in self.selected else 1.4))
            if drawn.loops:
                box = drawn.bounds
                labels.append(Label(np.array([box[:, 0].mean(), box[1, 1], 0]), name, colour, (0, -1)))
            for handle in drawn.handles:
                self._paint_handle(
                    painter, handle, is_live=self.selected == (name,), is_break=isinstance(drawn.shape, Interval)
                )
        self.annotations.labels = labels
        self.mark_faults(painter, [point[:2] for error in errors for point in error.points])
        painter.setPen(QPen(QColor(SELECTED), 1.5, Qt.PenStyle.DashLine))
        if self._corners:
            painter.drawPolyline(self.polygon(np.array([*self._corners, self._pointer])))
        if self._box:
            painter.drawRect(self.polygon(np.array(self._box)).boundingRect().adjusted(0, -1, 0, 1))
        if self.tool != "Select" and self.underMouse():
            painter.setPen(QPen(QColor(SELECTED), 1.5))
            painter.drawEllipse(QPointF(*self.pixels(self._pointer)), 4, 4)

    def _paint_handle(self, painter: QPainter, handle: Handle, is_live: bool, is_break: bool) -> None:
        x, y = self.pixels(handle.point)
        painter.setPen(QPen(QColor(SELECTED if is_live else colours().ink), 1.5))
        painter.setBrush(QColor(colours().paper))
        if is_break:
            painter.drawLine(QPointF(x, y - 14), QPointF(x, y + 14))
        if is_live:
            (painter.drawEllipse if handle.bends else painter.drawRect)(QRectF(x - 4, y - 4, 8, 8))
