"""A mesh with its groups, as a Gmsh or a VTU file."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.elements.library import CELL_TYPES, cell_type
from fem_engine.elements.subdivision import indices_among
from fem_engine.files import replacing
from fem_engine.formats import vtu_writing
from fem_engine.formats.gmsh import TO_VTK_ORDER, TYPES
from fem_engine.formats.importing.contents import Elements
from fem_engine.mesh.mesh import Mesh


def write_mesh(path: Path, mesh: Mesh) -> None:
    write = _write_gmsh if path.suffix.lower() == ".msh" else vtu_writing.write_groups
    write(path, mesh.points, list(_batches(mesh)))


def _batches(mesh: Mesh) -> Iterator[Elements]:
    named = np.unique(np.concatenate([mesh.exterior[:0], *mesh.boundaries.values()]))
    for block in mesh.blocks:
        cell, cells = block.cell, block.first + np.arange(len(block))
        yield Elements(block.type, block.nodes, _rows_in(cells, mesh.regions))

        facets = named[np.isin(mesh.facet_cells[named, 0], cells)]
        name = cell_type(cell.entity_cell(mesh.dim - 1), block.shape.facet_dofs.shape[1])
        nodes = CELL_TYPES[name]().nodes if mesh.dim > 1 else np.zeros((1, 0))
        table = np.array(
            [indices_among(cell.embed((mesh.dim - 1, s), nodes), block.shape.nodes) for s in range(len(cell.facets))]
        )
        sides = mesh.one_side(facets)
        if len(facets):
            own = block.nodes[sides.cells[:, None] - block.first, table[sides.sides]]
            yield Elements(name, own, _rows_in(facets, mesh.boundaries))


def _rows_in(numbers: Array, groups: dict[str, Array]) -> dict[str, Array]:
    return {name: np.flatnonzero(np.isin(numbers, members)) for name, members in groups.items()}


def _write_gmsh(path: Path, points: Array, batches: Sequence[Elements]) -> None:
    """Version 2.2, which every program reads. It lists an element once for each of its groups."""
    tags = {
        key: tag for tag, key in enumerate(dict.fromkeys((b.dim, name) for b in batches for name in b.groups), start=1)
    }
    numbers = {kind.name: number for number, kind in TYPES.items()}
    tables = []
    for batch in batches:
        grouped = np.concatenate([np.empty(0, dtype=int), *batch.groups.values()])
        parts = [(tags[batch.dim, name], rows) for name, rows in batch.groups.items()]
        parts.append((0, np.setdiff1d(np.arange(len(batch.nodes)), grouped)))
        rows, physical = (
            np.concatenate([rows for _, rows in parts]),
            np.concatenate([np.full(len(r), tag) for tag, r in parts]),
        )
        order, nodes = (
            np.argsort(rows, kind="stable"),
            np.argsort(TO_VTK_ORDER.get(batch.type, range(batch.nodes.shape[1]))),
        )
        heads = np.broadcast_arrays(numbers[batch.type], 2, physical[order], physical[order] + 1)
        tables.append(np.column_stack([*heads, batch.nodes[rows[order]][:, nodes] + 1]))

    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(tags)}\n")
        for (dim, name), tag in tags.items():
            plain = " ".join(name.replace('"', "'").splitlines())
            file.write(f'{dim} {tag} "{plain}"\n')
        file.write(f"$EndPhysicalNames\n$Nodes\n{len(points)}\n")
        np.savetxt(file, np.column_stack([1 + np.arange(len(points)), in_space(points)]), "%d %.17g %.17g %.17g")
        file.write(f"$EndNodes\n$Elements\n{sum(map(len, tables))}\n")
        for table, first in zip(tables, np.cumsum([1, *map(len, tables)]), strict=False):
            np.savetxt(file, np.column_stack([first + np.arange(len(table)), table]), "%d")
        file.write("$EndElements\n")
