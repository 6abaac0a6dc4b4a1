"""Closed STL surfaces, as text or binary."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy

from fem_engine.arrays import Array
from fem_engine.errors import InputError, point_text
from fem_engine.files import read_bytes
from fem_engine.mesh.topology import linked_groups, number_entities

# Each triangle stores its own corners, in single precision, so shared ones differ by this share of the size.
_SAME_POINT = 1e-6
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


@dataclass(frozen=True, eq=False)
class Shells:
    points: Array
    triangles: Array
    shell_of: Array
    """[point]"""
    solids: list[list[int]]
    """Each solid's outer shell, then those of its cavities."""
    volume: float


def read(path: Path) -> Shells:
    points, triangles = _merged(_corners(read_bytes(path)))
    edges = triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    (numbers,), _ = number_entities([edges])
    uses, turns = np.bincount(numbers), np.bincount(numbers, np.sign(edges[:, 1] - edges[:, 0]))
    for faulty, fault in ((uses != 2, "is not one closed skin"), (turns != 0, "has triangles that face opposite ways")):
        if faulty.any():
            place = points[edges[faulty[numbers].argmax()]].mean(axis=0)
            raise InputError(f"The surface {fault} near {point_text(place)}. Repair it, or use STEP.", points=[place])

    count, shell_of = linked_groups(edges, len(points))
    shells = [points[triangles[shell_of[triangles[:, 0]] == shell]] - points[0] for shell in range(count)]
    volumes = np.array([abs(np.linalg.det(corners).sum()) / 6 for corners in shells])
    around = [
        [b for b in range(count) if volumes[b] > volumes[a] and _holds(shells[b], shells[a][0].mean(axis=0))]
        for a in range(count)
    ]
    solids = {shell: [shell] for shell in range(count) if len(around[shell]) % 2 == 0}
    for cavity in set(range(count)) - solids.keys():
        solids[min(around[cavity], key=lambda shell: volumes[shell])].append(cavity)
    volume = volumes @ [(-1) ** len(outer) for outer in around]
    return Shells(points, triangles, shell_of, list(solids.values()), float(volume))


def _corners(content: bytes) -> Array:
    """[triangle, corner, axis]. A binary file may begin with "solid" too, so its length decides."""
    count = int.from_bytes(content[80:84], "little")
    try:
        if count and 0 <= len(content) - 84 - count * _RECORD.itemsize < _RECORD.itemsize:
            corners = np.frombuffer(content, _RECORD, count, 84)["corners"].astype(float)
        else:
            corners = np.array(re.findall(rb"(?i)vertex\s+(\S+)\s+(\S+)\s+(\S+)", content), dtype=float).reshape(
                -1, 3, 3
            )
    except ValueError:
        corners = np.empty(0)
    if not len(corners) or not np.isfinite(corners).all():
        raise InputError("It is cut short, damaged or not an STL file. Export it again.")
    return corners


def _merged(corners: Array) -> tuple[Array, Array]:
    points, numbers = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    near = scipy.spatial.KDTree(points).query_pairs(_SAME_POINT * np.ptp(points, axis=0).max(), output_type="ndarray")
    _, groups = linked_groups(near, len(points))
    triangles = groups[numbers].reshape(-1, 3)
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    if not len(triangles):
        raise InputError("Its triangles have no area. Export it again.")
    used, triangles = np.unique(triangles, return_inverse=True)
    return points[np.unique(groups, return_index=True)[1]][used], triangles.reshape(-1, 3)


def _holds(shell: Array, point: Array) -> bool:
    """By the solid angle that the shell subtends (Van Oosterom and Strackee, 1983)."""
    rays = shell - point
    rays = rays / np.maximum(np.linalg.norm(rays, axis=2, keepdims=True), 1e-300)
    return bool(abs(np.arctan2(np.linalg.det(rays), 1 + (rays * np.roll(rays, 1, axis=1)).sum(axis=(1, 2))).sum()) > 4)
