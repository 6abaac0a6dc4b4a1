"""Solve, estimate, mark and refine, until the error or the size reaches its limit."""

from dataclasses import replace
from math import log, sqrt

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.assembly.equations import Equations
from fem_engine.errors import InputError
from fem_engine.geometry.meshing import on_true_sides
from fem_engine.mesh.bisection import bisected
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.numbering import count_dofs, entity_counts
from fem_engine.problem.meshing import trust
from fem_engine.problem.problem import Problem, set_up
from fem_engine.progress import quietly, report
from fem_engine.project.studies import Adapt
from fem_engine.results.estimate import squared_errors
from fem_engine.results.norms import error_norm
from fem_engine.results.result import Run
from fem_engine.results.table import Column, Table
from fem_engine.studies.steady import solve_steady

DEFAULT_MOST_UNKNOWNS = 500_000

_MOST_STEPS = 80
_MARKED_SHARE = 0.6
"""Of the squared error (Dörfler, 1996)."""
_EXACT, _SMALLEST_CELL = 1e-11, 1e-9


def adaptive_limits(problem: Problem, adapt: Adapt) -> tuple[int, float]:
    """The most unknowns, and the relative error to reach."""
    scope, location = problem.reader.scope, ("study", "adapt")
    if len(problem.mesh.blocks) > 1 or not problem.mesh.blocks[0].cell.is_simplex:
        raise InputError("Adaptive refinement needs lines, triangles or tetrahedra. Change the cells.", location)
    if adapt.max_unknowns is None and adapt.tolerance is None:
        raise InputError("Nothing says when to stop refining. Give max_unknowns, a tolerance, or both.", location)
    most = scope.count(adapt.max_unknowns or DEFAULT_MOST_UNKNOWNS, (*location, "max_unknowns"), least=1)
    return most, 0 if adapt.tolerance is None else scope.positive(adapt.tolerance, (*location, "tolerance"))


def solve_adaptively(problem: Problem, equations: Equations, adapt: Adapt) -> Run:
    (most, tolerance), first = adaptive_limits(problem, adapt), problem.space.size
    frames, estimates, is_last = [], [], False
    while True:
        report(
            f"Refining, at {problem.space.size:,} unknowns", log(problem.space.size / first) / log(max(most / first, 2))
        )
        with quietly():
            run = solve_steady(problem, equations)
            errors, size = squared_errors(run.frames[0])
            frames.append(run.frames[0])
            # A solution that is constant but for rounding has no energy to compare with.
            level = 1e-3 * sqrt(np.abs(equations.pattern.diagonal()).mean()) * np.abs(frames[-1].field.values).max()
            estimates.append(sqrt(errors.sum()) / (size if size > 1e-6 * level else level or 1))
            if is_last or estimates[-1] <= max(tolerance, _EXACT) or len(frames) == _MOST_STEPS:
                break
            finer, is_last = _refined(problem, errors, most)
            if finer is None:
                break
            trust(finer)
            problem = set_up(problem.project, finer, is_shown=False)
            equations = Equations(problem.space, problem.integrals, problem.quadrature)

    sizes = [frame.field.space.size for frame in frames]
    columns = [Column("unknowns", "", sizes), Column("estimated error", "", estimates)]
    if all(material.exact is not None for material in problem.domain.materials):
        columns.append(
            Column("true error", "", [error_norm(f.problem, f.field, "energy") / (size or 1) for f in frames])
        )
    notes = list(run.notes)
    if estimates[-1] > max(tolerance, _EXACT) and (tolerance or len(frames) == 1):
        notes.append(
            f"Refining stopped at {sizes[-1]:,} unknowns, with the estimated error at {estimates[-1]:.2g}"
            f"{f', above the tolerance of {tolerance:g}' * bool(tolerance)}. Raise max_unknowns to go on."
        )
    table = Table("Adaptive refinement", columns, tuple(range(1, len(columns))), (True, True))
    captions = tuple(
        f"Step {n}: {count:,} unknowns, error ≈ {e:.2g}"
        for n, (count, e) in enumerate(zip(sizes, estimates, strict=True))
    )
    return replace(run, frames=frames, notes=tuple(notes), captions=captions, tables={"adaptivity": table} | run.tables)


def _refined(problem: Problem, errors: Array, most: int) -> tuple[Mesh | None, bool]:
    """Also whether fewer cells were marked than wanted, to stay within `most` unknowns."""
    mesh, space = problem.mesh, problem.space
    errors = errors * (np.ptp(mesh.points[mesh.blocks[0].corners], axis=1).max(axis=1) > _SMALLEST_CELL * mesh.extent)
    order = np.argsort(-errors)
    wanted = count = int(np.searchsorted(errors[order].cumsum(), _MARKED_SHARE * errors.sum())) + 1
    while count and errors.any():
        finer = bisected(mesh, order[:count])
        size = count_dofs(entity_counts(finer), space.elements) * space.components
        if size <= most:
            if problem.project.shape and mesh.blocks[0].is_curved:
                finer = on_true_sides(
                    problem.project,
                    finer,
                    scipy.spatial.KDTree(mesh.points).query(finer.points)[0] > 1e-6 * mesh.rounding,
                )
            return finer, count < wanted
        count = int(0.9 * count * max(most - space.size, 0) / (size - space.size))
    return None, True
