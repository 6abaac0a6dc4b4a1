"""VTK's XML format for unstructured grids, through meshio."""

import io
from collections.abc import Mapping, Sequence
from contextlib import redirect_stderr
from html import escape
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import read_bytes, replacing
from fem_engine.formats.collect import Elements, collect, rows_by_tag
from fem_engine.mesh.build import Draft

_MOST_GROUPS = 256
# Arrays of 0 and 1 for named groups, which may overlap. Hatfield writes these.
_FLAGS = ("region ", "boundary ")
_NOT_GROUPS = ("gmsh:geometrical", "vtkOriginalCellIds", "vtkGhostType", "GlobalElementId")
# VTK's cells of any order, which at first and second order have their nodes where the fixed types do.
_LAGRANGE = {
    ("VTK_LAGRANGE_CURVE", 2): "line",
    ("VTK_LAGRANGE_CURVE", 3): "line3",
    ("VTK_LAGRANGE_TRIANGLE", 3): "triangle",
    ("VTK_LAGRANGE_TRIANGLE", 6): "triangle6",
    ("VTK_LAGRANGE_QUADRILATERAL", 4): "quad",
    ("VTK_LAGRANGE_QUADRILATERAL", 9): "quad9",
    ("VTK_LAGRANGE_TETRAHEDRON", 4): "tetra",
    ("VTK_LAGRANGE_TETRAHEDRON", 10): "tetra10",
}


def read(path: Path) -> Draft:
    """Each whole number in an array of cell data names a group: as array.number if there are several."""
    import meshio

    if read_bytes(path).count(b"<Piece") > 1:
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
        batches.append(Elements(_LAGRANGE.get((block.type, nodes.shape[-1]), block.type), dim, nodes, groups))
    return collect(np.asarray(found.points, dtype=float), batches)


def write(path: Path, points: Array, cells: Mapping[str, Array], point_data: Mapping[str, Array]) -> None:
    import meshio

    in_space = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(in_space, list(cells.items()), point_data=dict(point_data)))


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
