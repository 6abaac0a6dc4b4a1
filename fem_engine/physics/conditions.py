"""The boundary conditions of a scalar field. The normal n points outward."""

from typing import Annotated, Literal

from fem_engine.description import Number, Quantity
from fem_engine.forms import Form, Load, Term
from fem_engine.physics.physics import Condition, Values

_OR_EXACT = '"exact" derives it from the exact solution'


class Dirichlet(Condition):
    """u = value"""

    label = "Dirichlet"
    latex = r"u = g"
    explanation = "The value of u is given. It wins over any other condition that it meets."

    kind: Literal["dirichlet"] = "dirichlet"
    value: Annotated[Number, Quantity("Value", f"The value of u. {_OR_EXACT}", "g", "{u}")] = 0


class Neumann(Condition):
    """n . diffusion grad u = value, so a positive value flows in"""

    label = "Neumann"
    latex = r"n\cdot k\,\nabla u = g"
    explanation = "The flux is given. n points outward, so a positive g flows in."

    kind: Literal["neumann"] = "neumann"
    value: Annotated[Number, Quantity("Inflow", f"What flows in, per unit of area. {_OR_EXACT}", "g", "{k}{u}/m")] = 0

    def form(self, values: Values) -> Form:
        return Form.of(loads=[Load(values["value"])])


class Robin(Condition):
    """n . diffusion grad u + alpha u = value"""

    label = "Robin"
    latex = r"n\cdot k\,\nabla u + \alpha\,u = g"
    explanation = "n points outward, so g − αu flows in. For cooling to an ambient value, g is α times that value."

    kind: Literal["robin"] = "robin"
    alpha: Annotated[Number, Quantity("Transfer", "The outflow for each unit of u", "α", "{k}/m")] = 0
    value: Annotated[Number, Quantity("Inflow", f"What flows in where u is 0. {_OR_EXACT}", "g", "{k}{u}/m")] = 0

    def form(self, values: Values) -> Form:
        return Form.of([Term(values["alpha"])], [Load(values["value"])])
