"""Checking each entry of a project by itself, so that every mistake can be shown at once and before solving."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fem_engine.arrays import Array
from fem_engine.description import Description
from fem_engine.elements.library import find_family
from fem_engine.errors import InputError, Location
from fem_engine.mesh.mesh import Mesh
from fem_engine.physics.conditions import Periodic
from fem_engine.physics.library import CONDITIONS
from fem_engine.problem.boundaries import check_condition
from fem_engine.problem.problem import check_physics, point_source
from fem_engine.problem.selecting import named_facets, select_cells, select_facets
from fem_engine.problem.values import Reader
from fem_engine.project.project import Project
from fem_engine.project.schema import physics_in_region


@dataclass(frozen=True)
class Review:
    errors: list[InputError]
    conditioned: list[Array]
    """The facets of each entry in `boundary`."""
    overridden: list[Array]
    """The cells of each entry in `region`."""


def review(project: Project, mesh: Mesh) -> Review:
    reader, nothing = Reader(project, mesh), np.empty(0, dtype=int)
    found = Review([], [nothing] * len(project.boundary), [nothing] * len(project.region))

    @contextmanager
    def noting() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            found.errors.append(error)

    def check_values(description: Description, location: Location, keys: list[str]) -> None:
        for key in keys:
            with noting():
                reader.values(description, location, only=[key])

    with noting():
        find_family(project.element, mesh.cell_shapes)
    with noting():
        check_physics(project, mesh)
    for key in ("physics", "study"):
        check_values(getattr(project, key), (key,), list(dict(getattr(project, key))))
    for index in range(len(project.point_source)):
        with noting():
            point_source(reader, index)
    for index, region in enumerate(project.region):
        with noting():
            check_values(physics_in_region(project, index), ("region", index), list(region.overrides))
            found.overridden[index] = select_cells(mesh, region, reader.scope, ("region", index))
    for index, condition in enumerate(project.boundary):
        check_values(condition, ("boundary", index), list(dict(condition)))
        with noting():
            found.conditioned[index] = select_facets(mesh, condition, reader.scope, ("boundary", index))
            check_condition(project.physics, condition, ("boundary", index))
            if isinstance(condition, Periodic) and condition.to is not None:
                others = named_facets(mesh, condition.to, ("boundary", index, "to"))
                found.conditioned[index] = np.union1d(found.conditioned[index], others)
    return found


def kinds_shown(project: Project, mesh: Mesh, conditioned: list[Array]) -> Array:
    """[facet]: the place of its condition in CONDITIONS, or -1."""
    kinds, numbers = np.full(mesh.facet_count, -1, dtype=np.int8), [CONDITIONS.index(type(c)) for c in project.boundary]
    # Dirichlet comes last because it wins, and Robin after Neumann because their sum is a Robin condition.
    for index in sorted(range(len(numbers)), key=lambda index: (numbers[index] == 0, numbers[index])):
        kinds[conditioned[index]] = numbers[index]
    return kinds
