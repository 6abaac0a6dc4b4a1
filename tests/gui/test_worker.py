"""The window lives on, whatever happens to the worker."""

import pytest
from PySide6.QtWidgets import QProgressBar

from tests.gui.user import PATIENCE


@pytest.fixture
def busy(user):
    """In the middle of solving a quarter of a million unknowns."""
    user.example("Eight")
    user.outline("Mesh")
    user.type("Refinements", 8)
    with user.qtbot.waitSignal(
        user.window.runner.progressed, timeout=PATIENCE, check_params_cb=lambda a, _: a == "Assembling"
    ):
        user.press("Solve", wait=False)
    return user


def test_cancel_stops_the_work_and_keeps_the_project(busy):
    process, project = busy.window.runner.process, busy.project
    busy.qtbot.waitUntil(busy.window.findChild(QProgressBar).isVisible)
    busy.press("Cancel", wait=False)
    assert not process.is_alive() and not busy.window.runner.is_busy
    assert busy.project == project and "Cancelled" in busy.messages()
    busy.type("Refinements", 0)
    busy.press("Solve")
    assert busy.value("centre") == 0.0625


def test_a_worker_that_dies_is_replaced_and_the_problem_solved(busy):
    with busy.qtbot.waitSignal(busy.window.runner.died, timeout=PATIENCE):
        busy.window.runner.process.kill()
    busy.wait()
    assert "process stopped" in busy.messages()
    assert busy.value("centre") == pytest.approx(0.0736713, abs=1e-5)


def test_a_problem_that_kills_it_twice_is_given_up(busy):
    runner = busy.window.runner
    with busy.qtbot.waitSignal(runner.progressed, timeout=PATIENCE, check_params_cb=lambda a, _: a == "Assembling"):
        runner.process.kill()
    with busy.qtbot.waitSignal(runner.busy_changed, timeout=PATIENCE):
        runner.process.kill()
    assert "stopped twice" in busy.messages() and busy.project.mesh.refine == 8
