"""Meshes made by hand."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import fem_engine as fe
from fem_gui.widgets.typed import pasted_rows
from tests.gui.user import CTRL, LEFT, PLAIN
from tests.meshes import EIGHT_TRIANGLES, WALL


def paste(user, sheet, row, text):
    QApplication.clipboard().setText(text)
    QTest.mouseClick(sheet.viewport(), LEFT, PLAIN, sheet.visualRect(sheet.model().index(row, 0)).center())
    QTest.keyClick(sheet, Qt.Key.Key_V, CTRL)
    user.wait()


def test_the_eight_triangles_by_hand_give_their_known_matrix(user):
    user.press("New mesh by hand")
    paper = user.view.by_hand.paper
    for point in EIGHT_TRIANGLES.points:
        user.click(point, viewport=paper)
    user.press("Triangle")
    for corners in EIGHT_TRIANGLES.cells["triangle"]:
        for corner in corners:
            user.click(EIGHT_TRIANGLES.points[corner], viewport=paper)
    assert user.project.mesh == EIGHT_TRIANGLES

    user.tab("Matrix")
    canvas = user.view.canvas
    assert [canvas.text_at(n, n) for n in range(9)] == list("121242121")
    assert [canvas.text_at(4, n) for n in range(9)] == ["0", "−1", "", "−1", "4", "−1", "", "−1", "0"]
    assert [canvas.text_at(0, n) for n in (1, 3)] == ["−1/2", "−1/2"]

    user.stroke(user.view.board.viewport, (0.5, 0.5), (0.7, 0.5))
    assert user.project.mesh.points[4] == pytest.approx((0.7, 0.5), abs=0.02) and canvas.text_at(4, 4) != "4"
    user.press("Undo")
    assert canvas.text_at(4, 4) == "4"


def test_dragging_a_node_solves_live_and_keeps_the_conditions_in_place(user):
    user.example("Eight")
    user.click((0.25, 1))
    user.set_condition("Neumann", Inflow=2)
    user.press("Add output")
    user.menu("Flux")
    user.press("Solve")
    user.tab("Draw")
    paper, before, seen = user.view.by_hand.paper, user.project, []

    def look():
        user.wait()
        seen.append(user.value("flux"))

    user.drag(paper, user.pixel((1, 1), paper), user.pixel((0.5 + 0.3, 1 - 0.4), paper), before_release=look)
    user.stroke(paper, (0, 0.5), (-0.15, 0.5))
    assert user.project.mesh.boundaries["patch3"] == ((5, 2), (8, 5))
    user.press("Undo")
    user.press("Undo")
    assert user.project == before

    user.drag(paper, user.pixel((1, 1), paper), user.pixel((1.1, 1), paper), before_release=look)
    assert seen[-1] == pytest.approx(2.2)
    moved = user.project
    user.drag(
        paper,
        user.pixel((0, 0), paper),
        user.pixel((0.2, 0.1), paper),
        before_release=lambda: QTest.keyClick(paper, Qt.Key.Key_Escape),
    )
    assert user.project == moved and not user.window.document.history.canRedo()


def test_tables_triangulating_flipping_splitting_and_naming(user):
    user.press("New mesh by hand")
    page = user.view.by_hand
    paste(user, page.nodes, 0, "x\ty\r\n0\t0\r\n1\t0\r\n1\t0,8\r\n0\t1\r\n")
    assert user.project.mesh.points == ((0, 0), (1, 0), (1, 0.8), (0, 1))
    user.press("Triangulate")
    user.press("Select")
    assert all({0, 2} <= set(corners) for corners in user.project.mesh.cells["triangle"])
    user.click((0.5, 0.4), viewport=page.paper)
    user.press("Flip")
    assert all({1, 3} <= set(corners) for corners in user.project.mesh.cells["triangle"])

    user.click((0.3, 0), viewport=page.paper)
    user.type("Group name", "foot")
    user.press("Split")
    user.click((0.8, 0.6), viewport=page.paper)
    assert len(page.cells.selectedIndexes()) == 1
    user.type("Group name", "core")
    user.press("Split")
    summary = user.window.computed.model.summary
    assert (summary["cells"], summary["boundaries"]["foot"], summary["regions"]) == ({"triangle": 5}, 2, {"core": 3})
    assert summary["measure"] == pytest.approx(0.9)

    paste(user, page.cells, 5, "0;1;2")
    assert "overlap" in user.messages() and len(user.project.mesh.cells["triangle"]) == 6
    user.click((0, 0), viewport=page.paper)
    user.press("Delete selected")
    assert len(user.project.mesh.points) == 5 and user.messages() == ""


def test_a_hanging_node_is_marked_on_the_drawing(user):
    user.press("New mesh by hand")
    paper = user.view.by_hand.paper
    user.press("Quadrilateral")
    for corner in [(0, 0), (1, 0), (1, 0.5), (0, 0.5)]:
        user.click(corner, viewport=paper)
    user.press("Triangle")
    for corner in [(0, 0.5), (0.5, 0.5), (0.5, 1)]:
        user.click(corner, viewport=paper)
    red, green, _ = user.colour_at((0.22, 0.22), paper)
    assert "Node 4, at (0.5, 0.5), hangs" in user.messages() and red > green + 40


def test_a_generated_mesh_becomes_editable_with_its_conditions(user):
    user.open(WALL)
    user.outline("Mesh")
    user.press("Edit by hand")
    assert user.view is user.workspace.views["Draw"] and user.project.shape == ()
    assert fe.solve(user.project).outputs["loss"] == pytest.approx(8 / 2.915)
    paper = user.view.by_hand.paper
    user.wheel(paper, user.pixel((25, 12), paper), 6)
    user.click((25, 12), viewport=paper)
    user.press("Split")
    assert user.window.computed.model.summary["cells"] == {"triangle": 6, "quad": 190} and user.messages() == ""


@pytest.mark.parametrize(
    "text", ["1.5,2\n-3,4", "\ufeffx;y\n1,5;2\n\n−3;4\n", "1,5 2\n-3 4", "1.5, 2\r\n-3, 4", "1,5\t2\t\n-3\t4\t"]
)
def test_pasted_tables(text):
    assert pasted_rows(text) == [["1.5", "2"], ["-3", "4"]]


def test_lines_by_hand_give_the_stiffness_of_an_uneven_grid(user):
    user.press("New mesh by hand")
    user.press("Line")
    for x in (0, 0.2, 0.2, 0.7):
        user.click((x, 0), viewport=user.view.by_hand.paper)
    user.tab("Matrix")
    user.choose("Matrix part", "Stiffness")
    assert [user.view.canvas.text_at(1, column) for column in range(3)] == ["−5", "7", "−2"]
