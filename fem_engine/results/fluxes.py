"""What flows in through each facet, found so that the fluxes and the sources balance to rounding."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Integral, assemble_residual, element_residuals
from fem_engine.elements.quadrature import gauss
from fem_engine.mesh.mesh import Selection
from fem_engine.mesh.sample import Sample, samples
from fem_engine.results.frame import Frame


def facet_fluxes(frame: Frame) -> Array:
    """[component, facet]"""
    problem, boundaries = frame.problem, frame.problem.boundaries
    fluxes = np.full(boundaries.is_fixed.shape, np.nan if frame.is_initial else 0.0)
    for sample, inflow in inflows(frame, boundaries.integrals):
        np.add.at(fluxes.T, sample.facets, inflow)
    is_held = boundaries.is_fixed | boundaries.is_tied
    if is_held.any():
        reactions = _reactions(frame, np.flatnonzero(is_held.any(axis=0))).reshape(-1, problem.space.components)
        for component in np.flatnonzero(is_held.any(axis=1)).tolist():
            fluxes[component] += _shared_out(
                frame, component, np.flatnonzero(is_held[component]), reactions[:, component]
            )
    return fluxes


def inflows(frame: Frame, integrals: Sequence[Integral]) -> Iterator[tuple[Sample, Array]]:
    """[cell, component]: what the integrals add altogether, exactly as they were assembled."""
    for sample, residuals in element_residuals(frame.field, integrals, frame.problem.quadrature):
        yield sample, -residuals.reshape(len(residuals), -1, frame.field.space.components).sum(axis=1)


def _reactions(frame: Frame, facets: Array) -> Array:
    """The residual, which is right only for the unknowns on `facets`."""
    problem, space = frame.problem, frame.field.space
    is_near = np.zeros(frame.mesh.cell_count, dtype=bool)
    is_near[space.support(space.dofs_on(facets) * space.components)] = True
    near = [
        Integral(over.where(is_near[over.cells]) if isinstance(over, Selection) else over, form)
        for over, form in problem.integrals
    ]
    return assemble_residual(frame.field, near, problem.quadrature)


def _shared_out(frame: Frame, component: int, held: Array, reactions: Array) -> Array:
    """An unknown's reaction belongs to all the facets around it.

    Each facet takes what the gradient says passes through it, and the small remainder is shared by size. So a corner
    does not hand one boundary's flux to its neighbour.
    """
    mesh, space = frame.mesh, frame.field.space
    parts = []
    for sides, share in mesh.all_sides(held):
        for own, material in frame.problem.domain.split(sides):
            inflow = material.form.normal_flux(component)
            for sample in samples(mesh, own, lambda block, cell: gauss(cell, 2 * space.carrier(block).highest_degree)):
                element = space.element(sample.block)
                on_facet = element.facet_dofs[sample.side]
                # A nonconforming element has one unknown on the facet, which takes it all.
                basis = element.tabulate(sample.reference[0])[:, on_facet] if space.is_conforming else np.ones((1, 1))
                # On the axis nothing flows, and the hoop terms are 0 / 0.
                on_axis = np.broadcast_to(
                    sample.scale <= 1e-12 * mesh.extent * mesh.metres_per_unit * sample.stretch, sample.size
                )
                with np.errstate(invalid="ignore"):
                    weighted = frame.field.evaluate(inflow, sample) * sample.scale * sample.weights
                weighted = np.where(on_axis & mesh.is_revolved, 0, weighted)
                estimates = weighted @ np.broadcast_to(basis, (sample.size[1], len(on_facet)))
                dofs = space.dofs(sample.block)[sample.rows][:, on_facet]
                sizes = share * np.maximum(sample.integrate(1.0), 1e-300)
                columns = sample.facets[:, None], dofs, estimates, sizes[:, None]
                parts.append([column.ravel() for column in np.broadcast_arrays(*columns)])
    facets, dofs, estimates, sizes = map(np.concatenate, zip(*parts, strict=True))
    remainders = reactions - np.bincount(dofs, estimates, space.dof_count)
    shares = sizes / np.bincount(dofs, sizes, space.dof_count)[dofs]
    return np.bincount(facets, estimates + shares * remainders[dofs], mesh.facet_count)
