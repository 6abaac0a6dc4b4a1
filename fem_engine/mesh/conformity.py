"""Finding cells that overlap, and nodes that hang on another cell's side."""

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.errors import InputError, point_text
from fem_engine.mesh.coincidence import shortest_edge
from fem_engine.mesh.locate import nearest_in
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.mesh.sample import at_centres, at_points, centres, samples

_MOST_CELLS, _MOST_FACETS = 20_000, 2000
_NEIGHBOURS = 16
_REMEDY = "Move their nodes, or delete one of them."
_NUDGE = 1e-6
"""How far a probe stands off a facet, against the distance to its cell's centre."""


def check_conformity(mesh: Mesh) -> None:
    """A large mesh is the work of a program, and is searched only where two parts of its boundary face each other."""
    if mesh.points.shape[1] != mesh.dim:
        return
    if mesh.cell_count <= _MOST_CELLS and len(mesh.exterior) <= _MOST_FACETS:
        check_folds(mesh)
        _check_boundary(mesh, mesh.everything.cells, mesh.exterior)
    elif len(facing := _facing_facets(mesh)):
        _check_boundary(mesh, np.unique(mesh.facet_cells[facing, 0]), facing[:_MOST_FACETS])


def _facing_facets(mesh: Mesh) -> Array:
    """Those of the boundary that look straight at a near one, unless the mesh is slit there."""
    places, normals = np.empty((2, len(mesh.exterior), mesh.dim))
    for sample in samples(mesh, mesh.one_side(mesh.exterior), at_centres):
        places[sample.positions], normals[sample.positions] = sample.x[..., 0].T, sample.normals[..., 0].T
    distances, nearest = (found[:, 1] for found in scipy.spatial.KDTree(places, balanced_tree=False).query(places, k=2))
    gaps = np.abs(((places[nearest] - places) * normals).sum(axis=1))
    faces = ((normals * normals[nearest]).sum(axis=1) < -0.9) & (gaps < 0.1 * distances) & (distances > mesh.rounding)
    return mesh.exterior[np.union1d(np.flatnonzero(faces), nearest[faces])]


def _overlap(cells: Array, place: Array, remedy: str = _REMEDY) -> InputError:
    first, second = sorted(cells)
    message = f"Cells {first} and {second} overlap near {point_text(place)}. {remedy}"
    return InputError(message, ("mesh",), cells, [place])


def check_folds(mesh: Mesh, remedy: str = _REMEDY) -> None:
    """The two cells of a facet must lie on its two sides."""
    sums = np.zeros((mesh.facet_count, mesh.points.shape[1]))
    for sides, _ in mesh.all_sides(np.flatnonzero(mesh.facet_cells[:, 1] >= 0)):
        for sample in samples(mesh, sides, at_centres):
            np.add.at(sums, sample.facets, sample.normals[..., 0].T)
    for facet in np.flatnonzero(np.linalg.norm(sums, axis=1) > 1)[:1]:
        raise _overlap(mesh.facet_cells[facet], centres(mesh, mesh.one_side(np.array([facet])))[0], remedy)


def _check_boundary(mesh: Mesh, cells: Array, facets: Array) -> None:
    """No other cell may lie just inside the boundary, nor just outside it unless the mesh is slit there."""
    middles, sides = centres(mesh, Selection(cells)), mesh.one_side(facets)
    tree, facet_middles = scipy.spatial.KDTree(middles), centres(mesh, sides)
    is_slit = scipy.spatial.KDTree(facet_middles).query(facet_middles, k=2)[0][:, 1] <= mesh.rounding
    shortest = min(shortest_edge(mesh.points, block.corners[block.rows_of(cells)]) for block in mesh.blocks)
    for is_inward in (True, False):
        # At a facet's centre and close to its corners.
        for sample in samples(
            mesh, sides, lambda _, cell: at_points(np.vstack([cell.centre, 0.97 * cell.corners + 0.03 * cell.centre]))
        ):
            places = np.moveaxis(sample.x, 0, -1)
            steps = _NUDGE * (middles[np.searchsorted(cells, sample.cells), None] - places)
            probes = (places + steps if is_inward else places - steps).reshape(-1, mesh.dim)
            owners = np.repeat(sample.cells, sample.size[1])
            slack = 1e-3 * np.minimum(np.linalg.norm(steps, axis=2).ravel(), shortest)
            others = _cells_at(mesh, cells, tree, probes, owners, slack)
            others[np.repeat(is_slit[sample.positions], sample.size[1]) & (not is_inward)] = -1
            for probe in np.flatnonzero(others >= 0)[:1]:
                pair = np.array([owners[probe], others[probe]])
                raise _overlap(pair, places.reshape(probes.shape)[probe]) if is_inward else _hanging(mesh, pair)


def _cells_at(
    mesh: Mesh, cells: Array, tree: "scipy.spatial.KDTree", probes: Array, owners: Array, slack: Array
) -> Array:
    """For each probe a cell that holds it, other than its owner, or -1."""
    near = cells[tree.query(probes, k=min(_NEIGHBOURS, len(cells)))[1].reshape(len(probes), -1)]
    found = np.full(len(probes), -1)
    for block in mesh.blocks:
        probe, rank = np.nonzero((near >= block.first) & (near < block.first + len(block)) & (near != owners[:, None]))
        # Newton's method is spared for the cells whose corners lie around the probe.
        corners = mesh.points[block.nodes[near[probe, rank] - block.first].T]
        low, high = corners.min(axis=0), corners.max(axis=0)
        margin = slack[probe, None] + 0.2 * block.is_curved * (high - low).max(axis=1, keepdims=True)
        is_around = ((low - margin <= probes[probe]) & (probes[probe] <= high + margin)).all(axis=1)
        probe, rank = probe[is_around], rank[is_around]
        if len(probe):
            reached = nearest_in(mesh, block, near[probe, rank] - block.first, probes[probe].T).x[..., 0].T
            holds = np.linalg.norm(reached - probes[probe], axis=1) <= slack[probe]
            found[probe[holds]] = near[probe, rank][holds]
    return found


def _hanging(mesh: Mesh, cells: Array) -> InputError:
    """Of two cells that touch without sharing a side, one has a corner on the other."""
    options: list[tuple[float, int, int]] = []
    for host, guest in (cells, cells[::-1]):
        block, nodes = mesh.block_of(host), np.setdiff1d(mesh.corners_of(guest), mesh.corners_of(host))
        reached = nearest_in(mesh, block, np.full(len(nodes), host - block.first), mesh.points[nodes].T).x[..., 0].T
        options += zip(np.linalg.norm(reached - mesh.points[nodes], axis=1), nodes, [host] * len(nodes), strict=True)
    _, node, host = min(options)
    return InputError(
        f"Node {node}, at {point_text(mesh.points[node])}, hangs on a side of cell {host} without being its corner, so "
        "the cells there are not joined. Split that cell at the node.",
        ("mesh",),
        cells,
        [mesh.points[node]],
    )
