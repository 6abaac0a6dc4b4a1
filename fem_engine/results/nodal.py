"""A solution's fields at the nodes of a Lagrange element that holds it, for other programs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.element import Element
from fem_engine.elements.library import lagrange
from fem_engine.expressions.tree import AXES, Variable
from fem_engine.mesh.mesh import Block
from fem_engine.mesh.numbering import number_dofs
from fem_engine.mesh.refine import node_positions
from fem_engine.mesh.sample import at_points, samples
from fem_engine.results.frame import Frame
from fem_engine.results.plots import plotted


class Nodal(NamedTuple):
    points: Array
    """[node, axis]"""
    cells: list[tuple[Element, Array]]
    """Each element with its nodes [cell, node]."""
    values: dict[str, Array]
    """[node], by the field's name. Where cells disagree, it is their mean."""


def at_nodes(frame: Frame) -> Nodal:
    """Of this rank's cells."""
    mesh, space = frame.mesh, frame.field.space
    degree = max(max(space.element(b).highest_degree, b.shape.degree if b.is_curved else 1) for b in mesh.blocks)
    elements = [lagrange(block.cell, degree) for block in mesh.blocks]
    numbers, count = number_dofs(mesh, elements) if space.is_conforming else _apart(mesh.blocks, elements)
    gradient = [f"dud{axis}" for axis in AXES] * (not frame.problem.project.physics.is_vector)
    names = list(dict.fromkeys([*frame.problem.domain.fields, *gradient]))

    # The same on every rank to the last digit, so that the pieces of a file fit.
    points, over = node_positions(mesh, elements, numbers, count), space.own(mesh.everything)
    rows = [block.rows_of(over.cells) for block in mesh.blocks]
    is_used = np.zeros(count, dtype=bool)
    for own, chosen in zip(numbers, rows, strict=True):
        is_used[own[chosen]] = True
    places = np.cumsum(is_used) - 1
    sums, touches = np.zeros((len(names), places[-1] + 1)), np.zeros(places[-1] + 1)
    for sample in samples(mesh, over, lambda block, _: at_points(lagrange(block.cell, degree).nodes)):
        own = places[numbers[mesh.blocks.index(sample.block)][sample.rows].ravel()]
        for row, name in enumerate(names):
            np.add.at(sums[row], own, plotted(frame, Variable(name), sample).ravel())
        np.add.at(touches, own, 1.0)
    cells = [(element, places[own[chosen]]) for element, own, chosen in zip(elements, numbers, rows, strict=True)]
    return Nodal(points[is_used], cells, dict(zip(names, sums / touches, strict=True)))


def _apart(blocks: Sequence[Block], elements: Sequence[Element]) -> tuple[list[Array], int]:
    """Numbers that no two cells share."""
    sizes = [len(block) * len(element.dofs) for block, element in zip(blocks, elements, strict=True)]
    parts = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    return [part.reshape(len(block), -1) for part, block in zip(parts, blocks, strict=True)], sum(sizes)
