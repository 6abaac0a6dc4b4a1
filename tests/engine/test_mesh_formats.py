"""Each format of mesh file, as other programs write it and as its documentation allows."""

import gzip
import shutil
from math import pi

import h5py
import meshio
import numpy as np
import pytest
import pyvista
from vtkmodules.vtkIOExodus import vtkExodusIIWriter
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import fem_engine as fe
from fem_engine.mesh.sample import centres
from tests.mesh_files import FILES, described, mesh_of, named, write_bend, write_exodus

SMALL_FILES = {
    "assembly.inp": (
        4,
        {"Flat.Foot": 2, "Upright.Foot": 2, "Wärme": 2, "Skin": 3, "Top": 2},
        {f"{i}.{s}": n for i in ("Flat", "Upright") for s, n in (("Steel", 1), ("Glass wool", 2))}
        | {"Metal": 2, "Flat": 3, "Upright": 3},
    ),
    "calculix.inp": (1, {"Lid": 1, "East": 1, "Fixed": 1, "Front": 1, "Nall": 6}, {"Eall": 1}),
    "fields.bdf": (2, {"30": 1}, {"10": 1, "20": 2}),
    "groups.unv": (2, {"7": 1, "Außen": 2}, {"7": 1}),
    "zero.mesh": (2, {"0": 1, "5": 1}, {"0": 1, "5": 1}),
    "markers.su2": (2, {"kühle Wand": 2, "0": 1}, {}),
    "names.vol": (2, {"ground": 1, "joint": 1, "3": 1}, {"iron": 1, "air": 1}),
    "newer.vol": (2, {"left": 1, "right": 1}, {"rod": 2}),
    "plate.ele": (2, {"3": 2}, {"1": 1, "2": 1}),
    "plate.node": (2, {"3": 2}, {"1": 1, "2": 1}),
    "surface.vtk": (2, {"0": 1}, {"0": 1, "2": 2}),
    "mixed.xdmf": (2, {"2": 1, "9": 1}, {"0": 1, "2": 2}),
}


def is_in_order(found):
    return not any("order" in text or "inside out" in text for text in found["findings"] + found["warnings"])


@pytest.mark.parametrize("name", SMALL_FILES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_every_group_keeps_its_name_however_the_text_is_saved(tmp_path, name, encoding):
    folder = shutil.copytree(FILES, tmp_path / "Übung 1")
    for file in [file for file in folder.rglob("*.*") if encoding != "utf-8"]:
        text = file.read_text(encoding="utf-8").replace("\n", "\r" if encoding == "cp1252" else " \r\n")
        file.unlink()
        file.with_name(file.name.upper()).write_bytes(text.encode(encoding))
    found = described(folder / (name if encoding == "utf-8" else name.upper()))
    assert (pytest.approx(found["measure"]), named(found), found["regions"]) == SMALL_FILES[name]


@pytest.mark.parametrize("name", [name for name in SMALL_FILES if not name.startswith("plate")])
def test_the_content_tells_the_format(tmp_path, name):
    folder = shutil.copytree(FILES, tmp_path / "files")
    assert described(shutil.copy(folder / name, folder / "mesh.msh")) == described(FILES / name)


def test_abaqus_instances_and_faces_lie_where_the_file_says():
    mesh = mesh_of(FILES / "assembly.inp")
    assert mesh.points.shape[1] == 2
    assert sorted(centres(mesh, mesh.one_side(mesh.boundaries["Wärme"])).round(9).tolist()) == [[0, 0.5], [4.5, 2]]
    assert mesh.notes == ("Its elements of type MASS are not cells, and are left out.",)
    cube = mesh_of(FILES / "calculix.inp")
    assert centres(cube, cube.one_side(cube.boundaries["East"])) == pytest.approx(np.array([[1, 0.5, 0.5]]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("*HEADING\n*INCLUDE, INPUT=a.inp", "includes itself"),
        ("*HEADING\n*INCLUDE, INPUT=gone.inp", "no file"),
        ("*HEADING\n*INCLUDE, INPUT=.", "not a file"),
        ("*NODE\n1, 0\n9, 8\n*NGEN\n1, 9", "NGEN"),
        ("*NODE\n1, 0\n2, 1\n*ELEMENT, TYPE=T2D2\n1, 1, 3", "not in the file"),
        ("*NODE\n1, 0\n1, 1\n*ELEMENT, TYPE=T2D2\n1, 1, 1", "same number"),
        ("*NODE\n1, 0\n2, 1\n*ELEMENT, TYPE=U1\n1, 1, 2", "U1"),
    ],
)
def test_abaqus_input_that_cannot_be_used_is_refused(tmp_path, text, words):
    (tmp_path / "a.inp").write_text(text)
    with pytest.raises(fe.InputError, match=words):
        described(tmp_path / "a.inp")


def test_a_range_of_labels_costs_no_more_than_the_mesh(tmp_path):
    text = "*NODE\n1, 0\n2, 1\n*ELEMENT, TYPE=DC1D2\n1, 1, 2\n*NSET, NSET=End, GENERATE\n2, 99999999999\n"
    (tmp_path / "a.inp").write_text(text)
    assert named(described(tmp_path / "a.inp")) == {"End": 1}


ORDERS = {
    "first": {},
    "second": {"ElementOrder": 2, "SecondOrderIncomplete": 1},
    "full": {"ElementOrder": 2},
}
# Gmsh has no way to write some cells of second order in some formats.
WRITTEN_BY_GMSH = [
    (suffix, options, dim, boxes, order)
    for suffix, options, orders_of_boxes in [
        ("inp", {}, ["second"]),
        ("med", {}, ["second", "full"]),
        ("unv", {"SaveGroupsOfElements": 1}, ["second"]),
        ("mesh", {"SaveElementTagType": 2}, []),
        ("vtk", {"Binary": 1}, ["second", "full"]),
        ("vtk", {}, []),
        *(("bdf", {"BdfFieldFormat": fields, "SaveElementTagType": 2}, ["second"]) for fields in range(3)),
    ]
    for dim in (2, 3)
    for boxes in (False, True)
    for order in ["first", *(orders_of_boxes if boxes else ["second"])]
]


@pytest.mark.parametrize(("suffix", "options", "dim", "boxes", "order"), WRITTEN_BY_GMSH)
def test_a_curved_mesh_as_gmsh_writes_it(tmp_path, suffix, options, dim, boxes, order):
    counts = write_bend(tmp_path / f"bend.{suffix}", dim, boxes, **options, **ORDERS[order])
    found = described(tmp_path / f"bend.{suffix}")
    assert found["measure"] == pytest.approx(3 * pi / 4, rel=2e-2 if order == "first" else 2e-4)
    start, end, body = counts if suffix in ("inp", "med", "unv") else "123"
    assert (found["boundaries"][start], found["boundaries"][end], found["regions"][body]) == tuple(counts.values())
    assert is_in_order(found) and not found["warnings"]


@pytest.fixture(scope="module")
def bend(tmp_path_factory):
    """Curved tetrahedra and the triangles of two faces, tagged 1 to 3."""
    path = tmp_path_factory.mktemp("bend") / "bend.vtk"
    write_bend(path, 3, False, ElementOrder=2)
    return pyvista.read(path), described(path)


def is_like(found, wanted):
    return all(found[key] == pytest.approx(wanted[key]) for key in ("cells", "measure", "boundaries", "regions"))


@pytest.mark.parametrize("mode", ["Ascii", "Binary", "Appended", "Raw"])
@pytest.mark.parametrize(("packing", "header"), [("None", "UInt32"), ("ZLib", "UInt64"), ("LZMA", "UInt32")])
def test_vtu_in_each_encoding(tmp_path, bend, mode, packing, header):
    writer = vtkXMLUnstructuredGridWriter(file_name=str(tmp_path / "a.vtu"), block_size=1024)
    for setting in (
        f"DataModeTo{mode.replace('Raw', 'Appended')}",
        f"CompressorTypeTo{packing}",
        f"HeaderTypeTo{header}",
    ):
        getattr(writer, f"Set{setting}")()
    writer.SetEncodeAppendedData(mode != "Raw")
    writer.SetInputData(bend[0])
    writer.Write()
    assert is_like(described(tmp_path / "a.vtu"), bend[1])


@pytest.mark.parametrize("version", [42, 51])
@pytest.mark.parametrize("binary", [False, True])
def test_legacy_vtk_with_other_arrays(tmp_path, bend, version, binary):
    grid = bend[0].copy()
    grid["place"], grid.cell_data["the size"] = grid.points, grid.compute_cell_sizes()["Volume"]
    grid.GetPoints().GetData().GetRange(-1)
    writer = vtkUnstructuredGridWriter(file_name=str(tmp_path / "a.vtk"), file_version=version, file_type=1 + binary)
    writer.SetInputData(grid)
    writer.Write()
    assert is_like(described(tmp_path / "a.vtk"), bend[1])


def test_the_pieces_of_a_partitioned_vtu_are_joined(tmp_path, bend):
    for number in range(2):
        bend[0].extract_cells(np.arange(number, bend[0].n_cells, 2)).save(tmp_path / f"{number}.vtu")
    pieces = '<Piece Source="0.vtu"/><Piece Source="1.vtu"/>'
    (tmp_path / "a.pvtu").write_text(f"<VTKFile><PUnstructuredGrid>{pieces}</PUnstructuredGrid></VTKFile>")
    assert is_like(described(tmp_path / "a.pvtu"), bend[1])


@pytest.mark.parametrize("kind", ["image.vtk", "rectilinear.vtk", "structured.vtk", "voxels.vtu", "skin.vtp"])
def test_vtk_grids_and_surfaces(tmp_path, kind):
    image = pyvista.ImageData(dimensions=(3, 4, 2), spacing=(1, 2, 3), origin=(1, 1, 1))
    image.cell_data["layer"] = [0, 0, 0, 0, 1, 1]
    grids = {
        "rectilinear.vtk": image.cast_to_rectilinear_grid,
        "structured.vtk": image.cast_to_structured_grid,
        "voxels.vtu": image.cast_to_unstructured_grid,
        "skin.vtp": lambda: image.extract_surface(algorithm="dataset_surface").clean(),
    }
    grids.get(kind, image.copy)().save(tmp_path / kind)
    mesh = mesh_of(tmp_path / kind)
    assert described(tmp_path / kind)["measure"] == pytest.approx(72 if kind == "skin.vtp" else 36)
    assert centres(mesh, mesh.everything)[mesh.regions["1"], 1].min() >= 5


def test_a_surface_in_space_is_solved_along_its_slopes():
    ends = [fe.Dirichlet(where="x == 0", value=0), fe.Neumann(where="x == 1.2", value=1)]
    solution = fe.solve(fe.Project(mesh=fe.MeshSettings(file=FILES / "surface.vtk"), boundary=ends))
    assert solution.at((1.2, 0.5, 0)) == pytest.approx(2)


@pytest.mark.parametrize("storage", ["HDF", "XML", "Binary"])
def test_xdmf_takes_its_boundaries_from_the_right_file_beside_it(tmp_path, storage):
    points = np.array([[0, 0], [2, 0], [2, 1], [0, 1]], dtype=float)
    files = {
        "plate_domain": (points, "triangle", [[0, 1, 2], [0, 2, 3]], [1, 2]),
        "plate_boundaries": (points[::-1], "line", [[0, 3]], [5]),
        "other_boundaries": (points, "line", [[0, 1]], [6]),
    }
    for name, (own, kind, cells, tags) in files.items():
        mesh = meshio.Mesh(own, [(kind, np.array(cells))], cell_data={"tags": [np.array(tags)]})
        meshio.write(tmp_path / f"{name}.xdmf", mesh, data_format=storage)
    mesh = mesh_of(tmp_path / "plate_domain.xdmf")
    assert list(mesh.regions) == ["1", "2"] and "6" not in mesh.boundaries
    assert centres(mesh, mesh.one_side(mesh.boundaries["5"])).tolist() == [[0, 0.5]]


def test_hdf5_cannot_lead_to_other_files_or_claim_any_size(tmp_path):
    cells = [("line", np.array([[0, 1]]))]
    meshio.write(tmp_path / "a.xdmf", meshio.Mesh(np.eye(2), cells))
    for options, words in [
        ({"external": [("secret", 0, 32)], "shape": (2, 2)}, "other files"),
        ({"shape": (10**9, 2)}, "claims"),
    ]:
        with h5py.File(tmp_path / "a.h5", "r+") as file:
            del file["data0"]
            file.create_dataset("data0", dtype=float, **options)
        with pytest.raises(fe.InputError, match=words):
            described(tmp_path / "a.xdmf")


@pytest.mark.parametrize("order", ["second", "full"])
def test_exodus_hexahedra_as_vtk_writes_them(tmp_path, order):
    write_bend(tmp_path / "bend.vtk", 3, True, **ORDERS[order])
    grid = pyvista.read(tmp_path / "bend.vtk")
    grid = grid.extract_cells(np.flatnonzero(grid["CellEntityIds"] == 3))
    grid.clear_data()
    with pyvista.vtk_verbosity("off"):
        writer = vtkExodusIIWriter(file_name=str(tmp_path / "bend.e"))
        writer.SetInputData(grid)
        writer.Write()
        del writer
    assert described(tmp_path / "bend.e")["measure"] == pytest.approx(3 * pi / 4, rel=2e-4)


@pytest.mark.parametrize("as_hdf5", [False, True])
@pytest.mark.parametrize(("type", "axes", "first_edge"), [("QUAD4", 2, 1), ("SHELL4", 2, 1), ("SHELL4", 3, 3)])
def test_exodus_blocks_side_sets_and_node_sets(tmp_path, as_hdf5, type, axes, first_edge):
    points = np.array([[x, y, 0] for y in range(2) for x in range(3)])[:, :axes]
    blocks = [("steel", type, [[1, 2, 5, 4]]), ("", type, [[2, 3, 6, 5]])]
    side_sets = [("", [(2, first_edge + 1)]), ("floor", [(1, first_edge)])]
    node_sets = [("", [1, 4]), ("floor", [1, 2, 3])]
    mesh = mesh_of(write_exodus(tmp_path / "a.exo", points, blocks, side_sets, node_sets, as_hdf5))
    places = {name: centres(mesh, mesh.one_side(facets)).tolist() for name, facets in mesh.boundaries.items()}
    assert (places["10"], places["floor"], places["nodeset10"]) == ([[2, 0.5]], [[0.5, 0]], [[0, 0.5]])
    assert list(mesh.regions) == ["steel", "20"]


@pytest.mark.parametrize("suffix", ["meshb", "node", "vol.gz"])
def test_tetrahedra_as_meshio_writes_them(tmp_path, suffix):
    points, cells = np.vstack([np.zeros(3), np.eye(3), np.ones(3)]), np.array([[0, 1, 2, 3], [1, 2, 3, 4]])
    key = {"meshb": "medit:ref", "node": "tetgen:ref", "vol.gz": "netgen:index"}[suffix]
    names = {"4": [4, 3], "7": [7, 3]}
    mesh = meshio.Mesh(points, [("tetra", cells)], cell_data={key: [np.array([4, 7])]}, field_data=names)
    meshio.write(tmp_path / f"a.{suffix}", mesh)
    (tmp_path / "a.face").write_text("2 1\n0  0 1 2  -3\n1  1 2 4  0\n")
    found = described(tmp_path / f"a.{suffix}")
    assert (found["measure"], found["regions"]) == (pytest.approx(0.5), {"4": 1, "7": 1}) and is_in_order(found)
    assert named(found) == ({"-3": 1} if suffix == "node" else {})


def test_a_packed_file_cannot_hide_its_size(tmp_path):
    packed = gzip.compress(b"mesh3d\n" + b" " * 10**7 + b"\nendmesh")
    (tmp_path / "a.vol.gz").write_bytes(packed[:-4] + bytes([9, 0, 0, 0]))
    with pytest.raises(fe.InputError, match="cut short"):
        described(tmp_path / "a.vol.gz")


def test_a_decimal_comma_in_a_mesh_is_named(tmp_path):
    (tmp_path / "a.su2").write_text((FILES / "markers.su2").read_text(encoding="utf-8").replace("2.0", "2,0"), "utf-8")
    with pytest.raises(fe.InputError, match="2,0 with a decimal comma"):
        described(tmp_path / "a.su2")
