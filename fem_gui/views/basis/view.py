"""The Basis view. Its first two pages need no project."""

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QStackedWidget

from fem_gui.document.computed import Computed
from fem_gui.views.basis.choice import BasisChoice
from fem_gui.views.basis.functions import FunctionsPage
from fem_gui.views.basis.mapping import MappingPage
from fem_gui.views.basis.on_mesh import OnMeshPage
from fem_gui.views.view import Changes, View
from fem_gui.widgets.controls import Segments, row, stack
from fem_gui.widgets.settings import setting_of

_PAGES = {
    "Functions": "The basis on the reference cell",
    "Mapping": "From the reference cell to a real one",
    "On the mesh": "The basis of the project's own mesh and element",
}


class BasisView(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self._changes, self._choice = Changes(), BasisChoice(self.refresh)
        self.functions, self.mapping = FunctionsPage(self._choice), MappingPage(self._choice)
        self.on_mesh = OnMeshPage(computed)
        self._page, self._pages = Segments(_PAGES, self.refresh), QStackedWidget()
        for page in (self.functions, self.mapping, self.on_mesh):
            self._pages.addWidget(page)
        self._pickers = row(self._choice.cells, self._choice.elements)
        stack(self, row(self._page, self._pickers, None, margin=4), self._pages, grows=self._pages)
        self.settings = {"page": setting_of(self._page)}
        for part in (self._choice, self.functions, self.mapping, self.on_mesh):
            self.settings |= part.settings

    def refresh(self) -> None:
        picked = self.document.selection
        if self._changes("selection", picked) and picked.kind in ("unknown", "entry"):
            self._page.choose("On the mesh")
        self._pages.setCurrentIndex(list(_PAGES).index(self._page.value))
        self._pickers.setVisible(self._page.value != "On the mesh")
        if self._page.value == "Functions":
            self.functions.refresh()
        elif self._page.value == "Mapping":
            self.mapping.refresh()

    def image(self) -> QImage:
        return self._pages.grab().toImage()
