"""The outputs for each of several values of a parameter."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import psutil

from fem_engine.errors import InputError, suggestion
from fem_engine.expressions.scope import Scope
from fem_engine.limits import MAX_SWEEP_VALUES
from fem_engine.project.project import Project
from fem_engine.results.result import Result
from fem_engine.results.table import Column, Table
from fem_engine.studies.parallel import in_parallel

Row = tuple[dict[str, float], tuple[str, ...]]
"""The outputs, and the warnings or the reason for having none."""

# A helper takes about this long to start.
_WORTH_HELP_SECONDS = 2.0


def sweep_values(project: Project) -> list[float]:
    sweep, scope = project.sweep, Scope(project.parameters)
    assert sweep
    if sweep.parameter not in project.parameters:
        hint = suggestion(sweep.parameter, project.parameters)
        raise InputError(f"There is no parameter '{sweep.parameter}'. {hint}", ("sweep", "parameter"))
    if not project.output:
        raise InputError("A sweep follows the outputs, and there are none. Add one.", ("sweep",))
    if (sweep.values is None) != (sweep.start is not None) or (sweep.start is None) != (sweep.end is None):
        raise InputError("Give either the values, or the start and the end.", ("sweep",))
    count = scope.count(sweep.count, ("sweep", "count"), least=2) if sweep.values is None else len(sweep.values)
    if not 0 < count <= MAX_SWEEP_VALUES:
        raise InputError(f"A sweep has from 1 to {MAX_SWEEP_VALUES:,} values. Correct it.", ("sweep",))
    if sweep.values is not None:
        return [scope.number(value, ("sweep", "values", index)) for index, value in enumerate(sweep.values)]
    start, end = (scope.number(getattr(sweep, key), ("sweep", key)) for key in ("start", "end"))
    return [float(f"{value:.15g}") for value in np.linspace(start, end, count)]


def with_sweep(result: Result, solve_row: Callable[[Project], Row]) -> Result:
    """`result` is for the parameter's own value. Its time and memory say how much help is worth starting."""
    project = result.problem.project
    assert project.sweep
    name, values = project.sweep.parameter, sweep_values(project)
    variants = [project.replace(parameters=project.parameters | {name: value}, sweep=None, line=()) for value in values]
    rows = in_parallel(solve_row, variants, _helpers(len(values), sum(result.seconds.values())), f"Sweeping {name}")
    columns = [Column(name, "", values)]
    columns += [
        Column(o.name, result.units.get(o.name, ""), [row.get(o.name, np.nan) for row, _ in rows])
        for o in project.output
    ]
    new: dict[str, list[float]] = {}
    for value, (_, warnings) in zip(values, rows, strict=True):
        for text in (text for text in warnings if text not in result.warnings):
            new.setdefault(text, []).append(value)
    warnings = tuple(f"At {name} = {', '.join(f'{value:g}' for value in own)}: {text}" for text, own in new.items())
    tables = {"sweep": Table(f"Sweep of {name}", columns, tuple(range(1, len(columns))))} | result.run.tables
    return replace(result, run=replace(result.run, tables=tables), warnings=result.warnings + warnings)


def _helpers(count: int, seconds_each: float) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    room = psutil.virtual_memory().available // (3 * psutil.Process().memory_info().rss)
    return int(min(cores - 1, count - 1, room, count * seconds_each // _WORTH_HELP_SECONDS))
