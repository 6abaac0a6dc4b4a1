"""Take the manual's screenshots and the examples' thumbnails from the real window: python docs/make_pictures.py"""

import sys
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QRect, QSettings, Qt
from PySide6.QtWidgets import QApplication, QWidget

from fem_gui.display import ask_for_opengl
from fem_gui.document.selection import Picked
from fem_gui.examples import examples
from fem_gui.widgets.theme import apply_theme
from fem_gui.window.main_window import MainWindow

PICTURES = Path(__file__).parent / "pictures"


def settle(window: MainWindow) -> None:
    QApplication.processEvents()
    while window.runner.is_busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def solved(window: MainWindow, title: str) -> None:
    window.files.open(next(example.path for example in examples() if example.title.startswith(title)))
    window.computed.solve()
    settle(window)


def thumbnails(window: MainWindow) -> None:
    for example in examples():
        solved(window, example.title)
        view = window.workspace.view
        image = view.image()
        if view.viewport.isVisible():
            area: QRect = view.viewport.annotations.free_area(image.rect())
            image = image.copy(
                area.adjusted(*((2, 0, 0, -2) if view.viewport.annotations.rulers else (100, 0, -100, -26)))
            )
        smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        image.scaled(528, 380, *smooth).save(str(example.thumbnail))


def screenshots(window: MainWindow) -> None:
    solved(window, "Pipe")
    window.document.select(Picked("boundary", ("inlet",)))
    settle(window)
    window.grab().save(str(PICTURES / "window.png"))

    solved(window, "Off-centre")
    window.workspace.show_view("Draw")
    window.document.select(Picked("shape", ("wire",)))
    settle(window)
    window.grab().save(str(PICTURES / "drawing.png"))

    solved(window, "Eight")
    window.workspace.show_panels(False)
    window.resize(1100, 760)
    window.workspace.show_view("Basis")
    for name, text in (("Reference element", "P3"), ("All", "")):
        control = next(child for child in window.findChildren(QWidget) if child.accessibleName() == name)
        control.choose(text) if text else control.click()
    settle(window)
    window.workspace.view.grab().save(str(PICTURES / "basis.png"))
    window.workspace.show_view("Matrix")
    window.document.select(Picked("entry", ((4, 1),)))
    settle(window)
    window.workspace.view.grab().save(str(PICTURES / "matrix.png"))


if __name__ == "__main__":
    ask_for_opengl()
    application = QApplication(sys.argv)
    with tempfile.TemporaryDirectory() as folder:
        main = MainWindow(QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat))
        apply_theme("Light")
        main.show()
        thumbnails(main)
        screenshots(main)
        main.close()
