"""The results that an opened VTU file holds, such as those of a run on a cluster."""

from PySide6.QtWidgets import QWidget

from fem_gui.document.computed import Computed
from fem_gui.document.request import Request
from fem_gui.jobs import tasks
from fem_gui.views.field_pane import FieldPane
from fem_gui.views.view import Changes
from fem_gui.widgets.controls import Choice, label, row, stack
from fem_gui.widgets.theme import colours


class StoredFields(QWidget):
    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed, self._changes = computed, Changes()
        self._request = Request(computed, tasks.stored_field, self.refresh)
        self._name: Choice = Choice("Stored array", "The array of the file to show", self.refresh)
        self.pane = FieldPane("Stored", is_raised=False)
        hint = label("As the mesh file holds it. Solve puts this project's own solution here.", faint=True)
        stack(self, row(self._name, hint, None, margin=4), self.pane, grows=self.pane)

    @property
    def exist(self) -> bool:
        model = self._computed.model
        return bool(model and self._computed.has_current_model and model.mesh.fields)

    def refresh(self) -> None:
        model, request = self._computed.model, self._request
        if not (model and self.exist):
            return
        name = self._name.value if self._name.value in model.mesh.fields else next(iter(model.mesh.fields))
        self._name.offer({own: own for own in model.mesh.fields})
        self._name.choose(name)
        request.ask(self._computed.document.project, name)
        if request.answer and not request.is_pending and self._changes("picture", id(request.answer), colours()):
            self.pane.show_field(model.mesh, request.answer, name, is_signed=False)
