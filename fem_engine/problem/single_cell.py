"""One cell by itself, for looking at an element and its mapping."""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Quadrature
from fem_engine.assembly.local import element_matrices
from fem_engine.assembly.space import Space
from fem_engine.elements.cells import Cell
from fem_engine.elements.library import CELL_TYPES, Family, cell_type, lagrange
from fem_engine.expressions.tree import ONE
from fem_engine.forms import Operand, Term
from fem_engine.mesh.build import straightness
from fem_engine.mesh.mesh import Block, Mesh


def single_cell(family: Family, cell: Cell, nodes: Array) -> Space:
    """The unknowns are numbered as in the element. `nodes` [node, axis] are those of a cell type."""
    name, order, sides = cell_type(cell, len(nodes)), np.arange(len(nodes))[None], np.arange(len(cell.facets))
    block = Block(name, order, sides[None], 0, *straightness(nodes, name, order))
    mesh = Mesh(nodes, (block,), np.tile([0, -1], (len(sides), 1)), np.column_stack([sides, sides]), {}, {}, "m")
    count = len(family.on(cell).dofs)
    return Space(mesh, family, [np.arange(count)[None]], count)


def curved_nodes(family: Family, cell: Cell) -> Array:
    """The reference nodes of the second-order mapping that goes with an element: its own, where it can map a cell."""
    element = family.on(cell)
    is_a_mapping = element.degree == 2 and cell_type(cell, len(element.dofs)) in CELL_TYPES
    return (element if is_a_mapping else lagrange(cell, 2)).nodes


def mapping_name(space: Space) -> str:
    (block,), (element,) = space.mesh.blocks, space.elements
    if not block.is_curved:
        return "affine" if block.is_affine else "bilinear" if block.cell.dim == 2 else "trilinear"
    return {1: "superparametric", 2: "isoparametric"}.get(element.degree, "subparametric")


def stiffness_and_mass(space: Space, quadrature: Quadrature) -> list[Array]:
    gradient = [Operand((axis,)) for axis in range(space.mesh.dim)]
    return [
        element_matrices(space, next(quadrature.cover(space, space.mesh.everything, terms))[0], terms)[0]
        for terms in ([Term(ONE, part, part) for part in gradient], [Term(ONE)])
    ]
