"""Drawing shapes with the mouse."""

from math import pi

import gmsh
import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import fem_engine as fe
from tests.engine.test_cad import BRACKET, bracket
from tests.gui.user import CTRL, RIGHT, coloured_share
from tests.meshes import gmsh_model


@pytest.fixture
def sketch(user):
    user.press("New drawing")
    return user.view.shapes.sketch


def measure(user):
    assert user.window.computed.has_current_model, user.messages()
    return user.window.computed.model.summary["measure"]


def is_shaded(user, sketch, point):
    red, _, blue = user.colour_at(point, sketch)
    return blue > red + 25


def test_a_plate_with_a_hole_keeps_its_conditions_when_the_hole_moves(user, sketch, tmp_path):
    user.stroke(sketch, (0.04, -0.03), (8.97, 5.04))
    user.type("Name", "plate")
    user.press("Circle")
    user.stroke(sketch, (3, 2.5), (4, 2.5))
    assert is_shaded(user, sketch, (3.2, 2.7))
    user.press("Subtract")
    assert user.find("Set formula").text() == "plate - circle"
    assert is_shaded(user, sketch, (6.2, 2.7)) and not is_shaded(user, sketch, (3.2, 2.7))
    assert user.project.shape == (
        fe.Rectangle(name="plate", min=(0, 0), max=(9, 5)),
        fe.Circle(name="circle", center=(3, 2.5), radius=1),
    )

    user.tab("Model")
    user.click((4, 2.5))
    user.set_condition("Dirichlet", Value=100)
    user.click((9, 2))
    user.set_condition("Dirichlet")
    user.press("Add output")
    user.menu("Flux")
    user.press("Solve")
    far, conditions = user.value("flux"), user.project.boundary
    assert measure(user) == pytest.approx(45 - pi, rel=1e-4) and far < 0

    user.tab("Draw")
    steps = user.window.document.history.count()
    user.stroke(sketch, (3.2, 2.7), (6.2, 2.7))
    assert user.project.shape[1].center == (6, 2.5) and user.window.document.history.count() == steps + 1
    user.press("Solve")
    assert user.project.boundary == conditions and user.messages() == "" and user.value("flux") < 1.5 * far
    user.hover((7.03, 2.5))
    assert float(user.view.viewport.tip[4:]) == pytest.approx(100, abs=4)

    user.tab("Draw")
    user.type("Name", "hole")
    assert user.project.boundary[0].on == "hole.edge" and user.project.geometry.formula == "plate - hole"
    with user.answering(tmp_path / "plate.toml"):
        user.press("Save")
    assert fe.solve(fe.load(tmp_path / "plate.toml")).outputs["flux"] == pytest.approx(user.value("flux"), rel=1e-6)
    with user.answering(tmp_path / "plate.msh"):
        user.menu("File", "Export mesh")
    assert '"hole.edge"' in (tmp_path / "plate.msh").read_text()

    user.press("Delete")
    assert user.project.boundary[0].on == "hole.edge" and "no boundary 'hole.edge'" in user.messages()
    user.press("Undo")
    assert "hole.edge" not in user.messages()


def test_a_polygon_its_vertices_and_its_arcs(user, sketch):
    user.press("Polygon")
    for corner in [(1, 1), (7, 1), (7, 5), (1, 5), (1, 1)]:
        user.click(corner, viewport=sketch)
    user.outline("polygon.side1")
    user.set_condition("Dirichlet")
    user.outline("polygon.side3")
    user.set_condition("Neumann")
    user.tab("Draw")
    user.double_click(sketch, (3, 1))
    user.stroke(sketch, (3, 1), (3, 0))
    assert measure(user) == pytest.approx(27) and user.messages() == ""
    assert user.project.shape[0].side_names == ("side1", "side1", "side2", "side3", "side4")

    user.stroke(sketch, (7, 3), (9, 3))
    assert measure(user) == pytest.approx(27 + 2 * pi, rel=1e-4) and user.find("Bulge 3").text() == "1"
    user.double_click(sketch, (7 + 2 * 0.6, 3 + 2 * 0.8))
    assert len(user.project.shape[0].points) == 6 and measure(user) == pytest.approx(27 + 2 * pi, rel=1e-4)

    user.click((1, 5), button=RIGHT, viewport=sketch)
    user.menu("Remove vertex")
    assert "no boundary 'polygon.side3'" in user.messages() and user.project.boundary[1].on == "polygon.side3"
    user.press("Undo")
    user.stroke(sketch, (1, 5), (5, -0.5))
    assert user.sees("crosses itself") and user.project.shape[0].points[-1] == (5, -0.5)


def test_escape_handles_snapping_copies_and_expressions(user, sketch):
    tips = []

    def escape():
        tips.append(sketch.tip)
        QTest.keyClick(sketch, Qt.Key.Key_Escape)

    user.drag(sketch, user.pixel((1, 1), sketch), user.pixel((4, 3), sketch), before_release=escape)
    assert tips == ["3 × 2 m"] and user.project.shape == ()
    user.stroke(sketch, (1, 1), (4, 3))
    user.stroke(sketch, (4, 2), (6, 2))
    user.type("To y", "10/3")
    user.press("Ellipse")
    user.stroke(sketch, (6.03, 3.3), (8, 5))
    assert user.project.shape[1].center == pytest.approx((6, 10 / 3))
    user.click((2, 2), CTRL, viewport=sketch)
    user.press("Intersect")
    assert user.project.geometry.formula == "ellipse * rectangle" and measure(user) == pytest.approx(
        pi * 2 * 5 / 3 / 4, rel=1e-3
    )

    user.type("Set formula", "rectangle - rectangle")
    assert "leaves nothing" in user.messages() and "border" in user.find("Set formula").styleSheet()
    user.type("Set formula", "")
    user.click((2, 2), viewport=sketch)
    user.click((9, 0), viewport=sketch)
    user.stroke(sketch, (2, 2), (2, 1))
    assert user.project.shape[0].max == (6, "10/3 - 1")
    user.press("Duplicate")
    user.stroke(sketch, (6.5, 1), (6.5, 6.5))
    assert "2 separate pieces" in user.messages()
    user.stroke(sketch, (-0.5, -0.5), (9, 5.2))
    assert user.selected == {"rectangle", "ellipse"}
    QTest.keyClick(sketch, Qt.Key.Key_Delete)
    assert [shape.name for shape in user.project.shape] == ["rectangle2"]


def test_sizes_the_estimate_quality_and_extrusion(user, sketch):
    user.press("Polygon")
    for corner in [(0, 0), (8, 0), (0, 2), (0, 0)]:
        user.click(corner, viewport=sketch)
    user.outline("Mesh")
    user.type("Size", 0.002)
    assert user.sees("about 4,800,000 cells") and not user.window.computed.has_current_model
    user.type("Size", 0.5)
    user.outline("polygon.side3")
    user.type("Cell size", 0.1)
    assert user.window.computed.model.summary["boundaries"]["polygon.side3"] == 20

    user.outline("Mesh")
    assert user.find("Quality histogram").counts.sum() == user.window.computed.model.mesh.cell_count
    user.press("Worst cell")
    assert user.view.viewport.camera.target[0] > 7 and user.view.viewport.annotations.scale.title == "quality"

    user.choose("Cells", "Quadrilaterals")
    user.outline("Geometry")
    user.type("Extrude", 3)
    assert measure(user) == pytest.approx(24) and list(user.window.computed.model.summary["cells"]) == ["hexahedron"]


def test_solids(user):
    user.press("New 3D: box")
    user.tab("Draw")
    user.press("Cylinder")
    user.press("Subtract")
    (x, y, _), radius = user.project.shape[1].center, user.project.shape[1].radius
    assert measure(user) == pytest.approx(1 - pi * radius**2, rel=1e-3)
    viewport = user.view.shapes.solids.viewport
    user.stroke(viewport, (x, y, 1), (x + 0.1, y, 1))
    assert user.project.shape[1].center[:2] == pytest.approx((x + 0.1, y), abs=0.015)
    user.click((0.05, 0, 0.9), viewport=viewport)
    assert user.selected == {"box"}


def test_intervals(user):
    user.press("New 1D: interval")
    user.tab("Draw")
    sketch = user.view.shapes.sketch
    user.press("Breakpoint")
    user.click((0.3,), viewport=sketch)
    user.type("Size ratio", 4)
    user.press("Interval")
    user.stroke(sketch, (0.7,), (1.1,))
    mesh = user.window.computed.model.mesh
    assert np.ptp(mesh.points) == pytest.approx(1.1) and "bar.break" in mesh.boundaries
    assert np.isclose(mesh.points, 0.3).any() and set(mesh.regions) == {"bar", "interval"}


def test_a_dxf_file_is_opened_in_its_own_unit(user, tmp_path):
    user.open(bracket(tmp_path / "bracket.dxf", gap=0))
    assert user.project.unit == "in" and measure(user) == pytest.approx(BRACKET, rel=1e-3)
    user.tab("Draw")
    sketch = user.view.shapes.sketch
    assert is_shaded(user, sketch, (2.2, 4.2)) and not is_shaded(user, sketch, (6.2, 4.2))


def test_a_dxf_file_is_imported_into_a_drawing_and_cut(user, sketch, tmp_path):
    with user.answering(bracket(tmp_path / "bracket.dxf", gap=0)):
        user.press("Import")
    user.press("Rectangle")
    user.stroke(sketch, (1, 3.5), (3, 5))
    user.press("Subtract")
    assert measure(user) == pytest.approx(BRACKET - 3, rel=1e-3)


def test_a_failure_of_gmsh_is_shown_and_the_drawing_kept(user, sketch):
    user.press("Circle")
    user.stroke(sketch, (1, 2), (2, 2))
    user.outline("Geometry")
    user.type("Revolve", 90)
    assert not user.window.computed.has_current_model
    assert user.sees("Gmsh failed") or user.sees("touches the axis")
    assert user.project.shape[0].radius == 1 and is_shaded(user, sketch, (1.2, 2.2))


def test_a_sphere_is_cut_from_a_box_and_joined_again(user):
    user.press("New 3D: box")
    user.tab("Draw")
    user.press("Sphere")
    half = 2 / 3 * pi * user.project.shape[1].radius ** 3
    assert user.project.shape[1].center[2] == 1
    user.press("Subtract")
    assert measure(user) == pytest.approx(1 - half, rel=1e-3)
    user.press("Union")
    assert measure(user) == pytest.approx(1 + half, rel=1e-3)


def test_a_sketch_is_revolved(user, sketch):
    user.stroke(sketch, (1, 0), (3, 4))
    user.outline("Geometry")
    user.type("Revolve", 360)
    assert measure(user) == pytest.approx(32 * pi, rel=1e-3)


@pytest.mark.parametrize("name", ["block.step", "block.stl"])
def test_a_solid_from_a_file_is_picked_and_solved(user, tmp_path, name):
    with gmsh_model() as model:
        model.occ.addBox(0, 0, 0, 20, 10, 10)
        model.occ.synchronize()
        model.mesh.generate(2)
        gmsh.write(str(tmp_path / name))
    user.open(tmp_path / name)
    assert user.sees("It spans 20 × 10 × 10 mm")
    user.click((20, 5, 5))
    user.set_condition("Dirichlet")
    user.outline("Physics")
    user.type("Source", 1e4)
    user.press("Add output")
    user.menu("Maximum")
    user.press("Solve")
    assert user.value("max") == pytest.approx(1e4 * 0.02**2 / 2) and coloured_share(user.picture()) > 0.04
