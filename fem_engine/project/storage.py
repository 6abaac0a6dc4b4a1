"""Projects as files."""

import os
import tomllib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from tomlkit.exceptions import TOMLKitError

from fem_engine.errors import HatfieldError, InputError, dotted
from fem_engine.files import read_text, write_text
from fem_engine.formats.cad import cad_kind, own_unit
from fem_engine.formats.reading import known_format
from fem_engine.project.overrides import apply_setting
from fem_engine.project.project import MeshSettings, Project
from fem_engine.project.schema import from_table, to_table
from fem_engine.project.shapes import CadFile
from fem_engine.project.toml_text import line_of, rewritten

SUFFIX = ".toml"


def load(path: str | os.PathLike[str]) -> Project:
    """Read a project file."""
    return load_with(Path(path), ())


def load_with(path: Path, settings: Sequence[str]) -> Project:
    """Read a project file, and override some of its keys with KEY=VALUE."""
    text = read_text(path)
    with blaming(path):
        return _parse(text, path.parent, settings)


def open_any(path: Path, settings: Sequence[str] = ()) -> Project:
    """A project file, or a new project on a mesh or CAD file."""
    if is_project_file(path):
        return load_with(path, settings)
    if cad_kind(path):
        return Project(unit=own_unit(path), shape=(CadFile(name="part", path=str(path.absolute())),))
    known_format(path)
    return Project(mesh=MeshSettings(file=str(path.absolute())))


def is_project_file(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project file. The comments and layout of a file that is already there are kept."""
    save_like(project, Path(path), Path(path))


def save_like(project: Project, path: Path, template: Path | None) -> None:
    """Write a project file with the comments and layout of `template`, where that can be done without loss."""
    stored = with_relative_paths(project, path.parent)
    tables = to_table(stored), to_table(stored, with_defaults=True)
    text = rewritten("", *tables)
    with suppress(HatfieldError, TOMLKitError, tomllib.TOMLDecodeError):
        kept = rewritten(read_text(template) if template else "", *tables)
        if from_table(tomllib.loads(kept)) == stored:
            text = kept
    write_text(path, text)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Put the file, and the line of the key at fault, before the message of any error."""
    try:
        yield
    except HatfieldError as error:
        line = line_of(read_text(path), error.location) if error.location else None
        parts = [str(path), f"line {line}" if line else "", dotted(error.location)]
        raise type(error)(f"{', '.join(filter(None, parts))}: {error.message}", (), error.cells, error.points) from None


def _parse(text: str, folder: Path, settings: Sequence[str]) -> Project:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        reason = "it nests too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"It is not valid TOML: {reason}. Check the quotes, commas and brackets there.") from None
    for setting in settings:
        apply_setting(table, setting)
    # A project that was written on Windows may separate folders with backslashes.
    return _with_paths(from_table(table), lambda file: os.path.normpath(folder.resolve() / file.replace("\\", "/")))


def files_of(project: Project) -> list[Path]:
    """The mesh or CAD files that it reads."""
    names = [project.mesh.file, *(shape.path for shape in project.shape if isinstance(shape, CadFile))]
    return [Path(name) for name in names if name is not None]


def with_relative_paths(project: Project, folder: Path) -> Project:
    return _with_paths(project, lambda file: _relative(file, folder))


def _with_paths(project: Project, change: Callable[[str], str]) -> Project:
    mesh = project.mesh if project.mesh.file is None else project.mesh.replace(file=change(project.mesh.file))
    shapes = [
        shape.replace(path=change(shape.path)) if isinstance(shape, CadFile) else shape for shape in project.shape
    ]
    return project.replace(mesh=mesh, shape=shapes)


def _relative(file: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(Path(file).parent.resolve() / Path(file).name, folder.resolve())).as_posix()
    except ValueError:  # On Windows, it is on another drive.
        return Path(file).as_posix()
