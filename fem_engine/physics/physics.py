"""What every physics and every boundary condition provides."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol

from pydantic import StrictStr

from fem_engine.description import Description, Names, Number, Quantity
from fem_engine.errors import InputError
from fem_engine.expressions.tree import AXES, ZERO, Comparison, Expression, Variable, call, magnitude, total
from fem_engine.forms import Combination, Form, Setting

EXACT = "exact"
"""The word that asks for a source or a boundary value to be derived from the exact solution."""

MaterialName = Annotated[
    StrictStr | None, Quantity("Material", "Typical values for the fields that are left empty", shape="material")
]


class Values(dict[str, Any]):
    """Each key's value as expressions: one for a scalar, three for a vector, and three by three for a tensor.

    A key that is not set is an error only if it is asked for, so a steady study needs no density.
    """

    def __missing__(self, key: str) -> Any:
        raise InputError(f"This needs the {key.replace('_', ' ')}. Give it a value.", ("physics", key))


class Derived(NamedTuple):
    """A field that follows from the solution."""

    label: str
    unit: str
    expression: Expression
    is_signed: bool = False
    """Its zero matters, so it is best shown in a diverging colour map."""


def vector_field(
    name: str, label: str, unit: str, parts: Sequence[Expression], axes: Sequence[int]
) -> dict[str, Derived]:
    """Its size as `name`, and its components as namex, namey and namez."""
    parts = [part if axis in axes else ZERO for axis, part in enumerate(parts)]
    components = {
        name + x: Derived(f"{label} {x}", unit, part, is_signed=True) for x, part in zip(AXES, parts, strict=True)
    }
    return {name: Derived(label, unit, magnitude(parts))} | components


def of_solution(combination: Combination, setting: Setting) -> Expression:
    """The combination for the solution. On the axis, u / r is its limit du/dr."""
    on_axis = Comparison(Variable("x"), ZERO)
    return total(
        call("where", on_axis, operand.along(0).variable, factor * operand.variable)
        if setting.is_axisymmetric and not operand.derivative
        else factor * operand.variable
        for operand, factor in combination.items()
    )


class Totals(Protocol):
    """What a characteristic is made from. Each raises InputError where the problem does not define it."""

    def energy(self) -> float:
        """a(u, u), which is twice the stored energy."""

    def drop(self) -> float:
        """The difference of u between the two terminals of a problem with no other source."""

    def throughput(self) -> float:
        """All that flows in through the boundaries and at points or, if that is more, all that flows out."""

    def section(self, name: str, sign: int = 1) -> float:
        """The integral of a key over the drawing as it is, not revolved, where it has this sign."""

    def uniform(self, name: str) -> float:
        """A key that is the same everywhere."""

    def require_zero(self, name: str) -> None: ...


class Characteristic(NamedTuple):
    """A number that a physics' users come for."""

    label: str
    unit: str
    """{per} stands for /m in a plane problem, and {times} for its inverse."""
    explanation: str
    compute: Callable[[Totals], float]


class Words(NamedTuple):
    """What a physics calls a kind of condition. What it leaves empty is the condition's own."""

    condition: str
    value: str = ""
    latex: str = ""
    explanation: str = ""


class Physics(Description):
    units: ClassVar[dict[str, str]]
    """Of u, of the flux density, of its integral (flow), and of the flux for each unit of u (transfer)."""
    words: ClassVar[dict[str, Words]] = {}
    """By the kind of condition, or under "none" for a boundary that has none."""
    first_keys: ClassVar[dict[str, Any]] = {}
    """What the window starts it with, so that it can be solved at once."""
    first_study: ClassVar[str] = "steady"
    conditions: ClassVar[tuple[str, ...]] = ("dirichlet", "neumann", "robin", "periodic", "floating")
    studies: ClassVar[tuple[str, ...]] = ("steady", "transient", "eigen")
    dims: ClassVar[tuple[int, ...]] = (1, 2, 3)
    characteristics: ClassVar[dict[str, Characteristic]] = {}
    is_vector: ClassVar[bool] = False
    may_have_inertia: ClassVar[bool] = False
    is_whole_in_a_plane: ClassVar[bool] = False
    """A plane model is the body itself, and not a section that is a metre deep or that may turn about an axis."""
    arrows: ClassVar[str] = "q"
    """The vector field that arrows and streamlines follow."""
    zero_on_axis: ClassVar[bool] = False
    """In an axisymmetric problem, u or its first component vanishes on the axis."""
    has_level_rims: ClassVar[bool] = False
    """With no condition, u is 0 on the outside and level around each hole."""

    def form(self, values: Values, setting: Setting) -> Form:
        """The weak form over a cell."""
        raise NotImplementedError

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        """By the name that an output's expression uses. The first is plotted first."""
        raise NotImplementedError

    def on_facets(self, values: Values, form: Form, setting: Setting) -> Form:
        """A condition's form, as it applies beside this material."""
        return form

    def rim_form(self, values: Values, setting: Setting) -> Form:
        """What is added around each level hole."""
        return Form()

    def warnings(self, values: Values, setting: Setting, degree: int) -> list[str]:
        return []


def units_of(physics: Physics, dim: int, is_axisymmetric: bool) -> Mapping[str, str]:
    """All that a Quantity's unit may name. A plane problem is a metre deep, unless it has a thickness."""
    missing = (
        0 if is_axisymmetric or physics.is_whole_in_a_plane or "thickness" in type(physics).model_fields else 3 - dim
    )
    per, times = ("", "/m", "/m²")[missing], ("", " m", " m²")[missing]
    return physics.units | {"flow": physics.units["flow"] + per, "per": per, "times": times}


class Selector(Description):
    """Picks cells or facets by name, by a test on their centres, or by both."""

    on: Names | None = None
    where: Annotated[
        Number | None,
        Quantity("Where", "A test on the centre of each facet or cell, such as x == 0 or y > 1", shape="number"),
    ] = None


class Condition(Selector):
    latex = r"n\cdot k\,\nabla u = 0"
    explanation = "With no condition, nothing flows in or out."

    def form(self, values: Values) -> Form:
        """What it adds to the weak form on a facet."""
        return Form()

    def level(self, values: Values) -> Expression | None:
        """A value that u is drawn towards, for Newton's first guess."""
        return None
