"""Sorting the elements of a file into the cells of the domain, its regions and its boundaries."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.library import CELL_TYPES
from fem_engine.errors import InputError
from fem_engine.mesh.build import Draft
from fem_engine.mesh.topology import number_entities

_CORNERS_OF_FACETS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4}


class Elements(NamedTuple):
    """Elements of one type, as meshio names it, with the rows that belong to each named group."""

    type: str
    dim: int
    nodes: Array
    groups: dict[str, Array]


def collect(points: Array, batches: Sequence[Elements]) -> Draft:
    """The elements of the highest dimension are the cells, and groups of one dimension less are boundaries."""
    batches = [batch for batch in batches if len(batch.nodes)]
    dim = max((batch.dim for batch in batches), default=0)
    if dim == 0:
        raise InputError("It holds no cells. Mesh the model before saving it.")
    for batch in batches:
        if batch.nodes.min() < 0 or batch.nodes.max() >= len(points):
            raise InputError(f"A {batch.type} element uses a node that is not in the file. Export the mesh again.")

    cells: dict[str, Array] = {}
    regions: dict[str, list[Array]] = defaultdict(list)
    for name in dict.fromkeys(batch.type for batch in batches if batch.dim == dim):
        _check_type(name)
        own = [batch for batch in batches if batch.type == name]
        first = sum(map(len, cells.values()))
        cells[name], numbers = _without_repeats(np.vstack([batch.nodes for batch in own]))
        for batch, start in zip(own, np.cumsum([0, *(len(batch.nodes) for batch in own)]), strict=False):
            for group, rows in batch.groups.items():
                regions[group].append(first + numbers[start + rows])

    boundaries: dict[str, list[Array]] = defaultdict(list)
    for batch in batches:
        if batch.dim == dim - 1:
            corners = _CORNERS_OF_FACETS.get(batch.type.rstrip("0123456789"))
            for group, rows in batch.groups.items():
                boundaries[group] += [batch.nodes[rows, :corners]] * bool(len(rows))
    merged = {name: np.unique(np.concatenate(parts)) for name, parts in regions.items()}
    return Draft(
        points,
        cells,
        {name: own for name, own in merged.items() if len(own)},
        {name: own for name, own in boundaries.items() if own},
    )


def rows_by_tag(tags: Array) -> dict[int, Array]:
    order = np.argsort(tags, kind="stable")
    values, starts = np.unique(tags[order], return_index=True)
    return dict(zip(values.astype(int).tolist(), np.split(order, starts[1:]), strict=False))


def _check_type(name: str) -> None:
    if name.startswith(("wedge", "pyramid")):
        kind = "prisms (wedges)" if name.startswith("wedge") else "pyramids"
        raise InputError(f"It holds {kind}, which have no element here. Mesh with tetrahedra or hexahedra alone.")
    if name not in CELL_TYPES:
        raise InputError(f"It holds {name} cells, which cannot be used. Export cells of first or second order.")


def _without_repeats(nodes: Array) -> tuple[Array, Array]:
    """Some formats write a cell once for each of its groups. Returns the distinct cells, and each row's among them."""
    (numbers,), count = number_entities([nodes])
    if count == len(nodes):
        return nodes, np.arange(count)
    firsts = np.unique(numbers, return_index=True)[1]
    return nodes[np.sort(firsts)], np.argsort(np.argsort(firsts))[numbers]
