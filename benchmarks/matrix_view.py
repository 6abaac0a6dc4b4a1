"""Time to draw the Matrix view's picture at a million unknowns, at each zoom: python benchmarks/matrix_view.py"""

from statistics import median
from time import perf_counter

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

import fem_engine as fe
from fem_engine.results.algebra import Wanted
from fem_gui.jobs.method_tasks import matrix_of
from fem_gui.widgets.matrix_canvas import MatrixCanvas, Shown

if __name__ == "__main__":
    application = QApplication([])
    square = fe.Rectangle(name="square", min=(0, 0), max=(1, 1))
    algebra, _ = matrix_of(
        fe.Project(shape=[square], mesh=fe.MeshSettings(divisions=(500, 500))), Wanted(is_banded=True)
    )
    canvas = MatrixCanvas("Matrix")
    canvas.resize(700, 640)
    canvas.show_matrix(Shown(algebra.system.matrix, algebra.system.unknowns, algebra.system.load))
    place, times = QPointF(*canvas.centre_of(500_000, 500_000)), []
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    for _ in range(30):
        started = perf_counter()
        canvas.grab()
        times.append(1000 * (perf_counter() - started))
        application.sendEvent(canvas, QWheelEvent(place, place, QPoint(), QPoint(0, 120), *keys))
    print(f"{len(algebra.rows):,} unknowns: {median(times):.0f} ms a frame at the median, {max(times):.0f} ms at most")
