"""A field on a line, drawn as a curve."""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.results.picture import Picture


def curve_of(picture: Picture) -> tuple[Array, Array]:
    """x and the values from left to right, with a NaN wherever the curve jumps or the mesh has a gap."""
    assert picture.values is not None
    ends = picture.pieces["line"]
    ends = np.take_along_axis(ends, picture.points[ends, 0].argsort(axis=1), axis=1)
    ends = ends[picture.points[ends, 0].mean(axis=1).argsort()]
    x, values = picture.points[ends, 0], picture.values[ends]
    breaks = np.zeros(len(ends), dtype=bool)
    for along in (x, values):
        breaks[:-1] |= np.abs(along[1:, 0] - along[:-1, 1]) > 1e-7 * max(np.ptp(along), 1e-6 * np.abs(along).max())
    # A piece that joins the next one needs only its first point.
    kept = np.column_stack([np.ones(len(ends), dtype=bool), breaks, breaks])
    kept[-1, 1] = True
    return np.column_stack([x, x[:, 1]])[kept], np.column_stack([values, np.full(len(ends), np.nan)])[kept]
