"""Steady electric current in a conductor."""

from typing import Annotated, ClassVar, Literal

from fem_engine.description import POSITIVE, Number, Quantity, Tensor
from fem_engine.expressions.tree import total
from fem_engine.forms import Form, Setting
from fem_engine.physics.physics import Characteristic, Derived, MaterialName, Values, Words, vector_field
from fem_engine.physics.scalar import GRADIENT, Exact, Scalar, scalar_form


class Current(Scalar):
    """-div(conductivity grad u) = source"""

    label = "Current flow"
    latex = r"-\nabla\cdot(\sigma\,\nabla u) = s"
    explanation = "u is the potential. The flux through a boundary is the current that enters there."
    names = "Potential", "Current density"
    units: ClassVar = {"u": "V", "flux": "A/m²", "flow": "A", "transfer": "S/m²"}
    words: ClassVar = {
        "dirichlet": Words("potential", "Potential"),
        "neumann": Words("current density", "Current density"),
        "floating": Words("terminal", "Current"),
        "none": Words("insulated"),
    }
    first_keys: ClassVar = {"material": "copper"}
    studies = ("steady",)
    arrows = "J"
    characteristics: ClassVar = {
        "resistance": Characteristic(
            "Resistance",
            "Ω{times}",
            "Between two terminals: the square of their voltage, over the power.",
            lambda totals: totals.drop() ** 2 / totals.energy(),
        ),
        "power": Characteristic("Power", "W{per}", "The heat that the current makes.", lambda totals: totals.energy()),
    }

    kind: Literal["current"] = "current"
    material: MaterialName = None
    conductivity: Annotated[
        Tensor | None,
        Quantity("Conductivity", "A number or a matrix", "σ", "S/m", "tensor", property="electric", limits=POSITIVE),
    ] = None
    source: Annotated[Number, Quantity("Source", "Current that enters inside", "s", "A/m³", is_derivable=True)] = 0
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        return scalar_form(values["conductivity"], values["source"])

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        slopes = [operand.variable for operand in GRADIENT]
        loss = total(a * b for a, b in zip(self.form(values, setting).flux(), slopes, strict=True))
        strength = vector_field("E", "Electric field", "V/m", [-slope for slope in slopes], setting.axes)
        return super().fields(values, setting) | strength | {"loss": Derived("Joule heat", "W/m³", loss)}
