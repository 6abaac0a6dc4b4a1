"""Each physics and each kind of condition, set up with the mouse and compared with a closed form."""

from math import log, pi

import pytest
from scipy.constants import Stefan_Boltzmann, epsilon_0, mu_0
from scipy.optimize import brentq

from tests.gui.user import CTRL, RIGHT
from tests.meshes import WALL

LEFT_SIDE, RIGHT_SIDE, BOTTOM, TOP = (0, 0.5), (1, 0.5), (0.5, 0), (0.5, 1)


def test_heat_with_a_material_convection_and_radiation(user, agrees):
    user.start("2D: rectangle", "Heat")
    user.choose("Material", "brick")
    assert user.find("Conductivity").placeholderText() == "0.7" and user.sees("W/(m K)")
    user.click(LEFT_SIDE)
    user.set_condition("Convection", Coefficient=20, Ambient=600)
    user.click(RIGHT_SIDE)
    user.set_condition("Radiation", Emissivity=0.8, Ambient=300)
    user.add_output("Heat flow")
    user.press("Solve")

    resistance = 1 / 20 + 1 / 0.7
    outside = brentq(lambda t: (600 - t) / resistance - 0.8 * Stefan_Boltzmann * (t**4 - 300**4), 300, 600)
    assert user.value("heat_flow") == pytest.approx((600 - outside) / resistance, rel=1e-6)
    heat_flow = user.value("heat_flow")
    balance = dict(zip(*user.table("Balance").values(), strict=True))
    assert balance["plate.left"] == -balance["plate.right"] == heat_flow
    assert abs(balance["Total"]) < 1e-8
    user.click_row(list(balance).index("plate.right"))
    assert user.selected == {"plate.right"}
    agrees()


def test_a_coaxial_capacitor_is_one_switch_away(user, agrees):
    user.start("2D: rectangle", "Electrostatics")
    user.type("Permittivity", 2.25)
    user.outline("Geometry")
    user.type("From x", 0.5)
    user.press("Axisymmetric")
    user.click((0.5, 0.5))
    user.set_condition("Floating", Charge=1e-9)
    user.click(RIGHT_SIDE)
    user.set_condition("Dirichlet")
    user.add_output("Capacitance")
    user.add_output("Maximum")
    user.press("Solve")
    capacitance = 2 * pi * 2.25 * epsilon_0 / log(2)
    assert user.value("capacitance") == pytest.approx(capacitance, rel=1e-5, abs=0)
    assert user.value("max") == pytest.approx(1e-9 / capacitance, rel=1e-5) and user.unit("capacitance") == "F"
    agrees()


def test_the_resistance_of_a_copper_block(user, agrees):
    user.start("3D: box", "Current flow")
    user.click((1, 0.5, 0.5))
    user.set_condition("Neumann", **{"Current density": 1e6})
    user.outline("box.left")
    user.set_condition("Dirichlet")
    user.add_output("Resistance")
    user.press("Solve")
    assert user.value("resistance") == pytest.approx(1 / 59.59e6, rel=1e-6, abs=0) and user.unit("resistance") == "Ω"
    agrees()


def test_the_flux_density_and_inductance_of_a_slot(user, agrees):
    user.start("2D: rectangle", "Magnetostatics")
    user.type("Current density", 1e6)
    user.click(TOP)
    user.set_condition("Dirichlet")
    user.add_output("Inductance")
    user.press("Solve")
    assert user.value("inductance") == pytest.approx(mu_0 / 3, rel=1e-6, abs=0)
    user.hover((0.5, 0.5))
    name, value = user.view.viewport.tip.split(" = ")
    assert name == "Flux density" and float(value) == pytest.approx(mu_0 * 5e5, rel=1e-5)
    agrees()


def test_the_torsion_constant_of_a_square_needs_no_conditions(user, agrees):
    user.start("2D: rectangle", "Torsion")
    user.add_output("Torsion constant")
    user.press("Solve")
    assert user.value("torsion_constant") == pytest.approx(0.140577, rel=2e-4)
    agrees()


def test_a_well_in_a_periodic_aquifer(user, agrees):
    user.start("2D: rectangle", "Groundwater")
    user.click(LEFT_SIDE)
    user.set_condition("Periodic")
    user.choose("To", "plate.right")
    user.click(BOTTOM)
    user.set_condition("Dirichlet", Head=10)
    user.click((0.25, 0.5), button=RIGHT)
    user.menu("Add a point source")
    user.type("Strength", -2e-5)
    assert user.project.point_source[0].at == pytest.approx((0.25, 0.5), abs=0.006)
    assert user.colour_at((0.25, 0.5)) == pytest.approx((233, 30, 140), abs=12)
    user.type("At y", 0.5)
    user.click(TOP)
    user.add_output("Mean over the selected boundary")
    user.add_output("Discharge")
    user.press("Solve")
    assert user.value("discharge") == pytest.approx(2e-5) and user.value("mean") == pytest.approx(9)
    heads = []
    for side in (0.002, 0.998):
        user.hover((side, 0.5))
        heads.append(float(user.view.viewport.tip.removeprefix("Head = ")))
    assert heads[0] == pytest.approx(heads[1], abs=0.01)
    agrees()


def test_the_resonances_of_a_room(user, agrees):
    user.start("2D: rectangle", "Acoustics")
    user.outline("Study")
    user.choose("Study", "Modes")
    user.add_output("Frequency")
    user.type("Mode", 4)
    user.press("Solve")
    wanted = [343 / 2 * (m * m + n * n) ** 0.5 for m, n in [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)]]
    assert user.table("Modes")["frequency (Hz)"] == pytest.approx(wanted, rel=2e-4)
    agrees()


def test_a_plate_under_pressure_and_traction(user, agrees):
    user.start("2D: rectangle", "Elasticity")
    user.type("Young's modulus", 1e9)
    user.type("Poisson's ratio", 0.25)
    user.type("Thickness", 0.01)
    user.click(RIGHT_SIDE)
    user.set_condition("Neumann", **{"Traction x": 2e6})
    user.click(TOP)
    user.set_condition("Pressure", Pressure=1e6)
    user.click(LEFT_SIDE)
    user.set_condition("Dirichlet", **{"Displacement y": ""})
    user.add_output("Force on a boundary")
    user.press("Solve")
    assert "free to move" in user.messages() and user.window.computed.result is None

    user.click(BOTTOM)
    user.set_condition("Robin", **{"Transfer y": 1e9})
    user.press("Solve")
    assert user.value("flux") == pytest.approx(-2e4) and user.unit("flux") == "N"
    user.hover((0.5, 0.5))
    assert user.view.viewport.tip == "Von Mises stress = 2.64575e6"

    # The far corner moves by (2.25, -2.5) mm, which is drawn 40 times as large.
    assert user.view.viewport.annotations.caption == "Displacements × 40"
    user.choose("Plot", "Displacement x")
    user.press("Probe")
    user.click((0.8 + 40 * 1.8e-3, 0.5 - 40 * 1.75e-3))
    assert user.project.output[-1].at == pytest.approx((0.8, 0.5), abs=0.006)
    assert user.value("probe") == pytest.approx(2.25e-3 * user.project.output[-1].at[0])
    beyond = user.colour_at((1.05, 0.3))
    user.choose("Shape", "Undeformed")
    assert beyond.min() < 200 < user.colour_at((1.05, 0.3)).min()
    agrees()


def test_regions_take_materials_and_a_new_physics_says_what_it_dropped(user):
    user.open(WALL)
    start = user.project
    user.choose("Physics", "Heat")
    assert "Removed, as no longer fitting: the values of" in user.messages()
    user.outline("wall")
    for material in ("brick", "glass wool"):
        user.type("Conductivity", 3)
        user.choose("Material", material)
    assert user.find("Conductivity").text() == "" and user.find("Conductivity").placeholderText() == "0.038"
    user.press("Solve")
    assert user.window.computed.has_current_result
    while user.window.document.history.canUndo():
        user.press("Undo")
    assert user.project == start


def test_stabilisation_is_offered_when_convection_dominates(user, agrees):
    user.start("1D: interval", "General")
    user.type("Diffusion", 1e-3)
    user.type("Convection x", 1)
    user.type("Source", 1)
    user.click((0,))
    user.click((1,), CTRL)
    user.set_condition("Dirichlet")
    user.outline("Mesh")
    user.choose("Element", "P1")
    user.add_output("Value at a point")
    user.press("Solve")
    assert user.sees("Convection outweighs diffusion") and abs(user.value("point") - 0.5) > 0.01
    user.press("Stabilise now")
    assert user.value("point") == pytest.approx(0.5, abs=1e-5) and user.messages() == ""
    agrees()
