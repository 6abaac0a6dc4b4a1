"""INRIA's Medit format, as text and binary. Each reference number is a group, 0 included."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import decode, read_bytes
from fem_engine.formats.importing.contents import Contents, Elements, damaged, groups_by_tag, node_count
from fem_engine.formats.importing.text import numbers, plain_text, sections, table, whole

# The keyword of the text form, its code in the binary form, and the type.
_KEYWORDS = [
    ("edges", 5, "line"),
    ("triangles", 6, "triangle"),
    ("quadrilaterals", 7, "quad"),
    ("tetrahedra", 8, "tetra"),
    ("prisms", 9, "wedge"),
    ("hexahedra", 10, "hexahedron"),
    ("trianglesp2", 24, "triangle6"),
    ("edgesp2", 25, "line3"),
    ("quadrilateralsq2", 27, "quad9"),
    ("tetrahedrap2", 30, "tetra10"),
    ("hexahedraq2", 33, "hexahedron27"),
    ("pyramids", 49, "pyramid"),
    ("prismsp2", 86, "wedge18"),
    ("pyramidsp2", 87, "pyramid14"),
]
_DIMENSION, _VERTICES, _END = 3, 4, 54
_POINTS = "points"


def read(path: Path) -> Contents:
    start = read_bytes(path, most=4)
    is_binary = start in (b"\1\0\0\0", b"\0\0\0\1")
    tables = list(_binary(read_bytes(path)) if is_binary else _text(plain_text(path, comment=b"#")))
    points = [rows[:, :-1] for name, rows in tables if name == _POINTS]
    if len(points) != 1:
        raise InputError("It is not a Medit mesh with one list of Vertices. Export it as Medit, Gmsh or VTK.")
    batches = [
        Elements(name, whole(rows[:, :-1]) - 1, groups_by_tag(whole(rows[:, -1])))
        for name, rows in tables
        if name != _POINTS and len(rows)
    ]
    return Contents(points[0], batches)


def _text(text: bytes) -> Iterator[tuple[str, Array]]:
    types = {"vertices": _POINTS} | {keyword: name for keyword, _, name in _KEYWORDS}
    found = [(decode(heading[1]).lower(), body) for heading, body in sections(text, rb"([a-z]\w*)")]
    for keyword, body in found if any(keyword == "meshversionformatted" for keyword, _ in found) else ():
        if keyword in types:
            values = numbers(body)
            yield types[keyword], table(values[1:], int(values[0]), keyword)
        elif keyword[:-2] in types and keyword[-2] in "pq":
            raise InputError(f"It holds elements of order {keyword[-1]}. Export first or second order.")


def _binary(content: bytes) -> Iterator[tuple[str, Array]]:
    """Later versions widen first the reals, then the places in the file, then the integers."""
    ends = "<" if content[0] else ">"
    version = int(np.frombuffer(content, f"{ends}i4", 1, 4)[0])
    real, address, integer = (
        f"{ends}{kind}{8 if version > last else 4}" for kind, last in (("f", 1), ("i", 2), ("i", 3))
    )
    types, place, dim = {code: name for _, code, name in _KEYWORDS}, 8, 3
    while (code := np.frombuffer(content, f"{ends}i4", 1, place)[0]) != _END:
        following = int(np.frombuffer(content, address, 1, place + 4)[0])
        start = place + 4 + np.dtype(address).itemsize
        if code == _DIMENSION:
            dim = int(np.frombuffer(content, f"{ends}i4", 1, start)[0])
        elif code == _VERTICES or code in types:
            count = int(np.frombuffer(content, integer, 1, start)[0])
            first = (real, (min(dim, 4),)) if code == _VERTICES else (integer, (node_count(types[code]),))
            record = np.dtype([("first", *first), ("reference", integer)])
            rows: Array = np.frombuffer(content, record, max(count, 0), start + np.dtype(integer).itemsize)
            yield types.get(code, _POINTS), np.column_stack([rows["first"], rows["reference"]])
        if following <= place:
            raise damaged("a section does not lead to the next")
        place = following
