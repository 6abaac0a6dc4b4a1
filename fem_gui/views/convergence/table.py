"""A convergence study as rows, for the screen and for a file."""

from typing import NamedTuple

from fem_engine.project.project import Project
from fem_engine.results.table import Column, Table
from fem_engine.studies.convergence import Convergence
from fem_gui.widgets.texts import number_text


class Row(NamedTuple):
    element: str
    h: float
    unknowns: int
    value: float | None
    """Of an output. It is None for a norm, which is its own error."""
    error: float | None
    slope: float | None
    theory: int | None
    project: Project

    def texts(self) -> list[str]:
        value, error = ("" if x is None else number_text(x, digits=d) for x, d in ((self.value, 9), (self.error, 3)))
        slope = "" if self.slope is None else f"{self.slope:.2f}"
        return [
            self.element,
            number_text(self.h, digits=3),
            f"{self.unknowns:,}",
            value,
            error,
            slope,
            str(self.theory or ""),
        ]


def headings(found: Convergence, measure: str, unit: str) -> list[str]:
    error = f"{measure} error" if found.has_exact else "Change"
    return ["Element", f"h ({unit})", "Unknowns", "Value", error, "Slope", "Theory"]


def rows_of(found: Convergence, measure: str) -> list[list[Row]]:
    """For each series."""
    is_norm = found.has_exact
    return [
        [
            Row(
                step.project.element,
                step.h,
                step.unknowns,
                None if is_norm else step.values[measure],
                error,
                slope,
                series.theory(measure, is_norm),
                step.project,
            )
            for step, error, slope in zip(
                series.steps, series.errors(measure, is_norm), series.slopes(measure, is_norm), strict=True
            )
        ]
        for series in found.series
    ]


def as_table(found: Convergence, measure: str, unit: str) -> Table:
    rows = [row[:-1] for series in rows_of(found, measure) for row in series]
    pairs = zip(headings(found, measure, unit), zip(*rows, strict=True), strict=True)
    return Table("Convergence", [Column(name, "", values) for name, values in pairs])
