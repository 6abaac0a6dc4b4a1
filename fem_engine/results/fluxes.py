"""What flows in through each facet, found so that the fluxes and the sources balance to rounding."""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.local import element_matrices, element_vectors
from fem_engine.elements.quadrature import gauss
from fem_engine.mesh.sample import samples
from fem_engine.problem.problem import Problem
from fem_engine.results.field import GRAD_U, Field


def facet_fluxes(problem: Problem, field: Field, reactions: Array) -> Array:
    """[facet]. `reactions` is K u - f, which is zero but at the fixed unknowns."""
    return _given_fluxes(problem, field) + _fixed_fluxes(problem, field, reactions)


def _given_fluxes(problem: Problem, field: Field) -> Array:
    """The Neumann and Robin terms, exactly as they were assembled."""
    space, fluxes = problem.space, np.zeros(problem.mesh.facet_count)
    for over, form in problem.on_facets:
        for sample in problem.quadrature.cover(space, over, form.loads):
            np.add.at(fluxes, sample.facets, element_vectors(space, sample, form.loads).sum(axis=1))
        for sample in problem.quadrature.cover(space, over, form.terms):
            values = field.values[space.unknowns(sample.block, sample.rows)]
            np.add.at(
                fluxes, sample.facets, -np.einsum("cij,cj->c", element_matrices(space, sample, form.terms), values)
            )
    return fluxes


def _fixed_fluxes(problem: Problem, field: Field, reactions: Array) -> Array:
    """An unknown's reaction belongs to all the facets around it.

    Each facet takes what the gradient says passes through it, and the small remainder is shared by size. So a corner
    does not hand one boundary's flux to its neighbour.
    """
    mesh, space = problem.mesh, problem.space
    parts = []
    for sides, share in mesh.all_sides(problem.fixed_facets):
        for own, material in problem.domain.split(sides):
            inflow = material.form.normal_flux(GRAD_U)
            for sample in samples(mesh, own, lambda block, cell: gauss(cell, 2 * space.carrier(block).highest_degree)):
                element = space.element(sample.block)
                on_facet = element.facet_dofs[sample.side]
                # A nonconforming element has one unknown on the facet, which takes it all.
                basis = element.tabulate(sample.reference[0])[:, on_facet] if space.is_conforming else np.ones((1, 1))
                weighted = field.evaluate(inflow, sample) * sample.scale * sample.weights
                estimates = weighted @ np.broadcast_to(basis, (sample.size[1], len(on_facet)))
                dofs = space.dofs(sample.block)[sample.rows][:, on_facet]
                columns = sample.facets[:, None], dofs, estimates, share * sample.integrate(1.0)[:, None]
                parts.append([column.ravel() for column in np.broadcast_arrays(*columns)])
    if not parts:
        return np.zeros(mesh.facet_count)
    facets, dofs, estimates, sizes = map(np.concatenate, zip(*parts, strict=True))
    remainders = reactions - np.bincount(dofs, estimates, space.size)
    shares = sizes / np.bincount(dofs, sizes, space.size)[dofs]
    return np.bincount(facets, estimates + shares * remainders[dofs], mesh.facet_count)
