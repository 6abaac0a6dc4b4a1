"""A result as files for people and for other programs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.expressions.tree import AXES
from fem_engine.files import write_text
from fem_engine.formats import vtu_writing
from fem_engine.formats.writing import write_mesh
from fem_engine.progress import report
from fem_engine.project.script import write_script
from fem_engine.project.studies import Transient
from fem_engine.results import figures
from fem_engine.results.frame import Frame
from fem_engine.results.nodal import at_nodes
from fem_engine.results.plots import plots
from fem_engine.results.report import report_page
from fem_engine.results.result import Result
from fem_engine.results.table import Column, Table


@dataclass(frozen=True)
class _Asked:
    path: Path
    result: Result
    plot: str | None
    index: int | None

    @property
    def frame(self) -> Frame:
        return self.result.frame_at(self.index)


def _write_field(path: Path, frame: Frame) -> dict[str, Array]:
    """Returns the fields. Those with x, y and z parts become vectors, and the flux of a scalar is called just that."""
    points, cells, values = at_nodes(frame)
    stems = [
        name.removesuffix("x") for name in values if name.endswith("x") and name[:-1] + "y" in values and name[0] != "s"
    ]
    for stem in stems:
        values.pop(stem, None)
        values[{"q": "flux", "dud": "gradient"}.get(stem, stem)] = np.column_stack(
            [values.pop(stem + axis) for axis in AXES]
        )
    if len(points):
        vtu_writing.write(path, points, cells, values)
    return values


def _folder_for(path: Path) -> Path:
    try:
        path.with_suffix("").mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make a folder for {path}: {error.strerror}. Choose another name.") from None
    return path.with_suffix("")


def _write_pieces(path: Path, frame: Frame) -> None:
    """Each rank writes its own cells, in a folder named after the file."""
    team = frame.field.space.team
    with team.together():
        fields = _write_field(_folder_for(path) / f"{team.rank}.vtu", frame)
    names = [f"{path.stem}/{rank}.vtu" for rank in (np.unique(team.owners) if team.owners is not None else [0])]
    team.from_first(lambda: vtu_writing.write_index(path, names, fields))


def _write_series(asked: _Asked) -> None:
    """The frames go in a folder named after the file."""
    result, team = asked.result, asked.result.field.space.team
    folder, files = team.from_first(lambda: _folder_for(asked.path)), {}
    write, suffix = (_write_field, "vtu") if team.size == 1 else (_write_pieces, "pvtu")
    for index, frame in enumerate(result.run.frames):
        report(f"Writing {asked.path.name}", index / len(result.run.frames))
        name = f"{folder.name}/{index:04d}.{suffix}"
        write(folder.parent / name, frame)
        files[name] = frame.field.time if isinstance(result.problem.project.study, Transient) else index + 1
    team.from_first(lambda: vtu_writing.write_collection(asked.path, files))


def _write_nodes(asked: _Asked) -> None:
    frame, nodal = asked.frame, at_nodes(asked.frame)
    columns = [Column(axis, frame.mesh.unit, values) for axis, values in zip(AXES, nodal.points.T, strict=False)]
    columns += [Column(name, field.unit, nodal.values[name]) for name, field in plots(frame.problem).items()]
    write_text(asked.path, Table("", columns).as_csv())


FORMATS: dict[str, tuple[str, Callable[[_Asked], object]]] = {
    ".vtu": ("VTK unstructured grid", lambda asked: _write_field(asked.path, asked.frame)),
    ".pvtu": ("Partitioned VTK grid", lambda asked: _write_pieces(asked.path, asked.frame)),
    ".pvd": ("ParaView series", _write_series),
    ".csv": ("Values at the nodes", _write_nodes),
    ".msh": ("Gmsh mesh", lambda asked: write_mesh(asked.path, asked.frame.mesh)),
    ".png": ("PNG image", lambda asked: figures.write_picture(asked.path, asked.result, asked.plot, asked.index)),
    ".gif": ("GIF animation", lambda asked: figures.write_animation(asked.path, asked.result, asked.plot, asked.index)),
    ".html": ("HTML report", lambda asked: write_text(asked.path, report_page(asked.result, asked.plot, asked.index))),
    ".py": ("Python script", lambda asked: write_script(asked.result.problem.project, asked.path)),
}


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot tell a format from the name '{path.name}'. End it in one of: {', '.join(FORMATS)}.")


def export(path: Path, result: Result, plot: str | None = None, index: int | None = None) -> None:
    """`plot` is what a picture shows, and `index` the frame."""
    check_suffix(path)
    report(f"Writing {path.name}")
    suffix, team = path.suffix.lower(), result.field.space.team
    write = partial(FORMATS[suffix][1], _Asked(path, result, plot, index))

    def write_alone() -> None:
        with team.alone():
            write()

    write() if suffix in (".pvtu", ".pvd") else team.from_first(write_alone)
