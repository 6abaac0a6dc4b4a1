"""Refining some simplices and keeping the mesh conforming, by cutting longest edges first (Rivara, 1984)."""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.library import cell_type, lagrange
from fem_engine.mesh.build import Draft, build_mesh
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.mesh.numbering import entities_of, number_dofs
from fem_engine.mesh.sample import Sample


def bisected(mesh: Mesh, marked: Array) -> Mesh:
    """Halve every edge of the `marked` cells. Children follow their parent's mapping. Old vertices come first."""
    (block,) = mesh.blocks
    cell, pairs = block.cell, np.array(block.cell.entities(1))
    ends = _edges_to_cut(mesh, block, marked)
    corners, parents, weights = _cut(block.corners.astype(np.int64), pairs, ends, len(mesh.points))
    used, corners = np.unique(corners, return_inverse=True)
    corners = corners.reshape(len(parents), -1)

    regions = {name: np.flatnonzero(np.isin(parents, own)) for name, own in mesh.regions.items()}
    # A child's side lies in its parent's side where none of its corners has weight towards the vertex opposite.
    facets = np.array(cell.facets)
    opposite = [next(vertex for vertex in range(cell.dim + 1) if vertex not in facet) for facet in cell.facets]
    child, side, old_side = np.nonzero((weights[:, facets][..., opposite] == 0).all(axis=2))
    old_facets, sides = block.facets[parents[child], old_side], corners[child[:, None], facets[side]]
    boundaries = {name: [sides[np.isin(old_facets, own)]] for name, own in mesh.boundaries.items()}

    shape, nodes, count = lagrange(cell, block.shape.degree), corners, len(used)
    if shape.degree > 1:
        straight = build_mesh(Draft(np.ones((count, mesh.dim)), {cell.name: corners}))
        (nodes,), count = number_dofs(straight, [shape])
    points = np.empty((count, mesh.points.shape[1]))
    reference = lagrange(cell, 1).tabulate(shape.nodes) @ weights @ cell.corners
    points[nodes] = np.moveaxis(Sample(mesh, block, parents, reference).x, 0, -1)
    return build_mesh(
        Draft(points, {cell_type(cell, nodes.shape[1]): nodes}, regions, boundaries, mesh.notes), mesh.unit
    )


def _edges_to_cut(mesh: Mesh, block: Block, marked: Array) -> Array:
    """[edge, end], the longest last. A cell with any edge cut has its longest cut too, which keeps its shape sound."""
    (edges,), count = entities_of(mesh, 1)
    ends = np.empty((count, 2), dtype=np.int64)
    ends[edges] = np.sort(block.corners[:, np.array(block.cell.entities(1))], axis=2)
    order = np.argsort(np.linalg.norm(mesh.points[ends[:, 0]] - mesh.points[ends[:, 1]], axis=1), kind="stable")
    ranks = np.argsort(order)[edges]
    longest, is_cut = ranks.max(axis=1), np.zeros(count, dtype=bool)
    is_cut[ranks[marked]] = True
    while len(missing := np.flatnonzero(is_cut[ranks].any(axis=1) & ~is_cut[longest])):
        is_cut[longest[missing]] = True
    return ends[order[is_cut]]


def _cut(corners: Array, pairs: Array, ends: Array, first_new: int) -> tuple[Array, Array, Array]:
    """The pieces' corners, their parents, and their corners' weights [piece, corner, parent's corner].

    Every cell takes its cut edges in the same order, so neighbours cut the face between them alike.
    """
    total, size = first_new + len(ends), corners.shape[1]
    keys = ends[:, 0] * total + ends[:, 1]
    by_key = np.argsort(keys)
    parents, weights = np.arange(len(corners)), np.tile(np.eye(size), (len(corners), 1, 1))
    done = []
    while len(corners):
        sought = corners[:, pairs].min(axis=2) * total + corners[:, pairs].max(axis=2)
        found = by_key[np.searchsorted(keys, sought, sorter=by_key).clip(max=len(keys) - 1)]
        ranks = np.where(keys[found] == sought, found, -1)
        is_whole = ranks.max(axis=1) < 0
        done.append((corners[is_whole], parents[is_whole], weights[is_whole]))
        corners, parents, weights = (np.repeat(part[~is_whole], 2, axis=0) for part in (corners, parents, weights))
        ranks, pieces = np.repeat(ranks[~is_whole], 2, axis=0), np.arange(len(corners))
        edge = pairs[ranks.argmax(axis=1)]
        replaced = edge[pieces, pieces % 2]
        weights[pieces, replaced] = weights[pieces[:, None], edge].mean(axis=1)
        corners[pieces, replaced] = first_new + ranks.max(axis=1)
    corners, parents, weights = (np.concatenate(parts) for parts in zip(*done, strict=True))
    order = np.argsort(parents, kind="stable")
    return corners[order], parents[order], weights[order]
