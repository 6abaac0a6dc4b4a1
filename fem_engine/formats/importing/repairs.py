"""Making what a file holds fit to be solved on, and saying what was done."""

import numpy as np

from fem_engine.elements.cells import CELLS
from fem_engine.elements.library import CELL_TYPES
from fem_engine.errors import InputError
from fem_engine.formats.importing.contents import ABSENT, Contents, Elements, damaged, node_count
from fem_engine.formats.importing.midsides import make_one_order, put_in_order
from fem_engine.formats.importing.tetrahedra import repeats_a_node, split_solids
from fem_engine.mesh.coincidence import first_at_each_place, shortest_edge

_NAMES_LISTED = 5


def repair(contents: Contents, merge: bool) -> None:
    contents.batches = [batch for batch in contents.batches if len(batch.nodes)]
    dim = max((batch.dim for batch in contents.batches), default=0)
    _check(contents, dim)
    _leave_out_lower_dimensions(contents, dim)
    put_in_order(contents)
    if merge:
        _merge_nodes(contents, dim)
    if dim == 3:
        split_solids(contents)
    _open_collapsed_quads(contents, dim)
    for batch in contents.batches:
        if batch.dim == dim and batch.type not in CELL_TYPES:
            raise InputError(f"It holds {batch.type} cells, which cannot be used. Export first or second order.")
    make_one_order(contents, dim)
    _count_unused_nodes(contents, dim)
    _count_mirrored_cells(contents, dim)


def _check(contents: Contents, dim: int) -> None:
    if dim == 0:
        raise InputError("It holds no cells. Mesh the model before saving it.")
    points = contents.points
    if points.ndim != 2 or not dim <= points.shape[1] <= 3 or not (np.abs(points) < 1e50).all():
        raise damaged("its nodes lack coordinates, or have some that are not finite")
    for batch in contents.batches:
        if batch.nodes.shape[1:] != (node_count(batch.type),):
            raise damaged(f"a {batch.type} element has the wrong number of nodes")
        is_missing = (batch.nodes < 0) & (batch.nodes != ABSENT)
        if batch.corners.min() < 0 or is_missing.any() or batch.nodes.max() >= len(points):
            raise InputError(f"A {batch.type} element uses a node that is not in the file. Export the mesh again.")
    if any(len(nodes) and not 0 <= nodes.min() <= nodes.max() < len(points) for nodes in contents.node_sets.values()):
        raise damaged("a node set uses a node that is not in the file")


def _leave_out_lower_dimensions(contents: Contents, dim: int) -> None:
    def names(batches: list[Elements]) -> dict[str, None]:
        return dict.fromkeys(name for batch in batches for name, rows in batch.groups.items() if len(rows))

    kept = [batch for batch in contents.batches if batch.dim >= dim - 1]
    used = names(kept) | contents.node_sets
    if lost := [f"'{name}'" for name in names(contents.batches) if name not in used]:
        listed = ", ".join(lost[:_NAMES_LISTED]) + ", ..." * (len(lost) > _NAMES_LISTED)
        contents.findings.append(f"Groups of points{' or edges' * (dim > 2)} cannot carry a condition: {listed}.")
    contents.batches = kept


def _merge_nodes(contents: Contents, dim: int) -> None:
    cells = [batch for batch in contents.batches if batch.dim == dim]
    used = np.unique(np.concatenate([batch.nodes[batch.nodes >= 0] for batch in cells]))
    shortest = min(shortest_edge(contents.points, batch.corners) for batch in cells)
    target = np.arange(len(contents.points))
    target[used] = used[first_at_each_place(contents.points[used], shortest)]
    contents.batches = [b._replace(nodes=np.where(b.nodes < 0, b.nodes, target[b.nodes])) for b in contents.batches]
    contents.node_sets = {name: target[nodes] for name, nodes in contents.node_sets.items()}
    contents.findings.append(f"{np.count_nonzero(target[used] != used):,} coincident nodes were merged.")


def _open_collapsed_quads(contents: Contents, dim: int) -> None:
    """Some programs write a triangle as a quadrilateral with a corner twice."""
    batches, count = [], 0
    for batch in contents.batches:
        if batch.shape != "quad" or not repeats_a_node(batch.corners).any():
            batches.append(batch)
            continue
        is_short = batch.corners == np.roll(batch.corners, -1, axis=1)
        collapsed, sound = np.flatnonzero(is_short.sum(axis=1) == 1), np.flatnonzero(is_short.sum(axis=1) != 1)
        # Each corner that begins an edge of some length, then the middles of those edges.
        columns = (is_short[collapsed].argmax(axis=1)[:, None] + [1, 2, 3]) % 4
        name, columns = ("triangle", columns) if batch.type == "quad" else ("triangle6", np.c_[columns, columns + 4])
        triangles = batch.derived(name, batch.nodes[collapsed[:, None], columns], collapsed)
        batches += [batch.derived(batch.type, batch.nodes[sound], sound), triangles]
        count += len(collapsed) * (dim == 2)
    contents.batches = [batch for batch in batches if len(batch.nodes)]
    if count:
        contents.findings.append(f"{count:,} quadrilaterals with a corner given twice were read as triangles.")


def _count_unused_nodes(contents: Contents, dim: int) -> None:
    is_used = np.zeros(len(contents.points), dtype=bool)
    for batch in contents.batches:
        if batch.dim == dim:
            is_used[batch.nodes] = True
    if not is_used.all():
        # A stray node off the plane must not make a plane mesh a surface in space.
        contents.points = np.where(is_used[:, None], contents.points, contents.points[is_used.argmax()])
        contents.findings.append(f"Nodes that no cell uses take no part: {np.count_nonzero(~is_used):,}.")


def _count_mirrored_cells(contents: Contents, dim: int) -> None:
    if dim == 1 or np.ptp(contents.points[:, dim:], axis=0).any():
        return
    count = 0
    for batch in (batch for batch in contents.batches if batch.dim == dim):
        origins = contents.points[batch.nodes[:, 0], :dim]
        a, b, *c = (contents.points[batch.nodes[:, end], :dim] - origins for end in CELLS[batch.shape].axis_ends)
        signs = (np.cross(a, b) * c[0]).sum(axis=1) if c else a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
        count += int((signs < 0).sum())
    if count:
        how = "clockwise" if dim == 2 else "inside out"
        contents.findings.append(f"{count:,} of the cells are numbered {how}. They count with their true size.")
