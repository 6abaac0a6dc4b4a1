"""Cells and fields as small straight pieces, ready to draw or to export."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.elements.cells import Cell
from fem_engine.elements.subdivision import indices_among, subcells
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.mesh.sample import Sample, at_points, samples

Evaluator = Callable[[Sample], Array]
"""Gives values [cell, point], or several as [cell, point, value]."""

_PIECES = {0: 1, 1: 4_000, 2: 25_000, 3: 60_000}
_FINEST = {0: 1, 1: 32, 2: 12, 3: 6}


@dataclass(frozen=True)
class Picture:
    points: Array
    """[point, 3]"""
    pieces: dict[str, Array]
    """A cell's name to the corners [piece, corner] of the pieces of that shape."""
    owners: Array
    """[piece], through all the shapes: its place in the selection that was drawn"""
    outlines: Array
    """[segment, 2]: the edges of the cells or sides themselves"""
    values: Array | None
    shifts: Array | None = None
    """[point, 3]: how far each point of a body has moved"""

    @property
    def largest_shift(self) -> float:
        return 0.0 if self.shifts is None else float(np.linalg.norm(self.shifts, axis=1).max(initial=0))


def divisions_for(mesh: Mesh, selection: Selection, is_linear: bool) -> int:
    """How finely to cut each edge, within a budget of pieces."""
    dim = mesh.dim - (selection.sides is not None)
    if dim == 0 or (is_linear and not any(block.is_curved for block in mesh.blocks)):
        return 1
    return int(np.clip((_PIECES[dim] / max(len(selection.cells), 1)) ** (1 / dim), 1, _FINEST[dim]))


def picture(
    mesh: Mesh, selection: Selection, divisions: int, evaluate: Evaluator | None = None, continuous: bool = True
) -> Picture:
    """Each cell has points of its own, so that jumps show. Uncut cells of a continuous field share theirs."""
    shared = divisions == 1 and continuous
    points, values, outlines = [], [], [np.empty((0, 2), dtype=np.int32)]
    pieces: dict[str, list[Array]] = {}
    owners: dict[str, list[Array]] = {}
    places, found = np.zeros((len(mesh.points) * shared, 3)), None
    used, count = np.zeros(len(places), dtype=bool), 0
    for sample in samples(mesh, selection, lambda _, cell: at_points(_cut(cell, divisions)[0])):
        assert sample.positions is not None
        cell = sample.block.cell
        shape = cell if sample.side is None else cell.entity_cell(cell.dim - 1)
        x = in_space(np.moveaxis(sample.x, 0, -1))
        here = evaluate(sample) if evaluate else np.zeros(sample.size)
        if shared:
            numbers = sample.block.nodes[sample.rows][:, indices_among(sample.reference[0], cell.corners)]
            found = np.zeros((len(places), *here.shape[2:])) if found is None else found
            places[numbers], found[numbers], used[numbers] = x, here, True
        else:
            numbers = count + np.arange(x.size // 3, dtype=np.int32).reshape(sample.size)
            points.append(x.reshape(-1, 3))
            values.append(here.reshape(-1, *here.shape[2:]))
            count += numbers.size
        _, small, edges = _cut(shape, divisions)
        pieces.setdefault(shape.name, []).append(numbers[:, small].reshape(-1, small.shape[1]))
        owners.setdefault(shape.name, []).append(np.repeat(sample.positions, len(small)).astype(np.int32))
        outlines.append(numbers[:, edges].reshape(-1, 2))

    renumbered = np.cumsum(used, dtype=np.int32) - 1

    def joined(parts: Sequence[Array]) -> Array:
        return renumbered[np.vstack(parts)] if shared else np.vstack(parts)

    return Picture(
        np.vstack([places[used], *points]),
        {name: joined(parts) for name, parts in pieces.items()},
        np.concatenate([np.empty(0, dtype=np.int32), *(part for parts in owners.values() for part in parts)]),
        joined(outlines),
        (np.concatenate(values or [np.empty(0)]) if found is None else found[used]) if evaluate else None,
    )


@cache
def _cut(cell: Cell, divisions: int) -> tuple[Array, Array, Array]:
    """A lattice of points, and among them the small cells and the segments along the cell's edges."""
    points = cell.lattice(divisions).astype(float)
    if cell.dim == 0:
        return points, np.zeros((1, 1), dtype=int), np.zeros((0, 2), dtype=int)
    steps = subcells(cell.entity_cell(1), divisions) / divisions
    edges = np.vstack([cell.embed((1, edge), steps) for edge in range(len(cell.entities(1)))])
    numbers = np.zeros((divisions + 1,) * cell.dim, dtype=np.int32)
    numbers[tuple(np.rint(points * divisions).astype(int).T)] = np.arange(len(points))
    small, rims = (
        numbers[tuple(np.moveaxis(part, -1, 0))]
        for part in (subcells(cell, divisions), np.rint(edges * divisions).astype(int))
    )
    return points, small, rims
