"""The sums from which a physics makes its capacitance, resistance and the like."""

from dataclasses import replace

import numpy as np

from fem_engine.assembly.assemble import assemble_residual, changed
from fem_engine.errors import InputError, point_text
from fem_engine.expressions.tree import ZERO, Constant, call
from fem_engine.forms import Form
from fem_engine.physics.conditions import Floating
from fem_engine.problem.given import jumps
from fem_engine.results.fluxes import facet_fluxes, inflows
from fem_engine.results.frame import Frame
from fem_engine.results.reductions import integrals


class FrameTotals:
    """See `physics.Totals`."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._problem = frame, frame.problem

    def energy(self) -> float:
        terms = changed(self._problem.integrals, lambda form: Form(form.at_rate(0).terms))
        return float(self._frame.field.values @ assemble_residual(self._frame.field, terms, self._problem.quadrature))

    def drop(self) -> float:
        problem, fixed = self._problem, self._problem.fixed.values
        given = problem.boundaries.integrals + problem.at_points
        if any(form.loads for _, form in problem.on_cells) or any(form.terms for _, form in given):
            raise InputError("This is defined between two terminals alone. Remove the sources and Robin conditions.")
        span = float(np.ptp(fixed)) if len(fixed) else 0.0
        is_level = span <= 1e-12 * np.abs(fixed).max(initial=0)
        if given and is_level:
            return self.energy() / self.throughput()
        if given or is_level or (np.minimum(fixed - fixed.min(), fixed.max() - fixed) > 1e-9 * span).any():
            raise InputError(
                "This needs exactly two terminals. Give two boundaries different potentials, such as 1 and 0, or give "
                "one a potential and the other a charge or a current."
            )
        for point in jumps(problem.space, problem.boundaries.given)[:1]:
            raise InputError(f"The two terminals touch at {point_text(point)}, which shorts them. Move them apart.")
        return span

    def throughput(self) -> float:
        boundaries, (fluxes,) = self._problem.boundaries, facet_fluxes(self._frame)
        entries = zip(self._problem.project.boundary, boundaries.conditioned, strict=True)
        nets = [fluxes[facets].sum() for entry, facets in entries if isinstance(entry, Floating)]
        nets += [inflow.sum() for _, inflow in inflows(self._frame, self._problem.at_points)]
        flows = np.append(fluxes[~boundaries.is_tied], nets)
        return float(np.max([np.maximum(flows, 0).sum(), np.maximum(-flows, 0).sum()]))

    def section(self, name: str, sign: int = 1) -> float:
        field, domain = self._frame.field, self._problem.domain
        flat = replace(field, space=replace(field.space, mesh=replace(field.mesh, is_revolved=False)))
        parts = (
            (over, call("max", own.values[name] * sign, 0) * sign) for over, own in domain.split(field.mesh.everything)
        )
        return float(sum(integrals(flat, density, over).sum() for over, density in parts))

    def uniform(self, name: str) -> float:
        first, *others = (material.values[name] for material in self._problem.domain.materials)
        if not isinstance(first, Constant) or any(other != first for other in others):
            raise InputError(f"This needs the {name.replace('_', ' ')} to be the same everywhere. Give it one value.")
        return first.value

    def require_zero(self, name: str) -> None:
        if any(material.values[name] != [ZERO] * 3 for material in self._problem.domain.materials):
            raise InputError(f"This is defined without {name}. Remove that.")
