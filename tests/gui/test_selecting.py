import numpy as np
import pytest
from PySide6.QtGui import QColor

from fem_engine.palette import SERIES
from tests.gui.user import CTRL, RIGHT, SHIFT


def in_outline(user):
    return {item.text(0) for item in user.workspace.outline.selectedItems()}


def box(user, corners, modifier):
    pixels = np.array([user.pixel(corner) for corner in corners])
    user.drag(user.view.viewport.glass, pixels.min(axis=0) - 12, pixels.max(axis=0) + 12, modifier)


def test_in_2d_the_view_and_the_outline_keep_in_step(user):
    user.press("New 2D: rectangle")
    plain = user.picture()
    user.hover((1, 0.4))
    assert user.view.viewport.tip == "plate.right" and (user.picture() != plain).any()

    user.click((1, 0.4))
    user.click((0.5, 1), CTRL)
    assert in_outline(user) == {"plate.right", "plate.top"}
    user.click((1, 0.7), CTRL)
    assert in_outline(user) == {"plate.top"}
    user.outline("plate.left", CTRL)
    assert user.selected == {"plate.top", "plate.left"}

    box(user, [(0, 0), (1, 0)], SHIFT)
    assert user.selected == {"plate.bottom"}
    box(user, [(1, 0), (1, 1)], CTRL)
    assert user.selected == {"plate.bottom", "plate.right"}
    user.set_condition("Neumann")
    assert user.colour_at((0.5, 0)) == pytest.approx(QColor(SERIES[1]).toTuple()[:3], abs=10)
    assert "Neumann" in dict(user.view.viewport.annotations.legend)

    user.click((0.5, 0.5))
    assert in_outline(user) == {"plate"}
    user.click((1.1, 0.5))
    assert in_outline(user) == set()
    user.press("Regions")
    box(user, [(0, 0), (1, 1)], SHIFT)
    assert user.selected == {"plate"}


def test_picking_follows_zoom_and_pan(user):
    user.press("New 2D: rectangle")
    glass, before = user.view.viewport.glass, user.pixel((1, 1))
    user.wheel(glass, before, 4)
    assert user.pixel((1, 1)) == pytest.approx(before)
    user.drag(glass, (300, 200), (250, 260), button=RIGHT)
    assert user.pixel((1, 1)) == pytest.approx(before + np.array([-50, 60]))
    user.click((0.9, 1))
    assert user.selected == {"plate.top"}
    user.press("Fit")
    assert user.pixel((1, 1)) == pytest.approx(before)


def test_in_1d(user):
    user.press("New 1D: interval")
    user.hover((1,))
    assert user.view.viewport.tip == "bar.right"
    box(user, [(0,), (1,)], SHIFT)
    assert in_outline(user) == {"bar.left", "bar.right"}


def test_in_3d_faces_are_hidden_to_reach_those_behind(user):
    user.press("New 3D: box")
    behind = (0.3, 1, 0.1)
    user.click(behind)
    (first,) = user.selected
    assert first in ("box.front", "box.right", "box.top")
    user.press("Hide")
    user.click(behind)
    assert user.selected == {"box.back"}
    user.press("Show all")
    user.click(behind, button=RIGHT)
    user.menu(f"Hide {first}")
    user.hover(behind)
    assert user.view.viewport.tip == "box.back"

    user.press("Box")
    box(user, [(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], CTRL)
    assert user.selected == {"box.top"}
    user.press("Regions")
    user.click((0.5, 0.5, 1))
    assert in_outline(user) == {"box"}
