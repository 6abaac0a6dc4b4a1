"""Streamline upwind Petrov-Galerkin stabilisation (Brooks and Hughes, 1982)."""

from itertools import product

from fem_engine.assembly.space import Space
from fem_engine.expressions.tree import ONE, ZERO, Expression, Shared, call, folded, total
from fem_engine.forms import VALUE, Form, Operand, Part, Setting
from fem_engine.mesh.sample import crossing_rate

# Below this Péclet number, coth(P) - 1/P is P/3 to five digits and the direct formula loses more.
_SMALL = 1e-2


def _velocity(form: Form) -> list[Expression]:
    coefficients = {term[1:]: term.coefficient for term in form.terms}
    return [folded(Shared(coefficients.get((VALUE, Operand((axis,))), ZERO))) for axis in range(3)]


def convects(form: Form) -> bool:
    return _velocity(form) != [ZERO] * 3


def cell_peclet(form: Form, space: Space) -> Expression:
    """|b| h / 2 k p, with the cell's length h and the diffusion k both taken along the flow."""
    b, coefficients = _velocity(form), {term[1:]: term.coefficient for term in form.terms}
    speed = Shared(total(part**2 for part in b))
    spreading = total(
        b[i] * b[j] * coefficients.get((Operand((i,)), Operand((j,))), ZERO) for i, j in product(range(3), repeat=2)
    )
    resisting = Shared(_crossings(form, space) * call("abs", spreading) * 2)
    # Flow with no diffusion at all stands in as a number too large to tell apart from infinity.
    return Shared(
        call("where", call(">", resisting, speed**2 * 1e-15), speed**2 / resisting, call("sign", speed) * 1e15)
    )


def _crossings(form: Form, space: Space) -> Expression:
    """How many spacings of the nodes the flow crosses in a unit of time."""
    return Shared(crossing_rate(_velocity(form), space.mesh) * space.degree)


def stabilised(form: Form, setting: Setting, space: Space) -> Form:
    """Each test function is shifted upwind, and tests the whole equation, so the true solution still satisfies it."""
    if not convects(form):
        return form
    peclet, crossings = cell_peclet(form, space), _crossings(form, space)
    upwinding = call("where", call("<", peclet, _SMALL), peclet / 3, ONE / call("tanh", peclet) - ONE / peclet)
    delay = Shared(call("where", call(">", crossings, 0), upwinding / (crossings * 2), ZERO))
    parts: list[Part] = [*form.parts]
    for part, (axis, speed) in product(form.strong(setting).parts, enumerate(_velocity(form))):
        parts.append(part._replace(coefficient=delay * speed * part.coefficient, test=Operand((axis,))))
    return Form.of(parts)
