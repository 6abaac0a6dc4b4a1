"""The parts of the window that need the engine, and so are made after it has first been shown."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QUndoStack
from PySide6.QtWidgets import QMainWindow

from fem_gui.document.computed import Computed
from fem_gui.document.document import Document
from fem_gui.jobs.runner import Runner
from fem_gui.panels.status import Status
from fem_gui.window.files import Files
from fem_gui.window.recent import Recent


class Session:
    def __init__(
        self,
        window: QMainWindow,
        history: QUndoStack,
        runner: Runner,
        recent: Recent,
        start_lesson: Callable[[Path], bool],
    ) -> None:
        self.document = Document(history)
        self.computed = Computed(self.document, runner)
        self.files = Files(window, self.computed, recent, start_lesson)
        window.setStatusBar(Status(self.computed))
