"""The project being edited, with its file, its undo history and the selection."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from fem_engine.project.project import Project
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.examples import is_example


class Document(QObject):
    opened = Signal()
    changed = Signal()
    about_to_select = Signal()
    selection_changed = Signal()
    pointed = Signal(str)
    """What lies under the cursor, in words."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.project = Project()
        self.is_open = False
        self.path: Path | None = None
        """The file that it came from, which may be a mesh or an example."""
        self.selection = NOTHING
        self.history = QUndoStack(self)

    def open(self, project: Project, path: Path | None, selection: Picked = NOTHING) -> None:
        self.project, self.path, self.is_open, self.selection = project, path, True, selection
        self.history.clear()
        self.opened.emit()
        self.changed.emit()
        self.selection_changed.emit()

    def suggested_path(self, folder: Path | None = None) -> Path:
        """To save or export beside. `folder` serves for an example, or for a project with no file."""
        if self.path and not is_example(self.path):
            return self.path
        return (folder or Path.home()) / (self.path.name if self.path else "project")

    def edit(self, project: Project, description: str, then_select: Picked | None = None) -> None:
        if project != self.project:
            self.history.push(_Edit(self, project, self.selection if then_select is None else then_select, description))

    def select(self, selection: Picked) -> None:
        if selection != self.selection:
            self.about_to_select.emit()
            self.selection = selection
            self.selection_changed.emit()

    def restore(self, project: Project, selection: Picked) -> None:
        """Both at once, so that nobody sees a selection that points into another project's lists."""
        moved, self.project, self.selection = selection != self.selection, project, selection
        self.changed.emit()
        if moved:
            self.selection_changed.emit()


class _Edit(QUndoCommand):
    """Undoing also selects what was edited, so that the change can be seen."""

    def __init__(self, document: Document, project: Project, selection: Picked, description: str) -> None:
        super().__init__(description)
        self._document = document
        self._before, self._after = (document.project, document.selection), (project, selection)

    def redo(self) -> None:
        self._document.restore(*self._after)

    def undo(self) -> None:
        self._document.restore(*self._before)
