"""The status bar: what is under the cursor, the size of the problem, and the progress of long work."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from fem_gui.document.computed import Computed
from fem_gui.widgets.controls import button, described, label, row

# Work that ends sooner would only make the bar flicker.
_QUIET_MILLISECONDS = 250


class Status(QStatusBar):
    def __init__(self, computed: Computed) -> None:
        super().__init__()
        self._computed, runner = computed, computed.runner
        self.pointed, self.size_text, self._activity = label(), label(faint=True), label()
        self._bar = described(QProgressBar(textVisible=False), "Progress", "How far the work has come")
        self._bar.setMaximumWidth(140)
        self._progress = row(self._activity, self._bar, button("Cancel", "Stop the work at once", runner.cancel))
        self.addWidget(self.pointed, 1)
        self.addPermanentWidget(self.size_text)
        self.addPermanentWidget(self._progress)
        self.setFixedHeight(self._progress.sizeHint().height() + 6)
        self._progress.hide()
        self._delay = QTimer(self, singleShot=True, interval=_QUIET_MILLISECONDS)
        self._delay.timeout.connect(self._progress.show)

        computed.document.pointed.connect(self.pointed.setText)
        computed.changed.connect(self._show_size)
        runner.progressed.connect(self._show_progress)
        runner.busy_changed.connect(self._show_busy)

    def _show_size(self) -> None:
        model, unknowns = self._computed.model, self._computed.unknowns
        cells = f"{model.mesh.cell_count:,} cells" if model else ""
        text, result = cells + (f"   {unknowns:,} unknowns" if unknowns else ""), self._computed.result
        if result and self._computed.has_current_result and "adaptivity" in result.run.tables:
            text += f", refined to {result.field.space.size:,}"
        self.size_text.setText(f"{text}  ")

    def _show_progress(self, activity: str, fraction: float) -> None:
        self._activity.setText(activity)
        self._bar.setRange(0, 100 if fraction else 0)
        self._bar.setValue(round(100 * fraction))

    def _show_busy(self, is_busy: bool) -> None:
        if is_busy:
            self._delay.start()
        else:
            self._delay.stop()
            self._progress.hide()
