"""The tables of a result, each computed when it is asked for."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from fem_engine.errors import InputError, suggestion
from fem_engine.expressions.tree import AXES
from fem_engine.limits import MAX_LINE_POINTS
from fem_engine.mesh.locator import Locator
from fem_engine.problem.problem import Problem
from fem_engine.progress import report
from fem_engine.project.project import Project
from fem_engine.project.studies import Eigen, Transient
from fem_engine.results.balance import balance
from fem_engine.results.frame import Frame, result_expression, unit_of
from fem_engine.results.outputs import Planned, plan_outputs
from fem_engine.results.result import Result
from fem_engine.results.table import Column, Table

_OWN_NAMES = ("outputs", "balance", "history", "modes", "newton", "adaptivity", "sweep")
# A point on a true curved boundary lies a little outside the cells.
_SLACK = 1e-3


def table_names(project: Project, result: Result | None = None) -> list[str]:
    """Those of the study are known once it has run."""
    history = ["history"] * isinstance(project.study, Transient)
    return [
        *(line.name for line in project.line),
        *(result.run.tables if result else ()),
        *history,
        # A mode has no size of its own, so neither have its fluxes.
        *["balance"] * (not isinstance(project.study, Eigen)),
        "outputs",
    ]


def table(result: Result, name: str, index: int | None = None) -> Table:
    """`index` picks the frame of a balance or a line."""
    project = result.problem.project
    if name not in (names := table_names(project, result)):
        raise InputError(f"There is no table '{name}'. {suggestion(name, names)}")
    if names.index(name) < len(project.line):
        return plan_line(result.problem, names.index(name))(result.frame_at(index))
    if name in result.run.tables:
        return result.run.tables[name]
    if name == "outputs":
        columns: dict[str, list[Any]] = {
            "Name": list(result.outputs),
            "Value": list(result.outputs.values()),
            "Unit": [result.units[n] for n in result.outputs],
        }
        return Table("Outputs", [Column(title, "", values) for title, values in columns.items()])
    return _history(result) if name == "history" else balance(result.frame_at(index))


def plan_line(problem: Problem, index: int) -> Callable[[Frame], Table]:
    line, location, reader = problem.project.line[index], ("line", index), problem.reader
    if not line.name:
        raise InputError("The line has no name. Give it one.", (*location, "name"))
    if line.name in (*_OWN_NAMES, *(other.name for other in problem.project.line[:index])):
        raise InputError(f"Another table is called '{line.name}'. Rename this one.", (*location, "name"))
    of = result_expression(problem, line.of, (*location, "of"))
    start, end = (reader.point(getattr(line, key), (*location, key)) for key in ("start", "end"))
    if (count := reader.scope.count(line.points, (*location, "points"), least=2)) > MAX_LINE_POINTS:
        raise InputError(f"The limit is {MAX_LINE_POINTS:,} points. Use fewer.", (*location, "points"))

    def compute(frame: Frame) -> Table:
        mesh, points, values = frame.mesh, np.linspace(start, end, count), np.full(count, np.nan)
        for sample in Locator(mesh).find(points, _SLACK):
            values[sample.positions] = frame.evaluate(of, sample)[:, 0]
        if np.isnan(values).all():
            raise InputError("The line does not pass through the mesh. Move its ends.", location)
        along = Column("distance", mesh.unit, np.linalg.norm(points - start, axis=1))
        places = [Column(AXES[axis], mesh.unit, points[:, axis]) for axis in mesh.spanned_axes]
        return Table(
            f"Along {line.name}",
            [along, *places, Column(str(line.of), unit_of(problem, of), values)],
            (len(places) + 1,),
        )

    return compute


def _history(result: Result) -> Table:
    """A value at a point is there for every step. Other outputs are blank between the frames."""
    probes, problem = result.run.probes, result.problem
    assert probes
    columns, plans = [Column("t", "s", probes.times)], plan_outputs(problem)
    for output in problem.project.output:
        if isinstance(plan := plans[output.name], Planned):
            values = probes.values.get(output.replace(name=""))
            if values is None:
                values = np.full(len(probes.times), np.nan)
                values[probes.rows] = list(map(partial(_at_frame, result, plan), range(len(probes.rows))))
            columns.append(Column(output.name, plan.unit, values))
    return Table("History", columns, tuple(range(1, len(columns))))


def _at_frame(result: Result, plan: Planned, index: int) -> float:
    report("Computing the history", index / len(result.run.frames))
    with suppress(InputError):
        return plan.compute(result.run.frames[index])
    return np.nan
