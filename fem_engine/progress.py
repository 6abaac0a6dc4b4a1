"""Progress of long work. The engine reports; the command line or the window listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_last_listener: ContextVar[Listener | None] = ContextVar("last listener", default=None)
_latest: ContextVar[tuple[str, float]] = ContextVar("latest", default=("Working", 0.0))
_watcher: ContextVar[Callable[[list[float]], None] | None] = ContextVar("watcher", default=None)


def report(activity: str, fraction: float = 0.0) -> None:
    """Say what is being done, and what fraction of it is behind."""
    if listener := _listener.get():
        _latest.set((activity, min(max(fraction, 0.0), 1.0)))
        listener(*_latest.get())


def announce(interruption: str | None) -> None:
    """Say that something else holds the work up or, with None, that it no longer does. Quiet work says so too."""
    if listener := _last_listener.get():
        listener(*((interruption, 0.0) if interruption else _latest.get()))


def report_residuals(residuals: list[float]) -> None:
    """Those of Newton's method so far."""
    if watcher := _watcher.get():
        watcher(residuals)


@contextmanager
def listening(listener: Listener | None, watcher: Callable[[list[float]], None] | None = None) -> Iterator[None]:
    tokens = _listener.set(listener), _watcher.set(watcher), _last_listener.set(listener or _last_listener.get())
    try:
        yield
    finally:
        _listener.reset(tokens[0])
        _watcher.reset(tokens[1])
        _last_listener.reset(tokens[2])


def quietly() -> AbstractContextManager[None]:
    """For the steps of longer work, which reports its own progress."""
    return listening(None, _watcher.get())
