"""I-DEAS universal files, as SALOME, NX and Gmsh write them: nodes, elements and groups."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array, kernel
from fem_engine.errors import InputError
from fem_engine.files import decode
from fem_engine.formats.importing.contents import (
    Contents,
    Elements,
    Labels,
    add_to,
    damaged,
    groups_by_tag,
    name_elements,
    records,
    rows_by_tag,
    type_of,
)
from fem_engine.formats.importing.text import numbers, plain_text, whole
from fem_engine.units import METRES_PER

# The codes of each shape: plane stress, plane strain, plate, membrane, axisymmetric and shell elements are alike here.
_CODES = {
    "line": (11, 21, 22, 23, 24, 25, 31, 32, 171, 172),
    "triangle": (41, 42, 43, 51, 52, 53, 61, 62, 63, 72, 73, 74, 81, 82, 91, 92, 93),
    "quad": (44, 45, 46, 54, 55, 56, 64, 65, 66, 71, 75, 76, 84, 85, 94, 95, 96),
    "tetra": (111, 118),
    "wedge": (101, 102, 103, 112, 113, 114),
    "hexahedron": (104, 105, 106, 115, 116, 117),
    "pyramid": (119, 312),
}
# Nodes are listed around each layer, corners and middles in turn.
_TO_VTK_ORDER = {
    "line3": [0, 2, 1],
    "triangle6": [0, 2, 4, 1, 3, 5],
    "triangle7": [0, 2, 4, 1, 3, 5, 6],
    "quad8": [0, 2, 4, 6, 1, 3, 5, 7],
    "quad9": [0, 2, 4, 6, 1, 3, 5, 7, 8],
    "tetra10": [0, 2, 4, 9, 1, 3, 5, 6, 7, 8],
    "hexahedron20": [0, 2, 4, 6, 12, 14, 16, 18, 1, 3, 5, 7, 13, 15, 17, 19, 8, 9, 10, 11],
}
_UNITS, _ELEMENTS, _NODES = 164, 2412, (15, 781, 2411)
# The datasets of groups, with the count of numbers that describe a member.
_GROUPS = {2417: 2, 2429: 2, 2430: 2, 2432: 2, 2435: 4, 2452: 4, 2467: 4, 2477: 4}
_NODE_MEMBER, _ELEMENT_MEMBER, _LAST_BEAM = 7, 8, 32
_GROUP_HEADING = re.compile(rb"\s*((?:-?\d+[ \t]+){7,8}\d+)[ \t]*\n([^\n]*)")


def read(path: Path) -> Contents:
    found = list(_datasets(plain_text(path)))
    if not any(code in _NODES for code, _ in found) or not any(code == _ELEMENTS for code, _ in found):
        raise InputError("It lacks the datasets 2411 and 2412 of nodes and elements. Export the mesh with both.")
    nodes = np.vstack([numbers(body).reshape(-1, 7) for code, body in found if code in _NODES])
    contents, node_labels = Contents(nodes[:, 4:], []), Labels(whole(nodes[:, 0]), "nodes")
    values = whole(numbers(b" ".join(body for code, body in found if code == _ELEMENTS)))
    heads = _read_elements(values, node_labels, contents)
    element_labels = Labels(np.concatenate([head[:, 0] for head in heads]), "elements")

    for code, body in found:
        for name, members in _groups(body, _GROUPS[code]) if code in _GROUPS else ():
            name_elements(contents.batches, name, element_labels.known(members[members[:, 0] == _ELEMENT_MEMBER, 1]))
            if len(own := node_labels.known(members[members[:, 0] == _NODE_MEMBER, 1])):
                add_to(contents.node_sets, name, own)
        if code == _UNITS:
            per_metre = numbers(body.strip().partition(b"\n")[2])[0]
            units = [unit for unit, metres in METRES_PER.items() if abs(metres * per_metre - 1) < 1e-4]
            contents.findings += [f"The file gives its unit as {unit}." for unit in units]
    _name_by_property(contents.batches, heads)
    return contents


def _datasets(text: bytes) -> Iterator[tuple[int, bytes]]:
    """Each stands between two lines of -1."""
    parts = re.split(rb"\n {0,5}-1[ \t]*(?=\n)", b"\n" + text)
    if len(parts) % 2 == 0 or parts[-1].strip():
        raise damaged("a dataset has no end")
    for part in parts[1::2]:
        code, _, body = part.lstrip().partition(b"\n")
        if code.strip().isdigit():
            yield int(code), body + b"\n"


def _read_elements(values: Array, labels: Labels, contents: Contents) -> list[Array]:
    """Returns for each batch [element, (label, code, property, material, colour, count of nodes)]."""
    starts, end = _find_elements(values)
    if end != len(values):
        raise damaged("an element lacks some of its nodes")
    all_heads, heads = records(values, starts, 6), []
    for code, alike in rows_by_tag(all_heads[:, 1]).items():
        shape = next((shape for shape, codes in _CODES.items() if code in codes), None)
        if shape is None:
            contents.notes.append(f"{len(alike):,} elements of UNV's type {code} are not cells, and are left out.")
            continue
        for count, chosen in rows_by_tag(all_heads[alike, 5]).items():
            name, rows = type_of(shape, count), alike[chosen]
            nodes = labels.find(records(values, starts[rows] + (9 if code <= _LAST_BEAM else 6), count))
            contents.batches.append(Elements(name, nodes[:, _TO_VTK_ORDER.get(name, slice(None))], {}))
            heads.append(all_heads[rows])
    return heads


@kernel
def _find_elements(values: Array) -> tuple[Array, int]:
    """A beam has three more numbers before its nodes."""
    starts, count, place = np.empty(len(values) // 6 + 1, np.int64), 0, 0
    while place + 6 <= len(values) and values[place + 5] > 0:
        starts[count] = place
        count += 1
        place += (9 if values[place + 1] <= _LAST_BEAM else 6) + values[place + 5]
    return starts[:count], place


def _groups(body: bytes, width: int) -> Iterator[tuple[str, Array]]:
    """Each name with its [member, (kind, label)]. A name may be a number, so the members are counted off."""
    place = 0
    while heading := _GROUP_HEADING.match(body, place):
        number, *_, count = map(int, heading[1].split())
        members = re.compile(rb"(?:\s+-?\d+){%d}+" % min(count * width, len(body))).match(body, heading.end())
        if not members:
            raise damaged("a group lacks some of its members")
        yield decode(heading[2]).strip() or str(number), whole(numbers(members[0])).reshape(-1, width)[:, :2]
        place = members.end()
    if body[place:].strip():
        raise damaged("a group does not match its count")


def _name_by_property(batches: list[Elements], heads: list[Array]) -> None:
    """Elements of a dimension that has no groups go by their material or property, where those differ."""
    for dim in range(1, 4):
        own = [(batch, head) for batch, head in zip(batches, heads, strict=True) if batch.dim == dim]
        differing = [column for column in (3, 2) if own and np.ptp(np.concatenate([h[:, column] for _, h in own]))]
        if differing and not any(batch.groups for batch, _ in own):
            for batch, head in own:
                batch.groups.update(groups_by_tag(head[:, differing[0]]))
