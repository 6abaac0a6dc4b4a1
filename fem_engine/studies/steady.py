"""The steady study: assemble, impose the Dirichlet values, solve, and compute the outputs."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np
from scipy.linalg import norm
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import assemble_matrix, assemble_vector
from fem_engine.assembly.constraints import METHODS, Fixed
from fem_engine.errors import InputError, SolveError, point_text
from fem_engine.mesh.mesh import Mesh
from fem_engine.problem.advice import advice
from fem_engine.problem.meshing import draft_mesh, finish_mesh
from fem_engine.problem.problem import Problem, set_up
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.results.field import Field
from fem_engine.results.outputs import Planned, plan_outputs
from fem_engine.results.solution import Result, Solution
from fem_engine.solvers.direct import SingularMatrix
from fem_engine.solvers.linear import Answer, Settings, solve_linear
from fem_engine.studies.floating import balance, find_pieces


def solve(project: Project) -> Solution:
    """Mesh and solve a project. Raises InputError where it is wrong, and SolveError where it has no solution."""
    return Solution(run(project))


def run(
    project: Project,
    mesh: Mesh | None = None,
    every_output: bool = True,
    on_matrix: Callable[[csr_array], None] | None = None,
) -> Result:
    """Without `every_output`, a faulty output is reported in the result and does not stop the solve."""
    started = meshed = perf_counter()
    if mesh is None:
        draft = draft_mesh(project)
        meshed = perf_counter()
        mesh = finish_mesh(project, draft)
        del draft
    problem = set_up(project, mesh)
    plans = plan_outputs(problem)
    failed = {name: plan for name, plan in plans.items() if isinstance(plan, InputError)}
    if failed and every_output:
        raise next(iter(failed.values()))
    # Overflow is reported by the solver, which finds the entries that are not finite.
    with np.errstate(over="ignore", invalid="ignore"):
        load = assemble_vector(problem.space, problem.integrals, problem.quadrature)
        matrix = assemble_matrix(problem.space, problem.integrals, problem.quadrature)
    assembled = perf_counter()
    if on_matrix:
        on_matrix(matrix)

    answer = solve_system(problem, matrix, load)
    field, reactions = Field(problem.space, answer.values), matrix @ answer.values - load
    report("Computing the outputs")
    outputs, warnings = {}, [*advice(problem), *answer.notes]
    for name, plan in plans.items():
        if isinstance(plan, Planned):
            try:
                outputs[name] = plan.compute(field, reactions)
                warnings += plan.notes
            except InputError as error:
                if every_output:
                    raise
                failed[name] = error
    seconds = {"mesh": meshed - started, "assemble": assembled - meshed, "solve": perf_counter() - assembled}
    steps = f", {answer.iterations} iterations" if answer.iterations else ""
    solver = f"{answer.solver} solver{steps}, relative residual {answer.residual:.1e}"
    return Result(problem, field, reactions, outputs, failed, tuple(warnings), seconds, solver)


def solve_system(problem: Problem, matrix: csr_array, load: Array) -> Answer:
    pieces = find_pieces(problem, matrix)
    notes: tuple[str, ...] = ()
    if len(pieces.floats) > 1:
        notes = (
            f"The mesh falls into {len(pieces.floats):,} separate pieces, and nothing flows between them. "
            "Parts that should touch must share their nodes.",
        )
    if not pieces.floats.any():
        answer = _solve_with(problem, matrix, load, problem.fixed)
        return replace(answer, notes=notes + answer.notes)

    def pinned(fixed_values: Array, pin_value: float) -> Fixed:
        unknowns = np.concatenate([problem.fixed.unknowns, pieces.pins])
        values = np.concatenate([fixed_values, np.full(len(pieces.pins), pin_value)])
        return Fixed(np.sort(unknowns), values[np.argsort(unknowns)])

    weights = np.ones(len(load))
    if not _is_symmetric(problem):
        weights = _solve_with(problem, csr_array(matrix.T), 0 * load, pinned(0 * problem.fixed.values, 1)).values
        weights /= np.maximum(pieces.totals(weights) / np.bincount(pieces.piece_of), 1e-300)[pieces.piece_of]
    balanced = balance(problem, pieces, load, weights)
    answer = _solve_with(problem, matrix, balanced.load, pinned(problem.fixed.values, 0))
    return replace(answer, values=balanced.level(answer.values), notes=notes + balanced.notes + answer.notes)


def _is_symmetric(problem: Problem) -> bool:
    return all(form.is_symmetric for _, form in problem.integrals)


def _solve_with(problem: Problem, matrix: csr_array, load: Array, fixed: Fixed) -> Answer:
    """Solve for the change from the fixed values, so that a penalty does not swamp the check of the residual."""
    space, method = problem.space, problem.project.method
    tolerance = problem.scope.number(method.tolerance, ("method", "tolerance"))
    if not 0 < tolerance < 1:
        raise InputError("A relative residual lies between 0 and 1. Try 1e-10.", ("method", "tolerance"))
    values = np.zeros(len(load))
    values[fixed.unknowns] = fixed.values
    with np.errstate(over="ignore", invalid="ignore"):
        system = METHODS[method.dirichlet](matrix, load - matrix @ values, Fixed(fixed.unknowns, 0 * fixed.values))

    def from_linear() -> csr_array:
        free_vertices = np.setdiff1d(np.arange(len(space.mesh.vertices)), fixed.unknowns)
        is_free = np.isin(system.unknowns, fixed.unknowns, invert=True)
        return csr_array(space.from_linear()[system.unknowns][:, free_vertices].multiply(is_free[:, None]))

    fixed_rows = matrix[fixed.unknowns]

    def flow(change: Array) -> float:
        trial = values.copy()
        trial[system.unknowns] += change
        return float(norm(load) + norm(fixed_rows @ trial))

    is_high_order = space.is_conforming and space.degree > 1
    symmetric = _is_symmetric(problem) and method.dirichlet != "replace"
    settings = Settings(
        method.solver, tolerance, space.mesh.dim, symmetric, from_linear if is_high_order else None, flow
    )
    try:
        answer = solve_linear(system.matrix, system.load, settings)
    except SingularMatrix as error:
        raise _explained(problem, system.unknowns[error.rows]) from None
    values[system.unknowns] += answer.values
    return replace(answer, values=values)


def _explained(problem: Problem, undetermined: Array) -> SolveError:
    if len(undetermined):
        return SolveError(
            f"The problem is singular: no term of the equation acts on u near "
            f"{point_text(problem.space.positions[undetermined[0]])}. Give the diffusion a positive value there.",
            ("physics",),
            problem.space.support(undetermined),
        )
    if problem.quadrature != type(problem.quadrature)():
        return SolveError(
            "The matrix is singular, probably because the quadrature has too few points for the element. "
            "Raise its degree, or go back to the default rule.",
            ("method", "degree"),
        )
    return SolveError(
        "The problem is singular: it has no single solution. Check that the diffusion is positive everywhere, "
        "that the level of u is firmly fixed, and that a negative reaction is not at a resonance.",
        ("physics",),
    )
