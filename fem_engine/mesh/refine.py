"""Uniform refinement. Each cell's children follow its own mapping, so curved sides keep their shape."""

from functools import cache

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import TETRA, Cell
from fem_engine.elements.element import Element
from fem_engine.elements.library import cell_type, lagrange
from fem_engine.elements.subdivision import indices_among, positively_oriented, subcells
from fem_engine.mesh.build import Draft, build_mesh
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.mesh.numbering import number_dofs
from fem_engine.mesh.sample import at_points, samples


def refined(mesh: Mesh) -> Mesh:
    """Halve every edge. Cell c becomes the 2^dim cells from c 2^dim on, and the old vertices keep their order."""
    order = mesh.blocks[0].shape.degree
    # The children's nodes are those of the Lagrange element of twice the order.
    elements = [lagrange(block.cell, 2 * order) for block in mesh.blocks]
    numbers, count = number_dofs(mesh, elements)
    points = node_positions(mesh, elements, numbers, count)

    cells = {}
    for block, own in zip(mesh.blocks, numbers, strict=True):
        tables = _children(block.cell, order)
        choice = _shortest_diagonal(mesh, block) if block.cell == TETRA else np.zeros(len(block), dtype=int)
        children = np.empty((len(block), *tables.shape[1:]), dtype=np.int32)
        for cut, table in enumerate(tables):
            children[choice == cut] = own[choice == cut][:, table]
        cells[cell_type(block.cell, tables.shape[-1])] = children.reshape(-1, tables.shape[-1])

    brood = 2**mesh.dim
    regions = {name: (own[:, None] * brood + np.arange(brood)).ravel() for name, own in mesh.regions.items()}
    boundaries = {name: _child_facets(mesh, facets, numbers, order) for name, facets in mesh.boundaries.items()}
    return build_mesh(Draft(points, cells, regions, boundaries, mesh.notes), mesh.unit)


def node_positions(mesh: Mesh, elements: list[Element], numbers: list[Array], count: int) -> Array:
    """Where each numbered degree of freedom sits, [dof, axis]."""
    points = np.empty((count, mesh.points.shape[1]))
    for sample in samples(mesh, mesh.everything, lambda block, _: at_points(elements[mesh.blocks.index(block)].nodes)):
        points[numbers[mesh.blocks.index(sample.block)][sample.rows]] = np.moveaxis(sample.x, 0, -1)
    if elements[0].entity_dofs((0, 0)):
        for block, own in zip(mesh.blocks, numbers, strict=True):
            at_corner = np.full(count, -1)
            at_corner[own[:, : block.corners.shape[1]]] = block.corners
            points[at_corner >= 0] = mesh.points[at_corner[at_corner >= 0]]
    return points


# Swapping a tetrahedron's corners turns the diagonal of the octahedron that is left when its four tips are cut off.
_TETRA_TURNS = [(0, 1, 2, 3), (0, 2, 1, 3), (0, 1, 3, 2)]


@cache
def _children(cell: Cell, order: int) -> Array:
    """[way of cutting, child, node] among the nodes of the Lagrange element of twice the order."""
    cuts = [subcells(cell, 2) / 2]
    if cell == TETRA:
        weights = lagrange(cell, 1).tabulate(cuts[0])
        cuts = [positively_oriented(weights @ cell.corners[list(turn)]) for turn in _TETRA_TURNS]
    nodes = lagrange(cell, 1).tabulate(lagrange(cell, order).nodes) @ np.array(cuts)
    return indices_among(nodes, lagrange(cell, 2 * order).nodes)


def _shortest_diagonal(mesh: Mesh, block: Block) -> Array:
    """The way of cutting each tetrahedron that keeps its children's shapes from decaying."""
    corners = mesh.points[block.corners]
    # Unturned, the diagonal joins the middles of the edges 0-2 and 1-3.
    diagonals = [corners[:, a] + corners[:, c] - corners[:, b] - corners[:, d] for a, b, c, d in _TETRA_TURNS]
    return np.argmin([(diagonal**2).sum(axis=1) for diagonal in diagonals], axis=0)


def _child_facets(mesh: Mesh, facets: Array, numbers: list[Array], order: int) -> list[Array]:
    cells, sides = mesh.facet_cells[facets, 0], mesh.facet_sides[facets, 0]
    parts = []
    for block, own in zip(mesh.blocks, numbers, strict=True):
        cell, dim = block.cell, mesh.dim - 1
        halves = subcells(cell.entity_cell(dim), 2) / 2 if dim else np.zeros((1, 1, 0))
        corners = np.array([cell.embed((dim, side), halves) for side in range(len(cell.facets))])
        table = indices_among(corners, lagrange(cell, 2 * order).nodes)
        here = (cells >= block.first) & (cells < block.first + len(block))
        parts.append(own[cells[here, None, None] - block.first, table[sides[here]]].reshape(-1, table.shape[-1]))
    return parts
