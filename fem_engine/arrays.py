"""The array type of the engine, and the decorator for its few compiled loops."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def kernel(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile `function` with Numba, cached on disk.

    Numba is imported at the first call, so that the window can hold meshes and solutions without paying for it.
    """

    @cache
    def compiled() -> Callable[_Arguments, _Result]:
        import numba

        return numba.njit(cache=True, nogil=True)(function)

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return compiled()(*arguments, **keywords)

    return call
