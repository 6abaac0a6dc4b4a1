"""Finding the cells that hold many points at once."""

from dataclasses import replace

import numpy as np

from fem_engine.arrays import Array, in_space, kernel
from fem_engine.mesh.locate import nearest_in
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import Sample

# A curved cell bulges past the box of its nodes.
_MARGIN = 0.1


class Locator:
    """The cells' boxes, sorted into the bins of an even grid."""

    def __init__(self, mesh: Mesh, cells: Array | None = None) -> None:
        self._mesh, self._cells = mesh, mesh.everything.cells if cells is None else cells
        self._boxes = np.concatenate([_boxes(mesh.points, block.nodes) for block in mesh.blocks])[self._cells]
        self._sizes = (self._boxes[:, 1] - self._boxes[:, 0]).max(axis=1)
        self._boxes += _MARGIN * self._sizes[:, None, None] * np.array([[-1], [1]])
        self._low, spans = self._boxes[:, 0].min(axis=0), np.ptp(self._boxes, axis=(0, 1))
        spans = np.maximum(spans, mesh.rounding)
        self._step = np.maximum(2 * (spans.prod() / len(self._cells)) ** (1 / 3), np.median(self._sizes))
        self._counts = (spans / self._step).astype(np.int64) + 1
        self._starts, self._members = _binned(((self._boxes - self._low) / self._step).astype(np.int64), self._counts)

    def find(self, points: Array, slack: float = 1e-6) -> list[Sample]:
        """One place for each point [point, axis] that lies within `slack` of a cell's size from one.

        The samples' positions say which points they are.
        """
        mesh, points = self._mesh, in_space(points)
        bins = np.ravel_multi_index(((points - self._low) / self._step).astype(int).T, self._counts, mode="clip")
        counts = self._starts[bins + 1] - self._starts[bins]
        owners = np.repeat(np.arange(len(points)), counts)
        members = self._members[np.arange(len(owners)) + (self._starts[bins] - np.cumsum(counts) + counts)[owners]]
        boxed = ((self._boxes[members, 0] <= points[owners]) & (points[owners] <= self._boxes[members, 1])).all(axis=1)
        owners, members = owners[boxed], members[boxed]

        cells, misses, tried = self._cells[members], np.empty(len(owners)), []
        for block in mesh.blocks:
            own = np.flatnonzero((cells >= block.first) & (cells < block.first + len(block)))
            if len(own):
                targets = points[owners[own], : mesh.points.shape[1]].T
                sample = nearest_in(mesh, block, cells[own] - block.first, targets)
                misses[own] = np.linalg.norm(sample.x[..., 0] - targets, axis=0) / self._sizes[members[own]]
                tried.append((sample, own))
        order, is_best = np.argsort(misses), np.zeros(len(owners), dtype=bool)
        is_best[order[np.unique(owners[order], return_index=True)[1]]] = True
        chosen = [(sample, own, is_best[own] & (misses[own] <= slack)) for sample, own in tried]
        return [
            replace(sample, rows=sample.rows[kept], reference=sample.reference[kept], positions=owners[own[kept]])
            for sample, own, kept in chosen
            if kept.any()
        ]


@kernel
def _boxes(points: Array, nodes: Array) -> Array:
    """[cell, lowest or highest, 3]"""
    boxes = np.zeros((len(nodes), 2, 3))
    for cell in range(len(nodes)):
        for axis in range(points.shape[1]):
            low = high = points[nodes[cell, 0], axis]
            for node in nodes[cell]:
                low, high = min(low, points[node, axis]), max(high, points[node, axis])
            boxes[cell, 0, axis], boxes[cell, 1, axis] = low, high
    return boxes


@kernel
def _binned(ranges: Array, counts: Array) -> tuple[Array, Array]:
    """Where each bin's list starts, and the lists. The first pass counts, and the second fills."""
    starts, members = np.zeros(counts.prod() + 2, dtype=np.int64), np.empty(0, dtype=np.int32)
    for is_filling in range(2):
        for cell in range(len(ranges)):
            for i in range(ranges[cell, 0, 0], ranges[cell, 1, 0] + 1):
                for j in range(ranges[cell, 0, 1], ranges[cell, 1, 1] + 1):
                    for k in range(ranges[cell, 0, 2], ranges[cell, 1, 2] + 1):
                        place = (i * counts[1] + j) * counts[2] + k + 2 - is_filling
                        if is_filling:
                            members[starts[place]] = cell
                        starts[place] += 1
        if not is_filling:
            starts = np.cumsum(starts)
            members = np.empty(starts[-1], dtype=np.int32)
    return starts[:-1], members
