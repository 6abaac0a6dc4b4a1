"""Setting the window up as an example or a lesson wants it, and telling when it is so."""

from collections.abc import Generator
from contextlib import suppress

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from fem_engine.errors import InputError, suggestion
from fem_engine.project.overrides import with_settings
from fem_engine.project.schema import from_table, to_table
from fem_gui.document.computed import Computed
from fem_gui.document.lesson import ANY, Scene, within
from fem_gui.shipped import Example
from fem_gui.widgets.settings import Setting
from fem_gui.window.workspace import Workspace


class Stage(QObject):
    presented = Signal()
    failed = Signal(InputError)

    def __init__(self, workspace: Workspace, computed: Computed) -> None:
        super().__init__(workspace)
        self._workspace, self._computed, self._document = workspace, computed, computed.document
        self._work: Generator[None, None, None] | None = None
        self._is_working = False
        self._document.opened.connect(self._stop)
        computed.changed.connect(self._go_on)
        computed.runner.busy_changed.connect(self._go_on)

    def settings(self, scene: Scene, view: str) -> dict[str, Setting]:
        """Those of a view, among which must be all that the scene names."""
        settings = self._workspace.views[view].settings
        for key in (key for key in scene.show if key not in settings):
            raise InputError(f"The {view} view has no setting '{key}'. {suggestion(key, settings)}", ("show", key))
        return settings

    def present(self, scene: Scene, view: str) -> None:
        """On the project that has just been opened."""
        self._work = self._set_up(scene, view)
        self._go_on()

    def present_example(self, example: Example) -> None:
        self.present(Scene(solve=True, show=example.show), example.view)

    def has_reached(self, scene: Scene, view: str) -> bool:
        computed, wanted, selection = self._computed, scene.select.picked, self._document.selection
        is_selected = selection.kind == wanted.kind and selection.items and wanted.items in ((ANY,), selection.items)
        return (
            bool(is_selected or not wanted.items)
            and (computed.has_current_result or not scene.solve)
            and scene.view in (None, self._workspace.view_name)
            and all(self.settings(scene, view)[key].holds(value) for key, value in scene.show.items())
            and self._is_set(scene)
        )

    def control_for(self, scene: Scene, view: str) -> QWidget | None:
        """The next that must be worked to reach the scene."""
        settings = self.settings(scene, view)
        return next(
            (settings[key].control for key, value in scene.show.items() if not settings[key].holds(value)), None
        )

    def _is_set(self, scene: Scene) -> bool:
        project = self._document.project
        with suppress(InputError):
            return not scene.set or from_table(with_settings(to_table(project), scene.set)) == project
        return False

    def _set_up(self, scene: Scene, view: str) -> Generator[None, None, None]:
        """It yields wherever it must wait for the worker."""
        computed, runner = self._computed, self._computed.runner
        computed.solve() if scene.solve else self._workspace.show_view(view)
        while runner.is_busy and not (computed.has_current_result if scene.solve else computed.has_current_model):
            yield
        if scene.solve and not computed.has_current_result:
            return  # It was cancelled, or the window is showing why it failed.
        self._workspace.show_view(view)
        for key, setting in self.settings(scene, view).items():
            if key in scene.show:
                while runner.is_busy and not setting.offers(scene.show[key]):
                    yield
                with within("show", key):
                    setting.choose(scene.show[key])
            elif view != "Solution" and setting.offers(setting.first):
                # The Solution view starts afresh with each project by itself, in a way that suits the study.
                setting.choose(setting.first)
        if scene.select.picked.items:
            self._document.select(scene.select.picked)
        while runner.is_busy:
            yield
        self.presented.emit()

    def _go_on(self) -> None:
        if self._work is None or self._is_working:
            return
        self._is_working = True
        try:
            next(self._work)
        except StopIteration:
            self._stop()
        except InputError as error:
            self._stop()
            self.failed.emit(error)
        finally:
            self._is_working = False

    def _stop(self) -> None:
        self._work = None
