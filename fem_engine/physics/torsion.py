"""Saint-Venant torsion of a bar, by Prandtl's stress function on its cross-section."""

from typing import Annotated, ClassVar, Literal

from fem_engine.description import POSITIVE, Number, Quantity
from fem_engine.expressions.tree import AXES, NORMAL, ONE, ZERO, Variable, total
from fem_engine.forms import VALUE, Form, Load, Setting
from fem_engine.physics.physics import Characteristic, Derived, MaterialName, Physics, Values, Words, vector_field
from fem_engine.physics.scalar import GRADIENT, Exact, isotropic, scalar_form


class Torsion(Physics):
    """-div(grad u / shear_modulus) = 2 twist"""

    label = "Torsion"
    latex = r"-\nabla\cdot\left(\frac{1}{G}\nabla u\right) = 2\,\theta"
    explanation = "u is Prandtl's stress function. It needs no conditions: it is 0 outside and level around each hole."
    units: ClassVar = {"u": "Pa m", "flux": "", "flow": "m²", "transfer": "1/(Pa m)"}
    words: ClassVar = {
        "none": Words(
            "free surface", "", r"u = \mathrm{const}", "With no condition, u is 0 outside and level around each hole."
        )
    }
    first_keys: ClassVar = {"material": "steel"}
    conditions = ("dirichlet", "neumann")
    studies, dims, arrows, has_level_rims = ("steady",), (2,), "tau", True
    is_whole_in_a_plane = True
    characteristics: ClassVar = {
        "torsion_constant": Characteristic(
            "Torsion constant",
            "m⁴",
            "J, such that the torque is G J θ.",
            lambda totals: totals.energy() / totals.uniform("shear_modulus") / totals.uniform("twist") ** 2,
        ),
        "torque": Characteristic(
            "Torque",
            "N m",
            "The torque that gives this twist.",
            lambda totals: totals.energy() / totals.uniform("twist"),
        ),
    }

    kind: Literal["torsion"] = "torsion"
    material: MaterialName = None
    shear_modulus: Annotated[
        Number | None,
        Quantity(
            "Shear modulus", "The torsion constant does not depend on it", "G", "Pa", "scalar", 1, "shear", POSITIVE
        ),
    ] = None
    twist: Annotated[Number, Quantity("Twist", "The angle for each metre of the bar", "θ", "rad/m", "number")] = 1
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        return scalar_form(isotropic(ONE / values["shear_modulus"], setting), values["twist"] * 2)

    def rim_form(self, values: Values, setting: Setting) -> Form:
        """The source that would fill the hole, by the divergence theorem."""
        reach = total(Variable(x) * Variable(n) for x, n in zip(AXES, NORMAL, strict=True)) * setting.metres_per_unit
        return Form.of([Load(-reach * values["twist"])])

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        stress = [GRADIENT[1].variable, -GRADIENT[0].variable, ZERO]
        function = {"u": Derived("Stress function", "{u}", VALUE.variable)}
        return vector_field("tau", "Shear stress", "Pa", stress, setting.axes) | function
