"""Controls that step or play through the assembly, one cell at a time."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QHBoxLayout, QWidget

from fem_gui.widgets.controls import label, slider, tool
from fem_gui.widgets.settings import Setting
from fem_gui.widgets.theme import icon

_WHOLE_PLAY_MILLISECONDS = 12_000


class AssemblyPlayer(QWidget):
    def __init__(self, on_step: Callable[[], None], is_waiting: Callable[[], bool]) -> None:
        super().__init__()
        self._on_step, self._is_waiting = on_step, is_waiting
        self.cells: int | None = None
        """How many have been added. None is all of them, with no stepping under way."""
        self._total = 1
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._play = tool("Play assembly", "Add the cells one after another, or pause", "play", self._toggle)
        self._slider = slider(
            "Cells assembled", "How many cells have been added", lambda: self._go(self._slider.value())
        )
        self._text = label()
        parts = [
            label("Assemble"),
            tool("Empty matrix", "Start from an empty matrix", "skip-previous", lambda: self._go(0)),
            tool("Previous cell", "Take the last cell out again", "chevron-left", lambda: self._step(-1)),
            self._play,
            tool("Next cell", "Add the next cell", "chevron-right", lambda: self._step(1)),
            tool("Whole matrix", "Add all the cells", "skip-next", self.finish),
            self._slider,
            self._text,
        ]
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for part in parts:
            layout.addWidget(part)
        self.setting = Setting(
            self,
            lambda: "all" if self.cells in (None, self._total) else self.cells,
            lambda cells: self.finish() if cells == "all" else self._go(cells),
            lambda: ("all", *range(self._total)),
        )

    def count_to(self, total: int) -> None:
        if total != self._total:
            self._total = total
            self.forget()
        with QSignalBlocker(self._slider):
            self._slider.setRange(0, total)
            self._slider.setValue(total if self.cells is None else self.cells)
        self._text.setText(f" {self._slider.value():,} of {total:,} cells")

    def forget(self) -> None:
        self.cells = None
        self.pause()

    def pause(self) -> None:
        self._timer.stop()
        self._play.setIcon(icon("play"))

    def finish(self) -> None:
        self.pause()
        self._go(None)

    def _go(self, cells: int | None) -> None:
        self.cells = cells
        self._on_step()

    def _step(self, change: int) -> None:
        start = self.cells if self.cells is not None else 0 if change > 0 else self._total
        self.finish() if start + change > self._total else self._go(max(start + change, 0))

    def _toggle(self) -> None:
        if self._timer.isActive():
            self.pause()
            return
        self._timer.start(min(max(_WHOLE_PLAY_MILLISECONDS // self._total, 40), 900))
        self._play.setIcon(icon("pause"))
        self._step(1)

    def _tick(self) -> None:
        if not self._is_waiting():
            self._step(1)
