import os

import pytest
from PySide6.QtCore import QSettings

from fem_gui.display import ask_for_opengl
from fem_gui.window.main_window import MainWindow
from tests.gui.user import User

ask_for_opengl()


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch):
    """A person in front of a fresh window."""
    monkeypatch.setitem(os.environ, "HOME", str(tmp_path))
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
