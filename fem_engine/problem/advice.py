"""Warnings about a problem that can be solved, but perhaps not as its author meant."""

from collections.abc import Iterator

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import point_text
from fem_engine.expressions.tree import ZERO
from fem_engine.forms import VALUE, Form, Operand
from fem_engine.mesh.sample import Sample, at_centres, samples
from fem_engine.physics.conditions import Dirichlet
from fem_engine.problem.problem import Problem


def advice(problem: Problem) -> Iterator[str]:
    yield from problem.mesh.notes
    yield from _about_element(problem)
    yield from _about_conditions(problem)
    yield from _about_coefficients(problem)


def _about_element(problem: Problem) -> Iterator[str]:
    family = problem.space.family
    if family.for_distorted_cells and not all(block.is_affine for block in problem.mesh.blocks):
        yield (
            f"{family.name} loses accuracy on cells that are not parallelograms, and this mesh has such cells. "
            f"The nonparametric {family.for_distorted_cells} does not."
        )


def _about_conditions(problem: Problem) -> Iterator[str]:
    for index, (condition, facets) in enumerate(zip(problem.project.boundary, problem.conditioned, strict=True)):
        if not isinstance(condition, Dirichlet) and np.isin(facets, problem.fixed_facets).all():
            yield (
                f"The {condition.label} condition boundary.{index} has no effect, "
                "because a Dirichlet condition covers all of its facets and wins."
            )


def _about_coefficients(problem: Problem) -> Iterator[str]:
    peclet, not_positive = 0.0, None
    for cells, form in problem.on_cells:
        convects = any(term.trial.derivative and not term.test.derivative for term in form.terms)
        varies = any(term.coefficient.names for term in form.terms)
        for sample in samples(problem.mesh, cells if convects or varies else cells.where(np.arange(1)), at_centres):
            diffusion, velocity = _diffusion_and_velocity(form, sample)
            least = np.linalg.eigvalsh(diffusion + diffusion.transpose(0, 2, 1))[:, 0]
            if least.min() < 0 and not_positive is None:
                not_positive = point_text(sample.x[:, least.argmin(), 0])
            if convects:
                peclet = max(peclet, _largest_peclet(sample, diffusion, velocity) / problem.space.degree)
    if not_positive:
        yield f"The diffusion is negative near {not_positive}, so u flows from low to high there. Check its sign."
    if peclet > 1:
        yield (
            f"Convection outweighs diffusion on this mesh (the cell Péclet number reaches {peclet:.3g}), "
            "so the solution may oscillate. Refine until that number is below 1."
        )


def _diffusion_and_velocity(form: Form, sample: Sample) -> tuple[Array, Array]:
    """[cell, axis, axis] and [cell, axis]"""
    coefficients = {(term.test, term.trial): term.coefficient for term in form.terms}
    along = [Operand((axis,)) for axis in range(sample.mesh.points.shape[1])]
    table = [
        [np.broadcast_to(sample.evaluate(coefficients.get((test, trial), ZERO)), sample.size)[:, 0] for trial in along]
        for test in (*along, VALUE)
    ]
    rows = np.moveaxis(np.array(table), -1, 0)
    return rows[:, :-1], rows[:, -1]


def _largest_peclet(sample: Sample, diffusion: Array, velocity: Array) -> float:
    """|b| h / 2 k, with the cell's length h and the diffusion k both taken along the flow."""
    crossings = np.abs(np.einsum("agc,cg->ca", sample.inverse[..., 0], velocity)).max(axis=1)
    speeds = (velocity**2).sum(axis=1)
    with np.errstate(all="ignore"):
        numbers = speeds**2 / (2 * crossings * np.abs(np.einsum("cg,cgh,ch->c", velocity, diffusion, velocity)))
    return float(np.nan_to_num(numbers, posinf=np.inf).max())
