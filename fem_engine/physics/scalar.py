"""What the physics of one scalar field share."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from fem_engine.description import Number, Quantity
from fem_engine.expressions.tree import ZERO, Expression
from fem_engine.forms import ACCELERATION, RATE, VALUE, Form, Load, Operand, Setting, Term
from fem_engine.physics.physics import Derived, Physics, Values, vector_field

OR_EXACT = '"exact" derives it from the exact solution'

Exact = Annotated[
    Number | None,
    Quantity("Exact solution", "The true solution, if you know it, to measure the error", "u", "{u}", may_use_u=False),
]

GRADIENT = [Operand((axis,)) for axis in range(3)]


def scalar_form(
    diffusion: Sequence[Sequence[Expression]],
    source: Expression,
    convection: Sequence[Expression] = (ZERO, ZERO, ZERO),
    reaction: Expression = ZERO,
    capacity: Expression = ZERO,
    inertia: Expression = ZERO,
) -> Form:
    """inertia u_tt + capacity u_t - div(diffusion grad u) + convection . grad u + reaction u = source"""
    return Form.of(
        [
            Term(inertia, VALUE, ACCELERATION),
            Term(capacity, VALUE, RATE),
            *(Term(diffusion[i][j], GRADIENT[i], GRADIENT[j]) for i in range(3) for j in range(3)),
            *(Term(convection[j], VALUE, GRADIENT[j]) for j in range(3)),
            Term(reaction),
            Load(source),
        ]
    )


def isotropic(value: Expression, setting: Setting) -> list[list[Expression]]:
    return [[value if i == j and i in setting.axes else ZERO for j in range(3)] for i in range(3)]


class Scalar(Physics):
    names: ClassVar[tuple[str, str]]
    """Of u, and of the flux -diffusion grad u."""

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        flux = [-part for part in self.form(values, setting).flux()]
        solution = {"u": Derived(self.names[0], "{u}", VALUE.variable)}
        return solution | vector_field(self.arrows, self.names[1], "{flux}", flux, setting.axes)
