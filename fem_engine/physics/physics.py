"""What every physics and every boundary condition provides."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from fem_engine.description import Description, Names, Number, Quantity
from fem_engine.forms import Form

Values = Mapping[str, Any]
"""Each key's value as expressions: one for a scalar, three for a vector, and three by three for a tensor."""

EXACT = "exact"
"""The word that asks for a source or a boundary value to be derived from the exact solution."""


class Physics(Description):
    units: ClassVar[dict[str, str]] = {"u": "[u]", "k": "[k]"}

    def form(self, values: Values) -> Form:
        """The steady weak form over a cell."""
        raise NotImplementedError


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
