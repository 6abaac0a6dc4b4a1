"""The edits that the window makes, as functions from a project to a project."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np

from fem_engine.description import as_names
from fem_engine.errors import Location
from fem_engine.mesh.mesh import Mesh
from fem_engine.physics.physics import Selector
from fem_engine.problem.selecting import EVERYTHING
from fem_engine.project.project import MeshSettings, Project
from fem_engine.project.shapes import Box, Interval, Rectangle

NAMING_KEYS = ("on", "to", "region", "boundary")
NEW_PROJECTS = {
    "1D: interval": Project(shape=(Interval(name="bar", min=0, max=1),)),
    "2D: rectangle": Project(shape=(Rectangle(name="plate", min=(0, 0), max=(1, 1)),)),
    "3D: box": Project(shape=(Box(name="box", min=(0, 0, 0), max=(1, 1, 1)),)),
    "drawing": Project(),
    "mesh by hand": Project(element="P1", mesh=MeshSettings(points=(), cells={})),
}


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


@lru_cache(maxsize=1)
def _covering_names(mesh: Mesh) -> tuple[str, ...]:
    """The boundaries that lie on the outside, if together they cover it."""
    outside = {name: own for name, own in mesh.boundaries.items() if (mesh.facet_cells[own, 1] < 0).all()}
    covered = np.unique(np.concatenate([mesh.exterior[:0], *outside.values()]))
    return tuple(outside) if len(covered) == len(mesh.exterior) else ()


class Named:
    """A project's `boundary` or `region` list, seen from the mesh's names.

    An entry that only lists names belongs to those names and is edited through them. Any other is a rule.
    """

    def __init__(self, project: Project, mesh: Mesh, key: str) -> None:
        self._project, self._key = project, key
        self._entries: tuple[Selector, ...] = getattr(project, key)
        self.groups = mesh.boundaries if key == "boundary" else mesh.regions
        self._names = [self._plain_names(entry, mesh) for entry in self._entries]

    def _plain_names(self, entry: Selector, mesh: Mesh) -> tuple[str, ...]:
        names = as_names(entry.on)
        if names == (EVERYTHING,) and self._key == "boundary":
            names = _covering_names(mesh) or names
        return names if entry.where is None and all(name in self.groups for name in names) else ()

    def index_of(self, name: str) -> int | None:
        """The last entry that belongs to the name."""
        return max((index for index, names in enumerate(self._names) if name in names), default=None)

    def names_of(self, index: int) -> tuple[str, ...]:
        return self._names[index]

    @property
    def rules(self) -> list[int]:
        """The entries that no name leads to."""
        reached = {self.index_of(name) for name in self.groups}
        return [index for index in range(len(self._entries)) if index not in reached]

    def with_entries(self, wanted: dict[str, Selector | None]) -> Project:
        """Give each name an entry, or none. The other names of its old entry keep that."""
        owners = {name: self.index_of(name) for name in wanted}
        entries: list[Selector] = []
        for index in [*range(len(self._entries)), None]:
            moving = [name for name in wanted if owners[name] == index]
            if index is not None and not moving:
                entries.append(self._entries[index])
                continue
            if index is not None and (staying := [name for name in self._names[index] if name not in moving]):
                entries.append(self._entries[index].replace(on=as_value(staying)))
            bare = {name: entry.replace(on=None) for name in moving if (entry := wanted[name]) is not None}
            while bare:
                shared = next(iter(bare.values()))
                entries.append(shared.replace(on=as_value([name for name in bare if bare[name] == shared])))
                bare = {name: entry for name, entry in bare.items() if entry != shared}
        return self._project.replace(**{self._key: entries})
