"""From a project's shapes to a mesh, or only to an estimate of one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, prod
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import QUAD, Cell
from fem_engine.elements.library import degree_of
from fem_engine.errors import InputError, roughly
from fem_engine.expressions.scope import Scope
from fem_engine.formats.cad import cad_kind
from fem_engine.geometry import formula, grids, mesher, solids
from fem_engine.geometry.figures import Figure, figures_of
from fem_engine.geometry.layers import layered
from fem_engine.geometry.session import gmsh_session
from fem_engine.geometry.shells import from_shells
from fem_engine.geometry.sides import mesh_alike, moved_onto, periodic_pairs
from fem_engine.limits import check_cell_count, check_refined_count
from fem_engine.mesh.build import Draft
from fem_engine.mesh.grid import cells_per_box, grid
from fem_engine.mesh.mesh import Mesh
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.project.sources import files_of


@dataclass(frozen=True)
class Survey:
    """What is known before meshing."""

    dim: int
    cells: int
    """An estimate, before any refinement."""
    size: float | None
    """The overall size, whether given or chosen. A grid has none."""
    measure: float | None = None
    """Of the true shape, where Gmsh has built it."""
    notes: tuple[str, ...] = ()


_Plan = tuple[Survey, Callable[[], Draft]]


def survey(project: Project) -> Survey:
    with _planned(project) as (found, _):
        return found


def describe_file(project: Project) -> dict[str, Any]:
    """What `hatfield info` says of a project on one CAD file. An STL file needs no Gmsh for it."""
    if cad_kind(files_of(project)[0]) == "STL":
        found = Survey(3, 0, None, figures_of(project)[0].values["shells"].volume)
    else:
        found = survey(project)
    return {"dim": found.dim, "unit": project.unit, "measure": found.measure, "warnings": list(found.notes)}


def mesh_shapes(project: Project) -> Draft:
    with _planned(project) as (found, make):
        times = grids.refinements(project)
        check_cell_count(found.cells, ("mesh", "size" if found.size else "divisions"))
        check_refined_count(found.cells, found.dim, times, ("mesh", "refine"))
        report(f"Meshing about {roughly(found.cells)} cells")
        draft = make()
        return replace(draft, notes=found.notes + draft.notes)


def wants_curved_cells(project: Project) -> bool:
    """Adaptive refinement takes the shape of the sides from them, whatever the element."""
    return project.mesh.curved and (degree_of(project.element) > 1 or getattr(project.study, "adapt", None) is not None)


def on_true_sides(project: Project, mesh: Mesh, is_new: Array) -> Mesh:
    """A mesh of the project's shapes that has been refined, with its new nodes moved onto their curves."""
    figures = figures_of(project)
    combined = formula.parse(project.geometry.formula, [figure.name for figure in figures])
    with gmsh_session() as gmsh:
        return moved_onto(gmsh, _Drawn(gmsh, project, figures, combined, mesh.blocks[0].cell).body, mesh, is_new)


@contextmanager
def _planned(project: Project) -> Iterator[_Plan]:
    figures, scope, geometry = figures_of(project), Scope(project.parameters), project.geometry
    combined = formula.parse(geometry.formula, [figure.name for figure in figures])
    if project.mesh.divisions is not None and not grids.is_grid(project):
        raise InputError(
            "Divisions need one interval, rectangle or box with no sizes. Remove them and give a size instead.",
            ("mesh", "divisions"),
        )
    sweeps = [key for key in ("extrude", "revolve") if getattr(geometry, key) is not None]
    if len(sweeps) > (figures[0].dim == 2):
        raise InputError(
            "Only a 2D drawing can be extruded or revolved, and not both. Remove this.", ("geometry", sweeps[-1])
        )
    cell = grids.chosen_cell(project, 3 if sweeps else figures[0].dim)
    size = None if project.mesh.size is None else scope.positive(project.mesh.size, ("mesh", "size"))
    is_even = not (figures[0].values.get("breaks") or figures[0].values.get("ratio", 1) != 1)

    if grids.is_grid(project) and is_even:
        divisions = grids.grid_divisions(project)
        yield Survey(cell.dim, prod(divisions) * cells_per_box(cell), None), partial(_grid, figures[0], divisions, cell)
    elif cell.dim == 1 or (cell.name == "hexahedron" and all(figure.kind == "box" for figure in figures)):
        total, size = (
            grids.grid_divisions(project)[0] if grids.is_grid(project) else None,
            size or grids.default_block_size(figures),
        )
        for figure in figures:
            mesher.check_side_sizes(figure, list(grids.planes(figure)))
        axes = [grids.Axis(figures, axis, size, total) for axis in range(cell.dim)]
        yield (
            Survey(cell.dim, grids.count_blocks(axes), None if total else size),
            partial(grids.block_mesh, figures, combined, axes),
        )
    else:
        report("Building the shapes")
        with gmsh_session() as gmsh:
            yield _Drawn(gmsh, project, figures, combined, cell).plan(size)


def _grid(figure: Figure, divisions: list[int], cell: Cell) -> Draft:
    ticks = [
        np.linspace(low, high, count + 1) for low, high, count in zip(*grids.bounds(figure), divisions, strict=True)
    ]
    return grid(figure.name, ticks, cell)


class _Drawn:
    """Shapes that are built in Gmsh. Swept hexahedra are stacked on a 2D mesh, and all else is meshed there."""

    def __init__(
        self, gmsh: Any, project: Project, figures: list[Figure], combined: formula.Formula, cell: Cell
    ) -> None:
        self._gmsh, self._project, self._figures, self._cell = gmsh, project, figures, cell
        self._names = [figure.name for figure in figures]
        self._surface = next((figure for figure in figures if figure.kind == "STL"), None)
        if self._surface and len(figures) > 1:
            raise InputError(
                "An STL surface cannot be combined with other shapes. Use STEP, or remove them.", self._surface.location
            )
        self.body = from_shells(gmsh, self._surface) if self._surface else solids.combine(gmsh, figures, combined)
        self._height, self._angle = self._sweep()
        self._is_layered = self.body.dim == 2 and cell.name == "hexahedron"
        if self.body.dim == 2 and cell.name == "tetra":
            self.body = solids.swept(gmsh, self.body, self._names, self._height, self._angle)

    def _box(self) -> Array:
        return np.reshape(self._gmsh.model.getBoundingBox(-1, -1), (2, 3))

    def _sweep(self) -> tuple[float | None, float | None]:
        geometry, scope, location = self._project.geometry, Scope(self._project.parameters), ("geometry", "revolve")
        if geometry.revolve is None:
            return None if geometry.extrude is None else scope.positive(geometry.extrude, ("geometry", "extrude")), None
        degrees, box = scope.positive(geometry.revolve, location), self._box()
        slack = 1e-6 + 1e-6 * np.ptp(box[:, 0])
        if degrees > 360:
            raise InputError("A solid cannot turn by more than 360 degrees. Lower it.", location)
        if box[0, 0] < -slack:
            raise InputError(
                "The drawing reaches left of the y axis, which it turns about. Keep it at x >= 0.", location
            )
        if box[0, 0] < slack and self._cell.name == "hexahedron":
            raise InputError("Hexahedra cannot turn about an axis that they touch. Use tetrahedra.", ("mesh", "cell"))
        return None, 2 * np.pi * (degrees / 360)

    def _measure(self, dim: int, tag: int) -> float:
        if self._surface:  # Gmsh cannot measure these, so each piece or side is given an even share.
            volume = self._surface.values["shells"].volume
            return volume / len(self.body.pieces) if dim == 3 else 6 * volume ** (2 / 3) / len(self.body.sides)
        return abs(self._gmsh.model.occ.getMass(dim, tag))

    def plan(self, given: float | None) -> _Plan:
        body, box = self.body, self._box()
        measures = {(body.dim, tag): self._measure(body.dim, tag) for tag in body.pieces}
        depth = (self._height or (self._angle or 0) * box[:, 0].mean()) if self._is_layered else 1
        measure, extent = sum(measures.values()), float(np.linalg.norm(np.ptp(box, axis=0)))
        size = given or mesher.default_size(measure * depth, max(extent, depth * self._is_layered), self._cell.dim)
        sizes = mesher.sizes_of(body, self._figures, size)
        measures |= {(body.dim - 1, tag): self._measure(body.dim - 1, tag) for tag in sizes.sides}
        cell = QUAD if self._is_layered else self._cell
        layers = max(ceil(depth / size - 1e-9), ceil((self._angle or 0) / 0.4)) if self._is_layered else 1
        details = 0 if self._surface else mesher.cells_at_details(self._gmsh, size, cell, given is None)
        cells = ceil((mesher.estimate(measures, sizes, cell) + details) * layers)
        notes = tuple(note for figure in self._figures for note in figure.notes)

        def make() -> Draft:
            is_curved = not self._surface and (mesher.has_curves(self._gmsh) or self._angle is not None)
            # Gmsh moves new nodes onto the true curves. On straight sides the engine's own refinement is as good.
            times, order = (
                grids.refinements(self._project) * is_curved,
                1 + (is_curved and wants_curved_cells(self._project)),
            )
            mesh_alike(self._gmsh, body, periodic_pairs(self._project))
            draft = mesher.generate(self._gmsh, body, sizes, cell, given is None, times, order)
            if self._is_layered:
                draft = layered(draft, self._names, layers * 2**times, self._place, closes=self._angle == 2 * np.pi)
            return replace(draft, refinements=times)

        return Survey(self._cell.dim, cells, size, None if self._is_layered else measure, notes), make

    def _place(self, points: Array, shares: Array) -> Array:
        x, y, angles = points[:, 0], points[:, 1], shares * (self._angle or 0)
        z = shares * self._height if self._height else -x * np.sin(angles)
        return np.stack(np.broadcast_arrays(x * np.cos(angles), y, z), axis=-1)
