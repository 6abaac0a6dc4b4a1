"""Telling CAD files apart, and the unit that each is in."""

import re
from pathlib import Path

from fem_engine.files import read_bytes
from fem_engine.units import Unit

KINDS = {".dxf": "DXF", ".step": "STEP", ".stp": "STEP", ".stl": "STL"}

_DXF_UNITS: dict[bytes, Unit] = {b"1": "in", b"2": "ft", b"4": "mm", b"5": "cm", b"6": "m", b"13": "um"}


def cad_kind(path: Path) -> str | None:
    return "STEP" if is_step(read_bytes(path, most=256)) else KINDS.get(path.suffix.lower())


def is_step(content: bytes) -> bool:
    return content.lstrip().startswith(b"ISO-10303-21")


def own_unit(path: Path) -> Unit:
    """A DXF file's own. Where a file states none that is on offer, CAD programs mostly mean millimetres."""
    header = read_bytes(path, most=100_000) if cad_kind(path) == "DXF" else b""
    stated = re.search(rb"\$INSUNITS\s+70\s+(\d+)", header)
    return _DXF_UNITS.get(stated[1], "mm") if stated else "mm"
