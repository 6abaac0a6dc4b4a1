"""The commands `hatfield solve` and `hatfield info`."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from importlib.metadata import version
from pathlib import Path
from time import monotonic
from typing import Any

from fem_engine.errors import HatfieldError, InputError, SolveError
from fem_engine.progress import listening

COMMANDS = ("solve", "info")

_QUIET_SECONDS = 1.5


def main(arguments: Sequence[str]) -> int:
    """Returns the exit status: 0 solved, 2 the input is wrong, 3 there is no solution."""
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        # A name must not end the run on a terminal that cannot show it.
        getattr(stream, "reconfigure", lambda errors: None)(errors="backslashreplace")
    from fem_engine.ranks import on_all_ranks
    from fem_engine.team import launched

    ranks, rank = launched()
    if ranks > 1:
        return on_all_ranks(lambda: _run(options, is_speaker=rank == 0))
    status, message = _run(options, is_speaker=True)
    print(message, end="\n" * bool(message), file=sys.stderr)
    return status


def _run(options: argparse.Namespace, is_speaker: bool) -> tuple[int, str]:
    """The exit status, and the message of a failure."""
    try:
        with _progress_bar() if is_speaker else nullcontext():
            found = options.command(options)
    except HatfieldError as error:
        return 3 if isinstance(error, SolveError) else 2, f"hatfield: {error}"
    except MemoryError:
        return 3, "hatfield: The machine ran out of memory. Use fewer cells or a lower degree."
    except KeyboardInterrupt:
        return 130, ""
    if is_speaker and options.json:
        print(json.dumps(found))
    elif is_speaker:
        for warning in found["warnings"]:
            print(f"Warning: {warning}", file=sys.stderr)
        print("\n".join(options.describe(found)))
    return 0, ""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hatfield",
        usage="hatfield [FILE] | hatfield solve PROJECT [options] | hatfield info FILE [--json]",
        description="Finite elements that you can see. With no command, the window opens, on FILE if one is given.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"hatfield {version('hatfield')}")
    commands = parser.add_subparsers(title="commands", required=True, prog="hatfield", metavar="COMMAND")

    solve = commands.add_parser("solve", help="solve a project and print its outputs", allow_abbrev=False)
    solve.add_argument("file", type=Path, metavar="PROJECT", help="a project file")
    solve.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override a parameter or a key")
    solve.add_argument(
        "--out",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="write the field (.vtu, .pvtu, .csv), every frame (.pvd), the mesh (.msh), a picture (.png, .gif), "
        "a report (.html) or a script (.py)",
    )
    solve.add_argument("--plot", metavar="EXPRESSION", help="what a picture shows")
    solve.add_argument(
        "--table",
        action="append",
        default=[],
        metavar="NAME[=FILE]",
        help="print a table, or write it as CSV: balance, history, modes, newton, adaptivity, sweep, outputs or a line",
    )
    solve.add_argument("--matrix", type=Path, metavar="FILE", help="write the matrix, before Dirichlet conditions")
    solve.set_defaults(command=_solve, describe=_describe_solution)

    info = commands.add_parser("info", help="describe a mesh or CAD file, or a project's mesh", allow_abbrev=False)
    info.add_argument("file", type=Path, metavar="FILE", help="a mesh, CAD or project file")
    info.set_defaults(command=_info, describe=_describe_mesh)
    for command in (solve, info):
        command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    return parser


# The engine is imported inside the commands, so that --help answers at once.
def _solve(options: argparse.Namespace) -> dict[str, Any]:
    from fem_engine.files import write_text
    from fem_engine.formats.cad import cad_kind
    from fem_engine.formats.matrix import write_matrix
    from fem_engine.formats.reading import format_of
    from fem_engine.project.sources import all_files_of
    from fem_engine.project.storage import blaming, change_warnings, is_project_file, load_with
    from fem_engine.results.algebra import Wanted, algebra
    from fem_engine.results.export import check_suffix, export
    from fem_engine.results.tables import table
    from fem_engine.studies.solving import run
    from fem_engine.team import launched

    if not is_project_file(options.file) and (format_of(options.file) or cad_kind(options.file)):
        raise InputError(
            f"{options.file} is a mesh or a shape, not a project. Open it in the window, or name it in one."
        )
    project = load_with(options.file, options.set)
    if (ranks := launched()[0]) > 1 and project.method.solver != "petsc":
        raise InputError(
            f"Each of the {ranks} processes would solve the whole problem and write the same files. "
            "Add --set method.solver=petsc, or start just one."
        )
    if ranks > 1 and options.matrix:
        raise InputError(
            "No rank holds the whole matrix. Write it from one process, or by PETSC_OPTIONS=-ksp_view_mat."
        )
    for path in options.out:
        check_suffix(path)
    inputs = [path.resolve() for path in (options.file, *all_files_of(project))]
    wanted = [(name, Path(file) if file else None) for name, _, file in (text.partition("=") for text in options.table)]
    for path in filter(None, [*options.out, options.matrix, *(file for _, file in wanted)]):
        if path.resolve() in inputs:
            raise InputError(f"Writing {path} would overwrite what is being solved. Choose another name.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"Cannot write {path}: its folder does not exist. Make the folder, or choose another.")
    with blaming(options.file):
        result = run(
            project,
            on_problem=options.matrix
            and (lambda problem: write_matrix(options.matrix, algebra(problem, Wanted()).system.matrix)),
        )
    for path in options.out:
        export(path, result, options.plot)
    for name, file in wanted:
        if file:
            result.field.space.team.from_first(partial(write_text, file, table(result, name).as_csv()))
    printed = [name for name in ("sweep", "modes") if name in result.run.tables] + [
        name for name, file in wanted if not file
    ]
    return {
        "outputs": result.outputs,
        "unknowns": result.field.space.size,
        "cells": result.field.mesh.cell_count,
        "warnings": [*change_warnings(options.file, project), *result.warnings],
        "seconds": result.seconds,
        "solver": result.run.solver,
        "units": result.units,
        "tables": {name: {column.name: column.plain for column in table(result, name).columns} for name in printed},
    }


def _info(options: argparse.Namespace) -> dict[str, Any]:
    from fem_engine.geometry.meshing import describe_file
    from fem_engine.mesh.summary import summary
    from fem_engine.problem.meshing import check_mesh, make_mesh
    from fem_engine.project.storage import blaming, change_warnings, is_project_file, open_any

    project = open_any(options.file)
    with blaming(options.file) if is_project_file(options.file) else nullcontext():
        try:
            if project.shape and not is_project_file(options.file):
                return describe_file(project)
            mesh = make_mesh(project)
        except InputError as error:
            raise error if is_project_file(options.file) else InputError(error.message) from None
    found = summary(mesh)
    found["warnings"] += change_warnings(options.file, project)
    try:
        check_mesh(project, mesh)
    except InputError as error:
        found["warnings"].append(error.message)
    return found


def _describe_solution(found: dict[str, Any]) -> Iterator[str]:
    seconds = sum(found["seconds"].values())
    yield f"Solved {found['unknowns']:,} unknowns on {found['cells']:,} cells in {seconds:.2f} s ({found['solver']})."
    for name, value in found["outputs"].items():
        yield f"{name} = {value:.10g} {'' if '[' in found['units'][name] else found['units'][name]}".rstrip()
    for columns in found["tables"].values():
        texts = [
            [title, *(f"{v:.10g}" if isinstance(v, float) else "" if v is None else str(v) for v in values)]
            for title, values in columns.items()
        ]
        padded = [[text.ljust(width) for text in column] for column in texts for width in [max(map(len, column))]]
        yield from ["", *("  ".join(row).rstrip() for row in zip(*padded, strict=True))]


def _describe_mesh(found: dict[str, Any]) -> Iterator[str]:
    cells = ", ".join(f"{count:,} {name}" for name, count in found.get("cells", {}).items())
    measure, power = [("Length", ""), ("Area", "^2"), ("Volume", "^3")][found["dim"] - 1]
    yield f"{found['dim']}D " + (f"mesh of {cells} cells and {found['vertices']:,} vertices" if cells else "shape")
    yield f"{measure}: {found['measure']:.8g} {found['unit']}{power}"
    for key, members in (("boundaries", "facets"), ("regions", "cells")) if cells else ():
        yield f"{key.capitalize()}:{'' if found[key] else ' none'}"
        yield from (f"  {name}: {count:,} {members}" for name, count in found[key].items())
    yield from found.get("findings", ())


@contextmanager
def _progress_bar() -> Iterator[None]:
    """On standard error, once the work has proved long. A log gets one line for each activity."""
    started, bar, shown = monotonic(), None, ""

    def show(activity: str, fraction: float) -> None:
        nonlocal bar, shown
        if monotonic() - started < _QUIET_SECONDS:
            return
        if not sys.stderr.isatty():
            if activity != shown:
                print(f"{activity}...", file=sys.stderr)
        else:
            from tqdm import tqdm

            bar = tqdm(total=1, leave=False, bar_format="{desc:<24}{bar} {percentage:3.0f}%") if bar is None else bar
            bar.n, bar.desc = fraction, activity
            bar.refresh()
        shown = activity

    try:
        with listening(show):
            yield
    finally:
        if bar is not None:
            bar.close()
