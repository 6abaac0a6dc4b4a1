"""The steady study."""

from functools import partial

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.equations import Equations
from fem_engine.assembly.field import Field
from fem_engine.errors import InputError
from fem_engine.problem.problem import Problem
from fem_engine.results.frame import Frame
from fem_engine.results.result import Run
from fem_engine.results.table import Column, Table
from fem_engine.studies.newton import Diverged, StateSolver
from fem_engine.studies.system import Singular


def solve_steady(problem: Problem, equations: Equations) -> Run:
    solver, initial = StateSolver(problem, equations), problem.initial("initial")

    def starting_at(guess: Array) -> Field:
        return solver.solve(partial(Field, problem.space), guess, problem.fixed.values)

    level = np.full(problem.space.size, 0 if equations.is_linear else problem.level)
    if equations.is_linear or initial is not None:
        field = starting_at(level if equations.is_linear or initial is None else initial)
    else:
        try:
            field = starting_at(level)
        except (Singular, InputError, Diverged) as error:
            # Coefficients such as u^2 or log(u) leave nothing to work with at u = 0.
            try:
                field = starting_at(level + 1)
            except (Singular, InputError, Diverged):
                hint = (
                    ""
                    if isinstance(error, Diverged)
                    else f" Newton's method began at u = {problem.level:g}; study.initial changes that."
                )
                raise type(error)(error.message + hint, error.location, error.cells) from None
    tables = {"newton": newton_table(solver.residuals)} if solver.residuals else {}
    return Run([Frame(problem, field)], solver.summary, tuple(solver.notes), tables=tables)


def newton_table(residuals: list[float]) -> Table:
    columns = [Column("iteration", "", np.arange(len(residuals))), Column("residual", "", residuals)]
    return Table("Newton's method", columns, (1,), (False, True))
