"""A mesh whose points and cells stand in the project itself."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.library import CELL_TYPES
from fem_engine.errors import InputError, suggestion
from fem_engine.expressions.scope import Scope
from fem_engine.mesh.build import Draft
from fem_engine.project.project import MeshSettings
from fem_engine.rows import Rows


def typed_draft(settings: MeshSettings, scope: Scope) -> Draft:
    if not settings.points or not settings.cells:
        raise InputError("A typed mesh needs both points and cells. Add what is missing.", ("mesh",))
    points = _points(settings.points, scope)
    cells = {name: _cells(name, rows) for name, rows in settings.cells.items()}
    total, regions, boundaries = sum(map(len, cells.values())), {}, {}
    for name, rows in settings.regions.items():
        if not _are_below(numbers := _integers(rows), total):
            raise InputError(f"Cells are numbered from 0 to {total - 1}. Correct the list.", ("mesh", "regions", name))
        regions[name] = np.flatnonzero(np.bincount(numbers))
    for name, facets in settings.boundaries.items():
        boundaries[name] = _by_length(facets)
        if not all(part.size and _are_below(part, len(points)) for part in boundaries[name]):
            location = ("mesh", "boundaries", name)
            raise InputError(f"Points are numbered from 0 to {len(points) - 1}. Correct the facets.", location)
    return Draft(points, cells, regions, boundaries)


def _points(rows: Sequence[Any], scope: Scope) -> Array:
    axes = len(rows[0]) if isinstance(rows[0], tuple) else 1
    if not 1 <= axes <= 3:
        raise InputError(f"A point has one to three coordinates, not {axes}. Correct it.", ("mesh", "points", 0))
    if isinstance(rows, Rows):
        return rows.array.astype(float)
    try:
        return (np.array(rows, dtype=object).reshape(-1, axes) + 0).astype(float)
    except (TypeError, ValueError):  # Some are expressions, or of another length.
        return np.array([scope.numbers(row, axes, ("mesh", "points", i)) for i, row in enumerate(rows)])


def _cells(name: str, rows: Sequence[Any]) -> Array:
    location = ("mesh", "cells", name)
    if name not in CELL_TYPES:
        raise InputError(f"There is no cell type '{name}'. {suggestion(name, CELL_TYPES)}", location)
    wanted, parts = len(CELL_TYPES[name]().dofs), _by_length(rows)
    if any(part.shape[1] != wanted for part in parts):
        raise InputError(f"Each {name} has {wanted} points. Correct the cells that differ.", location)
    return parts[0] if parts else np.empty((0, wanted), dtype=int)


def _by_length(rows: Sequence[Any]) -> list[Array]:
    if isinstance(rows, Rows):
        return [_integers(rows)]
    return [_integers([row for row in rows if len(row) == size]) for size in set(map(len, rows))]


def _integers(rows: Sequence[Any]) -> Array:
    if isinstance(rows, Rows):
        return rows.array.astype(np.int32 if rows.array.dtype == np.int32 else np.int64)
    return np.array(rows, dtype=object).clip(-(2**62), 2**62).astype(np.int64)


def _are_below(numbers: Array, count: int) -> bool:
    return not numbers.size or bool(0 <= numbers.min() <= numbers.max() < count)
