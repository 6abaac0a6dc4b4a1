"""What a solve returns."""

import os
from collections.abc import Sequence
from pathlib import Path
from warnings import warn

import numpy as np

from fem_engine.arrays import Array
from fem_engine.project.outputs import PointValue
from fem_engine.results.export import export
from fem_engine.results.outputs import plan_output
from fem_engine.results.result import Result
from fem_engine.results.tables import table


class Solution:
    """A solved project, or one of its frames. `solve` makes it."""

    def __init__(self, result: Result, index: int | None = None) -> None:
        self._result, self._index, self._frame = result, index, result.frame_at(index)

    @property
    def outputs(self) -> dict[str, float]:
        """The project's outputs by name."""
        if self._index is None:
            return dict(self._result.outputs)
        problem = self._frame.problem
        return {
            o.name: plan_output(problem, o, ("output", n)).compute(self._frame)
            for n, o in enumerate(problem.project.output)
        }

    @property
    def warnings(self) -> list[str]:
        """What you should know before trusting the numbers."""
        return list(self._result.warnings)

    @property
    def values(self) -> Array:
        """The unknowns, fixed ones included. Vertices come first, in the mesh's order, each with its components."""
        return self._frame.field.space.as_shown(self._frame.field.values)

    @property
    def points(self) -> Array:
        """Where each unknown sits, as [unknown, axis] in the project's unit."""
        return self._frame.field.space.as_shown(self._frame.field.space.positions)

    @property
    def frames(self) -> list["Solution"]:
        """The stored times, the modes, or the steps of refinement."""
        return [Solution(self._result, index) for index in range(len(self._result.run.frames))]

    def at(self, point: Sequence[float] | float, of: str = "u") -> float:
        """An expression at a point, as in an output. One just outside the mesh gets a warning."""
        output = PointValue.model_validate({"name": of, "at": point, "of": of})
        planned = plan_output(self._frame.problem, output, ())
        for note in planned.notes:
            warn(note, stacklevel=2)
        return planned.compute(self._frame)

    def table(self, name: str) -> dict[str, Array]:
        """The columns of "balance", "history", "modes", "newton", "adaptivity", "sweep", "outputs" or a line."""
        return {column.name: np.array(column.values) for column in table(self._result, name, self._index).columns}

    def save(self, path: str | os.PathLike[str], plot: str | None = None) -> None:
        """Write a file, in the format that its extension names. `plot` is the expression that a picture shows."""
        export(Path(path), self._result, plot, self._index)
