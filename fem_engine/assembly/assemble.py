"""Adding up the element matrices and vectors of a weak form."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.assembly.local import element_matrices, element_vectors
from fem_engine.assembly.space import Space
from fem_engine.assembly.sparsity import add_to, empty_matrix
from fem_engine.elements.cells import Cell
from fem_engine.elements.quadrature import RULES, Rule
from fem_engine.forms import Form, Load, Term
from fem_engine.mesh.mesh import Block, Selection
from fem_engine.mesh.sample import Sample, samples
from fem_engine.progress import report


class Integral(NamedTuple):
    """A form over some cells or sides."""

    over: Selection
    form: Form


@dataclass(frozen=True)
class Quadrature:
    rule: str = "gauss"
    degree: int | None = None
    """None picks enough for the element, the mapping and the coefficients."""

    def cover(self, space: Space, over: Selection, parts: Sequence[Term] | Sequence[Load]) -> Iterator[Sample]:
        varies = any(part.coefficient.names for part in parts)

        def choose(block: Block, cell: Cell) -> Rule:
            if self.degree is not None:
                return RULES[self.rule](cell, self.degree)
            if cell != block.cell and space.family.facet_degree is not None:
                return RULES[self.rule](cell, space.family.facet_degree)
            degree = 2 * space.carrier(block).highest_degree + 2 * (varies or block.is_curved)
            # Points are cheap on a line, and an accurate load makes the nodal values of -u'' = f exact.
            return RULES[self.rule](cell, degree + 8 * (varies and block.cell.dim == 1 and self.rule == "gauss"))

        return samples(space.mesh, over, choose) if parts else iter(())


def assemble_matrix(space: Space, integrals: Sequence[Integral], quadrature: Quadrature) -> csr_array:
    report("Assembling")
    matrix, done = empty_matrix(space), 0
    for over, form in integrals:
        for sample in quadrature.cover(space, over, form.terms):
            add_to(matrix, space.unknowns(sample.block, sample.rows), element_matrices(space, sample, form.terms))
            done += len(sample.rows)
            report("Assembling", done / space.mesh.cell_count)
    return matrix


def assemble_vector(space: Space, integrals: Sequence[Integral], quadrature: Quadrature) -> Array:
    vector = np.zeros(space.size)
    for over, form in integrals:
        for sample in quadrature.cover(space, over, form.loads):
            unknowns = space.unknowns(sample.block, sample.rows)
            np.add.at(vector, unknowns.ravel(), element_vectors(space, sample, form.loads).ravel())
    return vector
