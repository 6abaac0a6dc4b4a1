"""A project made concrete on its mesh: which form holds on which cells and facets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Integral, Quadrature
from fem_engine.assembly.constraints import Fixed
from fem_engine.assembly.space import Space
from fem_engine.elements.library import find_family
from fem_engine.errors import InputError, Location
from fem_engine.expressions.scope import Scope
from fem_engine.expressions.tree import ZERO, Expression
from fem_engine.forms import Form, Load, gradient_of
from fem_engine.limits import MAX_QUADRATURE_DEGREE, check_matrix_size
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.physics.conditions import Dirichlet
from fem_engine.physics.physics import EXACT, Condition
from fem_engine.problem.meshing import check_mesh
from fem_engine.problem.selecting import select_cells, select_facets
from fem_engine.problem.values import values_of
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.project.schema import physics_in_region


class Material(NamedTuple):
    """The physics on some cells, with the regions' overrides."""

    form: Form
    exact: Expression | None

    def required_exact(self, location: Location) -> Expression:
        if self.exact is None:
            raise InputError("This needs the exact solution. Give it in the physics, as 'exact'.", location)
        return self.exact


@dataclass(frozen=True, eq=False)
class Domain:
    mesh: Mesh
    materials: list[Material]
    material_of: Array
    """[cell]"""

    def split(self, selection: Selection) -> Iterator[tuple[Selection, Material]]:
        if len(self.materials) == 1:
            yield selection, self.materials[0]
            return
        numbers = self.material_of[selection.cells]
        for number in np.flatnonzero(np.bincount(numbers)):
            yield selection.where(numbers == number), self.materials[number]


@dataclass(frozen=True, eq=False)
class Problem:
    project: Project
    domain: Domain
    space: Space
    quadrature: Quadrature
    on_cells: list[Integral]
    on_facets: list[Integral]
    """The Neumann and Robin terms, where no Dirichlet condition overrides them."""
    fixed: Fixed
    fixed_facets: Array
    conditioned: list[Array]
    """The facets of each entry in the project's `boundary`."""

    @property
    def mesh(self) -> Mesh:
        return self.space.mesh

    @property
    def scope(self) -> Scope:
        return Scope(self.project.parameters)

    @property
    def integrals(self) -> list[Integral]:
        return self.on_cells + self.on_facets


def set_up(project: Project, mesh: Mesh) -> Problem:
    report("Numbering the unknowns")
    scope = Scope(project.parameters)
    family = find_family(project.element, mesh.cell_shapes)
    check_mesh(project, mesh)
    # Cells share entries, but on average never more than seven share one.
    check_matrix_size(sum(len(block) * len(family.on(block.cell).dofs) ** 2 for block in mesh.blocks) // 7)
    domain = _domain(project, mesh, scope)
    space = Space.on(mesh, family)

    conditioned = [select_facets(mesh, entry, scope, ("boundary", i)) for i, entry in enumerate(project.boundary)]
    entries = list(zip(project.boundary, conditioned, strict=True))
    fixed_facets = np.unique(np.concatenate([mesh.exterior[:0], *(f for c, f in entries if isinstance(c, Dirichlet))]))
    is_fixed, fixed_values = np.zeros(space.size, dtype=bool), np.zeros(space.size)
    on_facets: list[Integral] = []
    for index, (condition, facets) in enumerate(entries):
        location = ("boundary", index)
        values = values_of(condition, mesh, scope, location)
        if not isinstance(condition, Dirichlet):
            on_facets += _natural(domain, condition, values, np.setdiff1d(facets, fixed_facets), location)
            continue
        for sides, material in domain.split(mesh.one_side(facets)):
            value = material.required_exact((*location, "value")) if values["value"] is EXACT else values["value"]
            unknowns, found = space.interpolate(value, sides)
            is_fixed[unknowns], fixed_values[unknowns] = True, found

    on_cells = [Integral(cells, material.form) for cells, material in domain.split(mesh.everything)]
    fixed = Fixed(np.flatnonzero(is_fixed), fixed_values[is_fixed])
    return Problem(
        project, domain, space, _quadrature(project, scope), on_cells, on_facets, fixed, fixed_facets, conditioned
    )


def _quadrature(project: Project, scope: Scope) -> Quadrature:
    method, location = project.method, ("method", "degree")
    degree = None if method.degree is None else scope.count(method.degree, location, least=0)
    if degree is not None and degree > MAX_QUADRATURE_DEGREE:
        raise InputError(f"Rules go up to degree {MAX_QUADRATURE_DEGREE}. Choose a lower one.", location)
    return Quadrature(method.quadrature, degree)


def _domain(project: Project, mesh: Mesh, scope: Scope) -> Domain:
    """Each region splits the materials that it overlaps."""
    options: list[tuple[dict[str, Any], Location]]
    options = [(values_of(project.physics, mesh, scope, ("physics",)), ("physics", "source"))]
    option_of = np.zeros(mesh.cell_count, dtype=np.int32)
    for index, region in enumerate(project.region):
        location: Location = ("region", index)
        overrides = values_of(physics_in_region(project, index), mesh, scope, location, only=region.overrides)
        cells = select_cells(mesh, region, scope, location)
        overlapped, split = np.unique(option_of[cells], return_inverse=True)
        option_of[cells] = len(options) + split
        for values, source in [options[number] for number in overlapped]:
            options.append((values | overrides, (*location, "source") if "source" in overrides else source))

    used = np.bincount(option_of, minlength=len(options)) > 0
    materials = [_material(project, mesh, *options[number]) for number in np.flatnonzero(used)]
    return Domain(mesh, materials, (np.cumsum(used, dtype=np.int32) - 1)[option_of])


def _material(project: Project, mesh: Mesh, values: dict[str, Any], source: Location) -> Material:
    if values["source"] is not EXACT:
        return Material(project.physics.form(values), values["exact"])
    if len(mesh.spanned_axes) > mesh.dim:
        raise InputError("A source cannot be derived on a curve or a surface in space. Type it out.", source)
    unloaded = Material(project.physics.form(values | {"source": ZERO}), values["exact"])
    derived = unloaded.form.applied_to(unloaded.required_exact(source), mesh.metres_per_unit)
    return Material(project.physics.form(values | {"source": derived}), values["exact"])


def _natural(
    domain: Domain, condition: Condition, values: dict[str, Any], facets: Array, location: Location
) -> Iterator[Integral]:
    for sides, share in domain.mesh.all_sides(facets):
        if values.get("value") is not EXACT:
            yield Integral(sides, condition.form(values).scaled(share))
            continue
        terms = condition.form(values | {"value": ZERO}).scaled(share).terms
        for own, material in domain.split(sides):
            # On an interior facet, the fluxes from the two sides add up to their jump.
            exact = material.required_exact((*location, "value"))
            flux = material.form.normal_flux(gradient_of(exact, domain.mesh.metres_per_unit))
            yield Integral(own, Form.of(terms, [Load(sum((term.coefficient * exact for term in terms), start=flux))]))
