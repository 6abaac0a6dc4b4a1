"""Which part of a result is being looked at. The picture, the tables and the exports all follow it."""

from PySide6.QtCore import QObject, Signal

from fem_engine.results.result import Result
from fem_gui.document.document import Document


class Viewing(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._forget()
        document.opened.connect(self._forget)

    def _forget(self) -> None:
        self.plot: str | None = None
        """A field's name or an expression. None is the physics' first field."""
        self.frame: int | None = None
        """None is the frame that the outputs come from."""

    def frame_in(self, result: Result) -> int:
        return (result.run.main if self.frame is None else self.frame) % len(result.run.captions)

    def show_plot(self, plot: str | None) -> None:
        self.plot = plot
        self.changed.emit()

    def show_frame(self, frame: int) -> None:
        self.frame = frame
        self.changed.emit()

    def follow(self, old: Result | None, new: Result) -> None:
        """Keep what still means the same."""
        if old is None:
            return
        if any(
            type(getattr(old.problem.project, key)) is not type(getattr(new.problem.project, key))
            for key in ("physics", "study")
        ):
            self._forget()
        elif len(old.run.captions) != len(new.run.captions):
            self.frame = None
