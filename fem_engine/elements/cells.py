"""The five reference cells. Vertices, edges and faces are numbered as in VTK and meshio."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import factorial

import numpy as np

from fem_engine.arrays import Array

Point = tuple[Fraction, ...]
Entity = tuple[int, int]
"""A vertex, edge, face or the cell itself, as (dimension, number)."""


@dataclass(frozen=True)
class Cell:
    name: str
    vertices: tuple[tuple[int, ...], ...]
    edges: tuple[tuple[int, ...], ...] = ()
    faces: tuple[tuple[int, ...], ...] = ()

    def __repr__(self) -> str:
        return self.name

    @property
    def dim(self) -> int:
        return len(self.vertices[0])

    @property
    def is_simplex(self) -> bool:
        return len(self.vertices) == self.dim + 1

    @property
    def measure(self) -> float:
        return 1 / factorial(self.dim) if self.is_simplex else 1.0

    @cached_property
    def corners(self) -> Array:
        """The vertices' coordinates, [vertex, axis]."""
        return np.array(self.vertices, dtype=float).reshape(len(self.vertices), self.dim)

    @property
    def centre(self) -> Array:
        return self.corners.mean(axis=0)

    @cached_property
    def axis_ends(self) -> list[int]:
        """For each axis, the vertex that lies along it from vertex 0."""
        return [self.vertices.index(tuple(row)) for row in np.eye(self.dim, dtype=int).tolist()]

    def entities(self, dim: int) -> tuple[tuple[int, ...], ...]:
        """The vertices of each entity of a dimension."""
        everything = tuple(range(len(self.vertices)))
        if dim == self.dim:
            return (everything,)
        return (tuple((vertex,) for vertex in everything), self.edges, self.faces)[dim]

    @property
    def facets(self) -> tuple[tuple[int, ...], ...]:
        return self.entities(self.dim - 1)

    def entity_cell(self, dim: int) -> Cell:
        """The shape of the entities of a dimension."""
        return next(cell for cell in (VERTEX, *CELLS.values()) if (cell.dim, len(cell.vertices)) == self._shape(dim))

    def _shape(self, dim: int) -> tuple[int, int]:
        return dim, len(self.entities(dim)[0])

    def embed(self, entity: Entity, points: Array) -> Array:
        """Carry `points` [point, axis] from an entity's own reference cell into this one. Fractions stay exact."""
        dim, number = entity
        corners = np.array(self.vertices, dtype=int)[list(self.entities(dim)[number])]
        return corners[0] + points @ (corners[self.entity_cell(dim).axis_ends] - corners[0])

    def lattice(self, divisions: int, interior: bool = False) -> Array:
        """Equally spaced points as exact fractions, [point, axis], with the first axis running fastest."""
        steps = range(1, divisions) if interior else range(divisions + 1)
        indices = [index[::-1] for index in product(steps, repeat=self.dim)]
        if self.is_simplex and self.dim:
            indices = [index for index in indices if sum(index) <= divisions - interior]
        points = [[Fraction(step, divisions) for step in index] for index in indices]
        return np.array(points, dtype=object).reshape(len(points), self.dim)

    @cached_property
    def normals(self) -> Array:
        """The outward normal of each facet, [facet, axis], as long as the facet is large against its own reference."""
        normals = []
        for facet in self.facets:
            corners = self.corners[list(facet)]
            tangents = corners[self.entity_cell(self.dim - 1).axis_ends] - corners[0]
            normal = np.array([np.linalg.det(np.vstack([axis, tangents])) for axis in np.eye(self.dim)])
            normals.append(normal * np.sign(normal @ (corners[0] - self.centre)))
        return np.array(normals)

    def clamp(self, points: Array) -> Array:
        """Move `points` [..., axis] that lie outside the cell onto its boundary."""
        if not self.is_simplex:
            return np.clip(points, 0, 1)
        inside = np.maximum(points, 0)
        return inside / np.maximum(inside.sum(axis=-1, keepdims=True), 1)


VERTEX = Cell("vertex", ((),))
LINE = Cell("line", ((0,), (1,)))
TRIANGLE = Cell("triangle", ((0, 0), (1, 0), (0, 1)), edges=((0, 1), (1, 2), (2, 0)))
QUAD = Cell("quad", ((0, 0), (1, 0), (1, 1), (0, 1)), edges=((0, 1), (1, 2), (2, 3), (3, 0)))
TETRA = Cell(
    "tetra",
    ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)),
    edges=((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)),
    faces=((0, 1, 3), (1, 2, 3), (2, 0, 3), (0, 2, 1)),
)
HEXAHEDRON = Cell(
    "hexahedron",
    ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)),
    edges=((0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)),
    faces=((0, 4, 7, 3), (1, 2, 6, 5), (0, 1, 5, 4), (3, 7, 6, 2), (0, 3, 2, 1), (4, 5, 6, 7)),
)

CELLS = {cell.name: cell for cell in (LINE, TRIANGLE, QUAD, TETRA, HEXAHEDRON)}
