"""Values that are given to unknowns, by a Dirichlet condition or as the start of a study."""

from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.constraints import Fixed
from fem_engine.assembly.space import Space
from fem_engine.elements.library import FAMILIES
from fem_engine.errors import Location
from fem_engine.expressions.tree import Constant, Expression, substituted
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.problem.domain import Domain

# A smaller share of the range of the values may be the rounding of a typed number.
_JUMP = 1e-3


class Given(NamedTuple):
    """The value of one component on some cells or sides."""

    over: Selection
    component: int
    value: Expression


def given_values(space: Space, given: list[Given], time: float) -> Fixed:
    """A later one wins."""
    is_given, values = np.zeros(space.size, dtype=bool), np.zeros(space.size)
    for over, component, value in given:
        dofs, found = space.interpolate(substituted(value, {"t": Constant(time)}), over)
        unknowns = dofs * space.components + component
        is_given[unknowns], values[unknowns] = True, found
    return Fixed(np.flatnonzero(is_given), values[is_given])


def jumps(space: Space, given: list[Given]) -> Array:
    """[point, axis]: where conditions with different values meet at t = 0. The true flux is infinite there."""
    mesh = space.mesh
    if len({part.value for part in given}) <= 1:
        return mesh.points[:0]
    winner = np.full((space.components, mesh.facet_count), -1)
    for number, part in enumerate(given):
        winner[part.component, _facets_of(mesh, part.over)] = number
    winning = [
        part._replace(over=part.over.where(winner[part.component, _facets_of(mesh, part.over)] == number))
        for number, part in enumerate(given)
    ]
    space = space if space.is_conforming else Space.on(mesh, FAMILIES["P1"])
    later, earlier = (given_values(space, own, 0.0) for own in (winning, winning[::-1]))
    differs = np.abs(later.values - earlier.values) > _JUMP * np.ptp(later.values) + 1e-9 * np.abs(later.values).max()
    # Sorted, so that a message names the same point however the unknowns are numbered.
    return np.unique(space.positions[later.unknowns[differs]], axis=0) if differs.any() else mesh.points[:0]


def _facets_of(mesh: Mesh, sides: Selection) -> Array:
    assert sides.sides is not None
    facets = np.empty(len(sides.cells), dtype=int)
    for block in mesh.blocks:
        own = (sides.cells >= block.first) & (sides.cells < block.first + len(block))
        facets[own] = block.facets[sides.cells[own] - block.first, sides.sides[own]]
    return facets


def give(domain: Domain, over: Selection, value: dict[int, Expression] | str, location: Location) -> list[Given]:
    if isinstance(value, dict):
        return [Given(over, component, part) for component, part in value.items()]
    return [Given(own, 0, material.required_exact(location)) for own, material in domain.split(over)]
