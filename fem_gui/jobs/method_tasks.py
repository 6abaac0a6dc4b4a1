"""The worker's tasks for the Basis, Matrix and Convergence views."""

from dataclasses import dataclass
from pathlib import Path

from fem_engine.assembly.space import Space
from fem_engine.elements.library import find_family
from fem_engine.errors import HatfieldError
from fem_engine.expressions.tree import Variable
from fem_engine.formats.matrix import write_matrix, write_vector
from fem_engine.mesh.mesh import Mesh
from fem_engine.problem.problem import Problem, set_up
from fem_engine.problem.values import Reader
from fem_engine.progress import listening, report
from fem_engine.project.project import Project
from fem_engine.results.algebra import Algebra, Wanted, algebra
from fem_engine.results.frame import Frame
from fem_engine.results.layouts import Layout, layouts
from fem_engine.results.norms import error_norm
from fem_engine.results.picture import Picture
from fem_engine.results.plots import picture_of, shown_part
from fem_engine.solvers.condition import condition_number
from fem_engine.solvers.linear import Settings
from fem_engine.studies import convergence
from fem_engine.studies.convergence import Convergence
from fem_engine.studies.global_basis import GlobalSolution, solve_globally
from fem_engine.studies.global_functions import BASES
from fem_engine.studies.interpolation import interpolant
from fem_engine.studies.solving import run
from fem_gui.jobs.tasks import mesh_key, mesh_of, remembered

_GLOBAL_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)


@dataclass(frozen=True, eq=False)
class Interpolation:
    pictures: dict[str, Picture]
    """Of u and of the error."""
    errors: dict[str, float]


@dataclass(frozen=True, eq=False)
class Studied:
    project: Project
    convergence: Convergence
    global_errors: dict[str, dict[int, dict[str, float]]]
    """For each global basis in 1D, by the number of functions and then by norm."""


def space_of(project: Project) -> Space:
    mesh = mesh_of(project)
    space = Space.on(mesh, find_family(project.element, mesh.cell_shapes), Reader(project, mesh).components)
    _ = space.positions  # Cached, so that it travels with the space.
    return space


def problem_of(project: Project) -> Problem:
    return remembered("problem", (project, mesh_key(project)), lambda: set_up(project, mesh_of(project)))


def interpolate(project: Project, function: str) -> Interpolation:
    problem, field = interpolant(project, mesh_of(project), function)
    pictures = {
        name: picture_of(Frame(problem, field), Variable(name), shown_part(field.mesh)) for name in ("u", "error")
    }
    return Interpolation(pictures, {norm: error_norm(problem, field, norm) for norm in ("L2", "max")})


def _algebra_of(project: Project, wanted: Wanted) -> Algebra:
    return remembered("algebra", (project, mesh_key(project), wanted), lambda: algebra(problem_of(project), wanted))


def matrix_of(project: Project, wanted: Wanted) -> tuple[Algebra, list[Layout]]:
    found = _algebra_of(project, wanted)
    _ = found.problem.space.positions
    return found, layouts(found.system.matrix)


def condition_of(project: Project, wanted: Wanted) -> float:
    found = _algebra_of(project, wanted)
    report("Estimating the condition number")
    with listening(lambda *_: None):
        return condition_number(found.system.matrix, Settings("auto", 1e-4, found.problem.mesh.dim, found.is_symmetric))


def export_matrix(project: Project, wanted: Wanted, path: Path) -> None:
    write_matrix(path, _algebra_of(project, wanted).system.matrix)


def export_load(project: Project, wanted: Wanted, path: Path) -> None:
    write_vector(path, _algebra_of(project, wanted).system.load)


def study(project: Project, elements: tuple[str, ...] | None, refinements: int, global_method: str) -> Studied:
    """With no elements, the degree is raised."""
    mesh = mesh_of(project)
    if elements is None:
        found = convergence.raise_degree(project, mesh)
    else:
        found = convergence.refine_mesh(project, mesh, elements, refinements)
    errors: dict[str, dict[int, dict[str, float]]] = {}
    for basis in BASES if mesh.dim == 1 and found.has_exact else ():
        try:
            errors[basis] = {n: globally(project, basis, global_method, n).errors for n in _GLOBAL_COUNTS}
        except HatfieldError:
            continue  # Their own page gives the reason.
    return Studied(project, found, errors)


def error_field(project: Project) -> tuple[Mesh, Picture]:
    """For one step of a study, which leaves the project's own mesh and result in memory."""
    result = run(project, every_output=False)
    return result.field.mesh, picture_of(result.frame, Variable("error"), shown_part(result.field.mesh))


def globally(project: Project, basis: str, method: str, count: int) -> GlobalSolution:
    return solve_globally(problem_of(project), basis, method, count)
