"""Different nodes in the same place, at which the cells are not joined."""

from itertools import combinations

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.errors import point_text
from fem_engine.mesh.build import boundary_corners
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.topology import linked_groups

COINCIDENT = "Nodes coincide"

# Text files keep about six digits. In a finely graded mesh, true neighbours can be nearer than that.
_SHARE_OF_EXTENT, _SHARE_OF_EDGE = 2e-6, 1e-2


def shortest_edge(points: Array, corners: Array) -> float:
    """The least distance, other than none, between two corners of a cell."""
    lengths = (np.linalg.norm(points[a] - points[b], axis=1) for a, b in combinations(corners.T, 2))
    return float(min(own.min(initial=np.inf, where=own > 0) for own in lengths))


def first_at_each_place(points: Array, shortest: float) -> Array:
    """For each point, the first of those that coincide with it."""
    distinct, places = np.unique(points, axis=0, return_inverse=True)
    reach = min(_SHARE_OF_EXTENT * np.ptp(points, axis=0).max(), _SHARE_OF_EDGE * shortest)
    groups = linked_groups(scipy.spatial.KDTree(distinct).query_pairs(reach, output_type="ndarray"), len(distinct))[1][
        places
    ]
    return np.unique(groups, return_index=True)[1][groups]


def coincidence_warning(mesh: Mesh) -> str | None:
    """Cells that are not joined each have a boundary there, so only its nodes are compared."""
    if not len(mesh.exterior):
        return None
    nodes = np.unique(np.concatenate([corners.ravel() for corners in boundary_corners(mesh, mesh.exterior)]))
    outer = mesh.facet_cells[mesh.exterior, 0]
    shortest = min(shortest_edge(mesh.points, block.corners[block.rows_of(outer)]) for block in mesh.blocks)
    firsts = first_at_each_place(mesh.points[nodes], shortest)
    shared = nodes[np.unique(firsts[firsts != np.arange(len(nodes))])]
    if not len(shared):
        return None
    places = "one place," if len(shared) == 1 else f"{len(shared):,} places, such as"
    return (
        f"{COINCIDENT} in {places} {point_text(mesh.points[shared[0]])}, and the cells are not joined there. "
        "Unless that is a crack or a contact, merge them (mesh.merge = true)."
    )
