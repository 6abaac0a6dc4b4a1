import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.user import coloured_share


def test_functions_and_formulas_with_no_project(user):
    user.press("Explore basis functions")
    page = user.view.functions
    user.click((0.5, 0.5), viewport=page.viewport)
    user.press("Copy barycentric formula")
    assert QApplication.clipboard().text() == r"\varphi_{5} = 4\,L_{2} L_{3}"
    user.choose("Derivative", "∂/∂η")
    user.press("Copy reference formula")
    assert QApplication.clipboard().text() == r"\partial_\eta\,\varphi_{5} = 4 \xi"
    user.choose("Derivative", "Value")

    user.press("Sum")
    assert page.formulas[0].latex.endswith("= 1")
    user.press("All")
    user.click_pixel(page.viewport.glass, (200, 120))
    assert page.formulas[0].latex.startswith(r"\varphi_{1}")

    user.choose("Cell", "Line")
    user.click_pixel(page.graph.viewport(), (page.graph.width() / 2, 100))
    x, values = page.graph.listDataItems()[0].getData()
    assert values == pytest.approx(4 * x * (1 - x), abs=1e-10)

    user.choose("Cell", "Hexahedron")
    before = user.picture(page.viewport)
    user.drag(user.find("Slice"), (14, 8), (40, 8))
    assert (user.picture(page.viewport) != before).mean() > 0.005


def test_every_element_can_be_seen_on_both_pages(user):
    user.press("Explore basis functions")
    for cell in ("Line", "Triangle", "Quadrilateral", "Tetrahedron", "Hexahedron"):
        user.choose("Cell", cell)
        picker = user.find("Reference element")
        for element in (picker.itemText(2), picker.itemText(picker.count() - 1)):
            user.choose("Reference element", element)
            for page in ("Mapping", "Functions"):
                user.press(page)
                assert coloured_share(user.picture()) > 0.002, (cell, element, page)
        user.press("All")
        assert coloured_share(user.picture()) > 0.002, cell
        user.press("One")


def test_dragging_the_real_cell(user):
    user.press("Explore basis functions")
    user.choose("Reference element", "P1")
    user.press("Mapping")
    page = user.view.mapping

    def move(node, to):
        user.drag(page.real.glass, user.pixel(page.nodes[node], page.real), user.pixel(to, page.real))

    for node, place in enumerate([(0, 0), (2, 0), (0, 2)]):
        move(node, place)
    assert user.sees("affine, and det J = 4")
    assert [page.stiffness.text_at(0, column) for column in range(3)] == ["1", "−1/2", "−1/2"]
    assert [page.mass.text_at(1, column) for column in range(3)] == ["1/6", "1/3", "1/6"]

    user.choose("Rule", "Newton-Cotes")
    user.type("Rule degree", 1)
    assert [page.mass.text_at(1, column) for column in range(3)] == ["0", "2/3", "0"]
    assert [label.text for label in page.reference.annotations.labels] == ["1/6"] * 3

    user.click((0.6, 0.4), viewport=page.real)
    found = [float(part.strip()[:4]) for part in page.report.text().split("=")[-3:]]
    assert found == pytest.approx([0.5, 0.3, 0.2], abs=0.011)
    assert len({tuple(user.colour_at(p, page.reference)) for p in [(0.45, 0.45), (0.1, 0.5), (0.5, 0.05)]}) == 3

    move(4, (1.3, 1.3))
    assert user.sees("superparametric, and det J runs from 4 to 6.4")
    move(4, (0.3, 0.3))
    assert user.sees("cannot be inverted") and page.stiffness.shown is None
    red, green, _ = user.colour_at((0.12, 0.15), page.real)
    assert red > 200 > 120 > green
    user.press("Reset")
    assert user.sees("affine")


def test_global_functions_and_interpolants(user):
    user.example("Eight")
    user.tab("Basis")
    user.press("On the mesh")
    board = user.view.on_mesh.board.viewport
    user.click((0.5, 0.5), viewport=board)
    assert user.selected == {4} and user.sees("zero outside 6 cells")
    hat = board.layers["function 0"].dataset
    assert hat.points[np.argmax(hat["values"])][:2] == pytest.approx([0.5, 0.5]) and "jumps 0" not in board.layers

    user.choose("Element", "CR")
    user.click((0.25, 0.5), viewport=board)
    assert user.sees("zero outside 2 cells") and "jumps 0" in board.layers
    assert board.layers["function 0"].dataset.get_data_range("values") == pytest.approx((-1, 1))

    user.choose("Element", "P1")
    user.press("Interpolant")
    user.type("Function", "x^2")
    assert user.sees("by at most 0.0625")
    user.press("Error")
    assert user.view.on_mesh.pane.viewport.annotations.scale.high == pytest.approx(0.0625)
    user.type("Function", "x^")
    assert user.sees("not a complete expression")
