"""Mesh files for the tests: the small ones in files/, and those that need a library to write them."""

from math import pi
from pathlib import Path

import gmsh
import h5py
import numpy as np
from scipy.io import netcdf_file

import fem_engine as fe
from fem_engine.mesh.summary import summary
from fem_engine.problem.meshing import make_mesh
from tests.meshes import gmsh_model

FILES = Path(__file__).with_name("files")


def mesh_of(path, **settings):
    return make_mesh(fe.Project(mesh=fe.MeshSettings(file=path, **settings)))


def described(path, **settings):
    return summary(mesh_of(path, **settings))


def named(found):
    """The boundaries that the file itself names."""
    return {name: count for name, count in found["boundaries"].items() if not name.startswith("patch")}


def write_bend(path, dim, boxes, **options):
    """A quarter of a ring with radii 1 and 2, of height 1 in 3D. Returns how many elements each group has."""
    with gmsh_model(MeshSizeMax=0.5, **options) as model:
        points = [model.geo.addPoint(x, 0, 0) for x in (1, 2)]
        swept = [(1, model.geo.addLine(*points))]
        if dim == 3:
            swept = model.geo.extrude(swept, 0, 0, 1, [2] * boxes, recombine=boxes)[1:2]
        end, body = model.geo.revolve(swept, 0, 0, 0, 0, 0, 1, pi / 2, [6] * boxes, recombine=boxes)[:2]
        model.geo.synchronize()
        groups = {"start": swept[0], "end": end, "body": body}
        for tag, (name, (own_dim, entity)) in enumerate(groups.items(), start=1):
            model.addPhysicalGroup(own_dim, [entity], tag, name)
        model.mesh.generate(dim)
        gmsh.write(str(path))
        return {name: len(model.mesh.getElements(*entity)[1][0]) for name, entity in groups.items()}


def write_exodus(path, points, blocks, side_sets=(), node_sets=(), as_hdf5=False):
    """Blocks are (name, type, cells), side sets (name, [(element, side)]) and node sets (name, nodes), all from 1."""
    arrays = {f"coord{axis}": column for axis, column in zip("xyz", np.array(points, dtype=float).T, strict=False)}
    for kind, entries in (("eb", blocks), ("ss", side_sets), ("ns", node_sets)):
        if entries:
            arrays[f"{kind}_names"] = np.array([e[0].encode() for e in entries], "S33").view("S1").reshape(-1, 33)
            arrays[f"{kind}_prop1"] = np.arange(1, len(entries) + 1, dtype="i4") * 10
    arrays |= {f"connect{n}": np.array(cells, "i4") for n, (_, _, cells) in enumerate(blocks, start=1)}
    arrays |= {f"node_ns{n}": np.array(nodes, "i4") for n, (_, nodes) in enumerate(node_sets, start=1)}
    for n, (_, pairs) in enumerate(side_sets, start=1):
        arrays[f"elem_ss{n}"], arrays[f"side_ss{n}"] = np.array(pairs, "i4").T
    with h5py.File(path, "w") if as_hdf5 else netcdf_file(path, "w", version=2) as file:
        for name, values in arrays.items():
            type = blocks[int(name[7:]) - 1][1] if name.startswith("connect") else ""
            if as_hdf5:
                file.create_dataset(name, data=values).attrs["elem_type"] = np.bytes_(type)
                continue
            for axis, length in enumerate(values.shape):
                file.createDimension(f"{name}_{axis}", length)
            variable = file.createVariable(name, values.dtype, [f"{name}_{axis}" for axis in range(values.ndim)])
            variable[:], variable.elem_type = values, type or "none"
    return path
