"""The examples' thumbnails and the manual's screenshots, taken from the real window by ./run pictures.

They are written as tests so that the window is worked by the same hands as there.
"""

from pathlib import Path

import numpy as np
import pyqtgraph
import pytest
from PIL import Image

from fem_gui.shipped import examples
from fem_gui.widgets.theme import apply_theme, as_rgb, colours
from tests.gui.first_jobs import JOBS

pytest_plugins = ["tests.gui.conftest"]

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"


def take(user, name, widget=None):
    Image.fromarray(user.picture(widget or user.window).astype(np.uint8)).save(PICTURES / f"{name}.png", optimize=True)


def bare_picture(user):
    """With no axes or labels."""
    view = user.view
    if user.workspace.view_name == "Matrix":
        (left, top), (right, bottom) = (view.canvas.centre_of(n, n).astype(int) for n in (-0.5, 8.5))
        return user.picture(view.canvas)[top:bottom, left:right]
    if view.viewport.isVisible():
        view.viewport.glass.hide()
        picture = user.picture(view.viewport)
        view.viewport.glass.show()
        return picture
    for item in view.graph.items():
        if isinstance(item, pyqtgraph.TextItem):
            item.hide()
    left, top, right, bottom = view.graph.getViewBox().sceneBoundingRect().toRect().getCoords()
    return user.picture(view.graph)[top : bottom - 2, left + 2 : right]


def cut_out(user):
    """What changes with the theme is paper. It is made see-through, so that one thumbnail suits both themes."""
    pictures, papers = [], []
    for theme in ("Dark", "Light"):
        apply_theme(theme)
        user.wait()
        pictures.append(bare_picture(user))
        papers.append(as_rgb([colours().paper])[0].astype(int))
    clear = ((pictures[1] - pictures[0]) / (papers[1] - papers[0])).mean(axis=2, keepdims=True).clip(0, 1)
    paint = (pictures[1] - clear * papers[1]) / np.maximum(1 - clear, 0.01)
    image = Image.fromarray(np.dstack([paint, 255 * (1 - clear)]).clip(0, 255).round().astype(np.uint8))
    return image.crop(image.getchannel("A").point(lambda alpha: alpha > 8).getbbox())


def test_the_gallery(user):
    for example in examples():
        user.pick("Examples", example.title)
        thumbnail = cut_out(user)
        thumbnail.thumbnail((420, 244), Image.Resampling.LANCZOS)
        thumbnail.save(example.thumbnail, optimize=True)
        user.press("Start")


def test_the_start_page_and_a_lesson(user):
    take(user, "start")
    user.pick("Lessons", "Hat")
    user.press("Next")
    user.press("Next")
    with user.qtbot.waitSignal(user.window.tutor.step_done):
        user.click((0.375,), viewport=user.view.board.viewport)
    user.wait()
    take(user, "lesson")


@pytest.mark.parametrize("job", JOBS)
def test_the_tutorial(user, job):
    for name in job(user):
        take(user, name)


def test_the_views(user):
    user.pick("Examples", "Off-centre")
    user.tab("Draw")
    user.click((4, 0), viewport=user.view.shapes.sketch)
    take(user, "drawing")

    user.press("Start")
    user.pick("Examples", "Eight")
    user.menu("View", "Side panels")
    user.window.resize(1100, 760)
    user.wait()
    user.click_pixel(user.view.canvas, user.view.canvas.centre_of(4, 1))
    take(user, "matrix", user.view)
    user.tab("Basis")
    user.press("Functions")
    user.choose("Reference element", "P3")
    user.press("All")
    take(user, "basis", user.view)
