"""The mesh and CAD files that a project reads, and whether they are still as they were."""

import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from fem_engine.errors import HatfieldError
from fem_engine.files import read_bytes
from fem_engine.formats.cad import KINDS
from fem_engine.formats.reading import FORMATS, format_of
from fem_engine.project.project import Project
from fem_engine.project.shapes import CadFile

SOURCE_SUFFIXES = (*(suffix for format in FORMATS for suffix in format.suffixes), *KINDS)


def files_of(project: Project) -> list[Path]:
    """Those that it names."""
    names = [project.mesh.file, *(shape.path for shape in project.shape if isinstance(shape, CadFile))]
    return [Path(name) for name in names if name is not None]


def all_files_of(project: Project) -> list[Path]:
    """With those that its files lead to."""
    return [own for path in files_of(project) for own in _with_companions(path)]


def _with_companions(path: Path) -> list[Path]:
    with suppress(OSError, ValueError, HatfieldError):
        return [path, *_companions(path, path.stat().st_mtime_ns, path.parent.stat().st_mtime_ns)]
    return [path]


@lru_cache(maxsize=16)
def _companions(path: Path, *stamps: int) -> list[Path]:
    format = format_of(path)
    return format.companions(path) if format else []


def is_missing(path: Path) -> bool:
    return not os.access(path, os.F_OK) if "\0" not in str(path) else True


def checksum(path: Path) -> str | None:
    """Of a file and its companions, whatever their line ends. None if it cannot be read."""
    total = 0
    try:
        for file in _with_companions(path):
            total = zlib.crc32(read_bytes(file).replace(b"\r", b""), total)
    except HatfieldError:
        return None
    return f"{total:08x}"


def with_paths(project: Project, change: Callable[[str], str]) -> Project:
    mesh = project.mesh if project.mesh.file is None else project.mesh.replace(file=change(project.mesh.file))
    shapes = [
        shape.replace(path=change(shape.path)) if isinstance(shape, CadFile) else shape for shape in project.shape
    ]
    return project.replace(mesh=mesh, shape=shapes)


def with_file_replaced(project: Project, old: Path, new: Path) -> Project:
    return with_paths(project, lambda file: str(new.absolute()) if Path(file) == old else file)


def with_relative_paths(project: Project, folder: Path) -> Project:
    return with_paths(project, lambda file: relative(file, folder))


def relative(file: str | Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(Path(file).parent.resolve() / Path(file).name, folder.resolve())).as_posix()
    except ValueError:  # On Windows, it is on another drive.
        return Path(file).as_posix()


def absolute(file: str, folder: Path) -> str:
    """A project that was written on Windows may separate folders with backslashes."""
    return os.path.normpath(folder.resolve() / file.replace("\\", "/"))
