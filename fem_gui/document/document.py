"""The project being edited, with its file, its undo history and the selection."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from fem_engine.project.project import Project
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.shipped import is_shipped


class Document(QObject):
    about_to_open = Signal()
    opened = Signal()
    changed = Signal()
    about_to_select = Signal()
    selection_changed = Signal()
    pointed = Signal(str)
    """What lies under the cursor, in words."""

    def __init__(self, history: QUndoStack) -> None:
        super().__init__(history.parent())
        self.project = Project()
        self.is_open = False
        self.path: Path | None = None
        """The file that it came from, which may be a mesh or an example."""
        self.selection = NOTHING
        self.history = history

    def open(self, project: Project, path: Path | None, selection: Picked = NOTHING) -> None:
        self.about_to_open.emit()
        self.project, self.path, self.is_open, self.selection = project, path, True, selection
        self.history.clear()
        self.opened.emit()
        self.changed.emit()
        self.selection_changed.emit()

    def suggested_path(self, folder: Path | None = None) -> Path:
        """To save or export beside. `folder` serves for an example, or for a project with no file."""
        if self.path and not is_shipped(self.path):
            return self.path
        return (folder or Path.home()) / (self.path.name if self.path else "project")

    def edit(
        self, project: Project, description: str, then_select: Picked | None = None, gesture: object = None
    ) -> None:
        """Edits with the same `gesture`, such as those of one drag, are one step to undo."""
        if project != self.project:
            self.history.push(
                _Edit(self, project, self.selection if then_select is None else then_select, description, gesture)
            )

    def abandon(self, gesture: object) -> None:
        last = self.history.command(self.history.index() - 1)
        if isinstance(last, _Edit) and last.gesture is gesture:
            last.undo()
            last.setObsolete(True)
            self.history.undo()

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

    def __init__(
        self, document: Document, project: Project, selection: Picked, description: str, gesture: object
    ) -> None:
        super().__init__(description)
        self._document, self.gesture = document, gesture
        self._before, self._after = (document.project, document.selection), (project, selection)

    def id(self) -> int:
        return 0

    def mergeWith(self, later: QUndoCommand) -> bool:
        if not isinstance(later, _Edit) or self.gesture is None or later.gesture is not self.gesture:
            return False
        self._after = later._after
        return True

    def redo(self) -> None:
        self._document.restore(*self._after)

    def undo(self) -> None:
        self._document.restore(*self._before)
