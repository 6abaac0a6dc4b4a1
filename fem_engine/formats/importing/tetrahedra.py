"""Cutting prisms, pyramids and collapsed hexahedra into tetrahedra that meet face to face.

Every four-sided face is cut through its corner of lowest number, so both of its cells cut it alike. A cell becomes the
cones from its own lowest corner over its triangles (Dompierre and others, 1999).
"""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import HEXAHEDRON
from fem_engine.errors import InputError, point_text
from fem_engine.formats.importing.contents import Contents, Elements
from fem_engine.mesh.topology import number_entities

_FACES = {
    "hexahedron": HEXAHEDRON.faces,
    "wedge": ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    "pyramid": ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
}
_WORDS = {"wedge": "prisms (wedges)", "pyramid": "pyramids", "hexahedron": "collapsed hexahedra"}


def split_solids(contents: Contents) -> None:
    """The hexahedra beside them are cut too."""
    odd = [batch for batch in contents.batches if batch.shape in _FACES and _has_no_element(batch)]
    if not odd:
        _check_joints(contents)
        return
    kinds = " and ".join(dict.fromkeys(_WORDS[batch.shape] for batch in odd))
    if any(batch.type != batch.shape for batch in contents.batches if batch.dim == 3):
        raise InputError(
            f"It holds {kinds} in a mesh of second order, and they have no element here. "
            "Mesh with tetrahedra or hexahedra alone, or export first-order cells, which are cut into tetrahedra."
        )
    count = sum(len(batch.nodes) for batch in contents.batches if batch.shape in _FACES)
    contents.batches = [_split(batch) for batch in contents.batches]
    contents.notes.append(f"The file holds {kinds}, so {count:,} cells were cut into tetrahedra.")


def repeats_a_node(nodes: Array) -> Array:
    return (np.diff(np.sort(nodes, axis=1), axis=1) == 0).any(axis=1)


def _has_no_element(batch: Elements) -> bool:
    return batch.shape != "hexahedron" or bool(repeats_a_node(batch.corners).any())


def _split(batch: Elements) -> Elements:
    corners = batch.corners
    if batch.shape == "quad":
        name, pieces = "triangle", _triangles(corners)
    elif batch.shape in _FACES:
        skin = np.hstack([_triangles(corners[:, face]) for face in _FACES[batch.shape]])
        tips = np.broadcast_to(corners.min(axis=1)[:, None, None], (*skin.shape[:2], 1))
        name, pieces = "tetra", np.concatenate([tips, skin], axis=2)
    else:
        return batch
    flat = pieces.reshape(-1, pieces.shape[2])
    kept = np.flatnonzero(~repeats_a_node(flat))
    return batch.derived(name, flat[kept], kept // pieces.shape[1])


def _triangles(faces: Array) -> Array:
    """[face, triangle, corner]"""
    if faces.shape[1] == 3:
        return faces[:, None]
    turned = np.take_along_axis(faces, (faces.argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    return turned[:, [[0, 1, 2], [0, 2, 3]]]


def _check_joints(contents: Contents) -> None:
    """Two tetrahedra cannot be joined to one face of a hexahedron."""
    tetra, hexahedra = ([b.corners for b in contents.batches if b.shape == name] for name in ("tetra", "hexahedron"))
    if tetra and hexahedra:
        thirds = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]
        faces = np.vstack(hexahedra)[:, np.array(HEXAHEDRON.faces)].reshape(-1, 4)
        (_, found), _ = number_entities([np.vstack(tetra)[:, thirds]], [faces[:, thirds]])
        for face in faces[(found >= 0).any(axis=1)][:1]:
            raise InputError(
                f"Tetrahedra meet a hexahedron's face near {point_text(contents.points[face].mean(axis=0))}, where "
                "they cannot be joined. Mesh with pyramids between them, or with one kind of cell."
            )
