"""The general scalar equation."""

from typing import Annotated, Literal

from fem_engine.description import Number, Quantity, Tensor, Vector
from fem_engine.forms import VALUE, Form, Load, Operand, Term
from fem_engine.physics.physics import Physics, Values


class General(Physics):
    """-div(diffusion grad u) + convection . grad u + reaction u = source"""

    label = "General equation"
    latex = r"-\nabla\cdot(k\,\nabla u) + b\cdot\nabla u + c\,u = f"
    explanation = "Coefficients are in SI units, whatever the unit of length. Each may be an expression of x, y and z."

    kind: Literal["general"] = "general"
    diffusion: Annotated[
        Tensor,
        Quantity("Diffusion", "A number, an expression, or a matrix such as [[2, 0], [0, 1]]", "k", "{k}", "tensor"),
    ] = 1
    convection: Annotated[
        Vector,
        Quantity("Convection", "A velocity with a component for each axis, such as 1, 0", "b", "{k}/m", "vector"),
    ] = 0
    reaction: Annotated[Number, Quantity("Reaction", "A positive value absorbs u", "c", "{k}/m²")] = 0
    source: Annotated[
        Number,
        Quantity("Source", 'A positive value raises u. "exact" derives it from the exact solution', "f", "{k}{u}/m²"),
    ] = 0
    exact: Annotated[
        Number | None, Quantity("Exact solution", "The true solution, if you know it, to measure the error", "u", "{u}")
    ] = None
    capacity: Number = 1
    inertia: Number = 0

    def form(self, values: Values) -> Form:
        along = [Operand((axis,)) for axis in range(3)]
        diffusion = [Term(values["diffusion"][i][j], along[i], along[j]) for i in range(3) for j in range(3)]
        convection = [Term(values["convection"][j], VALUE, along[j]) for j in range(3)]
        return Form.of([*diffusion, *convection, Term(values["reaction"])], [Load(values["source"])])
