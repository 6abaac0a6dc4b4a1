"""What the worker is asked to do. Each task starts from a project, so it can be repeated after a crash."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.library import families_for
from fem_engine.errors import InputError
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.mesh.numbering import count_dofs, entity_counts
from fem_engine.mesh.summary import summary
from fem_engine.mesh.validity import check_cells
from fem_engine.problem.meshing import make_mesh, mesh_inputs
from fem_engine.problem.problem import set_up
from fem_engine.problem.review import Review, review
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.results.export import export
from fem_engine.results.outputs import plan_outputs
from fem_engine.results.picture import Picture, divisions_for, picture
from fem_engine.results.plots import Arrows, flux_arrows, picture_of, plots
from fem_engine.results.solution import Result
from fem_engine.studies.steady import run

_Value = TypeVar("_Value")

# Up to this size the whole problem is set up after each edit, which finds more mistakes.
_CELLS_CHECKED_FULLY = 50_000

_latest: dict[str, tuple[Any, Any]] = {}


@dataclass(frozen=True, eq=False)
class Model:
    """A mesh, with all that the window shows of it."""

    key: Any
    mesh: Mesh
    summary: dict[str, Any]
    unknowns: dict[str, int]
    """For each element that fits."""
    cells: Picture | None
    """None in 3D, where only facets are drawn."""
    outer_facets: Array
    """Those on the boundary, in a group or between regions."""
    fault: InputError | None


@dataclass(frozen=True, eq=False)
class Drawing:
    plot: str
    surface: Picture
    """The cells or, in 3D, the boundary. Its owners are cells."""
    solid: Picture | None
    arrows: Arrows


def mesh_key(project: Project) -> Any:
    """Equal keys mean the same mesh."""
    stamp = None
    with suppress(OSError, ValueError):
        stamp = project.mesh.file and Path(project.mesh.file).stat().st_mtime_ns
    return mesh_inputs(project), stamp


def remembered(topic: str, key: Any, make: Callable[[], _Value]) -> _Value:
    if topic not in _latest or _latest[topic][0] != key:
        _latest.pop(topic, None)
        _latest[topic] = key, make()
    return _latest[topic][1]


def mesh_of(project: Project) -> Mesh:
    return remembered("mesh", mesh_key(project), lambda: make_mesh(project))


def solve(project: Project) -> Result:
    return remembered(
        "result", (project, mesh_key(project)), lambda: run(project, mesh_of(project), every_output=False)
    )


def make_model(project: Project) -> Model:
    key, mesh, fault = mesh_key(project), mesh_of(project), None
    report("Drawing the mesh")
    try:
        check_cells(mesh)
    except InputError as error:
        fault = error
    counts, shapes = entity_counts(mesh), mesh.cell_shapes
    unknowns = {
        family.name: count_dofs(counts, [family.on(cell) for cell in shapes]) for family in families_for(shapes)
    }
    cells = picture(mesh, mesh.everything, divisions_for(mesh, mesh.everything, True)) if mesh.dim < 3 else None
    # Cells that are in the same regions get the same sum.
    signatures = np.zeros(mesh.cell_count)
    for own, mark in zip(mesh.regions.values(), np.random.default_rng(0).random(len(mesh.regions)), strict=True):
        signatures[own] += mark
    between = np.flatnonzero(signatures[mesh.facet_cells[:, 0]] != signatures[mesh.facet_cells[:, 1]])
    outer = np.unique(np.concatenate([mesh.exterior, between, *mesh.boundaries.values()]))
    return Model(key, mesh, summary(mesh), unknowns, cells, outer, fault)


def check(project: Project) -> Review:
    mesh = mesh_of(project)
    found = review(project, mesh)
    if not found.errors and mesh.cell_count <= _CELLS_CHECKED_FULLY:
        try:
            plans = plan_outputs(set_up(project, mesh)).values()
            found.errors.extend(plan for plan in plans if isinstance(plan, InputError))
        except InputError as error:
            found.errors.append(error)
    return found


def shown_part(mesh: Mesh) -> Selection:
    return mesh.everything if mesh.dim < 3 else mesh.one_side(mesh.exterior)


def draw(project: Project, plot: str, is_solid: bool) -> Drawing:
    result = solve(project)
    report("Drawing the solution")
    domain, mesh = result.problem.domain, result.field.mesh
    plot = plot if plot in plots(domain) else "u"
    surface = picture_of(domain, result.field, plot, shown_part(mesh))
    solid = picture_of(domain, result.field, plot, mesh.everything) if is_solid else None
    return Drawing(plot, surface, solid, flux_arrows(domain, result.field))


def export_field(project: Project, path: Path) -> None:
    result = solve(project)
    report(f"Writing {path.name}")
    export(path, result.problem.domain, result.field)
