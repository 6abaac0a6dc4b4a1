"""Sound in a fluid at rest."""

from math import pi
from typing import Annotated, ClassVar, Literal

from fem_engine.description import POSITIVE, Number, Quantity
from fem_engine.expressions.tree import ONE, ZERO
from fem_engine.forms import Form, Setting
from fem_engine.physics.physics import Derived, MaterialName, Values, Words
from fem_engine.physics.scalar import Exact, Scalar, isotropic, scalar_form


class Acoustics(Scalar):
    """u_tt / (density speed^2) - div(grad u / density) = source"""

    label = "Acoustics"
    latex = r"\frac{1}{\rho\,c^2}\,u_{tt} - \nabla\cdot\left(\frac{1}{\rho}\nabla u\right) = s"
    explanation = (
        "u is the sound pressure. A wall with no condition is rigid. A study of modes finds the resonances, and a "
        "steady one the amplitude at the given frequency."
    )
    names = "Pressure", "Acceleration"
    units: ClassVar = {"u": "Pa", "flux": "m/s²", "flow": "m³/s²", "transfer": "m²/kg"}
    words: ClassVar = {
        "dirichlet": Words("pressure", "Pressure"),
        "neumann": Words("moving wall", "Acceleration"),
        "none": Words("rigid wall"),
    }
    may_have_inertia = True
    conditions = ("dirichlet", "neumann", "robin", "periodic")

    kind: Literal["acoustics"] = "acoustics"
    material: MaterialName = None
    density: Annotated[
        Number | None, Quantity("Density", "That of air by default", "ρ", "kg/m³", "scalar", 1.205, "density", POSITIVE)
    ] = None
    speed: Annotated[
        Number | None, Quantity("Sound speed", "That of air by default", "c", "m/s", "scalar", 343, "sound", POSITIVE)
    ] = None
    frequency: Annotated[Number, Quantity("Frequency", "Of the sources, in a steady study", "f", "Hz", "number")] = 0
    source: Annotated[Number, Quantity("Source", "The acceleration of a swelling", "s", "1/s²", is_derivable=True)] = 0
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        softness = ONE / (values["density"] * values["speed"] ** 2)
        reaction = -softness * (values["frequency"] * 2 * pi) ** 2 if setting.is_steady else ZERO
        return scalar_form(
            isotropic(ONE / values["density"], setting), values["source"], reaction=reaction, inertia=softness
        )

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        fields = super().fields(values, setting)
        return fields | {"u": fields["u"]._replace(is_signed=True)}
