"""The window's side of the worker: a queue of jobs, their progress, and a Cancel that works at once."""

import multiprocessing
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from threading import Thread
from time import monotonic
from typing import Any

from PySide6.QtCore import QObject, Signal

from fem_engine.errors import HatfieldError, SolveError
from fem_gui.jobs.channel import Channel
from fem_gui.jobs.worker import Message, serve

# A new worker takes about this long to start, so a younger job that is no longer wanted is left to finish.
_WORTH_KILLING_SECONDS = 2.0


@dataclass
class Job:
    topic: str
    """A new job replaces any other on its topic."""
    task: Callable[..., Any]
    arguments: tuple[Any, ...]
    on_done: Callable[[Any], None]
    on_failed: Callable[[HatfieldError], None]
    wanted: bool = True
    deaths: int = 0
    started: float = 0.0


class Runner(QObject):
    progressed = Signal(str, float)
    iterated = Signal(str, list)
    """The topic of the job, and the residuals of Newton's method so far."""
    busy_changed = Signal(bool)
    cancelled = Signal()
    died = Signal(str)
    _received = Signal(int, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: list[Job] = []
        self._running: Job | None = None
        self._generation = self._failed_starts = 0
        self._was_busy = False
        self._received.connect(self._handle)
        self._start()

    @property
    def is_busy(self) -> bool:
        return bool(self._waiting or self._running)

    def is_working_on(self, topic: str) -> bool:
        return any(job and job.wanted and job.topic == topic for job in [self._running, *self._waiting])

    def submit(self, job: Job) -> None:
        self._waiting = [other for other in self._waiting if other.topic != job.topic] + [job]
        self._abandon(job.topic)
        self._advance()

    def withdraw(self, topic: str) -> None:
        self._waiting = [job for job in self._waiting if job.topic != topic]
        self._abandon(topic)
        self._advance()

    def cancel(self) -> None:
        self._waiting.clear()
        if self._running:
            self._restart()
        self._advance()
        self.cancelled.emit()

    def close(self) -> None:
        self._waiting.clear()
        self._stop()

    def _abandon(self, topic: str) -> None:
        if self._running and self._running.topic == topic:
            self._running.wanted = False
            if monotonic() - self._running.started > _WORTH_KILLING_SECONDS:
                self._restart()

    def _start(self) -> None:
        # Forking a process that holds Qt and OpenGL is unsafe, and spawning is the same on every platform.
        context = multiprocessing.get_context("spawn")
        ours, theirs = socket.socketpair()
        self._connection = Channel(ours)
        self.process = context.Process(target=serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()
        self._is_ready, self._activity = False, "Starting the solver"
        self._listener = Thread(target=self._listen, args=(self._connection, self._generation), daemon=True)
        self._listener.start()

    def _stop(self) -> None:
        self._generation += 1
        self._running, self._is_ready = None, False
        self.process.kill()
        self.process.join()
        self._listener.join()
        self._connection.close()

    def _restart(self) -> None:
        self._stop()
        self._start()

    def _listen(self, connection: Channel, generation: int) -> None:
        """On a thread, so that large answers are unpacked without holding up the window."""
        try:
            while True:
                self._received.emit(generation, connection.receive())
        except (EOFError, OSError):
            self._received.emit(generation, None)

    def _handle(self, generation: int, message: Message | None) -> None:
        if generation != self._generation:
            return
        job = self._running
        if message is None:
            self._recover(job)
        elif message.kind == "ready":
            self._is_ready, self._failed_starts = True, 0
        elif message.kind == "progress":
            self._activity = message.content[0]
            self.progressed.emit(*message.content)
        elif message.kind == "residuals":
            self.iterated.emit(job.topic if job and job.wanted else "", message.content)
        elif job:
            self._running = None
            if job.wanted:
                (job.on_done if message.kind == "done" else job.on_failed)(message.content)
        self._advance()

    def _recover(self, job: Job | None) -> None:
        self._failed_starts += not self._is_ready
        if self._failed_starts > 2:
            self.close()
            self.died.emit("The solver's process cannot start. Save your work and install Hatfield again.")
            return
        self._restart()
        if not (job and job.wanted):
            self.died.emit("The solver's process stopped, and a new one has been started. Your project is unchanged.")
        elif job.deaths:
            job.on_failed(
                SolveError(
                    "The solver's process stopped twice on this problem, most likely for lack of memory. "
                    "Your project is unchanged. Use fewer cells or a lower degree."
                )
            )
        else:
            job.deaths += 1
            self._waiting.insert(0, job)
            self.died.emit("The solver's process stopped. Your project is unchanged, and the work has been restarted.")

    def _advance(self) -> None:
        if self._waiting and not self._running and self._is_ready:
            self._running = self._waiting.pop(0)
            self._running.started = monotonic()
            with suppress(OSError):  # It has died, which the listener is about to report.
                self._connection.send((self._running.task, self._running.arguments))
        elif self._waiting and not self._is_ready:
            self.progressed.emit(self._activity, 0.0)
        if self.is_busy != self._was_busy:
            self._was_busy = self.is_busy
            self.busy_changed.emit(self.is_busy)
