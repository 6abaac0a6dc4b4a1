"""Five jobs of a new user, from the start page. The tutorial tells them, and takes its pictures where they yield."""

import shutil
from pathlib import Path

from fem_gui.shipped import MANUAL


def _give(user, condition, *values):
    """The first field has the keyboard, and Tab leads to the next."""
    user.choose("Condition", condition)
    if values:
        user.write("\t".join(map(str, values)))


def wall(user):
    user.press("New drawing")
    user.choose("Unit", "cm")
    sketch = user.view.shapes.sketch
    user.stroke(sketch, (0, 0), (6, 6))
    user.press("Rectangle")
    user.stroke(sketch, (6, 0), (10, 6))
    yield "wall-drawn"
    user.outline("Physics")
    user.choose("Physics", "Heat")
    user.choose("Material", "brick")
    user.outline("rectangle2")
    user.choose("Material", "glass wool")
    user.click((0, 3))
    _give(user, "Convection", 8, 20)
    user.click((10, 3))
    _give(user, "Convection", 25)
    yield "wall-conditions"
    user.press("Solve")
    user.press("Heat flow")
    yield "wall-solved"


def cable(user):
    user.open(shutil.copy(MANUAL / "tutorial" / "cable.dxf", Path.home()))
    user.outline("Physics")
    user.choose("Physics", "Electrostatics")
    user.type("Permittivity", 2.25)
    user.click((0.45, 0))
    _give(user, "Dirichlet", 1)
    user.click((1.475, 0))
    _give(user, "Dirichlet")
    user.press("Solve")
    user.press("Capacitance")
    yield "cable"


def heat_sink(user):
    user.open(shutil.copy(MANUAL / "tutorial" / "heat-sink.step", Path.home()))
    user.outline("Physics")
    user.choose("Physics", "Heat")
    user.choose("Material", "aluminium")
    user.outline("Boundaries")
    user.press("Select all")
    _give(user, "Convection", 10, 25)
    user.click((30, -2, 25))
    _give(user, "Neumann", 50000)
    user.press("Solve")
    user.add_output("Maximum")
    yield "heat-sink"


def drum(user):
    user.press("New drawing")
    user.press("Circle")
    user.stroke(user.view.shapes.sketch, (4, 4), (6, 4))
    user.type("Radius", 0.18)
    user.outline("Physics")
    user.choose("Physics", "Membrane")
    user.outline("circle.edge")
    _give(user, "Dirichlet")
    user.press("Solve")
    user.click_row(5)
    yield "drum"


def homework(user):
    user.press("New mesh by hand")
    for point in [(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0.5)]:
        user.click(point, viewport=user.view.by_hand.paper)
    user.press("Triangulate")
    user.outline("Physics")
    user.type("Source", 1)
    user.outline("Boundaries")
    user.press("Select all")
    _give(user, "Dirichlet")
    user.press("Solve")
    user.tab("Matrix")
    user.click((0.5, 0.5), viewport=user.view.board.viewport)
    yield "homework"


JOBS = wall, cable, heat_sink, drum, homework
