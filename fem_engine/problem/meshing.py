"""From a project to its mesh."""

from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import CELLS, Cell
from fem_engine.elements.library import CELL_TYPES
from fem_engine.errors import InputError, Location, suggestion
from fem_engine.expressions.scope import Scope
from fem_engine.formats.reading import read_mesh
from fem_engine.limits import check_cell_count
from fem_engine.mesh.build import Draft, build_mesh, straightened
from fem_engine.mesh.grid import cells_per_box, grid
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.patches import with_patches
from fem_engine.mesh.refine import refined
from fem_engine.progress import report
from fem_engine.project.project import MeshSettings, Project

_DEFAULT_DIVISIONS = {1: 20, 2: 24, 3: 10}
"""Along the longest side."""
_MOST_REFINEMENTS = 40


def mesh_inputs(project: Project) -> tuple[Any, ...]:
    """Projects that agree in these have the same mesh, while its file is unchanged."""
    return project.shape, project.mesh, project.unit, project.parameters


def make_mesh(project: Project) -> Mesh:
    return finish_mesh(project, draft_mesh(project))


def draft_mesh(project: Project) -> Draft:
    """Generate or read the points and cells."""
    settings, scope = project.mesh, Scope(project.parameters)
    scope.check_parameters()
    typed = settings.points is not None or settings.cells is not None
    sources = {"a shape": bool(project.shape), "mesh.file": settings.file is not None, "mesh.points": typed}
    given = [source for source, present in sources.items() if present]
    if not given:
        raise InputError("There is nothing to solve on. Add a shape, a mesh file, or points and cells.", ("mesh",))
    if len(given) > 1:
        raise InputError(f"The mesh is given twice, by {given[0]} and by {given[1]}. Keep one.", ("mesh",))
    if project.shape:
        report("Meshing")
        return _grid(project, scope)
    for key in ("divisions", "cell"):
        if getattr(settings, key) is not None:
            raise InputError(f"This applies to a shape, and the mesh comes from {given[0]}. Remove it.", ("mesh", key))
    if settings.file is None:
        return _typed(settings, scope)
    report("Reading the mesh")
    try:
        return read_mesh(Path(settings.file))
    except InputError as error:
        raise InputError(error.message, ("mesh", "file")) from None


def finish_mesh(project: Project, draft: Draft) -> Mesh:
    """Find the facets, name those that have no name, and refine."""
    report("Connecting the cells")
    try:
        mesh = build_mesh(draft, project.unit)
    except InputError as error:
        raise InputError(error.message, ("mesh",), error.cells) from None
    if not project.mesh.curved:
        mesh = straightened(mesh)
    mesh = with_patches(mesh)
    times = _refinements(project, mesh.cell_count, mesh.dim)
    for done in range(times):
        report("Refining", done / times)
        mesh = refined(mesh)
    return mesh


def shape_bounds(project: Project, scope: Scope) -> Array:
    """[lowest or highest, axis] of the project's one shape."""
    shape = project.shape[0]
    if len(project.shape) > 1:
        raise InputError("A grid covers one shape. Remove the others, or load a mesh file.", ("shape", 1))
    low, high = (_numbers(getattr(shape, key), shape.dim, ("shape", 0, key), scope) for key in ("min", "max"))
    if not (low < high).all():
        raise InputError("The shape has no inside. Make max greater than min along every axis.", ("shape", 0, "max"))
    return np.array([low, high])


def grid_cell(project: Project) -> Cell:
    fitting = [cell for cell in CELLS.values() if cell.dim == project.shape[0].dim]
    cell = CELLS[project.mesh.cell] if project.mesh.cell else fitting[0]
    if cell not in fitting:
        names = " or ".join(cell.name for cell in fitting)
        raise InputError(f"A {project.shape[0].kind} cannot hold {cell.name} cells. Use {names}.", ("mesh", "cell"))
    return cell


def grid_divisions(project: Project, scope: Scope) -> list[int]:
    sides, location = np.ptp(shape_bounds(project, scope), axis=0), ("mesh", "divisions")
    if project.mesh.divisions is None:
        return [max(round(_DEFAULT_DIVISIONS[len(sides)] * side / sides.max()), 2) for side in sides]
    counts = _numbers(project.mesh.divisions, len(sides), location, scope)
    return [scope.count(count, (*location, axis), least=1) for axis, count in enumerate(counts.tolist())]


def _grid(project: Project, scope: Scope) -> Draft:
    bounds, cell, divisions = shape_bounds(project, scope), grid_cell(project), grid_divisions(project, scope)
    count = prod(divisions) * cells_per_box(cell)
    check_cell_count(count, ("mesh", "divisions"))
    _refinements(project, count, cell.dim)
    ticks = [np.linspace(low, high, count + 1) for low, high, count in zip(*bounds, divisions, strict=True)]
    return grid(project.shape[0].name, ticks, cell)


def _refinements(project: Project, cells: int, dim: int) -> int:
    times = Scope(project.parameters).count(project.mesh.refine, ("mesh", "refine"), least=0)
    check_cell_count(cells * 2 ** (dim * min(times, _MOST_REFINEMENTS)), ("mesh", "refine"))
    return times


def _numbers(value: Any, count: int, location: Location, scope: Scope) -> Array:
    items = value if isinstance(value, tuple) else (value,)
    if len(items) != count:
        raise InputError(f"This needs {count} numbers, one for each axis, and has {len(items)}. Correct it.", location)
    return np.array([scope.number(item, (*location, axis)) for axis, item in enumerate(items)])


def _typed(settings: MeshSettings, scope: Scope) -> Draft:
    if not settings.points or not settings.cells:
        raise InputError("A typed mesh needs both points and cells. Add what is missing.", ("mesh",))
    first = settings.points[0]
    axes = len(first) if isinstance(first, tuple) else 1
    if not 1 <= axes <= 3:
        raise InputError(f"A point has one to three coordinates, not {axes}. Correct it.", ("mesh", "points", 0))
    try:
        points = np.array(settings.points, dtype=object).reshape(-1, axes)
        points = (points + 0).astype(float)
    except (TypeError, ValueError):  # Some are expressions, or of another length.
        points = np.array([_numbers(row, axes, ("mesh", "points", i), scope) for i, row in enumerate(settings.points)])

    cells = {}
    for name, rows in settings.cells.items():
        if name not in CELL_TYPES:
            raise InputError(f"There is no cell type '{name}'. {suggestion(name, CELL_TYPES)}", ("mesh", "cells", name))
        wanted = len(CELL_TYPES[name]().dofs)
        if set(map(len, rows)) - {wanted}:
            raise InputError(
                f"Each {name} has {wanted} points. Correct the cells that differ.", ("mesh", "cells", name)
            )
        cells[name] = np.array(rows, dtype=object).clip(-(2**62), 2**62).astype(np.int64).reshape(-1, wanted)
    return Draft(points, cells)
