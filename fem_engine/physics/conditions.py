"""The boundary conditions, and sources at points. The normal n points outward."""

from typing import Annotated, Literal

from scipy.constants import Stefan_Boltzmann

from fem_engine.description import Components, Description, Names, Number, Quantity, Vector
from fem_engine.expressions.tree import NORMAL, Expression, Variable, call
from fem_engine.forms import VALUE, Form, Load, Operand, Term
from fem_engine.physics.physics import Condition, Values
from fem_engine.physics.scalar import OR_EXACT

_ROOM_TEMPERATURE = 300
# A limit is strict, and these bounds are allowed.
_JUST = 1e-12


def _loads(value: dict[int, Expression]) -> list[Load]:
    return [Load(part, Operand((), component)) for component, part in value.items()]


def _inflow(help: str) -> Quantity:
    return Quantity("Inflow", f"{help}. {OR_EXACT}", "g", "{flux}", "components", is_derivable=True)


class Dirichlet(Condition):
    """u = value"""

    label = "Dirichlet"
    latex = r"u = g"
    explanation = "The value of u is given. It wins over any other condition that it meets."

    kind: Literal["dirichlet"] = "dirichlet"
    value: Annotated[
        Components,
        Quantity("Value", f"The value of u. {OR_EXACT}", "g", "{u}", "components", may_use_u=False, is_derivable=True),
    ] = 0


class Neumann(Condition):
    """n . diffusion grad u = value, so a positive value flows in"""

    label = "Neumann"
    latex = r"n\cdot k\,\nabla u = g"
    explanation = "The flux is given. n points outward, so a positive g flows in."

    kind: Literal["neumann"] = "neumann"
    value: Annotated[Components, _inflow("What flows in, per unit of area")] = 0

    def form(self, values: Values) -> Form:
        return Form.of(_loads(values["value"]))


class Robin(Condition):
    """n . diffusion grad u + alpha u = value"""

    label = "Robin"
    latex = r"n\cdot k\,\nabla u + \alpha\,u = g"
    explanation = "n points outward, so g − αu flows in. For cooling to an ambient value, g is α times that value."

    kind: Literal["robin"] = "robin"
    alpha: Annotated[
        Components, Quantity("Transfer", "The outflow for each unit of u", "α", "{transfer}", "components")
    ] = 0
    value: Annotated[Components, _inflow("What flows in where u is 0")] = 0

    def form(self, values: Values) -> Form:
        terms = [Term(alpha, test, test) for alpha, test in _loads(values["alpha"])]
        return Form.of([*terms, *_loads(values["value"])])


class Convection(Condition):
    """inflow = h (ambient - u)"""

    label = "Convection"
    latex = r"n\cdot k\,\nabla u = h\,(u_\infty - u)"
    explanation = "A fluid takes or gives heat. h is about 10 in still air, 50 in a wind, and 1000 in flowing water."

    kind: Literal["convection"] = "convection"
    h: Annotated[Number, Quantity("Coefficient", "The heat transfer coefficient", "h", "{transfer}")] = 0
    ambient: Annotated[Number, Quantity("Ambient", "The temperature of the fluid", "u∞", "{u}")] = 0

    def form(self, values: Values) -> Form:
        return Form.of([Term(values["h"]), Load(values["h"] * values["ambient"])])

    def level(self, values: Values) -> Expression:
        return values["ambient"]


class Radiation(Condition):
    """inflow = emissivity sigma (ambient^4 - u^4), in kelvin"""

    label = "Radiation"
    latex = r"n\cdot k\,\nabla u = \varepsilon\,\sigma\,(u_\infty^4 - u^4)"
    explanation = "The surface sees only distant surroundings. Every temperature in the model must be in kelvin."

    kind: Literal["radiation"] = "radiation"
    emissivity: Annotated[Number, Quantity("Emissivity", "1 for a black body", "ε", limits=(-_JUST, 1 + _JUST))] = 1
    ambient: Annotated[
        Number, Quantity("Ambient", "The temperature of the surroundings", "u∞", "K", limits=(-_JUST, float("inf")))
    ] = 0

    def form(self, values: Values) -> Form:
        # With |u|^3 u in place of u^4 there is no second root, below absolute zero.
        strength = values["emissivity"] * Stefan_Boltzmann
        return Form.of([Term(strength * call("abs", VALUE.variable) ** 3), Load(strength * values["ambient"] ** 4)])

    def level(self, values: Values) -> Expression:
        return call("max", values["ambient"], _ROOM_TEMPERATURE)


class Pressure(Condition):
    """traction = -value n"""

    label = "Pressure"
    latex = r"\sigma\,n = -p\,n"
    explanation = "A positive pressure pushes on the surface."

    kind: Literal["pressure"] = "pressure"
    value: Annotated[Number, Quantity("Pressure", "It acts along the normal", "p", "Pa")] = 0

    def form(self, values: Values) -> Form:
        return Form.of(_loads({axis: -values["value"] * Variable(n) for axis, n in enumerate(NORMAL)}))


class Periodic(Condition):
    """u equals u on the boundary `to`, a translate of this one"""

    label = "Periodic"
    latex = r"u(x) = u(x + d)"
    explanation = "What leaves through one side enters through the other, which must be this one moved without turning."

    kind: Literal["periodic"] = "periodic"
    to: Annotated[Names | None, Quantity("To", "The opposite boundary", shape="boundaries")] = None


class Floating(Condition):
    """u has one unknown value all over the boundary, and `value` flows in altogether"""

    label = "Floating"
    latex = r"u = \mathrm{const},\quad\int n\cdot k\,\nabla u\;ds = G"
    explanation = "u is level here, at whatever value lets G flow in altogether, as on a perfect conductor."

    kind: Literal["floating"] = "floating"
    value: Annotated[Number, Quantity("Total inflow", "Through the whole boundary", "G", "{flow}")] = 0

    def form(self, values: Values) -> Form:
        return Form.of([Load(values["value"] / values["area"])])


class PointSource(Description):
    """A source or a force at a point. In a plane it is a line, and about an axis a ring."""

    label = "Point source"
    latex = r"f = G\,\delta(x - x_0)"
    explanation = "A positive value flows in. In 2D and 3D the true solution is infinite at the point itself."

    at: Annotated[Vector, Quantity("At", "The point's coordinates", unit="{length}", shape="point")]
    value: Annotated[Components, Quantity("Strength", "The source, or the force", "G", "{flow}", "components")] = 0

    def form(self, values: Values) -> Form:
        return Form.of(_loads(values["value"]))
