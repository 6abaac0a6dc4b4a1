"""The magnetic field of steady currents and magnets, in a plane or about an axis."""

from typing import Annotated, ClassVar, Literal

from scipy.constants import mu_0

from fem_engine.description import POSITIVE, Number, Quantity, Vector
from fem_engine.expressions.tree import ONE, ZERO, Expression
from fem_engine.forms import VALUE, Combination, Form, Load, Setting, between
from fem_engine.physics.physics import (
    Characteristic,
    Derived,
    MaterialName,
    Physics,
    Totals,
    Values,
    Words,
    of_solution,
    vector_field,
)
from fem_engine.physics.scalar import GRADIENT, Exact


def _inductance(totals: Totals) -> float:
    totals.require_zero("remanence")
    current = max(totals.section("current_density"), -totals.section("current_density", -1))
    return totals.energy() * (totals.uniform("turns") / current) ** 2


class Magnetostatics(Physics):
    """curl((curl A - remanence) / (mu_0 permeability)) = current_density, for the component u of A across the plane"""

    label = "Magnetostatics"
    latex = r"\nabla\times\frac{\nabla\times A - B_r}{\mu_0\,\mu_r} = J"
    explanation = (
        "u is the vector potential A, across the plane or around the axis. The field runs along a boundary where "
        "A = 0, and meets one with no condition at right angles."
    )
    units: ClassVar = {"u": "Wb/m", "flux": "A/m", "flow": "A m", "transfer": "1/H"}
    words: ClassVar = {
        "dirichlet": Words("potential", "Potential"),
        "neumann": Words(
            "surface current", "Current", r"H\times n = g", "A sheet of current, positive in the direction of J."
        ),
        "none": Words(
            "field at right angles",
            "",
            r"H\times n = 0",
            "With no condition, the field meets the boundary at right angles, as it does iron.",
        ),
    }
    conditions = ("dirichlet", "neumann", "robin", "periodic")
    studies, dims, arrows, zero_on_axis = ("steady",), (2,), "B", True
    characteristics: ClassVar = {
        "inductance": Characteristic(
            "Inductance",
            "H{per}",
            "Of one coil: twice the field's energy, over the square of its current.",
            _inductance,
        )
    }

    kind: Literal["magnetostatics"] = "magnetostatics"
    material: MaterialName = None
    permeability: Annotated[
        Number | None,
        Quantity("Permeability", "Relative to that of a vacuum", "μr", "", "scalar", 1, "permeability", POSITIVE),
    ] = None
    current_density: Annotated[
        Number,
        Quantity(
            "Current density", "Along z, or anticlockwise seen from +y if axisymmetric", "J", "A/m²", is_derivable=True
        ),
    ] = 0
    remanence: Annotated[Vector, Quantity("Remanence", "Of a permanent magnet", "Br", "T", "vector")] = 0
    turns: Annotated[
        Number, Quantity("Turns", "How many turns share the coil's current", shape="number", limits=POSITIVE)
    ] = 1
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        reluctivity, curl = ONE / (values["permeability"] * mu_0), _curl(setting)
        terms = [term for part in curl for term in between(reluctivity, part, part)]
        magnets = [
            Load(reluctivity * remanence * factor, test)
            for remanence, part in zip(values["remanence"], curl, strict=False)
            for test, factor in part.items()
        ]
        return Form.of([*terms, *magnets, Load(values["current_density"])])

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        density: list[Expression] = [*(of_solution(part, setting) for part in _curl(setting)), ZERO]
        strength = [
            (b - r) / (values["permeability"] * mu_0) for b, r in zip(density, values["remanence"], strict=True)
        ]
        return (
            vector_field("B", "Flux density", "T", density, setting.axes)
            | {"u": Derived("Vector potential", "{u}", VALUE.variable, is_signed=True)}
            | vector_field("H", "Field strength", "A/m", strength, setting.axes)
        )


def _curl(setting: Setting) -> list[Combination]:
    if setting.is_axisymmetric:
        return [{GRADIENT[1]: -ONE}, {GRADIENT[0]: ONE, VALUE: ONE / setting.radius}]
    return [{GRADIENT[1]: ONE}, {GRADIENT[0]: -ONE}]
