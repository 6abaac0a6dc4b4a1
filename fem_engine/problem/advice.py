"""Warnings about a solved problem that may not be what its author meant."""

from collections.abc import Iterator

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.field import Field
from fem_engine.errors import point_text
from fem_engine.expressions.tree import ZERO
from fem_engine.forms import Form, Operand
from fem_engine.mesh.sample import Sample, at_centres, samples
from fem_engine.physics.conditions import Radiation
from fem_engine.problem.problem import Problem
from fem_engine.problem.stabilising import cell_peclet, convects

CONVECTION_DOMINATES = "Convection outweighs diffusion"
_COLDEST_LIKELY = 150


def advice(problem: Problem, field: Field) -> Iterator[str]:
    yield from problem.mesh.notes
    yield from _about_element(problem)
    yield from problem.boundaries.notes
    yield from _about_radiation(problem, field)
    yield from _about_coefficients(problem, field)
    for material in problem.domain.materials:
        yield from problem.project.physics.warnings(material.values, problem.domain.setting, problem.space.degree)


def _about_element(problem: Problem) -> Iterator[str]:
    family = problem.space.family
    if family.for_distorted_cells and not all(block.is_affine for block in problem.mesh.blocks):
        yield (
            f"{family.name} loses accuracy on cells that are not parallelograms, and this mesh has such cells. "
            f"The nonparametric {family.for_distorted_cells} does not."
        )


def _about_radiation(problem: Problem, field: Field) -> Iterator[str]:
    if any(isinstance(entry, Radiation) for entry in problem.project.boundary) and field.values.min() < _COLDEST_LIKELY:
        yield (
            f"The temperature falls to {field.values.min():.4g} K. With radiation every temperature is in kelvin, so "
            "add 273.15 to any that is in °C."
        )


def _about_coefficients(problem: Problem, field: Field) -> Iterator[str]:
    peclet, not_positive = 0.0, None
    for cells, material in problem.domain.split(problem.mesh.everything):
        form = material.form
        is_unstable = convects(form) and problem.space.components == 1 and not problem.project.physics.zero_on_axis
        is_unstable &= problem.project.method.stabilisation == "none"
        varies = any(term.coefficient.names for term in form.terms if term.test.derivative)
        for sample in samples(problem.mesh, cells if is_unstable or varies else cells.where(np.arange(1)), at_centres):
            diffusion = _diffusion(form, field, sample)
            least = np.linalg.eigvalsh(diffusion + diffusion.transpose(0, 2, 1))[:, 0]
            if least.min() < 0 and not_positive is None:
                not_positive = point_text(sample.x[:, least.argmin(), 0])
            if is_unstable:
                peclet = max(peclet, field.evaluate(cell_peclet(form, problem.space), sample).max())
    if not_positive:
        yield f"The diffusion is negative near {not_positive}, so u flows from low to high there. Check its sign."
    if peclet > 1:
        yield (
            f"{CONVECTION_DOMINATES} on this mesh (the cell Péclet number reaches {peclet:.3g}), so the solution may "
            'oscillate. Refine until that number is below 1, or set method.stabilisation to "supg".'
        )


def _diffusion(form: Form, field: Field, sample: Sample) -> Array:
    """[cell, axis, axis]"""
    coefficients = {term[1:]: term.coefficient for term in form.terms}
    along = [Operand((axis,)) for axis in range(sample.mesh.points.shape[1])]
    table = [[field.evaluate(coefficients.get((test, trial), ZERO), sample)[:, 0] for trial in along] for test in along]
    return np.moveaxis(np.array(table), -1, 0)
