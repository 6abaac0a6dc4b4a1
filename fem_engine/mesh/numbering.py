"""Global numbers for an element's degrees of freedom: those on vertices first, then on edges, faces and cells."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import VERTEX, Cell, Entity
from fem_engine.elements.element import Element
from fem_engine.elements.library import lagrange
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.mesh.topology import number_entities


def number_dofs(mesh: Mesh, elements: Sequence[Element]) -> tuple[list[Array], int]:
    """For each block and its element the numbers [cell, dof], and how many there are in all."""
    numbers = [np.empty((len(b), len(e.dofs)), dtype=np.int32) for b, e in zip(mesh.blocks, elements, strict=True)]
    total = 0
    for dim in range(mesh.dim + 1):
        per_entity = [len(element.entity_dofs((dim, 0))) for element in elements]
        if not any(per_entity):
            continue
        entities, count = entities_of(mesh, dim)
        sizes = np.full(count, per_entity[0] if dim else 0, dtype=np.int32)
        if dim == 0:
            sizes[mesh.vertices] = per_entity[0]
        for own, size in zip(entities[1:], per_entity[1:], strict=True):
            sizes[own] = size
        starts = (total + np.cumsum(sizes) - sizes).astype(np.int32)
        for block, element, own, dofs in zip(mesh.blocks, elements, entities, numbers, strict=True):
            firsts = starts.take(own)
            for entity in range(own.shape[1]):
                ranks = _shared_order(block, element, (dim, entity))
                for place, dof in enumerate(element.entity_dofs((dim, entity))):
                    dofs[:, dof] = firsts[:, entity] + ranks[:, place]
        total += int(sizes.sum())
    return numbers, total


def entities_of(mesh: Mesh, dim: int) -> tuple[list[Array], int]:
    """For each block the numbers [cell, entity] of its entities of a dimension, and a bound on those numbers."""
    if dim == 0:
        return [block.corners for block in mesh.blocks], len(mesh.points)
    if dim == mesh.dim:
        return [block.first + np.arange(len(block))[:, None] for block in mesh.blocks], mesh.cell_count
    if dim == mesh.dim - 1:
        return [block.facets for block in mesh.blocks], mesh.facet_count
    return number_entities([block.nodes.take(block.cell.edges, axis=1) for block in mesh.blocks])


def _shared_order(block: Block, element: Element, entity: Entity) -> Array:
    """[cell or 1, dof]: an order of an entity's degrees of freedom that every cell around it arrives at.

    Each is ranked by its weights towards the entity's corners, with the corners taken in their global order.
    """
    dofs = element.entity_dofs(entity)
    if len(dofs) <= 1 or entity[0] == block.cell.dim:
        return np.arange(len(dofs), dtype=np.int32)[None]
    corners = list(block.cell.entities(entity[0])[entity[1]])
    weights = lagrange(block.cell, 1).tabulate(element.nodes[dofs])[:, corners].round(9)
    ranks = np.zeros((len(corners),) * len(corners) + (len(dofs),), dtype=np.int32)
    for order in permutations(range(len(corners))):
        ranks[order] = np.argsort(np.lexsort(-weights[:, order[::-1]].T))
    return ranks[tuple(np.argsort(block.nodes[:, corners], axis=1).T)]


def entity_counts(mesh: Mesh) -> dict[Cell, int]:
    """How many vertices, edges, faces and cells there are, by their shape."""
    counts = {VERTEX: len(mesh.vertices)}
    for dim in range(1, mesh.dim + 1):
        entities, bound = entities_of(mesh, dim)
        for shape in {block.cell.entity_cell(dim) for block in mesh.blocks}:
            is_shape = np.zeros(bound, dtype=bool)
            for block, own in zip(mesh.blocks, entities, strict=True):
                is_shape[own] |= block.cell.entity_cell(dim) == shape
            counts[shape] = int(is_shape.sum())
    return counts


def count_dofs(counts: dict[Cell, int], elements: Sequence[Element]) -> int:
    """What `number_dofs` would count, from `entity_counts`."""
    each = {e.cell.entity_cell(dim): len(e.entity_dofs((dim, 0))) for e in elements for dim in range(e.cell.dim + 1)}
    return sum(count * each[shape] for shape, count in counts.items())
