"""Cutting each triangle into three quadrilaterals, or each tetrahedron into four hexahedra."""

from fractions import Fraction
from functools import cache

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import HEXAHEDRON, QUAD, Cell
from fem_engine.elements.element import Dof, Element
from fem_engine.elements.library import cell_type, lagrange
from fem_engine.elements.subdivision import indices_among
from fem_engine.mesh.build import Draft
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.numbering import number_dofs
from fem_engine.mesh.refine import node_positions


def as_boxes(mesh: Mesh) -> Draft:
    """The pieces follow their cell's own mapping, so they are valid wherever it is."""
    (block,) = mesh.blocks
    nodes, children, halves = _pattern(block.cell, block.shape.degree)
    (numbers,), count = number_dofs(mesh, [nodes])
    cells = numbers[:, children].reshape(-1, children.shape[1])
    regions = {
        name: (own[:, None] * len(children) + np.arange(len(children))).ravel() for name, own in mesh.regions.items()
    }
    boundaries = {}
    for name, facets in mesh.boundaries.items():
        sides = mesh.one_side(facets)
        boundaries[name] = [numbers[sides.cells[:, None, None], halves[sides.sides]].reshape(-1, halves.shape[-1])]
    name = cell_type(QUAD if mesh.dim == 2 else HEXAHEDRON, children.shape[1])
    return Draft(node_positions(mesh, [nodes], [numbers], count), {name: cells}, regions, boundaries, mesh.notes)


@cache
def _pattern(cell: Cell, order: int) -> tuple[Element, Array, Array]:
    """All the nodes, as an element with no space; among them [piece, node]; and [side, piece's facet, corner]."""
    box, count = QUAD if cell.dim == 2 else HEXAHEDRON, cell.dim + 1
    pieces = []
    for vertex in range(count):
        # A piece's corners are the centres of the entities around its vertex, as barycentric coordinates.
        others = np.delete(np.eye(count), vertex, axis=0)[:: 1 if vertex % 2 == 0 else -1]
        members = np.eye(count)[vertex] + box.corners @ others
        pieces.append(
            lagrange(box, 1).tabulate(lagrange(box, order).nodes) @ (members / members.sum(axis=1, keepdims=True))
        )
    weights = np.array(pieces)

    entities = {frozenset(own): (dim, n) for dim in range(count) for n, own in enumerate(cell.entities(dim))}
    dofs = [
        Dof(
            entities[frozenset(np.flatnonzero(point).tolist())],
            tuple(Fraction(x).limit_denominator(1000) for x in point[1:]),
        )
        for point in np.unique(weights.reshape(-1, count).round(12), axis=0)
    ]
    nodes = Element(cell, order, [], sorted(dofs))
    children = indices_among(weights[..., 1:], nodes.nodes)
    facets = children[:, np.array(box.facets)].reshape(-1, len(box.facets[0]))
    return nodes, children, np.array([facets[np.isin(facets, own).all(axis=1)] for own in nodes.facet_dofs])
