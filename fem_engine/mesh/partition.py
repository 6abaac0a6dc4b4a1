"""Dealing the cells out to the ranks."""

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.mesh.mesh import Mesh
from fem_engine.team import cluster_module


def partition(mesh: Mesh, parts: int) -> Array:
    """[cell]: its part. METIS makes them equal, with few facets between them."""
    if mesh.cell_count <= 2 * parts:
        return np.arange(mesh.cell_count, dtype=np.int32) % parts
    metis = cluster_module("pymetis")
    pairs = mesh.facet_cells[mesh.facet_cells[:, 1] >= 0]
    links = np.ones(2 * len(pairs), dtype=bool), (pairs.ravel(), pairs[:, ::-1].ravel())
    graph = csr_array(links, shape=(mesh.cell_count,) * 2)
    adjacency = metis.CSRAdjacency(*(own.astype(metis.zero_copy_dtype()) for own in (graph.indptr, graph.indices)))
    return np.array(metis.part_graph(parts, adjacency).vertex_part, dtype=np.int32)
