"""Writing VTU files through meshio, and the files that list their pieces and time steps."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.elements.element import Element
from fem_engine.elements.library import cell_type
from fem_engine.files import replacing, write_text
from fem_engine.formats.importing.contents import Elements
from fem_engine.formats.importing.tags import FLAGS
from fem_engine.formats.vtk_cells import vtk_order

_LONG_NAMES = {
    "line": "CURVE",
    "triangle": "TRIANGLE",
    "quad": "QUADRILATERAL",
    "tetra": "TETRAHEDRON",
    "hexahedron": "HEXAHEDRON",
}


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
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(in_space(points), blocks, point_data=dict(point_data)))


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
    cells = [(b.type, b.nodes) for b in batches]
    with replacing(path) as scratch:
        meshio.vtu.write(str(scratch), meshio.Mesh(in_space(points), cells, cell_data=flags))
