"""The error of a steady solution in each cell, estimated from its residuals (Babuška and Rheinboldt, 1978)."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.quadrature import gauss
from fem_engine.expressions.tree import ZERO, Expression, call, total
from fem_engine.forms import Form, Operand
from fem_engine.mesh.mesh import Selection
from fem_engine.mesh.sample import Sample, at_centres, samples
from fem_engine.results.frame import Frame
from fem_engine.results.reductions import integrals

# Both cells of a facet put its points in the same order by sorting them along this.
_SKEW = np.array([1, 0.5772156649, 0.3183098862])
_FACET_DEGREE = 5


def squared_errors(frame: Frame) -> tuple[Array, float]:
    """[cell], in the energy norm, and the norm of the solution itself."""
    problem, field, mesh, degree = frame.problem, frame.field, frame.mesh, frame.field.space.degree
    (block,) = mesh.blocks
    edges = mesh.points[block.corners[:, np.array(block.cell.entities(1))]]
    sizes = np.linalg.norm(edges[:, :, 0] - edges[:, :, 1], axis=2).max(axis=1) * mesh.metres_per_unit
    inside, stiffness, energy = np.zeros(mesh.cell_count), np.zeros(mesh.cell_count), 0.0
    for cells, material in problem.domain.split(mesh.everything):
        strong = material.form.strong(problem.domain.setting)
        residual = total(strong.density(Operand((), k)) ** 2 for k in range(field.space.components))
        inside[cells.cells] = integrals(field, residual, cells, extra_degree=0)
        diffusion = [term for term in material.form.terms if term.test.derivative and term.trial.derivative]
        energy += integrals(field, total(t.residual.coefficient * t.test.variable for t in diffusion), cells, 0).sum()
        largest = call("max", 1e-300, *(call("abs", term.coefficient) for term in diffusion))
        for sample in samples(mesh, cells, at_centres):
            stiffness[sample.cells] = field.evaluate(largest, sample)[:, 0]

    # The constants make the estimate asymptotically exact in 1D, and about right on triangles.
    errors = sizes**2 * inside / (4 * (4 * degree**2 - 1) * mesh.dim * stiffness)
    beside = np.where(mesh.facet_cells >= 0, stiffness[mesh.facet_cells], 0).max(axis=1)
    errors += sizes * (_squared_jumps(frame) / beside)[block.facets].sum(axis=1) / (24 * degree**2)
    if not field.space.is_conforming:
        errors += stiffness / sizes * _squared_gaps(frame)[block.facets].sum(axis=1)
    return errors, sqrt(abs(energy))


def _squared_jumps(frame: Frame) -> Array:
    """[facet]: the integral of the square of what is left of the normal flux, where it is not fixed."""
    problem, mesh, boundaries = frame.problem, frame.mesh, frame.problem.boundaries
    found = np.zeros(mesh.facet_count)
    for component, is_fixed in enumerate(boundaries.is_fixed):
        is_open = ~(is_fixed | boundaries.is_tied)
        fluxes = [
            (own, material.form.normal_flux(component))
            for sides, _ in mesh.all_sides(np.flatnonzero(is_open))
            for own, material in problem.domain.split(sides)
        ]
        given = [(over, Form.density(form, Operand((), component))) for over, form in boundaries.integrals]
        found += is_open * _squared_sums(
            frame, [(over, f) for over, f in fluxes + given if isinstance(over, Selection)]
        )
    return found


def _squared_gaps(frame: Frame) -> Array:
    """[facet]: the same for the jump of u itself."""
    mesh, u = frame.mesh, Operand().variable
    inner = np.flatnonzero(mesh.facet_cells[:, 1] >= 0)
    sides = [Selection(mesh.facet_cells[inner, side], mesh.facet_sides[inner, side]) for side in range(2)]
    return _squared_sums(frame, [(sides[0], u), (sides[1], -u)])


def _squared_sums(frame: Frame, parts: list[tuple[Selection, Expression]]) -> Array:
    mesh = frame.mesh
    count = len(gauss(mesh.blocks[0].cell.entity_cell(mesh.dim - 1), _FACET_DEGREE).weights)
    sums, weights = np.zeros((2, mesh.facet_count, count))
    for sample, values in _on_sides(frame, parts):
        order = np.argsort(np.tensordot(_SKEW[: len(sample.x)], sample.x - sample.x[..., :1], axes=1), axis=1)
        np.add.at(sums, sample.facets, np.take_along_axis(values, order, axis=1))
        weights[sample.facets] = np.take_along_axis(
            np.broadcast_to(sample.scale * sample.weights, sample.size), order, 1
        )
    return (np.nan_to_num(sums, posinf=0, neginf=0) ** 2 * weights).sum(axis=1)


def _on_sides(frame: Frame, parts: list[tuple[Selection, Expression]]) -> Iterator[tuple[Sample, Array]]:
    for over, expression in parts:
        for sample in (
            samples(frame.mesh, over, lambda _, cell: gauss(cell, _FACET_DEGREE)) if expression != ZERO else ()
        ):
            yield sample, frame.field.evaluate(expression, sample)
