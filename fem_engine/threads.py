"""Sharing work between the processor's cores. Kernels and SciPy's sparse products let go of Python's lock."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

_Result = TypeVar("_Result")

# Memory is the limit long before more would help, and less work than this is done before a thread has woken.
_MOST_THREADS, _LEAST_WORK = 8, 100_000


@cache
def thread_count() -> int:
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(int(wanted) if wanted.isdigit() else cores, _MOST_THREADS))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(thread_count() - 1, 1))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def ranges(count: int, work: int) -> list[tuple[int, int]]:
    """A range of `count` things for each thread, where `work` is roughly the number of steps for all of them."""
    parts = max(1, min(thread_count(), work // _LEAST_WORK))
    return list(pairwise(count * part // parts for part in range(parts + 1)))


def for_each(function: Callable[..., _Result], items: list[tuple[Any, ...]], *shared: Any) -> list[_Result]:
    """function(*item, *shared) for all the items at once."""
    if thread_count() == 1:
        return [function(*item, *shared) for item in items]
    others = [_pool().submit(function, *item, *shared) for item in items[1:]]
    return [function(*items[0], *shared), *(other.result() for other in others)]


@contextmanager
def meanwhile() -> Iterator[Callable[..., None]]:
    """Yields a function that makes a call on another thread, once the call before it has ended."""
    last: Future[Any] | None = None

    def hand_over(function: Callable[..., Any], *arguments: Any) -> None:
        nonlocal last
        if last:
            last.result()
        if thread_count() == 1:
            function(*arguments)
        else:
            last = _pool().submit(function, *arguments)

    yield hand_over
    if last:
        last.result()


def one_blas_thread() -> AbstractContextManager[Any]:
    """After each product, BLAS's own threads spin for a while on the cores that ours need."""
    return _libraries().limit(limits=1, user_api="blas")


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  It has a BLAS of its own, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
