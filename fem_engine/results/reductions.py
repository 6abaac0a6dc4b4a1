"""Integrals and extremes of an expression of the solution."""

from dataclasses import replace
from itertools import product

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import Cell
from fem_engine.elements.quadrature import Rule, gauss
from fem_engine.expressions.tree import Call, Entered, Expression
from fem_engine.mesh.mesh import Block, Selection
from fem_engine.mesh.sample import Sample, at_points, samples
from fem_engine.results.field import Field, U

_CANDIDATES = 12
_ZOOMS = 24


def integrals(field: Field, integrand: Expression, over: Selection, extra_degree: int = 2) -> Array:
    """The integral over each cell or side, in metres."""

    def choose(block: Block, cell: Cell) -> Rule:
        degree = field.space.carrier(block).highest_degree
        needed = 0 if not integrand.names else degree if is_solution(integrand) else 2 * degree + extra_degree
        mapping = 0 if block.is_affine else block.cell.dim * block.shape.highest_degree
        return gauss(cell, needed + mapping)

    found = np.empty(len(over.cells))
    for sample in samples(field.mesh, over, choose):
        found[sample.positions] = sample.integrate(field.evaluate(integrand, sample))
    return found


def is_solution(expression: Expression) -> bool:
    """Whether it is u or -u."""
    match expression:
        case Entered(inner) | Call("negative", (inner,)):
            return is_solution(inner)
    return expression == U


def maximum(field: Field, expression: Expression, over: Selection) -> float:
    """Search a lattice in every cell, then close in on the best few places."""
    is_linear = is_solution(expression) and field.space.degree == 1 and field.space.is_conforming
    divisions = 1 if is_linear else 2 * field.space.degree + 2 * (field.mesh.dim < 3)
    best: list[tuple[float, Sample, Array]] = []
    for sample in samples(field.mesh, over, lambda _, cell: at_points(cell.lattice(divisions))):
        values = field.evaluate(expression, sample)
        lattice = _searched(sample).lattice(divisions).astype(float)
        for row in np.argsort(-values.max(axis=1))[:_CANDIDATES]:
            alone = Sample(sample.mesh, sample.block, sample.rows[[row]], sample.reference, side=sample.side)
            best.append((values[row].max(), alone, lattice[values[row].argmax()]))
        best = sorted(best, key=lambda candidate: -candidate[0])[:_CANDIDATES]
    if is_linear:
        return float(best[0][0])
    return max(_close_in(field, expression, sample, start, 1 / divisions) for _, sample, start in best)


def _searched(sample: Sample) -> Cell:
    cell = sample.block.cell
    return cell if sample.side is None else cell.entity_cell(cell.dim - 1)


def _close_in(field: Field, expression: Expression, sample: Sample, centre: Array, reach: float) -> float:
    shape, cell = _searched(sample), sample.block.cell
    stencil = np.array(list(product(np.linspace(-1, 1, 5), repeat=shape.dim))).reshape(5**shape.dim, shape.dim)
    for _ in range(_ZOOMS):
        points = shape.clamp(centre + reach * stencil)
        reference = points if sample.side is None else cell.embed((shape.dim, sample.side), points)
        values = field.evaluate(expression, replace(sample, reference=reference[None]))[0]
        centre, reach = points[values.argmax()], reach / 2
    return float(values.max())
