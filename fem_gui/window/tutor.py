"""Leading through a lesson: it sets up each step, and watches for the action that the step asks for."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from fem_engine.errors import InputError
from fem_engine.project.project import Project
from fem_engine.project.storage import blamed, blaming
from fem_gui.document.document import Document
from fem_gui.document.lesson import Lesson, Scene, Step, load_lesson, within
from fem_gui.shipped import lessons
from fem_gui.widgets.formula import check_latex
from fem_gui.widgets.spotlight import Spotlight
from fem_gui.window.stage import Stage
from fem_gui.window.workspace import Workspace

# A view's controls tell nobody but the view when they change, so they are looked at.
_LOOK_MILLISECONDS = 100


class Tutor(QObject):
    step_done = Signal()

    def __init__(self, workspace: Workspace, stage: Stage, document: Document, may_discard: Callable[[], bool]) -> None:
        super().__init__(workspace)
        self._workspace, self._stage, self._document, self._may_discard = workspace, stage, document, may_discard
        self._panel, self._spotlight = workspace.lesson, Spotlight(workspace.tabs)
        self._path, self._index = Path(), 0
        self._lesson: Lesson | None = None
        self._projects: list[Project] = []
        self._is_opening = False
        self._watch = QTimer(self, interval=_LOOK_MILLISECONDS)
        self._watch.timeout.connect(self._look)
        self._panel.turned.connect(self._turn)
        self._panel.closed.connect(self._end)
        document.opened.connect(self._give_way)
        stage.presented.connect(self._start_watching)
        stage.failed.connect(self._show_fault)

    def start(self, path: Path) -> bool:
        """Says whether it has begun. A file that is wrong raises InputError, and leaves the window as it is."""
        lesson, projects = load_lesson(path)
        with blaming(path):
            for index, step in enumerate(lesson.step):
                with within("step", index):
                    self._stage.settings(step, _view_of(lesson, index))
                    with within("formula"):
                        check_latex(step.formula)
                    with within("until"):
                        self._stage.settings(step.until, step.until.view or _view_of(lesson, index))
        if not self._may_discard():
            return False
        self._path, self._lesson, self._projects = path, lesson, projects
        self._show(0)
        return True

    @property
    def _step(self) -> Step:
        assert self._lesson
        return self._lesson.step[self._index]

    @property
    def _goal(self) -> tuple[Scene, str]:
        assert self._lesson
        return self._step.until, self._step.until.view or _view_of(self._lesson, self._index)

    def _turn(self, change: int) -> None:
        """A step's project is for playing with, so only one that has been saved is asked about."""
        if self._document.path is None or self._may_discard():
            self._show(self._index + change)

    def _show(self, index: int) -> None:
        assert self._lesson
        self._stop_watching()
        self._index, self._is_opening, view = index, True, _view_of(self._lesson, index)
        following = dict(pairwise(listed.path for listed in lessons())).get(self._path)
        self._panel.show_step(self._lesson, index, following)
        is_editing = self._step.select.picked.kind in ("step", "boundary", "region") and self._step.select.picked.items
        self._workspace.show_lesson(True, with_inspector=bool(is_editing or self._step.until.set))
        self._document.open(self._projects[index], None)
        self._is_opening = False
        self._stage.present(self._step, view)

    def _start_watching(self) -> None:
        if self._lesson is None or self._step.until == Scene():
            return
        scene, view = self._goal
        try:
            for key, value in scene.show.items() if view == _view_of(self._lesson, self._index) else ():
                # The choices of some are known only after the action, such as those of a solution.
                if (setting := self._stage.settings(scene, view)[key]).first is not None:
                    with within("until", "show", key):
                        setting.check(value)
        except InputError as error:
            self._show_fault(error)
        else:
            self._watch.start()

    def _look(self) -> None:
        if not self._stage.has_reached(*self._goal):
            self._spotlight.point_at(self._stage.control_for(*self._goal))
            return
        self._stop_watching()
        if self._document.path is None:
            self._document.history.setClean()
        self._panel.show_done()
        self.step_done.emit()

    def _show_fault(self, error: InputError) -> None:
        if self._lesson:
            self._panel.show_fault(str(blamed(error.at(("step", self._index, *error.location)), self._path)))

    def _stop_watching(self) -> None:
        self._watch.stop()
        self._spotlight.point_at(None)

    def _give_way(self) -> None:
        if not self._is_opening:
            self._end()

    def _end(self) -> None:
        """Its project stays open."""
        self._stop_watching()
        self._lesson = None
        self._workspace.show_lesson(False)


def _view_of(lesson: Lesson, index: int) -> str:
    """A step that names none keeps the last."""
    return next((step.view for step in lesson.step[index::-1] if step.view), "Model")
