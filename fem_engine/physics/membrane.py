"""A stretched skin, such as a drum's."""

from typing import Annotated, ClassVar, Literal

from fem_engine.description import POSITIVE, Number, Quantity
from fem_engine.expressions.tree import ZERO
from fem_engine.forms import Form, Setting
from fem_engine.physics.physics import Values, Words
from fem_engine.physics.scalar import Exact, Scalar, isotropic, scalar_form


class Membrane(Scalar):
    """density u_tt - div(tension grad u) = pressure"""

    label = "Membrane (drum)"
    latex = r"\rho\,u_{tt} - \nabla\cdot(T\,\nabla u) = p"
    explanation = (
        "u is the deflection. Hold the rim with a Dirichlet condition. Modes gives its notes, and Steady its sag."
    )
    names = "Deflection", "Shear force"
    units: ClassVar = {"u": "m", "flux": "N/m", "flow": "N", "transfer": "N/m²"}
    words: ClassVar = {
        "dirichlet": Words("held", "Deflection"),
        "neumann": Words("edge force", "Force"),
        "robin": Words("spring", "Force"),
        "none": Words("free", "", "", "With no condition, the edge is free to rise and fall."),
    }
    first_keys: ClassVar = {"tension": 2500, "density": 0.25}
    first_study = "eigen"
    dims, may_have_inertia, is_whole_in_a_plane = (2,), True, True

    kind: Literal["membrane"] = "membrane"
    tension: Annotated[Number | None, Quantity("Tension", "For each metre of a cut", "T", "N/m", limits=POSITIVE)] = (
        None
    )
    density: Annotated[
        Number | None,
        Quantity("Density", "Mass for each unit of area, needed for motion", "ρ", "kg/m²", limits=POSITIVE),
    ] = None
    pressure: Annotated[Number, Quantity("Pressure", "A positive one lifts it", "p", "Pa", is_derivable=True)] = 0
    exact: Exact = None

    def form(self, values: Values, setting: Setting) -> Form:
        inertia = ZERO if setting.is_steady else values["density"]
        return scalar_form(isotropic(values["tension"], setting), values["pressure"], inertia=inertia)
