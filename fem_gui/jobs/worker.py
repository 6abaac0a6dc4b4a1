"""The worker process: it runs one task at a time and reports on it."""

import signal
import socket
import traceback
from contextlib import suppress
from time import monotonic
from typing import Any, Literal, NamedTuple

from fem_engine.arrays import COMPILING
from fem_engine.errors import HatfieldError, SolveError
from fem_engine.progress import listening
from fem_gui import collector
from fem_gui.jobs.channel import Channel

_SECONDS_BETWEEN_REPORTS = 0.05


class Message(NamedTuple):
    kind: Literal["ready", "progress", "residuals", "done", "failed"]
    content: Any = None


def serve(end: socket.socket) -> None:
    connection = Channel(end)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    last_activity, last_time = "", 0.0

    def report(activity: str, fraction: float) -> None:
        nonlocal last_activity, last_time
        if activity != last_activity or monotonic() - last_time > _SECONDS_BETWEEN_REPORTS:
            connection.send(Message("progress", (activity, fraction)))
            last_activity, last_time = activity, monotonic()

    # Either error means that the window has gone.
    with suppress(EOFError, OSError):
        with listening(lambda activity, fraction: report(activity, fraction) if activity == COMPILING else None):
            _warm_up()
        connection.send(Message("ready"))
        with listening(report, lambda residuals: connection.send(Message("residuals", residuals))):
            while True:
                task, arguments = connection.receive()
                connection.send(_outcome(task, arguments))


def _outcome(task: Any, arguments: tuple[Any, ...]) -> Message:
    try:
        return Message("done", task(*arguments))
    except HatfieldError as error:
        return Message("failed", error)
    except MemoryError:
        return Message("failed", SolveError("The machine ran out of memory. Use fewer cells or a lower degree."))
    except Exception:
        fault = f"Hatfield met a fault of its own. Your project is safe. Please report this:\n{traceback.format_exc()}"
        return Message("failed", HatfieldError(fault))


def _warm_up() -> None:
    """Load the compiled kernels while the user is still choosing what to solve."""
    collector.while_loading()
    import fem_engine as fe

    bar = fe.Interval(name="bar", min=0, max=1)
    fe.solve(fe.Project(shape=(bar,), boundary=(fe.Dirichlet(on="*"),))).at(0.5)
    collector.once_loaded()
