"""A solved project as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from html import escape
from importlib.metadata import version
from typing import Any

from fem_engine.description import Description, as_names
from fem_engine.errors import InputError
from fem_engine.physics.library import words_for
from fem_engine.physics.materials import material_keys
from fem_engine.physics.physics import Selector
from fem_engine.problem.problem import Problem
from fem_engine.project.schema import to_table
from fem_engine.results import figures
from fem_engine.results.result import Result
from fem_engine.results.tables import table, table_names

_MOST_ROWS, _MOST_MODES = 60, 12
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2328; background: white }
body { max-width: 50em; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #d0d7de; margin-top: 1.8em } img { width: 100%; max-width: 46em; display: block }
table { border-collapse: collapse; margin: 0.8em 0 } th { text-align: left } footer { color: #656d76; margin-top: 3em }
td, th { padding: 0.2em 1.6em 0.2em 0; border-bottom: 1px solid #eaeef2; font-variant-numeric: tabular-nums }
.warning { background: #fff8c5; padding: 0.5em 0.8em }
"""


def report_page(result: Result, plot: str | None, index: int | None) -> str:
    title = escape(result.problem.project.title or "Hatfield report")
    body = "\n".join([*_results(result, plot, index), *_model(result), *_physics(result.problem)])
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{title}</title>\n<style>{_STYLE}</style>\n'
        f"<h1>{title}</h1>\n{body}\n<footer>Made by Hatfield {version('hatfield')}</footer>\n</html>\n"
    )


def _results(result: Result, plot: str | None, index: int | None) -> Iterator[str]:
    yield from (f'<p class="warning">{escape(text)}</p>' for text in result.warnings)
    yield "<h2>Solution</h2>"
    for own in range(len(result.run.frames))[:_MOST_MODES] if result.frame.eigenvalues else [index]:
        yield _image(figures.field_figure(result, plot, own), "The solution")
    for name in reversed(table_names(result.problem.project, result)):
        with suppress(InputError):
            found = table(result, name, index)
            rows = list(zip(*(column.plain for column in found.columns), strict=True))
            if rows and len(found.columns) > 1:
                yield f"<h2>{escape(found.title)}</h2>"
                yield from (
                    _image(figures.table_figure(found, number), found.columns[number].title) for number in found.plotted
                )
                yield _table([column.title for column in found.columns], rows) * (
                    len(rows) <= _MOST_ROWS or not found.plotted
                )


def _model(result: Result) -> Iterator[str]:
    problem, project, mesh = result.problem, result.problem.project, result.problem.mesh
    cells = " and ".join(f"{len(block):,} {block.type}" for block in mesh.blocks)
    kind = f"{mesh.dim}D{', axisymmetric' * mesh.is_revolved}"
    yield "<h2>Model</h2>" + _image(figures.model_figure(problem), "The mesh and its boundary conditions")
    rows = [
        ("Mesh", f"{kind}, {cells} cells, in {mesh.unit}"),
        ("Element", f"{project.element}, {problem.space.size:,} unknowns"),
    ]
    rows += [(shape.name, f"{shape.label}: {_keys(problem, shape)}") for shape in project.shape]
    rows += [("Geometry", _text(to_table(project.geometry))), ("Parameters", _text(project.parameters))]
    rows += [("Study", ": ".join(filter(None, [project.study.label, _keys(problem, project.study)])))]
    yield _table([], [row for row in [*rows, ("Solved by", f"the {result.run.solver}")] if row[1]])


def _physics(problem: Problem) -> Iterator[str]:
    project, physics = problem.project, problem.project.physics
    yield f"<h2>{escape(physics.label)}</h2>" + _image(figures.formula_figure(physics.latex), physics.__doc__ or "")
    typical = {key: q.otherwise for key, q in physics.quantities()} | material_keys(
        type(physics), getattr(physics, "material", None), ()
    )
    used = physics.replace(**{key: value for key, value in typical.items() if getattr(physics, key) is None})
    yield _table([], [("Everywhere", _keys(problem, used)), *((_place(r), _text(r.overrides)) for r in project.region)])
    yield "<h2>Conditions</h2>"
    for kind in dict.fromkeys(type(entry) for entry in project.boundary):
        words = words_for(physics, kind)
        yield f"<h3>{words.condition}</h3>" + _image(figures.formula_figure(words.latex), kind.__doc__ or "")
        yield _table([], [(_place(entry), _keys(problem, entry)) for entry in project.boundary if type(entry) is kind])
    yield _table([], [(source.label, _keys(problem, source)) for source in project.point_source])
    yield f"<p>{escape(words_for(physics, None).explanation)}</p>"


def _place(entry: Selector) -> str:
    return " where ".join(filter(None, [", ".join(as_names(entry.on)), str(entry.where or "")]))


def _keys(problem: Problem, description: Description) -> str:
    pairs = (
        (quantity, getattr(description, key))
        for key, quantity in description.quantities()
        if key not in ("name", "where")
    )
    return "; ".join(
        f"{q.label} {_text(value)} {problem.unit(q.unit)}".strip() for q, value in pairs if value is not None
    )


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_text(item)}" for key, item in value.items())
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_text, value))})"
    return "" if value is None else f"{value:.8g}" if isinstance(value, float) else str(value)


def _table(titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = ["".join(f"<th>{escape(title)}</th>" for title in titles)]
    lines += ["".join(f"<td>{escape(_text(cell))}</td>" for cell in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>\n" for line in lines if line) + "</table>"


def _image(figure: Any, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{b64encode(figures.as_png(figure)).decode()}">'
