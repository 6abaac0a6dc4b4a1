"""Time, modes, Newton's method, adaptivity and sweeps, set up and looked at with the mouse."""

from math import pi

import numpy as np
import pytest
from PIL import Image

from tests.gui.user import coloured_share


def held_at_zero(user, kind, study):
    user.start(kind, "General")
    user.outline("Boundaries")
    user.press("Select all")
    user.set_condition("Dirichlet")
    user.outline("Study")
    user.choose("Study", study)


def test_a_cooling_plate_with_its_slider_playback_and_history(user, qtbot, tmp_path, agrees):
    held_at_zero(user, "2D: rectangle", "Transient")
    user.type("End", 0.05)
    user.type("Step", 0.005)
    user.type("Initial value", "sin(pi*x)*sin(pi*y)")
    user.press("Solve")
    user.press("Probe")
    user.click((0.5, 0.5))
    history = user.table("History")
    assert history["probe"] == pytest.approx(np.exp(-2 * pi**2 * np.linspace(0, 0.05, 11)), abs=2e-3)
    assert user.find("Table graph").listDataItems()[0].getData()[1] == pytest.approx(history["probe"], abs=1e-6)

    cold, slider = user.colour_at((0.45, 0.42)), user.find("Frame")
    user.drag(slider, (slider.width() - 6, slider.height() / 2), (0, slider.height() / 2))
    assert user.sees("t = 0 s") and user.colour_at((0.45, 0.42))[0] > 200 > cold[0]
    user.press("Next frame")
    assert user.view.viewport.annotations.labels[0].text == f"probe = {history['probe'][1]:.5g}"
    with qtbot.waitSignal(slider.valueChanged, check_params_cb=lambda frame: frame == 10, timeout=60_000):
        user.press("Play", wait=False)
    user.wait()
    assert user.sees("t = 0.05 s") and (user.colour_at((0.45, 0.42)) == cold).all()

    with user.answering(tmp_path / "cooling.pvd"):
        user.menu("File", "Export solution")
    assert len(list((tmp_path / "cooling").glob("*.vtu"))) == 11
    with user.answering(tmp_path / "cooling.gif"):
        user.menu("File", "Export animation")
    with Image.open(tmp_path / "cooling.gif") as animation:
        assert animation.n_frames == 11
    agrees()


def test_a_string_that_is_struck(user, agrees):
    held_at_zero(user, "1D: interval", "Transient")
    user.type("End", 2.5)
    user.type("Step", 0.01)
    user.type("Initial rate", "pi*sin(pi*x)")
    user.outline("Physics")
    user.type("Capacity", 0)
    user.type("Inertia", 1)
    user.add_output("Maximum")
    user.press("Solve")
    assert user.value("max") == pytest.approx(1, abs=1e-4)
    agrees()


def test_browsing_and_swinging_the_modes_of_a_drum(user, qtbot, agrees):
    held_at_zero(user, "2D: rectangle", "Modes")
    user.type("Modes", 4)
    user.press("Solve")
    assert user.table("Modes")["eigenvalue (1/s)"] == pytest.approx(pi**2 * np.array([2, 5, 5, 8]), rel=1e-3)
    user.click_row(3)
    assert user.sees("Mode 4")
    corners = [user.colour_at(point) for point in [(0.25, 0.25), (0.75, 0.25)]]
    assert sorted(colour.argmax() for colour in corners) == [0, 2], "one is red and the other blue"
    user.add_output("Eigenvalue")
    assert user.value("eigenvalue") == pytest.approx(8 * pi**2, rel=1e-3)

    user.press("Play", wait=False)
    qtbot.waitUntil(lambda: user.colour_at((0.25, 0.25)).argmax() == corners[1].argmax(), timeout=60_000)
    user.press("Play")
    assert (user.colour_at((0.25, 0.25)) == corners[0]).all()
    agrees()


def test_newtons_method_shows_its_residuals_and_reports_failure(user, qtbot, agrees):
    held_at_zero(user, "1D: interval", "Steady")
    user.outline("Physics")
    user.type("Source", "5*exp(u)")
    user.add_output("Maximum")
    with qtbot.waitSignal(user.window.computed.iterated, timeout=60_000):
        user.press("Solve", wait=False)
    assert user.find("Table graph").listDataItems()
    user.wait()
    assert "Newton" in user.messages() and user.outputs()["max"] == "not solved yet"
    assert len(user.table("Newton")["residual"]) > 2

    # Bratu's problem has a solution only while the factor is below 3.51.
    user.outline("Physics")
    user.type("Source", "exp(u)")
    user.press("Solve")
    assert user.value("max") == pytest.approx(0.1405392, abs=1e-6)
    residuals = user.table("Newton")["residual"]
    assert len(residuals) <= 5 and residuals[-1] < 1e-9 * residuals[0]
    agrees()


def test_each_mesh_of_an_adaptive_study_can_be_seen(user, agrees):
    held_at_zero(user, "2D: rectangle", "Steady")
    user.press("Refine adaptively")
    user.type("Most unknowns", 8000)
    user.outline("Physics")
    user.type("Exact solution", "x*(1-x)*y*(1-y)*exp(-200*((x-0.5)^2+(y-0.5)^2))")
    user.type("Source", "exact")
    user.add_output("Error")
    user.press("Solve")
    steps = user.table("Refinement")
    assert steps["unknowns"][-1] <= 8000 and steps["true error"][-1] < steps["true error"][0] / 10
    finest = user.picture()
    user.click_row(0)
    assert user.sees("Step 0") and (user.picture() != finest).mean() > 0.005 and coloured_share(finest) > 0.1
    agrees()


def test_a_sweep_of_a_length(user, tmp_path, agrees):
    held_at_zero(user, "1D: interval", "Steady")
    user.outline("Parameters")
    user.press("Add parameter")
    user.outline("Geometry")
    user.type("To", "a")
    user.outline("Physics")
    user.type("Source", 8)
    user.add_output("Maximum")
    user.outline("Study")
    user.choose("Parameter", "a")
    user.type("Values", 3)
    user.press("Solve")
    assert user.find("Table graph").listDataItems()[0].getData()[1] == pytest.approx([1, 2.25, 4])
    user.type("List of values", "1, 3, 5")
    assert user.table("Sweep") == {"a": [1, 3, 5], "max": [1, 9, 25]}
    with user.answering(tmp_path / "sweep.csv"):
        user.press("Export table")
    assert np.loadtxt(tmp_path / "sweep.csv", delimiter=",", skiprows=1)[:, 1] == pytest.approx([1, 9, 25])
    agrees()
