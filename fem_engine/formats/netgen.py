"""Netgen's .vol format, with its materials and the names of its boundaries."""

import re
import zlib
from collections import Counter
from pathlib import Path

from fem_engine.arrays import Array
from fem_engine.files import decode, read_bytes
from fem_engine.formats.importing.contents import Contents, Elements, damaged, groups_by_tag, rows_by_tag
from fem_engine.formats.importing.text import Lines, lines, plain_text, sections, whole
from fem_engine.limits import check_data_size

# By dimension and count of nodes: the type, and its nodes in VTK's order.
_TYPES: dict[tuple[int, int], tuple[str, list[int] | slice]] = {
    (2, 3): ("triangle", slice(None)),
    (2, 4): ("quad", slice(None)),
    (2, 6): ("triangle6", [0, 1, 2, 5, 3, 4]),
    (2, 8): ("quad8", [0, 1, 2, 3, 4, 7, 5, 6]),
    (3, 4): ("tetra", [0, 2, 1, 3]),
    (3, 5): ("pyramid", [0, 3, 2, 1, 4]),
    (3, 6): ("wedge", [0, 2, 1, 3, 5, 4]),
    (3, 8): ("hexahedron", slice(None)),
    (3, 10): ("tetra10", [0, 2, 1, 3, 5, 7, 4, 6, 9, 8]),
    (3, 13): ("pyramid13", slice(None)),
    (3, 15): ("wedge15", slice(None)),
    (3, 20): ("hexahedron20", [*range(8), 8, 11, 9, 10, 12, 15, 13, 14, 16, 17, 18, 19]),
}
# The names of what has the mesh's dimension, one less, and two less.
_NAMES = ("materials", "bcnames", "cd2names", "cd3names")


def read(path: Path) -> Contents:
    found = {decode(heading[1]): body for heading, body in sections(_text(path), rb"([a-z]\w*)[ \t]*(?=\n)")}
    if "dimension" not in found or "points" not in found:
        raise damaged("it lacks its dimension or its points")
    dim = int(found["dimension"])
    names = {dim - depth: _names(found.get(key, b"")) for depth, key in enumerate(_NAMES)}
    contents = Contents(_listed(found, "points").columns(3, "points"), [])

    def add(type: str, own_dim: int, nodes: Array, tags: Array) -> None:
        contents.batches.append(Elements(type, nodes - 1, _groups(tags, names.get(own_dim, {}))))

    for key in found:
        if key.startswith(("volumeelements", "surfaceelements")):
            own_dim, tag, size = (3, 0, 1) if key.startswith("volume") else (2, 1, 4)
            rows = _listed(found, key)
            for count, own in rows_by_tag(whole(rows.columns(size + 1, key)[:, size])).items():
                values = whole(rows.chosen(own).columns(size + 1 + count, key))
                type, order = _TYPES[own_dim, count]
                add(type, own_dim, values[:, size + 1 :][:, order], values[:, tag])
        elif key in ("edgesegments", "edgesegmentsgi", "edgesegmentsgi2") and dim < 3:
            values = whole(_listed(found, key).columns(4, key))
            add("line", 1, values[:, 2:], values[:, 0])
        elif key == "edgesegmentsgi3" and dim < 3:
            values = _listed(found, key).columns(7, key)
            add("line", 1, whole(values[:, :2]), whole(values[:, 6]) + 1)
        elif key.startswith("edgesegments") and dim < 3:
            contents.notes.append(f"Its edges are in a form that is not known ({key}), so their names are lost.")
        elif key == "pointelements" and dim == 1:
            values = whole(_listed(found, key).columns(2, key))
            add("vertex", 0, values[:, :1], values[:, 1])
    if "curvedelements" in found:
        contents.notes.append("Netgen's curving of the cells is not read. Call SecondOrder() before saving to keep it.")
    return contents


def _text(path: Path) -> bytes:
    if read_bytes(path, most=2) == b"\x1f\x8b":
        packed = read_bytes(path)
        size = int.from_bytes(packed[-4:], "little")
        check_data_size(size)
        text = zlib.decompressobj(wbits=31).decompress(packed, size + 1).replace(b"\r", b"")
    else:
        text = plain_text(path)
    # The geometry may follow the mesh.
    mesh, end, _ = text.partition(b"\nendmesh")
    if not end:
        raise damaged("it has no line endmesh")
    return re.sub(rb"\n[ \t]*#[^\n]*", b"", b"\n" + mesh) + b"\n"


def _listed(found: dict[str, bytes], key: str) -> Lines:
    rows = lines(found[key])
    return rows.part(1, int(rows.values[0]), key)


def _names(body: bytes) -> dict[int, str]:
    return {int(tag): name.strip() for tag, name in re.findall(r"(?m)^[ \t]*(\d+)[ \t]+(\S[^\n]*)", decode(body))}


def _groups(tags: Array, names: dict[int, str]) -> dict[str, Array]:
    """Netgen calls all that has no name "default". Those parts get their numbers too, to be told apart."""
    groups = groups_by_tag(tags, names)
    if Counter(names.values())["default"] > 1:
        groups |= {str(tag): rows for tag, rows in rows_by_tag(tags).items() if names.get(tag) == "default"}
    return groups
