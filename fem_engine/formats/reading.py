"""Choosing the reader for a mesh file."""

import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem_engine.errors import InputError
from fem_engine.files import read_bytes
from fem_engine.formats.importing.collect import collect
from fem_engine.formats.importing.contents import Contents
from fem_engine.formats.importing.repairs import repair
from fem_engine.limits import check_cell_count
from fem_engine.mesh.build import Draft


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: bytes | None
    """A pattern that is found near the start of such a file."""
    module: str
    """It has `read(path)` and, if other files are read with that one, `companions(path)`. It is loaded when needed."""

    def read(self, path: Path) -> Contents:
        return self._function("read")(path)

    def companions(self, path: Path) -> list[Path]:
        return (self._function("companions") or (lambda _: []))(path)

    def _function(self, name: str) -> Any:
        return getattr(import_module(f"fem_engine.formats.{self.module}"), name, None)


FORMATS = (
    Format("Gmsh", (".msh", ".msh2", ".msh4"), rb"\$MeshFormat", "gmsh"),
    Format("VTU", (".vtu", ".pvtu", ".vtp"), rb"<(P?UnstructuredGrid|PolyData)", "vtu"),
    Format("VTK", (".vtk",), rb"\A\s*# vtk DataFile", "vtk"),
    Format("XDMF", (".xdmf", ".xmf"), rb"<Xdmf", "xdmf"),
    Format("MED", (".med", ".rmed"), rb"\A\x89HDF(?s:.*)(ENS_MAA|INFOS_GENERALES)", "med"),
    Format("Exodus", (".e", ".exo", ".ex2", ".exii", ".g", ".gen"), rb"\ACDF[\1\2\5]|\A\x89HDF", "exodus"),
    Format("UNV", (".unv", ".uff"), rb"\A\s*-1\s+(15|151|164|781|24\d\d)\s", "unv"),
    Format("Medit", (".mesh", ".meshb"), rb"^[ \t]*MeshVersionFormatted", "medit"),
    Format("SU2", (".su2",), rb"^[ \t]*NDIME *=", "su2"),
    Format("Netgen", (".vol", ".vol.gz"), rb"^mesh3d\s+dimension", "netgen"),
    Format("Abaqus", (".inp",), rb"^\*(heading|node|part|include) *(,|\r?$)", "abaqus"),
    Format(
        "Nastran",
        (".bdf", ".nas", ".fem", ".blk"),
        rb"^(BEGIN BULK|CEND|GRID[*, ]+\d)",
        "nastran",
    ),
    Format("Triangle or TetGen", (".ele", ".node"), None, "triangle"),
)


def format_of(path: Path) -> Format | None:
    """Told by the file's content and, failing that, by its extension."""
    start = read_bytes(path, most=8192)
    by_name = [format for format in FORMATS if path.name.lower().endswith(format.suffixes)]
    by_content = [f for f in (*by_name, *FORMATS) if f.signature and re.search(f.signature, start, re.I | re.M)]
    if start.startswith(b"\x89HDF") and by_name and by_name[0].name == "MED":
        return by_name[0]
    return next(iter(by_content + by_name), None)


def known_format(path: Path) -> Format:
    format = format_of(path)
    if format is None:
        offered = ", ".join(f"{format.name} ({format.suffixes[0]})" for format in FORMATS)
        raise InputError(
            f"The format of {path.name} is not known. Export a shape as DXF, STEP or STL, or a mesh as: {offered}."
        )
    return format


def read_mesh(path: Path, merge: bool = False) -> Draft:
    """With `merge`, nodes that coincide become one."""
    format = known_format(path)
    try:
        with np.errstate(all="ignore"):
            contents = _contents(format, path)
        check_cell_count(sum(len(batch.nodes) for batch in contents.batches), ())
        repair(contents, merge)
    except InputError as error:
        raise InputError(f"Cannot use {path.name}. {error.message}") from None
    draft = collect(contents)
    return replace(draft, findings=(f"Read as {format.name}.", *draft.findings))


def _contents(format: Format, path: Path) -> Contents:
    if not read_bytes(path, most=1):
        raise InputError("It is empty. Export it again.")
    try:
        return format.read(path)
    except InputError:
        raise
    # A damaged file makes XML, HDF5, gzip and NumPy raise whatever they happen to meet.
    except Exception as error:
        reason = f"{type(error).__name__}: {str(error)[:80]}"
        raise InputError(
            f"It is cut short, damaged or not in {format.name} format ({reason}). Export it again."
        ) from None
