"""The tutorial's five jobs give the numbers that theory gives, and that the tutorial quotes."""

from math import log, pi

import ezdxf
import numpy as np
import pytest
from scipy.constants import epsilon_0
from scipy.special import jn_zeros

from fem_gui.shipped import MANUAL
from tests.gui import first_jobs

TUTORIAL = (MANUAL / "tutorial.md").read_text(encoding="utf-8")


def do(job, user):
    assert all(f"pictures/{picture}.png" in TUTORIAL for picture in job(user))
    assert user.messages() == "" and user.window.size().toTuple() == (1280, 800)


def test_the_heat_loss_of_a_wall(user, agrees):
    do(first_jobs.wall, user)
    assert user.value("heat_flow") == pytest.approx(0.06 * 20 / (1 / 8 + 0.06 / 0.7 + 0.04 / 0.038 + 1 / 25))
    assert f"{user.value('heat_flow'):.4f} W/m" in TUTORIAL
    agrees()
    user.outline("Boundaries")
    user.press("Select all")
    assert len(user.selected) == 6 and user.selected.isdisjoint({"rectangle.right", "rectangle2.left"})


def test_the_capacitance_of_a_cable(user, agrees):
    do(first_jobs.cable, user)
    assert user.value("capacitance") == pytest.approx(2 * pi * epsilon_0 * 2.25 / log(1.475 / 0.45), rel=1e-4, abs=0)
    assert f"{1e12 * user.value('capacitance'):.1f} pF/m" in TUTORIAL
    agrees()


def test_a_cable_with_two_insulators_has_its_holes_filled(user, agrees, tmp_path):
    drawing = ezdxf.new(units=ezdxf.units.MM)
    for radius in (4, 1, 2):
        drawing.modelspace().add_circle((0, 0), radius)
    drawing.saveas(tmp_path / "cable.dxf")
    user.open(tmp_path / "cable.dxf")
    assert "2 separate pieces" in user.messages()
    user.press("Fill the holes")
    user.outline("Physics")
    user.choose("Physics", "Electrostatics")
    user.click((0, 1.5))
    assert user.selected == {"part.area3"}
    user.type("Permittivity", 4)
    for radius, potential in ((1, 5), (4, 0)):
        user.click((radius, 0))
        user.set_condition("Dirichlet", Potential=potential)
    user.press("Capacitance")
    user.press("Solve")
    assert user.value("capacitance") == pytest.approx(2 * pi * epsilon_0 / (log(2) / 4 + log(2)), rel=1e-4, abs=0)
    assert user.messages() == ""
    agrees()


def test_the_temperature_of_a_heat_sink(user):
    do(first_jobs.heat_sink, user)
    # Aluminium conducts so well that all of it is within a few degrees of the level at which it sheds the heat.
    area = 2 * (60 * 6 + 6 * 3 * 30) + 50 * (2 * 60 + 2 * 6 + 12 * 30) + 2 * pi * 8 * 2 - pi * 8**2
    level = 25 + 50000 * pi * 8**2 / (10 * area)
    assert level < user.value("max") < level + 3 and f"{user.value('max'):.1f} °C" in TUTORIAL
    assert user.outputs(column=3)["max"] == "Maximum of u over the domain"


def test_the_modes_of_a_drum(user):
    do(first_jobs.drum, user)
    zeros = sorted([*jn_zeros(0, 2), *2 * [*jn_zeros(1, 1), *jn_zeros(2, 1)]])
    found = user.table("Modes")["frequency (Hz)"]
    assert found == pytest.approx(100 * np.array(zeros) / (2 * pi * 0.18), rel=1e-4)
    assert all(f"{frequency:.1f}" in TUTORIAL for frequency in found)


def test_the_matrix_of_a_mesh_by_hand(user):
    do(first_jobs.homework, user)
    assert [user.view.canvas.text_at(4, column) for column in range(5)] == ["−1", "−1", "−1", "−1", "4"]
    assert user.view.details.toPlainText().endswith("4 u[4] = 1/3")


def test_the_window_says_what_is_missing_on_the_way(user):
    user.start("2D: rectangle", "Heat")
    user.click((0, 0.5))
    user.set_condition("Dirichlet")
    user.press("Solve")
    assert user.sees("nothing drives it")
    user.type("Temperature", 20)
    assert not user.sees("nothing drives it") and "contours" not in user.view.viewport.layers
    user.outline("Boundaries")
    user.press("Select the rest")
    assert user.selected == {"plate.right", "plate.top", "plate.bottom"}
    user.set_condition("Neumann", **{"Heat in": 4})
    assert user.sees("Its length is 3 m, so 12 W/m flows in.")
    user.set_condition("Convection")
    user.press("Solve")
    assert "coefficient h is 0" in user.messages()
