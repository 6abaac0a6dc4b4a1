"""A discrete problem as a residual and its Jacobian. What depends on neither t nor u is assembled once."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import (
    Integral,
    Quadrature,
    assemble_matrix,
    assemble_residual,
    assemble_system,
    changed,
    with_entries,
)
from fem_engine.assembly.field import Field
from fem_engine.assembly.space import Space
from fem_engine.forms import Form, Part, is_nonlinear
from fem_engine.sparse import times


def _changes(part: Part) -> bool:
    return "t" in part.coefficient.names or is_nonlinear(part)


class Equations:
    def __init__(self, space: Space, integrals: Sequence[Integral], quadrature: Quadrature) -> None:
        self._space, self._quadrature = space, quadrature
        constant = changed(integrals, lambda form: form.only(lambda part: not _changes(part)))
        self._changing = changed(integrals, lambda form: form.only(_changes))
        self._derivative = changed(self._changing, Form.linearised)
        self.is_linear = not any(is_nonlinear(part) for _, form in integrals for part in form.parts)
        self.is_symmetric = all(form.is_symmetric for _, form in integrals)
        self.order = max((term.trial.rate for _, form in integrals for term in form.terms), default=0)
        """In time."""
        # Overflow is reported by the solver, which finds the entries that are not finite.
        with np.errstate(over="ignore", invalid="ignore"):
            stiffness, self._load = assemble_system(space, changed(constant, lambda form: form.at_rate(0)), quadrature)
            self._matrices = {0: stiffness}
            for rate in range(1, self.order + 1):
                own = [Integral(over, form.at_rate(rate)) for over, form in constant]
                if any(form.terms for _, form in own):
                    self._matrices[rate] = assemble_matrix(space, own, quadrature, like=stiffness)

    @property
    def pattern(self) -> csr_array:
        """The constant part of K, with a stored entry wherever any of the matrices may have one."""
        return self._matrices[0]

    @property
    def has_constant_matrix(self) -> bool:
        return not self._derivative

    def residual(self, state: Field) -> Array:
        """K u + C u' + M u'' - f"""
        with np.errstate(over="ignore", invalid="ignore"):
            residual = assemble_residual(state, self._changing, self._quadrature) - self._load
            for rate, values in enumerate((state.values, *state.rates)):
                if rate in self._matrices and values.any():
                    residual += self._space.team.summed(times(self._matrices[rate], values))
        return residual

    def jacobian(self, state: Field, weights: Sequence[float] = (1.0,)) -> csr_array:
        """The derivatives of the residual with respect to u, u' and u'', added up with `weights`."""
        pattern = self.pattern
        if self.has_constant_matrix and tuple(weights) == (1,):
            return pattern

        def weighted(form: Form) -> Form:
            return Form.of(t for rate, weight in enumerate(weights) for t in form.at_rate(rate).scaled(weight).terms)

        with np.errstate(over="ignore", invalid="ignore"):
            integrals = changed(self._derivative, weighted)
            entries = assemble_matrix(self._space, integrals, self._quadrature, state, pattern).data
            for rate, weight in enumerate(weights):
                if rate in self._matrices:
                    entries += weight * self._matrices[rate].data
        return with_entries(pattern, entries)
