"""VTK's types of cell, which its legacy and XML formats and SU2 share."""

from collections.abc import Iterator, Mapping

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import CELLS, TETRA
from fem_engine.elements.element import Element
from fem_engine.elements.library import cell_type, lagrange
from fem_engine.elements.subdivision import indices_among, subcells
from fem_engine.errors import InputError
from fem_engine.formats.importing.contents import Contents, Elements, damaged, node_count, records, rows_by_tag
from fem_engine.formats.importing.tags import name_by_tags

TYPES = {
    1: "vertex",
    3: "line",
    5: "triangle",
    9: "quad",
    10: "tetra",
    12: "hexahedron",
    13: "wedge",
    14: "pyramid",
    21: "line3",
    22: "triangle6",
    23: "quad8",
    24: "tetra10",
    25: "hexahedron20",
    26: "wedge15",
    27: "pyramid13",
    28: "quad9",
    29: "hexahedron27",
    32: "wedge18",
    34: "triangle7",
}
LAGRANGE_TYPES = {68: "line", 69: "triangle", 70: "quad", 71: "tetra", 72: "hexahedron"}
POLY_VERTEX, POLY_LINE, STRIP, POLYGON = 2, 4, 6, 7

_LATTICE_ORDERED = {8: ("quad", [0, 1, 3, 2]), 11: ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6])}


def contents_of(
    points: Array, types: Array, starts: Array, sizes: Array, nodes: Array, data: Mapping[str, Array], is_old: bool
) -> Contents:
    """Cell c has the type `types[c]`, the values `data[name][c]`, and `sizes[c]` of the `nodes` from `starts[c]` on."""
    if not len(types) == len(starts) == len(sizes) or (sizes < 0).any() or (starts < 0).any():
        raise damaged("its cells do not match their types")
    batches, origins = [], []
    for code, alike in rows_by_tag(types).items():
        for size, chosen in rows_by_tag(sizes[alike]).items():
            for name, pieces in _pieces(code, size, is_old):
                rows = alike[chosen]
                batches.append(
                    Elements(name, records(nodes, starts[rows], size)[:, pieces].reshape(-1, pieces.shape[1]), {})
                )
                origins.append(np.repeat(rows, len(pieces)))
    # In the order of the file, so that cells keep their numbers.
    order = np.argsort([rows[0] for rows in origins])
    contents = Contents(points, [batches[index] for index in order])
    scalars = {name: values.ravel() for name, values in data.items() if values.size == len(types)}
    name_by_tags(contents, {name: [values[origins[index]] for index in order] for name, values in scalars.items()})
    return contents


def _pieces(code: int, size: int, is_old: bool) -> Iterator[tuple[str, Array]]:
    """The type of the elements that such a cell is, and their nodes [piece, node] among its own."""
    if code in (0, POLY_VERTEX):
        return
    if code in TYPES and size == node_count(TYPES[code]):
        yield TYPES[code], np.arange(size)[None]
    elif code in _LATTICE_ORDERED and size == len(_LATTICE_ORDERED[code][1]):
        yield _LATTICE_ORDERED[code][0], np.array(_LATTICE_ORDERED[code][1:])
    elif code in (POLY_LINE, STRIP) and size >= (width := code // 2):
        yield "line" if code == POLY_LINE else "triangle", np.arange(size - width + 1)[:, None] + np.arange(width)
    elif code == POLYGON and size in (3, 4):
        yield "triangle" if size == 3 else "quad", np.arange(size)[None]
    elif code in LAGRANGE_TYPES:
        yield _lagrange_pieces(LAGRANGE_TYPES[code], size, is_old)
    else:
        kind = {POLYGON: "polygons", 42: "polyhedra", 73: "prisms of high order"}.get(
            code, f"cells of VTK's type {code}"
        )
        raise InputError(f"It holds {kind} with {size} nodes, which cannot be used. Triangulate them in ParaView.")


def _lagrange_pieces(name: str, size: int, is_old: bool) -> tuple[str, Array]:
    """Those above second order are cut into straight cells."""
    cell = CELLS[name]
    degree = next((d for d in range(1, 4 if cell == TETRA else 9) if len(cell.lattice(d)) == size), None)
    if degree is None:
        raise InputError(f"It holds {name} cells with {size} nodes. Export cells of first or second order.")
    element = lagrange(cell, degree)
    order = np.argsort(vtk_order(element, is_old))
    if degree <= 2:
        return cell_type(cell, size), order[None]
    return name, order[indices_among(subcells(cell, degree) / degree, element.nodes)]


def vtk_order(element: Element, is_old: bool = True) -> list[int]:
    """On a box, the nodes of each entity run along the axes. Inside a triangle they form a smaller triangle."""
    cell, nodes = element.cell, element.nodes
    if cell.is_simplex:
        order = list(range(len(nodes)))
        if cell.dim == 2 and element.degree > 3:
            inner = (
                lagrange(cell, element.degree - 3).nodes[vtk_order(lagrange(cell, element.degree - 3))]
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
