"""Saturated flow through soil and rock, by Darcy's law."""

from typing import Annotated, ClassVar, Literal

from fem_engine.description import POSITIVE, Number, Quantity, Tensor
from fem_engine.expressions.tree import ZERO
from fem_engine.forms import Form, Setting
from fem_engine.physics.physics import Characteristic, Values, Words
from fem_engine.physics.scalar import Exact, Scalar, scalar_form


class Groundwater(Scalar):
    """storage u_t - div(conductivity grad u) = recharge"""

    label = "Groundwater"
    latex = r"S\,u_t - \nabla\cdot(K\,\nabla u) = W"
    explanation = "u is the hydraulic head. A well is a point source, negative where it pumps."
    names = "Head", "Darcy velocity"
    units: ClassVar = {"u": "m", "flux": "m/s", "flow": "m³/s", "transfer": "1/s"}
    words: ClassVar = {
        "dirichlet": Words("head", "Head"),
        "floating": Words("well", "Inflow"),
        "none": Words("no flow"),
    }
    first_keys: ClassVar = {"conductivity": 1e-5}
    characteristics: ClassVar = {
        "discharge": Characteristic(
            "Discharge",
            "{flow}",
            "All the water that enters through the boundaries and wells or, if that is more, all that leaves.",
            lambda totals: totals.throughput(),
        )
    }

    kind: Literal["groundwater"] = "groundwater"
    conductivity: Annotated[
        Tensor | None,
        Quantity(
            "Conductivity", "The hydraulic conductivity: a number or a matrix", "K", "m/s", "tensor", limits=POSITIVE
        ),
    ] = None
    storage: Annotated[
        Number | None, Quantity("Storage", "The specific storage, needed in time", "S", "1/m", limits=POSITIVE)
    ] = None
    recharge: Annotated[
        Number, Quantity("Recharge", "The water added to each unit of volume", "W", "1/s", is_derivable=True)
    ] = 0
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        return scalar_form(
            values["conductivity"], values["recharge"], capacity=ZERO if setting.is_steady else values["storage"]
        )
