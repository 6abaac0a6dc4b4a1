"""Linear, isotropic elasticity."""

from itertools import combinations
from typing import Annotated, ClassVar, Literal

from fem_engine.description import POSITIVE, Number, Quantity, Vector
from fem_engine.expressions.tree import AXES, ONE, ZERO, Constant, Expression, call, total
from fem_engine.forms import Combination, Form, Load, Operand, Part, Setting, Term, between, slope
from fem_engine.physics.physics import Derived, MaterialName, Physics, Values, Words, of_solution, vector_field

_PAIRS = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]


class Elasticity(Physics):
    """density u_tt - div(stress) = force, for the displacement u"""

    label = "Elasticity"
    latex = (
        r"\rho\,u_{tt} - \nabla\cdot\sigma = f,\quad\sigma = \lambda\,\mathrm{tr}\,\varepsilon\,I + 2\mu\,\varepsilon"
    )
    explanation = "u is the displacement, in metres. The flux through a support is its reaction force."
    units: ClassVar = {"u": "m", "flux": "Pa", "flow": "N", "transfer": "Pa/m"}
    words: ClassVar = {
        "dirichlet": Words("displacement", "Displacement", "", "A component that is left empty is free to move."),
        "neumann": Words("traction", "Traction", r"\sigma\,n = g", "A force for each unit of area, along the axes."),
        "robin": Words("spring", "Traction", r"\sigma\,n = g - \alpha\,u", "A bed of springs of stiffness α."),
        "none": Words("free", "", r"\sigma\,n = 0", "With no condition, nothing loads or holds the surface."),
    }
    first_keys: ClassVar = {"material": "steel", "plane": "stress"}
    conditions = ("dirichlet", "neumann", "pressure", "robin", "periodic")
    is_vector, may_have_inertia, arrows, zero_on_axis = True, True, "u", True

    kind: Literal["elasticity"] = "elasticity"
    material: MaterialName = None
    young: Annotated[
        Number | None, Quantity("Young's modulus", "The stiffness", "E", "Pa", property="young", limits=POSITIVE)
    ] = None
    poisson: Annotated[
        Number | None, Quantity("Poisson's ratio", "Below 0.5", "ν", "", "scalar", 0, "poisson", (-1, 0.5))
    ] = None
    density: Annotated[
        Number | None,
        Quantity("Density", "Needed in time, and for modes", "ρ", "kg/m³", property="density", limits=POSITIVE),
    ] = None
    force: Annotated[Vector, Quantity("Body force", "Such as the density times gravity", "f", "N/m³", "vector")] = 0
    plane: Annotated[
        Literal["stress", "strain"] | None,
        Quantity("Plane", "In 2D: stress for a thin plate, strain for a long body", shape="choice", is_for_planes=True),
    ] = None
    thickness: Annotated[
        Number,
        Quantity(
            "Thickness", "Of a plane body, in metres whatever the unit", "h", "m", limits=POSITIVE, is_for_planes=True
        ),
    ] = 1

    def form(self, values: Values, setting: Setting) -> Form:
        (first, shear), strains = _lame(values, setting), _strains(setting)
        swelling = {operand: by for (i, j), strain in strains.items() if i == j for operand, by in strain.items()}
        parts: list[Part] = [*between(first, swelling, swelling)]
        for (i, j), strain in strains.items():
            parts += between(shear * (2 if i == j else 1), strain, strain)
        for axis in setting.axes:
            mass = ZERO if setting.is_steady else values["density"]
            parts += [
                Term(mass, Operand((), axis), Operand((), axis, 2)),
                Load(values["force"][axis], Operand((), axis)),
            ]
        return self.on_facets(values, Form.of(parts), setting)

    def on_facets(self, values: Values, form: Form, setting: Setting) -> Form:
        return form.scaled(values["thickness"]) if _is_plane(setting) else form

    def fields(self, values: Values, setting: Setting) -> dict[str, Derived]:
        first, shear = _lame(values, setting)
        strain = {pair: of_solution(combination, setting) for pair, combination in _strains(setting).items()}
        pressure = first * total(strain.get((i, i), ZERO) for i in range(3))
        stress = {pair: shear * strain.get(pair, ZERO) for pair in _PAIRS}
        for i in range(3):
            stress[i, i] = ZERO if i in _stress_free(values, setting) else pressure + stress[i, i] * 2
        normal = total((stress[i, i] - stress[j, j]) ** 2 for i, j in _PAIRS[3:]) / 2
        mises = call("sqrt", normal + total(stress[pair] ** 2 for pair in _PAIRS[3:]) * 3)
        displacement = [Operand((), axis).variable for axis in range(3)]
        return (
            {"mises": Derived("Von Mises stress", "Pa", mises)}
            | vector_field("u", "Displacement", "m", displacement, setting.axes)
            | {
                f"s{AXES[i]}{AXES[j]}": Derived(f"Stress {AXES[i]}{AXES[j]}", "Pa", stress[i, j], True)
                for i, j in _PAIRS
            }
        )

    def warnings(self, values: Values, setting: Setting, degree: int) -> list[str]:
        found = []
        if len(setting.axes) == 2 and _is_plane(setting) and "plane" not in values:
            found.append("Plane stress is assumed, as in a thin plate. Say 'stress' or 'strain' under 'plane'.")
        if not _is_plane(setting) and values["thickness"] != ONE:
            found.append("The thickness is ignored, since the body is not plane.")
        is_confined = isinstance(values["poisson"], Constant) and not _stress_free(values, setting)
        if is_confined and degree == 1 and values["poisson"].value > 0.45:
            found.append("Linear elements lock where Poisson's ratio nears 0.5, and come out too stiff. Use degree 2.")
        return found


def _is_plane(setting: Setting) -> bool:
    return len(setting.axes) + setting.is_axisymmetric < 3


def _strains(setting: Setting) -> dict[tuple[int, int], Combination]:
    """Shear strains are the engineer's, twice the tensor's. About an axis, zz is the hoop strain."""
    strains: dict[tuple[int, int], Combination] = {(i, i): slope(i, i) for i in setting.axes}
    strains |= {(i, j): slope(i, j) | slope(j, i) for i, j in combinations(setting.axes, 2)}
    return strains | ({(2, 2): {Operand(): ONE / setting.radius}} if setting.is_axisymmetric else {})


def _stress_free(values: Values, setting: Setting) -> list[int]:
    """The axes along which the body is thin."""
    return [] if values.get("plane") == "strain" else [i for i in range(3) if (i, i) not in _strains(setting)]


def _lame(values: Values, setting: Setting) -> tuple[Expression, Expression]:
    """The first is lowered by each axis along which the body is free to swell."""
    poisson, shear = values["poisson"], values["young"] / ((values["poisson"] + 1) * 2)
    return shear * poisson * 2 / (poisson * (len(_stress_free(values, setting)) - 2) + 1), shear
