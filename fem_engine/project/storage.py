"""Projects as files."""

import os
import tomllib
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from tomlkit.exceptions import TOMLKitError

from fem_engine.errors import HatfieldError, InputError, dotted
from fem_engine.files import read_text, write_text
from fem_engine.formats.cad import cad_kind, own_unit
from fem_engine.formats.reading import known_format
from fem_engine.project.overrides import with_settings
from fem_engine.project.project import MeshSettings, Project
from fem_engine.project.schema import Table, from_table, to_table
from fem_engine.project.shapes import CadFile
from fem_engine.project.sources import absolute, checksum, files_of, relative, with_paths, with_relative_paths
from fem_engine.project.toml_text import line_of, rewritten

SUFFIX = ".toml"

_CHECKSUMS = "checksums"
"""The table of the files that a project read when it was saved. It belongs to the file, not to the project."""


def load(path: str | os.PathLike[str]) -> Project:
    """Read a project file. It warns if a mesh or CAD file has changed since the project was saved."""
    project = load_with(Path(path), ())
    for warning in change_warnings(Path(path), project):
        warnings.warn(warning, stacklevel=2)
    return project


def change_warnings(path: Path, project: Project) -> list[str]:
    """For the files of a project that has just been read from `path`."""
    stored = table_of(read_text(path)).get(_CHECKSUMS) if is_project_file(path) and files_of(project) else None
    saved = {Path(absolute(name, path.parent)): own for name, own in stored.items()} if isinstance(stored, dict) else {}
    return [
        f"{file.name} has changed since the project was saved. Check that its conditions still lie where they should."
        for file in dict.fromkeys(files_of(project))
        if file in saved and checksum(file) not in (None, saved[file])
    ]


def load_with(path: Path, settings: Sequence[str]) -> Project:
    """Read a project file, and override some of its keys with KEY=VALUE."""
    text = read_text(path)
    with blaming(path):
        return project_in(with_settings(table_of(text), settings), path.parent)


def open_any(path: Path) -> Project:
    """A project file, or a new project on a mesh or CAD file."""
    if is_project_file(path):
        return load_with(path, ())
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
    sums = {relative(file, path.parent): own for file in files_of(project) if (own := checksum(file))}
    tables = [to_table(stored, with_defaults) | ({_CHECKSUMS: sums} if sums else {}) for with_defaults in (False, True)]
    text = rewritten("", *tables)
    with suppress(HatfieldError, TOMLKitError):
        kept = rewritten(read_text(template) if template else "", *tables)
        if project_in(table_of(kept), path.parent) == project_in(table_of(text), path.parent):
            text = kept
    write_text(path, text)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except HatfieldError as error:
        raise blamed(error, path) from None


def blamed(error: HatfieldError, path: Path) -> HatfieldError:
    """With the file, and the line of the key at fault, before its message."""
    line = None
    with suppress(InputError):
        line = line_of(read_text(path), error.location) if error.location else None
    parts = [str(path), f"line {line}" if line else "", dotted(error.location)]
    return type(error)(f"{', '.join(filter(None, parts))}: {error.message}", (), error.cells, error.points)


def table_of(text: str) -> Table:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        reason = "it nests too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"It is not valid TOML: {reason}. Check the quotes, commas and brackets there.") from None


def project_in(table: Table, folder: Path) -> Project:
    """Its paths start from `folder`."""
    project = from_table({key: value for key, value in table.items() if key != _CHECKSUMS})
    return with_paths(project, lambda file: absolute(file, folder))
