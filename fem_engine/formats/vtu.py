"""VTK's XML format for unstructured grids, through meshio."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import redirect_stderr
from html import escape
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import CELLS, TETRA
from fem_engine.elements.element import Element
from fem_engine.elements.library import cell_type, lagrange
from fem_engine.elements.subdivision import indices_among, subcells
from fem_engine.errors import InputError
from fem_engine.files import read_bytes, replacing, write_text
from fem_engine.formats.collect import Elements, collect, rows_by_tag
from fem_engine.mesh.build import Draft

_MOST_GROUPS = 256
_LONG_NAMES = {
    "line": "CURVE",
    "triangle": "TRIANGLE",
    "quad": "QUADRILATERAL",
    "tetra": "TETRAHEDRON",
    "hexahedron": "HEXAHEDRON",
}
# Arrays of 0 and 1 for named groups, which may overlap. Hatfield writes these.
_FLAGS = ("region ", "boundary ")
_NOT_GROUPS = ("gmsh:geometrical", "vtkOriginalCellIds", "vtkGhostType", "GlobalElementId")


def read(path: Path) -> Draft:
    """Each whole number in an array of cell data names a group: as array.number if there are several."""
    import meshio

    content = read_bytes(path)
    has_old_order = not re.search(rb'<VTKFile[^>]*version="(2\.[1-9]|[3-9])', content)
    if content.count(b"<Piece") > 1:
        raise InputError("It holds several pieces. Merge them into one, as ParaView's Merge Blocks does.")
    complaints = io.StringIO()
    try:
        with redirect_stderr(complaints):
            found = meshio.vtu.read(str(path))
        dims = [block.dim for block in found.cells]
    except (Exception, SystemExit):  # meshio raises whatever its parsing happens to meet.
        raise InputError("It is cut short, damaged or not an unstructured grid. Export it as VTU again.") from None
    if "cannot handle" in " ".join(complaints.getvalue().split()):
        raise InputError("It holds cells of a type that cannot be used, such as voxels. Turn them into tetrahedra.")

    tags = {name: parts for name, parts in found.cell_data.items() if name not in _NOT_GROUPS and _are_tags(parts)}
    batches = []
    for index, (block, dim) in enumerate(zip(found.cells, dims, strict=True)):
        flags = {name: parts for name, parts in tags.items() if name.startswith(_FLAGS)}
        groups = {name.partition(" ")[2]: np.flatnonzero(parts[index]) for name, parts in flags.items()} or {
            f"{name}.{tag}" if len(tags) > 1 else str(tag): rows
            for name, parts in tags.items()
            for tag, rows in rows_by_tag(np.ravel(parts[index])).items()
        }
        nodes = np.asarray(block.data, dtype=np.int64)
        batches.append(_plain(Elements(block.type, dim, nodes, groups), has_old_order))
    return collect(np.asarray(found.points, dtype=float), batches)


def _plain(batch: Elements, has_old_order: bool) -> Elements:
    """Lagrange cells as the fixed types. Those above second order are cut into straight ones."""
    cell = next((CELLS[name] for name, long in _LONG_NAMES.items() if batch.type == f"VTK_LAGRANGE_{long}"), None)
    degrees = range(1, 4 if cell == TETRA else 9) if cell else ()
    degree = next((d for d in degrees if cell and len(cell.lattice(d)) == batch.nodes.shape[1]), None)
    if cell is None or degree is None:
        return batch
    element = lagrange(cell, degree)
    nodes = batch.nodes[:, np.argsort(_vtk_order(element, has_old_order))]
    if degree <= 2:
        return batch._replace(type=cell_type(cell, nodes.shape[1]), nodes=nodes)
    pieces = indices_among(subcells(cell, degree) / degree, element.nodes)
    groups = {
        name: (rows[:, None] * len(pieces) + np.arange(len(pieces))).ravel() for name, rows in batch.groups.items()
    }
    return Elements(cell.name, batch.dim, nodes[:, pieces].reshape(-1, pieces.shape[1]), groups)


def write(path: Path, points: Array, cells: Sequence[tuple[Element, Array]], point_data: Mapping[str, Array]) -> None:
    """Each Lagrange element comes with its nodes [cell, node]. Above second order they are VTK's Lagrange cells."""
    import meshio

    blocks = [
        (cell_type(element.cell, nodes.shape[1]), nodes)
        if element.degree <= 2
        else (f"VTK_LAGRANGE_{_LONG_NAMES[element.cell.name]}", nodes[:, _vtk_order(element)])
        for element, nodes in cells
    ]
    in_space = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(in_space, blocks, point_data=dict(point_data)))


def write_collection(path: Path, times: Mapping[str, float]) -> None:
    """A ParaView series of the named files."""
    lines = [f'<DataSet timestep="{time:.9g}" file="{escape(name)}"/>' for name, time in times.items()]
    start = '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
    write_text(path, start + "\n".join(lines) + "\n</Collection>\n</VTKFile>\n")


def _vtk_order(element: Element, is_old: bool = True) -> list[int]:
    """On a box, the nodes of each entity run along the axes. Inside a triangle they form a smaller triangle."""
    cell, nodes = element.cell, element.nodes
    if cell.is_simplex:
        order = list(range(len(nodes)))
        if cell.dim == 2 and element.degree > 3:
            inner = (
                lagrange(cell, element.degree - 3).nodes[_vtk_order(lagrange(cell, element.degree - 3))]
                * (element.degree - 3)
                + 1
            )
            order[3 * element.degree :] = indices_among(inner / element.degree, nodes).tolist()
        return order
    # Before version 2.1, as meshio writes it, the last two upright edges of a hexahedron come the other way round.
    swapped = {(1, 10): (1, 11), (1, 11): (1, 10)} if is_old else {}
    return sorted(
        range(len(nodes)), key=lambda n: (swapped.get(element.dofs[n].entity, element.dofs[n].entity), *nodes[n, ::-1])
    )


def write_groups(path: Path, points: Array, batches: Sequence[Elements]) -> None:
    import meshio

    dim = max(batch.dim for batch in batches)
    flags: dict[str, list[Array]] = {}
    for index, batch in enumerate(batches):
        for name, rows in batch.groups.items():
            # meshio writes names into the XML as they are.
            key = escape(f"{_FLAGS[batch.dim < dim]}{name}").encode("ascii", "xmlcharrefreplace").decode()
            flags.setdefault(key, [np.zeros(len(other.nodes), dtype=np.uint8) for other in batches])[index][rows] = 1
    in_space, cells = np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), [(b.type, b.nodes) for b in batches]
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(in_space, cells, cell_data=flags))


def _are_tags(parts: list[Array]) -> bool:
    if any(np.size(part) != len(part) for part in parts):
        return False
    values = np.unique(np.concatenate([np.ravel(part) for part in parts]))
    return len(values) <= _MOST_GROUPS and bool(((np.abs(values) < 2**31) & (values == np.floor(values))).all())
