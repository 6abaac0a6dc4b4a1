"""Adding up the element matrices and vectors of a weak form."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.assembly.field import Field
from fem_engine.assembly.local import element_blocks, element_vectors
from fem_engine.assembly.space import Space
from fem_engine.assembly.sparsity import Scatter, empty_matrix
from fem_engine.elements.cells import Cell
from fem_engine.elements.quadrature import RULES, Rule
from fem_engine.forms import Form, Load, Part, Term
from fem_engine.mesh.mesh import Block, Selection
from fem_engine.mesh.sample import Sample, Spot, samples
from fem_engine.progress import report
from fem_engine.threads import meanwhile

_Part = TypeVar("_Part", Term, Load, Part)


class Integral(NamedTuple):
    """A form over some cells or sides, or at a point."""

    over: Selection | Spot
    form: Form


def changed(integrals: Sequence[Integral], change: Callable[[Form], Form]) -> list[Integral]:
    """Without those that the change leaves empty."""
    return [Integral(over, new) for over, form in integrals if (new := change(form)).parts]


@dataclass(frozen=True)
class Quadrature:
    rule: str = "gauss"
    degree: int | None = None
    """None picks enough for the element, the mapping and the coefficient."""

    def cover(
        self, space: Space, over: Selection | Spot, parts: Sequence[_Part]
    ) -> Iterator[tuple[Sample, list[_Part]]]:
        """A part's rule does not depend on the others, so it adds the same wherever it is integrated."""
        for varies in (False, True):
            if own := [part for part in parts if bool(part.coefficient.names - {"t"}) == varies]:
                yield from ((sample, own) for sample in self._samples(space, over, varies))

    def _samples(self, space: Space, over: Selection | Spot, varies: bool) -> Iterator[Sample]:
        def choose(block: Block, cell: Cell) -> Rule:
            if self.degree is not None:
                return RULES[self.rule](cell, self.degree)
            if cell != block.cell and space.family.facet_degree is not None:
                return RULES[self.rule](cell, space.family.facet_degree)
            degree = 2 * space.carrier(block).highest_degree + 2 * (varies or block.is_curved or space.mesh.is_revolved)
            # Points are cheap on a line, and an accurate load makes the nodal values of -u'' = f exact.
            return RULES[self.rule](cell, degree + 8 * (varies and block.cell.dim == 1 and self.rule == "gauss"))

        if isinstance(over, Selection):
            return samples(space.mesh, over, choose)
        share = np.array([1 / len(over.cells)])
        return (
            replace(place, rows=place.rows[[n]], reference=place.reference[[n]], weights=share, is_point=True)
            for place in over.places
            for n in range(len(place.rows))
        )


def assemble_matrix(
    space: Space,
    integrals: Sequence[Integral],
    quadrature: Quadrature,
    state: Field | None = None,
    like: csr_array | None = None,
) -> csr_array:
    """`like` is another matrix of the space, whose pattern is shared."""
    return assemble_system(space, changed(integrals, lambda form: Form(form.terms)), quadrature, state, like)[0]


def assemble_system(
    space: Space,
    integrals: Sequence[Integral],
    quadrature: Quadrature,
    state: Field | None = None,
    like: csr_array | None = None,
) -> tuple[csr_array, Array]:
    """The matrix and the load, in one pass over the cells. One core adds a sample while another makes the next.

    Under MPI the matrix is this rank's part of the sum, and the load is whole.
    """
    report("Assembling")
    matrix = empty_matrix(space) if like is None else with_entries(like, np.zeros(like.nnz))
    load, done, scatter = np.zeros(space.size), 0, Scatter(matrix, space.dof_count)
    with space.team.together(), meanwhile() as hand_over:
        for over, form in _own(space, integrals):
            for sample, parts in quadrature.cover(space, over, form.parts):
                if loads := [part for part in parts if isinstance(part, Load)]:
                    _add_vectors(load, space, sample, element_vectors(space, sample, loads, state))
                if terms := [part for part in parts if isinstance(part, Term)]:
                    dofs = space.dofs(sample.block).take(sample.rows, axis=0)
                    hand_over(scatter.add, dofs, element_blocks(space, sample, terms, state))
                done += len(sample.rows)
                report("Assembling", done / space.mesh.cell_count)
    return matrix, space.team.summed(load)


def _own(space: Space, integrals: Sequence[Integral]) -> list[Integral]:
    """This rank's part. A point goes with the first of its cells."""
    return [
        Integral(space.own(over) if isinstance(over, Selection) else over, form)
        for over, form in integrals
        if isinstance(over, Selection) or len(space.own(Selection(over.cells[:1])).cells)
    ]


def _add_vectors(vector: Array, space: Space, sample: Sample, vectors: Array) -> None:
    np.add.at(vector, space.unknowns(sample.block, sample.rows).ravel(), vectors.ravel())


def with_entries(like: csr_array, entries: Array) -> csr_array:
    return csr_array((entries, like.indices, like.indptr), shape=like.shape)


def assemble_vector(space: Space, integrals: Sequence[Integral], quadrature: Quadrature) -> Array:
    """The loads, which must depend on neither t nor u."""
    loads = changed(integrals, lambda form: Form(loads=form.loads))
    return 0.0 - assemble_residual(Field(space, np.empty(0)), loads, quadrature)


def assemble_residual(state: Field, integrals: Sequence[Integral], quadrature: Quadrature) -> Array:
    """a(u, v) - l(v) for each basis function v."""
    vector = np.zeros(state.space.size)
    if not integrals:
        return vector
    with state.space.team.together():
        for sample, residuals in element_residuals(state, _own(state.space, integrals), quadrature):
            _add_vectors(vector, state.space, sample, residuals)
    return state.space.team.summed(vector)


def element_residuals(
    state: Field, integrals: Sequence[Integral], quadrature: Quadrature
) -> Iterator[tuple[Sample, Array]]:
    """[cell, test unknown] for each sample."""
    for over, form in integrals:
        for sample, parts in quadrature.cover(state.space, over, form.parts):
            yield sample, element_vectors(state.space, sample, [part.residual for part in parts], state)
