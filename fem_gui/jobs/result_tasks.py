"""The worker's tasks that solve, and that draw, tabulate or export the result. The frames stay in the worker."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.files import write_text
from fem_engine.physics.physics import Derived
from fem_engine.progress import quietly, report
from fem_engine.project.project import Project
from fem_engine.project.studies import Transient
from fem_engine.results import tables
from fem_engine.results.export import export
from fem_engine.results.frame import Frame
from fem_engine.results.picture import Picture
from fem_engine.results.plots import Arrows, extremes, flux_arrows, picture_of, plot_of, shown_part, values_inside
from fem_engine.results.result import Result
from fem_engine.results.streamlines import streamlines
from fem_engine.results.table import Table
from fem_engine.studies.solving import conclude, study
from fem_gui.jobs.tasks import mesh_key, mesh_of, remembered


class Wish(NamedTuple):
    plot: str | None
    frame: int = -1
    is_solid: bool = False
    has_arrows: bool = False
    has_streamlines: bool = False


@dataclass(frozen=True, eq=False)
class Drawing:
    wish: Wish
    plot: Derived
    surface: Picture
    """The cells or, in 3D, the boundary. Its owners are cells."""
    solid: Picture | None
    arrows: Arrows | None
    streamlines: list[Array]
    limits: tuple[Array, float] | None
    """The range of the values and the largest displacement, over all the times and inside a solid."""
    state: Frame | tuple[Array, float]
    """Only the unknowns and the time, where the window has the mesh already."""

    def frame_of(self, result: Result) -> Frame:
        if isinstance(self.state, Frame):
            return self.state
        return replace(result.frame, field=replace(result.field, values=self.state[0], time=self.state[1]))


def studied_part(project: Project) -> Project:
    """Without what is only asked of the solution."""
    return project.replace(title="", output=(), line=(), sweep=None)


def _key(project: Project) -> object:
    return studied_part(project), mesh_key(project)


def _result(project: Project) -> Result:
    def make() -> Result:
        studied = remembered("study", _key(project), lambda: study(project, mesh_of(project), every_output=False))
        return conclude(project, studied, every_output=False)

    return remembered("result", (project, mesh_key(project)), make)


def solve(project: Project) -> Result:
    return _result(project).without_frames()


def draw(project: Project, wish: Wish) -> Drawing:
    return remembered("drawing", (_key(project), wish), lambda: _draw(_result(project), wish))


def _draw(result: Result, wish: Wish) -> Drawing:
    report("Drawing the solution")
    project, frame = result.problem.project, result.frame_at(wish.frame)
    mesh, plot, limits = frame.mesh, plot_of(frame.problem, wish.plot), None
    with quietly():
        surface = picture_of(frame, plot.expression, shown_part(mesh))
        solid = picture_of(frame, plot.expression, mesh.everything) if wish.is_solid else None
        if isinstance(project.study, Transient):
            limits = remembered(
                "limits", (_key(project), wish.plot), lambda: extremes(result.run.frames, plot.expression)
            )
        elif len(inside := values_inside(frame, plot.expression)):
            limits = np.array([inside.min(), inside.max()]), surface.largest_shift
    arrows, lines = flux_arrows(frame) if wish.has_arrows else None, streamlines(frame) if wish.has_streamlines else []
    state = (frame.field.values, frame.field.time) if frame.field.space is result.field.space else frame
    return Drawing(wish, plot, surface, solid, arrows, lines, limits, state)


def table(project: Project, name: str, frame: int | None) -> Table:
    return tables.table(_result(project), name, frame)


def export_table(shown: Table, path: Path) -> None:
    write_text(path, shown.as_csv())


def export_result(project: Project, plot: str | None, frame: int | None, path: Path) -> None:
    result = _result(project)
    export(path, result, plot, frame if frame is not None and frame < len(result.run.frames) else None)
