import json
import os

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

import fem_engine as fe
from fem_engine import cli
from fem_gui.display import ask_for_opengl
from fem_gui.window.main_window import MainWindow
from tests.gui.user import User

ask_for_opengl()


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch):
    """A person in front of a fresh window."""
    monkeypatch.setitem(os.environ, "HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    window = MainWindow(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    with qtbot.waitExposed(window):
        window.show()
    with qtbot.waitActive(window):
        window.activateWindow()
    user = User(qtbot, window)
    yield user
    user.watch.stop()
    window.document.history.setClean()
    window.files.may_discard = lambda: True
    window.close()
    window.deleteLater()
    # No event loop is running that would do it, and windows that pile up slow every change of theme.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def agrees(user, tmp_path, capsys):
    """Checks that the project reopens as it was saved, and that the command line gives the window's numbers."""

    def check():
        path = tmp_path / "agreed.toml"
        with user.answering(path):
            user.press("Save")
        assert fe.load(path) == user.project
        capsys.readouterr()
        assert cli.main(["solve", str(path), "--json"]) == 0
        outputs = json.loads(capsys.readouterr().out)["outputs"]
        assert outputs and outputs == pytest.approx(user.window.computed.result.outputs, rel=1e-9, abs=0)

    return check
