"""The Draw view shows the page that suits where the mesh comes from."""

from PySide6.QtWidgets import QStackedWidget

from fem_gui.document.computed import Computed
from fem_gui.views.drawing.mesh_page import HandMeshPage
from fem_gui.views.drawing.shapes_page import ShapesPage
from fem_gui.views.view import View
from fem_gui.widgets.controls import placeholder, stack


class DrawView(View):
    def __init__(self, computed: Computed) -> None:
        super().__init__(computed)
        self.shapes, self.by_hand, self._pages = ShapesPage(computed), HandMeshPage(computed), QStackedWidget()
        self._from_file = placeholder(
            "This mesh comes from a file. To change a small one, press Edit by hand on the Mesh page."
        )
        for page in (self.shapes, self.by_hand, self._from_file):
            self._pages.addWidget(page)
        stack(self, self._pages)

    def refresh(self) -> None:
        settings = self.document.project.mesh
        self._pages.setCurrentWidget(
            self._from_file if settings.file else self.shapes if settings.points is None else self.by_hand
        )
