"""Meshing a body in Gmsh, and taking the mesh out with its names."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_engine.elements.cells import Cell
from fem_engine.errors import InputError, suggestion
from fem_engine.formats.gmsh import TO_VTK_ORDER, TYPES
from fem_engine.formats.importing.collect import collect
from fem_engine.formats.importing.contents import Contents, Elements
from fem_engine.geometry.figures import Figure
from fem_engine.geometry.solids import Body
from fem_engine.mesh.build import Draft, build_mesh
from fem_engine.mesh.splitting import as_boxes
from fem_engine.mesh.validity import unfolded

# Cells in a square or a cube of the mesh's size, and cells for each facet on a side that is finer than that.
_CELLS_IN_A_BOX = {"triangle": 2.4, "quad": 1.15, "tetra": 4.8, "hexahedron": 2.6}
_CELLS_PER_FACET = {2: 4, 3: 3}
_CELLS_PER_SHORT_EDGE = {2: 7, 3: 16}
_GROWTH = {2: 0.3, 3: 0.6}
"""How much the size grows for each unit of distance from smaller cells."""
_FINEST_DETAIL = {2: 1 / 20, 3: 1 / 5}
_CELLS_AROUND = {2: 16, 3: 12}
"""A full circle, when the size is left to Hatfield."""


# Simplices that are to be cut into quadrilaterals or hexahedra start this much larger.
_BEFORE_CUTTING = {2: 1.5, 3: 2}


@dataclass(frozen=True)
class Sizes:
    """By Gmsh's tag."""

    pieces: dict[int, float]
    sides: dict[int, float]


def default_size(measure: float, extent: float, dim: int) -> float:
    """About a thousand triangles or five thousand tetrahedra, rounded to two digits."""
    return float(f"{min((measure / {2: 400, 3: 900}[dim]) ** (1 / dim), extent / 12):.2g}")


def sizes_of(body: Body, figures: Sequence[Figure], overall: float) -> Sizes:
    pieces, sides = defaultdict(list), defaultdict(list)
    for figure in figures:
        own = {
            name.removeprefix(f"{figure.name}."): tags
            for name, tags in body.sides.items()
            if name.startswith(f"{figure.name}.")
        }
        check_side_sizes(figure, list(own))
        for tag in body.regions[figure.name] if figure.size else []:
            pieces[tag].append(figure.size)
        for side, tags in own.items():
            for tag in tags if (size := figure.side_sizes.get(side, figure.size)) else []:
                sides[tag].append(size or overall)
    return Sizes(
        {tag: min(filter(None, pieces[tag]), default=overall) for tag in body.pieces},
        {t: min(s) for t, s in sides.items()},
    )


def check_side_sizes(figure: Figure, sides: Sequence[str]) -> None:
    for side in figure.side_sizes.keys() - set(sides):
        message = f"'{figure.name}' has no side '{side}'. {suggestion(side, sides)}"
        raise InputError(message, (*figure.location, "side_sizes", side))


def estimate(measures: dict[tuple[int, int], float], sizes: Sizes, cell: Cell) -> float:
    """`measures` holds the size of each piece, and of each side in `sizes`."""
    dim, per_box = cell.dim, _CELLS_IN_A_BOX[cell.name]
    inside = sum(measures[dim, tag] / size**dim for tag, size in sizes.pieces.items())
    finer = {tag: size for tag, size in sizes.sides.items() if size < min(sizes.pieces.values())}
    return per_box * (
        inside + _CELLS_PER_FACET[dim] * sum(measures[dim - 1, t] / s ** (dim - 1) for t, s in finer.items())
    )


def cells_at_details(gmsh: Any, size: float, cell: Cell, follows_curvature: bool) -> float:
    """An estimate of the extra cells around short sides and tight curves."""
    model, short_edges = gmsh.model, 0.0
    for _, curve in model.getEntities(1):
        length, middle = model.occ.getMass(1, curve), np.mean(model.getParametrizationBounds(1, curve))
        around = (
            follows_curvature * _CELLS_AROUND[cell.dim] * model.getCurvature(1, curve, [middle])[0] / (2 * np.pi)
            if length
            else 0
        )
        edges = max(length * min(around, 1 / (size * _FINEST_DETAIL[cell.dim])), 1)
        short_edges += max(edges - length / size, 0) * (length < edges * size / 2)
    return short_edges * _CELLS_PER_SHORT_EDGE[cell.dim] * _CELLS_IN_A_BOX[cell.name]


def has_curves(gmsh: Any) -> bool:
    kinds = {gmsh.model.getType(*entity) for dim in (1, 2) for entity in gmsh.model.getEntities(dim)}
    return bool(kinds - {"Line", "Plane"})


def generate(
    gmsh: Any, body: Body, sizes: Sizes, cell: Cell, follows_curvature: bool, refinements: int, order: int
) -> Draft:
    """Quadrilaterals are paired triangles if that goes well. Else they are cut from simplices, as hexahedra are."""
    mesh, is_paired = gmsh.model.mesh, cell.name == "quad"
    if is_paired:
        _configure(gmsh, body.dim, sizes, follows_curvature, 1, pairs_triangles=True)
        mesh.generate(body.dim)
        if not (is_paired := _is_sound(mesh, cell)):
            mesh.clear()
    if not is_paired:
        factor = 1 if cell.is_simplex else _BEFORE_CUTTING[cell.dim]
        _configure(gmsh, body.dim, sizes, follows_curvature, factor, pairs_triangles=False)
        mesh.generate(body.dim)
    for _ in range(refinements):
        mesh.refine()
    if order > 1:
        mesh.setOrder(order)
    draft = _extracted(mesh, body)
    return draft if cell.is_simplex or is_paired else as_boxes(unfolded(build_mesh(draft)))


def _configure(
    gmsh: Any, dim: int, sizes: Sizes, follows_curvature: bool, factor: float, pairs_triangles: bool
) -> None:
    largest = max(sizes.pieces.values())
    finest = min(largest * _FINEST_DETAIL[dim], *sizes.pieces.values(), *sizes.sides.values())
    options = {
        "MeshSizeMax": factor * largest,
        "MeshSizeMin": follows_curvature * finest,
        "MeshSizeFromCurvature": follows_curvature * _CELLS_AROUND[dim] // factor,
        "MeshSizeFromPoints": 0,
        "MeshSizeExtendFromBoundary": 0,
        "RecombineAll": pairs_triangles,
        "MaxRetries": 3,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", float(value))
    _set_sizes(gmsh.model, dim, sizes, factor)


def _is_sound(mesh: Any, cell: Cell) -> bool:
    types, tags, _ = mesh.getElements(cell.dim)
    return [TYPES[number].name for number in types] == [cell.name] and min(
        mesh.getElementQualities(tags[0], "minSJ")
    ) > 0.1


def _set_sizes(model: Any, dim: int, sizes: Sizes, factor: float) -> None:
    field, lists, largest = (
        model.mesh.field,
        ["CurvesList", "SurfacesList", "VolumesList"],
        factor * max(sizes.pieces.values()),
    )
    # Gmsh's own way would spread the small cells around a detail over the whole piece.
    fields = [field.add("Extend")]
    for below in range(1, dim):
        field.setNumbers(fields[0], lists[below - 1], [tag for _, tag in model.getEntities(below)])
    field.setNumber(fields[0], "SizeMax", largest)
    field.setNumber(fields[0], "DistMax", largest / _GROWTH[dim])
    for key, own in ((lists[dim - 1], sizes.pieces), (lists[dim - 2], sizes.sides)):
        for size in sorted(set(own.values())):
            fields.append(field.add("Constant"))
            field.setNumber(fields[-1], "VIn", factor * size)
            field.setNumbers(fields[-1], key, [tag for tag in own if own[tag] == size])
    least = field.add("Min")
    field.setNumbers(least, "FieldsList", fields)
    field.setAsBackgroundMesh(least)


def _extracted(mesh: Any, body: Body) -> Draft:
    tags, coordinates, _ = mesh.getNodes(returnParametricCoord=False)
    numbers = np.zeros(int(tags.max(initial=0)) + 1, dtype=int)
    numbers[tags] = np.arange(len(tags))
    batches = []
    named_sides = sorted({tag for own in body.sides.values() for tag in own})
    for dim, entities, named in ((body.dim, body.pieces, body.regions), (body.dim - 1, named_sides, body.sides)):
        for entity in entities:
            types, _, nodes = mesh.getElements(dim, entity)
            if not len(types) and dim == body.dim:
                raise InputError("Gmsh left a part of the domain without cells. Try a smaller size.", ("mesh", "size"))
            for kind, own in zip((TYPES[number] for number in types), nodes, strict=True):
                rows = numbers[own].reshape(-1, kind.nodes)[:, TO_VTK_ORDER.get(kind.name, slice(None))]
                groups = {name: np.arange(len(rows)) for name, members in named.items() if entity in members}
                batches.append(Elements(kind.name, rows, groups))
    draft = collect(Contents(coordinates.reshape(-1, 3), batches))
    regions = {name: draft.regions[name] for name in body.regions if name in draft.regions}
    return Draft(
        draft.points,
        draft.cells,
        regions,
        {name: draft.boundaries[name] for name in body.sides if name in draft.boundaries},
    )
