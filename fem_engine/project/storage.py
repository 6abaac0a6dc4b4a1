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
from fem_engine.project.overrides import apply_setting
from fem_engine.project.project import MeshSettings, Project
from fem_engine.project.schema import from_table, to_table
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
    stored = tomllib.loads(read_text(path)).get(_CHECKSUMS) if is_project_file(path) and files_of(project) else None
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
    sums = {relative(file, path.parent): own for file in files_of(project) if (own := checksum(file))}
    tables = [to_table(stored, with_defaults) | ({_CHECKSUMS: sums} if sums else {}) for with_defaults in (False, True)]
    text = rewritten("", *tables)
    with suppress(HatfieldError, TOMLKitError, tomllib.TOMLDecodeError):
        kept = rewritten(read_text(template) if template else "", *tables)
        if _parse(kept, path.parent, ()) == _parse(text, path.parent, ()):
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
    table.pop(_CHECKSUMS, None)
    return with_paths(from_table(table), lambda file: absolute(file, folder))
