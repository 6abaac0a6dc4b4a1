"""Controls that step or play through the times, the modes or the meshes of a result."""

from collections.abc import Callable
from math import cos, pi
from typing import Any

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from fem_engine.project.studies import Eigen, Transient
from fem_engine.results.result import Result
from fem_gui.document.viewing import Viewing
from fem_gui.widgets.controls import label, slider, tool
from fem_gui.widgets.settings import Setting
from fem_gui.widgets.theme import icon

_PHASES = 24
_WORDS = {
    Transient: ("Time", "Play the times in turn, or pause", 50),
    Eigen: ("Mode", "Let this mode swing, or stop it", 50),
}
_OTHER_WORDS = "Step", "Show the meshes in turn, or pause", 500


class FramePlayer(QWidget):
    def __init__(self, viewing: Viewing, on_swing: Callable[[], Any], is_waiting: Callable[[], bool]) -> None:
        super().__init__()
        self._viewing, self._on_swing, self._is_waiting = viewing, on_swing, is_waiting
        self._is_mode, self._phase = False, 0
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._tick)
        self._name, self._caption = label(), label()
        self._play = tool("Play", "", "play", self._toggle)
        self._slider = slider("Frame", "Drag to choose", lambda: viewing.show_frame(self._slider.value()))
        self._slider.setMaximumWidth(2000)
        self._slider.setPageStep(1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 2, 8, 2)
        for part in (
            self._name,
            tool("Previous frame", "Show the one before", "chevron-left", lambda: self._step(-1)),
            self._play,
            tool("Next frame", "Show the next one", "chevron-right", lambda: self._step(1)),
            self._slider,
            self._caption,
        ):
            layout.addWidget(part, int(part is self._slider))
        self.setting = Setting(
            self._slider,
            lambda: None if viewing.frame is None else viewing.frame + 1,
            lambda number: viewing.show_frame(number - 1),
            lambda: range(1, self._slider.maximum() + 2),
        )

    @property
    def amplitude(self) -> float:
        """Of a swinging mode. Anything else is shown whole."""
        return cos(2 * pi * self._phase / _PHASES)

    def follow(self, result: Result) -> None:
        study, captions = result.problem.project.study, result.run.captions
        if self._is_mode != isinstance(study, Eigen):
            self._is_mode = not self._is_mode
            self._pause()
        self.setVisible(len(captions) > 1 or self._is_mode)
        name, tip, milliseconds = _WORDS.get(type(study), _OTHER_WORDS)
        self._name.setText(name)
        self._play.setToolTip(tip)
        if milliseconds != self._timer.interval():
            self._timer.setInterval(milliseconds)
        with QSignalBlocker(self._slider):
            self._slider.setRange(0, len(captions) - 1)
            self._slider.setValue(self._viewing.frame_in(result))
        # As wide as the longest, or the slider would move under the cursor.
        self._caption.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, captions)) + 4)
        self._caption.setText(captions[self._slider.value()])

    def hideEvent(self, event: QHideEvent) -> None:
        self._pause()

    def _pause(self) -> None:
        self._timer.stop()
        self._phase = 0
        self._play.setIcon(icon("play"))

    def _step(self, change: int) -> None:
        self._slider.setValue(self._slider.value() + change)

    def _toggle(self) -> None:
        if self._timer.isActive():
            self._pause()
            self._on_swing()
            return
        self._timer.start()
        self._play.setIcon(icon("pause"))
        if not self._is_mode and self._slider.value() == self._slider.maximum():
            self._slider.setValue(0)

    def _tick(self) -> None:
        if self._is_mode:
            self._phase = (self._phase + 1) % _PHASES
            self._on_swing()
        elif self._slider.value() == self._slider.maximum():
            self._pause()
        elif not self._is_waiting():
            self._step(1)
