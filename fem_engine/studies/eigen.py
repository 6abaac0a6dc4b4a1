"""The study of modes."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from fem_engine.assembly.assemble import changed
from fem_engine.assembly.equations import Equations
from fem_engine.assembly.field import Field
from fem_engine.errors import InputError
from fem_engine.expressions.tree import Constant
from fem_engine.forms import Form
from fem_engine.limits import MAX_MODES, fits_in_memory
from fem_engine.problem.problem import Problem
from fem_engine.project.studies import Eigen
from fem_engine.results.frame import Frame
from fem_engine.results.result import Run
from fem_engine.results.table import Column, Table
from fem_engine.solvers.eigen import eigenpairs
from fem_engine.sparse import submatrix
from fem_engine.studies.system import solver_settings


def solve_modes(problem: Problem, equations: Equations) -> Run:
    """Each mode is scaled so that its largest unknown is 1."""
    study, scope, space, ties = problem.project.study, problem.reader.scope, problem.space, problem.boundaries.ties
    assert isinstance(study, Eigen)
    if not equations.is_linear:
        raise InputError(
            "Only a linear equation has modes, and a value here depends on u. Remove u.", ("study", "kind")
        )
    if not equations.order:
        raise InputError("Modes need a weight. Give the equation a capacity or an inertia.", ("physics",))
    rest = Field(space, np.zeros(space.size))
    matrices = [equations.jacobian(rest), equations.jacobian(rest, (0,) * equations.order + (1,))]
    held = np.union1d(problem.fixed.unknowns, ties.followers) if ties else problem.fixed.unknowns
    free = np.delete(np.arange(space.size), held)
    stiffness, weight = (submatrix(ties.gathered(m) if ties else m, free, free) for m in matrices)
    count = _count(problem, study, weight)
    near = None if study.near is None else scope.number(study.near, ("study", "near"))
    settings = solver_settings(problem, free, held, equations.is_symmetric, is_repeated=True)
    values, vectors = eigenpairs(stiffness, weight, count, near, _may_be_negative(problem), settings)

    has_loads = problem.fixed.values.any() or any(form.loads for _, form in problem.integrals)
    unloaded, frames = _unloaded(problem), []
    for value, vector in zip(values, vectors.T, strict=True):
        shape = np.zeros(space.size)
        shape[free] = vector / vector[np.abs(vector).argmax()]
        shape = ties.spread @ shape if ties else shape
        rates = (0 * shape, -value * shape)[2 - equations.order :]
        frames.append(Frame(unloaded, Field(space, shape, 0.0, rates), tuple(values.tolist())))
    columns = [
        Column("mode", "", np.arange(count) + 1),
        Column("eigenvalue", ("1/s", "1/s²")[problem.has_inertia], values),
    ]
    captions = [f"λ = {value:.6g}" for value in values]
    if problem.has_inertia:
        columns.append(Column("frequency", "Hz", np.sqrt(np.where(values < 0, np.nan, values)) / (2 * np.pi)))
        captions = [
            f"{hertz:.6g} Hz" if hertz >= 0 else own for hertz, own in zip(columns[-1].values, captions, strict=True)
        ]
    return Run(
        frames,
        "eigenvalue solver",
        ("Sources and boundary values play no part in the modes, and are taken as zero.",) * bool(has_loads),
        tuple(f"Mode {number}: {caption}" for number, caption in enumerate(captions, start=1)),
        main=0,
        tables={"modes": Table("Modes", columns, (len(columns) - 1,))},
    )


def _count(problem: Problem, study: Eigen, weight: csr_array) -> int:
    location = ("study", "count")
    count, most = problem.reader.scope.count(study.count, location, least=1), np.count_nonzero(weight.diagonal())
    if (weight.diagonal() < 0).any():
        raise InputError(
            "The weight of the modes is negative somewhere. Make the capacity or inertia positive.", ("physics",)
        )
    if count > most:
        raise InputError(f"This mesh has only {most:,} modes. Ask for fewer, or refine it.", location)
    if count > MAX_MODES or not fits_in_memory(64 * count * problem.space.size):
        raise InputError(
            f"That is too many modes: the limit is {MAX_MODES:,}, or what fits in memory. Ask for fewer.", location
        )
    return count


def _may_be_negative(problem: Problem) -> bool:
    """Whether a reaction or a Robin term could pull an eigenvalue below zero."""
    is_hoop = problem.project.physics.zero_on_axis
    integrals = problem.boundaries.integrals if is_hoop else problem.integrals
    terms = [t for _, form in integrals for t in form.at_rate(0).terms if not (t.test.derivative or t.trial.derivative)]
    return any(not isinstance(term.coefficient, Constant) or term.coefficient.value < 0 for term in terms)


def _unloaded(problem: Problem) -> Problem:
    def terms(form: Form) -> Form:
        return Form(form.terms)

    boundaries = replace(problem.boundaries, integrals=changed(problem.boundaries.integrals, terms))
    return replace(problem, on_cells=changed(problem.on_cells, terms), boundaries=boundaries, at_points=[])
