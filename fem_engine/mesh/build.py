"""From bare points and cells to a mesh that knows its facets."""

from dataclasses import dataclass, field, replace

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.library import CELL_TYPES, cell_type, lagrange
from fem_engine.errors import InputError, point_text, suggestion
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.mesh.topology import number_entities, record_sides

_STRAIGHT_TO = 1e-12


@dataclass(frozen=True)
class Draft:
    """A mesh as a file or a generator gives it."""

    points: Array
    """[point, axis]"""
    cells: dict[str, Array]
    """meshio's type name to [cell, node]. Cells are numbered through the types in this order."""
    regions: dict[str, Array] = field(default_factory=dict)
    boundaries: dict[str, list[Array]] = field(default_factory=dict)
    """Each boundary's facets by their corners, as arrays [facet, corner]."""
    notes: tuple[str, ...] = ()
    refinements: int = 0
    """How many of the project's have been made already, by a mesher that knows the true shape."""
    node_sets: dict[str, Array] = field(default_factory=dict)
    """Each names the facets of the domain's boundary whose corners all lie in it, unless a boundary has its name."""
    findings: tuple[str, ...] = ()
    fields: dict[str, Array] = field(default_factory=dict)


def build_mesh(draft: Draft, unit: str = "m") -> Mesh:
    _check(draft)
    cells = {name: np.ascontiguousarray(nodes, dtype=np.int32) for name, nodes in draft.cells.items() if len(nodes)}
    shapes = [CELL_TYPES[name]().cell for name in cells]
    points = _without_flat_axes(np.asarray(draft.points, dtype=float), shapes[0].dim)

    sides = [nodes.take(shape.facets, axis=1) for nodes, shape in zip(cells.values(), shapes, strict=True)]
    numbers, count = number_entities(sides, [part for parts in draft.boundaries.values() for part in parts])
    facet_cells, facet_sides = np.full((count, 2), -1, dtype=np.int32), np.zeros((count, 2), dtype=np.int8)
    blocks: list[Block] = []
    for (name, nodes), facets in zip(cells.items(), numbers, strict=False):
        first = sum(map(len, blocks))
        if (third := record_sides(facets, first, facet_cells, facet_sides)) >= 0:
            place = point_text(points[nodes[third - first]].mean(axis=0))
            raise InputError(
                f"Cell {third}, near {place}, has a side that two other cells already share. "
                "Remove the cells that are repeated, overlap or branch there.",
                cells=[third],
            )
        blocks.append(Block(name, nodes, facets, first, *straightness(points, name, nodes)))

    found = iter(numbers[len(blocks) :])
    boundaries, notes = {}, list(draft.notes)
    for name, parts in draft.boundaries.items():
        facets = np.concatenate([np.empty(0, dtype=np.int32), *(next(found) for _ in parts)])
        strays = np.count_nonzero(facets < 0)
        if strays:
            notes.append(f"{strays:,} of the {len(facets):,} facets of '{name}' are sides of no cell and are left out.")
        if strays < len(facets):
            boundaries[name] = np.unique(facets[facets >= 0])
    regions = {name: cells for name, cells in draft.regions.items() if len(cells)}
    mesh = Mesh(points, tuple(blocks), facet_cells, facet_sides, regions, boundaries, unit, tuple(notes))
    return _with_node_sets(replace(mesh, findings=draft.findings), draft.node_sets)


def _with_node_sets(mesh: Mesh, node_sets: dict[str, Array]) -> Mesh:
    if not (wanted := {name: nodes for name, nodes in node_sets.items() if name not in mesh.boundaries}):
        return mesh
    # In the order of their cells, as their corners come.
    facets = mesh.exterior[np.argsort(mesh.facet_cells[mesh.exterior, 0], kind="stable")]
    parts = boundary_corners(mesh, facets)
    found = {
        name: np.sort(facets[np.concatenate([np.isin(corners, nodes).all(axis=1) for corners in parts])])
        for name, nodes in wanted.items()
    }
    empty = [f"'{name}'" for name, own in found.items() if not len(own) and name not in mesh.regions]
    finding = f"These node sets cover no facet of the boundary, so they cannot carry a condition: {', '.join(empty)}."
    boundaries = mesh.boundaries | {name: own for name, own in found.items() if len(own)}
    return replace(mesh, boundaries=boundaries, findings=mesh.findings + (finding,) * bool(empty))


def boundary_corners(mesh: Mesh, facets: Array) -> list[Array]:
    """The facets as a draft holds them."""
    cells, sides = mesh.facet_cells[facets, 0], mesh.facet_sides[facets, 0]
    parts = []
    for block in mesh.blocks:
        own = (cells >= block.first) & (cells < block.first + len(block))
        parts.append(block.nodes[cells[own, None] - block.first, np.array(block.cell.facets)[sides[own]]])
    return parts


def straightened(mesh: Mesh) -> Mesh:
    """The mesh with the corners of its cells alone."""
    cells: dict[str, list[Array]] = {}
    for block in mesh.blocks:
        cells.setdefault(cell_type(block.cell, block.corners.shape[1]), []).append(block.corners)
    boundaries = {name: boundary_corners(mesh, facets) for name, facets in mesh.boundaries.items()}
    merged = {name: np.vstack(parts) for name, parts in cells.items()}
    return build_mesh(Draft(mesh.points, merged, mesh.regions, boundaries, mesh.notes), mesh.unit)


def _check(draft: Draft) -> None:
    types = [name for name, nodes in draft.cells.items() if len(nodes)]
    if not types:
        raise InputError("The mesh has no cells. Give it lines, triangles, quadrilaterals, tetrahedra or hexahedra.")
    if not np.isfinite(draft.points).all():
        point = np.argmin(np.isfinite(draft.points).all(axis=1))
        raise InputError(f"Point {point} has a coordinate that is not a finite number. Correct it.")
    for name in types:
        if name not in CELL_TYPES:
            raise InputError(f"There is no cell type '{name}'. {suggestion(name, CELL_TYPES)}")
        nodes, wanted = draft.cells[name], len(CELL_TYPES[name]().dofs)
        if nodes.shape[1] != wanted:
            raise InputError(f"A {name} has {wanted} points, not {nodes.shape[1]}. Correct the cells or their type.")
        if nodes.min() < 0 or nodes.max() >= len(draft.points):
            cell, node = np.argwhere((nodes < 0) | (nodes >= len(draft.points)))[0]
            raise InputError(
                f"The {name} cell {cell} uses point {nodes[cell, node]}, which does not exist. "
                f"Points are numbered from 0 to {len(draft.points) - 1}."
            )
    shapes = [CELL_TYPES[name]().cell for name in types]
    if len({shape.dim for shape in shapes}) > 1:
        raise InputError(f"The cells differ in dimension ({', '.join(types)}). Keep only those of the domain.")
    if len({CELL_TYPES[name]().degree for name in types}) > 1 or len(set(shapes)) < len(shapes):
        raise InputError(f"The cells differ in order ({', '.join(types)}). Give them all the same order.")
    if draft.points.shape[1] < shapes[0].dim:
        raise InputError(f"{types[0]} cells need {shapes[0].dim} coordinates for each point. Add the missing ones.")


def _without_flat_axes(points: Array, dim: int) -> Array:
    """Drop a last coordinate that is zero but for rounding, as the z of a plane mesh is."""
    noise = 1e-14 * max(points.max(), -points.min())
    while points.shape[1] > dim and np.abs(points[:, -1]).max() <= noise:
        points = points[:, :-1]
    return np.ascontiguousarray(points)


def straightness(points: Array, name: str, nodes: Array) -> tuple[bool, bool]:
    """Whether the cells are all affine, and whether any is curved."""
    shape = CELL_TYPES[name]()
    cell = shape.cell
    if len(shape.dofs) == cell.dim + 1:
        return True, False
    affine = np.zeros((len(shape.dofs), len(cell.vertices)))
    affine[:, cell.axis_ends] = shape.nodes
    multilinear = lagrange(cell, 1).tabulate(shape.nodes)
    size, off_affine, off_multilinear = np.zeros((3, len(nodes)))
    for column in points.T:
        offsets = column[nodes.T] - column[nodes[:, 0]]
        corners = offsets[: len(cell.vertices)]
        size += np.abs(corners).max(axis=0)
        off_affine += np.abs(affine @ corners - offsets).max(axis=0)
        off_multilinear += np.abs(multilinear @ corners - offsets).max(axis=0)
    slack = _STRAIGHT_TO * size + 2e-15 * np.abs(points).max()
    return bool((off_affine <= slack).all()), bool((off_multilinear > slack).any())
