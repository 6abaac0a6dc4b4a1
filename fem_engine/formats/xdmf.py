"""XDMF with its numbers in HDF5, in the XML or in binary files, and with FEniCS's second file for the boundaries."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element as Tag

import numpy as np
import scipy

from fem_engine.arrays import Array, in_space, kernel
from fem_engine.errors import InputError
from fem_engine.files import beside, read_bytes
from fem_engine.formats.importing import hdf
from fem_engine.formats.importing.contents import Contents, Elements, damaged, node_count, records, rows_by_tag
from fem_engine.formats.importing.tags import name_by_tags
from fem_engine.formats.importing.text import numbers, whole, xml_tree

# A pattern for the topology's name, its code in a mixed topology, and the type.
_TOPOLOGIES = [
    ("polyvertex", 1, "vertex"),
    ("polyline", 2, "line"),
    ("triangle", 4, "triangle"),
    ("quadrilateral", 5, "quad"),
    ("tetrahedron", 6, "tetra"),
    ("pyramid", 7, "pyramid"),
    ("wedge", 8, "wedge"),
    ("hexahedron", 9, "hexahedron"),
    ("edge_3", 34, "line3"),
    ("quad(rilateral)?_9", 35, "quad9"),
    ("tri(angle)?_6", 36, "triangle6"),
    ("quad(rilateral)?_8", 37, "quad8"),
    ("tet(rahedron)?_10", 38, "tetra10"),
    ("pyramid_13", 39, "pyramid13"),
    ("wedge_15", 40, "wedge15"),
    ("wedge_18", 41, "wedge18"),
    ("hex(ahedron)?_20", 48, "hexahedron20"),
    ("hex(ahedron)?_27", 50, "hexahedron27"),
]
_LARGEST_COMPANION, _MOST_COMPANIONS = 10**7, 20


def read(path: Path) -> Contents:
    contents = _read_one(path)
    for other in _boundary_files(path):
        with suppress(InputError):
            if _add_boundaries(contents, _read_one(other)):
                contents.findings.append(f"Its boundaries come from {other.name}.")
                continue
        contents.findings.append(f"{other.name} does not fit this mesh, and is not used for its boundaries.")
    return contents


def companions(path: Path) -> list[Path]:
    others = _boundary_files(path)
    items = [(file, item) for file in (path, *others) for item in xml_tree(read_bytes(file)).iter("DataItem")]
    stores = [_store(file, item) for file, item in items if item.get("Format", "XML").upper() != "XML"]
    return list(dict.fromkeys([*others, *stores]))


def _read_one(path: Path) -> Contents:
    root = xml_tree(read_bytes(path))
    grids = list(_grids(root))
    if not grids:
        raise InputError("It holds no grid with a topology. Export the mesh as XDMF again.")
    contents, firsts = Contents(np.empty((0, 3)), []), dict[bytes, int]()
    arrays: dict[str, dict[int, Array]] = {}
    for grid in grids:
        # A grid of tags borrows the geometry of the mesh, by an XInclude or a reference.
        geometry = next(own for own in (*grid.iter("Geometry"), *root.iter("Geometry")) if len(own))
        points = _points(path, geometry)
        if (key := points.tobytes()) not in firsts:
            firsts[key], contents.points = len(contents.points), np.vstack([contents.points, points])
        data = {
            tag.get("Name", ""): _array(path, tag[0])
            for tag in grid.iterfind("Attribute")
            if tag.get("Center", "").lower() == "cell" and len(tag) and tag[0].get("ItemType", "Uniform") == "Uniform"
        }
        cells = list(_cells(path, next(grid.iter("Topology"))))
        for name, nodes, rows in cells:
            for array, values in data.items():
                if values.size == sum(len(own) for _, _, own in cells):
                    arrays.setdefault(array, {})[len(contents.batches)] = values.ravel()[rows]
            contents.batches.append(Elements(name, nodes + firsts[key], {}))
    name_by_tags(contents, {name: [own.get(i) for i in range(len(contents.batches))] for name, own in arrays.items()})
    return contents


def _grids(holder: Tag) -> Iterator[Tag]:
    """Of a series in time, only the first."""
    inner = [tag for tag in holder if tag.tag in ("Domain", "Grid")]
    for tag in inner[:1] if holder.get("CollectionType", "").lower() == "temporal" else inner:
        yield from [tag] if tag.find("Topology/DataItem") is not None else _grids(tag)


def _store(path: Path, item: Tag) -> Path:
    text = (item.text or "").strip()
    return beside(path, text.rpartition(":")[0] if item.get("Format", "").upper() == "HDF" else text)


def _array(path: Path, item: Tag) -> Array:
    format = item.get("Format", "XML").upper()
    if item.get("Reference") or item.get("ItemType", "Uniform") != "Uniform":
        raise InputError("It computes its arrays from others, or refers to them. Save it from ParaView as VTU.")
    if format == "HDF":
        with hdf.opened(_store(path, item)) as file:
            return hdf.array(file[(item.text or "").strip().rpartition(":")[2]])
    shape = [int(word) for word in item.attrib["Dimensions"].split()]
    if format == "XML":
        return numbers((item.text or "").encode()).reshape(shape)
    kind = {"Int": "i", "UInt": "u", "Char": "i", "UChar": "u"}.get(
        item.get("DataType") or item.get("NumberType", ""), "f"
    )
    type = f"{'>' if item.get('Endian') == 'Big' else '<'}{kind}{int(item.get('Precision', 4))}"
    return np.frombuffer(read_bytes(_store(path, item)), type, np.prod(shape), int(item.get("Seek", 0))).reshape(shape)


def _points(path: Path, geometry: Tag) -> Array:
    kind = (geometry.get("GeometryType") or geometry.get("Type") or "XYZ").upper()
    arrays = [_array(path, item).astype(float) for item in geometry.iterfind("DataItem")]
    if kind not in ("X", "XY", "XYZ", "X_Y", "X_Y_Z"):
        raise InputError("It holds a structured grid. Save it from ParaView as VTU.")
    points = np.column_stack([own.ravel() for own in arrays]) if "_" in kind else arrays[0].reshape(-1, len(kind))
    return in_space(points)


def _topology(tag: Tag) -> str | None:
    """None if it is mixed."""
    kind = (tag.get("TopologyType") or tag.get("Type") or "").lower()
    if kind == "polygon":
        kind = {"3": "triangle", "4": "quadrilateral"}.get(tag.get("NodesPerElement", ""), kind)
    name = next((name for pattern, _, name in _TOPOLOGIES if re.fullmatch(pattern, kind)), None)
    if name is None and kind != "mixed":
        raise InputError(f"It holds cells of the kind '{kind[:30]}', which cannot be used. Export other cells.")
    return name


def _cells(path: Path, topology: Tag) -> Iterator[tuple[str, Array, Array]]:
    """Each type with its nodes, and the places of its cells in the topology."""
    name, values = _topology(topology), whole(_array(path, topology[0]))
    base = int(topology.get("BaseOffset", 0))
    if name:
        nodes = values if values.ndim == 2 and values.shape[1] > 1 else values.reshape(-1, node_count(name))
        yield name, nodes - base, np.arange(len(nodes))
        return
    names = {code: name for _, code, name in _TOPOLOGIES}
    sizes = np.array([node_count(names[code]) if code in names else 0 for code in range(max(names) + 1)])
    values = values.ravel()
    starts, end = _find_cells(values, sizes)
    if end != len(values):
        raise damaged("its mixed topology holds polygons, polyhedra or an unknown kind of cell")
    for code, rows in rows_by_tag(values[starts]).items():
        yield names[code], records(values, starts[rows] + 1 + (code <= 2), sizes[code]) - base, rows


@kernel
def _find_cells(values: Array, sizes: Array) -> tuple[Array, int]:
    """Points and lines give their count of nodes after their code."""
    starts, count, place = np.empty(len(values), np.int64), 0, 0
    while place + 1 < len(values) and 0 < values[place] < len(sizes) and sizes[values[place]]:
        if values[place] <= 2 and values[place + 1] != values[place]:
            break
        starts[count] = place
        count += 1
        place += 1 + (values[place] <= 2) + sizes[values[place]]
    return starts[:count], place


def _dimension(path: Path) -> int | None:
    """Of the cells, as the XML alone tells it."""
    with suppress(InputError):
        names = [_topology(next(grid.iter("Topology"))) for grid in _grids(xml_tree(read_bytes(path)))]
        return max((Elements(name, np.empty(0), {}).dim for name in names if name), default=None)
    return None


def _boundary_files(path: Path) -> list[Path]:
    """Those beside it that hold facets. Where there are several, the ones whose names are most like its own."""

    def likeness(other: Path) -> int:
        own, theirs = (set(re.split(r"[\W_]+", file.stem.lower())) for file in (path, other))
        return len(own & theirs)

    others = [other for other in path.parent.glob("*") if other.suffix.lower() == path.suffix.lower() and other != path]
    others = sorted((o for o in others if o.is_file() and o.stat().st_size < _LARGEST_COMPANION), key=likeness)
    dim = _dimension(path)
    facets = [other for other in others[-_MOST_COMPANIONS:] if dim and _dimension(other) == dim - 1]
    return sorted(other for other in facets if likeness(other) == likeness(facets[-1]))


def _add_boundaries(contents: Contents, other: Contents) -> bool:
    """The two files may number their points differently."""
    distances, places = scipy.spatial.KDTree(contents.points).query(other.points)
    # Where nodes coincide, only the numbers can tell them apart.
    if np.array_equal(contents.points, other.points):
        places = np.arange(len(places))
    is_near = distances <= 1e-7 * np.ptp(contents.points, axis=0).max()
    if not all(is_near[batch.nodes].all() for batch in other.batches):
        return False
    contents.batches += [batch._replace(nodes=places[batch.nodes]) for batch in other.batches]
    return True
