"""The cells and facets that `on` and `where` pick."""

from collections.abc import Mapping

import numpy as np

from fem_engine.arrays import Array
from fem_engine.description import as_names
from fem_engine.errors import InputError, Location, suggestion
from fem_engine.expressions.scope import Scope
from fem_engine.expressions.tree import ZERO, substituted
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.mesh.sample import at_centres, samples
from fem_engine.physics.physics import Selector

EVERYTHING = "*"

_Names = str | tuple[str, ...]


def named_facets(mesh: Mesh, names: _Names, location: Location) -> Array:
    return _named(names, {**mesh.boundaries, EVERYTHING: mesh.exterior}, mesh.regions, ("boundary", "region"), location)


def named_cells(mesh: Mesh, names: _Names, location: Location) -> Array:
    groups = {**mesh.regions, EVERYTHING: mesh.everything.cells}
    return _named(names, groups, mesh.boundaries, ("region", "boundary"), location)


def select_facets(mesh: Mesh, selector: Selector, scope: Scope, location: Location) -> Array:
    """`where` alone tests the domain's boundary or, if that leaves nothing, the facets inside it."""
    _check_given(selector, location)
    facets = named_facets(mesh, EVERYTHING if selector.on is None else selector.on, (*location, "on"))
    if selector.where is None:
        return facets
    chosen = facets[_passes(mesh, mesh.one_side(facets), selector.where, scope, location)]
    if selector.on is None and not len(chosen):
        facets = np.flatnonzero(mesh.facet_cells[:, 1] >= 0)
        chosen = facets[_passes(mesh, mesh.one_side(facets), selector.where, scope, location)]
    return _not_empty(chosen, mesh, "facet", selector, location)


def select_cells(mesh: Mesh, selector: Selector, scope: Scope, location: Location) -> Array:
    _check_given(selector, location)
    cells = named_cells(mesh, EVERYTHING if selector.on is None else selector.on, (*location, "on"))
    if selector.where is None:
        return cells
    chosen = cells[_passes(mesh, Selection(cells), selector.where, scope, location)]
    return _not_empty(chosen, mesh, "cell", selector, location)


def _named(
    names: _Names, groups: Mapping[str, Array], others: Mapping[str, Array], kinds: tuple[str, str], location: Location
) -> Array:
    for name in as_names(names):
        if name not in groups:
            cause = (
                f"'{name}' is a {kinds[1]}, not a {kinds[0]}" if name in others else f"There is no {kinds[0]} '{name}'"
            )
            raise InputError(f"{cause}. {suggestion(name, groups)}", location)
    chosen = [groups[name] for name in as_names(names)]
    if not sum(map(len, chosen)):
        raise InputError(f"This selects nothing. Name a {kinds[0]}.", location)
    return chosen[0] if len(chosen) == 1 else np.unique(np.concatenate(chosen))


def _check_given(selector: Selector, location: Location) -> None:
    if selector.on is None and selector.where is None:
        raise InputError("Nothing says where this applies. Give it 'on' or 'where'.", location)


def _passes(mesh: Mesh, selection: Selection, where: float | str, scope: Scope, location: Location) -> Array:
    test = substituted(scope.expression(where, (*location, "where")), {"t": ZERO})
    passes = np.zeros(len(selection.cells), dtype=bool)
    for sample in samples(mesh, selection, at_centres):
        passes[sample.positions] = np.ravel(sample.evaluate(test) != 0)
    return passes


def _not_empty(chosen: Array, mesh: Mesh, what: str, selector: Selector, location: Location) -> Array:
    if len(chosen):
        return chosen
    spans = ", ".join(f"{axis} from {low:g} to {high:g}" for axis, low, high in zip("xyz", *mesh.bounds, strict=False))
    raise InputError(
        f"'{selector.where}' selects nothing: it holds at the centre of no {what}. "
        f"Correct it for a mesh that spans {spans} {mesh.unit}.",
        (*location, "where"),
    )
