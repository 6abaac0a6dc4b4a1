"""New, Open, Save and Export."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMessageBox, QWidget

from fem_engine.errors import HatfieldError, InputError
from fem_engine.files import replacing
from fem_engine.project.schema import from_table
from fem_engine.project.script import write_script
from fem_engine.project.sources import SOURCE_SUFFIXES, all_files_of, files_of, is_missing
from fem_engine.project.storage import SUFFIX, change_warnings, is_project_file, open_any, save_like
from fem_engine.results import export
from fem_gui.document.autosave import Autosave
from fem_gui.document.computed import Computed, Notice
from fem_gui.document.lesson import is_lesson_file
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.jobs import result_tasks, tasks
from fem_gui.panels.file_section import replace_file
from fem_gui.shipped import NEW_PROJECTS, Example, example_at, is_shipped
from fem_gui.widgets.dialogs import ask, ask_what_to_open, ask_where_to_save, complain
from fem_gui.window.recent import Recent

_Button = QMessageBox.StandardButton


class Files(QObject):
    about_to_read_project = Signal()
    """The moment to take in what is still being typed."""
    example_opened = Signal(Example)

    def __init__(
        self, window: QWidget, computed: Computed, recent: Recent, start_lesson: Callable[[Path], bool]
    ) -> None:
        super().__init__(window)
        self._start_lesson = start_lesson
        self._window, self._computed, self._document, self._recent = window, computed, computed.document, recent
        self.autosave = Autosave(computed.document)
        self.autosave.failed.connect(self._warn)

    @property
    def suggested_path(self) -> Path:
        """Beside the file in use, or else beside the last one."""
        return self._document.suggested_path(next((path.parent for path in self._recent.paths), Path.home()))

    def new(self, kind: str) -> None:
        if self.may_discard():
            self._document.open(from_table(NEW_PROJECTS[kind].table), None, Picked.step("Geometry"))

    def browse(self) -> None:
        kind = "Projects, lessons, meshes and CAD files"
        if path := ask_what_to_open(self._window, "Open", self.suggested_path.parent, kind, [SUFFIX, *SOURCE_SUFFIXES]):
            self.open(path)

    def open(self, path: Path) -> None:
        """A file that cannot be used leaves the open project as it is."""
        try:
            if (self._start_lesson if is_lesson_file(path) else self._open_project)(path):
                self._recent.add(path)
        except HatfieldError as error:
            complain(self._window, str(error))

    def _open_project(self, path: Path) -> bool:
        open_any(path)
        if not self.may_discard():
            return False
        example = example_at(path)
        first = NOTHING if example else Picked.step("Physics" if is_project_file(path) else "Geometry")
        # Read again after the question, whose answer may have saved to this very file.
        self._document.open(open_any(path), path.absolute(), first)
        for warning in change_warnings(path, self._document.project):
            self._warn(warning)
        self._look_for_missing_files()
        if example:
            self.example_opened.emit(example)
        return True

    def offer_recovery(self) -> bool:
        """Of work that was not saved when Hatfield last ended. Says whether some has been opened."""
        with closing(self.autosave.orphans()) as orphans:
            for orphan in orphans:
                name = orphan.origin.name if orphan.origin else orphan.project.title or "an untitled project"
                question = f"Hatfield ended without saving your changes to {name}, of {orphan.time:%d %B, %H:%M}."
                buttons = _Button.Open | _Button.Discard | _Button.Cancel
                answer = ask(self._window, f"{question} Recover them? Cancel keeps them for later.", buttons, "Recover")
                if answer == _Button.Open:
                    self.autosave.adopt(orphan)
                    return True
                if answer == _Button.Discard:
                    orphan.file.unlink(missing_ok=True)
        return False

    def _look_for_missing_files(self) -> None:
        for file in [file for file in dict.fromkeys(files_of(self._document.project)) if is_missing(file)]:
            question = f"The project reads {file.name}, which is no longer in {file.parent}. Where is it now?"
            if ask(self._window, question, _Button.Open | _Button.Cancel, "Find it…") == _Button.Open:
                replace_file(self._window, self._document, file)

    def save(self) -> bool:
        path = self._document.path
        return self._write(path) if path and is_project_file(path) and not is_shipped(path) else self.save_as()

    def save_as(self) -> bool:
        path = ask_where_to_save(self._window, "Save the project", self.suggested_path, {SUFFIX: "Hatfield project"})
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        self.about_to_read_project.emit()
        if self._document.history.isClean():
            return True
        answer = ask(
            self._window, "The project has changes. Save them?", _Button.Save | _Button.Discard | _Button.Cancel
        )
        return self.save() if answer == _Button.Save else answer == _Button.Discard

    def export_result(self, what: str, *suffixes: str) -> None:
        """Of the plot and the frame that are being looked at."""
        viewing = self._computed.viewing
        kinds = {suffix: export.FORMATS[suffix][0] for suffix in suffixes}
        self._export(what, result_tasks.export_result, kinds, viewing.plot, viewing.frame)

    def export_script(self) -> None:
        self._export("script", write_script, {".py": "Python script"})

    def export_mesh(self) -> None:
        self._export("mesh", tasks.export_mesh, {".msh": "Gmsh", ".vtu": "VTK unstructured grid"})

    def _export(self, what: str, task: Callable[..., None], kinds: dict[str, str], *more: object) -> None:
        """Of the project as it stands, which is meshed or solved first if need be."""
        self.about_to_read_project.emit()
        suggested = self.suggested_path.with_name(f"{self.suggested_path.stem}-{what}")
        if path := ask_where_to_save(self._window, f"Export the {what}", suggested, kinds):
            if path.resolve() in [source.resolve() for source in all_files_of(self._document.project)]:
                complain(self._window, f"The project reads {path.name}. Choose another name.")
            else:
                self._computed.export(task, (self._document.project, *more), path)

    def export_picture(self, image: QImage) -> None:
        if path := ask_where_to_save(self._window, "Export the picture", self.suggested_path, {".png": "PNG image"}):
            try:
                with replacing(path) as scratch:
                    if not image.save(str(scratch)):
                        raise InputError(f"Cannot write {path}. Choose another place.")
            except InputError as error:
                complain(self._window, str(error))
            else:
                self._computed.announce(Notice("note", f"Wrote {path}."))

    def _write(self, path: Path) -> bool:
        self.about_to_read_project.emit()
        old = self._document.path
        # An example's comments give an answer that may not hold for the copy.
        template = old if old and is_project_file(old) and not is_shipped(old) else None
        try:
            save_like(self._document.project, path, template)
        except HatfieldError as error:
            complain(self._window, str(error))
            return False
        self._document.path = path
        self._document.history.setClean()
        self._recent.add(path)
        return True

    def _warn(self, text: str) -> None:
        self._computed.announce(Notice("warning", text))
