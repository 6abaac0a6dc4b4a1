"""A lesson as its file gives it. docs/lessons.md describes the keys."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, StrictInt, StrictStr

from fem_engine.description import Description, expecting
from fem_engine.errors import HatfieldError, InputError, Location, suggestion
from fem_engine.files import beside, read_text
from fem_engine.project.overrides import with_settings
from fem_engine.project.project import Project
from fem_engine.project.schema import to_table, validated
from fem_engine.project.storage import blaming, is_project_file, open_any, project_in, table_of
from fem_gui.document.selection import NOTHING, Picked

ANY = "any"

_Count = Annotated[StrictInt, Field(ge=0)]
_Number = Annotated[_Count | Literal["any"], expecting('a number from 0, or "any"')]
_Pair = Annotated[tuple[_Count, _Count] | Literal["any"], expecting('a row and a column, as in [2, 3], or "any"')]


class Select(Description):
    """One thing that is selected."""

    unknown: _Number | None = None
    cell: _Number | None = None
    entry: _Pair | None = None
    boundary: StrictStr | None = None
    region: StrictStr | None = None
    step: Literal["Geometry", "Parameters", "Mesh", "Physics", "Boundaries", "Study", "Results"] | None = None

    @property
    def picked(self) -> Picked:
        given: list[Any] = [(kind, item) for kind, item in self if item is not None]
        if len(given) > 1:
            raise InputError("Only one thing can be selected. Keep one of these keys.", ("select",))
        return Picked(given[0][0], (given[0][1],)) if given else NOTHING


class Scene(Description):
    """A state of the window: one to set up, or one to wait for."""

    set: Annotated[tuple[StrictStr, ...], expecting('a list such as ["element=P2"]')] = ()
    solve: StrictBool = False
    view: Literal["Draw", "Model", "Solution", "Basis", "Matrix", "Convergence"] | None = None
    show: dict[StrictStr, Any] = Field(default_factory=dict)
    select: Select = Select()


class Step(Scene):
    title: StrictStr
    text: StrictStr = ""
    formula: StrictStr = ""
    ask: StrictStr = ""
    after: StrictStr = ""
    project: StrictStr | None = None
    until: Scene = Scene()


class Lesson(Description):
    format: Literal[1] = 1
    title: StrictStr
    summary: StrictStr = ""
    project: dict[StrictStr, dict[StrictStr, Any]] = Field(default_factory=dict)
    step: tuple[Step, ...]


def is_lesson_file(path: Path) -> bool:
    with suppress(HatfieldError):
        return is_project_file(path) and isinstance(table_of(read_text(path)).get("step"), list)
    return False


def load_lesson(path: Path) -> tuple[Lesson, list[Project]]:
    """With the project that each step starts from."""
    text = read_text(path)
    with blaming(path):
        lesson, start, projects = validated(Lesson, table_of(text)), Project(), []
        if not lesson.step:
            raise InputError("The lesson has no steps. Begin each with [[step]].", ("step",))
        for index, step in enumerate(lesson.step):
            if step.project is not None:
                start = _project(lesson, step.project, path, ("step", index, "project"))
            with within("step", index):
                projects.append(_changed(start, step, path))
                if ANY in step.select.picked.items:
                    raise InputError(f"Say which one. '{ANY}' is for 'until'.", ("select",))
                with within("until"):
                    _changed(projects[-1], step.until, path)
                    _ = step.until.select.picked
    return lesson, projects


@contextmanager
def within(*location: str | int) -> Iterator[None]:
    """The locations of errors start from here."""
    try:
        yield
    except InputError as error:
        raise error.at((*location, *error.location)) from None


def _project(lesson: Lesson, name: str, path: Path, location: Location) -> Project:
    if name in lesson.project:
        with within("project", name):
            return project_in(lesson.project[name], path.parent)
    if not Path(name).suffix:
        raise InputError(f"The lesson has no [project.{name}]. {suggestion(name, lesson.project)}", location)
    with within(*location):
        return open_any(beside(path, name))


def _changed(project: Project, scene: Scene, path: Path) -> Project:
    try:
        return project_in(with_settings(to_table(project), scene.set), path.parent)
    except InputError as error:
        raise InputError(str(error), ("set",)) from None
