"""Checking each entry of a project by itself, so that every mistake can be shown at once and before solving."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fem_engine.arrays import Array
from fem_engine.description import Description
from fem_engine.elements.library import find_family
from fem_engine.errors import InputError, Location
from fem_engine.expressions.scope import Scope
from fem_engine.mesh.mesh import Mesh
from fem_engine.problem.selecting import select_cells, select_facets
from fem_engine.problem.values import values_of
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
    scope, nothing = Scope(project.parameters), np.empty(0, dtype=int)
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
                values_of(description, mesh, scope, location, only=[key])

    with noting():
        find_family(project.element, mesh.cell_shapes)
    check_values(project.physics, ("physics",), list(dict(project.physics)))
    for index, region in enumerate(project.region):
        with noting():
            check_values(physics_in_region(project, index), ("region", index), list(region.overrides))
            found.overridden[index] = select_cells(mesh, region, scope, ("region", index))
    for index, condition in enumerate(project.boundary):
        check_values(condition, ("boundary", index), list(dict(condition)))
        with noting():
            found.conditioned[index] = select_facets(mesh, condition, scope, ("boundary", index))
    return found
