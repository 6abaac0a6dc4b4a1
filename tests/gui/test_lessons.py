"""Each lesson is followed by doing what it asks, and what it then claims is checked."""

import re
from pathlib import Path

import numpy as np
import pytest

from fem_gui.shipped import MANUAL, lessons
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
    x, exact = user.view.graph.listDataItems()[1].getData()
    assert user.value("middle") == 0.125 and len(x) > 50 and exact == pytest.approx(x * (1 - x) / 2)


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


GUIDE = (MANUAL / "lessons.md").read_text(encoding="utf-8")
OWN = re.search(r"```toml\n(.*?)```", GUIDE, re.S)[1]


def test_the_lesson_in_the_manual_as_a_lecturer_would_save_it(user, tmp_path):
    (tmp_path / "mine.toml").write_bytes(OWN.replace("\n", "\r\n").encode("utf-8-sig"))
    user.open(tmp_path / "mine.toml")
    student = Student(user)
    student.does(user.choose, "Matrix part", "Mass")
    assert matrix(user)[0][0, :2] == pytest.approx([1 / 12, 1 / 24])
    student.next()
    student.does(user.choose, "Element", "P2")
    user.press("Back")
    assert user.project.element == "P1" and not user.sees("✓")


MISTAKES = [
    ("ask =", "aks =", "Did you mean 'ask'"),
    ('view = "Matrix"', 'view = "Matrices"', "Did you mean 'Matrix'"),
    ("until = { show = { part", "until = { show = { prat", "Did you mean 'part'"),
    ('project = "bar"', 'project = "rod"', "no [project.rod]"),
    ('project = "bar"', 'project = "lost.toml"', "There is no file"),
    ("mesh = {", "msh = {", "Did you mean 'mesh'"),
    ('["element=P2"]', '["elemnt=P2"]', "Did you mean 'element'"),
    ("formula = '", "formula = '\\oops ", "cannot be typeset"),
    ('step = "Mesh"', 'step = "Mesh", cell = 0', "Only one thing"),
]


def test_a_mistake_in_a_lesson_is_given_with_its_line_and_nothing_is_lost(user, tmp_path):
    user.press("New 1D: interval")
    user.type("To", 7)
    for old, new, words in MISTAKES:
        (tmp_path / "mine.toml").write_text(OWN.replace(old, new, 1), encoding="utf-8")
        with user.answering(tmp_path / "mine.toml", "Ok") as said:
            user.press("Open")
        assert words in said[0] and f"line {OWN.partition(old)[0].count(chr(10)) + 1}," in said[0], said
    with user.answering("Cancel"):
        user.menu("Help", "Lessons", "Hat functions")
    assert user.project.shape[0].max == 7 and not user.workspace.lesson.isVisible()


def test_a_value_that_is_not_on_offer_is_named_in_the_panel(user, tmp_path):
    (tmp_path / "mine.toml").write_text(OWN.replace('"mass"', '"mas"'), encoding="utf-8")
    user.open(tmp_path / "mine.toml")
    assert user.sees("step.0.until.show.part: 'mas' is not on offer here. Did you mean 'mass'?", user.workspace.lesson)


def test_one_lesson_leads_to_the_next_and_opening_a_project_ends_it(user):
    user.pick("Lessons", "Dirichlet")
    for _ in range(4):
        user.press("Next")
    user.press("Next lesson")
    assert user.sees("One cell for all") and user.workspace.view_name == "Basis"
    user.menu("File", "New 2D")
    assert user.workspace.outline.isVisible() and user.workspace.inspector.isVisible()
    assert not user.workspace.lesson.isVisible()


def test_the_settings_that_lessons_rely_on_stay_and_are_in_the_manual(user):
    names = [f"{view} {key}" for view, own in user.workspace.views.items() for key in own.settings]
    assert names == (Path(__file__).parents[1] / "samples" / "view-settings.txt").read_text().splitlines()
    assert all(f"`{name.split()[1]}`" in GUIDE for name in names)
