"""The array type of the engine, two conversions of it, and the decorator for its few compiled loops."""

import os
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from fem_engine.progress import announce

Array = NDArray[Any]
COMPILING = "Compiling, once for this install"

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def in_space(points: Array) -> Array:
    """[..., axis] with three axes."""
    return np.pad(np.asarray(points, dtype=float), [(0, 0)] * (np.ndim(points) - 1) + [(0, 3 - np.shape(points)[-1])])


def unsigned(indices: Array) -> Array:
    """For a kernel, which would otherwise test each index for being negative."""
    return np.ascontiguousarray(indices, dtype=np.int32).view(np.uint32)


def kernel(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile `function` with Numba, cached on disk. Sums may be reordered, so that they can be vectorised.

    Numba is imported at the first call, so that the window can hold meshes and solutions without paying for it.
    """

    @cache
    def compiled() -> Callable[_Arguments, _Result]:
        return _compiler()(function)

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return compiled()(*arguments, **keywords)

    return call


@cache
def _compiler() -> Any:
    # Otherwise Numba leaves a colour code on a terminal's output at exit, which under mpiexec follows the JSON.
    os.environ.setdefault("NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING", "1")
    import numba
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, _: Any) -> None:
            announce(COMPILING)

        def on_end(self, _: Any) -> None:
            announce(None)

    event.register("numba:compile", Announcer())
    return numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
