"""A solution as a file for other programs."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.element import Element
from fem_engine.elements.library import cell_type, lagrange
from fem_engine.elements.subdivision import indices_among, subcells
from fem_engine.errors import InputError
from fem_engine.expressions.tree import Expression
from fem_engine.formats import vtu
from fem_engine.formats.writing import write_mesh
from fem_engine.mesh.mesh import Block
from fem_engine.mesh.numbering import number_dofs
from fem_engine.mesh.sample import at_points, samples
from fem_engine.problem.problem import Domain, Material
from fem_engine.results.field import GRAD_U, Field, U
from fem_engine.results.plots import plotted

SUFFIXES = (".vtu", ".msh")


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"Cannot tell a format from the name '{path.name}'. End it in {' or '.join(SUFFIXES)}.")


def export(path: Path, domain: Domain, field: Field) -> None:
    """u, its gradient and the flux -diffusion grad u, at the nodes of a Lagrange element that holds u.

    Cells above second order are cut into straight ones. The gradient and the flux are averaged between cells.
    A .msh file gets the mesh and its groups alone.
    """
    check_suffix(path)
    mesh, space = field.mesh, field.space
    if path.suffix.lower() == ".msh":
        write_mesh(path, mesh)
        return
    degree = max(max(space.element(b).highest_degree, b.shape.degree if b.is_curved else 1) for b in mesh.blocks)
    elements = [lagrange(block.cell, degree) for block in mesh.blocks]
    numbers, count = number_dofs(mesh, elements) if space.is_conforming else _apart(mesh.blocks, elements)

    sums, touches = np.zeros((10, count)), np.zeros(count)
    for sample in samples(mesh, mesh.everything, lambda block, _: at_points(lagrange(block.cell, degree).nodes)):
        own = numbers[mesh.blocks.index(sample.block)][sample.rows]
        found = [plotted(domain, field, partial(_column, column), sample) for column in range(7)]
        for row, values in enumerate([*found, *sample.x]):
            np.add.at(sums[row], own, values)
        np.add.at(touches, own, 1)
    means = (sums / touches).T

    cell_nodes = {}
    for element, own in zip(elements, numbers, strict=True):
        if degree > 2:
            own = own[:, indices_among(subcells(element.cell, degree) / degree, element.nodes)]
        cell_nodes[cell_type(element.cell, own.shape[-1])] = own.reshape(-1, own.shape[-1])
    vtu.write(path, means[:, 7:], cell_nodes, {"u": means[:, 0], "gradient": means[:, 1:4], "flux": means[:, 4:7]})


def _column(number: int, material: Material) -> Expression:
    return [U, *GRAD_U, *(-part for part in material.form.flux(GRAD_U))][number]


def _apart(blocks: Sequence[Block], elements: Sequence[Element]) -> tuple[list[Array], int]:
    """Numbers that no two cells share."""
    sizes = [len(block) * len(element.dofs) for block, element in zip(blocks, elements, strict=True)]
    parts = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    return [part.reshape(len(block), -1) for part, block in zip(parts, blocks, strict=True)], sum(sizes)
