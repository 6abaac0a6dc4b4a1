"""The distance between a computed function and the exact solution."""

from math import sqrt

from fem_engine.assembly.field import Field, U
from fem_engine.errors import InputError, Location
from fem_engine.expressions.tree import ZERO, Expression, call
from fem_engine.forms import Form, Operand, gradient_of
from fem_engine.mesh.mesh import Mesh, Selection
from fem_engine.mesh.sample import tangential
from fem_engine.problem.problem import Problem
from fem_engine.results.reductions import integrals, maximum

# The error is one degree above the element, and is squared.
_EXTRA_DEGREE = 4


def error_norm(problem: Problem, field: Field, norm: str, location: Location = ()) -> float:
    """L2, H1 (the seminorm, cell by cell), max, or energy: the square root of a(e, e)."""
    mesh, total = problem.mesh, 0.0
    for over, form in problem.integrals if norm == "energy" else problem.on_cells:
        for own, material in problem.domain.split(over) if isinstance(over, Selection) else ():
            exact = material.required_exact(location)
            if norm == "max":
                total = max(total, maximum(field, call("abs", U - exact), own))
            else:
                total += integrals(
                    field,
                    _density(norm, (form if own.sides is not None else material.form).at_rate(0), exact, mesh),
                    own,
                    _EXTRA_DEGREE,
                ).sum()
    if total < 0:
        raise InputError("The energy of the error is negative, so it is no norm for this problem. Use H1.", location)
    return total if norm == "max" else sqrt(total)


def _density(norm: str, form: Form, exact: Expression, mesh: Mesh) -> Expression:
    if norm == "L2":
        return (U - exact) ** 2
    slopes = tangential(gradient_of(exact, mesh.metres_per_unit), mesh)
    gradient = [Operand((axis,)).variable - slope for axis, slope in enumerate(slopes)]
    if norm == "H1":
        return sum((part**2 for part in gradient), start=ZERO)

    def error(operand: Operand) -> Expression:
        return gradient[operand.derivative[0]] if operand.derivative else U - exact

    # Convection is left out: it has no sign, and stores no energy.
    stored = [term for term in form.terms if len(term.test.derivative) == len(term.trial.derivative)]
    return sum((coefficient * error(test) * error(trial) for coefficient, test, trial in stored), start=ZERO)
