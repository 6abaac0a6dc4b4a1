"""The window lives on, whatever happens to the worker."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QProgressBar

import fem_engine as fe
from tests.gui.user import PATIENCE


@contextmanager
def held_in_assembly(user):
    """The worker is paused as soon as it reports, or it could finish before the window has heard of it."""
    runner = user.window.runner

    def pause(_, message):
        if message and message.kind == "progress" and message.content[0] == "Assembling":
            os.kill(runner.process.pid, signal.SIGSTOP)

    connection = runner._received.connect(pause, Qt.ConnectionType.DirectConnection)
    with user.qtbot.waitSignal(runner.progressed, timeout=PATIENCE, check_params_cb=lambda a, _: a == "Assembling"):
        yield
    QObject.disconnect(connection)


@pytest.fixture
def busy(user):
    """In the middle of solving a quarter of a million unknowns."""
    user.example("Eight")
    user.outline("Mesh")
    user.type("Refinements", 8)
    with held_in_assembly(user):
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
    with busy.qtbot.waitSignal(runner.died, timeout=PATIENCE):
        runner.process.kill()
    with held_in_assembly(busy):
        assert runner.is_busy
    with busy.qtbot.waitSignal(runner.busy_changed, timeout=PATIENCE):
        runner.process.kill()
    assert "stopped twice" in busy.messages() and busy.project.mesh.refine == 8


def test_a_large_mesh_is_picked_contoured_and_sliced_like_a_small_one(user, tmp_path):
    box = fe.Box(name="box", min=(0, 0, 0), max=(1, 1, 1))
    mesh, boundary = fe.MeshSettings(divisions=(2, 75, 75)), [fe.Dirichlet(on="*", value="y")]
    fe.save(fe.Project(element="P1", shape=[box], mesh=mesh, boundary=boundary), tmp_path / "a.toml")
    user.open(tmp_path / "a.toml")
    assert user.view.viewport.layers["creases"].dataset.n_cells == 4 * (2 + 75 + 75)
    user.click((1, 0.4, 0.6))
    assert user.selected == {"box.right"}
    user.press("Solve")
    lines = user.view.viewport.layers["contours"].dataset
    assert lines.n_cells and lines.points[:, 1] == pytest.approx(lines["values"])
    user.press("Slices")
    assert user.view.viewport.layers["field"].dataset.area == pytest.approx(3)


def test_the_window_shows_before_the_engine_or_vtk_has_loaded():
    script = "import sys, fem_gui.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "PySide6" in loaded and not {"scipy", "pydantic", "numba", "vtkmodules", "sympy"} & set(loaded)
