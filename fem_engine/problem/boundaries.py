"""The boundary conditions made concrete: fixed unknowns, tied unknowns, and forms on facets."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Integral
from fem_engine.assembly.constraints import Fixed
from fem_engine.assembly.space import Space
from fem_engine.assembly.ties import Ties, tie
from fem_engine.errors import InputError, Location
from fem_engine.expressions.tree import AXES, NORMAL, ZERO, Expression, Variable, substituted, total
from fem_engine.forms import VALUE, Form, Load, for_solution
from fem_engine.mesh.build import boundary_corners
from fem_engine.mesh.sample import at_centres, centres, measures, samples
from fem_engine.mesh.topology import linked_groups
from fem_engine.physics.conditions import Convection, Dirichlet, Floating, Periodic, Pressure
from fem_engine.physics.physics import EXACT, Condition, Physics, Values
from fem_engine.problem.domain import Domain
from fem_engine.problem.given import Given, give, given_values
from fem_engine.problem.periodic import match
from fem_engine.problem.selecting import named_facets, select_facets
from fem_engine.problem.values import Reader


@dataclass(frozen=True, eq=False)
class Boundaries:
    conditioned: list[Array]
    """The facets of each entry in the project's `boundary`."""
    given: list[Given]
    fixed: Fixed
    """At t = 0."""
    ties: Ties | None
    is_fixed: Array
    """[component, facet]"""
    is_tied: Array
    """[facet]"""
    integrals: list[Integral]
    """The natural conditions, where no Dirichlet condition overrides them."""
    levels: list[float]
    """Values that the conditions draw u towards."""
    notes: list[str]


def check_condition(physics: Physics, condition: Condition, location: Location) -> None:
    if condition.kind_name() not in physics.conditions:
        raise InputError(
            f"{physics.label} has no {condition.kind_name()} condition. Choose from: {', '.join(physics.conditions)}.",
            (*location, "kind"),
        )


def make_boundaries(reader: Reader, domain: Domain, space: Space) -> Boundaries:
    return _Builder(reader, domain, space).build()


class _Builder:
    def __init__(self, reader: Reader, domain: Domain, space: Space) -> None:
        self._reader, self._domain, self._space, self._mesh = reader, domain, space, space.mesh
        self._physics = reader.project.physics
        self._is_fixed = np.zeros((space.components, space.mesh.facet_count), dtype=bool)
        self._is_tied = np.zeros(space.mesh.facet_count, dtype=bool)
        self._given: list[Given] = []
        self._integrals: list[Integral] = []
        self._equal: list[Array] = []
        self._blends: list[coo_array] = []
        self._levels: list[float] = []
        self._notes: list[str] = []

    def build(self) -> Boundaries:
        reader, mesh, entries = self._reader, self._mesh, self._reader.project.boundary
        conditioned = [select_facets(mesh, entry, reader.scope, ("boundary", i)) for i, entry in enumerate(entries)]
        if self._physics.zero_on_axis and mesh.is_revolved:
            self._fix(mesh.exterior[centres(mesh, mesh.one_side(mesh.exterior))[:, 0] <= mesh.rounding], {0: ZERO}, ())
        if self._physics.has_level_rims:
            self._level_rims(np.concatenate([mesh.exterior[:0], *conditioned]))
        # Dirichlet conditions come first, because they override the others.
        for index in sorted(range(len(entries)), key=lambda index: not isinstance(entries[index], Dirichlet)):
            self._add(entries[index], conditioned[index], ("boundary", index))

        fixed, ties = given_values(self._space, self._given, 0.0), None
        if self._equal:
            ties = tie(self._space.size, self._space.components, np.vstack(self._equal), self._blends, fixed.unknowns)
        levels = self._levels + ([float(fixed.values.mean())] if len(fixed.values) else [])
        return Boundaries(
            conditioned, self._given, fixed, ties, self._is_fixed, self._is_tied, self._integrals, levels, self._notes
        )

    def _add(self, condition: Condition, facets: Array, location: Location) -> None:
        check_condition(self._physics, condition, location)
        values, mesh = self._reader.values(condition, location), self._mesh
        if isinstance(condition, Dirichlet):
            self._fix(facets, values["value"], (*location, "value"))
            return
        if self._is_fixed[:, facets].all():
            self._notes.append(
                f"The {condition.label} condition boundary.{location[1]} has no effect, "
                "because a Dirichlet condition covers all of its facets and wins."
            )
            return
        if isinstance(condition, Periodic):
            self._repeat(facets, condition, location)
        elif isinstance(condition, Floating):
            facets = facets[~self._is_fixed[0, facets]]
            values["area"] = measures(mesh, mesh.one_side(facets)).sum()
            self._level(facets)
        elif isinstance(condition, Pressure) and (mesh.facet_cells[facets, 1] >= 0).any():
            raise InputError(
                "A pressure acts on the outside, and this selects facets inside. Leave them out.", location
            )
        elif isinstance(condition, Convection) and values["h"] == ZERO:
            self._notes.append(
                f"The Convection condition boundary.{location[1]} lets no heat through, because its coefficient h "
                "is 0. Give it one, such as 10 for still air."
            )
        if (level := condition.level(values)) is not None and "u" not in level.names:
            sample = next(samples(mesh, mesh.one_side(facets[:1]), at_centres))
            self._levels.append(float(np.mean(sample.evaluate(substituted(level, {"t": ZERO})))))
        # A facet may be fixed in some components and loaded in the others.
        patterns = np.packbits(~self._is_fixed[:, facets], axis=0, bitorder="little")[0]
        for pattern in np.unique(patterns[patterns > 0]).tolist():
            for over, form in self._natural(condition, values, facets[patterns == pattern], location):
                free = Form.of(part for part in form.parts if pattern >> part.test.component & 1)
                self._integrals += [Integral(over, free)] * bool(free.parts)

    def _fix(self, facets: Array, value: dict[int, Expression] | str, location: Location) -> None:
        for given in give(self._domain, self._mesh.one_side(facets), value, location):
            self._given.append(given)
            self._is_fixed[given.component, facets] = True

    def _level(self, facets: Array) -> None:
        dofs = self._space.dofs_on(facets)
        self._equal.append(np.column_stack([dofs, np.full(len(dofs), dofs[0])]))
        self._is_tied[facets] = True

    def _repeat(self, facets: Array, condition: Periodic, location: Location) -> None:
        if condition.to is None:
            raise InputError("A periodic condition needs the opposite boundary. Name it here.", (*location, "to"))
        others = named_facets(self._mesh, condition.to, (*location, "to"))
        equal, blend = match(self._space, facets, others, (*location, "to"))
        self._equal.append(equal)
        self._is_tied[facets] = self._is_tied[others] = True
        if blend is not None:
            self._blends.append(blend)
            self._notes.append(
                f"The two sides of the periodic condition boundary.{location[1]} are meshed differently, so one is "
                "interpolated from the other. That costs accuracy beside them, which matching meshes would not."
            )

    def _natural(self, condition: Condition, values: Values, facets: Array, location: Location) -> Iterator[Integral]:
        domain, is_derived = self._domain, values.get("value") is EXACT
        form = condition.form(Values(values | {"value": {}}) if is_derived else values)
        for sides, share in self._mesh.all_sides(facets):
            for own, material in domain.split(sides):
                here = self._physics.on_facets(material.values, form.scaled(share), domain.setting)
                if is_derived:
                    # On an interior facet, the fluxes from the two sides add up to their jump.
                    inflow = material.form.normal_flux() + here.density(VALUE)
                    exact = material.required_exact((*location, "value"))
                    here = Form.of([*here.terms, Load(for_solution(inflow, exact, self._mesh.metres_per_unit))])
                yield Integral(own, here)

    def _level_rims(self, conditioned: Array) -> None:
        """Each closed curve of the boundary that has no condition at all."""
        mesh, reach = self._mesh, total(Variable(x) * Variable(n) for x, n in zip(AXES, NORMAL, strict=True))
        facets = mesh.exterior[np.argsort(mesh.facet_cells[mesh.exterior, 0], kind="stable")]
        ends = np.vstack(boundary_corners(mesh, facets))
        rim_of, areas = linked_groups(ends, len(mesh.points))[1][ends[:, 0]], np.zeros(len(facets))
        for sample in samples(mesh, mesh.one_side(facets), at_centres):
            areas[sample.positions] = sample.integrate(sample.evaluate(reach))
        for rim in np.unique(rim_of):
            own, is_hole = facets[rim_of == rim], areas[rim_of == rim].sum() < 0
            if np.isin(own, conditioned).any():
                self._notes += [
                    "A hole has a condition, so it is not treated as a closed one. Remove the condition."
                ] * bool(is_hole)
            elif is_hole:
                self._level(own)
                for sides, material in self._domain.split(mesh.one_side(own)):
                    self._integrals.append(
                        Integral(sides, self._physics.rim_form(material.values, self._domain.setting))
                    )
            else:
                self._fix(own, {0: ZERO}, ())
