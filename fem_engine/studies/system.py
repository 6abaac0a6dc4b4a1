"""An assembled matrix with its constraints, ready to be solved for one load after another."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import norm
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.assembly.constraints import METHODS, Fixed
from fem_engine.errors import InputError, SolveError, point_text
from fem_engine.problem.problem import Problem
from fem_engine.solvers.direct import SingularMatrix
from fem_engine.solvers.linear import Answer, Settings, Solver
from fem_engine.solvers.petsc import PetscSolver
from fem_engine.sparse import submatrix, times
from fem_engine.studies.floating import Freedom


def solver_settings(problem: Problem, rows: Array, held: Array, is_symmetric: bool, is_repeated: bool) -> Settings:
    """For a system whose rows are the unknowns `rows`, among which those in `held` do not move."""
    space, method = problem.space, problem.project.method
    tolerance = problem.reader.scope.number(method.tolerance, ("method", "tolerance"))
    if not 0 < tolerance < 1:
        raise InputError("A relative residual lies between 0 and 1. Try 1e-10.", ("method", "tolerance"))

    def coarse() -> tuple[csr_array | None, Array | None]:
        if space.components == 1 and not (space.is_conforming and space.highest_degree > 1):
            return None, None
        linear, vertices, ties = space.from_linear(), space.vertex_unknowns, problem.boundaries.ties
        if ties:
            linear = linear @ submatrix(ties.spread, vertices, vertices)
        is_free = np.ones(space.size, dtype=bool)
        is_free[held] = False
        linear.data *= np.repeat(is_free, np.diff(linear.indptr)) & is_free[vertices][linear.indices]
        linear.eliminate_zeros()
        if space.components == 1:
            return submatrix(linear, rows, np.flatnonzero(is_free[vertices])), None
        # Aggregation needs every vertex with all of its components.
        return linear[rows], space.rigid_motions(space.mesh.bounds.mean(axis=0))[vertices]

    return Settings(
        method.solver, tolerance, space.mesh.dim, is_symmetric, coarse, is_repeated, lambda: space.positions[rows]
    )


def _solver_for(
    problem: Problem, matrix: csr_array, held: Array, is_symmetric: bool, is_repeated: bool
) -> tuple[Solver | PetscSolver, Array]:
    """With the unknown that each of its rows stands for. Those in `held` stay at zero."""
    space, method = problem.space, problem.project.method
    if method.solver == "petsc":
        assert space.rank_starts is not None
        rows = np.arange(space.size)
        settings = solver_settings(problem, rows, held, is_symmetric, is_repeated)
        motions = space.rigid_motions(space.mesh.bounds.mean(axis=0)) if space.components > 1 else None
        return PetscSolver(matrix, held, space.rank_starts, motions, space.team, settings), rows
    with np.errstate(over="ignore", invalid="ignore"):
        matrix, _, rows = METHODS[method.dirichlet](matrix, np.zeros(space.size), Fixed(held, 0.0 * held))
    is_symmetric &= method.dirichlet != "replace"
    return Solver(matrix, solver_settings(problem, rows, held, is_symmetric, is_repeated)), rows


class ConstrainedSystem:
    """Periodic unknowns are gathered, free motions are pinned, and then the Dirichlet values are imposed."""

    def __init__(
        self, problem: Problem, freedom: Freedom, matrix: csr_array, is_symmetric: bool, is_repeated: bool = False
    ) -> None:
        self._problem, self._freedom, self._is_symmetric = problem, freedom, is_symmetric
        self._ties = problem.boundaries.ties
        self.matrix, self._gathered = matrix, self._ties.gathered(matrix) if self._ties else matrix
        followers = self._ties.followers if self._ties else freedom.pins[:0]
        self._held = np.sort(np.concatenate([problem.fixed.unknowns, freedom.pins, followers]))
        self._held_rows, self._summed = self._gathered[self._held], problem.space.team.summed
        self._solver, self._rows = _solver_for(problem, self._gathered, self._held, is_symmetric, is_repeated)

    def solve(self, load: Array, fixed_values: Array, start: Array | None = None) -> Answer:
        """Where nothing fixes the level, the answer has zero mean once it is added to `start`."""
        freedom = self._freedom
        if not len(freedom.pins):
            return self._solve(load, fixed_values)
        balanced, notes = freedom.balanced(load, self._null_spaces[0])
        answer, start = self._solve(balanced, fixed_values), 0 * load if start is None else start
        values = freedom.centred(start + answer.values, self._null_spaces[1]) - start
        return replace(answer, values=values, notes=(*notes, *answer.notes))

    @cached_property
    def _null_spaces(self) -> tuple[Array, Array]:
        """Of the transposed matrix and of the matrix. Only a scalar problem can be unsymmetric."""
        freedom = self._freedom
        if self._is_symmetric:
            return freedom.motions, freedom.motions
        transposed = ConstrainedSystem(self._problem, freedom, csr_array(self.matrix.T), is_symmetric=False)
        nothing, unmoved = np.zeros(self.matrix.shape[0]), 0 * self._problem.fixed.values
        left, right = (system._solve(nothing, unmoved, pinned=1).values for system in (transposed, self))
        means = np.bincount(freedom.piece_of, left) / np.bincount(freedom.piece_of)
        return (left / np.maximum(means, 1e-300)[freedom.piece_of])[:, None], right[:, None]

    def _solve(self, load: Array, fixed_values: Array, pinned: float = 0) -> Answer:
        """Solve for the change from the fixed values, so that a penalty does not swamp the check of the residual."""
        load, values = self._ties.spread.T @ load if self._ties else load, np.zeros(len(load))
        values[self._problem.fixed.unknowns], values[self._freedom.pins] = fixed_values, pinned
        with np.errstate(over="ignore", invalid="ignore"):
            remaining = load - self._summed(times(self._gathered, values)) if values.any() else load.copy()
        remaining[self._held] = 0

        def flow(change: Array) -> float:
            trial = values.copy()
            trial[self._rows] += change
            return float(norm(load) + norm(self._summed(self._held_rows @ trial)))

        try:
            answer = self._solver.solve(remaining[self._rows], flow)
        except SingularMatrix as error:
            raise _explained(self._problem, self._rows[error.rows]) from None
        values[self._rows] += answer.values
        return replace(answer, values=self._ties.spread @ values if self._ties else values)


class Singular(SolveError):
    """The equations do not determine the solution."""


def _explained(problem: Problem, undetermined: Array) -> Singular:
    if len(undetermined):
        return Singular(
            f"The problem is singular: no term of the equation acts on u near "
            f"{point_text(problem.space.positions[undetermined[0]])}. Give the diffusion a positive value there.",
            ("physics",),
            problem.space.support(undetermined),
        )
    if problem.quadrature != type(problem.quadrature)():
        return Singular(
            "The matrix is singular, probably because the quadrature has too few points for the element. "
            "Raise its degree, or go back to the default rule.",
            ("method", "degree"),
        )
    if problem.space.components > 1:
        return Singular(
            "The problem is singular: a part is free to move, as one that hangs on a point or an edge is. Fix it.",
            ("boundary",),
        )
    return Singular(
        "The problem is singular: it has no single solution. Check that the diffusion is positive everywhere, "
        "that the level of u is firmly fixed, and that a negative reaction is not at a resonance.",
        ("physics",),
    )
