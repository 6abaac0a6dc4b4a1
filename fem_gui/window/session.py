"""The parts of the window that need the engine, and so are made after it has first been shown."""

from PySide6.QtGui import QUndoStack
from PySide6.QtWidgets import QMainWindow

from fem_gui.document.computed import Computed
from fem_gui.document.document import Document
from fem_gui.jobs.runner import Runner
from fem_gui.panels.status import Status
from fem_gui.window.files import Files
from fem_gui.window.recent import Recent


class Session:
    def __init__(self, window: QMainWindow, history: QUndoStack, runner: Runner, recent: Recent) -> None:
        self.document = Document(history)
        self.computed = Computed(self.document, runner)
        self.files, self.status = Files(window, self.computed, recent), Status(self.computed)
        window.setStatusBar(self.status)
