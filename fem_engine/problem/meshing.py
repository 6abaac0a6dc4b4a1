"""From a project to its mesh."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakSet

from fem_engine.errors import InputError
from fem_engine.expressions.parser import plainly_spelt
from fem_engine.expressions.scope import Scope
from fem_engine.formats.reading import read_mesh
from fem_engine.geometry.grids import is_grid, refinements
from fem_engine.geometry.meshing import mesh_shapes, wants_curved_cells
from fem_engine.geometry.sides import periodic_pairs
from fem_engine.limits import check_refined_count
from fem_engine.mesh.build import Draft, build_mesh, straightened
from fem_engine.mesh.coincidence import coincidence_warning
from fem_engine.mesh.conformity import check_conformity, check_folds
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.patches import with_patches
from fem_engine.mesh.refine import refined
from fem_engine.mesh.validity import check_cells, unfolded, unmappable_cells
from fem_engine.problem.typed_mesh import typed_draft
from fem_engine.progress import quietly, report
from fem_engine.project.project import Project
from fem_engine.rows import Rows

_sound: WeakSet[Mesh] = WeakSet()


def mesh_inputs(project: Project) -> tuple[Any, ...]:
    """Projects that agree in these have the same mesh, while its file is unchanged."""
    is_drawn = bool(project.shape) and not is_grid(project)
    geometry, scope = project.geometry.replace(axisymmetric=False), Scope(project.parameters)
    words = set(
        re.findall(
            r"\w+",
            " ".join(_texts((project.shape, geometry, [value for key, value in project.mesh if key != "cells"]))),
        )
    )
    try:
        scope.check_parameters()
        parameters: Any = {name: scope.parameter(name) for name in words & project.parameters.keys()}
    except InputError:
        parameters = project.parameters
    drawing = is_drawn and (wants_curved_cells(project), periodic_pairs(project))
    return project.shape, geometry, project.mesh, project.unit, parameters, drawing


def _texts(value: Any) -> Iterator[str]:
    """Every text inside a value, among which are its expressions."""
    if isinstance(value, str):
        yield plainly_spelt(value)
    elif isinstance(value, Iterable) and not isinstance(value, Rows):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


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
    if not typed and (settings.boundaries or settings.regions):
        key = "boundaries" if settings.boundaries else "regions"
        raise InputError("Only a typed mesh takes names here. Select by 'on' or 'where' instead.", ("mesh", key))
    if settings.merge and settings.file is None:
        raise InputError("Only the nodes of a mesh file can be merged. Remove it.", ("mesh", "merge"))
    if project.shape:
        return mesh_shapes(project)
    for_shapes = [("mesh", key) for key in ("size", "divisions", "cell") if getattr(settings, key) is not None]
    for location in for_shapes + [
        ("geometry", key) for key, value in project.geometry if value is not None and key != "axisymmetric"
    ]:
        raise InputError(f"This applies to shapes, and the mesh comes from {given[0]}. Remove it.", location)
    if settings.file is None:
        return typed_draft(settings, scope)
    report("Reading the mesh")
    try:
        return read_mesh(Path(settings.file), settings.merge)
    except InputError as error:
        raise error.at(("mesh", "file")) from None


def finish_mesh(project: Project, draft: Draft) -> Mesh:
    """Find the facets, name those that have no name, and refine."""
    report("Connecting the cells")
    try:
        mesh = build_mesh(draft, project.unit)
    except InputError as error:
        raise error.at(("mesh",)) from None
    findings, is_sound = mesh.findings, bool(project.mesh.file) and not len(unmappable_cells(mesh))
    if project.mesh.file and (warning := coincidence_warning(mesh) or (is_sound and _nonconformity(mesh))):
        mesh = replace(mesh, notes=(*mesh.notes, warning))
    if not project.mesh.curved:
        mesh = straightened(mesh)
    if project.shape:
        mesh = unfolded(mesh)
    mesh = with_patches(mesh, reserved={*draft.boundaries, *draft.node_sets})
    times = refinements(project) - draft.refinements
    check_refined_count(mesh.cell_count, mesh.dim, times, ("mesh", "refine"))
    for done in range(times):
        report("Refining", done / times)
        mesh = refined(mesh)
    mesh = replace(mesh, findings=findings, fields={} if times else draft.fields)
    if is_sound and project.mesh.curved and not times:
        trust(mesh)
    return mesh


def _nonconformity(mesh: Mesh) -> str | None:
    """In a file, parts that touch or overlap may be meant to, so it is only a warning."""
    try:
        check_conformity(mesh)
    except InputError as error:
        return f"{error.message.rpartition('. ')[0]}. Unless that is meant, mesh the parts together."
    return None


def check_mesh(project: Project, mesh: Mesh) -> None:
    """Once for each mesh, however often the rest of the project is edited."""
    if mesh not in _sound:
        _check_mesh(project, mesh)
        trust(mesh)


def trust(mesh: Mesh) -> None:
    """It is known to be sound, and need not be checked."""
    _sound.add(mesh)


def _check_mesh(project: Project, mesh: Mesh) -> None:
    if project.shape:
        remedy = "Try another size, or triangles or tetrahedra."
        check_cells(mesh, remedy)
        # Moving a new node onto a curve can turn a cell wholly inside out.
        if not is_grid(project) and (project.mesh.refine or not mesh.blocks[0].cell.is_simplex):
            check_folds(mesh, remedy)
        return
    check_cells(mesh)
    if project.mesh.points is not None:
        check_conformity(mesh)


class LatestMesh:
    """Gives each of a series of projects its mesh, and makes a new one only where the geometry has changed."""

    def __init__(self, project: Project | None = None, mesh: Mesh | None = None) -> None:
        self._inputs, self._mesh = project and mesh_inputs(project), mesh

    def __call__(self, project: Project) -> Mesh:
        if self._mesh is None or mesh_inputs(project) != self._inputs:
            with quietly():
                self._inputs, self._mesh = mesh_inputs(project), make_mesh(project)
        return self._mesh
