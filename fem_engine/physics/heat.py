"""Heat conduction, in solids and in moving fluids."""

from typing import Annotated, ClassVar, Literal

from fem_engine.description import POSITIVE, Number, Quantity, Tensor, Vector
from fem_engine.expressions.tree import ZERO
from fem_engine.forms import Form, Setting
from fem_engine.physics.physics import Characteristic, MaterialName, Values, Words
from fem_engine.physics.scalar import Exact, Scalar, scalar_form


class Heat(Scalar):
    """density specific_heat (u_t + velocity . grad u) - div(conductivity grad u) = source"""

    label = "Heat"
    latex = r"\rho\,c\,(u_t + v\cdot\nabla u) - \nabla\cdot(k\,\nabla u) = Q"
    explanation = "u is the temperature. It may be in °C, unless a boundary radiates: then it must be in kelvin."
    names = "Temperature", "Heat flux"
    units: ClassVar = {"u": "K or °C", "flux": "W/m²", "flow": "W", "transfer": "W/(m² K)"}
    words: ClassVar = {
        "dirichlet": Words("temperature", "Temperature"),
        "neumann": Words("heat flux", "Heat in"),
        "floating": Words("total heat", "Heat in", "", "G flows in altogether, through a contact of one temperature."),
        "none": Words("insulated"),
    }
    first_keys: ClassVar = {"material": "steel"}
    conditions = ("dirichlet", "neumann", "convection", "radiation", "robin", "periodic", "floating")
    characteristics: ClassVar = {
        "heat_flow": Characteristic(
            "Heat flow",
            "{flow}",
            "All the heat that enters through the boundaries or, if that is more, all that leaves.",
            lambda totals: totals.throughput(),
        )
    }

    kind: Literal["heat"] = "heat"
    material: MaterialName = None
    conductivity: Annotated[
        Tensor | None,
        Quantity("Conductivity", "A number or a matrix", "k", "W/(m K)", "tensor", property="heat", limits=POSITIVE),
    ] = None
    density: Annotated[
        Number | None,
        Quantity("Density", "Needed in time, or with a velocity", "ρ", "kg/m³", property="density", limits=POSITIVE),
    ] = None
    specific_heat: Annotated[
        Number | None,
        Quantity("Specific heat", "Needed with the density", "c", "J/(kg K)", property="capacity", limits=POSITIVE),
    ] = None
    source: Annotated[Number, Quantity("Source", "The heat that is generated", "Q", "W/m³", is_derivable=True)] = 0
    velocity: Annotated[Vector, Quantity("Velocity", "Of a fluid or a moving solid", "v", "m/s", "vector")] = 0
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        needs_capacity = not setting.is_steady or values["velocity"] != [ZERO] * 3
        conductivity, capacity = (
            values["conductivity"],
            values["density"] * values["specific_heat"] if needs_capacity else ZERO,
        )
        return scalar_form(
            conductivity, values["source"], [capacity * v for v in values["velocity"]], capacity=capacity
        )
