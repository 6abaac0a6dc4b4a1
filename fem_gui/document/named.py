"""A project's conditions or regions, seen from the names of its mesh."""

from functools import lru_cache

import numpy as np

from fem_engine.description import as_names
from fem_engine.mesh.mesh import Mesh
from fem_engine.physics.physics import Selector
from fem_engine.problem.selecting import EVERYTHING
from fem_engine.project.project import Project
from fem_gui.document.edits import as_value


@lru_cache(maxsize=1)
def _covering_names(mesh: Mesh) -> tuple[str, ...]:
    """The boundaries that lie on the outside, if together they cover it."""
    outside = {name: own for name, own in mesh.boundaries.items() if (mesh.facet_cells[own, 1] < 0).all()}
    covered = np.unique(np.concatenate([mesh.exterior[:0], *outside.values()]))
    return tuple(outside) if len(covered) == len(mesh.exterior) else ()


class Named:
    """An entry that only lists names belongs to those names and is edited through them. Any other is a rule."""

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
