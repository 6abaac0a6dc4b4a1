"""Gmsh's MSH format in versions 2, 4.0 and 4.1, as text or binary, with every physical group.

meshio loses groups that overlap or have no name, and refuses files with elements outside any group.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array, kernel
from fem_engine.errors import InputError
from fem_engine.files import decode, read_bytes
from fem_engine.formats.gmsh_stream import Stream
from fem_engine.formats.importing.contents import (
    Contents,
    Elements,
    Groups,
    Labels,
    add_to,
    damaged,
    records,
    rows_by_tag,
)


class _Type(NamedTuple):
    name: str
    dim: int
    nodes: int


TYPES = {
    1: _Type("line", 1, 2),
    2: _Type("triangle", 2, 3),
    3: _Type("quad", 2, 4),
    4: _Type("tetra", 3, 4),
    5: _Type("hexahedron", 3, 8),
    6: _Type("wedge", 3, 6),
    7: _Type("pyramid", 3, 5),
    8: _Type("line3", 1, 3),
    9: _Type("triangle6", 2, 6),
    10: _Type("quad9", 2, 9),
    11: _Type("tetra10", 3, 10),
    12: _Type("hexahedron27", 3, 27),
    13: _Type("wedge18", 3, 18),
    14: _Type("pyramid14", 3, 14),
    15: _Type("vertex", 0, 1),
    16: _Type("quad8", 2, 8),
    17: _Type("hexahedron20", 3, 20),
    18: _Type("wedge15", 3, 15),
    19: _Type("pyramid13", 3, 13),
}
_HEXAHEDRON20 = [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
TO_VTK_ORDER = {
    "tetra10": [*range(8), 9, 8],
    "hexahedron20": _HEXAHEDRON20,
    "hexahedron27": [*_HEXAHEDRON20, 22, 23, 21, 24, 20, 25, 26],
}

# The type of some elements, their node tags [element, node], and the rows in each physical group.
_Batch = tuple[_Type, Array, dict[int, Array]]


def read(path: Path) -> Contents:
    sections = dict(_sections(read_bytes(path)))
    if "MeshFormat" not in sections:
        raise InputError("It has no $MeshFormat line, so it is not a Gmsh mesh. Export it from Gmsh as MSH 2.2 or 4.1.")
    version, types = _header(sections["MeshFormat"])
    if "PartitionedEntities" in sections:
        raise InputError("It is partitioned. Choose Mesh > Unpartition in Gmsh and export it again.")

    def stream(name: str) -> Stream:
        if name not in sections:
            raise InputError(f"It has no ${name} section. Mesh the model before saving it.")
        return Stream(name, sections[name], types)

    if version < 3:
        tags, points = _nodes_2(stream("Nodes"))
        batches = list(_elements_2(stream("Elements")))
    else:
        groups = _entity_groups(stream("Entities"), version) if "Entities" in sections else {}
        tags, points = _nodes_4(stream("Nodes"), version)
        batches = list(_elements_4(stream("Elements"), version, groups))

    order = np.argsort(tags)
    labels, names = Labels(tags[order], "nodes"), _physical_names(sections.get("PhysicalNames", b""))
    return Contents(points[order], [_named(batch, labels, names) for batch in batches])


def _sections(content: bytes) -> Iterator[tuple[str, bytes]]:
    heading, place = re.compile(rb"\$(\w+)[ \t]*(?:\r\n|\n|\r)"), 0
    while start := heading.search(content, place):
        end = content.find(b"$End" + start[1], start.end())
        if end < 0:
            raise damaged(f"${decode(start[1])} has no end")
        yield decode(start[1]), content[start.end() : end]
        place = end + len(b"$End")


def _header(content: bytes) -> tuple[float, dict[str, str] | None]:
    """The version and, for a binary file, NumPy's type for each kind of number."""
    match = re.match(rb"\s*(\d+(?:\.\d+)?)\s+([01])\s+([48])[ \t\r]*\n?", content)
    if not match:
        raise damaged("$MeshFormat does not give a version")
    version = float(match[1])
    if not (2 <= version < 3 or version in (4.0, 4.1)):
        raise InputError(f"It is in MSH version {version:g}. Export it from Gmsh as version 2.2 or 4.1.")
    if match[2] == b"0":
        return version, None
    ends = "<" if content[match.end() :].startswith(b"\1") else ">"
    return version, {"int": f"{ends}i4", "size": f"{ends}i{int(match[3])}", "double": f"{ends}f8"}


def _physical_names(content: bytes) -> dict[tuple[int, int], str]:
    lines = re.findall(r'(\d+)\s+(-?\d+)\s+"([^\r\n]*)"', decode(content))
    return {(int(dim), abs(int(tag))): name for dim, tag, name in lines}


def _type(number: int) -> _Type:
    if number not in TYPES:
        raise InputError(f"It holds elements of Gmsh's type {number}, above second order. Set Mesh.ElementOrder to 2.")
    return TYPES[number]


def _named(batch: _Batch, labels: Labels, names: dict[tuple[int, int], str]) -> Elements:
    kind, tags, rows = batch
    groups: Groups = {}
    for tag, own in rows.items():
        # A negative tag only says that the group holds the entity reversed.
        add_to(groups, names.get((kind.dim, abs(tag))) or str(abs(tag)), own)
    return Elements(kind.name, labels.find(tags)[:, TO_VTK_ORDER.get(kind.name, slice(None))], groups)


def _nodes_2(stream: Stream) -> tuple[Array, Array]:
    tags, points = stream.table(stream.count_line(), ("int", 1), ("double", 3))
    stream.check_finished()
    return tags[:, 0], points


def _elements_2(stream: Stream) -> Iterator[_Batch]:
    count, numbers = stream.count_line(), stream.rest()
    sizes = np.array([TYPES[number].nodes if number in TYPES else 0 for number in range(max(TYPES) + 1)])
    if not 0 <= count <= len(numbers):
        raise damaged("$Elements holds less than its count says")
    types, physical, starts, end = _scan_elements(numbers, count, sizes, stream.is_binary)
    batches = [(_type(number), rows) for number, rows in rows_by_tag(types).items() if number > 0]
    if end != len(numbers) or (types <= 0).any():
        raise damaged("$Elements does not match its count")
    for kind, rows in batches:
        groups = {tag: own for tag, own in rows_by_tag(physical[rows]).items() if tag != 0}
        yield kind, records(numbers, starts[rows], kind.nodes), groups


@kernel
def _scan_elements(numbers: Array, count: int, sizes: Array, binary: bool) -> tuple[Array, Array, Array, int]:
    """Each element's type, physical tag and the place of its nodes, and the place where reading stopped."""
    types, physical, starts = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    place = run = kind = tags = 0
    for element in range(count):
        if run <= 0 and place + 3 > len(numbers):
            break
        if not binary:
            kind, tags, place = numbers[place + 1], numbers[place + 2], place + 3
        elif run <= 0:
            kind, run, tags, place = numbers[place], numbers[place + 1] - 1, numbers[place + 2], place + 4
        else:
            run, place = run - 1, place + 1
        types[element] = kind
        if not 0 < kind < len(sizes) or tags < 0 or place + tags + sizes[kind] > len(numbers):
            return types, physical, starts, -1
        physical[element] = numbers[place] if tags else 0
        starts[element] = place + tags
        place += tags + sizes[kind]
    return types, physical, starts, place


def _entity_groups(stream: Stream, version: float) -> dict[tuple[int, int], list[int]]:
    groups = {}
    for dim, count in enumerate(stream.integers("size", "size", "size", "size")):
        for _ in range(count):
            (tag,) = stream.integers("int")
            stream.read("double", 3 if dim == 0 and version > 4 else 6)
            groups[dim, tag] = stream.read("int", *stream.integers("size")).tolist()
            if dim:
                stream.read("int", *stream.integers("size"))
    return groups


def _blocks(stream: Stream, version: float) -> Iterator[tuple[int, int, int, int]]:
    """The heading of each block of nodes or elements: its entity's dimension and tag, its kind and its length."""
    for _ in range(stream.integers(*["size"] * (4 if version > 4 else 2))[0]):
        first, second, kind, count = stream.integers("int", "int", "int", "size")
        yield (first, second, kind, count) if version > 4 else (second, first, kind, count)
    stream.check_finished()


def _nodes_4(stream: Stream, version: float) -> tuple[Array, Array]:
    tags, points = [np.empty(0, dtype=int)], [np.empty((0, 3))]
    for dim, _, parametric, count in _blocks(stream, version):
        coordinates = ("double", 3 + (min(max(dim, 0), 3) if parametric else 0))
        if version > 4:
            own, (places,) = stream.read("size", count), stream.table(count, coordinates)
        else:
            own, places = stream.table(count, ("int", 1), coordinates)
        tags.append(own.ravel())
        points.append(places[:, :3])
    return np.concatenate(tags), np.vstack(points)


def _elements_4(stream: Stream, version: float, groups: dict[tuple[int, int], list[int]]) -> Iterator[_Batch]:
    for dim, entity, number, count in _blocks(stream, version):
        kind = _type(number)
        (records,) = stream.table(count, ("size" if version > 4 else "int", 1 + kind.nodes))
        yield kind, records[:, 1:], {tag: np.arange(count) for tag in groups.get((dim, entity), [])}
