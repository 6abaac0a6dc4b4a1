"""Choosing the reader for a mesh file."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from fem_engine.errors import InputError
from fem_engine.files import read_bytes
from fem_engine.formats import gmsh, vtu
from fem_engine.mesh.build import Draft


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    """Found near the start of every such file."""
    read: Callable[[Path], Draft]


FORMATS = (
    Format("Gmsh", (".msh", ".msh2", ".msh4"), b"$MeshFormat", gmsh.read),
    Format("VTU", (".vtu",), b"<UnstructuredGrid", vtu.read),
)


def format_of(path: Path) -> Format | None:
    """Told by the file's content and, failing that, by its extension."""
    start = read_bytes(path, most=4096)
    by_content = [format for format in FORMATS if format.signature in start]
    return next(iter(by_content or [format for format in FORMATS if path.suffix.lower() in format.suffixes]), None)


def known_format(path: Path) -> Format:
    format = format_of(path)
    if format is None:
        offered = " or ".join(f"{format.name} ({format.suffixes[0]})" for format in FORMATS)
        raise InputError(
            f"The format of {path.name} is not known. Export a mesh as {offered}, or a shape as DXF, STEP or STL."
        )
    return format


def read_mesh(path: Path) -> Draft:
    format = known_format(path)
    try:
        return format.read(path)
    except InputError as error:
        raise InputError(f"Cannot use {path.name}. {error.message}") from None
