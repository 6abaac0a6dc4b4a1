"""The numbers in a section of a Gmsh file, read the same way from text and from binary."""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.formats.importing.contents import damaged
from fem_engine.formats.importing.text import numbers, whole


class Stream:
    """`kind` is one of int, size and double, as Gmsh's manual calls them."""

    def __init__(self, section: str, content: bytes, binary_types: dict[str, str] | None) -> None:
        self._section = section
        self._content = content
        self._types = binary_types
        self._place = 0
        if binary_types is None:
            self._numbers = numbers(content)

    @property
    def is_binary(self) -> bool:
        return self._types is not None

    def table(self, rows: int, *columns: tuple[str, int]) -> list[Array]:
        """`rows` records, each of some runs of (kind, count). Returns an array [row, count] for each run."""
        if min(rows, *(count for _, count in columns)) < 0:
            raise damaged(f"${self._section} gives a negative count")
        if self._types is None:
            widths = [count for _, count in columns]
            start = self._advance(rows * sum(widths), len(self._numbers))
            records = self._numbers[start : self._place].reshape(rows, sum(widths))
            runs = np.split(records, np.cumsum(widths)[:-1], axis=1)
        else:
            size = sum(np.dtype(self._types[kind]).itemsize * count for kind, count in columns)
            start = self._advance(rows * size, len(self._content))
            if not rows * size:
                return [np.zeros((rows, count), dtype=int) for _, count in columns]
            record = np.dtype([(str(i), self._types[kind], (count,)) for i, (kind, count) in enumerate(columns)])
            packed: Array = np.frombuffer(self._content, record, rows, start)
            runs = [packed[str(i)] for i in range(len(columns))]
        return [
            run.astype(float) if kind == "double" else whole(run) for run, (kind, _) in zip(runs, columns, strict=True)
        ]

    def read(self, kind: str, count: int) -> Array:
        return self.table(count, (kind, 1))[0][:, 0]

    def integers(self, *kinds: str) -> list[int]:
        return [int(self.read(kind, 1)[0]) for kind in kinds]

    def count_line(self) -> int:
        """A count that format 2 writes as text even in a binary file."""
        if self._types is None:
            return self.integers("int")[0]
        line = self._content[: self._content.find(b"\n") + 1]
        if not line.strip().isdigit():
            raise damaged(f"${self._section} does not begin with a count")
        self._place = len(line)
        return int(line)

    def rest(self) -> Array:
        """All that is left, as integers."""
        return self.read("int", (len(self._content) - self._place) // 4 if self._types else self._left())

    def check_finished(self) -> None:
        if self._content[self._place :].strip() if self._types else self._left():
            raise damaged(f"${self._section} holds more than its counts say")

    def _left(self) -> int:
        return len(self._numbers) - self._place

    def _advance(self, amount: int, available: int) -> int:
        start, self._place = self._place, self._place + amount
        if self._place > available:
            raise damaged(f"${self._section} holds less than its counts say")
        return start
