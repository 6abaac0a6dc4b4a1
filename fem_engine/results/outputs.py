"""Computing the numbers that a project asks for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError, Location, point_text
from fem_engine.expressions.scope import SOLUTION
from fem_engine.expressions.tree import ONE, Expression
from fem_engine.geometry.grids import is_grid
from fem_engine.mesh.locate import locate
from fem_engine.mesh.mesh import Selection
from fem_engine.problem.problem import Problem
from fem_engine.problem.selecting import named_cells, named_facets
from fem_engine.problem.values import axes_for
from fem_engine.project.outputs import ErrorNorm, Flux, Integral, Maximum, Minimum, Output, PointValue, Reduction
from fem_engine.results.field import Field
from fem_engine.results.fluxes import facet_fluxes
from fem_engine.results.norms import error_norm
from fem_engine.results.reductions import integrals, maximum


@dataclass(frozen=True)
class Planned:
    """An output whose names and places have been checked, so that a mistake is found before the long solve."""

    compute: Callable[[Field, Array], float]
    """Takes the field and its reactions."""
    notes: tuple[str, ...] = ()


def plan_outputs(problem: Problem) -> dict[str, Planned | InputError]:
    """Each output by its name, or what is wrong with it."""
    planned: dict[str, Planned | InputError] = {}
    for index, output in enumerate(problem.project.output):
        try:
            if output.name in planned:
                raise InputError(f"Two outputs are called '{output.name}'. Rename one.", ("output", index, "name"))
            planned[output.name] = plan_output(problem, output, ("output", index))
        except InputError as error:
            planned[output.name] = error
    return planned


def plan_output(problem: Problem, output: Output, location: Location) -> Planned:
    if isinstance(output, Flux):
        return _flux(problem, output, location)
    if isinstance(output, ErrorNorm):
        for material in problem.domain.materials:
            material.required_exact(location)
        return Planned(lambda field, _: error_norm(problem, field, output.norm, location))
    assert isinstance(output, PointValue | Reduction)
    of = problem.scope.expression(output.of, (*location, "of"), SOLUTION)
    return (
        _point(problem, output, of, location)
        if isinstance(output, PointValue)
        else _reduction(problem, output, of, location)
    )


def _point(problem: Problem, output: PointValue, of: Expression, location: Location) -> Planned:
    mesh, location = problem.mesh, (*location, "at")
    typed: Sequence[Any] = output.at if isinstance(output.at, tuple) else (output.at,)
    given = [problem.scope.number(item, (*location, axis)) for axis, item in enumerate(typed)]
    point = np.pad(mesh.bounds[0], (0, 3 - mesh.points.shape[1]))
    point[axes_for(len(given), mesh, location)] = given
    places, distance = locate(mesh, point)
    # Only a curved side, or the straight facets that stand in for one, can leave a point of the domain outside.
    is_approximate = mesh.dim > 1 and not is_grid(problem.project)
    if not places or (distance > mesh.rounding and not is_approximate):
        raise InputError(
            f"The point {point_text(given)} is outside the mesh, which spans {point_text(mesh.bounds[0])} to "
            f"{point_text(mesh.bounds[1])} {mesh.unit}. Move it inside.",
            location,
        )
    note = f"The point of '{output.name}' is {distance:.2g} {mesh.unit} outside the mesh, so the nearest place is used."
    # Where cells disagree, as their gradients do at a node, the mean is given.
    return Planned(
        lambda field, _: float(np.concatenate([field.evaluate(of, place) for place in places]).mean()),
        (note,) * bool(distance > mesh.rounding),
    )


def _reduction(problem: Problem, output: Reduction, of: Expression, location: Location) -> Planned:
    mesh = problem.mesh
    if output.region is not None and output.boundary is not None:
        raise InputError("This names both a region and a boundary. Keep one.", (*location, "boundary"))
    if output.boundary is not None:
        parts = list(mesh.all_sides(named_facets(mesh, output.boundary, (*location, "boundary"))))
    elif output.region is not None:
        parts = [(Selection(named_cells(mesh, output.region, (*location, "region"))), 1.0)]
    else:
        parts = [(mesh.everything, 1.0)]

    def compute(field: Field, _: Array) -> float:
        if isinstance(output, Maximum):
            return max(maximum(field, of, over) for over, _ in parts)
        if isinstance(output, Minimum):
            return 0.0 - max(maximum(field, -of, over) for over, _ in parts)
        total, size = (sum(share * integrals(field, f, over).sum() for over, share in parts) for f in (of, ONE))
        return float(total if isinstance(output, Integral) else total / size)

    return Planned(compute)


def _flux(problem: Problem, output: Flux, location: Location) -> Planned:
    facets = named_facets(problem.mesh, output.boundary, (*location, "boundary"))
    interior = facets[problem.mesh.facet_cells[facets, 1] >= 0]
    is_plain = len(np.setdiff1d(interior, np.concatenate([facets[:0], *problem.conditioned]))) > 0
    note = (
        f"'{output.name}' covers facets inside the domain that have no condition. They add nothing to it: what enters "
        "one side leaves the other. For the flow across them, integrate the gradient there."
    )
    return Planned(
        lambda field, reactions: float(facet_fluxes(problem, field, reactions)[facets].sum()), (note,) * is_plain
    )
