"""What the worker has made of the document, kept up to date as it is edited."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QObject, Signal

from fem_engine.elements.library import respelt
from fem_engine.errors import HatfieldError, Location
from fem_engine.problem.review import Review
from fem_engine.project.project import Project
from fem_engine.results.result import Result
from fem_gui.document.document import Document
from fem_gui.document.edits import is_blank
from fem_gui.document.named import Named
from fem_gui.document.selection import NOTHING, Picked
from fem_gui.document.viewing import Viewing
from fem_gui.jobs import result_tasks, tasks
from fem_gui.jobs.runner import Job, Runner
from fem_gui.jobs.tasks import MeshKey, Model, Postponed

# Up to this size and time, a problem is solved again as it is edited.
_FOLLOWED_UNKNOWNS, _FOLLOWED_SECONDS = 30_000, 3.0

_STEP_OF_KEY = {
    "title": "Geometry",
    "unit": "Geometry",
    "shape": "Geometry",
    "geometry": "Geometry",
    "parameters": "Parameters",
    "mesh": "Mesh",
    "element": "Mesh",
    "physics": "Physics",
    "region": "Physics",
    "point_source": "Physics",
    "boundary": "Boundaries",
    "output": "Results",
    "line": "Results",
}


class Notice(NamedTuple):
    level: Literal["error", "warning", "note"]
    text: str
    location: Location = ()


def step_of(location: Location) -> str:
    if location[:2] in (("mesh", "file"), ("mesh", "merge")):
        return "Geometry"
    return _STEP_OF_KEY.get(str(location[0]), "Study") if location else "Study"


class Computed(QObject):
    changed = Signal()
    cell_wanted = Signal(int)
    """To be shown close up."""
    solved = Signal(bool)
    """Says whether the user asked for it."""
    announced = Signal(Notice)
    iterated = Signal()

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__(document)
        self.document, self.runner = document, runner
        self.viewing = Viewing(document)
        self._forget()
        runner.iterated.connect(self._take_residuals)
        document.opened.connect(self._forget)
        document.changed.connect(self._refresh)
        runner.cancelled.connect(self._note_cancelled)
        runner.died.connect(lambda text: self.announce(Notice("warning", text)))

    def _forget(self) -> None:
        self.model: Model | None = None
        self.review: Review | None = None
        self.result: Result | None = None
        self.residuals: list[float] = []
        """Of Newton's method, in the solve that is running or has failed."""
        self.events: list[Notice] = []
        self.postponed: Postponed | None = None
        self._failures: dict[str, HatfieldError] = {}
        self._reviewed: Project | None = None
        self._solved_mesh: MeshKey | None = None
        self._wanted_mesh: MeshKey | None = None
        self._follows_edits = self._is_asked = False

    @property
    def has_current_model(self) -> bool:
        return self.model is not None and self.model.key == self._wanted_mesh

    @property
    def has_current_review(self) -> bool:
        return self.has_current_model and self._reviewed is self.document.project

    @property
    def has_current_result(self) -> bool:
        is_same = self.result is not None and self.result.problem.project == self.document.project
        return is_same and self._solved_mesh == self._wanted_mesh

    @property
    def components(self) -> int:
        return self.model.mesh.dim if self.model and self.document.project.physics.is_vector else 1

    @property
    def unknowns(self) -> int | None:
        return self.components * self.model.unknowns.get(self.element, 0) or None if self.model else None

    @property
    def solves_as_edited(self) -> bool:
        """A quick problem does, once it has been solved by request. So does any whose outputs alone have changed."""
        project, result = self.document.project, self.result
        if (
            result
            and not project.sweep
            and result_tasks.studied_part(result.problem.project) == result_tasks.studied_part(project)
        ):
            return self._follows_edits
        is_quick = not result or sum(result.seconds.values()) <= _FOLLOWED_SECONDS
        return self._follows_edits and is_quick and (self.unknowns or 0) <= _FOLLOWED_UNKNOWNS

    @property
    def is_asked(self) -> bool:
        """Solve has been pressed, and its answer is awaited."""
        return self._is_asked

    @property
    def element(self) -> str:
        """The project's element, with P or Q as the mesh's cells have it."""
        return respelt(self.document.project.element, self.model.unknowns if self.model else ())

    @property
    def errors(self) -> list[HatfieldError]:
        found: list[HatfieldError] = []
        if self.has_current_model and self.model and self.model.fault:
            found.append(self.model.fault)
        if self.has_current_review and self.review:
            found += self.review.errors
        if self.has_current_result and self.result:
            found += self.result.failed_outputs.values()
        return list({error.location: error for error in [*found, *self._failures.values()]}.values())

    @property
    def notices(self) -> list[Notice]:
        warnings = self.model.notes if self.model and self.has_current_model else ()
        if self.has_current_result and self.result:
            warnings = self.result.warnings
        errors = [Notice("error", error.message, error.location) for error in self.errors]
        return [*errors, *(Notice("warning", text) for text in warnings), *reversed(self.events)]

    def named(self, key: str) -> Named | None:
        return (
            Named(self.document.project, self.model.mesh, key) if self.model and key in ("boundary", "region") else None
        )

    def selection_at(self, location: Location) -> Picked:
        """What to select in order to see the key at `location`."""
        match location:
            case ("boundary" | "region" as key, int(index), *_):
                named = self.named(key)
                if named and index not in named.rules:
                    return Picked(key, tuple(name for name in named.names_of(index) if named.index_of(name) == index))
                return Picked("condition" if key == "boundary" else "override", (index,))
            case ("shape", int(index), *_) if len(self.document.project.shape) > 1:
                return Picked("shape", (self.document.project.shape[index].name,))
            case ("output" | "line" | "point_source" as listed, int(index), *_):
                return Picked(listed, (index,))
        return Picked.step(step_of(location)) if location else NOTHING

    def announce(self, notice: Notice) -> None:
        self.events.append(notice)
        self.changed.emit()
        self.announced.emit(notice)

    def solve(self) -> None:
        """Do whatever is still needed."""
        self._follows_edits = self._is_asked = True
        self._refresh()

    def export(self, task: Callable[..., None], arguments: tuple[Any, ...], path: Path) -> None:
        """Have the worker write a file. The task takes the path last."""

        def failed(error: HatfieldError) -> None:
            self.announce(Notice("error", f"{path.name} was not written. {error.message}"))

        wrote = Notice("note", f"Wrote {path}.")
        self.runner.submit(Job(f"export {path}", task, (*arguments, path), lambda _: self.announce(wrote), failed))

    def make_mesh(self) -> None:
        """However large it is."""
        self._refresh(must_mesh=True)

    def look_at_files(self) -> None:
        """Another program may have written or moved them."""
        if self._wanted_mesh and self._wanted_mesh.stamps != tasks.mesh_key(self.document.project).stamps:
            self._refresh()

    def _refresh(self, must_mesh: bool = False) -> None:
        self._failures.clear()
        self.residuals = []
        self.postponed, must_mesh = None, must_mesh or self._is_asked
        self.runner.withdraw("solve")
        key = tasks.mesh_key(self.document.project)
        is_awaited = key == self._wanted_mesh and self.runner.is_working_on("mesh") and not must_mesh
        old, self._wanted_mesh = self._wanted_mesh, key
        for path in [path for path, stamp in key.stamps.items() if old and old.stamps.get(path, stamp) != stamp]:
            self.announce(Notice("warning", f"{path.name} has changed on disk, and is read again."))
        if self.has_current_model:
            self.runner.withdraw("mesh")
            self._check_and_solve()
        elif is_blank(self.document.project) and not must_mesh:
            self.runner.withdraw("mesh")
            self.runner.withdraw("check")
            self.model = self.review = None
        elif not is_awaited:
            self.runner.withdraw("check")
            self._submit("mesh", tasks.make_model, self._take_model, must_mesh)
        self.changed.emit()

    def _check_and_solve(self) -> None:
        self._submit("check", tasks.check, self._take_review)
        if self._is_asked or (self.solves_as_edited and not self.has_current_result):
            self._submit("solve", result_tasks.solve, self._take_result)

    def _submit(self, topic: str, task: Callable[..., Any], take: Callable[[Any], None], *more: Any) -> None:
        def done(answer: Any) -> None:
            take(answer)
            self.changed.emit()

        def failed(error: HatfieldError) -> None:
            self._failures[topic] = error
            if topic != "check" and self._is_asked:
                self._is_asked = False
                self.announced.emit(Notice("error", error.message, error.location))
            self.changed.emit()

        self.runner.submit(Job(topic, task, (self.document.project, *more), done, failed))

    def _take_model(self, model: Model | Postponed) -> None:
        if isinstance(model, Postponed):
            self.postponed = model
            return
        self.model, self.review, self._wanted_mesh = model, None, model.key
        self._check_and_solve()

    def _take_review(self, review: Review) -> None:
        self.review, self._reviewed = review, self.document.project

    def _take_result(self, result: Result) -> None:
        self.viewing.follow(self.result, result)
        self.result, self._solved_mesh, self.residuals = result, self._wanted_mesh, []
        was_asked, self._is_asked = self._is_asked, False
        self.solved.emit(was_asked)

    def _take_residuals(self, topic: str, residuals: list[float]) -> None:
        if topic == "solve":
            self.residuals = residuals
            self.iterated.emit()

    def _note_cancelled(self) -> None:
        self._is_asked = self._follows_edits = False
        self.announce(Notice("note", "Cancelled. Press Solve to start again."))
