"""The quantities of a solution that can be plotted, and its vector field as arrows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.elements.subdivision import subcells
from fem_engine.expressions.tree import AXES, ZERO, Expression, Variable
from fem_engine.forms import OPERANDS, Operand
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.mesh.sample import Sample, at_centres, at_points, samples
from fem_engine.physics.physics import Derived
from fem_engine.problem.problem import Problem
from fem_engine.project.studies import Eigen
from fem_engine.results.frame import Frame, result_expression
from fem_engine.results.picture import Picture, divisions_for, picture

_ARROWS_ACROSS = {1: 16, 2: 22, 3: 11}
_ARROW_CANDIDATES = 40_000
_FRAMES_IN_A_RANGE = 12
_CELLS_LOOKED_INTO = 50_000
_SHOWN_DEFORMATION = 0.1


class Arrows(NamedTuple):
    points: Array
    vectors: Array
    spacing: float


def plots(problem: Problem) -> dict[str, Derived]:
    """The physics' fields that are not zero by nature, with the one to show first at the front."""
    materials, is_mode = problem.domain.materials, isinstance(problem.project.study, Eigen)
    found = {
        name: field._replace(unit="" if is_mode else problem.unit(field.unit), expression=Variable(name))
        for name, field in problem.domain.fields.items()
        if any(material.fields[name].expression != ZERO for material in materials)
    }
    if is_mode:
        return {"u": found.pop("u")._replace(is_signed=problem.space.components == 1)} | found
    return found


def plot_of(problem: Problem, typed: str | None) -> Derived:
    """A field by its name, any expression, or with None the first field."""
    listed = plots(problem)
    if typed is None or typed in listed:
        return listed[typed or next(iter(listed))]
    return Derived(typed, "", result_expression(problem, typed, ()), is_signed=True)


def plotted(frame: Frame, expression: Expression, sample: Sample) -> Array:
    """[cell, point]"""
    if expression != Variable("u"):
        # A coefficient may be infinite on a cell's edge, where no quadrature point lies.
        sample = replace(sample, reference=sample.reference + 1e-12 * (sample.block.cell.centre - sample.reference))
    return frame.evaluate(expression, sample)


def shown_part(mesh: Mesh) -> Selection:
    return mesh.everything if mesh.dim < 3 else mesh.one_side(mesh.exterior)


def picture_of(frame: Frame, expression: Expression, over: Selection, is_smooth: bool = False) -> Picture:
    """Its owners are cells. With `is_smooth`, even a linear field is cut into small pieces."""
    space, fields = frame.field.space, frame.problem.domain.materials[0].fields
    names = fields[expression.name].expression.names if isinstance(expression, Variable) else {"anything"}
    is_flat = all(element.highest_degree == 1 and element.cell.is_simplex for element in space.elements)
    is_linear = is_flat and names <= OPERANDS.keys() and not is_smooth
    continuous = space.is_conforming and getattr(expression, "name", "") in ("u", "ux", "uy", "uz", "error")
    moves = [Operand((), k).variable for k in range(space.components)] * frame.problem.project.physics.is_vector

    def evaluate(sample: Sample) -> Array:
        return np.stack(
            [plotted(frame, expression, sample), *(frame.field.evaluate(move, sample) for move in moves)], axis=-1
        )

    drawn = picture(frame.mesh, over, divisions_for(frame.mesh, over, is_linear), evaluate, continuous)
    assert drawn.values is not None
    shifts = in_space(drawn.values[:, 1:]) / frame.mesh.metres_per_unit if moves else None
    return replace(
        drawn, owners=over.cells[drawn.owners], values=np.ascontiguousarray(drawn.values[:, 0]), shifts=shifts
    )


def extremes(frames: list[Frame], expression: Expression) -> tuple[Array, float]:
    """The range of a plot and the largest displacement over some of the frames, so that all can share one scale."""
    low, high, furthest = np.inf, -np.inf, 0.0
    for index in np.unique(np.linspace(0, len(frames) - 1, _FRAMES_IN_A_RANGE).round().astype(int)):
        drawn = picture_of(frames[index], expression, shown_part(frames[index].mesh))
        assert drawn.values is not None
        values = np.append(drawn.values, values_inside(frames[index], expression))
        low, high, furthest = min(low, values.min()), max(high, values.max()), max(furthest, drawn.largest_shift)
    return np.array([low, high]), furthest


def values_inside(frame: Frame, expression: Expression) -> Array:
    """Some that a solid's surface hides. Without them, a surface of one value would be coloured by its rounding."""
    mesh = frame.mesh
    cells = np.arange(0, mesh.cell_count * (mesh.dim == 3), 1 + mesh.cell_count // _CELLS_LOOKED_INTO)
    parts = [plotted(frame, expression, sample).ravel() for sample in samples(mesh, Selection(cells), at_centres)]
    return np.concatenate([np.empty(0), *parts])


def colour_range(values: Array, is_signed: bool) -> tuple[float, float, bool]:
    """The two ends, and whether they lie evenly about zero."""
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    if is_signed and low < -1e-9 * size and high > 1e-9 * size:
        return -size, size, True
    if high - low <= 1e-9 * size:
        # Rounding noise on a constant must not be stretched into a pattern.
        return low - (size / 100 or 1), low + (size / 100 or 1), False
    return 0.0 if abs(low) < 1e-9 * size else low, 0.0 if abs(high) < 1e-9 * size else high, False


def magnification(mesh: Mesh, largest_shift: float) -> float:
    """A round factor that makes a displacement easy to see."""
    return float(f"{_SHOWN_DEFORMATION * mesh.extent / largest_shift:.1g}") if largest_shift else 1.0


def vectors_at(frame: Frame, sample: Sample) -> Array:
    """[cell, point, 3]: the physics' own vector field, such as the flux."""
    name = frame.problem.project.physics.arrows
    return np.stack([frame.evaluate(Variable(name + axis), sample) for axis in AXES], axis=-1)


def flux_arrows(frame: Frame) -> Arrows:
    """At the points that lie nearest to those of an even grid."""
    mesh = frame.mesh
    cells = np.random.default_rng(0).permutation(mesh.cell_count)[:_ARROW_CANDIDATES]
    divisions = int(np.clip((_ARROW_CANDIDATES / len(cells)) ** (1 / mesh.dim), 1, 16))
    points, vectors = [], []
    for sample in samples(
        mesh, Selection(np.sort(cells)), lambda _, c: at_points(subcells(c, divisions).mean(axis=1) / divisions)
    ):
        points.append(sample.x.reshape(len(sample.x), -1).T)
        vectors.append(vectors_at(frame, sample).reshape(-1, 3))
    places, spans = np.vstack(points), np.ptp(mesh.bounds, axis=0)
    spacing = spans.max() / _ARROWS_ACROSS[mesh.dim]
    steps = (places - mesh.bounds[0]) / np.maximum(spans, mesh.rounding) * np.maximum(np.round(spans / spacing), 1)
    order = np.argsort(np.linalg.norm(steps % 1 - 0.5, axis=1))
    chosen = order[np.unique(np.floor(steps[order]), axis=0, return_index=True)[1]]
    return Arrows(in_space(places[chosen]), np.vstack(vectors)[chosen], spacing)
