"""Whatever is clicked, in whatever order, nothing is raised and everything can be undone."""

import os

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox

from fem_gui.widgets.fields import Field
from fem_gui.widgets.matrix_canvas import MatrixCanvas
from fem_gui.widgets.paper import Paper
from fem_gui.widgets.viewport import Viewport
from tests.gui.user import CTRL, LEFT, PLAIN

STEPS, FIRST_SEED = int(os.environ.get("WALK_STEPS", "100")), int(os.environ.get("WALK_SEED", "0"))
# These open a dialog, or start long work.
AVOIDED = (
    "Import",
    "Replace file",
    "Export",
    "Refine mesh",
    "Raise degree",
    "Mesh now",
    "Repeat",
    "Play",
    "Refinements",
    "Rule's",
)
TEXTS = ["0", "1", "0.5", "2", "-1", "x", "a", "1/0", "", "exact", "2x"]


def step(user, random):
    def any_of(*kinds):
        found = [w for kind in kinds for w in user.workspace.findChildren(kind) if w.isVisible() and w.isEnabled()]
        found = [w for w in found if w.accessibleName() and not w.accessibleName().startswith(AVOIDED)]
        return found[random.integers(len(found))] if found else None

    action = random.choice(
        ["tab", "outline", "button", "button", "choice", "field", "mouse", "mouse", "mouse", "tool bar"]
    )
    if action == "tab":
        user.tab(random.choice(["Draw", *user.workspace.views]))
    elif action == "outline":
        user.outline(random.choice([item.text(0) for item in user.workspace.outline.items.values()]))
    elif action == "tool bar":
        user.press(random.choice(["Solve", "Solve", "Undo", "Redo"]))
    elif action == "button" and (button := any_of(QAbstractButton)):
        user.click_pixel(button, (8, button.height() / 2))
    elif action == "choice" and (choice := any_of(QComboBox)):
        QTest.keyClick(choice, Qt.Key.Key_Down if random.random() < 0.6 else Qt.Key.Key_Up)
    elif action == "field" and (field := any_of(Field)):
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, random.choice(TEXTS))
        QTest.keyClick(field, Qt.Key.Key_Return)
    elif action == "mouse" and (
        picture := any_of(Paper, MatrixCanvas)
        or next((v.glass for v in user.view.findChildren(Viewport) if v.isVisible()), None)
    ):
        start, end = random.uniform(0.2, 0.8, (2, 2)) * picture.size().toTuple()
        if random.random() < 0.5:
            user.drag(picture, start, end)
        else:
            user.click_pixel(picture, start, CTRL if random.random() < 0.2 else PLAIN, LEFT)
    if menu := QApplication.activePopupWidget():
        user.menu(random.choice([entry.text() for entry in menu.actions()]))
    user.wait()


@pytest.mark.parametrize(("seed", "example"), list(enumerate(["Off-centre", "Eight", "Cooling fin"], start=FIRST_SEED)))
def test_a_random_walk(user, seed, example):
    user.example(example)
    start, random = user.project, np.random.default_rng(seed)
    for _ in range(STEPS):
        step(user, random)
        assert "fault of its own" not in user.messages()
    while user.window.document.history.canUndo():
        user.press("Undo", wait=False)
    user.wait()
    assert user.project == start
