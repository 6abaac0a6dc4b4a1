"""VTK's XML formats for unstructured grids and surfaces, whole or in pieces."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element as Tag

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import beside, read_bytes
from fem_engine.formats.importing.contents import Contents, damaged
from fem_engine.formats.importing.text import whole
from fem_engine.formats.vtk_cells import POLY_LINE, POLY_VERTEX, POLYGON, STRIP, contents_of
from fem_engine.formats.vtk_xml import Document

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
