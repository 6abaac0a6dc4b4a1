"""All that the engine knows of a solved project."""

from dataclasses import dataclass, field, replace
from typing import Self

from fem_engine.arrays import Array
from fem_engine.assembly.field import Field
from fem_engine.errors import InputError
from fem_engine.problem.problem import Problem
from fem_engine.project.outputs import Output
from fem_engine.results.frame import Frame
from fem_engine.results.table import Table


@dataclass(frozen=True, eq=False)
class Probes:
    """The values at points, which are cheap enough to record between the frames."""

    times: Array
    rows: list[int]
    """Where each frame stands among the times."""
    values: dict[Output, Array]


@dataclass(frozen=True, eq=False)
class Run:
    """What a study finds. It does not depend on which outputs are asked for."""

    frames: list[Frame]
    solver: str
    """How the equations were solved, in words."""
    notes: tuple[str, ...] = ()
    captions: tuple[str, ...] = ("",)
    """For each frame."""
    main: int = -1
    """The frame that the outputs are taken from."""
    tables: dict[str, Table] = field(default_factory=dict)
    probes: Probes | None = None


@dataclass(frozen=True, eq=False)
class Result:
    run: Run
    frame: Frame
    outputs: dict[str, float]
    units: dict[str, str]
    failed_outputs: dict[str, InputError]
    warnings: tuple[str, ...]
    seconds: dict[str, float]

    @property
    def problem(self) -> Problem:
        return self.frame.problem

    @property
    def field(self) -> Field:
        return self.frame.field

    def frame_at(self, index: int | None) -> Frame:
        """With this result's own project, whose outputs may be newer than the run."""
        if index is None:
            return self.frame
        frame = self.run.frames[index]
        return replace(frame, problem=replace(frame.problem, project=self.problem.project))

    def without_frames(self) -> Self:
        """Small enough to send to the window."""
        return replace(self, run=replace(self.run, frames=[], probes=None))
