"""Whole jobs, from an empty window to numbers on the screen."""

import json

import meshio
import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from fem_engine import cli
from tests.gui.user import CTRL, as_array, coloured_share
from tests.meshes import WALL, write_block

YELLOW, PURPLE = (253, 231, 37), (68, 1, 84)


def test_nafems_t4_from_an_empty_window(user, tmp_path, capsys):
    user.press("New 2D: rectangle")
    user.type("To x", 0.6)
    user.outline("Physics")
    user.type("Diffusion", 52)
    user.click((0.3, 0))
    user.set_condition("Dirichlet", Value=100)
    user.click((0.6, 0.5))
    user.click((0.3, 1), CTRL)
    user.set_condition("Robin", Transfer=750)
    user.outline("Mesh")
    user.type("Divisions x", 30)
    user.type("Divisions y", 50)
    user.choose("Cells", "Quadrilaterals")
    user.press("Add output")
    user.menu("Value at a point")
    user.type("Name", "T")
    user.type("At x", 0.6)
    user.type("At y", 0.2, then=None)
    user.press("Solve")

    assert user.outputs()["T"].startswith("18.25")
    assert user.sees("6,161 unknowns")
    assert user.colour_at((0.3, 0.005)) == pytest.approx(YELLOW, abs=12)
    assert user.colour_at((0.59, 0.99)) == pytest.approx(PURPLE, abs=12)

    with user.answering(tmp_path / "t4"):
        user.press("Save")
    assert cli.main(["solve", str(tmp_path / "t4.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["outputs"]["T"] == pytest.approx(user.value("T"), rel=1e-6)


def test_a_3d_mesh_file_by_clicking_its_faces(user, tmp_path):
    user.open(write_block(tmp_path / "block.msh"))
    assert user.sees("It spans 2 × 1 × 1 m")
    user.click((2, 0.5, 0.5))
    assert user.selected == {"east"}
    user.set_condition("Robin", Transfer=2, Inflow=10)

    # The far end is reached by turning the block round.
    user.drag(user.view.viewport.glass, (100, 200), (400, 200))
    user.click((0, 0.5, 0.5))
    assert user.selected == {"west"}
    user.set_condition("Neumann", Inflow=3)
    user.click((1, 0.5, 1))
    assert user.selected == {"roof"}
    user.press("Add output")
    user.menu("Mean")
    user.press("Solve")

    # 3 flows in at x = 0 and out at x = 2, where 2 u - 10 = 3. So u = 12.5 - 3 x.
    assert user.value("mean") == pytest.approx(9.5)
    user.hover((0.5, 0, 0.5))
    assert user.view.viewport.tip == "u = 11"
    pictures = [user.picture()]
    user.drag(user.view.viewport.glass, (300, 200), (480, 220))
    pictures.append(user.picture())
    for style in ("Slices", "Clip", "Isosurfaces"):
        user.press(style)
        pictures.append(user.picture())
    user.press("Clip")
    user.press("Mesh")
    user.drag(user.find("Position"), (user.find("Position").width() / 2, 8), (user.find("Position").width() * 0.7, 8))
    pictures.append(user.picture())
    user.press("Arrows")
    pictures.append(user.picture())
    for number, picture in enumerate(pictures):
        assert coloured_share(picture[:, :-110]) > 0.04
        assert all(picture.shape != other.shape or (picture != other).any() for other in pictures[:number])


def test_a_bar_with_a_curve(user):
    user.press("New 1D: interval")
    user.click((0,))
    user.set_condition("Dirichlet")
    user.click((0.5,))
    assert user.selected == {"bar"}
    user.type("Source", 2)
    user.press("Solve")
    x, u = user.view.graph.listDataItems()[0].getData()
    assert len(x) > 100 and u == pytest.approx(x * (2 - x), abs=1e-10)
    assert coloured_share(user.picture()) > 0.002
    user.choose("Plot", "du/dx")
    x, slope = user.view.graph.listDataItems()[0].getData()
    assert slope == pytest.approx(2 - 2 * x, abs=1e-9)


def test_the_ways_to_see_a_plane_solution(user, tmp_path):
    user.open(WALL)
    user.press("Solve")
    user.hover((100, 200))
    assert float(user.view.viewport.tip.removeprefix("u = ")) == pytest.approx(20 - 0.25 * 20 / 2.915, abs=0.02)
    seen = user.picture()
    for control in ("Contours", "Mesh", "Arrows", "Height"):
        user.press(control)
        assert (user.picture() != seen).mean() > 0.002
        seen = user.picture()

    with user.answering(tmp_path / "wall.png"):
        user.menu("File", "Export picture")
    assert np.array_equal(as_array(QImage(str(tmp_path / "wall.png"))), seen)
    with user.answering(tmp_path / "wall.vtu"):
        user.menu("File", "Export solution")
    assert meshio.read(tmp_path / "wall.vtu").point_data["flux"][:, 0] == pytest.approx(20 / 2.915)


def test_a_small_problem_follows_its_edits_and_a_large_one_says_that_it_is_stale(user):
    user.example("Eight")
    user.press("Solve")
    user.type("Source", 4)
    assert user.value("centre") == 0.25
    user.keys(Qt.Key.Key_Z)
    assert user.value("centre") == 0.0625

    user.outline("Mesh")
    user.type("Refinements", 7)
    assert "out of date" in user.outputs()["centre"] and user.sees("This solution is out of date")
    user.press("Solve now")
    assert user.value("centre") == pytest.approx(0.0736713, abs=1e-5) and not user.sees("out of date")
