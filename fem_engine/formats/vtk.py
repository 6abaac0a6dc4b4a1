"""VTK's legacy format up to version 5.1, as text or binary: unstructured grids, surfaces and structured grids."""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from fem_engine.arrays import Array, kernel
from fem_engine.elements.cells import HEXAHEDRON, LINE, QUAD
from fem_engine.files import decode, read_bytes
from fem_engine.formats.importing.contents import Contents, damaged
from fem_engine.formats.importing.text import numbers, plain_text, whole
from fem_engine.formats.vtk_cells import POLY_LINE, POLY_VERTEX, POLYGON, STRIP, TYPES, contents_of
from fem_engine.limits import check_cell_count

_LISTS = {"CELLS": 0, "VERTICES": POLY_VERTEX, "LINES": POLY_LINE, "POLYGONS": POLYGON, "TRIANGLE_STRIPS": STRIP}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
_BINARY_TYPES = {
    "char": "i1",
    "short": "i2",
    "int": "i4",
    "long": "i8",
    "vtkidtype": "i4",
    "float": "f4",
    "double": "f8",
}
_WORD = re.compile(rb"\n[ \t]*(?!(?i:nan|inf)\b)[A-Za-z_]")
_LINE = re.compile(rb"\s*([^\n]*)\n?")


class _Reader:
    def __init__(self, content: bytes) -> None:
        header = re.match(rb"\s*# vtk DataFile Version (\d)[^\n]*\n[^\n]*\n\s*(ASCII|BINARY)\s", content, re.IGNORECASE)
        if not header:
            raise damaged("it does not begin as a VTK file does")
        self._content, self._place = content, header.end()
        self._is_binary, self.has_offsets = header[2].upper() == b"BINARY", int(header[1]) >= 5

    def words(self) -> list[str]:
        """Of the next line that has any, past the notes that VTK appends to arrays."""
        line = _LINE.match(self._content, self._place)
        assert line
        self._place = line.end()
        if line[1].strip() != b"METADATA":
            return decode(line[1]).split()
        blank = re.compile(rb"\n[ \r]*\n|\Z").search(self._content, self._place - 1)
        self._place = blank.end() if blank else self._place
        return self.words()

    def skip_line(self, start: bytes) -> None:
        if self._content[self._place : self._place + 40].lstrip().upper().startswith(start):
            self.words()

    def array(self, count: int, type: str) -> Array:
        if self._is_binary:
            kind = _BINARY_TYPES.get(type.lower().rpartition("signed_")[2]) or type.lower().removeprefix("vtktype")
            values = np.frombuffer(self._content, np.dtype(kind).newbyteorder(">"), max(count, 0), self._place)
            self._place += values.nbytes
            return values
        # A line that begins with a word ends the numbers, unless an array's name is itself a number.
        end = found.start() if (found := _WORD.search(self._content, self._place - 1)) else len(self._content)
        values = numbers(self._content[self._place : end])
        if len(values) != count:
            raise damaged("an array does not match its count")
        self._place = max(end, self._place)
        return values


def read(path: Path) -> Contents:
    is_text = re.search(rb"(?i)[\r\n]\s*ASCII\s", read_bytes(path, most=1024))
    reader = _Reader(plain_text(path) if is_text else read_bytes(path))
    found: dict[str, Array] = {}
    data: dict[str, Array] = {}
    lists, attributes, count = {}, dict[str, Array](), 0
    while words := reader.words():
        key = words[0].upper()
        if key == "POINTS":
            found[key] = reader.array(3 * int(words[1]), words[2]).astype(float).reshape(-1, 3)
        elif key in _LISTS:
            lists[key] = _cell_list(reader, int(words[1]), int(words[2]))
        elif key == "CELL_TYPES" or (key.endswith("_COORDINATES") and len(key) == len("X_COORDINATES")):
            found[key] = reader.array(int(words[1]), words[2] if words[2:] else "int")
        elif key in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO"):
            found[key.replace("ASPECT_RATIO", "SPACING")] = np.array(words[1:4], dtype=float)
        elif key in ("CELL_DATA", "POINT_DATA"):
            attributes, count = data if key == "CELL_DATA" else {}, int(words[1])
        elif key != "DATASET":
            attributes.update(_attribute(reader, key, words[1:], count))
    if "DIMENSIONS" in found:
        return _structured(found, data)
    if not lists or "POINTS" not in found or ("CELLS" in lists and "CELL_TYPES" not in found):
        raise damaged("it lacks its points, its cells or their types")
    keys = [key for key in _LISTS if key in lists]
    types = [np.full(len(lists[key][0]), _LISTS[key]) if _LISTS[key] else whole(found["CELL_TYPES"]) for key in keys]
    sizes, nodes = (np.concatenate([lists[key][part] for key in keys]) for part in range(2))
    starts = np.cumsum(sizes) - sizes
    return contents_of(found["POINTS"], np.concatenate(types), starts, sizes, nodes, data, not reader.has_offsets)


def _cell_list(reader: _Reader, count: int, length: int) -> tuple[Array, Array]:
    """How many nodes each cell has, and all their nodes in a row."""
    if reader.has_offsets:
        offsets = whole(reader.array(count, reader.words()[1]))
        return np.diff(offsets), whole(reader.array(length, reader.words()[1]))
    values = whole(reader.array(length, "int"))
    is_size = _find_sizes(values)
    if is_size.sum() != count or values[is_size].sum() + count != length:
        raise damaged("its cells do not match their count")
    return values[is_size], values[~is_size]


@kernel
def _find_sizes(values: Array) -> Array:
    is_size, place = np.zeros(len(values), np.bool_), 0
    while place < len(values):
        is_size[place] = True
        place += max(values[place], 0) + 1
    return is_size


def _attribute(reader: _Reader, key: str, words: list[str], count: int) -> dict[str, Array]:
    if key == "SCALARS":
        reader.skip_line(b"LOOKUP_TABLE")
        return {unquote(words[0]): reader.array(count * int(words[2] if words[2:] else 1), words[1])}
    if key == "FIELD":
        heads = (reader.words() for _ in range(int(words[1])))
        return {unquote(name): reader.array(int(width) * int(rows), type) for name, width, rows, type in heads}
    if key in _WIDTHS:
        reader.array(count * _WIDTHS[key], words[1])
    elif key == "TEXTURE_COORDINATES":
        reader.array(count * int(words[1]), words[2])
    elif key in ("COLOR_SCALARS", "LOOKUP_TABLE"):
        reader.array(int(words[1]) * (count if key == "COLOR_SCALARS" else 4), "char")
    else:
        raise damaged(f"{key[:30]!r} is not a keyword of the format")
    return {}


def _structured(found: dict[str, Array], data: dict[str, Array]) -> Contents:
    """The points run fastest along x."""
    counts = whole(found["DIMENSIONS"]).tolist()
    check_cell_count(max(counts[0], 1) * max(counts[1], 1) * max(counts[2], 1), ())
    if (points := found.get("POINTS")) is None:
        spacing, origin = found.get("SPACING", np.ones(3)), found.get("ORIGIN", np.zeros(3))
        lines = [
            found.get(f"{x}_COORDINATES", origin[a] + spacing[a] * np.arange(counts[a])) for a, x in enumerate("XYZ")
        ]
        points = np.stack(np.meshgrid(*lines[::-1], indexing="ij")[::-1], axis=-1).reshape(-1, 3).astype(float)
    lattice = np.arange(len(points)).reshape(counts[::-1]).squeeze()
    cell = (LINE, QUAD, HEXAHEDRON)[lattice.ndim - 1]
    corners = [
        lattice[tuple(slice(1, None) if step else slice(-1) for step in vertex[::-1])] for vertex in cell.vertices
    ]
    nodes, code = np.stack(corners, axis=-1).ravel(), next(code for code, name in TYPES.items() if name == cell.name)
    starts = np.arange(0, len(nodes), len(corners))
    return contents_of(
        points, np.full_like(starts, code), starts, np.full_like(starts, len(corners)), nodes, data, False
    )
