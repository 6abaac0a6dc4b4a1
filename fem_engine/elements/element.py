"""A finite element is a cell, a space of polynomials and degrees of freedom. Its basis follows from those."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from fem_engine.arrays import Array
from fem_engine.elements import polynomials
from fem_engine.elements.cells import Cell, Entity, Point
from fem_engine.elements.quadrature import Rule, gauss

_MEAN_DEGREE = 7
_MOST_NUMBERS_KEPT = 1000


class Dof(NamedTuple):
    """A degree of freedom: the value at `point` or, with `mean`, the mean over the entity that `point` centres."""

    entity: Entity
    point: Point
    mean: bool = False


def point_values(cell: Cell, dim: int, divisions: int) -> list[Dof]:
    """Values at the equally spaced points inside each entity of a dimension."""
    inside = cell.entity_cell(dim).lattice(divisions, interior=True)
    entities = [(dim, number) for number in range(len(cell.entities(dim)))]
    return [Dof(entity, tuple(point)) for entity in entities for point in cell.embed(entity, inside)]


def centre_values(cell: Cell, dim: int, mean: bool = False) -> list[Dof]:
    """The value at the centre of each entity of a dimension, or the mean over it."""
    divisions = dim + 1 if cell.entity_cell(dim).is_simplex else 2
    return [dof._replace(mean=mean) for dof in point_values(cell, dim, divisions)]


@dataclass(frozen=True, eq=False)
class Element:
    cell: Cell
    degree: int
    """The highest total degree that the space holds completely. It sets the rate of convergence."""
    space: list[polynomials.Polynomial]
    dofs: list[Dof]
    nonparametric: bool = False
    """The space is taken in each real cell's own axes, not mapped from the reference cell."""

    def tabulate(self, points: Array, derivative: tuple[int, ...] = ()) -> Array:
        """The basis at `points` [..., axis] as [..., function], differentiated along each axis in `derivative`."""
        if points.size > _MOST_NUMBERS_KEPT or points.dtype != float:
            return self._table(points, derivative)
        return _kept_table(self, points.tobytes(), points.shape, derivative)

    def _table(self, points: Array, derivative: tuple[int, ...]) -> Array:
        return polynomials.evaluate(self.space, points, derivative) @ self._coefficients

    @cached_property
    def _coefficients(self) -> Array:
        """[polynomial, function]: the inverse of the degrees of freedom applied to the space."""
        points, weights = self.functionals
        return np.linalg.inv(weights @ polynomials.evaluate(self.space, points))

    @cached_property
    def functionals(self) -> Rule:
        """Points [point, axis] and weights [dof, point] that take each degree of freedom from a function's values."""
        rules = [self._functional(dof) for dof in self.dofs]
        return Rule(np.vstack([rule.points for rule in rules]), block_diag(*[rule.weights for rule in rules]))

    def _functional(self, dof: Dof) -> Rule:
        if not dof.mean:
            return Rule(np.array([dof.point], dtype=float), np.ones(1))
        points, weights = gauss(self.cell.entity_cell(dof.entity[0]), _MEAN_DEGREE)
        return Rule(self.cell.embed(dof.entity, points), weights / weights.sum())

    @cached_property
    def nodes(self) -> Array:
        """Where each degree of freedom sits, [dof, axis]."""
        return np.array([dof.point for dof in self.dofs], dtype=float)

    @cached_property
    def highest_degree(self) -> int:
        """The degree that a quadrature rule must reach to integrate the basis."""
        size = sum if self.cell.is_simplex else max
        return max(size(powers) for polynomial in self.space for powers in polynomial)

    @cached_property
    def is_conforming(self) -> bool:
        """Whether its functions are continuous across facets: those of other unknowns vanish there."""
        facet = self.cell.entity_cell(self.cell.dim - 1)
        points = self.cell.embed((facet.dim, 0), gauss(facet, 2 * self.highest_degree).points)
        return bool(np.allclose(np.delete(self.tabulate(points), self.facet_dofs[0], axis=1), 0, atol=1e-8))

    def entity_dofs(self, entity: Entity) -> list[int]:
        return [number for number, dof in enumerate(self.dofs) if dof.entity == entity]

    @cached_property
    def facet_dofs(self) -> Array:
        """The degrees of freedom on each facet, its edges and vertices included, [facet, dof]."""
        corners = [set(self.cell.entities(dof.entity[0])[dof.entity[1]]) for dof in self.dofs]
        return np.array([[i for i, own in enumerate(corners) if own <= set(facet)] for facet in self.cell.facets])


@lru_cache(maxsize=256)
def _kept_table(element: Element, points: bytes, shape: tuple[int, ...], derivative: tuple[int, ...]) -> Array:
    """Every sample of a mesh asks for the same few."""
    table = element._table(np.frombuffer(points).reshape(shape), derivative)
    table.flags.writeable = False
    return table
