"""Each lesson is followed by doing what it asks, and what it then claims is checked."""

import numpy as np
import pytest

from fem_gui.shipped import lessons
from tests.gui.user import PATIENCE


class Student:
    def __init__(self, user):
        self.user, self.panel = user, user.workspace.lesson
        self.on_step = lambda: None

    def does(self, action, *arguments, **options):
        """The step must be waiting for just this."""
        assert not self.user.sees("✓") and not self.user.sees(".toml")
        self.on_step()
        with self.user.qtbot.waitSignal(self.user.window.tutor.step_done, timeout=PATIENCE):
            action(*arguments, **options)
        self.user.wait()
        assert self.user.sees("✓", self.panel) and self.user.window.width() == 1280
        self.on_step()

    def next(self):
        self.user.press("Next")


def matrix(user):
    return user.view.canvas.shown.matrix.toarray(), user.view.canvas.shown.load


def slopes(user):
    """The last of each element."""
    table = user.view.table
    return {
        item.text(0): float(item.text(5) or 0) for item in map(table.topLevelItem, range(table.topLevelItemCount()))
    }


def hat_functions(user, student):
    student.does(user.click, (0.5,), viewport=user.view.on_mesh.board.viewport)
    assert user.sees("zero outside 2 cells")
    student.next()
    student.does(user.press, "Interpolant")
    student.next()
    student.does(user.click, (0.375,), viewport=user.view.board.viewport)
    assert user.view.element.shown.matrix.toarray() == pytest.approx(np.array([[4, -4], [-4, 4]]))
    student.next()
    user.press("Next cell")
    user.press("Next cell")
    student.does(user.press, "Next cell")
    student.next()
    student.does(user.click_pixel, user.view.canvas, user.view.canvas.centre_of(2, 2))
    assert "Entry (2, 2) = 8" in user.view.details.toPlainText()
    student.next()
    student.does(user.press, "Solve")
    assert user.value("middle") == 0.125


def boundary_conditions(user, student):
    assert user.sees("singular", user.view) and matrix(user)[1][1] == pytest.approx(1 / 4)
    student.does(user.choose, "Dirichlet method", "Rows eliminated")
    assert matrix(user)[1][0] == pytest.approx(33 / 4)
    student.next()
    student.does(user.choose, "Dirichlet method", "Rows replaced")
    assert user.sees("not symmetric", user.view)
    student.next()
    student.does(user.choose, "Dirichlet method", "With a penalty")
    assert np.linalg.solve(*matrix(user))[0] == pytest.approx(2, abs=1e-10)
    student.next()
    before, load = matrix(user)
    student.does(user.type, "Inflow", 3)
    assert (matrix(user)[0] == before).all() and [load[-1], matrix(user)[1][-1]] == pytest.approx([1 / 8, 25 / 8])
    student.next()
    student.does(user.press, "Solve")
    x, u = user.view.graph.listDataItems()[0].getData()
    assert u == pytest.approx(2 + x - x**2 / 2)


def reference_cell(user, student):
    functions, mapping = user.view.functions, user.view.mapping
    student.does(user.click, (1, 0, 0), viewport=functions.viewport)
    assert functions.formulas[0].latex.endswith(r"= \xi")
    student.next()
    student.does(user.stroke, mapping.real, (0.2, 0.3), (0.4, 0.6))
    assert user.sees("det J = 1.54")
    student.next()
    student.does(user.choose, "Cell", "Quadrilateral")
    assert user.sees("det J runs from")
    student.next()
    student.does(user.choose, "Rule", "Gauss")
    student.next()
    student.does(user.stroke, mapping.real, (1.5, 1.7), (0.8, 0.7))
    assert user.sees("cannot be inverted")


def conforming(user, student):
    board = user.view.on_mesh.board.viewport
    student.does(user.click, (0.5, 0.5), viewport=board)
    student.next()
    student.does(user.choose, "Element", "CR")
    assert user.sees("CR has 56 unknowns")
    student.next()
    student.does(user.click, (0.5, 0.375), viewport=board)
    assert "jumps 0" in board.layers
    student.next()
    student.does(user.press, "Height")
    student.next()
    student.does(user.press, "Refine mesh")
    assert slopes(user) == pytest.approx({"P1": 2, "CR": 2}, abs=0.05)


def convergence(user, student):
    student.does(user.press, "Refine mesh")
    assert slopes(user) == pytest.approx({"P1": 2, "P2": 3}, abs=0.05)
    student.next()
    student.does(user.choose, "Measure", "H1")
    assert slopes(user) == pytest.approx({"P1": 1, "P2": 2}, abs=0.05)
    student.next()
    student.does(user.press, "Refine mesh")
    assert slopes(user) == pytest.approx({"P1": 4 / 3, "P2": 4 / 3}, abs=0.15)
    student.next()
    student.does(user.press, "Error field")
    student.next()
    student.does(user.press, "Refine adaptively")
    table = user.table("Refinement")
    assert np.polyfit(np.log(table["unknowns"][4:]), np.log(table["true error"][4:]), 1)[0] == pytest.approx(
        -0.5, abs=0.05
    )


FOLLOWED = dict(
    zip(
        (lesson.title for lesson in lessons()),
        (hat_functions, boundary_conditions, reference_cell, conforming, convergence),
        strict=True,
    )
)


@pytest.mark.parametrize("title", FOLLOWED)
def test_a_lesson_from_the_start_page(user, title):
    user.pick("Lessons", title)
    FOLLOWED[title](user, Student(user))
    user.press("Finish")
    assert user.workspace.outline.isVisible() and not user.workspace.lesson.isVisible()
    assert not user.window.isWindowModified()
