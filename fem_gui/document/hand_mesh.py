"""A small mesh that is edited by hand, with its names following each edit."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.expressions.scope import Scope
from fem_engine.mesh.build import boundary_corners
from fem_engine.mesh.mesh import Mesh
from fem_engine.problem.meshing import make_mesh
from fem_engine.project.project import Geometry, MeshSettings, Project
from fem_gui.document.edits import names_in_use, plain

MOST_CELLS = 2000

Corners = tuple[int, ...]
_PLANE_TYPES = {2: "line", 3: "triangle", 4: "quad"}


class HandCell(NamedTuple):
    type: str
    corners: Corners
    regions: frozenset[str] = frozenset()

    @property
    def facets(self) -> list[Corners]:
        """Of a line or of a cell in the plane."""
        corners = self.corners
        return (
            [(n,) for n in corners] if len(corners) == 2 else list(zip(corners, corners[1:] + corners[:1], strict=True))
        )


def made_editable(project: Project, mesh: Mesh) -> Project:
    """The project on a typed copy of its mesh, with straight cells and with every name kept."""
    numbers = np.zeros(len(mesh.points), dtype=int)
    numbers[mesh.vertices] = np.arange(len(mesh.vertices))
    points = np.where(np.abs(mesh.points) > 1e-14 * mesh.extent, mesh.points, 0)[mesh.vertices]
    corners = {name: boundary_corners(mesh, facets) for name, facets in mesh.boundaries.items()}
    settings = MeshSettings.model_validate(
        {
            "points": [list(map(plain, point)) for point in points],
            "cells": {block.cell.name: numbers[block.corners] for block in mesh.blocks},
            "boundaries": {name: _facet_rows(numbers[part] for part in parts) for name, parts in corners.items()},
            "regions": {name: cells.tolist() for name, cells in mesh.regions.items()},
        }
    )
    return project.replace(shape=(), geometry=Geometry(axisymmetric=project.geometry.axisymmetric), mesh=settings)


def _facet_rows(parts: Iterable[Array]) -> list[Corners]:
    return [tuple(row) for part in parts for row in part.tolist()]


@dataclass
class HandMesh:
    """A working copy: change it, then take `project`."""

    source: Project
    typed: list[tuple[Any, ...]]
    """The points, which may hold expressions."""
    cells: list[HandCell]
    boundaries: dict[str, list[Corners]]

    @staticmethod
    def of(project: Project) -> HandMesh:
        settings = project.mesh
        listed = [(name, corners) for name, rows in (settings.cells or {}).items() for corners in rows]
        members = {name: set(numbers) for name, numbers in settings.regions.items()}
        cells = [HandCell(*cell, frozenset(n for n in members if i in members[n])) for i, cell in enumerate(listed)]
        points = [point if isinstance(point, tuple) else (point,) for point in settings.points or ()]
        return HandMesh(project, points, cells, {name: list(rows) for name, rows in settings.boundaries.items()})

    @staticmethod
    def to_edit(project: Project) -> HandMesh:
        """Patches are named by their place, so those in use are first pinned to their facets."""
        hand = HandMesh.of(project)
        if loose := {name for name in names_in_use(project) if name.startswith("patch")} - hand.boundaries.keys():
            with suppress(InputError):
                mesh = make_mesh(project.replace(mesh=project.mesh.replace(refine=0)))
                hand.boundaries |= {
                    n: _facet_rows(boundary_corners(mesh, f)) for n, f in mesh.boundaries.items() if n in loose
                }
        return hand

    @property
    def project(self) -> Project:
        """A name that has lost all its members stays while it is in use, so that nothing else takes it."""
        types, used = list(dict.fromkeys(cell.type for cell in self.cells)), names_in_use(self.source)
        cells = sorted(self.cells, key=lambda cell: types.index(cell.type))
        names = dict.fromkeys([*self.source.mesh.regions, *sorted({name for cell in cells for name in cell.regions})])
        regions = {name: [number for number, cell in enumerate(cells) if name in cell.regions] for name in names}
        existing = {frozenset(facet) for cell in cells for facet in cell.facets}
        boundaries = {
            name: [row for row in rows if frozenset(row) in existing or not self.is_flat]
            for name, rows in self.boundaries.items()
        }
        return self.source.replace(
            mesh=self.source.mesh.replace(
                points=self.typed,
                cells={name: [cell.corners for cell in cells if cell.type == name] for name in types},
                boundaries={name: rows for name, rows in boundaries.items() if rows or name in used},
                regions={name: numbers for name, numbers in regions.items() if numbers or name in used},
            )
        )

    @property
    def axes(self) -> int:
        return max(map(len, self.typed), default=2)

    @property
    def is_flat(self) -> bool:
        """Only such a mesh can be edited with the mouse."""
        return self.axes <= 2 and all(_PLANE_TYPES.get(len(cell.corners)) == cell.type for cell in self.cells)

    def places(self) -> Array:
        """[node, 2]. A coordinate that has no value counts as 0 here, and is reported by the engine."""
        found, scope = np.zeros((len(self.typed), 2)), Scope(self.source.parameters)
        for node, point in enumerate(self.typed):
            for axis, value in enumerate(point[:2]):
                with suppress(InputError):
                    found[node, axis] = scope.number(value, ()) if isinstance(value, str) else value
        return np.nan_to_num(found, posinf=0, neginf=0)

    def place_node(self, node: int, point: Sequence[Any]) -> None:
        """A node one past the last is a new one."""
        values = tuple(value if isinstance(value, str) else plain(value) for value in point)
        width = max(self.axes if self.typed else len(values), *(axis + 1 for axis, v in enumerate(values) if v != 0), 1)
        self.typed[node : node + 1] = [values]
        self.typed = [(*point, 0, 0)[:width] for point in self.typed]

    def place_cell(self, number: int, corners: Corners) -> None:
        """Its type follows from its number of corners. A cell one past the last is a new one."""
        in_space = (
            {4: "tetra", 8: "hexahedron"} if self.axes == 3 and all(c.type != "triangle" for c in self.cells) else {}
        )
        kind = (_PLANE_TYPES | in_space | {len(cell.corners): cell.type for cell in self.cells}).get(len(corners))
        if kind is None:
            raise InputError(f"No cell here has {len(corners)} corners. List 2 for a line, 3 for a triangle or 4.")
        self.cells[number : number + 1] = [
            HandCell(kind, corners, self.cells[number].regions if number < len(self.cells) else frozenset())
        ]

    def delete_cells(self, numbers: Collection[int]) -> None:
        self.cells = [cell for number, cell in enumerate(self.cells) if number not in numbers]

    def delete_nodes(self, nodes: Collection[int]) -> None:
        def renumbered(corners: Corners) -> Corners:
            return tuple(corner - sum(node < corner for node in nodes) for corner in corners)

        self.typed = [point for node, point in enumerate(self.typed) if node not in nodes]
        self.cells = [c._replace(corners=renumbered(c.corners)) for c in self.cells if set(c.corners).isdisjoint(nodes)]
        self.boundaries = {
            n: [renumbered(r) for r in rows if set(r).isdisjoint(nodes)] for n, rows in self.boundaries.items()
        }

    def triangulate(self) -> None:
        """scipy.spatial.Delaunay's triangles, or lines if those lie in a row. Each joins the nearest cell's regions."""
        places = self.places()
        if len(places) < 2:
            raise InputError("There are too few nodes to join. Place some first.")
        try:
            rows = scipy.spatial.Delaunay(places).simplices
        except scipy.spatial.QhullError:
            order = np.lexsort(places.T[::-1])
            rows = np.column_stack([order[:-1], order[1:]])
        old = [cell for cell in self.cells if max(cell.corners) < len(places)]
        middles = np.array([places[list(cell.corners)].mean(axis=0) for cell in old]).reshape(-1, 2)
        nearest: list[frozenset[str]] = [
            old[np.linalg.norm(middles - places[row].mean(axis=0), axis=1).argmin()].regions if old else frozenset()
            for row in rows
        ]
        self.cells = [
            HandCell(_PLANE_TYPES[len(row)], tuple(row), own) for row, own in zip(rows.tolist(), nearest, strict=True)
        ]

    def split_cells(self, numbers: Collection[int]) -> None:
        """A quadrilateral along its diagonal, and a line or a triangle at its centre."""
        for number in sorted(numbers, reverse=True):
            cell = self.cells[number]
            if cell.type == "quad":
                self._replace(number, [cell.corners[:3], (cell.corners[0], *cell.corners[2:])])
            else:
                middle = self._node_amid(cell.corners)
                self._replace(number, [(*facet, middle) for facet in cell.facets])

    def split_edge(self, edge: Corners) -> None:
        """At its middle, with the cells on both sides, so that no node hangs."""
        middle, ends = self._node_amid(edge), set(edge)
        for number in self._around(edge)[::-1]:
            self._replace(number, [(*facet, middle) for facet in self.cells[number].facets if set(facet) != ends])
        for rows in self.boundaries.values():
            if any(set(row) == ends for row in rows):
                rows += [(edge[0], middle), (middle, edge[1])]

    def flip_edge(self, edge: Corners) -> Corners:
        """Returns the edge that takes its place."""
        around, places = self._around(edge), self.places() @ [1, 1j]
        if [self.cells[number].type for number in around] != ["triangle"] * 2:
            raise InputError("Only an edge between two triangles can be flipped. Select one of those.")
        tips = tuple(corner for number in around for corner in self.cells[number].corners if corner not in edge)
        turns = ((places[list(edge)] - places[tips[0]]) * np.conj(places[tips[1]] - places[tips[0]])).imag
        if turns.prod() >= 0:
            raise InputError(
                "The two triangles do not make a convex shape, so a flip would fold them. Move a node first."
            )
        for number, end, turn in zip(around, edge, turns, strict=True):
            self._replace(number, [(*tips[:: 1 if turn > 0 else -1], end)])
        return tips

    def name_cells(self, name: str, numbers: Collection[int]) -> None:
        self.cells = [c._replace(regions=c.regions | {name}) if n in numbers else c for n, c in enumerate(self.cells)]

    def name_facets(self, name: str, facets: Iterable[Corners]) -> None:
        self.boundaries[name] = list(dict.fromkeys([*self.boundaries.get(name, []), *facets]))

    def _around(self, edge: Corners) -> list[int]:
        return [number for number, cell in enumerate(self.cells) if set(edge) in map(set, cell.facets)]

    def _node_amid(self, corners: Corners) -> int:
        self.place_node(len(self.typed), self.places()[list(corners)].mean(axis=0).tolist())
        return len(self.typed) - 1

    def _replace(self, number: int, rows: list[Corners]) -> None:
        self.cells[number : number + 1] = [
            HandCell(_PLANE_TYPES[len(row)], row, self.cells[number].regions) for row in rows
        ]
