"""The edits that the window makes, as functions from a project to a project."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from fem_engine.description import as_names
from fem_engine.errors import Location
from fem_engine.project.project import Project

NAMING_KEYS = ("on", "to", "region", "boundary")


def is_blank(project: Project) -> bool:
    """Nothing has been drawn yet, which is no mistake."""
    return not (project.shape or project.mesh.file or any((project.mesh.cells or {}).values()))


def plain(value: float) -> int | float:
    """Without the noise of arithmetic, as a person would type it."""
    number = float(f"{value:.12g}")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def names_in_use(project: Project) -> set[str]:
    """The boundaries and regions that conditions, overrides and outputs refer to."""
    entries = (*project.region, *project.boundary, *project.output)
    return {name for e in entries for key in NAMING_KEYS for name in as_names(getattr(e, key, None))}


def value_at(holder: Any, location: Location) -> Any:
    for step in location:
        holder = getattr(holder, step, None) if isinstance(step, str) and not isinstance(holder, dict) else holder[step]
    return holder


def with_value(holder: Any, location: Location, value: Any) -> Any:
    """A copy of `holder` with `value` at `location`. None takes an entry out of its list or table."""
    if not location:
        return value
    step = location[0]
    inner = with_value(value_at(holder, (step,)), location[1:], value) if location[1:] else value
    if isinstance(step, int):
        return (*holder[:step], *([] if inner is None else [inner]), *holder[step + 1 :])
    keys = {key: item for key, item in (dict(holder) | {step: inner}).items() if item is not None}
    return type(holder)(**keys)


def unused_name(stem: str, taken: Iterable[str]) -> str:
    names = set(taken)
    return next(name for name in (f"{stem}{n if n > 1 else ''}" for n in count(1)) if name not in names)


def as_value(names: Sequence[str]) -> str | tuple[str, ...]:
    return names[0] if len(names) == 1 else tuple(names)
