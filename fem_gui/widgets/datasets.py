"""The engine's pictures as VTK's data sets."""

from typing import Any

import numpy as np
import pyvista
from scipy.spatial import KDTree

from fem_engine.arrays import Array
from fem_engine.results.picture import Picture

VALUES, OWNERS = "values", "owners"
ORIGINS = "origins"
"""Where the points of a deformed body were at rest."""

# Beyond this the lines of a mesh would only paint it grey.
_MOST_OUTLINES = 1_500_000
_VTK_TYPES = {"vertex": 1, "line": 3, "triangle": 5, "quad": 9, "tetra": 10, "hexahedron": 12}


def pieces_of(picture: Picture, points: Array | None = None) -> Any:
    """Each piece carries its owner, which survives slicing and clipping."""
    parts = list(picture.pieces.values())
    counts = [len(part) for part in parts]
    offsets = np.concatenate([[0], np.cumsum(np.repeat([part.shape[1] for part in parts], counts))]).astype(np.int64)
    corners = np.concatenate([np.empty(0, dtype=np.int64), *(part.ravel() for part in parts)])
    cells = pyvista.CellArray.from_arrays(offsets, corners, deep=True)
    places = picture.points if points is None else points
    if {"tetra", "hexahedron"} & picture.pieces.keys():
        dataset = pyvista.UnstructuredGrid()
        dataset.points = places
        types = np.repeat([_VTK_TYPES[name] for name in picture.pieces], counts).astype(np.uint8)
        dataset.SetCells(pyvista.convert_array(types, deep=True), cells)
    else:
        kind = {"vertex": "verts", "line": "lines"}.get(next(iter(picture.pieces), ""), "faces")
        dataset = pyvista.PolyData(places, **{kind: cells})
    dataset.cell_data[OWNERS] = picture.owners.astype(np.int32)
    if picture.values is not None:
        dataset.point_data[VALUES] = picture.values
    dataset.set_active_scalars(None if picture.values is None else VALUES)
    return dataset


def segments(points: Array, ends: Array) -> Any:
    return pyvista.PolyData(points, lines=pyvista.CellArray.from_regular_cells(ends.astype(np.int64), deep=True))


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
        values[missed] = given[KDTree(picture.points).query(points[missed])[1]]
    return values


def outlines_of(picture: Picture, points: Array | None = None) -> Any:
    is_legible = 0 < len(picture.outlines) < _MOST_OUTLINES
    return segments(picture.points if points is None else points, picture.outlines) if is_legible else None


def dots(points: Array) -> Any:
    return pyvista.PolyData(in_space(points))


def in_space(points: Array) -> Array:
    """[..., axis] with three axes."""
    return np.pad(np.asarray(points, dtype=float), [(0, 0)] * (np.ndim(points) - 1) + [(0, 3 - np.shape(points)[-1])])


def creases_of(surface: Any) -> Any:
    """The rim and the sharp edges, which outline a solid."""
    joined = surface.clean(tolerance=1e-7, absolute=False)
    # Neighbouring facets may face opposite ways, which would pass for a crease.
    oriented = joined.compute_normals(point_normals=False, consistent_normals=True)
    return oriented.extract_feature_edges(35, manifold_edges=False, non_manifold_edges=False)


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
    merged = surface.clean(tolerance=1e-7, absolute=False, polys_to_lines=False).triangulate()
    edges = np.sort(merged.regular_faces[:, [[0, 1], [1, 2], [2, 0]]], axis=2).reshape(-1, 2)
    keys = np.column_stack([edges, np.repeat(merged.cell_data[OWNERS], 3)])
    distinct, counts = np.unique(keys, axis=0, return_counts=True)
    return segments(merged.points, distinct[counts == 1, :2])
