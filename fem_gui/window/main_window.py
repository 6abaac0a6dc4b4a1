"""The main window."""

from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QSettings, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QMainWindow, QMessageBox, QStackedWidget

from fem_gui.document.computed import Computed
from fem_gui.document.document import Document
from fem_gui.document.selection import NOTHING
from fem_gui.jobs.runner import Runner
from fem_gui.panels.gallery import NEW_ICONS, Gallery
from fem_gui.panels.status import Status
from fem_gui.widgets.theme import THEMES, apply_theme
from fem_gui.window.fault_report import FaultReport
from fem_gui.window.files import Files
from fem_gui.window.menus import add_action, add_choices, add_tool_bar, dressed, fill_recent

if TYPE_CHECKING:
    from fem_gui.window.workspace import Workspace

_Keys = QKeySequence.StandardKey


class MainWindow(QMainWindow):
    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        apply_theme(str(settings.value("theme", THEMES[0])))
        self.document, self.runner = Document(self), Runner(self)
        self.computed = Computed(self.document, self.runner)
        self.files, self.gallery, self.status = Files(self, self.computed, settings), Gallery(), Status(self.computed)
        self._workspace: Workspace | None = None
        self._fault_report: FaultReport | None = None
        # VTK takes seconds to load, so it does that behind the gallery.
        self._loader = Thread(target=import_module, args=("pyvista.plotting",), daemon=True)
        QTimer.singleShot(0, self, self._start_loading)

        self._pages = QStackedWidget()
        self._pages.addWidget(self.gallery)
        # Without one from the start, Qt would close and reopen the window when the first viewport is added.
        self._pages.addWidget(QOpenGLWidget())
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self._build_menus()
        self.resize(1280, 800)
        if geometry := settings.value("geometry"):
            self.restoreGeometry(geometry)

        self.gallery.new_wanted.connect(self.files.new)
        self.gallery.browse_wanted.connect(self.files.browse)
        self.gallery.basis_wanted.connect(self._explore_basis)
        self.gallery.file_wanted.connect(self.files.open)
        self.document.about_to_open.connect(lambda: self.workspace)
        self.document.opened.connect(self._show_workspace)
        for signal in (self.document.changed, self.document.history.cleanChanged, self.files.changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def workspace(self) -> "Workspace":
        if self._workspace is None:
            self._start_loading()
            self._loader.join()
            from fem_gui.window.workspace import Workspace

            self._workspace = Workspace(self.computed, self._settings)
            self._pages.addWidget(self._workspace)
            self.files.about_to_read_project.connect(self._workspace.inspector.commit)
        return self._workspace

    def report_exception(self, *details: Any) -> None:
        self._fault_report = self._fault_report or FaultReport(self)
        self._fault_report.add(*details)

    def _start_loading(self) -> None:
        if self._loader.ident is None:
            self._loader.start()

    def _build_menus(self) -> None:
        files, history = self.files, self.document.history
        file, edit, view, study, help = map(self.menuBar().addMenu, ["&File", "&Edit", "&View", "&Study", "&Help"])
        for kind, picture in NEW_ICONS.items():
            add_action(file, f"New {kind}", partial(files.new, kind), _Keys.New if kind == "drawing" else None, picture)
        opening = add_action(
            file, "&Open…", files.browse, _Keys.Open, "folder-open-outline", "Open a project, a mesh or a CAD file"
        )
        self._recent = file.addMenu("Open &recent")
        file.addSeparator()
        saving = add_action(file, "&Save", files.save, _Keys.Save, "content-save-outline", "Save the project")
        self._needing_project = [
            saving,
            add_action(file, "Save &as…", files.save_as, _Keys.SaveAs),
            add_action(file, "Export &mesh…", files.export_mesh),
            add_action(file, "Export so&lution…", partial(files.export_result, "solution", ".vtu", ".pvd", ".csv")),
            add_action(file, "Export &picture…", lambda: files.export_picture(self.workspace.view.image())),
            add_action(file, "Export a&nimation…", partial(files.export_result, "animation", ".gif")),
            add_action(file, "Export r&eport…", partial(files.export_result, "report", ".html")),
            add_action(file, "Export P&ython script…", files.export_script),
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
        add_action(study, "&Cancel", self.runner.cancel, "Ctrl+.")
        about = f"Hatfield {version('hatfield')}\nFinite elements that you can see."
        add_action(help, "&About Hatfield", lambda: QMessageBox.about(self, "About Hatfield", about))
        add_tool_bar(self, {"Start": start, "Open": opening, "Save": saving, "Undo": undo, "Redo": redo}, solving)

    def _refresh(self) -> None:
        document = self.document
        name = document.path.name if document.path else "Untitled"
        self.setWindowTitle(f"{name}[*] – Hatfield" if document.is_open else "Hatfield[*]")
        self.setWindowModified(not document.history.isClean())
        for action in self._needing_project:
            action.setEnabled(document.is_open)
        fill_recent(self._recent, self.files.recent, self.files.open)
        self.gallery.show_recent(self.files.recent)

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

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.computed.look_at_files()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        self._settings.setValue("geometry", self.saveGeometry())
        self.files.autosave.close()
        self.runner.close()
        if self._workspace:
            self._workspace.release()
        if self._loader.is_alive():
            self._loader.join()
