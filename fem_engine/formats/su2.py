"""SU2's native text format, with the names of its markers."""

import re
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.files import decode
from fem_engine.formats.importing.contents import Contents, Elements, damaged, node_count, rows_by_tag
from fem_engine.formats.importing.text import Lines, lines, plain_text, sections, whole
from fem_engine.formats.vtk_cells import TYPES


def read(path: Path) -> Contents:
    """Each zone numbers its own points, and becomes a region if there are several."""
    zones = [zone for zone in re.split(rb"IZONE *=", plain_text(path, comment=b"%")) if b"NDIME" in zone]
    if not zones:
        raise damaged("it has no line NDIME=")
    points, batches = list[Array](), []
    for number, zone in enumerate(zones, start=1):
        first, dim, marker, markers = sum(map(len, points)), 0, "", 0
        for heading, body in sections(zone, rb"([A-Z]\w*) *=([^\n]*)"):
            key, value = heading[1].upper(), decode(heading[2]).strip()
            if key == b"NDIME":
                dim = int(value)
            elif key == b"NPOIN":
                points.append(_counted(body, value, "points").columns(dim, "points"))
            elif key == b"NELEM":
                batches += _elements(_counted(body, value, "elements"), first, f"zone{number}" * (len(zones) > 1))
            elif key == b"NMARK":
                markers += int(value)
            elif key == b"MARKER_TAG":
                marker = value
            elif key == b"MARKER_ELEMS":
                batches += _elements(_counted(body, value, "markers"), first, marker)
                markers -= 1
        if markers or b"NMARK" not in zone or len(points) != number:
            raise damaged("its points or some of its markers are missing")
    return Contents(np.vstack(points), batches)


def _counted(body: bytes, count: str, what: str) -> Lines:
    return lines(body).part(0, int(count.split()[0]), what)


def _elements(rows: Lines, first: int, name: str) -> list[Elements]:
    found = []
    for code, own in rows_by_tag(whole(rows.columns(1, "elements")[:, 0])).items():
        if code not in TYPES:
            raise damaged(f"{code} is not a type of element")
        nodes = whole(rows.chosen(own).columns(1 + node_count(TYPES[code]), "elements")[:, 1:])
        found.append(Elements(TYPES[code], first + nodes, {name: np.arange(len(own))} if name else {}))
    return found
