"""What a solve returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from warnings import warn

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.problem.problem import Problem
from fem_engine.project.outputs import PointValue
from fem_engine.results.export import export
from fem_engine.results.field import Field
from fem_engine.results.outputs import plan_output


@dataclass(frozen=True, eq=False)
class Result:
    """All that the engine knows of a solved problem."""

    problem: Problem
    field: Field
    reactions: Array
    outputs: dict[str, float]
    failed_outputs: dict[str, InputError]
    warnings: tuple[str, ...]
    seconds: dict[str, float]
    solver: str
    """How the system was solved, in words."""


class Solution:
    """A solved project. `solve` makes it."""

    def __init__(self, result: Result) -> None:
        self._result = result

    @property
    def outputs(self) -> dict[str, float]:
        """The project's outputs by name."""
        return dict(self._result.outputs)

    @property
    def warnings(self) -> list[str]:
        """What you should know before trusting the numbers."""
        return list(self._result.warnings)

    @property
    def values(self) -> Array:
        """The unknowns, fixed ones included. Those at vertices come first, in the mesh's order."""
        return self._result.field.values.copy()

    @property
    def points(self) -> Array:
        """Where each unknown sits, as [unknown, axis] in the project's unit."""
        return self._result.field.space.positions.copy()

    def at(self, point: Sequence[float] | float, of: str = "u") -> float:
        """An expression of u, dudx, dudy, dudz, x, y and z at a point. One just outside the mesh gets a warning."""
        output = PointValue.model_validate({"name": of, "at": point, "of": of})
        planned = plan_output(self._result.problem, output, ())
        for note in planned.notes:
            warn(note, stacklevel=2)
        return planned.compute(self._result.field, self._result.reactions)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the field to a file, in the format that its extension names: .vtu, or .msh for the mesh."""
        export(Path(path), self._result.problem.domain, self._result.field)
