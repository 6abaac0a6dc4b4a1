"""Calling a function on many arguments at once, in this process and in helpers.

The helpers are started as programs of their own. `multiprocessing` would run the caller's script again in each, and
cannot be used from the window's worker.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Queue
from threading import Thread
from typing import Any, TypeVar

from fem_engine.progress import listening, report

_Argument = TypeVar("_Argument")
_Answer = TypeVar("_Answer")

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")


def in_parallel(
    function: Callable[[_Argument], _Answer], arguments: Sequence[_Argument], helpers: int, activity: str
) -> list[_Answer]:
    """What a helper leaves undone, by dying or by failing to start, is done here."""
    waiting, answers, processes = deque(range(len(arguments))), dict[int, _Answer](), []

    def feed(process: Any) -> None:
        with suppress(OSError, EOFError, IndexError, ValueError, pickle.UnpicklingError):
            pickle.load(process.stdout)
            while True:
                index = waiting.popleft()
                taken.add(process)
                pickle.dump((function, arguments[index]), process.stdin)
                process.stdin.flush()
                answers[index] = pickle.load(process.stdout)

    def work(index: int) -> None:
        report(activity, len(answers) / len(arguments))
        with listening(None):
            answers[index] = function(arguments[index])

    taken: set[Any] = set()
    environment = os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        with suppress(OSError):
            for _ in range(helpers):
                command = [sys.executable, "-P", "-m", __name__]
                processes.append(
                    subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
                )
        feeders = [Thread(target=feed, args=(process,), daemon=True) for process in processes]
        for feeder in feeders:
            feeder.start()
        while waiting:
            try:
                index = waiting.popleft()
            except IndexError:
                break
            work(index)
        for feeder, process in zip(feeders, processes, strict=True):
            if process in taken:
                feeder.join()
    finally:
        for process in processes:
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()
    for index in sorted(set(range(len(arguments))) - answers.keys()):
        work(index)
    return [answers[index] for index in range(len(arguments))]


def _serve() -> None:
    requests: Queue[Any] = Queue()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def listen() -> None:
        """The input ends when the caller is killed, which must stop the work at once."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        os._exit(0)

    Thread(target=listen, daemon=True).start()
    answer = None
    with suppress(KeyboardInterrupt, OSError):
        while True:
            pickle.dump(answer, replies)
            replies.flush()
            function, argument = requests.get()
            answer = function(argument)
    os._exit(0)


if __name__ == "__main__":
    _serve()
