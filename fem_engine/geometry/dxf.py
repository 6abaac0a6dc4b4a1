"""The closed outlines in a DXF drawing."""

import logging
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.errors import InputError, point_text
from fem_engine.files import read_bytes
from fem_engine.geometry.curves import Curve, Loop, check_loop
from fem_engine.mesh.topology import linked_groups
from fem_engine.units import METRES_PER

# Ends closer than the first share of the drawing's size are one point. Loose ones are joined up to the second.
_SAME_POINT, _WIDEST_GAP = 1e-7, 2e-3
_MOST_CURVES, _DEEPEST_BLOCK, _SAMPLES = 20_000, 8, 129
_GUIDE_LINES = ("CENTER", "DASH", "HIDDEN", "PHANTOM", "DOT")


def read(path: Path, unit: str) -> tuple[list[Loop], list[str]]:
    """The loops in `unit`, with their sides numbered in the order of the file, and notes on what was done."""
    import ezdxf
    from ezdxf import recover, units

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    content = read_bytes(path)
    try:
        is_binary = content.startswith(b"AutoCAD Binary DXF")
        lines = BytesIO(b"\n".join(line.rstrip() for line in content.splitlines()))
        drawing = ezdxf.readfile(path) if is_binary else recover.read(lines)[0]
        scale = units.conversion_factor(drawing.units, units.M) / METRES_PER[unit] if drawing.units else 1.0
        found, is_flat = [], True
        for curve in _curves(drawing.modelspace(), drawing, depth=0):
            found.append(curve._replace(points=curve.points[:, :2] * scale))
            spans = np.ptp(curve.points, axis=0)
            is_flat &= curve.kind == "ellipse" or spans[2] <= 1e-6 * spans.max()
            if len(found) > _MOST_CURVES:
                raise InputError(f"It has more than {_MOST_CURVES:,} curves. Export the outline alone.")
    except InputError:
        raise
    except Exception:  # ezdxf raises whatever its parsing happens to meet.
        raise InputError("It is cut short, damaged or not a DXF file. Export it again.") from None
    if not all(np.isfinite(curve.points).all() for curve in found):
        raise InputError("It holds a coordinate that is not a number. Export it again.")
    notes = [] if drawing.units else [f"{path.name} states no unit, so it is taken to be in {unit}."]
    if not is_flat:
        notes.append(f"{path.name} is not flat in the xy plane. It is taken as seen from above, which may shorten it.")
    loops = _chained(found, notes) if found else []
    if not loops:
        raise InputError("It holds no closed outline. Draw one from lines, arcs, polylines or splines.")
    numbers = iter(range(1, len(found) + 1))
    for loop in loops:
        check_loop(loop)
    return [[curve._replace(side=f"side{next(numbers)}") for curve in loop] for loop in loops], notes


def _curves(entities: Iterable[Any], drawing: Any, depth: int) -> Iterator[Curve]:
    """With their points in space."""
    for entity in entities:
        kind = entity.dxftype()
        if kind not in ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "INSERT") or _is_guide(
            entity, drawing
        ):
            continue
        if kind == "INSERT" and depth >= _DEEPEST_BLOCK:
            raise InputError("Its blocks nest too deeply. Explode them and export it again.")
        if kind in ("LWPOLYLINE", "POLYLINE", "INSERT"):
            for copy in entity.multi_insert() if kind == "INSERT" and entity.mcount > 1 else [entity]:
                yield from _curves(copy.virtual_entities(), drawing, depth + 1)
        elif kind == "LINE":
            yield Curve("line", _points([entity.dxf.start, entity.dxf.end]))
        elif kind in ("CIRCLE", "ARC") and entity.ocs().uz.magnitude_xy > 1e-6:
            # Seen from above, it is no longer round.
            angles = entity.angles(_SAMPLES) if kind == "ARC" else np.linspace(0, 360, _SAMPLES)
            yield from _halves(_points(entity.vertices(angles)))
        elif kind == "CIRCLE" or (kind == "ARC" and (entity.dxf.end_angle - entity.dxf.start_angle) % 360 == 0):
            yield Curve("ellipse", _points([entity.ocs().to_wcs(entity.dxf.center), [abs(entity.dxf.radius)] * 3]))
        elif kind == "ARC":
            yield Curve("arc", _points(entity.vertices(entity.angles(3))))
        elif kind == "ELLIPSE":
            start, span = entity.dxf.start_param, entity.construction_tool().param_span
            yield from _halves(_points(entity.vertices(start + span * np.linspace(0, 1, _SAMPLES))))
        else:
            yield from _spline(entity.construction_tool())


def _is_guide(entity: Any, drawing: Any) -> bool:
    """Centre lines, hidden lines and whatever is switched off are no part of the outline."""
    layer = drawing.layers.get(entity.dxf.layer) if entity.dxf.layer in drawing.layers else None
    style = entity.dxf.linetype.upper()
    style = layer.dxf.linetype.upper() if layer and style == "BYLAYER" else style
    return style.startswith(_GUIDE_LINES) or bool(layer and (layer.is_off() or layer.is_frozen()))


def _spline(spline: Any) -> Iterator[Curve]:
    """Cut at its corners, which are where a knot is repeated as often as the degree."""
    knots = np.array(spline.knots())
    first, last = knots[spline.degree], knots[-spline.degree - 1]
    values, repeats = np.unique(knots[(knots >= first) & (knots <= last)], return_counts=True)
    corners = np.union1d([0, len(values) - 1], np.flatnonzero(repeats >= spline.degree))
    for start, end in pairwise(corners):
        steps = (
            np.linspace(start, end, 1 + 2 * max(8 * (end - start), 32)) if spline.degree > 1 else np.array([start, end])
        )
        points = _points(spline.points(np.interp(steps, np.arange(len(values)), values)))
        yield from _halves(points) if spline.degree > 1 else [Curve("line", points)]


def _halves(points: Array) -> list[Curve]:
    """A curve that closes on itself needs two ends to be joined by."""
    is_closed = np.linalg.norm((points[-1] - points[0])[:2]) <= _WIDEST_GAP * np.ptp(points[:, :2], axis=0).max()
    middle = len(points) // 2
    return [Curve("spline", part) for part in ([points[: middle + 1], points[middle:]] if is_closed else [points])]


def _points(points: Iterable[Any]) -> Array:
    return np.array([tuple(point) for point in points], dtype=float)


def _chained(curves: list[Curve], notes: list[str]) -> list[Loop]:
    size = np.ptp(np.vstack([curve.polyline() for curve in curves]), axis=0).max()
    curves = _distinct([c for c in curves if np.ptp(c.polyline(), axis=0).max() > _SAME_POINT * size], size)
    whole, parts = [[curve] for curve in curves if curve.kind == "ellipse"], [c for c in curves if c.kind != "ellipse"]
    if not parts:
        return whole
    ends = np.vstack([curve.points[[0, -1]] for curve in parts])
    joints = _joints(ends, size, notes)
    degrees = np.bincount(joints)[joints].reshape(-1, 2)
    is_stray = (degrees == 1).all(axis=1) & [curve.kind == "line" for curve in parts]
    if is_stray.any():
        notes.append(f"{is_stray.sum()} loose lines, which belong to no outline, were left out.")
    for end in np.flatnonzero((degrees != 2) & ~is_stray[:, None])[:1]:
        fault = "is open at {}. Close it" if degrees.flat[end] == 1 else "branches at {}. Keep only closed outlines"
        raise InputError(f"An outline {fault.format(point_text(ends[end]))} in the CAD program.", points=[ends[end]])

    partners = np.empty(len(ends), dtype=int)
    pairs = np.flatnonzero(degrees == 2)[np.argsort(joints[degrees.ravel() == 2], kind="stable")].reshape(-1, 2)
    partners[pairs] = pairs[:, ::-1]
    loops, is_used = [], is_stray.copy()
    while not is_used.all():
        loop, end = [], 2 * int(is_used.argmin())
        while not is_used[end // 2]:
            is_used[end // 2], curve, far = True, parts[end // 2], end ^ 1
            points = curve.points[:: -1 if end % 2 else 1].copy()
            points[0], points[-1] = ends[[end, partners[end]]].mean(axis=0), ends[[far, partners[far]]].mean(axis=0)
            loop.append(curve._replace(points=points))
            end = partners[far]
        loops.append(loop)
    return loops + whole


def _distinct(curves: list[Curve], size: float) -> list[Curve]:
    """CAD programs often leave one curve exactly on another."""

    def key(curve: Curve) -> tuple[str, frozenset[tuple[float, ...]]]:
        points = curve.polyline() if curve.kind == "ellipse" else curve.points
        return curve.kind, frozenset(map(tuple, np.round(points / size, 7)))

    return list({key(curve): curve for curve in curves}.values())


def _joints(ends: Array, size: float, notes: list[str]) -> Array:
    """[end]: a number that the ends which meet have in common."""
    near = scipy.spatial.KDTree(ends).query_pairs(_SAME_POINT * size, output_type="ndarray")
    _, joints = linked_groups(near, len(ends))
    loose = np.flatnonzero(np.bincount(joints)[joints] == 1)
    if len(loose) > 1:
        gaps, nearest = (found[:, 1] for found in scipy.spatial.KDTree(ends[loose]).query(ends[loose], k=2))
        own = np.arange(len(loose))
        closes = (
            (nearest[nearest] == own)
            & (own < nearest)
            & (gaps <= _WIDEST_GAP * size)
            & (loose // 2 != loose[nearest] // 2)
        )
        joints[loose[closes]] = joints[loose[nearest[closes]]]
        if closes.any():
            notes.append(f"{closes.sum()} gaps in the outlines were closed, the widest being {gaps[closes].max():.2g}.")
    return joints
