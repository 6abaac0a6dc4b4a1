"""What the worker is asked to do. Each task starts from a project, so it can be repeated after a crash."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.library import families_for
from fem_engine.errors import InputError
from fem_engine.formats.writing import write_mesh
from fem_engine.geometry import dxf
from fem_engine.geometry.curves import Loop
from fem_engine.geometry.grids import refinements
from fem_engine.geometry.meshing import survey
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.numbering import count_dofs, entity_counts
from fem_engine.mesh.quality import count_pieces, quality
from fem_engine.mesh.summary import summary
from fem_engine.problem.meshing import check_mesh, make_mesh, mesh_inputs
from fem_engine.problem.problem import set_up
from fem_engine.problem.review import Review, review
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.project.sources import all_files_of
from fem_engine.results.picture import Picture, divisions_for, picture
from fem_engine.results.plots import shown_part
from fem_engine.studies.solving import mistakes

_Value = TypeVar("_Value")

# Up to this size the whole problem is set up after each edit, which finds more mistakes.
_CELLS_CHECKED_FULLY = 50_000

_MESHED_AS_EDITED = 100_000

_latest: dict[str, tuple[Any, Any]] = {}


@dataclass(frozen=True, eq=False)
class Model:
    """A mesh, with all that the window shows of it."""

    key: Any
    mesh: Mesh
    summary: dict[str, Any]
    unknowns: dict[str, int]
    """Of a scalar, for each element that fits."""
    cells: Picture | None
    """None in 3D, where only facets are drawn."""
    outer_facets: Array
    """Those on the boundary, in a group or between regions."""
    fault: InputError | None
    quality: Array
    """[cell]"""
    size: float | None
    """Of the cells, where shapes were meshed by a size."""
    notes: tuple[str, ...]


class Postponed(NamedTuple):
    """A mesh that is too large to make without being asked."""

    cells: int


class MeshKey(NamedTuple):
    """Equal keys mean the same mesh."""

    inputs: Any
    stamps: dict[Path, int]
    """When each of its files was written."""


def mesh_key(project: Project) -> MeshKey:
    stamps = {}
    for path in all_files_of(project):
        with suppress(OSError, ValueError):
            stamps[path] = path.stat().st_mtime_ns
    return MeshKey(mesh_inputs(project), stamps)


def remembered(topic: str, key: Any, make: Callable[[], _Value]) -> _Value:
    if topic not in _latest or _latest[topic][0] != key:
        _latest.pop(topic, None)
        _latest[topic] = key, make()
    return _latest[topic][1]


def mesh_of(project: Project) -> Mesh:
    return remembered("mesh", mesh_key(project), lambda: make_mesh(project))


def make_model(project: Project, is_asked: bool) -> Model | Postponed:
    drawn = survey(project) if project.shape else None
    if (
        drawn
        and drawn.size
        and not is_asked
        and (cells := drawn.cells * 2 ** (drawn.dim * min(refinements(project), 40))) > _MESHED_AS_EDITED
    ):
        return Postponed(cells)
    key, mesh, fault = mesh_key(project), mesh_of(project), None
    report("Drawing the mesh")
    try:
        check_mesh(project, mesh)
    except InputError as error:
        fault = error
    _ = mesh.bounds  # Cached, so that it travels with the mesh.
    counts, shapes = entity_counts(mesh), mesh.cell_shapes
    unknowns = {
        family.name: count_dofs(counts, [family.on(cell) for cell in shapes]) for family in families_for(shapes)
    }
    shown = picture(mesh, mesh.everything, divisions_for(mesh, mesh.everything, True)) if mesh.dim < 3 else None
    # Cells that are in the same regions get the same sum.
    signatures = np.zeros(mesh.cell_count)
    for own, mark in zip(mesh.regions.values(), np.random.default_rng(0).random(len(mesh.regions)), strict=True):
        signatures[own] += mark
    between = np.flatnonzero(signatures[mesh.facet_cells[:, 0]] != signatures[mesh.facet_cells[:, 1]])
    outer = np.unique(np.concatenate([mesh.exterior, between, *mesh.boundaries.values()]))
    pieces = count_pieces(mesh)
    apart = f"The domain falls into {pieces:,} separate pieces. Parts that should be joined must share a side."
    notes = mesh.notes + (apart,) * (pieces > 1)
    return Model(
        key, mesh, summary(mesh), unknowns, shown, outer, fault, quality(mesh), drawn.size if drawn else None, notes
    )


def file_outlines(paths: tuple[str, ...], unit: str) -> dict[str, list[Loop]]:
    """A file that cannot be read has none. Meshing gives the reason."""
    found = {}
    for path in paths:
        with suppress(InputError):
            found[path] = dxf.read(Path(path), unit)[0]
    return found


def check(project: Project) -> Review:
    mesh = mesh_of(project)
    found = review(project, mesh)
    if not found.errors and mesh.cell_count <= _CELLS_CHECKED_FULLY:
        try:
            found.errors.extend(mistakes(set_up(project, mesh)))
        except InputError as error:
            found.errors.append(error)
    return found


def export_mesh(project: Project, path: Path) -> None:
    write_mesh(path, mesh_of(project))


def stored_field(project: Project, name: str) -> Picture:
    """A result that the mesh's own file holds."""
    mesh = mesh_of(project)
    over, values = shown_part(mesh), mesh.fields[name]
    divisions = divisions_for(mesh, over, is_linear=mesh.blocks[0].shape.degree == 1)
    return picture(mesh, over, divisions, lambda own: own.combine(own.block.shape, values[own.block.nodes[own.rows]]))
