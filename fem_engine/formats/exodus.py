"""Exodus II, in classic netCDF or in HDF5: element blocks, side sets, node sets and element sets."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import decode, read_bytes
from fem_engine.formats.importing import hdf
from fem_engine.formats.importing.contents import (
    HEXAHEDRON20_UPRIGHTS_FIRST,
    Contents,
    Elements,
    Sides,
    add_to,
    among,
    damaged,
    name_elements,
    named_sides,
    type_of,
)
from fem_engine.formats.importing.text import whole

_SHAPES = {
    "SPHERE|CIRCLE": "vertex",
    "BAR|BEAM|TRUSS|EDGE|ROD|LINE": "line",
    "TRI": "triangle",
    "QUAD|SHELL": "quad",
    "TET": "tetra",
    "PYR": "pyramid",
    "WEDGE": "wedge",
    "HEX": "hexahedron",
}
# Nodes inside a cell or a face, which only carry bubbles.
_WITHOUT_BUBBLES = {
    "triangle4": 3,
    "quad5": 4,
    "tetra5": 4,
    "tetra8": 4,
    "tetra11": 10,
    "tetra14": 10,
    "tetra15": 10,
    "hexahedron9": 8,
}
_TO_VTK_ORDER = {
    "hexahedron20": HEXAHEDRON20_UPRIGHTS_FIRST,
    "hexahedron27": [*HEXAHEDRON20_UPRIGHTS_FIRST, 23, 24, 25, 26, 21, 22, 20],
}
_SIDES: Sides = {
    "line": [(0,), (1,)],
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "quad": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetra": [(0, 1, 3), (1, 2, 3), (0, 3, 2), (0, 2, 1)],
    "pyramid": [(0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4), (0, 3, 2, 1)],
    "wedge": [(0, 1, 4, 3), (1, 2, 5, 4), (0, 3, 5, 2), (0, 2, 1), (3, 4, 5)],
    "hexahedron": [(0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (0, 4, 7, 3), (0, 3, 2, 1), (4, 5, 6, 7)],
}
_WANTED = re.compile(r"coord[xyz]?|connect\d+|(eb|ss|ns|els)_(names|prop1)|(elem|side|node)_(ss|ns|els)\d+")


class _File(NamedTuple):
    arrays: dict[str, Array]
    types: dict[str, str]
    """Of each block of elements."""

    def numbered(self, kind: str, variable: str) -> Iterator[tuple[str, int]]:
        """The name and place of each block or set that has members. One with no name goes by its identifier."""
        identifiers = self.arrays.get(f"{kind}_prop1", np.empty(0)).tolist()
        names = hdf.padded_names(self.arrays.get(f"{kind}_names", np.empty((0, 0))))
        for place in sorted(int(key.removeprefix(variable)) for key in self.arrays if key.startswith(variable)):
            yield "".join(names[place - 1 : place]) or str((identifiers[place - 1 : place] or [place])[0]), place

    def numbers(self, variable: str, place: int) -> Array:
        """Counted from 0."""
        return whole(self.arrays[f"{variable}{place}"]) - 1


def read(path: Path) -> Contents:
    file = _load(path)
    axes = [file.arrays[name] for name in ("coordx", "coordy", "coordz") if name in file.arrays]
    if not axes and "coord" not in file.arrays:
        raise InputError("It holds no coordinates, so it is not an Exodus mesh. For an .h5 file, open its XDMF file.")
    contents = Contents(np.array(axes or file.arrays["coord"], dtype=float).T, [])
    types = [file.types[f"connect{place}"] for _, place in file.numbered("eb", "connect")]
    for (name, place), type in zip(file.numbered("eb", "connect"), types, strict=True):
        contents.batches.append(_block(name, type, file.numbers("connect", place)))
    for name, place in file.numbered("els", "elem_els"):
        name_elements(contents.batches, name, file.numbers("elem_els", place))
    for name, place in file.numbered("ns", "node_ns"):
        add_to(contents.node_sets, name, file.numbers("node_ns", place))
    side_sets = [
        (name, file.numbers("elem_ss", n), file.numbers("side_ss", n)) for name, n in file.numbered("ss", "elem_ss")
    ]
    _add_side_sets(contents, side_sets, types)
    # Side sets and node sets are numbered apart, so one number may mean two things.
    for name in [name for name, _, _ in side_sets if name.isdigit() and name in contents.node_sets]:
        contents.node_sets[f"nodeset{name}"] = contents.node_sets.pop(name)
    return contents


def _load(path: Path) -> _File:
    if read_bytes(path, most=8) == hdf.SIGNATURE:
        with hdf.opened(path) as stored:
            found = {name: stored[name] for name in stored if _WANTED.fullmatch(name)}
            types = {name: bytes(np.bytes_(own.attrs.get("elem_type", b""))) for name, own in found.items()}
            arrays = {name: hdf.array(own) for name, own in found.items()}
    elif read_bytes(path, most=4) == b"CDF\5":
        raise InputError("It is in netCDF's CDF-5 form. Convert it with `nccopy -k netCDF-4`.")
    else:
        from scipy.io import netcdf_file

        variables = netcdf_file(io.BytesIO(read_bytes(path))).variables
        types = {name: getattr(own, "elem_type", b"") for name, own in variables.items()}
        arrays = {name: own.data for name, own in variables.items() if _WANTED.fullmatch(name)}
    return _File(arrays, {name: decode(type).upper() for name, type in types.items()})


def _block(name: str, type: str, nodes: Array) -> Elements:
    shape = next((shape for pattern, shape in _SHAPES.items() if re.match(pattern, type)), None)
    # VTK has no name for a hexahedron of 27 nodes.
    shape = shape or ("hexahedron" if type.startswith("UNKNOWN") and nodes.shape[1] == 27 else None)
    if shape is None:
        raise InputError(f"The block '{name}' holds {type} elements, which cannot be used. Mesh it with other cells.")
    if shape == "quad":
        shape = {2: "line", 3: "triangle", 6: "triangle"}.get(nodes.shape[1], shape)
    nodes = nodes[:, : _WITHOUT_BUBBLES.get(type_of(shape, nodes.shape[1]))]
    type = type_of(shape, nodes.shape[1])
    return Elements(type, nodes[:, _TO_VTK_ORDER.get(type, slice(None))], {name: np.arange(len(nodes))})


def _add_side_sets(contents: Contents, side_sets: list[tuple[str, Array, Array]], types: list[str]) -> None:
    """A shell has its two faces as sides 1 and 2, and then its edges."""
    blocks = list(contents.batches)
    for name, elements, sides in side_sets:
        if (
            elements.shape != sides.shape
            or not ((elements >= 0) & (elements < sum(len(b.nodes) for b in blocks))).all()
        ):
            raise damaged(f"the side set '{name}' uses an element that is not in the file")
    is_shell = _are_shells(contents, side_sets, types)
    for name, elements, sides in side_sets:
        for (_, own, _), shifts in zip(among(blocks, elements), is_shell, strict=True):
            sides[own] -= 2 * shifts
        name_elements(blocks, name, elements[sides < 0])
        contents.batches += named_sides(blocks, name, elements[sides >= 0], sides[sides >= 0], _SIDES)


def _are_shells(contents: Contents, side_sets: list[tuple[str, Array, Array]], types: list[str]) -> list[bool]:
    """For each block. Programs differ on triangles in space, so the highest side in use decides for those."""
    highest = dict.fromkeys(("triangle", "quad"), -1)
    for _, elements, sides in side_sets:
        for block, own, _ in among(contents.batches, elements):
            highest[block.shape] = sides[own].max(initial=highest.get(block.shape, -1))
    in_space = contents.points.shape[1] == 3
    has_shells = in_space and any(
        "SHELL" in type or block.dim == 3 for type, block in zip(types, contents.batches, strict=True)
    )
    return [
        block.dim == 2
        and (highest[block.shape] >= len(_SIDES[block.shape]) or (has_shells and not type.startswith("QUAD")))
        for type, block in zip(types, contents.batches, strict=True)
    ]
