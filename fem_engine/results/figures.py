"""Pictures of a model, a field and a table, drawn by Matplotlib so that they need no window."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.errors import InputError
from fem_engine.files import replacing
from fem_engine.mesh.mesh import Mesh
from fem_engine.palette import SERIES
from fem_engine.physics.library import CONDITIONS, colour_of
from fem_engine.problem.problem import Problem
from fem_engine.problem.review import kinds_shown
from fem_engine.progress import quietly, report
from fem_engine.project.studies import Eigen, Transient
from fem_engine.results.picture import Picture, divisions_for, picture
from fem_engine.results.plots import (
    colour_range,
    extremes,
    magnification,
    picture_of,
    plot_of,
    shown_part,
    values_inside,
)
from fem_engine.results.result import Result
from fem_engine.results.table import Column, Table

# Rows: to the right, up, and towards the viewer.
_OBLIQUE = np.array([[0.866, 0.5, 0], [-0.235, 0.407, 0.883], [0.441, -0.765, 0.469]])
_MOST_FRAMES, _PHASES = 80, 24
_MOST_OUTLINES = 60_000


def write_picture(path: Path, result: Result, plot: str | None, index: int | None) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(as_png(field_figure(result, plot, index)))


def write_animation(path: Path, result: Result, plot: str | None, index: int | None) -> None:
    """The frames in turn, or one mode through a period."""
    from PIL import Image

    run, study, limits = result.run, result.problem.project.study, None
    moments: list[tuple[int | None, float]]
    if isinstance(study, Eigen):
        moments = [(index, float(np.cos(2 * np.pi * phase / _PHASES))) for phase in range(_PHASES)]
    elif len(run.frames) > 1:
        chosen = np.unique(np.linspace(0, len(run.frames) - 1, _MOST_FRAMES).round().astype(int))
        moments, limits = (
            [(int(n), 1.0) for n in chosen],
            extremes(run.frames, plot_of(result.problem, plot).expression),
        )
    else:
        raise InputError("A steady solution does not move. Animate a transient study, a mode or adaptive refinement.")
    images = []
    for number, (own, amplitude) in enumerate(moments):
        report("Drawing the animation", number / len(moments))
        with quietly():
            images.append(Image.open(io.BytesIO(as_png(field_figure(result, plot, own, limits, amplitude), dpi=80))))
    milliseconds = 70 if isinstance(study, Eigen | Transient) else 500
    with replacing(path) as scratch:
        images[0].save(scratch, "GIF", save_all=True, append_images=images[1:], duration=milliseconds, loop=0)


def as_png(figure: Any, dpi: int = 130) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=dpi)
    return buffer.getvalue()


def field_figure(
    result: Result, plot: str | None, index: int | None, limits: tuple[Array, float] | None = None, amplitude: float = 1
) -> Any:
    from matplotlib import cm, colors

    frame, caption = result.frame_at(index), result.run.captions[result.run.main if index is None else index]
    mesh, shown = frame.mesh, plot_of(frame.problem, plot)
    drawn = picture_of(frame, shown.expression, shown_part(mesh), is_smooth=True)
    assert drawn.values is not None
    ends, furthest = limits or (np.empty(0), 0.0)
    known = np.concatenate([ends, drawn.values, values_inside(frame, shown.expression)])
    is_swinging = shown.is_signed and amplitude != 1
    low, high, is_diverging = colour_range(np.append(known, -known) if is_swinging else known, shown.is_signed)
    values, title = drawn.values * (amplitude if shown.is_signed else 1), Column(shown.label, shown.unit, ()).title
    figure, axes = _figure()
    if mesh.points.shape[1] == 1:
        _lines(axes, np.column_stack([drawn.points[:, 0], values])[drawn.pieces["line"]], SERIES[0], 2)
        axes.set(xlim=mesh.bounds[:, 0], ylim=np.array([low, high]) + 0.05 * (high - low) * np.array([-1, 1]))
        _name_axes(axes, f"x ({mesh.unit})", title)
    else:
        scale, margin = cm.ScalarMappable(colors.Normalize(low, high), "coolwarm" if is_diverging else "viridis"), 0.0
        if drawn.shifts is not None:
            furthest = max(furthest, drawn.largest_shift)
            factor = magnification(mesh, furthest)
            drawn, margin = replace(drawn, points=drawn.points + factor * amplitude * drawn.shifts), factor * furthest
            caption = "   ".join(filter(None, [caption, f"deformation × {factor:g}" * (not frame.eigenvalues)]))
        means = np.concatenate([values[corners].mean(axis=1) for corners in drawn.pieces.values()])
        _pieces(axes, mesh, drawn, scale.to_rgba(means)[:, :3], margin)
        if "adaptivity" in result.run.tables and mesh.points.shape[1] == 2 and len(drawn.outlines) < _MOST_OUTLINES:
            _lines(axes, drawn.points[drawn.outlines][..., :2], "#00000050", 0.3)
        figure.colorbar(scale, ax=axes, shrink=0.8).set_label(title, parse_math=False)
    axes.set_title(caption, parse_math=False)
    return figure


def model_figure(problem: Problem) -> Any:
    """The mesh, with its boundaries in the colours of their conditions."""
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch

    mesh, (figure, axes) = problem.mesh, _figure()
    kinds = kinds_shown(problem.project, mesh, problem.boundaries.conditioned)
    paints = np.array([to_rgb(colour) for colour in (*map(colour_of, CONDITIONS), "#dde3ea")])
    over = shown_part(mesh)
    drawn = picture(mesh, over, divisions_for(mesh, over, is_linear=True))
    if mesh.dim == 3:
        _pieces(axes, mesh, drawn, paints[kinds[mesh.exterior][drawn.owners]], edges="#00000030")
    else:
        _pieces(axes, mesh, drawn, paints[np.full(len(drawn.owners), -1)] * (0.7 if mesh.dim == 1 else 1))
        if mesh.dim == 2 and len(drawn.outlines) < _MOST_OUTLINES:
            _lines(axes, _projected(mesh, drawn.points)[drawn.outlines][..., :2], "#9aa4b0", 0.4)
        if len(facets := np.flatnonzero(kinds >= 0)):
            sides = picture(mesh, mesh.one_side(facets), 4)
            _pieces(axes, mesh, sides, paints[kinds[facets][sides.owners]])
    keys = [Patch(color=paints[kind], label=CONDITIONS[kind].label) for kind in np.unique(kinds[kinds >= 0])]
    if keys:
        figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False)
    return figure


def table_figure(table: Table, number: int) -> Any:
    figure, axes = _figure(height=3)
    x, y = (np.array(table.columns[n].values, dtype=float) for n in (0, number))
    known = np.isfinite(y) | (table.title != "History")
    axes.plot(x[known], y[known], "o-" if known.sum() < 40 else "-", color=SERIES[0])
    axes.set(
        xscale="log" if table.logarithmic[0] else "linear",
        yscale="log" if table.logarithmic[1] and (y > 0).any() else "linear",
    )
    axes.grid(alpha=0.25)
    _name_axes(axes, table.columns[0].title, table.columns[number].title)
    return figure


def formula_figure(latex: str) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 0.62))
    figure.text(0, 0.4, f"${latex}$", fontsize=14, math_fontfamily="stix")
    return figure


def _figure(height: float = 4.6) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, height), layout="constrained")
    return figure, figure.add_subplot()


def _name_axes(axes: Any, across: str, up: str) -> None:
    axes.set_xlabel(across, parse_math=False)
    axes.set_ylabel(up, parse_math=False)


def _lines(axes: Any, segments: Array, paint: Any, width: float) -> None:
    from matplotlib.collections import LineCollection

    axes.add_collection(LineCollection(list(segments), colors=paint, linewidths=width, capstyle="round"))


def _projected(mesh: Mesh, points: Array) -> Array:
    return points @ _OBLIQUE.T if mesh.points.shape[1] == 3 else points


def _pieces(axes: Any, mesh: Mesh, drawn: Picture, paints: Array, margin: float = 0, edges: str = "face") -> None:
    """`paints` is RGB for each piece. In space they are lit, and drawn from the back to the front."""
    from matplotlib.collections import PolyCollection

    points, is_3d = _projected(mesh, drawn.points), mesh.points.shape[1] == 3
    widest = max(corners.shape[1] for corners in drawn.pieces.values())
    shapes = points[np.vstack([np.pad(c, [(0, 0), (0, widest - c.shape[1])], "edge") for c in drawn.pieces.values()])]
    if widest == 1:
        axes.scatter(*shapes[:, 0, :2].T, c=paints, s=120, zorder=3)
    elif widest == 2:
        _lines(axes, shapes[..., :2], paints, 3)
    else:
        normals = np.cross(shapes[:, 1] - shapes[:, 0], shapes[:, 2] - shapes[:, 0])
        facing = np.abs(normals @ [0.2, 0.5, 0.84]) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
        order, lit = np.argsort(shapes[..., 2].mean(axis=1)), paints * (0.6 + 0.4 * facing[:, None] if is_3d else 1)
        axes.add_collection(
            PolyCollection(shapes[order, :, :2], facecolors=lit[order], edgecolors=edges, linewidths=0.3)
        )
    bounds = in_space(mesh.bounds)
    box = _projected(mesh, np.stack(np.meshgrid(*bounds.T), axis=-1).reshape(-1, 3))
    low, high = box.min(axis=0) - margin - 0.03 * mesh.extent, box.max(axis=0) + margin + 0.03 * mesh.extent
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    _name_axes(axes, f"x ({mesh.unit})", f"y ({mesh.unit})")
    axes.yaxis.set_visible(mesh.points.shape[1] > 1)
    if is_3d:
        axes.set_axis_off()
