"""Matching the degrees of freedom of a boundary with those of its translate."""

from dataclasses import replace

import numpy as np
import scipy
from scipy.sparse import coo_array

from fem_engine.arrays import Array
from fem_engine.assembly.space import Space
from fem_engine.errors import InputError, Location, point_text
from fem_engine.mesh.build import boundary_corners
from fem_engine.mesh.locator import Locator
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import measures

# Two meshes of one curved side differ by up to this share of a cell, and of their measure.
_SLACK, _MEASURE_SLACK = 0.05, 1e-2


def match(space: Space, facets: Array, others: Array, location: Location) -> tuple[Array, coo_array | None]:
    """Pairs [pair, 2] that coincide after the move, and a matrix that interpolates the rest, if there are any."""
    mesh = space.mesh
    if np.isin(facets, others).any() or (mesh.facet_cells[np.concatenate([facets, others]), 1] >= 0).any():
        raise InputError("A periodic condition joins two different parts of the outside. Choose another.", location)
    shift = _middle(mesh, others) - _middle(mesh, facets)
    sizes = [measures(replace(mesh, is_revolved=False), mesh.one_side(own)).sum() for own in (facets, others)]
    no_translate = InputError(
        f"This boundary is not the other one moved by {point_text(shift)}: they differ in shape, size or direction. "
        "Choose two that are translates.",
        location,
    )
    if abs(sizes[0] - sizes[1]) > _MEASURE_SLACK * sizes[0] or (mesh.is_revolved and abs(shift[0]) > mesh.rounding):
        raise no_translate
    positions, own, targets = space.positions[:: space.components], space.dofs_on(facets), space.dofs_on(others)
    distances, nearest = scipy.spatial.KDTree(positions[targets]).query(positions[own] + shift)
    is_matched = distances <= 10 * mesh.rounding
    equal, rest = np.column_stack([own, targets[nearest]])[is_matched], own[~is_matched]
    if not len(rest) and len(own) == len(targets):
        return equal, None
    if len(own) < len(targets):
        # The finer side follows the coarser, or it would have unknowns that nothing ties.
        return match(space, others, facets, location)
    if not space.is_conforming:
        raise InputError("This element needs the two sides to be meshed alike. Use a Lagrange element.", location)

    blend = coo_array((space.dof_count, space.dof_count))
    for sample in Locator(mesh, np.unique(mesh.facet_cells[others, 0])).find(positions[rest] + shift, _SLACK):
        dofs = space.dofs(sample.block)[sample.rows]
        weights = space.element(sample.block).tabulate(sample.reference)[:, 0].round(12) * np.isin(dofs, targets)
        if (np.abs(weights.sum(axis=1) - 1) > 4 * _SLACK).any():
            raise no_translate
        rows = np.repeat(rest[sample.positions], dofs.shape[1])
        blend += coo_array(((weights / weights.sum(axis=1, keepdims=True)).ravel(), (rows, dofs.ravel())), blend.shape)
    if np.count_nonzero(blend.sum(axis=1)) < len(rest):
        raise no_translate
    return equal, coo_array(blend)


def _middle(mesh: Mesh, facets: Array) -> Array:
    """Of the box around it or, in 2D, around its ends, which do not depend on how it is meshed."""
    corners = np.concatenate([part.ravel() for part in boundary_corners(mesh, facets)])
    counts = np.bincount(corners)
    points = mesh.points[np.flatnonzero(counts == 1) if mesh.dim == 2 and (counts == 1).any() else corners]
    return (points.min(axis=0) + points.max(axis=0)) / 2
