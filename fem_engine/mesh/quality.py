"""How well shaped the cells are, and whether they hang together."""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import at_points, samples
from fem_engine.mesh.topology import linked_groups


def quality(mesh: Mesh) -> Array:
    """[cell]: the mean ratio at its worst corner. It is 1 for a regular simplex, square or cube, and 0 when flat."""
    found, dim = np.empty(mesh.cell_count), mesh.dim
    for sample in samples(mesh, mesh.everything, lambda _, cell: at_points(cell.corners)):
        # The products of the edges that leave a corner of the regular cell.
        ideal = (np.eye(dim) + 1) / 2 if sample.block.cell.is_simplex else np.eye(dim)
        stretch = np.einsum("ga...,ab,gb...->...", sample.jacobian, np.linalg.inv(ideal), sample.jacobian)
        volume = (sample.determinant**2 / np.linalg.det(ideal)) ** (1 / dim)
        keeps_sign = (sample.determinant * sample.determinant[:, :1] > 0).all(axis=1)
        found[sample.cells] = keeps_sign * (dim * volume / np.maximum(stretch, 1e-300)).min(axis=1)
    return np.minimum(found, 1)


def count_pieces(mesh: Mesh) -> int:
    """Cells that share only a point, or in 3D an edge, count as apart."""
    return linked_groups(mesh.facet_cells[mesh.facet_cells[:, 1] >= 0], mesh.cell_count)[0]
