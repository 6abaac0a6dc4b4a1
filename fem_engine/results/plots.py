"""The quantities of a solution that can be plotted, and arrows of its flux."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.subdivision import subcells
from fem_engine.expressions.tree import AXES, ZERO, Expression, call
from fem_engine.mesh.mesh import Selection
from fem_engine.mesh.sample import Sample, at_points, samples
from fem_engine.problem.problem import Domain, Material
from fem_engine.results.field import GRAD_U, Field, U
from fem_engine.results.picture import Picture, divisions_for, picture

_ARROWS_ACROSS = {1: 16, 2: 22, 3: 11}
_ARROW_CANDIDATES = 40_000


@dataclass(frozen=True)
class Plot:
    unit: str
    of: Callable[[Material], Expression]
    is_signed: bool = False
    """Its zero matters, so it is best shown in a diverging colour map."""


class Arrows(NamedTuple):
    points: Array
    vectors: Array
    spacing: float


def plots(domain: Domain) -> dict[str, Plot]:
    found = {"u": Plot("{u}", lambda _: U), "|flux|": Plot("{k}{u}/m", _flux_size)}
    for axis in domain.mesh.spanned_axes:
        found[f"du/d{AXES[axis]}"] = Plot("{u}/m", partial(_slope, axis), is_signed=True)
    if all(material.exact is not None for material in domain.materials):
        found["error"] = Plot("{u}", lambda material: U - material.required_exact(()), is_signed=True)
    return found


def _slope(axis: int, _: Material) -> Expression:
    return GRAD_U[axis]


def _flux_size(material: Material) -> Expression:
    return call("sqrt", sum((part**2 for part in material.form.flux(GRAD_U)), start=ZERO))


def plotted(domain: Domain, field: Field, of: Callable[[Material], Expression], sample: Sample) -> Array:
    """[cell, point], each cell with its own material."""
    found, numbers = np.empty(sample.size), domain.material_of[sample.cells]
    for number in np.unique(numbers):
        own, expression = numbers == number, of(domain.materials[number])
        reference = sample.reference if len(sample.reference) == 1 else sample.reference[own]
        if expression != U:
            # A coefficient may be infinite on a cell's edge, where no quadrature point lies.
            reference = reference + 1e-12 * (sample.block.cell.centre - reference)
        found[own] = field.evaluate(expression, replace(sample, rows=sample.rows[own], reference=reference))
    return found


def picture_of(domain: Domain, field: Field, name: str, over: Selection) -> Picture:
    """Its owners are cells."""
    space, of = field.space, plots(domain)[name].of
    is_flat = all(element.highest_degree == 1 and element.cell.is_simplex for element in space.elements)
    divisions = divisions_for(field.mesh, over, is_linear=is_flat and name != "error")
    continuous = space.is_conforming and name in ("u", "error")
    drawn = picture(field.mesh, over, divisions, lambda sample: plotted(domain, field, of, sample), continuous)
    return replace(drawn, owners=over.cells[drawn.owners])


def flux_arrows(domain: Domain, field: Field) -> Arrows:
    """-diffusion grad u, at the points that lie nearest to those of an even grid."""
    mesh = field.mesh
    cells = np.random.default_rng(0).permutation(mesh.cell_count)[:_ARROW_CANDIDATES]
    divisions = int(np.clip((_ARROW_CANDIDATES / len(cells)) ** (1 / mesh.dim), 1, 16))
    points, vectors = [], []
    for own, material in domain.split(Selection(np.sort(cells))):
        for sample in samples(mesh, own, lambda _, cell: at_points(subcells(cell, divisions).mean(axis=1) / divisions)):
            points.append(sample.x.reshape(len(sample.x), -1).T)
            vectors.append(np.column_stack([-field.evaluate(f, sample).ravel() for f in material.form.flux(GRAD_U)]))
    places, spans = np.vstack(points), np.ptp(mesh.bounds, axis=0)
    spacing = spans.max() / _ARROWS_ACROSS[mesh.dim]
    steps = (places - mesh.bounds[0]) / np.maximum(spans, mesh.rounding) * np.maximum(np.round(spans / spacing), 1)
    order = np.argsort(np.linalg.norm(steps % 1 - 0.5, axis=1))
    chosen = order[np.unique(np.floor(steps[order]), axis=0, return_index=True)[1]]
    return Arrows(np.pad(places[chosen], [(0, 0), (0, 3 - places.shape[1])]), np.vstack(vectors)[chosen], spacing)
