"""The table of outputs."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QFrame, QMenu, QToolButton, QTreeWidget, QTreeWidgetItem

from fem_engine.description import as_names
from fem_engine.project.outputs import OUTPUTS, Output
from fem_gui.document.computed import Computed
from fem_gui.document.selection import Picked
from fem_gui.panels.output_page import add_output, output_text
from fem_gui.widgets.controls import described, row, tool
from fem_gui.widgets.fields import as_text
from fem_gui.widgets.theme import colours, icon


class OutputsTable(QTreeWidget):
    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed, self._document = computed, computed.document
        self.setAccessibleName("Outputs")
        self.setHeaderLabels(["Name", "Value", "What it is"])
        self.setRootIsDecorated(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setColumnWidth(0, 130)
        self.setColumnWidth(1, 190)

        add = described(QToolButton(autoRaise=True), "Add output", "Add a number to compute")
        add.setText("Add output")
        add.setIcon(icon("plus"))
        add.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        menu = QMenu(add)
        for kind in OUTPUTS:
            menu.addAction(kind.label, partial(add_output, computed, kind))
        add.clicked.connect(lambda: menu.popup(add.mapToGlobal(add.rect().bottomLeft())))
        self.tools = row(add, tool("Copy outputs", "Copy the names and values", "content-copy", self._copy))

        self.itemClicked.connect(
            lambda item: self._document.select(Picked("output", (self.indexOfTopLevelItem(item),)))
        )
        computed.changed.connect(self._refresh)
        self._document.selection_changed.connect(self._refresh)

    def _refresh(self) -> None:
        outputs, computed = self._document.project.output, self._computed
        with QSignalBlocker(self):
            while self.topLevelItemCount() > len(outputs):
                self.takeTopLevelItem(0)
            for index, output in enumerate(outputs):
                item = self.topLevelItem(index) or QTreeWidgetItem(self)
                value = output_text(computed, output.name)
                if any(error.location[:2] == ("output", index) for error in computed.errors):
                    value = "wrong: see Messages"
                elif not value:
                    value = "not solved yet"
                elif not computed.has_current_result:
                    value += "  (out of date)"
                for column, text in enumerate([output.name, value, _in_words(output, self._document.project.unit)]):
                    item.setText(column, text)
                item.setSelected(self._document.selection == Picked("output", (index,)))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.topLevelItemCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(colours().faint)
                hint = "Add an output to get a value at a point, a flux, an integral or an error."
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, hint)

    def _copy(self) -> None:
        result = self._computed.result if self._computed.has_current_result else None
        lines = [f"{name}\t{value!r}" for name, value in (result.outputs.items() if result else ())]
        QApplication.clipboard().setText("\n".join(lines))


def _in_words(output: Output, unit: str) -> str:
    keys = dict(output)
    over = ", ".join(as_names(keys.get("boundary") or keys.get("region"))).replace("*", "the whole boundary")
    if "at" in keys:
        return f"{keys['of']} at ({as_text(keys['at']).strip('[]')}) {unit}"
    if "of" in keys:
        return f"{output.label} of {keys['of']} over {over or 'the domain'}"
    return f"Flux in through {over}" if over else f"{output.label} in the {keys['norm']} norm"
