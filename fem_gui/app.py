"""Running the window."""

import locale
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from fem_gui import collector
from fem_gui.shipped import RESOURCES
from fem_gui.window.main_window import MainWindow


def run(application: QApplication, path: Path | None) -> int:
    application.setApplicationName("Hatfield")
    application.setWindowIcon(QIcon(str(RESOURCES / "icons" / "hatfield.svg")))
    # Qt has just adopted the user's locale, in which C libraries such as VTK would write decimal commas.
    locale.setlocale(locale.LC_NUMERIC, "C")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow(QSettings("Hatfield", "Hatfield"))
    sys.excepthook = window.report_exception

    def begin() -> None:
        collector.once_loaded()
        if not window.document.is_open and not window.files.offer_recovery() and path:
            window.files.open(path)

    window.loaded.connect(begin)
    window.show()
    return application.exec()
