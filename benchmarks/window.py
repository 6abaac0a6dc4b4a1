"""The real window, driven while a timer watches its event loop. Time spent rendering is counted apart."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, QSettings, Qt, QTimer
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import fem_engine as fe
from benchmarks.problems import POISSON, mesh_path
from fem_gui.display import ask_for_opengl
from fem_gui.window.main_window import MainWindow


class Watched(QApplication):
    """Knows how long OpenGL has been drawing, which a graphics card does many times as fast as a processor."""

    rendering = 0.0

    def notify(self, receiver: QObject, event: QEvent) -> bool:
        if event.type() not in (QEvent.Type.Paint, QEvent.Type.Resize) or not isinstance(receiver, QOpenGLWidget):
            return super().notify(receiver, event)
        before, start = self.rendering, perf_counter()
        handled = super().notify(receiver, event)
        self.rendering = before + perf_counter() - start
        return handled


def settle(application: Watched, window: MainWindow, action: Callable[[], Any]) -> tuple[float, float, float]:
    """The time until all is drawn, the longest block without rendering, and the time spent rendering."""
    loop, timer, start, first = QEventLoop(), QTimer(interval=2), perf_counter(), application.rendering
    last, longest, idle = start - first, 0.0, 0

    def tick() -> None:
        nonlocal last, longest, idle
        now = perf_counter() - application.rendering
        last, longest, idle = now, max(longest, now - last), 0 if window.runner.is_busy else idle + 1
        if idle > 6:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    QTimer.singleShot(0, action)
    loop.exec()
    timer.stop()
    return perf_counter() - start, longest, application.rendering - first


def edits(application: Watched, window: MainWindow) -> None:
    plate = fe.Rectangle(name="plate", min=(0, 0), max=(1, 1))
    project = fe.Project(shape=[plate], mesh=fe.MeshSettings(size=0.031), boundary=[fe.Dirichlet(on="*")])
    settle(application, window, lambda: (window.document.open(project, None), window.computed.solve()))
    timed = [
        settle(application, window, lambda n=n: window.document.edit(project.replace(physics=fe.General(source=n)), ""))
        for n in range(1, 10)
    ]
    whole, _, rendering = map(median, zip(*timed, strict=True))
    name = f"An edit shows its solution, {window.computed.unknowns:,} unknowns"
    print(json.dumps([name, f"{1000 * whole:.0f} ms", f"{1000 * rendering:.0f} ms of it rendering"]), flush=True)


def large(application: Watched, window: MainWindow, name: str) -> None:
    problem, workspace = POISSON[name], window.workspace
    mesh = fe.MeshSettings(file=mesh_path(problem.cell, problem.vertices))
    project = fe.Project(element="P1", mesh=mesh, physics=fe.General(source=1), boundary=[fe.Robin(on="*", alpha=9)])

    def click() -> None:
        glass = workspace.view.viewport.glass
        QTest.mouseClick(glass, Qt.MouseButton.LeftButton, pos=QPoint(glass.width() * 2 // 5, glass.height() // 4))

    steps: dict[str, Callable[[], Any]] = {
        "loading": lambda: window.document.open(project, None),
        "picking": click,
        "solving": window.computed.solve,
        "probing": click,
        **{f"showing {view}": lambda view=view: workspace.show_view(view) for view in workspace.views},
    }
    if problem.dim == 3:
        steps["showing Solution again"] = lambda: workspace.show_view("Solution")
        for style in ("Slices", "Surface"):
            steps[f"showing {style}"] = workspace.views["Solution"]._controls._style.buttons[style].click
    blocks = {step: settle(application, window, action)[1] for step, action in steps.items()}
    worst = max(blocks, key=blocks.__getitem__)
    title = f"Longest block of the event loop, {window.computed.model.mesh.cell_count:,} {name.split()[1]}"
    print(json.dumps([title, f"{1000 * blocks[worst]:.0f} ms", f"while {worst}"]), flush=True)


if __name__ == "__main__":
    ask_for_opengl()
    application = Watched([])
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(str(Path(folder) / "settings.ini"), QSettings.Format.IniFormat))
        window.show()
        edits(application, window)
        # A view's first showing costs the same for any mesh, and is left out.
        for view in window.workspace.views:
            settle(application, window, lambda view=view: window.workspace.show_view(view))
        for name in ("P1 triangles", "P1 tetrahedra"):
            large(application, window, name)
        window.document.history.setClean()
        window.close()
