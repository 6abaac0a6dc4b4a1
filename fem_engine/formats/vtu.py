"""VTK's XML formats for unstructured grids and surfaces, whole or in pieces. Writing goes through meshio."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element as Tag

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.element import Element
from fem_engine.elements.library import cell_type
from fem_engine.errors import InputError
from fem_engine.files import beside, read_bytes, replacing, write_text
from fem_engine.formats.importing.contents import Contents, Elements, damaged
from fem_engine.formats.importing.tags import FLAGS
from fem_engine.formats.importing.text import whole
from fem_engine.formats.vtk_cells import POLY_LINE, POLY_VERTEX, POLYGON, STRIP, contents_of, vtk_order
from fem_engine.formats.vtk_xml import Document

_LONG_NAMES = {
    "line": "CURVE",
    "triangle": "TRIANGLE",
    "quad": "QUADRILATERAL",
    "tetra": "TETRAHEDRON",
    "hexahedron": "HEXAHEDRON",
}
_LISTS = {"Cells": 0, "Verts": POLY_VERTEX, "Lines": POLY_LINE, "Polys": POLYGON, "Strips": STRIP}


class _Piece(NamedTuple):
    points: Array
    types: Array
    sizes: Array
    nodes: Array
    data: dict[str, Array]
    is_old: bool
    fields: dict[str, Array]


def read(path: Path) -> Contents:
    pieces = [piece for source in companions(path) or [path] for piece in _pieces(Document(read_bytes(source)))]
    if not pieces:
        raise InputError("It holds no unstructured grid or surface. Save it from ParaView as VTU.")
    firsts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    points, types, sizes = (np.concatenate([piece[column] for piece in pieces]) for column in range(3))
    nodes = np.concatenate([piece.nodes + first for piece, first in zip(pieces, firsts, strict=False)])
    shared = [name for name in pieces[0].data if all(name in piece.data for piece in pieces)]
    data = {name: np.concatenate([piece.data[name] for piece in pieces]) for name in shared}
    shared = [name for name in pieces[0].fields if all(name in piece.fields for piece in pieces)]
    fields = {name: np.concatenate([piece.fields[name] for piece in pieces]) for name in shared}
    if len(pieces) > 1:
        # Each piece has its own copy of the nodes on its rim.
        _, kept, places = np.unique(points, axis=0, return_index=True, return_inverse=True)
        points, nodes = points[np.sort(kept)], np.argsort(np.argsort(kept))[places][nodes]
        fields = {name: values[np.sort(kept)] for name, values in fields.items()}
    contents = contents_of(points, types, np.cumsum(sizes) - sizes, sizes, nodes, data, pieces[0].is_old)
    contents.fields = fields
    contents.findings += [f"Its {len(pieces):,} pieces were joined."] * (len(pieces) > 1)
    return contents


def companions(path: Path) -> list[Path]:
    """The pieces of a partitioned file."""
    if b"<PUnstructuredGrid" not in read_bytes(path, most=8192):
        return []
    return [beside(path, piece.get("Source", "")) for piece in Document(read_bytes(path)).root.iter("Piece")]


def _pieces(document: Document) -> Iterator[_Piece]:
    for piece in document.root.iter("Piece"):
        if (places := piece.find("Points/DataArray")) is None or piece.get("NumberOfPoints") == "0":
            continue
        points = document.array(places).astype(float).reshape(-1, int(places.get("NumberOfComponents", 3)))
        lists = [_cells(document, found, code) for name, code in _LISTS.items() for found in piece.findall(name)]
        types, sizes, nodes = map(np.concatenate, zip(*lists, strict=True))
        if len(points) != int(piece.attrib["NumberOfPoints"]) or ((nodes < 0) | (nodes >= len(points))).any():
            raise damaged("its points do not match their count")
        data = {
            tag.get("Name", ""): document.array(tag)
            for tag in piece.iterfind("CellData/DataArray")
            if document.is_scalar(tag)
        }
        yield _Piece(
            points, types, sizes, nodes, data, document.version < (2, 1), _fields(document, piece, len(points))
        )


def _fields(document: Document, piece: Tag, count: int) -> dict[str, Array]:
    """The arrays at the points, with a vector as its size."""
    found: dict[str, Array] = {}
    for tag in piece.iterfind("PointData/DataArray"):
        if tag.get("type", "").startswith("Float") and (values := document.array(tag)).size in (count, 3 * count):
            name, values = tag.get("Name", ""), values.astype(float).reshape(count, -1)
            found |= {name: values[:, 0]} if values.size == count else {f"|{name}|": np.linalg.norm(values, axis=1)}
    return {name: values for name, values in found.items() if np.isfinite(values).all()}


def _cells(document: Document, listing: Tag, code: int) -> tuple[Array, Array, Array]:
    arrays = {tag.get("Name"): whole(document.array(tag)) for tag in listing.iterfind("DataArray")}
    sizes = np.diff(arrays["offsets"], prepend=0)
    if sizes.sum() != len(arrays["connectivity"]):
        raise damaged("its cells do not match their offsets")
    return arrays["types"] if code == 0 else np.full(len(sizes), code), sizes, arrays["connectivity"]


def write(path: Path, points: Array, cells: Sequence[tuple[Element, Array]], point_data: Mapping[str, Array]) -> None:
    """Each Lagrange element comes with its nodes [cell, node]. Above second order they are VTK's Lagrange cells."""
    import meshio

    blocks = [
        (cell_type(element.cell, nodes.shape[1]), nodes)
        if element.degree <= 2
        else (f"VTK_LAGRANGE_{_LONG_NAMES[element.cell.name]}", nodes[:, vtk_order(element)])
        for element, nodes in cells
        if len(nodes)
    ]
    in_space = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(in_space, blocks, point_data=dict(point_data)))


def write_index(path: Path, pieces: Sequence[str], point_data: Mapping[str, Array]) -> None:
    """A partitioned file, whose pieces each hold such arrays."""

    def declared(name: str, width: int) -> str:
        return f'<PDataArray type="Float64" Name="{escape(name)}" NumberOfComponents="{width}"/>'

    arrays = [declared(name, values.shape[1] if values.ndim > 1 else 1) for name, values in point_data.items()]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<VTKFile type="PUnstructuredGrid" version="0.1">']
    lines += ['<PUnstructuredGrid GhostLevel="0">', "<PPoints>", declared("Points", 3), "</PPoints>"]
    lines += ["<PPointData>", *arrays, "</PPointData>", *(f'<Piece Source="{escape(name)}"/>' for name in pieces)]
    write_text(path, "\n".join([*lines, "</PUnstructuredGrid>", "</VTKFile>", ""]))


def write_collection(path: Path, times: Mapping[str, float]) -> None:
    """A ParaView series of the named files."""
    lines = [f'<DataSet timestep="{time:.9g}" file="{escape(name)}"/>' for name, time in times.items()]
    start = '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
    write_text(path, start + "\n".join(lines) + "\n</Collection>\n</VTKFile>\n")


def write_groups(path: Path, points: Array, batches: Sequence[Elements]) -> None:
    import meshio

    dim = max(batch.dim for batch in batches)
    flags: dict[str, list[Array]] = {}
    for index, batch in enumerate(batches):
        for name, rows in batch.groups.items():
            # meshio writes names into the XML as they are.
            key = escape(f"{FLAGS[batch.dim < dim]}{name}").encode("ascii", "xmlcharrefreplace").decode()
            flags.setdefault(key, [np.zeros(len(other.nodes), dtype=np.uint8) for other in batches])[index][rows] = 1
    in_space, cells = np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), [(b.type, b.nodes) for b in batches]
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(in_space, cells, cell_data=flags))
