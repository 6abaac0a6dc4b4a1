"""The engine's pictures as VTK's data sets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvista
import scipy
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import VTK_TYPE_INT32
from vtkmodules.vtkFiltersCore import vtkExtractCells

from fem_engine.arrays import Array, in_space
from fem_engine.results.picture import Picture

VALUES, OWNERS, PIECES = "values", "owners", "pieces"
ORIGINS = "origins"
"""Where the points of a deformed body were at rest."""

# Beyond this the lines of a mesh would only paint it grey.
_MOST_OUTLINES = 1_500_000
_MANY, _SMOOTH = 20_000, np.cos(np.radians(35))
_VTK_TYPES = {"vertex": 1, "line": 3, "triangle": 5, "quad": 9, "tetra": 10, "hexahedron": 12}


def pieces_of(picture: Picture, points: Array | None = None) -> Any:
    """Each piece carries its owner, which survives slicing and clipping."""
    parts = list(picture.pieces.values())
    counts = [len(part) for part in parts]
    cells = _cell_array(parts)
    places = picture.points if points is None else points
    if {"tetra", "hexahedron"} & picture.pieces.keys():
        dataset = pyvista.UnstructuredGrid()
        dataset.points = places
        types = np.repeat(np.array([_VTK_TYPES[name] for name in picture.pieces], dtype=np.uint8), counts)
        dataset.SetCells(pyvista.convert_array(types, deep=True), cells)
    else:
        kind = {"vertex": "verts", "line": "lines"}.get(next(iter(picture.pieces), ""), "faces")
        dataset = pyvista.PolyData(places, **{kind: cells})
    dataset.cell_data[OWNERS] = picture.owners.astype(np.int32, copy=False)
    if picture.values is not None:
        dataset.point_data[VALUES] = picture.values
    dataset.set_active_scalars(None if picture.values is None else VALUES)
    return dataset


def _cell_array(parts: list[Array]) -> Any:
    """In 32 bits, which halves what a large mesh must copy."""
    ends = np.cumsum([0, *(part.size for part in parts)], dtype=np.int32)
    starts = [np.arange(a, a + part.size, part.shape[1], dtype=np.int32) for a, part in zip(ends, parts, strict=False)]
    corners = parts[0].ravel() if len(parts) == 1 else np.concatenate([ends[:0], *(part.ravel() for part in parts)])
    cells = pyvista.CellArray()
    cells.SetData(*(numpy_to_vtk(own, True, VTK_TYPE_INT32) for own in (np.concatenate([*starts, ends[-1:]]), corners)))
    return cells


def segments(points: Array, ends: Array) -> Any:
    return pyvista.PolyData(points, lines=_cell_array([ends]))


def polylines(lines: list[Array]) -> Any:
    if not lines:
        return None
    starts = np.delete(np.arange(sum(map(len, lines))), np.cumsum(list(map(len, lines))) - 1)
    return segments(np.vstack(lines), np.column_stack([starts, starts + 1]))


def interpolated(picture: Picture, given: Array, points: Array) -> Array:
    """`given` [point, axis] at other points. One that is off the picture takes the value that is nearest."""
    source = pieces_of(picture)
    source.point_data.set_array(given, "given")
    found = dots(points).sample(source, tolerance=1e-6 * source.length)
    values, missed = np.array(found["given"]), found["vtkValidPointMask"] == 0
    if missed.any():
        values[missed] = given[scipy.spatial.KDTree(picture.points).query(points[missed])[1]]
    return values


def outlines_of(picture: Picture, points: Array | None = None) -> Any:
    is_legible = 0 < len(picture.outlines) < _MOST_OUTLINES
    return segments(picture.points if points is None else points, picture.outlines) if is_legible else None


def dots(points: Array) -> Any:
    return pyvista.PolyData(in_space(points))


def creases_of(surface: Any) -> Any:
    """The rim and the sharp edges, which outline a solid."""
    if not surface.GetNumberOfPolys():
        return pyvista.PolyData()
    points, (starts, corners) = np.asarray(surface.points), _connectivity(surface)
    corners = _welded(points)[corners]
    following = np.roll(corners, -1)
    following[starts[1:] - 1] = corners[starts[:-1]]
    low, high = np.minimum(corners, following), np.maximum(corners, following)
    order = np.argsort(low.astype(np.int64) * len(points) + high)
    low, high = low[order], high[order]
    is_first = np.append(True, (low[1:] != low[:-1]) | (high[1:] != high[:-1]))[: len(low)]
    firsts = np.flatnonzero(is_first)
    uses = np.diff(firsts, append=len(low))

    a, b, c = (points.take(corners[starts[:-1] + n], axis=0) for n in range(3))
    normals = np.cross(b - a, c - a)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    pairs, faces = firsts[uses == 2], np.repeat(np.arange(len(normals)), np.diff(starts))
    ones, others = order[pairs], order[pairs + 1]
    # Neighbours that run the same way along their edge face opposite ways, which must not pass for a crease.
    facing = np.where(corners[ones] == corners[others], -1, 1)
    cosines = facing * np.einsum("ea,ea->e", normals.take(faces[ones], axis=0), normals.take(faces[others], axis=0))
    kept = np.concatenate([firsts[uses == 1], pairs[cosines < _SMOOTH]])
    used, ends = np.unique(np.column_stack([low[kept], high[kept]]), return_inverse=True)
    return segments(points[used], ends.reshape(-1, 2)) if len(kept) else pyvista.PolyData()


def _welded(points: Array) -> Array:
    """For each point, the first that lies in its place. VTK's own search takes minutes on a nearly flat face."""
    low = points.min(axis=0)
    # The odd offset keeps round coordinates away from the borders between steps.
    steps = ((points - low) * (2**20 / ((points.max(axis=0) - low).max() or 1)) + 0.318).astype(np.int64)
    _, firsts, places = np.unique(steps @ [1, 2**21, 2**42], return_index=True, return_inverse=True)
    return firsts[places]


def _connectivity(dataset: Any) -> tuple[Array, Array]:
    """Where each piece's corners start, and the corners."""
    is_solid = isinstance(dataset, pyvista.UnstructuredGrid)
    cells = dataset.GetCells() if is_solid else dataset.GetLines() if dataset.n_lines else dataset.GetPolys()
    return np.asarray(cells.GetOffsetsArray()), pyvista.convert_array(cells.GetConnectivityArray())


def crossed(dataset: Any, *bands: Array) -> Any:
    """At least those pieces whose corners differ in each of `bands` [point]. VTK's filters would visit them all."""
    if dataset.n_cells < _MANY:
        return dataset
    starts, corners = _connectivity(dataset)
    firsts, counts = starts[:-1], np.diff(starts)
    if counts.min() == counts.max():
        rows = corners.reshape(len(firsts), -1)
    else:
        rows = corners[firsts[:, None] + np.arange(counts.max()) % counts[:, None]]
    codes, found = [band.astype(np.uint8) for band in bands], []
    # In runs that stay in the processor's cache.
    for start in range(0, len(rows), _MANY):
        own, places = rows[start : start + _MANY], np.arange(start, min(start + _MANY, len(rows)))
        for code in codes:
            at_corners = code.take(own.T)
            differs = np.flatnonzero((at_corners[1:] != at_corners[0]).any(axis=0))
            own, places = own[differs], places[differs]
        found.append(places)
    chosen: Any = np.concatenate(found)
    extractor = vtkExtractCells()
    extractor.SetInputData(dataset)
    extractor.SetCellIds(chosen, len(chosen))
    extractor.Update()
    part = pyvista.wrap(extractor.GetOutput())
    if part.n_cells:
        part.cell_data.set_array(chosen, PIECES)
    return part


def contours_of(dataset: Any, levels: Sequence[float] | Array) -> Any:
    bands = sum((np.asarray(dataset[VALUES]) >= level).view(np.uint8) for level in levels)
    part = crossed(dataset, np.asarray(bands))
    return part.contour(list(levels), scalars=VALUES) if part.n_cells else pyvista.PolyData()


def slice_of(solid: Any, axis: int, place: Array) -> Any:
    part = crossed(solid, np.asarray(solid.points)[:, axis] >= place[axis])
    return part.slice(normal=np.eye(3)[axis], origin=place) if part.n_cells else pyvista.PolyData()


def arrows(points: Array, vectors: Array, longest: float, is_flat: bool) -> Any:
    """Centred on the points. The few at a singularity are cut short, so that the others stay visible."""
    sizes = np.linalg.norm(vectors, axis=1, keepdims=True)
    if not sizes.any():
        return None
    scaled = vectors * longest / np.maximum(sizes, np.quantile(sizes[sizes > 0], 0.85))
    if is_flat:
        across = 0.16 * np.cross(scaled, [0, 0, 1])
        tips = points + scaled / 2
        ends = np.arange(len(points))[:, None, None] + len(points) * np.array([[0, 1], [0, 2], [0, 3]])
        barbs = [tips - scaled, tips - 0.35 * scaled + across, tips - 0.35 * scaled - across]
        return segments(np.vstack([tips, *barbs]), ends.reshape(-1, 2))
    cloud = dots(points - scaled / 2)
    cloud.point_data["arrows"] = scaled
    shape = pyvista.Arrow(tip_length=0.35, tip_radius=0.14, shaft_radius=0.045, tip_resolution=8, shaft_resolution=8)
    return cloud.glyph(orient="arrows", scale="arrows", geom=shape)


def curtains(picture: Picture, raised: Array) -> Any:
    """Walls from the raised edges of the cells down to the plane, which show where a function jumps."""
    corners = np.column_stack([picture.outlines, picture.outlines[:, ::-1] + len(raised)])
    return pyvista.PolyData.from_regular_faces(np.vstack([raised, picture.points]), corners.astype(np.int64))


def joined(surfaces: list[Any]) -> Any:
    present = [surface for surface in surfaces if surface.n_cells]
    return present[0].append_polydata(*present[1:]) if present else pyvista.PolyData()


def cell_borders(surface: Any) -> Any:
    """The edges of a cut surface that part one owner from another."""
    if not surface.n_cells:
        return None
    merged = surface.triangulate()
    faces = _welded(np.asarray(merged.points))[merged.regular_faces]
    edges = np.sort(faces[:, [[0, 1], [1, 2], [2, 0]]], axis=2).reshape(-1, 2)
    keys = np.column_stack([edges, np.repeat(merged.cell_data[OWNERS], 3)])
    distinct, counts = np.unique(keys, axis=0, return_counts=True)
    return segments(merged.points, distinct[counts == 1, :2])
