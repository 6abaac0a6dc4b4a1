"""Points inside many cells at once, with the mapping from the reference cell at each.

Integrating, probing and drawing all work on samples. Arrays end in [cell, point]; the last axis has length 1 where
the value is the same throughout a cell. In memory the cells run fastest, which gives NumPy long loops.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import Cell
from fem_engine.elements.element import Element
from fem_engine.elements.quadrature import Rule, gauss
from fem_engine.expressions.tree import AXES, NORMAL, ROUNDING, ZERO, Expression, Variable, call, total
from fem_engine.mesh.mesh import Block, Mesh, Selection

RuleChoice = Callable[[Block, Cell], Rule]
"""Picks the points for a block, on its cell or on the shape of its facets."""

_POINTS_AT_ONCE = 2**16
_CELLS_AT_ONCE = range(64, 2**13)
_PROJECTION = {(row, column): f"projection {row} {column}" for row, column in product(range(3), repeat=2)}
_CROSSINGS = {(across, axis): f"crossing {across} {axis}" for across, axis in product(range(4), range(3))}


@dataclass(frozen=True, eq=False)
class Sample:
    mesh: Mesh
    block: Block
    rows: Array
    """The cells, numbered within the block."""
    reference: Array
    """[1 or cell, point, axis]"""
    weights: Array | None = None
    side: int | None = None
    """The side of each cell that the points lie on."""
    positions: Array | None = None
    """Where each cell stands in the selection that was sampled."""
    is_point: bool = False
    """The weights are those of point sources, so no measure scales them."""

    @property
    def cells(self) -> Array:
        return self.rows + self.block.first

    @property
    def facets(self) -> Array:
        return self.block.facets[self.rows, self.side]

    @property
    def size(self) -> tuple[int, int]:
        return len(self.rows), self.reference.shape[1]

    def combine(self, element: Element, coefficients: Array, derivative: tuple[int, ...] = ()) -> Array:
        """The sum of `coefficients` [..., cell, function] times the element's basis, or a reference derivative."""
        return _combination(coefficients, element.tabulate(self.reference, derivative))

    @cached_property
    def _nodes(self) -> Array:
        """[axis, cell, node]"""
        nodes = self.mesh.points.take(self.block.nodes.take(self.rows, axis=0).T, axis=0)
        return np.ascontiguousarray(nodes.transpose(2, 0, 1)).transpose(0, 2, 1)

    @cached_property
    def _offsets(self) -> Array:
        """From each cell's first node, so that a part far from the origin loses no digits."""
        return self._nodes - self._nodes[..., :1]

    @cached_property
    def x(self) -> Array:
        """[axis, cell, point] in the mesh's unit."""
        return self._nodes[..., :1] + self.combine(self.block.shape, self._offsets)

    @cached_property
    def jacobian(self) -> Array:
        """[axis, reference axis, cell, point] in metres."""
        points = self.reference[:1, :1] if self.block.is_affine else self.reference
        tables = [self.block.shape.tabulate(points, (axis,)) for axis in range(self.block.cell.dim)]
        slopes = _combination(self._offsets, np.concatenate(tables, axis=1) * self.mesh.metres_per_unit)
        return slopes.reshape(*slopes.shape[:2], len(tables), -1).transpose(0, 2, 1, 3)

    @cached_property
    def _is_embedded(self) -> bool:
        return self.jacobian.shape[0] > self.jacobian.shape[1]

    @cached_property
    def _adjugate(self) -> tuple[Array, Array]:
        jacobian = self.jacobian
        return adjugate(np.einsum("ga...,gb...->ab...", jacobian, jacobian) if self._is_embedded else jacobian)

    @cached_property
    def determinant(self) -> Array:
        """det J. It has no sign on a curve or a surface in space."""
        return np.sqrt(np.abs(self._adjugate[1])) if self._is_embedded else self._adjugate[1]

    @cached_property
    def inverse(self) -> Array:
        """[reference axis, axis, cell, point]. On a curve or a surface in space it is the pseudo-inverse."""
        inverse = self._adjugate[0] * (1 / self._adjugate[1])
        return np.einsum("ab...,gb...->ag...", inverse, self.jacobian) if self._is_embedded else inverse

    def area_vectors(self, side: int) -> Array:
        """[axis, cell, point]: a side's outward normal, times its size against its reference (Nanson's formula)."""
        return np.tensordot(self.block.cell.normals[side], self.inverse, axes=1) * np.abs(self.determinant)

    @cached_property
    def stretch(self) -> Array:
        """The measure of the cell, or of its side, over that of its reference."""
        return np.abs(self.determinant) if self.side is None else np.linalg.norm(self.area_vectors(self.side), axis=0)

    @cached_property
    def scale(self) -> Array:
        """What multiplies the weights in an integral."""
        if self.is_point:
            return np.ones(self.size)
        if self.mesh.is_revolved:
            return self.stretch * (2 * np.pi * self.mesh.metres_per_unit * self.x[0])
        return self.stretch

    @cached_property
    def normals(self) -> Array:
        assert self.side is not None
        return self.area_vectors(self.side) / self.stretch

    def integrate(self, values: Any) -> Array:
        """The integral over each cell or side, [cell]."""
        assert self.weights is not None
        return np.broadcast_to(values * self.scale, self.size) @ self.weights

    def chain_rule(self, derivative: tuple[int, ...]) -> dict[tuple[int, ...], Any]:
        """A derivative along real axes as a sum of reference derivatives, each with its factor."""
        assert len(derivative) < 3 or self.block.is_affine
        if any(axis >= self.mesh.points.shape[1] for axis in derivative):
            return {}
        factors = {
            along: reduce(mul, [self.inverse[pair] for pair in zip(along, derivative, strict=True)] or [1])
            for along in product(range(self.block.cell.dim), repeat=len(derivative))
        }
        if len(derivative) == 2 and not self.block.is_affine:
            # The mapping's own curvature.
            bend = sum(f * self.combine(self.block.shape, self._offsets, along) for along, f in factors.items())
            factors |= {
                (a,): -(row * bend).sum(axis=0) * self.mesh.metres_per_unit for a, row in enumerate(self.inverse)
            }
        return factors

    def variables(self, names: Collection[str]) -> dict[str, Any]:
        """Those of the coordinates, the normal, the projection and the crossings that are among `names`."""
        found: dict[str, Any] = {ROUNDING: self.mesh.rounding}
        for axis in range(len(AXES)):
            exists = axis < self.mesh.points.shape[1]
            if AXES[axis] in names:
                found[AXES[axis]] = self.x[axis] if exists else np.float64(0)
            if NORMAL[axis] in names:
                found[NORMAL[axis]] = self.normals[axis] if exists else np.float64(0)
        for (row, column), name in _PROJECTION.items():
            if name in names:
                found[name] = (self.jacobian[row] * self.inverse[:, column]).sum(axis=0)
        for (across, axis), name in _CROSSINGS.items():
            if name in names:
                slopes = self.inverse[:, axis]
                found[name] = (
                    slopes[across] if across < len(slopes) else slopes.sum(axis=0) * self.block.cell.is_simplex
                )
        return found

    def evaluate(self, expression: Expression) -> Any:
        return expression.evaluate(self.variables(expression.names))


class Spot(NamedTuple):
    """One point, as a sample in each block of cells that holds it."""

    places: list[Sample]

    @property
    def cells(self) -> Array:
        return np.concatenate([place.cells for place in self.places])


def samples(mesh: Mesh, selection: Selection, choose: RuleChoice) -> Iterator[Sample]:
    """Cover a selection with samples that are small enough to stay in the processor's cache."""
    for block in mesh.blocks:
        cell = block.cell
        own = np.arange(len(selection.cells))
        if len(mesh.blocks) > 1:
            own = own[(selection.cells >= block.first) & (selection.cells < block.first + len(block))]
        groups: list[tuple[int | None, Array]] = [(None, own)]
        if selection.sides is not None:
            groups = [(side, own[selection.sides[own] == side]) for side in range(len(cell.facets))]
        for side, positions in groups:
            points, weights = choose(block, cell if side is None else cell.entity_cell(cell.dim - 1))
            reference = points if side is None else cell.embed((cell.dim - 1, side), points)
            step = min(max(_POINTS_AT_ONCE // len(points), _CELLS_AT_ONCE.start), _CELLS_AT_ONCE.stop)
            for start in range(0, len(positions), step):
                part = positions[start : start + step]
                yield Sample(mesh, block, selection.cells[part] - block.first, reference[None], weights, side, part)


def tangential(vector: list[Expression], mesh: Mesh) -> list[Expression]:
    """The part of a vector of three components that lies along the cells."""
    axes = range(mesh.points.shape[1])
    if len(axes) > mesh.dim:
        vector = [sum((Variable(_PROJECTION[i, j]) * vector[j] for j in axes), start=ZERO) for i in axes]
    return [vector[axis] if axis in axes else ZERO for axis in range(3)]


def crossing_rate(velocity: list[Expression], mesh: Mesh) -> Expression:
    """The speed over the cell's length along the flow: how fast the fastest reference coordinate changes."""
    rates = (
        total(Variable(_CROSSINGS[across, axis]) * velocity[axis] for axis in range(mesh.points.shape[1]))
        for across in range(mesh.dim + 1)
    )
    return call("max", *(call("abs", rate) for rate in rates))


def at_centres(block: Block, cell: Cell) -> Rule:
    return Rule(cell.centre[None], np.array([cell.measure]))


def at_points(points: Array) -> Rule:
    """Points to evaluate at, not to integrate with."""
    return Rule(points.astype(float), np.zeros(len(points)))


def centres(mesh: Mesh, selection: Selection) -> Array:
    """[cell or side, axis]"""
    found = np.empty((len(selection.cells), mesh.points.shape[1]))
    for sample in samples(mesh, selection, at_centres):
        found[sample.positions] = sample.x[..., 0].T
    return found


def measures(mesh: Mesh, selection: Selection) -> Array:
    """The length, area or volume of each cell or side, in metres."""
    found = np.empty(len(selection.cells))
    for sample in samples(mesh, selection, lambda block, cell: gauss(cell, 0 if block.is_affine else 7)):
        found[sample.positions] = sample.integrate(1.0)
    return found


def adjugate(matrix: Array) -> tuple[Array, Array]:
    """The adjugate and the determinant of small matrices [row, column, ...]."""
    m, result = matrix, np.ones_like(matrix) if len(matrix) == 1 else np.empty_like(matrix)
    if len(m) == 2:
        result[0, 0], result[0, 1], result[1, 0], result[1, 1] = m[1, 1], -m[0, 1], -m[1, 0], m[0, 0]
    elif len(m) == 3:
        for (row, (c, d)), (column, (a, b)) in product(enumerate([(1, 2), (2, 0), (0, 1)]), repeat=2):
            result[row, column] = m[a, c] * m[b, d] - m[a, d] * m[b, c]
    return result, (result[0] * m[:, 0]).sum(axis=0)


def _combination(coefficients: Array, table: Array) -> Array:
    if len(table) == 1:
        return (table[0] @ coefficients.swapaxes(-1, -2)).swapaxes(-1, -2)
    return np.einsum("...cf,cpf->...cp", coefficients, table)
