"""The mesh: points, cells in blocks of one type, facets, and named groups of both."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import Cell
from fem_engine.elements.element import Element
from fem_engine.elements.library import CELL_TYPES
from fem_engine.units import METRES_PER


@dataclass(frozen=True, eq=False)
class Block:
    """The cells of one type. They are numbered from `first`."""

    type: str
    nodes: Array
    """[cell, node] into the mesh's points, corners first"""
    facets: Array
    """[cell, side] into the mesh's facets"""
    first: int
    is_affine: bool
    """Every cell's Jacobian is constant."""
    is_curved: bool
    """Some node lies off the place that its cell's corners would give it."""

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def shape(self) -> Element:
        """The element whose basis maps the reference cell onto each real one."""
        return CELL_TYPES[self.type]()

    @property
    def cell(self) -> Cell:
        return self.shape.cell

    @property
    def corners(self) -> Array:
        return self.nodes[:, : len(self.cell.vertices)]

    def rows_of(self, cells: Array) -> Array:
        """Of those that are in this block."""
        return cells[(cells >= self.first) & (cells < self.first + len(self))] - self.first


class Selection(NamedTuple):
    """Some cells or, with `sides`, one side of each."""

    cells: Array
    sides: Array | None = None

    def where(self, chosen: Array | slice) -> Selection:
        return Selection(self.cells[chosen], None if self.sides is None else self.sides[chosen])


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Array
    """[point, axis] in `unit`. There are more axes than `dim` for a curve or a surface in space."""
    blocks: tuple[Block, ...]
    facet_cells: Array
    """[facet, 2]: the cells that meet at each facet. The second is -1 on the boundary."""
    facet_sides: Array
    """[facet, 2]: which side of each of those cells it is"""
    regions: dict[str, Array]
    boundaries: dict[str, Array]
    unit: str
    notes: tuple[str, ...] = ()
    is_revolved: bool = False
    """Integrals cover a full turn about the y axis."""
    findings: tuple[str, ...] = ()
    """What reading its file found or repaired."""
    fields: dict[str, Array] = field(default_factory=dict)
    """[point]: results that its file holds"""

    @property
    def dim(self) -> int:
        return self.blocks[0].cell.dim

    @property
    def cell_count(self) -> int:
        return sum(map(len, self.blocks))

    @property
    def facet_count(self) -> int:
        return len(self.facet_cells)

    @property
    def cell_shapes(self) -> list[Cell]:
        return list(dict.fromkeys(block.cell for block in self.blocks))

    @property
    def metres_per_unit(self) -> float:
        return METRES_PER[self.unit]

    @property
    def everything(self) -> Selection:
        return Selection(np.arange(self.cell_count))

    @cached_property
    def vertices(self) -> Array:
        """The points that are corners of cells, in order."""
        used = np.zeros(len(self.points), dtype=bool)
        for block in self.blocks:
            used[block.corners] = True
        return np.flatnonzero(used)

    @cached_property
    def bounds(self) -> Array:
        """[lowest or highest, axis] over the nodes in use."""
        middles = [block.nodes[:, len(block.cell.vertices) :].ravel() for block in self.blocks]
        used = np.concatenate([self.vertices, *middles])
        return np.array([[(own := column[used]).min(), own.max()] for column in self.points.T]).T

    @cached_property
    def extent(self) -> float:
        return float(np.linalg.norm(np.ptp(self.bounds, axis=0)))

    @cached_property
    def rounding(self) -> float:
        """How far a coordinate may be off, in a file that was written in single precision."""
        return 1e-7 * self.extent + 1e-15 * float(np.abs(self.bounds).max())

    @property
    def spanned_axes(self) -> list[int]:
        """The axes along which the mesh extends."""
        spans = np.ptp(self.bounds, axis=0)
        return list(range(self.dim)) if len(spans) == self.dim else np.flatnonzero(spans > self.rounding).tolist()

    @cached_property
    def exterior(self) -> Array:
        """The facets of the domain's boundary."""
        return np.flatnonzero(self.facet_cells[:, 1] < 0)

    def one_side(self, facets: Array) -> Selection:
        """Each facet once, as a side of the first cell that has it."""
        return Selection(self.facet_cells[facets, 0], self.facet_sides[facets, 0])

    def all_sides(self, facets: Array) -> Iterator[tuple[Selection, float]]:
        """Each facet from every cell that has it, with that cell's share: a half for an interior facet."""
        interior = self.facet_cells[facets, 1] >= 0
        if not interior.all():
            yield self.one_side(facets[~interior]), 1.0
        if interior.any():
            shared = facets[interior]
            yield Selection(self.facet_cells[shared].ravel(), self.facet_sides[shared].ravel()), 0.5

    def block_of(self, cell: int) -> Block:
        return next(block for block in reversed(self.blocks) if block.first <= cell)

    def corners_of(self, cell: int) -> Array:
        block = self.block_of(cell)
        return block.corners[cell - block.first]
