"""The table of outputs."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QFrame, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from fem_engine.description import as_names
from fem_engine.project.outputs import Output, label_of
from fem_engine.project.project import Project
from fem_engine.project.studies import Eigen, Transient
from fem_gui.document.computed import Computed
from fem_gui.document.result_edits import own_offers
from fem_gui.document.selection import Picked
from fem_gui.panels.entry_page import output_text, output_unit
from fem_gui.widgets.controls import button, label, row
from fem_gui.widgets.typed import as_text

_MOMENTS: dict[type, str] = {Transient: ", at the end", Eigen: ", in mode 1"}


class OutputsTable(QTreeWidget):
    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed, self._document = computed, computed.document
        self.setAccessibleName("Outputs")
        self.setHeaderLabels(["Name", "Value", "Unit", "What it is"])
        self.setRootIsDecorated(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setColumnWidth(0, 130)
        self.setColumnWidth(1, 170)
        self.setColumnWidth(2, 80)

        self.itemClicked.connect(
            lambda item: self._document.select(Picked("output", (self.indexOfTopLevelItem(item),)))
        )
        self._room, self._invitation = QVBoxLayout(self.viewport()), QWidget()
        self._offered: list[str] | None = None
        computed.changed.connect(self._refresh)
        computed.changed.connect(self._invite)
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
                texts = (
                    output.name,
                    value,
                    output_unit(computed, output.name),
                    _in_words(output, self._document.project),
                )
                for column, text in enumerate(texts):
                    item.setText(column, text)
                item.setSelected(self._document.selection == Picked("output", (index,)))

    def _invite(self) -> None:
        """While the table is empty, the physics' own numbers are one click away."""
        offered = own_offers(self._computed)
        if (labels := [offer.label for offer in offered]) != self._offered:
            self._offered, old = labels, self._invitation
            hint = label("Add output offers values at points, fluxes, integrals and more.", faint=True)
            self._invitation = row(None, *(button(*offer, "plus") for offer in offered), hint, None)
            self._room.addWidget(self._invitation)
            old.hide()
            old.deleteLater()
        self._invitation.setVisible(not self.topLevelItemCount())


def _in_words(output: Output, project: Project) -> str:
    keys, moment = dict(output), _MOMENTS.get(type(project.study), "")
    over = ", ".join(as_names(keys.get("boundary") or keys.get("region"))).replace("*", "the whole boundary")
    if "index" in keys:
        return f"{output.label} of mode {keys['index']}"
    if "at" in keys:
        return f"{keys['of']} at ({as_text(keys['at']).strip('[]')}) {project.unit}{moment}"
    if "of" in keys:
        return f"{output.label} of {keys['of']} over {over or 'the domain'}{moment}"
    if over:
        return (
            f"Force along {keys['component']} on {over}" if keys["component"] else f"Flux in through {over}"
        ) + moment
    return label_of(output) + (f" in the {keys['norm']} norm" if "norm" in keys else "") + moment
