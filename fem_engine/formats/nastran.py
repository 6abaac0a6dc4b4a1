"""Nastran's bulk data, in small, large or free fields. The number of an element's property is its group."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.formats.importing.contents import (
    ABSENT,
    CORNERS,
    HEXAHEDRON20_UPRIGHTS_FIRST,
    Contents,
    Elements,
    Labels,
    damaged,
    groups_by_tag,
    type_of,
)
from fem_engine.formats.importing.includes import included_files, with_includes
from fem_engine.formats.importing.text import whole
from fem_engine.formats.nastran_cards import Cards

# A pattern for the card's name, the shape, and the counts of nodes that it may have.
_ELEMENTS = [
    ("CBAR|CBEAM|CROD|CTUBE|CONROD", "line", (2,)),
    ("CBEAM3", "line", (2, 3)),
    ("CTRIA[3R]|(CPLST[NS]|CTRAX)3", "triangle", (3,)),
    ("CTRIA[6X]|(CPLST[NS]|CTRAX)6", "triangle", (3, 6)),
    ("CQUAD[4R]|CSHEAR|(CPLST[NS]|CQUADX)4", "quad", (4,)),
    ("CQUAD8|(CPLST[NS]|CQUADX)8", "quad", (4, 8)),
    ("CQUADX?", "quad", (4, 8, 9)),
    ("CTETRA", "tetra", (4, 10)),
    ("CPYRAM?", "pyramid", (5, 13)),
    ("CPENTA", "wedge", (6, 15)),
    ("CHEXA", "hexahedron", (8, 20)),
]
_INCLUDE = re.compile(rb"\nINCLUDE[ \t]*(['\"])?(?P<file>(?(1)[^'\"]{1,1000}|\S+))(?(1)['\"])", re.IGNORECASE)


def companions(path: Path) -> list[Path]:
    return included_files(path, _INCLUDE)


def read(path: Path) -> Contents:
    text = with_includes(path, _INCLUDE).upper()
    begin = re.search(rb"\n[ \t]*BEGIN +BULK[^\n]*", text)
    bulk, end, _ = text[begin.end() if begin else 0 :].partition(b"\nENDDATA")
    if re.search(rb"\n(=|BEGIN +SUPER)", bulk):
        raise InputError("It uses replication (=) or superelements. Export it as plain bulk data.")
    cards = Cards(bulk)
    grids = cards.fields("GRID", 5)
    if not len(grids):
        raise InputError("It holds no GRID cards. Export the mesh with its bulk data.")
    default = np.nan_to_num(cards.fields("GRDSET", 2)[:, 1]).sum()
    systems = whole(np.where(np.isnan(grids[:, 1]), default, grids[:, 1]))
    contents, labels = Contents(np.nan_to_num(grids[:, 2:]), []), Labels(whole(grids[:, 0]), "nodes")
    for system in np.unique(systems).tolist():
        contents.points[systems == system] = _in_basic_system(cards, system, contents.points[systems == system])

    others = []
    for name in cards.names:
        if known := [entry for entry in _ELEMENTS if re.fullmatch(entry[0], name)]:
            contents.batches += _elements(cards, name, *known[0][1:], labels)
        elif re.match("C(?!ORD|END)|R(BE|BAR|ROD)", name):
            others.append(name)
    if others:
        contents.notes.append(f"Its {', '.join(others[:8])} cards are not cells, and are left out.")
    if begin and not end:
        contents.notes.append("The file has no ENDDATA line, so it may be cut short. Check that the mesh is whole.")
    return contents


def _elements(cards: Cards, name: str, shape: str, counts: tuple[int, ...], labels: Labels) -> Iterator[Elements]:
    fields = whole(np.nan_to_num(cards.fields(name, 2 + counts[-1])))
    tags, given = (fields[:, 3], fields[:, 1:3]) if name == "CONROD" else (fields[:, 1], fields[:, 2:])
    nodes = np.where(given == 0, ABSENT, labels.find(given))
    # The least count that holds every node which is given.
    last = (np.arange(1, counts[-1] + 1) * (given != 0)).max(axis=1)
    sizes = np.array(counts)[np.searchsorted(counts, last)]
    if (nodes[:, : CORNERS[shape]] == ABSENT).any():
        raise damaged(f"a {name} card lacks a corner")
    for count in np.unique(sizes).tolist():
        own, order = sizes == count, HEXAHEDRON20_UPRIGHTS_FIRST if count == 20 else range(count)
        yield Elements(type_of(shape, count), nodes[own][:, order], groups_by_tag(tags[own], untagged=0))


def _in_basic_system(cards: Cards, system: int, points: Array, depth: int = 0) -> Array:
    """A system is given by its origin, a point on its z axis and one in its xz plane, all in another system."""
    if system == 0:
        return points
    found = [
        (kind, row) for kind in "RCS" for row in np.nan_to_num(cards.fields(f"CORD2{kind}", 11)) if row[0] == system
    ]
    if not found or depth > 20:
        raise InputError(f"No CORD2 card defines the coordinate system {system}. Export the nodes in the basic system.")
    kind, row = found[0]
    origin, on_z, in_xz = _in_basic_system(cards, int(row[1]), row[2:].reshape(3, 3), depth + 1)
    z = on_z - origin
    y = np.cross(z, in_xz - origin)
    axes = np.array([axis / np.linalg.norm(axis) for axis in (np.cross(y, z), y, z)])
    r, theta, phi = points[:, 0], np.radians(points[:, 1]), np.radians(points[:, 2])
    if kind == "C":
        points = np.c_[r * np.cos(theta), r * np.sin(theta), points[:, 2]]
    elif kind == "S":
        points = np.c_[r * np.sin(theta) * np.cos(phi), r * np.sin(theta) * np.sin(phi), r * np.cos(theta)]
    return origin + points @ axes
