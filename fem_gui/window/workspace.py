"""The window's contents while a project is open: outline, views, inspector, outputs and messages."""

from collections.abc import Callable

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from fem_engine.errors import roughly
from fem_engine.mesh.coincidence import COINCIDENT
from fem_engine.problem.advice import CONVECTION_DOMINATES
from fem_gui.document.computed import Computed, Notice
from fem_gui.document.edits import is_blank, with_value
from fem_gui.document.selection import Picked
from fem_gui.panels.inspector import Inspector
from fem_gui.panels.lesson_panel import LessonPanel
from fem_gui.panels.lists import MESSAGES, Lists
from fem_gui.panels.outline import Outline
from fem_gui.views.basis.view import BasisView
from fem_gui.views.convergence.view import ConvergenceView
from fem_gui.views.drawing.view import DrawView
from fem_gui.views.matrix.view import MatrixView
from fem_gui.views.model import ModelView
from fem_gui.views.solution.view import SolutionView
from fem_gui.views.view import View
from fem_gui.widgets.banner import Banner
from fem_gui.widgets.controls import stack
from fem_gui.widgets.viewport import Viewport

VIEWS: dict[str, tuple[Callable[[Computed], View], str]] = {
    "Draw": (DrawView, "Draw the shapes, or the mesh itself"),
    "Model": (ModelView, "The mesh, where boundaries and regions are picked"),
    "Solution": (SolutionView, "The computed field"),
    "Basis": (BasisView, "The basis functions, on one cell and on the mesh"),
    "Matrix": (MatrixView, "The sparse matrix, and how the cells add up to it"),
    "Convergence": (ConvergenceView, "How the error falls with the size of the cells and with the degree"),
}
_VIEWS_OF_THE_METHOD = ("Basis", "Matrix", "Convergence")
_TABLE_HEIGHT = 235


class Workspace(QSplitter):
    def __init__(self, computed: Computed, settings: QSettings) -> None:
        super().__init__(childrenCollapsible=False)
        self._computed, self._document, self._settings = computed, computed.document, settings
        self.outline, self.inspector, self.banner = Outline(computed), Inspector(computed), Banner()
        self.views = {name: make(computed) for name, (make, _) in VIEWS.items()}

        self.tabs, self.lists = QTabWidget(documentMode=True), Lists(computed)
        for name, view in self.views.items():
            self.tabs.setTabToolTip(self.tabs.addTab(view, name), VIEWS[name][1])
        self.tabs.tabBar().setAccessibleName("Views")
        above = QWidget()
        stack(above, self.tabs, self.banner, grows=self.tabs)
        self._middle = QSplitter(Qt.Orientation.Vertical)
        for part, stretch in ((above, 1), (self.lists, 0)):
            self._middle.addWidget(part)
            self._middle.setStretchFactor(self._middle.count() - 1, stretch)
        self.lesson, self._left = LessonPanel(), QWidget()
        stack(self._left, self.outline, self.lesson)
        self.lesson.hide()
        for part, stretch in ((self._left, 0), (self._middle, 1), (self.inspector, 0)):
            self.addWidget(part)
            self.setStretchFactor(self.count() - 1, stretch)
        self.setSizes([230, 730, 320])
        self._middle.setSizes([570, 135])
        for name, splitter in self._splitters.items():
            if state := settings.value(name):
                splitter.restoreState(state)

        self._lent = 0
        """The height that a table has taken from the picture."""
        self.lists.table_shown.connect(self._make_room_for_table)
        self._document.opened.connect(self._take_room_back)
        self._document.opened.connect(self._arrange)
        self._document.opened.connect(lambda: self.show_view("Draw" if is_blank(self._document.project) else "Model"))
        self._document.selection_changed.connect(self._follow_selection)
        computed.changed.connect(self._show_first_problem)
        self._document.selection_changed.connect(self._show_first_problem)
        self._shows_panels = self._keeps_inspector = True
        self.tabs.currentChanged.connect(self._arrange)
        self.tabs.currentChanged.connect(lambda: self._document.pointed.emit(""))
        self._document.selection_changed.connect(self._arrange)
        self._arrange()
        computed.cell_wanted.connect(lambda: self.show_view("Model"))
        computed.solved.connect(self._show_solution)
        computed.announced.connect(self._draw_attention)

    @property
    def _splitters(self) -> dict[str, QSplitter]:
        return {"columns": self, "rows": self._middle}

    @property
    def view_name(self) -> str:
        return list(self.views)[self.tabs.currentIndex()]

    @property
    def view(self) -> View:
        return self.views[self.view_name]

    def show_view(self, name: str) -> None:
        self.tabs.setCurrentWidget(self.views[name])

    def show_panels(self, shown: bool) -> None:
        self._shows_panels = shown
        self._arrange()

    def show_lesson(self, shown: bool, with_inspector: bool = True) -> None:
        """In place of the outline."""
        self._keeps_inspector = with_inspector
        self.outline.setVisible(not shown)
        self.lesson.setVisible(shown)
        self._arrange()

    def _arrange(self) -> None:
        """With no project there is only the Basis view. The views of the method need the room of the lists."""
        is_open = self._document.is_open
        shows_panels, is_method = is_open and self._shows_panels, self.view_name in _VIEWS_OF_THE_METHOD
        for index, name in enumerate(self.views):
            self.tabs.setTabEnabled(index, is_open or name == "Basis")
        is_picked = bool(self._document.selection.items)
        self._left.setVisible(shows_panels or not self.lesson.isHidden())
        self.inspector.setVisible(shows_panels and (self._keeps_inspector or (is_picked and not is_method)))
        self.lists.setVisible(shows_panels and not is_method)

    def release(self) -> None:
        self._take_room_back()
        for name, splitter in self._splitters.items() if self._document.is_open else ():
            self._settings.setValue(name, splitter.saveState())
        for viewport in self.findChildren(Viewport):
            viewport.release()

    def _show_solution(self, was_asked: bool) -> None:
        is_building = self.view_name == "Model" or (self.view_name == "Draw" and self._document.project.shape)
        if was_asked and is_building:
            self.show_view("Solution")

    def _make_room_for_table(self) -> None:
        above, below = self._middle.sizes()
        if below < _TABLE_HEIGHT:
            self._lent = _TABLE_HEIGHT - below
            self._middle.setSizes([above + below - _TABLE_HEIGHT, _TABLE_HEIGHT])

    def _take_room_back(self) -> None:
        above, below = self._middle.sizes()
        if self._lent and below in (0, _TABLE_HEIGHT):
            self._middle.setSizes([above + below - _TABLE_HEIGHT + self._lent, _TABLE_HEIGHT - self._lent])
        self._lent = 0

    def _merge(self) -> None:
        self._document.edit(with_value(self._document.project, ("mesh", "merge"), True), "merge coincident nodes")

    def _stabilise(self) -> None:
        self._document.edit(with_value(self._document.project, ("method", "stabilisation"), "supg"), "stabilise")
        self._computed.solve()

    def _follow_selection(self) -> None:
        selection = self._document.selection
        wants_boundaries = selection == Picked.step("Boundaries") and not is_blank(self._document.project)
        if selection.kind in ("shape", "node") and self.view_name == "Model":
            self.show_view("Draw")
        elif self.view_name == "Draw" and (selection.kind in ("boundary", "region") or wants_boundaries):
            self.show_view("Model")

    def _draw_attention(self, notice: Notice) -> None:
        if notice.location:
            self._go_to(notice)
        elif notice.level != "note" and not self.lists.isVisible():
            self.banner.say(notice.level, notice.text)
        elif notice.level != "note":
            self.lists.bring_forward(MESSAGES)

    def _go_to(self, notice: Notice) -> None:
        self._document.select(self._computed.selection_at(notice.location))
        if any(error.points for error in self._computed.errors):
            self.show_view("Draw")
        elif any(error.cells for error in self._computed.errors):
            self.show_view("Model")

    def _show_first_problem(self) -> None:
        """An error is left to the inspector while that is showing it."""
        computed = self._computed
        notice = next((n for n in computed.notices if n.level != "note" and n not in computed.events), None)
        if computed.postponed:
            text = f"The mesh will have about {roughly(computed.postponed.cells)} cells, so it waits to be asked for."
            self.banner.say("note", text, "Mesh", computed.make_mesh)
        elif notice is None or (
            notice.location
            and computed.selection_at(notice.location) == self._document.selection
            and self.inspector.isVisible()
        ):
            self.banner.hide()
        elif notice.text.startswith(COINCIDENT):
            self.banner.say(notice.level, notice.text, "Merge", self._merge)
        elif notice.text.startswith(CONVECTION_DOMINATES):
            self.banner.say(notice.level, notice.text, "Stabilise", self._stabilise)
        else:
            self.banner.say(notice.level, notice.text, "Show" * bool(notice.location), lambda: self._go_to(notice))
