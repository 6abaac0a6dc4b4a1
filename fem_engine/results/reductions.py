"""Integrals and extremes of an expression of the solution."""

from itertools import product

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.field import Field, U
from fem_engine.assembly.space import Space
from fem_engine.elements.cells import Cell
from fem_engine.elements.quadrature import Rule, gauss
from fem_engine.expressions.tree import Call, Entered, Expression
from fem_engine.mesh.mesh import Block, Selection
from fem_engine.mesh.sample import Sample, at_points, samples
from fem_engine.results.frame import Frame

_CANDIDATES = 12
_ZOOMS = 24


def _space(source: Field | Frame) -> Space:
    return source.space if isinstance(source, Field) else source.field.space


def integrals(source: Field | Frame, integrand: Expression, over: Selection, extra_degree: int = 2) -> Array:
    """The integral over each cell or side, in metres."""
    space = _space(source)

    def choose(block: Block, cell: Cell) -> Rule:
        degree = space.carrier(block).highest_degree
        needed = 0 if not integrand.names else degree if is_solution(integrand, space) else 2 * degree + extra_degree
        mapping = 0 if block.is_affine else block.cell.dim * block.shape.highest_degree
        return gauss(cell, needed + mapping + space.mesh.is_revolved * block.shape.highest_degree)

    found, own = np.zeros(len(over.cells)), np.arange(len(over.cells))[space.team.owns(over.cells)]
    # A side on the axis has no area, whatever the integrand is there.
    with space.team.together(), np.errstate(invalid="ignore"):
        for sample in samples(space.mesh, over.where(own), choose):
            found[own[sample.positions]] = sample.integrate(source.evaluate(integrand, sample))
    return space.team.summed(found)


def is_solution(expression: Expression, space: Space) -> bool:
    """Whether it is a scalar u, or -u."""
    match expression:
        case Entered(inner) | Call("negative", (inner,)):
            return is_solution(inner, space)
    return expression == U and space.components == 1


def maximum(source: Field | Frame, expression: Expression, over: Selection) -> float:
    space = _space(source)
    with space.team.together():
        found = _search(source, expression, own) if len((own := space.own(over)).cells) else -np.inf
    return space.team.largest(found)


def _search(source: Field | Frame, expression: Expression, over: Selection) -> float:
    """Search a lattice in every cell, then close in on the best few places."""
    space = _space(source)
    is_linear = is_solution(expression, space) and space.highest_degree == 1 and space.is_conforming
    divisions = 1 if is_linear else 2 * space.highest_degree + 2 * (space.mesh.dim < 3)
    best: dict[tuple[Block, int | None], list[tuple[float, int, int]]] = {}
    for sample in samples(space.mesh, over, lambda _, cell: at_points(cell.lattice(divisions))):
        values, own = source.evaluate(expression, sample), best.setdefault((sample.block, sample.side), [])
        rows = np.argsort(-values.max(axis=1))[:_CANDIDATES]
        own += zip(values[rows].max(axis=1), sample.rows[rows], values[rows].argmax(axis=1), strict=True)
        own[:] = sorted(own, reverse=True)[:_CANDIDATES]
    if is_linear:
        return float(max(own[0][0] for own in best.values()))
    return max(
        _close_in(source, expression, *key, np.array(own)[:, 1:].astype(int), divisions) for key, own in best.items()
    )


def _close_in(
    source: Field | Frame, expression: Expression, block: Block, side: int | None, starts: Array, divisions: int
) -> float:
    """`starts` [candidate, 2] gives each one's row, and its point in the lattice."""
    cell, rows = block.cell, starts[:, 0]
    shape = cell if side is None else cell.entity_cell(cell.dim - 1)
    centres, reach = shape.lattice(divisions).astype(float)[starts[:, 1]], 1 / divisions
    stencil = np.array(list(product(np.linspace(-1, 1, 5), repeat=shape.dim))).reshape(5**shape.dim, shape.dim)
    for _ in range(_ZOOMS):
        points = shape.clamp(centres[:, None] + reach * stencil)
        reference = points if side is None else cell.embed((shape.dim, side), points)
        values = source.evaluate(expression, Sample(source.mesh, block, rows, reference, side=side))
        centres, reach = points[np.arange(len(rows)), values.argmax(axis=1)], reach / 2
    return float(values.max())
