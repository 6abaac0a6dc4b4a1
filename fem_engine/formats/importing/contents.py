"""What a mesh file holds, before it is sorted into cells, regions and boundaries."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError

CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}
ABSENT = -2
"""In place of a mid-side node that a file leaves out on purpose. A node that cannot be found is -1."""

HEXAHEDRON20_UPRIGHTS_FIRST = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]
"""To VTK's order from the one that has the upright edges before those of the top."""

Groups = dict[str, Array]
Sides = Mapping[str, Sequence[tuple[int, ...]]]
"""For each shape, the corners of its sides in a format's own order."""

_DIMS = {"vertex": 0, "line": 1, "triangle": 2, "quad": 2}
_FACETS = {1: "vertex", 2: "line", 3: "triangle", 4: "quad"}


def shape_of(type: str) -> str:
    return type.rstrip("0123456789")


def node_count(type: str) -> int:
    return int(type.removeprefix(shape_of(type)) or CORNERS[type])


def type_of(shape: str, nodes: int) -> str:
    return shape if nodes == CORNERS[shape] else f"{shape}{nodes}"


def damaged(detail: str) -> InputError:
    return InputError(f"It is cut short or damaged: {detail}. Export it again.")


class Elements(NamedTuple):
    """Elements of one type, as meshio names it and in VTK's order, with the rows that belong to each named group."""

    type: str
    nodes: Array
    groups: Groups

    @property
    def shape(self) -> str:
        return shape_of(self.type)

    @property
    def dim(self) -> int:
        return _DIMS.get(self.shape, 3)

    @property
    def corners(self) -> Array:
        return self.nodes[:, : CORNERS[self.shape]]

    def derived(self, type: str, nodes: Array, origins: Array) -> "Elements":
        """Other elements, each in the groups of the row that it comes from."""
        groups = {name: np.flatnonzero(np.isin(origins, rows, kind="table")) for name, rows in self.groups.items()}
        return Elements(type, nodes, groups)


@dataclass
class Contents:
    points: Array
    batches: list[Elements]
    node_sets: Groups = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """Warnings that bear on the answer."""
    findings: list[str] = field(default_factory=list)
    """What was found or repaired, and does no harm."""
    fields: dict[str, Array] = field(default_factory=dict)
    """[point]: results that were stored with the mesh"""


class Labels:
    """The numbers that a file gives its nodes or its elements."""

    def __init__(self, labels: Array, what: str) -> None:
        self._order = np.argsort(labels, kind="stable")
        self._sorted = labels[self._order]
        if (self._sorted[1:] == self._sorted[:-1]).any():
            raise damaged(f"two {what} have the same number")

    def find(self, labels: Array) -> Array:
        """The place of each, or -1."""
        if not len(self._sorted):
            return np.full(labels.shape, -1)
        has_gaps = self._sorted[-1] - self._sorted[0] != len(self._sorted) - 1
        places = np.searchsorted(self._sorted, labels) if has_gaps else labels - self._sorted[0]
        places = places.clip(0, len(self._sorted) - 1)
        return np.where(self._sorted[places] == labels, self._order[places], -1)

    def known(self, labels: Array) -> Array:
        """The places of those that exist."""
        places = self.find(labels)
        return places[places >= 0]

    def between(self, first: int, last: int, step: int) -> Array:
        span = slice(*np.searchsorted(self._sorted, [first, last + 1]))
        return self._order[span][(self._sorted[span] - first) % step == 0]


def rows_by_tag(tags: Array) -> dict[int, Array]:
    order = np.argsort(tags, kind="stable")
    values, starts = np.unique(tags[order], return_index=True)
    return dict(zip(values.astype(int).tolist(), np.split(order, starts[1:]), strict=False))


def add_to(groups: Groups, name: str, members: Array) -> None:
    groups[name] = np.concatenate([groups[name], members]) if name in groups else members


def groups_by_tag(tags: Array, names: Mapping[int, str] = {}, untagged: int | None = None) -> Groups:
    """A group with no name is called by its number."""
    groups: Groups = {}
    for tag, rows in rows_by_tag(tags).items():
        if tag != untagged:
            add_to(groups, names.get(tag) or str(tag), rows)
    return groups


def records(values: Array, starts: Array, width: int) -> Array:
    """[record, column] from where each record starts."""
    if len(starts) and starts.max() + width > len(values):
        raise damaged("an element lacks some of its nodes")
    return values[starts[:, None] + np.arange(width)]


def among(batches: Sequence[Elements], numbers: Array) -> Iterator[tuple[Elements, Array, Array]]:
    """For elements numbered through all the batches: each batch, which of `numbers` are in it, and their rows."""
    first = 0
    for batch in batches:
        own = (numbers >= first) & (numbers < first + len(batch.nodes))
        yield batch, own, numbers[own] - first
        first += len(batch.nodes)


def name_elements(batches: Sequence[Elements], name: str, numbers: Array) -> None:
    for batch, _, rows in among(batches, numbers):
        if len(rows):
            add_to(batch.groups, name, rows)


def named_sides(batches: Sequence[Elements], name: str, numbers: Array, sides: Array, table: Sides) -> list[Elements]:
    """A boundary that is given as elements, each with the number of one of its sides, from 0."""
    found = []
    for batch, own, rows in among(batches, numbers):
        for side, chosen in rows_by_tag(sides[own]).items():
            if not 0 <= side < len(table.get(batch.shape, ())):
                raise damaged(f"'{name}' uses a side that a {batch.shape} does not have")
            corners = batch.nodes[rows[chosen]][:, table[batch.shape][side]]
            found.append(Elements(_FACETS[corners.shape[1]], corners, {name: np.arange(len(corners))}))
    return found
