"""A problem's matrices for inspection, with the way back from each entry to the cells that made it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Integral, assemble_matrix, assemble_vector, changed
from fem_engine.assembly.constraints import METHODS, System
from fem_engine.assembly.local import element_matrices, element_vectors
from fem_engine.errors import InputError
from fem_engine.expressions.tree import ONE
from fem_engine.forms import Form, Operand, Term
from fem_engine.mesh.mesh import Selection
from fem_engine.problem.problem import Problem


@dataclass(frozen=True)
class Wanted:
    part: str = "system"
    """system, stiffness (diffusion alone), mass, or Q: the derivatives `orders` of test and trial function in 1D"""
    orders: tuple[int, int] = (1, 1)
    dirichlet: str | None = None
    """The method that imposes the Dirichlet values, or None for the matrix before that."""
    is_banded: bool = False
    """In reverse Cuthill-McKee order, not the mesh's."""
    cells: int | None = None
    """Assemble only this many cells."""


class ElementSystem(NamedTuple):
    unknowns: Array
    matrix: Array
    load: Array


@dataclass(frozen=True, eq=False)
class Algebra:
    problem: Problem
    wanted: Wanted
    system: System
    largest: float
    """The size of the largest entry, when assembly is complete and before any Dirichlet method."""
    bandwidth: int
    is_symmetric: bool

    @cached_property
    def rows(self) -> Array:
        """[unknown]: its row, or -1 where that has been eliminated."""
        rows = np.full(self.problem.space.size, -1)
        rows[self.system.unknowns] = np.arange(len(self.system.unknowns))
        return rows

    @property
    def is_frozen(self) -> bool:
        """The true matrix changes with t or u."""
        terms = (term for _, form in self.problem.integrals for term in form.terms)
        return any(term.coefficient.names & {"t", "u"} for term in terms)

    def element_system(self, cell: int) -> ElementSystem:
        """What one cell adds, with the Neumann and Robin terms on its sides."""
        space, quadrature = self.problem.space, self.problem.quadrature
        block = space.mesh.block_of(cell)
        unknowns = space.unknowns(block)[cell - block.first]
        matrix, load = np.zeros((len(unknowns),) * 2), np.zeros(len(unknowns))
        for over, form in _integrals(self.problem, self.wanted):
            own = over.where(over.cells == cell) if isinstance(over, Selection) else over
            for sample, terms in quadrature.cover(space, own, form.terms):
                matrix += element_matrices(space, sample, terms)[sample.cells == cell].sum(axis=0)
            for sample, loads in quadrature.cover(space, own, form.loads):
                load += element_vectors(space, sample, loads)[sample.cells == cell].sum(axis=0)
        return ElementSystem(unknowns, matrix, load)

    def shares(self, test: int, trial: int) -> dict[int, float]:
        """What each cell adds to the entry of two unknowns."""
        space, shares = self.problem.space, {}
        for cell in np.intersect1d(space.support(np.array([test])), space.support(np.array([trial]))).tolist():
            unknowns, matrix, _ = self.element_system(cell)
            shares[cell] = matrix[unknowns == test, unknowns == trial].item()
        return shares


def algebra(problem: Problem, wanted: Wanted) -> Algebra:
    space, integrals = problem.space, _integrals(problem, wanted)
    matrix = assemble_matrix(space, integrals, problem.quadrature)
    largest = float(np.abs(matrix.data).max())
    if wanted.cells is not None:
        integrals = [
            Integral(over.where(over.cells < wanted.cells) if isinstance(over, Selection) else over, form)
            for over, form in integrals
            if (over.cells < wanted.cells).any()
        ]
        matrix = assemble_matrix(space, integrals, problem.quadrature)
    load = assemble_vector(space, integrals, problem.quadrature)
    system = System(matrix, load, np.arange(space.size))
    if wanted.dirichlet:
        system = METHODS[wanted.dirichlet](matrix, load, problem.fixed)
    if wanted.is_banded and len(system.load):
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        order = reverse_cuthill_mckee(system.matrix, symmetric_mode=True)
        system = System(system.matrix[order][:, order].sorted_indices(), system.load[order], system.unknowns[order])
    return Algebra(problem, wanted, system, largest, *_bandwidth_and_symmetry(system.matrix, largest))


def _bandwidth_and_symmetry(matrix: csr_array, largest: float) -> tuple[int, bool]:
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    skew = np.abs((matrix - matrix.T).data).max(initial=0)
    return int(np.abs(matrix.indices - rows).max(initial=0)), bool(skew <= 1e-12 * largest)


def _integrals(problem: Problem, wanted: Wanted) -> list[Integral]:
    """The load is the problem's own, whichever matrix is wanted. Coefficients that change are frozen."""
    if wanted.part == "system":
        return problem.frozen(problem.integrals)
    loads = changed(problem.frozen(problem.integrals), lambda form: Form(loads=form.loads))
    if wanted.part == "stiffness":
        whole = problem.project.physics.zero_on_axis
        return loads + changed(
            problem.frozen(problem.on_cells),
            lambda form: Form(tuple(t for t in form.terms if t.test.derivative or whole)),
        )
    if wanted.part == "Q" and (problem.mesh.points.shape[1] > 1 or not problem.mesh.blocks[0].is_affine):
        raise InputError("Q(m, n) needs cells along x with evenly spaced nodes. Choose another matrix.")
    orders = wanted.orders if wanted.part == "Q" else (0, 0)
    terms = [Term(ONE, *(Operand((0,) * order, k) for order in orders)) for k in range(problem.space.components)]
    return [*loads, Integral(problem.mesh.everything, Form.of(terms))]
