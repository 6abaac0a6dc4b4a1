"""The errors that a user can meet. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self

Location = tuple[str | int, ...]
"""The path to a value in a project, such as ("boundary", 0, "value")."""

_NAMES_LISTED = 12


class HatfieldError(Exception):
    """A failure with a message for the user, and where known the key (`location`), `cells` and `points` at fault."""

    def __init__(
        self, message: str, location: Location = (), cells: Iterable[int] = (), points: Iterable[Iterable[float]] = ()
    ) -> None:
        super().__init__(message)
        self.message = message
        self.location = location
        self.cells = tuple(int(cell) for cell in cells)
        self.points = tuple(tuple(map(float, point)) for point in points)

    def at(self, location: Location) -> Self:
        """The same failure, blamed on a key."""
        return type(self)(self.message, location, self.cells, self.points)

    def __str__(self) -> str:
        return f"{dotted(self.location)}: {self.message}" if self.location else self.message


class InputError(HatfieldError):
    """The project, a file or an argument is wrong."""


class SolveError(HatfieldError):
    """The problem has no solution, or the solver did not reach one."""


def dotted(location: Location) -> str:
    """A location as `--set` spells it."""
    return ".".join(map(str, location))


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or lists them when none is near."""
    names = list(choices)
    by_lower_case = {name.lower(): name for name in names}
    # Any two-letter word is near many others, so only its case is corrected.
    if nearest := get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.6 if len(word) > 2 else 1):
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    more = ", ..." if len(names) > _NAMES_LISTED else ""
    return f"Choose from: {', '.join(names[:_NAMES_LISTED])}{more}."


def roughly(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def point_text(coordinates: Iterable[float]) -> str:
    values = list(coordinates)
    noise = 1e-13 * max(map(abs, values), default=0)
    return "(" + ", ".join(f"{value:.6g}" if not abs(value) <= noise else "0" for value in values) + ")"
