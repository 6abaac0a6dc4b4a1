"""Curves that follow a solution's vector field, spaced about evenly (after Jobard and Lefer, 1997)."""

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.mesh.locator import Locator
from fem_engine.progress import report
from fem_engine.results.frame import Frame
from fem_engine.results.plots import flux_arrows, vectors_at

_STEPS, _STEPS_IN_A_SPACING = 260, 5
_NEAREST = {2: 0.8, 3: 0.6}
"""How close a line may come to another, in spacings of the arrows."""


def streamlines(frame: Frame) -> list[Array]:
    """Each as [point, 3], in the direction of the field."""
    seeds, vectors, spacing = flux_arrows(frame)
    sizes = np.linalg.norm(vectors, axis=1)
    # The strongest first, so that they are the ones to be drawn whole.
    seeds = seeds[np.argsort(-sizes)[: np.count_nonzero(sizes > 1e-9 * sizes.max())]]
    backward, forward = np.split(_traced(frame, seeds, spacing / _STEPS_IN_A_SPACING), 2)
    lines: list[Array] = []
    tree = None
    for halves in zip(backward, forward, strict=True):
        kept = [
            _until_crowded(half[~np.isnan(half[:, 0])], tree, _NEAREST[frame.mesh.dim] * spacing) for half in halves
        ]
        if sum(map(len, kept)) > 2 * _STEPS_IN_A_SPACING:
            lines.append(np.vstack([kept[0][:0:-1], kept[1]]))
            tree = scipy.spatial.KDTree(np.vstack(lines))
    return lines


def _until_crowded(line: Array, others: scipy.spatial.KDTree | None, nearest: float) -> Array:
    """A line must start clear of the others, and may then close in on them a little."""
    gaps = others.query(line)[0] if others else np.full(len(line), np.inf)
    return line[: 0 if gaps[0] < nearest else np.argmax(np.append(gaps < nearest / 3, True))]


def _traced(frame: Frame, seeds: Array, step: float) -> Array:
    """[line, step, 3] by the midpoint rule, from each seed backward and then from each forward. NaN follows its end."""
    locator, lengths = Locator(frame.mesh), np.repeat([-step, step], len(seeds))[:, None]

    def direction(points: Array) -> Array:
        found = np.full(points.shape, np.nan)
        for sample in locator.find(np.nan_to_num(points, nan=frame.mesh.bounds.min() - frame.mesh.extent)):
            found[sample.positions] = vectors_at(frame, sample)[:, 0]
        with np.errstate(all="ignore"):
            return found / np.linalg.norm(found, axis=1, keepdims=True)

    paths = np.full((2 * len(seeds), _STEPS + 1, 3), np.nan)
    paths[:, 0], moving = np.vstack([seeds, seeds]), np.arange(2 * len(seeds))
    for number in range(_STEPS):
        if not len(moving):
            break
        report("Tracing the streamlines", number / _STEPS)
        here = paths[moving, number]
        first = direction(here)
        second = direction(here + first * lengths[moving] / 2)
        paths[moving[np.isnan(first[:, 0]) & bool(number)], number] = np.nan
        # A line ends where it leaves the mesh, turns back at a sink, or comes round to its seed.
        goes_on = (first * second).sum(axis=1) > 0
        goes_on &= (number < 4) | (np.linalg.norm(here - paths[moving, 0], axis=1) > 0.7 * step)
        paths[moving[goes_on], number + 1] = (here + second * lengths[moving])[goes_on]
        moving = moving[goes_on]
    return paths
