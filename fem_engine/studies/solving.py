"""From a project to its result: the one door that the window, the command line and Python all use."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from time import perf_counter
from typing import NamedTuple

from fem_engine.assembly.equations import Equations
from fem_engine.errors import HatfieldError, InputError
from fem_engine.mesh.mesh import Mesh
from fem_engine.problem.advice import advice
from fem_engine.problem.meshing import LatestMesh, draft_mesh, finish_mesh
from fem_engine.problem.problem import Problem, set_up, team_for
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.project.studies import Eigen, Steady, Transient
from fem_engine.results.outputs import Planned, plan_outputs
from fem_engine.results.result import Result, Run
from fem_engine.results.solution import Solution
from fem_engine.results.tables import plan_line
from fem_engine.studies.adaptive import adaptive_limits, solve_adaptively
from fem_engine.studies.eigen import solve_modes
from fem_engine.studies.steady import solve_steady
from fem_engine.studies.sweep import Row, sweep_values, with_sweep
from fem_engine.studies.transient import solve_transient, time_steps
from fem_engine.threads import one_blas_thread


class Studied(NamedTuple):
    run: Run
    seconds: dict[str, float]


def solve(project: Project) -> Solution:
    """Mesh and solve a project. Raises InputError where it is wrong, and SolveError where it has no solution."""
    return Solution(run(project))


def run(
    project: Project,
    mesh: Mesh | None = None,
    every_output: bool = True,
    on_problem: Callable[[Problem], None] | None = None,
) -> Result:
    """Without `every_output`, a faulty output is reported in the result and does not stop the solve."""
    return conclude(project, study(project, mesh, every_output, on_problem), every_output)


def study(
    project: Project,
    mesh: Mesh | None = None,
    every_output: bool = True,
    on_problem: Callable[[Problem], None] | None = None,
) -> Studied:
    with one_blas_thread():
        return _study(project, mesh, every_output, on_problem)


def _study(
    project: Project, mesh: Mesh | None, every_output: bool, on_problem: Callable[[Problem], None] | None
) -> Studied:
    started = meshed = perf_counter()
    if mesh is None:
        draft = team_for(project).from_first(lambda: draft_mesh(project))
        meshed = perf_counter()
        mesh = finish_mesh(project, draft)
        del draft
    problem = set_up(project, mesh, is_shown=False)
    for error in mistakes(problem):
        if every_output or error.location[0] not in ("output", "line"):
            raise error
    equations = Equations(problem.space, problem.integrals, problem.quadrature)
    assembled = perf_counter()
    if on_problem:
        on_problem(problem if problem.space.renumbered is None else set_up(project, mesh))
    match project.study:
        case Transient():
            found = solve_transient(problem, equations)
        case Eigen():
            found = solve_modes(problem, equations)
        case Steady(adapt=adapt) if adapt is not None:
            found = solve_adaptively(problem, equations, adapt)
        case _:
            found = solve_steady(problem, equations)
    frame = found.frames[found.main]
    found = replace(found, notes=tuple(dict.fromkeys([*advice(frame.problem, frame.field), *found.notes])))
    return Studied(
        found, {"mesh": meshed - started, "assemble": assembled - meshed, "solve": perf_counter() - assembled}
    )


def mistakes(problem: Problem) -> list[InputError]:
    """Those in the study and in what is asked of it, which are found before the long solve."""
    project, found = problem.project, [plan for plan in plan_outputs(problem).values() if isinstance(plan, InputError)]
    checks: list[Callable[[], object]] = [partial(plan_line, problem, index) for index in range(len(project.line))]
    checks += [lambda: time_steps(problem)] * isinstance(project.study, Transient)
    checks += [lambda: sweep_values(project)] * bool(project.sweep)
    if isinstance(project.study, Steady) and (adapt := project.study.adapt) is not None:
        checks.append(lambda: adaptive_limits(problem, adapt))
    for check in checks:
        try:
            check()
        except InputError as error:
            found.append(error)
    return found


def conclude(project: Project, studied: Studied, every_output: bool = True) -> Result:
    """The outputs and the sweep. `project` may differ in those from the one that was studied."""
    report("Computing the outputs")
    started, found = perf_counter(), studied.run
    frame = found.frames[found.main]
    frame = replace(frame, problem=replace(frame.problem, project=project))
    outputs, units, failed, warnings = {}, {}, {}, list(found.notes)
    for name, plan in plan_outputs(frame.problem).items():
        try:
            if not isinstance(plan, Planned):
                raise plan
            outputs[name], units[name] = plan.compute(frame), plan.unit
            warnings += plan.notes
        except InputError as error:
            if every_output:
                raise
            failed[name] = error
    result = Result(found, frame, outputs, units, failed, tuple(warnings), studied.seconds)
    result = with_sweep(result, _Rows()) if project.sweep else result
    return replace(result, seconds=studied.seconds | {"solve": studied.seconds["solve"] + perf_counter() - started})


class _Rows:
    """Solves one value of a sweep after another."""

    def __init__(self) -> None:
        self._mesh_for = LatestMesh()

    def __reduce__(self) -> tuple[Callable[[], "_Rows"], tuple[()]]:
        return _helpers_rows, ()

    def __call__(self, project: Project) -> Row:
        try:
            result = run(project, self._mesh_for(project), every_output=False)
        except HatfieldError as error:
            return {}, (f"There is no result. {error.message}",)
        return result.outputs, (*result.warnings, *(error.message for error in result.failed_outputs.values()))


@cache
def _helpers_rows() -> _Rows:
    """A helper's own, which keeps its mesh from one value to the next."""
    return _Rows()
