"""The main window."""

from functools import cached_property, partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QPaintEvent, QUndoStack
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox, QStackedWidget

from fem_gui.document.selection import NOTHING
from fem_gui.jobs.runner import Runner
from fem_gui.panels.gallery import Gallery
from fem_gui.shipped import NEW_PROJECTS, lessons
from fem_gui.widgets.theme import THEMES, apply_theme
from fem_gui.window.fault_report import FaultReport
from fem_gui.window.manual import Manual
from fem_gui.window.menus import add_action, add_choices, add_tool_bar, dressed, fill_recent
from fem_gui.window.recent import Recent

if TYPE_CHECKING:
    from fem_gui.document.computed import Computed
    from fem_gui.document.document import Document
    from fem_gui.window.files import Files
    from fem_gui.window.session import Session
    from fem_gui.window.tutor import Tutor
    from fem_gui.window.workspace import Workspace

_ENGINE = ("fem_engine.project.storage", "fem_engine.studies.solving", "scipy.spatial")
_GRAPHICS = ("pyvista.plotting", "matplotlib.mathtext")
_PAGE_FOR_VIEW = {
    "Draw": "drawing.md",
    "Model": "window.md",
    "Solution": "window.md#the-solution",
    **{name: f"window.md#{name.lower()}" for name in ("Basis", "Matrix", "Convergence")},
}
_Keys = QKeySequence.StandardKey


class MainWindow(QMainWindow):
    """It shows the gallery at once. The engine and then VTK take seconds to load, and do that behind it."""

    shown = Signal()
    loaded = Signal()
    """Projects can now be opened with no wait for the engine."""
    closed = Signal()
    _engine_loaded = Signal()

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        apply_theme(str(settings.value("theme", THEMES[0])))
        self.gallery, self._history, self._recent = Gallery(), QUndoStack(self), Recent(self, settings)
        self._session: Session | None = None
        self._workspace: Workspace | None = None
        self._fault_report: FaultReport | None = None
        self._loader, self._has_engine, self._is_closed = Thread(target=self._load, daemon=True), Event(), False

        self._pages = QStackedWidget()
        self._pages.addWidget(self.gallery)
        # Without one from the start, Qt would close and reopen the window when the first viewport is added.
        self._pages.addWidget(QOpenGLWidget())
        self.setCentralWidget(self._pages)
        self.setAcceptDrops(True)
        self._build_menus()
        self.resize(1280, 800)
        if geometry := settings.value("geometry"):
            self.restoreGeometry(geometry)
        elif (room := QApplication.primaryScreen().availableSize()).width() < 1300 or room.height() < 850:
            # With its frame it would reach past a small screen.
            self.setWindowState(Qt.WindowState.WindowMaximized)

        self.gallery.new_wanted.connect(self._new)
        self.gallery.browse_wanted.connect(lambda: self.files.browse())
        self.gallery.basis_wanted.connect(self._explore_basis)
        self.gallery.back_wanted.connect(self._show_workspace)
        self.gallery.file_wanted.connect(self._open)
        self.shown.connect(self._start_loading, Qt.ConnectionType.QueuedConnection)
        self._engine_loaded.connect(self._take_engine)
        for signal in (self._history.cleanChanged, self._recent.changed):
            signal.connect(self._refresh)
        self._refresh()

    @cached_property
    def runner(self) -> Runner:
        return Runner(self)

    @property
    def session(self) -> "Session":
        if self._session is None:
            self._start_loading()
            self._has_engine.wait()
            from fem_gui.window.session import Session

            self._session = Session(self, self._history, self.runner, self._recent, lambda path: self.tutor.start(path))
            self.document.about_to_open.connect(lambda: self.workspace)
            self.document.changed.connect(self._refresh)
        return self._session

    @property
    def document(self) -> "Document":
        return self.session.document

    @property
    def computed(self) -> "Computed":
        return self.session.computed

    @property
    def files(self) -> "Files":
        return self.session.files

    @property
    def workspace(self) -> "Workspace":
        if self._workspace is None:
            computed = self.computed
            self._loader.join()
            from fem_gui.window.stage import Stage
            from fem_gui.window.tutor import Tutor
            from fem_gui.window.workspace import Workspace

            self._workspace = Workspace(computed, self._settings)
            stage = Stage(self._workspace, computed)
            self._tutor = Tutor(self._workspace, stage, self.document, lambda: self.files.may_discard())
            self._workspace.lesson.lesson_wanted.connect(self._open)
            self.files.example_opened.connect(stage.present_example)
            self._pages.addWidget(self._workspace)
            self.files.about_to_read_project.connect(self._workspace.inspector.commit)
            # After the workspace has chosen its view, or the Basis view would be drawn first.
            self.document.opened.connect(self._show_workspace)
        return self._workspace

    @property
    def tutor(self) -> "Tutor":
        _ = self.workspace
        return self._tutor

    @cached_property
    def manual(self) -> Manual:
        made = Manual()
        for action in (self.raise_, self.activateWindow, self._open):
            made.file_wanted.connect(action)
        self.closed.connect(made.close)
        return made

    def report_exception(self, *details: Any) -> None:
        self._fault_report = self._fault_report or FaultReport(self)
        self._fault_report.add(*details)

    def _start_loading(self) -> None:
        if self._loader.ident is None and not self._is_closed:
            _ = self.runner
            self._loader.start()

    def _load(self) -> None:
        try:
            for name in _ENGINE:
                import_module(name)
        finally:
            self._has_engine.set()
        self._engine_loaded.emit()
        for name in _GRAPHICS:
            import_module(name)

    def _take_engine(self) -> None:
        if not self._is_closed:
            _ = self.session
            self.loaded.emit()

    def _new(self, kind: str) -> None:
        self.files.new(kind)

    def _open(self, path: Path) -> None:
        self.files.open(path)

    def _export(self, what: str, *suffixes: str) -> None:
        self.files.export_result(what, *suffixes)

    def _build_menus(self) -> None:
        history = self._history
        file, edit, view, study, help = map(self.menuBar().addMenu, ["&File", "&Edit", "&View", "&Study", "&Help"])
        for kind, (picture, _) in NEW_PROJECTS.items():
            add_action(file, f"New {kind}", partial(self._new, kind), _Keys.New if kind == "drawing" else None, picture)
        opening = add_action(
            file,
            "&Open…",
            lambda: self.files.browse(),
            _Keys.Open,
            "folder-open-outline",
            "Open a project, a mesh or a CAD file",
        )
        self._recent_menu = file.addMenu("Open &recent")
        file.addSeparator()
        saving = add_action(
            file, "&Save", lambda: self.files.save(), _Keys.Save, "content-save-outline", "Save the project"
        )
        self._needing_project = [
            saving,
            add_action(file, "Save &as…", lambda: self.files.save_as(), _Keys.SaveAs),
            add_action(file, "Export &mesh…", lambda: self.files.export_mesh()),
            add_action(file, "Export so&lution…", partial(self._export, "solution", ".vtu", ".pvd", ".csv")),
            add_action(file, "Export &picture…", lambda: self.files.export_picture(self.workspace.view.image())),
            add_action(file, "Export a&nimation…", partial(self._export, "animation", ".gif")),
            add_action(file, "Export r&eport…", partial(self._export, "report", ".html")),
            add_action(file, "Export P&ython script…", lambda: self.files.export_script()),
            solving := add_action(
                study, "&Solve", self._solve, "F5", tip="Mesh and solve whatever is still needed (F5)"
            ),
        ]
        file.addSeparator()
        add_action(file, "&Quit", self.close, _Keys.Quit)

        undo, redo = history.createUndoAction(self), history.createRedoAction(self)
        edit.addActions([dressed(undo, _Keys.Undo, "undo"), dressed(redo, _Keys.Redo, "redo")])
        add_action(edit, "Select &nothing", lambda: self.document.select(NOTHING), "Ctrl+Shift+A")
        start = add_action(view, "&Start page", self._toggle_gallery, None, "home-outline", "New projects and examples")
        add_action(view, "&Basis functions", self._explore_basis)
        panels: QAction = add_action(view, "Side &panels", lambda: self.workspace.show_panels(panels.isChecked()), "F9")
        panels.setCheckable(True)
        panels.setChecked(True)
        add_choices(view.addMenu("&Theme"), THEMES, str(self._settings.value("theme", THEMES[0])), self._set_theme)
        add_action(study, "&Cancel", lambda: self.runner.cancel(), "Ctrl+.")
        reading = add_action(help, "&Manual", self._read_manual, "F1", "help-circle-outline", "Open the manual (F1)")
        add_action(help, "&Tutorial", lambda: self.manual.open_page("tutorial.md"))
        listed = help.addMenu("&Lessons")
        for lesson in lessons():
            add_action(listed, lesson.title, partial(self._open, lesson.path))
        about = f"Hatfield {version('hatfield')}\nFinite elements that you can see."
        add_action(help, "&About Hatfield", lambda: QMessageBox.about(self, "About Hatfield", about))
        tools = {"Start": start, "Open": opening, "Save": saving, "Undo": undo, "Redo": redo, "Help": reading}
        add_tool_bar(self, tools, solving)

    def _refresh(self) -> None:
        document = self._session and self._session.document
        is_open, name = (
            bool(document and document.is_open),
            document.path.name if document and document.path else "Untitled",
        )
        self.setWindowTitle(f"{name}[*] – Hatfield" if is_open else "Hatfield[*]")
        self.setWindowModified(not self._history.isClean())
        for action in self._needing_project:
            action.setEnabled(is_open)
        fill_recent(self._recent_menu, self._recent.paths, self._open)
        self.gallery.back.setVisible(is_open)
        self.gallery.show_recent(self._recent.paths)

    def _show_workspace(self) -> None:
        self._pages.setCurrentWidget(self.workspace)

    def _explore_basis(self) -> None:
        self._show_workspace()
        self.workspace.show_view("Basis")

    def _toggle_gallery(self) -> None:
        if self.gallery.isVisible() and self._workspace:
            self._show_workspace()
        else:
            self._pages.setCurrentWidget(self.gallery)

    def _read_manual(self) -> None:
        """At the page for what is on the screen."""
        view = self._workspace.view_name if self._workspace and not self.gallery.isVisible() else ""
        self.manual.open_page(_PAGE_FOR_VIEW.get(view, "tutorial.md"))

    def _solve(self) -> None:
        self._show_workspace()
        self.workspace.inspector.commit()
        self.computed.solve()

    def _set_theme(self, name: str) -> None:
        self._settings.setValue("theme", name)
        apply_theme(name)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        # After the drop has ended, or a question would freeze the program that the file came from.
        QTimer.singleShot(0, self, lambda: self.files.open(path))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._loader.ident is None:
            self.shown.emit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self._session and self.isActiveWindow():
            self.computed.look_at_files()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._session and not self.files.may_discard():
            event.ignore()
            return
        self._is_closed = True
        self.closed.emit()
        self._settings.setValue("geometry", self.saveGeometry())
        if self._session:
            self.files.autosave.close()
        if self._workspace:
            self._workspace.release()
        if self._loader.ident is not None:
            self.runner.close()
            self._loader.join()
