"""The general scalar equation."""

from typing import Annotated, ClassVar, Literal

from fem_engine.description import Number, Quantity, Tensor, Vector
from fem_engine.expressions.tree import AXES, ONE, ZERO
from fem_engine.forms import Form, Setting
from fem_engine.physics.physics import Derived, Values
from fem_engine.physics.scalar import GRADIENT, OR_EXACT, Exact, Scalar, scalar_form


class General(Scalar):
    """inertia u_tt + capacity u_t - div(diffusion grad u) + convection . grad u + reaction u = source"""

    label = "General equation"
    latex = r"m\,u_{tt} + d\,u_t - \nabla\cdot(k\,\nabla u) + b\cdot\nabla u + c\,u = f"
    explanation = (
        "Each value may use x, y, z, t and u. Lengths in them are metres, and [k] and [u] stand for whatever units "
        "your k and u have."
    )
    may_have_inertia = True
    names = "u", "|flux|"
    units: ClassVar = {"u": "[u]", "flux": "[k][u]/m", "flow": "[k][u] m", "transfer": "[k]/m"}

    kind: Literal["general"] = "general"
    diffusion: Annotated[
        Tensor,
        Quantity("Diffusion", "A number, an expression, or a matrix such as [[2, 0], [0, 1]]", "k", "[k]", "tensor"),
    ] = 1
    convection: Annotated[
        Vector,
        Quantity("Convection", "A velocity with a component for each axis, such as 1, 0", "b", "[k]/m", "vector"),
    ] = 0
    reaction: Annotated[Number, Quantity("Reaction", "A positive value absorbs u", "c", "[k]/m²")] = 0
    source: Annotated[
        Number, Quantity("Source", f"A positive value raises u. {OR_EXACT}", "f", "[k][u]/m²", is_derivable=True)
    ] = 0
    capacity: Annotated[Number, Quantity("Capacity", "A steady study ignores it", "d", "[k] s/m²")] = 1
    inertia: Annotated[Number, Quantity("Inertia", "It makes waves, which the capacity damps", "m", "[k] s²/m²")] = 0
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        return scalar_form(
            *(values[key] for key in ("diffusion", "source", "convection", "reaction", "capacity", "inertia"))
        )

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        fields = super().fields(values, setting)
        for axis in setting.axes:
            fields[f"q{AXES[axis]}"] = fields[f"q{AXES[axis]}"]._replace(label=f"flux {AXES[axis]}")
        return fields | {
            f"dud{AXES[a]}": Derived(f"du/d{AXES[a]}", "{u}/m", GRADIENT[a].variable, True) for a in setting.axes
        }

    def warnings(self, values: Values, setting: Setting, degree: int) -> list[str]:
        is_damped = setting.study == "transient" and values["inertia"] != ZERO and values["capacity"] == ONE
        return ["The capacity is 1, its default, and damps the waves. Set it to 0 for undamped ones."] * is_damped
