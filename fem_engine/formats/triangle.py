"""The files of Triangle and TetGen: .node and .ele, with the markers of a .face, .edge or .poly file beside them."""

from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.files import beside
from fem_engine.formats.importing.contents import Contents, Elements, Labels, damaged, groups_by_tag
from fem_engine.formats.importing.text import Lines, lines, plain_text, whole

# By the dimension of the points and the count of nodes: the type, and its nodes in VTK's order.
_TYPES = {
    (2, 3): ("triangle", [0, 1, 2]),
    (2, 6): ("triangle6", [0, 1, 2, 5, 3, 4]),
    (3, 3): ("triangle", [0, 1, 2]),
    (3, 4): ("tetra", [0, 1, 2, 3]),
    (3, 10): ("tetra10", [0, 1, 2, 3, 6, 7, 9, 5, 8, 4]),
}


def companions(path: Path) -> list[Path]:
    files = (_sibling(path, suffix) for suffix in (".node", ".ele", ".face", ".edge", ".poly"))
    return [file for file in files if file.exists() and file != path]


def read(path: Path) -> Contents:
    (dim, attributes, has_markers), rows = _listing(_numbers(_sibling(path, ".node")), 0, 3, "nodes")
    values = rows.columns(1 + dim + attributes + has_markers, "nodes")
    labels = Labels(whole(values[:, 0]), "nodes")
    contents = Contents(values[:, 1 : 1 + dim], [])

    (size, attributes), rows = _listing(_numbers(_sibling(path, ".ele")), 0, 2, "elements")
    if (dim, size) not in _TYPES:
        raise damaged(f"there is no cell with {size} nodes in {dim}D")
    name, order = _TYPES[dim, size]
    cells = rows.columns(1 + size + attributes, "elements")
    # The attribute of a region comes last.
    is_tagged = attributes and (cells[:, -1] == np.floor(cells[:, -1])).all()
    regions = groups_by_tag(whole(cells[:, -1])) if is_tagged else {}
    contents.batches = [Elements(name, labels.find(whole(cells[:, 1:][:, order])), regions)]

    if (facets := _marked_facets(path, 2 if name.startswith("triangle") else 3)) is not None:
        groups = groups_by_tag(facets[:, -1], untagged=0)
        contents.batches.append(
            Elements(("line", "triangle")[facets.shape[1] - 3], labels.find(facets[:, :-1]), groups)
        )
    elif has_markers:
        contents.node_sets = groups_by_tag(whole(values[:, -1]), untagged=0)
    return contents


def _sibling(path: Path, suffix: str) -> Path:
    return beside(path, path.stem + suffix)


def _numbers(path: Path) -> Lines:
    return lines(plain_text(path, comment=b"#").replace(b",", b" "))


def _listing(found: Lines, first: int, settings: int, what: str) -> tuple[list[int], Lines]:
    """A line with a count and some settings, of which the last may be left out; then that many lines."""
    head = found.part(first, 1, what)
    count, *given = whole(head.columns(int(head.lengths[0]), what)[0]).tolist()
    if min(given, default=0) < 0:
        raise damaged(f"the first line of its {what} has a negative number")
    return [*given, 0, 0, 0][:settings], found.part(first + 1, count, what)


def _marked_facets(path: Path, dim: int) -> Array | None:
    """[facet, corners then marker]. A node has only one marker, so these know more."""
    for file in (_sibling(path, suffix) for suffix in ((".edge", ".poly") if dim == 2 else (".face",))):
        if not file.exists():
            continue
        found, is_poly = _numbers(file), file.suffix.lower() == ".poly"
        # A .poly file with points of its own is the mesher's input, whose segments were not yet divided.
        if not (is_poly and found.values[0]):
            (has_markers,), rows = _listing(found, is_poly, 1, "facets")
            if has_markers and len(rows.starts):
                # With mid-side nodes, TetGen writes those before the marker.
                values = whole(rows.columns(dim + 2 + 3 * (dim == 3 and rows.lengths.min() >= 8), "facets"))
                return np.column_stack([values[:, 1 : 1 + dim], values[:, -1]])
    return None
