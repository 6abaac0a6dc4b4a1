"""Names for the parts of the boundary that a mesh leaves unnamed, so that each can be clicked."""

from collections.abc import Collection
from dataclasses import replace
from itertools import count

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import Cell
from fem_engine.elements.quadrature import Rule
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.mesh.sample import at_points, centres, samples
from fem_engine.mesh.topology import linked_groups, number_entities

SHARP_DEGREES = 40
MOST_PATCHES = 200


def with_patches(mesh: Mesh, reserved: Collection[str] = ()) -> Mesh:
    """Split the unnamed boundary at its sharp corners into patch1, patch2, ..., ordered by x, then y, then z."""
    facets = np.setdiff1d(mesh.exterior, np.concatenate([[-1], *mesh.boundaries.values()]))
    if not len(facets):
        return mesh
    labels = np.arange(len(facets)) if mesh.dim == 1 else _smooth_pieces(mesh, facets)
    # A staircase has a piece for each step. The smallest pieces share one patch.
    by_size = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
    labels = np.minimum(by_size, MOST_PATCHES - 1)[labels]

    places = centres(mesh, mesh.one_side(facets))
    members = [labels == label for label in range(labels.max() + 1)]
    middles = np.array([places[own].mean(axis=0) for own in members])
    order = np.lexsort(np.round((middles - mesh.bounds[0]) / (mesh.extent or 1), 6).T[::-1])
    names = (f"patch{number}" for number in count(1) if f"patch{number}" not in {*mesh.boundaries, *reserved})
    return replace(mesh, boundaries=mesh.boundaries | {next(names): facets[members[label]] for label in order})


def _at_rims(block: Block, facet: Cell) -> Rule:
    return at_points(np.array([facet.corners[list(rim)].mean(axis=0) for rim in facet.facets]))


def _smooth_pieces(mesh: Mesh, facets: Array) -> Array:
    """Label the facets, joining neighbours whose normals nearly agree at the rim between them."""
    owners, rims, normals = [], [], []
    for sample in samples(mesh, mesh.one_side(facets), _at_rims):
        assert sample.side is not None and sample.positions is not None
        cell = sample.block.cell
        corners = np.array(cell.facets[sample.side])[np.array(cell.entity_cell(cell.dim - 1).facets)]
        owners.append(np.repeat(sample.positions, len(corners)))
        rims.append(sample.block.nodes[sample.rows][:, corners].reshape(-1, corners.shape[1]))
        # A flat cell has no normal. It is reported later, once it can be shown.
        with np.errstate(all="ignore"):
            normals.append(np.broadcast_to(sample.normals, sample.x.shape).reshape(len(sample.x), -1).T)
    (rim,), _ = number_entities([np.vstack(rims)])
    order = np.argsort(rim, kind="stable")
    rim, owner, normal = rim[order], np.concatenate(owners)[order], np.nan_to_num(np.vstack(normals)[order])
    smooth = (rim[:-1] == rim[1:]) & ((normal[:-1] * normal[1:]).sum(axis=1) > np.cos(np.radians(SHARP_DEGREES)))
    return linked_groups(np.column_stack([owner[:-1], owner[1:]])[smooth], len(facets))[1]
