"""Finding the cells that hold a point, and its reference coordinates in them."""

from dataclasses import replace

import numpy as np

from fem_engine.arrays import Array, kernel
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.mesh.sample import Sample

# A point on a true curved boundary lies a little outside the cells that approximate it.
_NEAR = 0.15
_NEWTON_STEPS = 25


def locate(mesh: Mesh, point: Array) -> tuple[list[Sample], float]:
    """Samples at the place in the mesh that is nearest to `point`, in each cell that touches it, and its distance.

    There are none where the point is further from the mesh than a small part of the nearest cell's size.
    """
    inside, beyond = point[: mesh.points.shape[1]], point[mesh.points.shape[1] :]
    tried = []
    for block in mesh.blocks:
        rows = np.flatnonzero(_boxes_around(mesh.points, block.nodes, inside, 2 * _NEAR))
        if len(rows):
            sample = nearest_in(mesh, block, rows, inside)
            distances = np.hypot(np.linalg.norm(sample.x[..., 0].T - inside, axis=1), np.linalg.norm(beyond))
            sizes = np.linalg.norm(np.ptp(mesh.points[block.corners[rows]], axis=1), axis=1)
            tried.append((sample, np.where(distances <= _NEAR * sizes, distances, np.inf)))
    least = min((distances.min() for _, distances in tried), default=np.inf)
    if np.isinf(least):
        return [], least
    chosen = [(sample, distances <= least + 1e-4 * mesh.rounding) for sample, distances in tried]
    return [replace(s, rows=s.rows[best], reference=s.reference[best]) for s, best in chosen if best.any()], least


def nearest_in(mesh: Mesh, block: Block, rows: Array, point: Array) -> Sample:
    """In each cell, the place that maps to `point` [axis] or [axis, cell], by Newton's method inside it."""
    sample = Sample(mesh, block, rows, np.tile(block.cell.centre, (len(rows), 1, 1)))
    for _ in range(1 if block.is_affine else _NEWTON_STEPS):
        miss = (point.reshape(len(point), -1, 1) - sample.x) * mesh.metres_per_unit
        reference = block.cell.clamp(sample.reference + np.einsum("ag...,g...->...a", sample.inverse, miss))
        moved = np.abs(reference - sample.reference).max()
        sample = replace(sample, reference=reference)
        if moved < 1e-13:
            break
    return sample


@kernel
def _boxes_around(points: Array, nodes: Array, point: Array, margin: float) -> Array:
    """Whether each cell's bounding box, widened by `margin` times its longest side, holds the point."""
    holds = np.empty(len(nodes), dtype=np.bool_)
    for cell in range(len(nodes)):
        longest = furthest = 0.0
        for axis in range(points.shape[1]):
            low = high = points[nodes[cell, 0], axis]
            for node in range(1, nodes.shape[1]):
                low, high = min(low, points[nodes[cell, node], axis]), max(high, points[nodes[cell, node], axis])
            longest = max(longest, high - low)
            furthest = max(furthest, low - point[axis], point[axis] - high)
        holds[cell] = furthest <= margin * longest
    return holds
