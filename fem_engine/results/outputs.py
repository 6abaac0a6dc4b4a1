"""Computing the numbers that a project asks for."""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.errors import InputError, Location, point_text
from fem_engine.expressions.tree import AXES, ONE, Expression
from fem_engine.mesh.build import boundary_corners
from fem_engine.mesh.mesh import Selection
from fem_engine.problem.given import jumps
from fem_engine.problem.problem import Problem
from fem_engine.problem.selecting import named_cells, named_facets
from fem_engine.project.outputs import (
    Characteristic,
    Eigenvalue,
    ErrorNorm,
    Flux,
    Frequency,
    Integral,
    Maximum,
    Minimum,
    Output,
    PointValue,
    Reduction,
    label_of,
)
from fem_engine.project.studies import Eigen
from fem_engine.results.fluxes import facet_fluxes
from fem_engine.results.frame import Frame, result_expression, unit_of
from fem_engine.results.norms import error_norm
from fem_engine.results.reductions import integrals, maximum
from fem_engine.results.totals import FrameTotals


@dataclass(frozen=True)
class Planned:
    """An output whose names and places have been checked, so that a mistake is found before the long solve."""

    compute: Callable[[Frame], float]
    unit: str = ""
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
    match output:
        case Flux():
            return _flux(problem, output, location)
        case ErrorNorm():
            for material in problem.domain.materials:
                material.required_exact(location)
            return Planned(lambda frame: error_norm(problem, frame.field, output.norm, location))
        case Eigenvalue() | Frequency():
            return _of_mode(problem, output, location)
        case Characteristic():
            return _characteristic(problem, output, location)
    assert isinstance(output, PointValue | Reduction)
    of = result_expression(problem, output.of, (*location, "of"))
    return (
        _point(problem, output, of, location)
        if isinstance(output, PointValue)
        else _reduction(problem, output, of, location)
    )


def _point(problem: Problem, output: PointValue, of: Expression, location: Location) -> Planned:
    spot, distance = problem.reader.spot(output.at, (*location, "at"))
    gap = f"{distance:.2g} {problem.mesh.unit}"
    note = f"The point of '{output.name}' is {gap} outside the mesh, so the nearest place is used."
    # Where cells disagree, as their gradients do at a node, the mean is given.
    return Planned(
        lambda frame: float(np.concatenate([frame.evaluate(of, place) for place in spot.places]).mean()),
        unit_of(problem, of),
        (note,) * bool(distance),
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

    def compute(frame: Frame) -> float:
        if isinstance(output, Maximum):
            return max(maximum(frame, of, over) for over, _ in parts)
        if isinstance(output, Minimum):
            return 0.0 - max(maximum(frame, -of, over) for over, _ in parts)
        total, size = (sum(share * integrals(frame, f, over).sum() for over, share in parts) for f in (of, ONE))
        if isinstance(output, Integral):
            return float(total)
        if size <= 0:
            raise InputError("The axis has no area to take a mean over. Ask for a value at a point.", location)
        return float(total / size)

    unit, power = unit_of(problem, of), mesh.dim + mesh.is_revolved - (output.boundary is not None)
    return Planned(compute, unit + ("", " m", " m²", " m³")[power * bool(unit) * isinstance(output, Integral)])


def _flux(problem: Problem, output: Flux, location: Location) -> Planned:
    facets, axes = (
        named_facets(problem.mesh, output.boundary, (*location, "boundary")),
        AXES[: problem.space.components],
    )
    if not problem.project.physics.is_vector and output.component is not None:
        raise InputError("Only a force has components. Remove this.", (*location, "component"))
    if (output.component or "x") not in axes or (output.component is None and len(axes) > 1):
        raise InputError(f"A force needs its component. Choose from: {', '.join(axes)}.", (*location, "component"))
    interior = facets[problem.mesh.facet_cells[facets, 1] >= 0]
    is_plain = len(np.setdiff1d(interior, np.concatenate([facets[:0], *problem.boundaries.conditioned]))) > 0
    note = (
        f"'{output.name}' covers facets inside the domain that have no condition. They add nothing to it: what enters "
        "one side leaves the other. For the flow across them, integrate the gradient there."
    )
    component, notes = axes.index(output.component or "x"), (note,) * is_plain + _about_jumps(problem, output, facets)
    return Planned(lambda frame: float(facet_fluxes(frame)[component, facets].sum()), problem.unit("{flow}"), notes)


def _about_jumps(problem: Problem, output: Output, facets: Array) -> tuple[str, ...]:
    mesh, points = problem.mesh, jumps(problem.space, problem.boundaries.given)
    if not len(points):
        return ()
    corners = mesh.points[np.concatenate([part.ravel() for part in boundary_corners(mesh, facets)])]
    return tuple(
        f"Different Dirichlet values meet at {point_text(point)}. The true flux there is infinite, so '{output.name}' "
        "depends on the mesh. Let the values meet smoothly, or leave a gap between them."
        for point in points[scipy.spatial.KDTree(corners).query(points)[0] <= mesh.rounding][:1]
    )


def _of_mode(problem: Problem, output: Eigenvalue | Frequency, location: Location) -> Planned:
    study, scope = problem.project.study, problem.reader.scope
    if not isinstance(study, Eigen):
        raise InputError("This comes from a study of modes. Set the study's kind to 'eigen', or remove it.", location)
    index = scope.count(output.index, (*location, "index"), least=1)
    if index > (count := scope.count(study.count, ("study", "count"), least=1)):
        raise InputError(f"The study finds {count} modes. Lower this, or raise its count.", (*location, "index"))
    if isinstance(output, Eigenvalue):
        return Planned(lambda frame: frame.eigenvalues[index - 1], ("1/s", "1/s²")[problem.has_inertia])
    if not problem.has_inertia:
        raise InputError("Without inertia the modes decay, and have no frequency. Ask for an eigenvalue.", location)

    def compute(frame: Frame) -> float:
        if frame.eigenvalues[index - 1] < 0:
            raise InputError("This mode's eigenvalue is negative, so it grows and has no frequency.", location)
        return sqrt(frame.eigenvalues[index - 1]) / (2 * pi)

    return Planned(compute, "Hz")


def _characteristic(problem: Problem, output: Characteristic, location: Location) -> Planned:
    physics = problem.project.physics
    if output.kind not in physics.characteristics:
        raise InputError(
            f"{physics.label} has no {label_of(output).lower()}. Change the physics, or remove this.", location
        )
    wanted = physics.characteristics[output.kind]

    def compute(frame: Frame) -> float:
        try:
            return wanted.compute(FrameTotals(frame))
        except ZeroDivisionError:
            raise InputError(
                "Nothing drives the field, so this is 0 / 0. Give a source or a condition.", location
            ) from None
        except InputError as error:
            raise error.at(location) from None

    is_a_flow = wanted.unit == "{flow}"
    return Planned(
        compute, problem.unit(wanted.unit), _about_jumps(problem, output, problem.mesh.exterior) if is_a_flow else ()
    )
