"""A large array inside a project, which otherwise holds only tuples."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fem_engine.arrays import Array


class Rows(Sequence[Any]):
    """It reads and compares as the tuple of its rows does, but is never turned into one."""

    def __init__(self, array: Array) -> None:
        self.array = np.array(array, order="C")
        self.array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        return as_tuples(self.array[index])

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.array, dtype=dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        return np.array_equal(self.array, other.array) if isinstance(other, Rows) else self[:] == other

    def __hash__(self) -> int:
        return hash(self[:])

    def __repr__(self) -> str:
        return f"<{len(self):,} rows>"


def as_tuples(value: Any) -> Any:
    """Nested lists as nested tuples."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return tuple(map(as_tuples, value)) if isinstance(value, list | tuple) else value
