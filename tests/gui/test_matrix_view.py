"""Each link between the mesh, the basis and the matrix."""

import numpy as np
import pytest
from PySide6.QtGui import QColor
from scipy.io import mmread

from fem_gui.widgets.matrix_canvas import Marks
from fem_gui.widgets.theme import SELECTED
from tests.gui.user import PATIENCE, coloured_share


@pytest.fixture
def view(user):
    user.example("Eight")
    user.tab("Matrix")
    return user.view


def row_of(canvas, row):
    return [canvas.text_at(row, column) for column in range(canvas.shown.matrix.shape[0])]


def is_lit(user, view, point):
    red, green, _ = user.colour_at(point, view.board.viewport)
    return red > green + 30


def test_an_entry_lights_up_its_unknowns_cells_and_functions(user, view):
    assert row_of(view.canvas, 3) == ["−1/2", "", "", "2", "−1", "", "−1/2", "0", ""]
    user.click_pixel(view.canvas, view.canvas.centre_of(4, 1))
    assert "−1/2 from cell 0\n   −1/2 from cell 5" in view.details.toPlainText()
    for unknown in [(0.5, 0.5), (0, 0.5)]:
        assert user.colour_at(unknown, view.board.viewport) == pytest.approx(QColor(SELECTED).toTuple()[:3], abs=30)
    assert is_lit(user, view, (0.04, 0.15)) and is_lit(user, view, (0.46, 0.85)) and not is_lit(user, view, (0.9, 0.2))

    user.tab("Basis")
    assert (
        user.sees("unknowns 4 and 1") and {"function 0", "function 1"} <= user.view.on_mesh.board.viewport.layers.keys()
    )
    user.click((1, 0.5), viewport=user.view.on_mesh.board.viewport)
    user.tab("Matrix")
    assert view.canvas.marks == Marks(rows=(7,))


def test_a_node_lights_up_its_row_and_a_cell_its_entries(user, view):
    user.click((0.5, 0.5), viewport=view.board.viewport)
    assert view.canvas.marks == Marks(rows=(4,))
    assert "−1 u[1] − 1 u[3] + 4 u[4] − 1 u[5] − 1 u[7] = 1/4" in view.details.toPlainText()

    user.click((0.85, 0.15), viewport=view.board.viewport)
    assert set(view.canvas.marks.entries) == {(i, j) for i in (3, 6, 7) for j in (3, 6, 7)}
    assert row_of(view.element, 1) == ["−1/2", "1", "−1/2"] and "φ₁ → 3,  φ₂ → 6,  φ₃ → 7" in view.details.toPlainText()
    user.tab("Model")
    red, green, _ = user.colour_at((0.85, 0.15))
    assert red > green + 30
    user.tab("Matrix")
    user.click_pixel(view.element, view.element.centre_of(1, 2))
    assert view.canvas.marks == Marks(entries=((6, 7),))
    user.click_pixel(view.canvas, (8, view.canvas.centre_of(2, 0)[1]))
    assert user.selected == {2}

    for numbers, count in [("Number cells", 8), ("Number nodes", 9), ("No numbers", 1)]:
        user.choose("Matrix mesh numbers", numbers)
        assert len(view.board.viewport.annotations.labels) == count


def test_assembly_step_by_step(user, view):
    user.press("Next cell")
    assert row_of(view.canvas, 1)[:5] == ["−1/2", "1", "0", "", "−1/2"] and view.canvas.text_at(8, 8) == "0"
    user.press("Next cell")
    assert view.canvas.text_at(4, 4) == "1" and user.selected == {1}
    user.press("Previous cell")
    assert view.canvas.text_at(4, 4) == "1/2"
    with user.qtbot.waitSignal(
        user.window.document.selection_changed, timeout=PATIENCE, check_params_cb=lambda: user.selected == {3}
    ):
        user.press("Play assembly", wait=False)
    user.press("Whole matrix")
    assert view.canvas.text_at(4, 4) == "4"


def test_the_parts_the_dirichlet_methods_the_order_and_the_files(user, view, tmp_path):
    assert view.facts.text() == "   ·   ".join(["9 × 9", "41 entries (50.6 %)", "bandwidth 4", "symmetric", "singular"])
    user.press("Storage")
    assert "CSR: 532 bytes\n  row pointers 0 4 9 12 17 24 29 32 37 41" in view.details.toPlainText()
    user.choose("Dirichlet method", "Rows replaced")
    assert row_of(view.canvas, 0)[:2] == ["1", "0"] and user.sees("not symmetric")
    user.choose("Dirichlet method", "With a penalty")
    assert view.canvas.text_at(0, 0) == "1e11"
    user.choose("Dirichlet method", "Rows eliminated")
    assert row_of(view.canvas, 0) == ["4"] and user.sees("condition number ≈ 1")
    user.choose("Matrix part", "Mass")
    assert row_of(view.canvas, 0) == ["1/8"]

    user.choose("Dirichlet method", "Before")
    user.outline("Mesh")
    user.choose("Element", "P2")
    user.choose("Order", "Reverse")
    user.click((0.5, 0.5), viewport=view.board.viewport)
    assert view.canvas.shown.names[view.canvas.marks.rows[0]] == 4
    for entry, name in [("Matrix", "m.mtx"), ("Matrix", "m.npy"), ("Load", "b.npy")]:
        user.press("Export matrix")
        with user.answering(tmp_path / name):
            user.menu(entry)
    assert mmread(tmp_path / "m.mtx").toarray() == pytest.approx(view.canvas.shown.matrix.toarray())
    assert [np.load(tmp_path / name).sum() for name in ("m.npy", "b.npy")] == pytest.approx([1, 1])


def test_q_in_1d(user):
    user.example("Cooling fin")
    user.outline("Mesh")
    user.type("Divisions x", 3)
    user.tab("Matrix")
    user.choose("Matrix part", "Q(m, n)")
    user.type("Test derivative", 2)
    user.type("Trial derivative", 2)
    user.click((1 / 12,), viewport=user.view.board.viewport)
    assert row_of(user.view.element, 0) == ["432", "432", "−864"]


def test_a_large_matrix_zooms_down_to_its_numbers(user, view):
    user.outline("Mesh")
    user.type("Refinements", 7)
    user.choose("Order", "Reverse")
    assert user.sees("66,049 × 66,049") and coloured_share(user.picture(view.canvas)) > 0.002
    place = view.canvas.centre_of(30_000, 30_000)
    user.wheel(view.canvas, place, 23)
    user.click_pixel(view.canvas, place)
    assert view.canvas.text_at(30_000, 30_000) == "4" and "= 4, the sum of" in view.details.toPlainText()
