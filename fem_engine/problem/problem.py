"""A project made concrete on its mesh: which form holds on which cells and facets."""

from dataclasses import dataclass, replace

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Integral, Quadrature, changed
from fem_engine.assembly.constraints import Fixed
from fem_engine.assembly.space import Space
from fem_engine.elements.library import find_family
from fem_engine.errors import InputError
from fem_engine.expressions.derivative import derivative
from fem_engine.expressions.scope import Scope
from fem_engine.expressions.tree import ZERO, Constant, substituted
from fem_engine.forms import OPERANDS, Setting
from fem_engine.limits import MAX_QUADRATURE_DEGREE, check_matrix_size, check_unknowns
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.partition import partition
from fem_engine.physics.physics import EXACT, units_of
from fem_engine.problem.boundaries import Boundaries, make_boundaries
from fem_engine.problem.domain import Domain, make_domain
from fem_engine.problem.given import give, given_values
from fem_engine.problem.meshing import check_mesh
from fem_engine.problem.stabilising import stabilised
from fem_engine.problem.values import Reader
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.team import Team

_LARGE = 10_000


@dataclass(frozen=True, eq=False)
class Problem:
    project: Project
    domain: Domain
    space: Space
    quadrature: Quadrature
    boundaries: Boundaries
    on_cells: list[Integral]
    at_points: list[Integral]

    @property
    def mesh(self) -> Mesh:
        return self.space.mesh

    @property
    def reader(self) -> Reader:
        return Reader(self.project, self.mesh)

    @property
    def fixed(self) -> Fixed:
        return self.boundaries.fixed

    @property
    def integrals(self) -> list[Integral]:
        return self.on_cells + self.boundaries.integrals + self.at_points

    @property
    def level(self) -> float:
        """A typical value of u, judged by the conditions."""
        return float(np.mean(self.boundaries.levels or [0]))

    @property
    def has_inertia(self) -> bool:
        return any(term.trial.rate == 2 for _, form in self.on_cells for term in form.terms)

    def initial(self, key: str) -> Array | None:
        """The study's `initial` or `initial_rate` as unknowns, where it is given."""
        value = self.reader.values(self.project.study, ("study",), only=[key]).get(key)
        if value is None:
            return None
        given = give(self.domain, self.mesh.everything, value, ("study", key))
        if value is EXACT and key == "initial_rate":
            given = [part._replace(value=derivative(part.value, "t")) for part in given]
        (unknowns, found), values = given_values(self.space, given, 0.0), np.zeros(self.space.size)
        values[unknowns] = found
        return values

    def frozen(self, integrals: list[Integral], rate: int = 0) -> list[Integral]:
        """The parts in one time derivative, with their coefficients taken at t = 0 and at the typical value of u."""
        values = dict.fromkeys([*OPERANDS, "t"], ZERO) | {"u": Constant(self.level)}
        return changed(integrals, lambda form: form.at_rate(rate).changed(lambda value: substituted(value, values)))

    def unit(self, template: str) -> str:
        return template.format(
            length=self.mesh.unit, **units_of(self.project.physics, self.mesh.dim, self.mesh.is_revolved)
        )


def set_up(project: Project, mesh: Mesh, is_shown: bool = True) -> Problem:
    """Unless its unknowns are shown, those of a large problem are renumbered for speed."""
    report("Numbering the unknowns")
    family = find_family(project.element, mesh.cell_shapes)
    check_mesh(project, mesh)
    check_physics(project, mesh)
    if project.geometry.axisymmetric:
        mesh = replace(mesh, is_revolved=True)
    reader, team = Reader(project, mesh), Team() if is_shown else team_for(project)
    # Cells share entries, but on average never more than seven share one.
    check_unknowns(len(mesh.vertices) * family.on(mesh.blocks[0].cell).degree ** mesh.dim * reader.components)
    check_matrix_size(
        sum(len(b) * (len(family.on(b.cell).dofs) * reader.components) ** 2 for b in mesh.blocks) // (7 * team.size)
    )
    setting = Setting(mesh.spanned_axes, mesh.metres_per_unit, mesh.is_revolved, project.study.kind_name())
    domain, space = make_domain(reader, setting), Space.on(mesh, family, reader.components)
    if space.components > 1 and not space.is_conforming:
        raise InputError(
            f"{family.name} lets an elastic body deform with no strain. Use a Lagrange element.", ("element",)
        )

    if not is_shown and (project.method.solver == "petsc" or (space.size >= _LARGE and mesh.dim > 1)):
        team.owners = team.from_first(lambda: partition(mesh, team.size)) if team.size > 1 else None
        space = space.localised(team)
    on_cells = [Integral(cells, material.form) for cells, material in domain.split(space.all_cells)]
    if project.method.stabilisation == "supg" and space.components == 1:
        on_cells = changed(on_cells, lambda form: stabilised(form, setting, space))
    at_points = [point_source(reader, index) for index in range(len(project.point_source))]
    boundaries = make_boundaries(reader, domain, space)
    return Problem(project, domain, space, _quadrature(project, reader.scope), boundaries, on_cells, at_points)


def team_for(project: Project) -> Team:
    """PETSc takes every rank that has been started."""
    if project.method.solver != "petsc":
        return Team()
    study = project.study
    refused = {
        "a study of modes": study.kind_name() == "eigen",
        "adaptive refinement": getattr(study, "adapt", None),
        "a sweep": project.sweep,
    }
    for name in (name for name, is_asked in refused.items() if is_asked):
        raise InputError(
            f"PETSc solves steady and transient studies, and not {name}. Choose another solver.", ("method", "solver")
        )
    return Team.of_all_ranks()


def point_source(reader: Reader, index: int) -> Integral:
    source, location = reader.project.point_source[index], ("point_source", index)
    values = reader.values(source, location)
    return Integral(reader.spot(source.at, (*location, "at"))[0], source.form(values))


def check_physics(project: Project, mesh: Mesh) -> None:
    """That it suits the mesh and the study."""
    physics, is_flat = project.physics, mesh.points.shape[1] == mesh.dim
    if mesh.dim not in physics.dims or not (is_flat or (len(physics.dims) == 3 and not physics.is_vector)):
        wanted = (
            "a 2D mesh in the plane of x and y" if physics.dims == (2,) else "a solid, or a mesh along x and y alone"
        )
        raise InputError(f"{physics.label} needs {wanted}. Change the mesh or the physics.", ("physics", "kind"))
    if project.study.kind_name() not in physics.studies:
        raise InputError(f"{physics.label} does not change in time. Choose a steady study.", ("study", "kind"))
    if project.geometry.axisymmetric and physics.is_whole_in_a_plane:
        raise InputError(f"{physics.label} is solved in the plane. Switch this off.", ("geometry", "axisymmetric"))
    if project.geometry.axisymmetric and mesh.points.shape[1] == 3:
        raise InputError(
            "Only a section in 1D or 2D can be axisymmetric. Switch this off.", ("geometry", "axisymmetric")
        )
    if project.geometry.axisymmetric and mesh.bounds[0, 0] < -mesh.rounding:
        raise InputError(
            f"x is the radius, and the mesh reaches x = {mesh.bounds[0, 0]:g}. Keep it right of the axis x = 0.",
            ("geometry", "axisymmetric"),
        )


def _quadrature(project: Project, scope: Scope) -> Quadrature:
    method, location = project.method, ("method", "degree")
    degree = None if method.degree is None else scope.count(method.degree, location, least=0)
    if degree is not None and degree > MAX_QUADRATURE_DEGREE:
        raise InputError(f"Rules go up to degree {MAX_QUADRATURE_DEGREE}. Choose a lower one.", location)
    return Quadrature(method.quadrature, degree)
