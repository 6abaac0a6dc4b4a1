"""Plotting, measuring and exporting a solution with the mouse."""

import runpy

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication

from tests.gui.user import CTRL


def solve_linear_field(user, kind, field):
    user.start(kind, "General")
    user.outline("Boundaries")
    user.press("Select all")
    user.set_condition("Dirichlet", Value=field)
    user.press("Solve")


def test_expressions_probes_lines_and_integrals_in_a_plane(user, tmp_path, capsys, agrees):
    solve_linear_field(user, "2D: rectangle", "x + 2*y")
    user.type("Expression", "u * nothing")
    assert user.sees("This cannot be drawn") and user.sees("nothing")
    user.type("Expression", "u * dudy")
    assert not user.sees("cannot be drawn")

    user.press("Probe")
    user.click((0.999, 0.999))
    user.click((1.3, 0.5))
    assert user.outputs() == {"probe": "6"}
    user.press("Integral")
    user.hover((0.5, 0))
    assert user.view.viewport.tip == "Integral over plate.bottom"
    user.click((0.5, 0))
    user.click((0.5, 0.5))
    assert (user.value("integral"), user.value("integral2")) == (1, 3)
    user.press("Copy table")
    assert QApplication.clipboard().text().splitlines()[1].startswith("probe\t")

    user.press("Line")
    user.stroke(user.view.viewport, (0, 0), (1, 1))
    distance, values = user.find("Table graph").listDataItems()[0].getData()
    assert values == pytest.approx(6 * distance / 2**0.5, abs=1e-9)
    user.type("Points", 3)
    assert user.table("line")["u * dudy"] == pytest.approx([0, 3, 6], abs=1e-9)

    plain = user.picture()
    user.press("Streamlines")
    assert (user.picture() != plain).mean() > 0.01
    with user.answering(tmp_path / "report.html"):
        user.menu("File", "Export report")
    assert "integral2" in (page := (tmp_path / "report.html").read_text()) and page.count("data:image/png") >= 3
    with user.answering(tmp_path / "again.py"):
        user.menu("File", "Export Python script")
    assert runpy.run_path(str(tmp_path / "again.py"))["project"] == user.project
    assert "integral2 = " in capsys.readouterr().out
    agrees()
    user.press("Undo")
    user.press("Undo")
    assert not user.project.line and user.outputs().keys() == {"probe", "integral", "integral2"}


def test_measuring_a_solid(user):
    solve_linear_field(user, "3D: box", "x + 2*z")
    user.press("Probe")
    user.click((0.5, 0.5, 1))
    user.press("Integral")
    user.click((1, 0.3, 0.5))
    user.click((1, 0.3, 0.5), CTRL)
    assert [user.value(name) for name in ("probe", "integral", "integral2")] == pytest.approx([2.5, 2, 1.5], abs=0.01)
    user.press("Line")
    user.stroke(user.view.viewport, (0.5, 0, 0.5), (0.5, 0.5, 1))
    assert user.table("line")["u"] == pytest.approx(np.linspace(1.5, 2.5, 201), abs=0.02)


def test_a_probe_on_a_curve(user):
    solve_linear_field(user, "1D: interval", "4*x")
    user.press("Probe")
    graph = user.view.graph
    place = graph.mapFromScene(graph.getViewBox().mapViewToScene(QPointF(0.25, 2)))
    user.click_pixel(graph.viewport(), place.toTuple())
    assert user.value("probe") == pytest.approx(1, abs=0.02)


def test_a_field_that_a_parameter_hides_is_not_measured_as_the_parameter(user):
    solve_linear_field(user, "2D: rectangle", "x")
    user.outline("Parameters")
    user.press("Add parameter")
    user.type("Parameter 1 name", "q")
    user.choose("Plot", "|flux|")
    user.press("Probe")
    user.click((0.5, 0.5))
    assert not user.project.output and "'q' means the parameter" in user.messages()
