"""SALOME's MED format, in which each entity has a family and each family lists its groups."""

from pathlib import Path
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.formats.importing import hdf
from fem_engine.formats.importing.contents import Contents, Elements, Groups, add_to, node_count, rows_by_tag
from fem_engine.formats.importing.text import whole

# The type, and its nodes in VTK's order. A solid is the mirror image of VTK's.
_HEXAHEDRON20 = [0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17]
_TYPES: dict[str, tuple[str, list[int] | None]] = {
    "PO1": ("vertex", None),
    "SE2": ("line", None),
    "SE3": ("line3", None),
    "TR3": ("triangle", None),
    "TR6": ("triangle6", None),
    "TR7": ("triangle7", None),
    "QU4": ("quad", None),
    "QU8": ("quad8", None),
    "QU9": ("quad9", None),
    "TE4": ("tetra", [0, 2, 1, 3]),
    "T10": ("tetra10", [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]),
    "HE8": ("hexahedron", _HEXAHEDRON20[:8]),
    "H20": ("hexahedron20", _HEXAHEDRON20),
    "H27": ("hexahedron27", [*_HEXAHEDRON20, 21, 23, 24, 22, 20, 25, 26]),
    "PE6": ("wedge", [0, 2, 1, 3, 5, 4]),
    "P15": ("wedge15", None),
    "P18": ("wedge18", None),
    "PY5": ("pyramid", [0, 3, 2, 1, 4]),
    "P13": ("pyramid13", None),
}
_NAME_LENGTH = 80


def read(path: Path) -> Contents:
    with hdf.opened(path) as file:
        names = list(file.get("ENS_MAA", ()))
        if not names:
            raise InputError("It holds no mesh. Export the mesh from SALOME as MED.")
        mesh = file["ENS_MAA"][names[0]]
        # Since version 3, a mesh has a group for each time step, and the families stand apart.
        step = mesh if "NOE" in mesh else mesh[min(name for name in mesh if name != "FAS")]
        families = mesh.get("FAS") or file.get(f"FAS/{names[0]}", {})
        if "COO" not in step["NOE"] or "MAI" not in step:
            raise InputError("It holds a structured grid, or no cells. Export an unstructured mesh.")

        dim = int(mesh.attrs.get("ESP", mesh.attrs["DIM"]))
        contents = Contents(hdf.array(step["NOE/COO"]).astype(float).reshape(dim, -1).T, [])
        contents.node_sets = _groups(step["NOE"], _group_names(families.get("NOEUD", {})), len(contents.points))
        groups = _group_names(families.get("ELEME", {}))
        contents.batches = [_elements(code, block, groups) for code, block in step["MAI"].items()]
    if names[1:]:
        contents.notes.append(f"The file holds {len(names)} meshes, and only '{names[0]}' is read.")
    return contents


def _elements(code: str, block: Any, groups: dict[int, list[str]]) -> Elements:
    if code not in _TYPES:
        kind = {"POG": "polygons", "PO2": "polygons", "POE": "polyhedra"}.get(code, f"elements of MED's type {code}")
        raise InputError(f"It holds {kind}, which have no element here. Mesh it with other cells.")
    name, order = _TYPES[code]
    nodes = whole(hdf.array(block["NOD"])).reshape(node_count(name), -1).T - 1
    return Elements(name, nodes[:, order or slice(None)], _groups(block, groups, len(nodes)))


def _group_names(families: Any) -> dict[int, list[str]]:
    return {
        int(family.attrs["NUM"]): hdf.padded_names(hdf.array(family["GRO/NOM"]).view("u1").reshape(-1, _NAME_LENGTH))
        for family in families.values()
        if "GRO/NOM" in family
    }


def _groups(block: Any, names: dict[int, list[str]], count: int) -> Groups:
    """Where the file names no group at all, the families' own numbers serve."""
    groups: Groups = {}
    families: Array = whole(hdf.array(block["FAM"])).reshape(count) if "FAM" in block else np.empty(0, dtype=int)
    for family, rows in rows_by_tag(families).items():
        for name in names.get(family, []) if names or not family else [str(abs(family))]:
            add_to(groups, name, rows)
    return groups
