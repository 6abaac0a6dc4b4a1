"""The electric field of charges and conductors."""

from typing import Annotated, ClassVar, Literal

from scipy.constants import epsilon_0

from fem_engine.description import POSITIVE, Number, Quantity, Tensor
from fem_engine.forms import Form, Setting
from fem_engine.physics.physics import Characteristic, Derived, MaterialName, Values, Words, vector_field
from fem_engine.physics.scalar import GRADIENT, Exact, Scalar, scalar_form


class Electrostatics(Scalar):
    """-div(epsilon_0 permittivity grad u) = charge"""

    label = "Electrostatics"
    latex = r"-\nabla\cdot(\varepsilon_0\,\varepsilon_r\,\nabla u) = \rho"
    explanation = "u is the potential. The flux through a conductor's boundary is the charge on it."
    names = "Potential", "Flux density D"
    units: ClassVar = {"u": "V", "flux": "C/m²", "flow": "C", "transfer": "F/m²"}
    words: ClassVar = {
        "dirichlet": Words("potential", "Potential"),
        "neumann": Words("surface charge", "Charge density"),
        "floating": Words("isolated conductor", "Charge"),
    }
    studies = ("steady",)
    arrows = "D"
    characteristics: ClassVar = {
        "capacitance": Characteristic(
            "Capacitance",
            "F{per}",
            "Between two conductors: twice the field's energy, over the square of their voltage.",
            lambda totals: totals.energy() / totals.drop() ** 2,
        )
    }

    kind: Literal["electrostatics"] = "electrostatics"
    material: MaterialName = None
    permittivity: Annotated[
        Tensor | None,
        Quantity("Permittivity", "Relative to that of a vacuum", "εr", "", "tensor", 1, "permittivity", POSITIVE),
    ] = None
    charge: Annotated[Number, Quantity("Space charge", "The charge density", "ρ", "C/m³", is_derivable=True)] = 0
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        return scalar_form([[entry * epsilon_0 for entry in row] for row in values["permittivity"]], values["charge"])

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        fields, strength = super().fields(values, setting), [-operand.variable for operand in GRADIENT]
        return {"u": fields["u"]} | vector_field("E", "Electric field", "V/m", strength, setting.axes) | fields
