"""Abaqus and CalculiX input files: nodes, elements of any physics, sets, surfaces and instances."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.formats.abaqus_deck import INCLUDE, Block, Instance, instances
from fem_engine.formats.abaqus_sets import Sets, scoped
from fem_engine.formats.importing.contents import (
    ABSENT,
    Contents,
    Elements,
    Labels,
    damaged,
    name_elements,
    node_count,
    records,
)
from fem_engine.formats.importing.includes import included_files
from fem_engine.formats.importing.text import whole

_SOLIDS = {
    4: "tetra",
    5: "pyramid",
    6: "wedge",
    8: "hexahedron",
    10: "tetra10",
    13: "pyramid13",
    15: "wedge15",
    20: "hexahedron20",
    27: "hexahedron27",
}
_SURFACES = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
# An element's name holds a number that gives its type. The letters around it are its physics and its integration.
_FAMILIES: list[tuple[str, dict[int, str]]] = [
    (r"(?:T[23]D|(?:DCC?|AC)1D|R2D|RB[23]D|RAX)(\d)", {2: "line", 3: "line3"}),
    (r"(?:B[23]|PIPE[23]|D?SAX|MG?AX)(\d)", {1: "line", 2: "line3", 3: "line"}),
    (r"(?:D?S|STRI|M3D|SFM3D|R3D)(\d)", _SURFACES),
    (r"(?:[A-Z]+3D|SC|CSS)(\d+)", _SOLIDS),
    (r"(?:CP[ES]G?|CG?AX|[A-Z]+2D|(?:DCC?|AC|COH)AX)(\d)", _SURFACES),
]
_TO_VTK_ORDER = {"line3": [0, 2, 1], "hexahedron27": [*range(20), 26, 24, 23, 25, 21, 22, 20]}


def companions(path: Path) -> list[Path]:
    return included_files(path, INCLUDE)


def read(path: Path) -> Contents:
    found = instances(path)
    nodes = [(scope, *own) for scope, instance in enumerate(found) for own in _nodes(instance)]
    if not nodes:
        raise InputError("It has no *NODE lines, so it is not an Abaqus or CalculiX mesh. Export the mesh again.")
    node_labels = Labels(np.concatenate([scoped(scope, labels) for scope, _, labels, _ in nodes]), "nodes")
    contents = Contents(np.vstack([points for *_, points in nodes]), [])

    blocks = [(scope, block) for scope, own in enumerate(found) for block in own.blocks if block.keyword == "ELEMENT"]
    unknown = Counter(block.options.get("TYPE", "") for _, block in blocks if not _type(block))
    elements = [(scope, block, *_elements(block)) for scope, block in blocks if _type(block)]
    for scope, _, _, batch in elements:
        places = np.where(batch.nodes == 0, ABSENT, node_labels.find(scoped(scope, batch.nodes)))
        contents.batches.append(batch._replace(nodes=places))
    if unknown and not elements:
        raise InputError(f"Its elements of type {', '.join(unknown)} cannot be used. Export solids, shells or lines.")
    labels = np.concatenate([np.empty(0, dtype=int), *(scoped(scope, own) for scope, _, own, _ in elements)])

    is_shell = [bool(re.match(r"(D?S|STRI|M3D)\d", block.options["TYPE"].upper())) for _, block, *_ in elements]
    sizes = [len(batch.nodes) for batch in contents.batches]
    sets = Sets(found, contents, node_labels, Labels(labels, "elements"), np.repeat(np.array(is_shell, bool), sizes))
    for kind, listed in (("NSET", nodes), ("ELSET", elements)):
        for scope, block, own, _ in listed:
            sets.add_labels(kind, scope, block.options.get(kind), own)
    sets.name_groups()
    meshed = sorted({scope for scope, *_ in elements})
    for scope in filter(None, meshed if len(meshed) > 1 else ()):
        name_elements(contents.batches, found[scope].name, np.flatnonzero(labels // scoped(1, 0) == scope))

    if unknown:
        contents.notes.append(f"Its elements of type {', '.join(unknown)} are not cells, and are left out.")
    if any("AX" in block.options["TYPE"].upper() for _, block, *_ in elements):
        contents.findings.append("Its elements are axisymmetric. Switch on Axisymmetric to solve them so.")
    if any(block.keyword in ("TIE", "MPC", "EQUATION") for instance in found for block in instance.blocks):
        contents.notes.append("Its ties and constraint equations are not read, so what they join is not joined.")
    return contents


def _nodes(instance: Instance) -> list[tuple[Block, Array, Array]]:
    """Each *NODE block with its labels and its points."""
    found, origin, axes = [], np.zeros(3), np.eye(3)
    for block in instance.blocks:
        if block.keyword == "SYSTEM":
            origin, axes = _system(block.rows.values)
        elif block.keyword == "NODE":
            rows = block.rows
            values = records(np.pad(rows.values, (0, 3)), rows.starts, 4) * (np.arange(4) < rows.lengths[:, None])
            points, system = values[:, 1:], block.options.get("SYSTEM", "R").upper()
            if system != "R":
                r, (turn, rise) = points[:, 0], np.radians(points[:, 1:].T)
                r, z = (r, points[:, 2]) if system == "C" else (r * np.cos(rise), r * np.sin(rise))
                points = np.c_[r * np.cos(turn), r * np.sin(turn), z]
            found.append((block, whole(values[:, 0]), instance.placed(origin + points @ axes)))
    return found


def _system(values: Array) -> tuple[Array, Array]:
    """From its origin and, where given, a point on its x axis and one in its xy plane."""
    origin, on_x, in_xy = np.pad(values, (0, 9))[:9].reshape(3, 3)
    if len(values) <= 3:
        return origin, np.eye(3)
    x = on_x - origin
    z = np.cross(x, in_xy - origin) if len(values) > 6 else np.array([0, 0, 1])
    y = np.cross(z, x)
    return origin, np.array([axis / np.linalg.norm(axis) for axis in (np.cross(y, z), y, z)])


def _type(block: Block) -> str | None:
    matches = ((re.match(pattern, block.options.get("TYPE", "").upper()), types) for pattern, types in _FAMILIES)
    return next((types.get(int(match[1])) for match, types in matches if match), None)


def _elements(block: Block) -> tuple[Array, Elements]:
    """A line may hold more than an element's nodes, as a beam's does, or an element may take several lines."""
    name, rows = _type(block) or "", block.rows
    width = 1 + node_count(name)
    if (rows.lengths >= width).all():
        values = whole(rows.columns(width, "elements"))
    elif len(rows.values) % width or not np.isin(np.arange(0, len(rows.values), width), rows.starts).all():
        raise damaged(f"an element of type {block.options['TYPE']} does not have {width - 1} nodes")
    else:
        values = whole(rows.values).reshape(-1, width)
    return values[:, 0], Elements(name, values[:, 1:][:, _TO_VTK_ORDER.get(name, slice(None))], {})
