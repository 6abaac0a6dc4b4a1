"""Columns of numbers with their names and units."""

import csv
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Column(NamedTuple):
    name: str
    unit: str
    values: Sequence[Any] | np.ndarray
    """Numbers, with NaN for a blank, or texts."""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit and "[" not in self.unit else self.name

    @property
    def plain(self) -> list[Any]:
        """As Python's own values, with None for a blank."""
        return [None if value != value else value for value in np.asarray(self.values).tolist()]


class Table(NamedTuple):
    title: str
    columns: list[Column]
    plotted: tuple[int, ...] = ()
    """The columns that are worth a graph against the first."""
    logarithmic: tuple[bool, bool] = (False, False)

    def as_csv(self, delimiter: str = ",") -> str:
        text = io.StringIO()
        rows = [
            [column.title for column in self.columns],
            *zip(*(column.plain for column in self.columns), strict=True),
        ]
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
            [_inert(cell) for cell in row] for row in rows
        )
        return text.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
