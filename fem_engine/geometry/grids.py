"""Meshes that need no Gmsh: a grid on one shape, and intervals or boxes cut along their own sides."""

from collections.abc import Sequence
from itertools import pairwise
from math import prod

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import CELLS, Cell
from fem_engine.errors import InputError
from fem_engine.expressions.scope import Scope
from fem_engine.geometry import formula
from fem_engine.geometry.figures import Figure, figure_of
from fem_engine.mesh.build import Draft
from fem_engine.mesh.grid import SIDES, fill, lattice
from fem_engine.mesh.topology import number_entities
from fem_engine.project.project import Geometry, Project

_DEFAULT_DIVISIONS = {1: 20, 2: 24, 3: 10}
"""Along the longest side."""
_GROWTH = 0.25
"""How fast cells grow away from a side that has a size of its own."""


def can_be_grid(project: Project) -> bool:
    is_one_box = [shape.kind for shape in project.shape] in (["interval"], ["rectangle"], ["box"])
    geometry = project.geometry.replace(axisymmetric=False)
    return is_one_box and geometry in (Geometry(), Geometry(formula=project.shape[0].name))


def is_grid(project: Project) -> bool:
    """One interval, rectangle or box gets a grid, unless it is given a size."""
    has_size = project.mesh.size is not None or any(s.size is not None or s.side_sizes for s in project.shape)
    return can_be_grid(project) and not has_size


def refinements(project: Project) -> int:
    return Scope(project.parameters).count(project.mesh.refine, ("mesh", "refine"), least=0)


def chosen_cell(project: Project, dim: int) -> Cell:
    fitting = [cell for cell in CELLS.values() if cell.dim == dim]
    cell = CELLS[project.mesh.cell] if project.mesh.cell else fitting[0]
    if cell not in fitting:
        names = " or ".join(cell.name for cell in fitting)
        raise InputError(f"A {dim}D domain cannot hold {cell.name} cells. Use {names}.", ("mesh", "cell"))
    return cell


def grid_divisions(project: Project) -> list[int]:
    scope, location = Scope(project.parameters), ("mesh", "divisions")
    sides = np.ptp(bounds(figure_of(project, 0)), axis=0)
    if project.mesh.divisions is None:
        return [max(round(_DEFAULT_DIVISIONS[len(sides)] * side / sides.max()), 2) for side in sides]
    counts = scope.numbers(project.mesh.divisions, len(sides), location)
    return [scope.count(count, (*location, axis), least=1) for axis, count in enumerate(counts.tolist())]


def bounds(figure: Figure) -> Array:
    assert figure.bounds is not None
    return figure.bounds


def default_block_size(figures: Sequence[Figure]) -> float:
    return float(np.ptp(np.vstack([bounds(f) for f in figures]), axis=0).max() / _DEFAULT_DIVISIONS[figures[0].dim])


def planes(figure: Figure) -> dict[str, tuple[int, float]]:
    """The axis and the place of each side of an interval or a box."""
    ends = {
        side: (axis, bounds(figure)[end, axis])
        for axis, pair in enumerate(SIDES[figure.dim])
        for end, side in enumerate(pair)
    }
    return ends | {name: (0, place) for name, place in figure.values.get("breaks", {}).items()}


class Axis:
    """The gaps between the shapes' sides along one axis, and how many cells each gets."""

    def __init__(self, figures: Sequence[Figure], axis: int, size: float, total: int | None = None) -> None:
        places = np.unique([place for figure in figures for along, place in planes(figure).values() if along == axis])
        places = places[np.append(True, np.diff(places) > 1e-9 * np.ptp(places))]
        # Crowded towards the ends of each gap, where the sizes change fastest.
        self._x = [low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2 for low, high in pairwise(places)]
        densities = [1 / _sizes(figures, axis, (x[1:] + x[:-1]) / 2, size) for x in self._x]
        self._cells = [
            np.append(0, np.cumsum(np.diff(x) * density)) for x, density in zip(self._x, densities, strict=True)
        ]
        wanted = np.array([cells[-1] for cells in self._cells])
        if total is not None:
            self.counts = np.maximum(np.diff(np.round(np.append(0, wanted.cumsum()) * total / wanted.sum())), 1)
        else:
            self.counts = np.maximum(np.ceil(wanted - 1e-6), 1)
        self._places = places

    def ticks(self) -> Array:
        parts = zip(self._x, self._cells, self.counts.astype(int), strict=True)
        return np.concatenate(
            [*(np.interp(np.linspace(0, c[-1], n + 1), c, x)[:-1] for x, c, n in parts), self._places[-1:]]
        )


def _sizes(figures: Sequence[Figure], axis: int, x: Array, size: float) -> Array:
    own, grading = np.full(len(x), np.inf), np.ones(len(x))
    for figure in figures:
        (low, high), ratio = bounds(figure)[:, axis], figure.values.get("ratio", 1)
        inside = (low < x) & (x < high)
        own[inside] = np.minimum(own[inside], figure.size or np.inf)
        # A size that is linear in x makes each cell a fixed multiple of the one before.
        grading[inside] *= (1 + (ratio - 1) * (x[inside] - low) / (high - low)) * 2 / (1 + ratio)
    sizes = np.where(np.isinf(own), size, own) * grading
    for figure in figures:
        for side, (along, place) in planes(figure).items():
            if along == axis and side in figure.side_sizes:
                sizes = np.minimum(sizes, figure.side_sizes[side] + _GROWTH * np.abs(x - place))
    return sizes


def count_blocks(axes: Sequence[Axis]) -> int:
    return prod(int(axis.counts.sum()) for axis in axes)


def block_mesh(figures: Sequence[Figure], combined: formula.Formula, axes: Sequence[Axis]) -> Draft:
    """The cells of a tensor grid that lie in the domain."""
    ticks, cell = [axis.ticks() for axis in axes], CELLS["line" if len(axes) == 1 else "hexahedron"]
    numbers, points = lattice(ticks)
    cells, slack = fill(numbers, simplices=False), 1e-9 * np.ptp(points, axis=0).max()

    def within(figure: Figure, corners: Array) -> Array:
        return (
            ((points >= bounds(figure)[0] - slack) & (points <= bounds(figure)[1] + slack))
            .all(axis=1)[corners]
            .all(axis=1)
        )

    cells = cells[formula.evaluate(combined, {figure.name: within(figure, cells) for figure in figures})]
    if not len(cells):
        raise formula.nothing_left()
    boundaries = {}
    for figure in figures:
        for side, (axis, place) in planes(figure).items():
            facets = fill(np.asarray(numbers.take(np.abs(ticks[axis] - place).argmin(), axis=axis)), simplices=False)
            (_, found), _ = number_entities([cells[:, np.array(cell.facets)]], [facets])
            boundaries[f"{figure.name}.{side}"] = [facets[within(figure, facets) & (found >= 0)]]
    return Draft(points, {cell.name: cells}, {f.name: np.flatnonzero(within(f, cells)) for f in figures}, boundaries)
