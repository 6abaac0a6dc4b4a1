"""The outline: the steps in order, each with its state and its parts."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from PySide6.QtCore import QItemSelectionModel, QMargins, QRect, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
)

from fem_engine.description import as_names
from fem_engine.physics.library import colour_of
from fem_engine.project.outputs import label_of
from fem_gui.document.computed import Computed, step_of
from fem_gui.document.edits import is_blank
from fem_gui.document.selection import Kind, Picked
from fem_gui.panels.group_pages import rule_text
from fem_gui.panels.step_pages import STEP_PAGES
from fem_gui.widgets.controls import as_tooltip
from fem_gui.widgets.theme import OnThemeChange, colours, icon
from fem_gui.widgets.typed import as_text

DETAIL = Qt.ItemDataRole.AccessibleDescriptionRole

_LONGEST_OPEN = 25
_ROW_MARGINS = QMargins(0, 3, 0, 3)


class Line(NamedTuple):
    picked: Picked
    text: str
    detail: str
    picture: str
    colour: str
    tip: str


class _WithDetail(QStyledItemDelegate):
    """At the right of each row. In a column, the longest detail would cut every name short."""

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        detail, name = index.data(DETAIL) or "", QStyleOptionViewItem(option)
        is_selected, rest = option.state & QStyle.StateFlag.State_Selected, QRect(option.rect)
        rest.setLeft(rest.right() - option.fontMetrics.horizontalAdvance(detail) - 10)
        name.rect = option.rect.adjusted(0, 0, -rest.width(), 0)
        super().paint(painter, name, index)
        if is_selected:
            painter.fillRect(rest, option.palette.highlight())
        painter.setPen(option.palette.highlightedText().color() if is_selected else QColor(colours().faint))
        painter.drawText(rest, Qt.AlignmentFlag.AlignCenter, detail)


class Outline(QTreeWidget):
    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed, self._document = computed, computed.document
        self.items: dict[Picked, QTreeWidgetItem] = {}
        self._lines: list[Line] = []
        self.setAccessibleName("Outline")
        self.setItemDelegate(_WithDetail(self))
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self.setMinimumWidth(225)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.itemSelectionChanged.connect(self._pass_on_selection)
        computed.changed.connect(self._refresh)
        self._document.selection_changed.connect(self._show_selection)
        OnThemeChange(self, self._recolour)

    def _refresh(self) -> None:
        lines = [line for step in STEP_PAGES for line in (self._step(step), *self._parts(step))]
        with QSignalBlocker(self):
            if [line.picked for line in lines] != list(self.items):
                self._rebuild(lines)
            for line in set(lines) - set(self._lines):
                item = self.items[line.picked]
                item.setText(0, line.text)
                item.setData(0, DETAIL, line.detail)
                item.setIcon(0, icon(line.picture, line.colour))
                item.setToolTip(0, as_tooltip(line.tip))
        self._lines = lines
        self._show_selection()

    def _recolour(self) -> None:
        self._lines = []
        self._refresh()

    def _rebuild(self, lines: list[Line]) -> None:
        short = {picked: item for picked, item in self.items.items() if 0 < item.childCount() < _LONGEST_OPEN}
        closed = [picked for picked, item in short.items() if not item.isExpanded()]
        self.clear()
        self.items, self._lines = {}, []
        bold = self.font()
        bold.setBold(True)
        for line in lines:
            if line.picked.kind == "step":
                item = step = QTreeWidgetItem(self)
                item.setFont(0, bold)
                item.setExpanded(line.picked not in closed)
            else:
                item = QTreeWidgetItem(step)
            item.setSizeHint(0, self.fontMetrics().size(0, "X").grownBy(_ROW_MARGINS))
            self.items[line.picked] = item
            # A long list would push the later steps out of sight.
            if step.childCount() == _LONGEST_OPEN and line.picked.kind != "step":
                step.setExpanded(False)

    def _step(self, step: str) -> Line:
        computed, theme = self._computed, colours()
        errors = [error.message for error in computed.errors if step_of(error.location) == step]
        is_done = {
            "Geometry": not is_blank(self._document.project),
            "Mesh": computed.has_current_model,
            "Boundaries": bool(self._document.project.boundary) or computed.has_current_result,
            "Study": computed.has_current_result,
            "Results": computed.has_current_result,
        }.get(step, True)
        if errors:
            state = "alert-circle", theme.error, f"Wrong: {errors[0]}"
        elif is_done:
            state = "check-circle", theme.good, "Done"
        elif computed.result and step != "Boundaries":
            state = "update", theme.warning, "Out of date"
        else:
            state = "circle-outline", theme.faint, "Still to do"
        project = self._document.project
        details = {"Mesh": computed.element, "Physics": project.physics.label.split()[0], "Study": project.study.label}
        return Line(Picked.step(step), step, details.get(step, ""), *state)

    def _parts(self, step: str) -> Iterator[Line]:
        project = self._document.project
        if step == "Geometry":
            shapes = project.shape
            for index, shape in enumerate(shapes if len(shapes) > 1 else ()):
                line = Line(
                    Picked("shape", (shape.name,)),
                    shape.name,
                    shape.label,
                    "shape-outline",
                    colours().faint,
                    shape.label,
                )
                yield self._marked(line, "shape", index)
        elif step == "Physics":
            yield from self._groups("region", "override")
            for index, source in enumerate(project.point_source):
                yield self._entry(
                    "point_source", index, f"At ({as_text(source.at).strip('[]')})", "circle-medium", source.label
                )
        elif step == "Boundaries":
            yield from self._groups("boundary", "condition")
        elif step == "Results":
            for index, output in enumerate(project.output):
                yield self._entry("output", index, output.name, "numeric", label_of(output))
            for index, plot in enumerate(project.line):
                yield self._entry("line", index, plot.name, "chart-line", plot.label)

    def _entry(self, key: Kind, index: int, text: str, picture: str, tip: str) -> Line:
        return self._marked(Line(Picked(key, (index,)), text, "", picture, colours().faint, tip), key, index)

    def _groups(self, key: Kind, rule_kind: Kind) -> Iterator[Line]:
        named, entries = self._computed.named(key), getattr(self._document.project, key)
        parts = [(Picked(key, (name,)), name, named.index_of(name)) for name in named.groups] if named else []
        parts += [(Picked(rule_kind, (i,)), rule_text(entries[i]), i) for i in (named.rules if named else [])]
        for picked, text, index in parts:
            partner = (own for own in entries if picked.kind == key and text in as_names(getattr(own, "to", None)))
            entry, colour = next(partner, None) if index is None else entries[index], colours().lines
            if key == "boundary" and entry:
                detail, colour = entry.label, colour_of(type(entry))
            else:
                detail = str(entry.overrides.get("material", "own values")) if entry else ""
            picture = "filter" if picked.kind == rule_kind else "minus-thick" if key == "boundary" else "square"
            yield self._marked(Line(picked, text, detail, picture, colour, text), key, index)

    def _marked(self, line: Line, key: str, index: int | None) -> Line:
        for error in self._computed.errors:
            if error.location[:2] == (key, index):
                return line._replace(picture="alert-circle", colour=colours().error, tip=error.message)
        return line

    def _pass_on_selection(self) -> None:
        chosen = [picked for picked, item in self.items.items() if item.isSelected()]
        last = next((picked for picked in chosen if self.items[picked] is self.currentItem()), chosen and chosen[-1])
        if last and last.kind in ("shape", "boundary", "region"):
            last = Picked(last.kind, tuple(picked.items[0] for picked in chosen if picked.kind == last.kind))
        self._document.select(last or Picked())
        self._show_selection()

    def _show_selection(self) -> None:
        selection = self._document.selection
        with QSignalBlocker(self):
            for picked, item in self.items.items():
                is_wanted = picked.kind == selection.kind and picked.items[0] in selection.items
                if is_wanted and not item.isSelected():
                    self.setCurrentItem(item, 0, QItemSelectionModel.SelectionFlag.NoUpdate)
                    self.scrollToItem(item)
                item.setSelected(is_wanted)
