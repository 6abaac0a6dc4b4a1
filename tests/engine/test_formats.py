"""Mesh files that Gmsh and meshio write, and results that VTK reads."""

from math import pi

import gmsh
import meshio
import numpy as np
import pytest
import pyvista

import fem_engine as fe
from tests.mesh_files import described
from tests.meshes import gmsh_model, shuffled, write_block, write_disc


@pytest.mark.parametrize(("version", "binary"), [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)])
def test_gmsh_groups_that_overlap_lie_inside_or_have_no_name(tmp_path, version, binary):
    with gmsh_model(
        MshFileVersion=version, Binary=binary, SaveAll=version > 4, MeshSizeMin=0.25, MeshSizeMax=0.25
    ) as model:
        model.occ.fragment([(2, model.occ.addRectangle(0, 0, 0, 1, 1))], [(2, model.occ.addRectangle(1, 0, 0, 1, 1))])
        model.occ.synchronize()
        left, middle = (
            [t for _, t in model.getEntitiesInBoundingBox(x - 0.1, -1, -1, x + 0.1, 2, 1, 1)] for x in (0, 1)
        )
        model.addPhysicalGroup(1, left, name="Wärme in")
        model.addPhysicalGroup(1, left + middle, name="both")
        model.addPhysicalGroup(1, middle, 17)
        model.addPhysicalGroup(2, [1], 17)
        model.addPhysicalGroup(2, [1, 2], name="both")
        model.mesh.setRecombine(2, 2)
        model.mesh.generate(2)
        triangles, quads = (len(model.mesh.getElementsByType(kind)[0]) for kind in (2, 3))
        first = len(model.mesh.getElements(2, 1)[1][0])
        gmsh.write(str(tmp_path / "two.msh"))
    found = described(tmp_path / "two.msh")
    assert found["cells"] == {"triangle": triangles, "quad": quads}
    assert found["measure"] == pytest.approx(2)
    assert found["regions"] == {"17": first, "both": triangles + quads}
    assert found["boundaries"] == {"Wärme in": 4, "both": 8, "17": 4, "patch1": 8, "patch2": 8, "patch3": 4}


@pytest.mark.parametrize("incomplete", [0, 1])
def test_gmsh_second_order_hexahedra(tmp_path, incomplete):
    with gmsh_model(ElementOrder=2, SecondOrderIncomplete=incomplete) as model:
        model.occ.addRectangle(1, 0, 0, 1, 1)
        model.occ.revolve([(2, 1)], 0, 0, 0, 0, 1, 0, pi / 2, numElements=[6], recombine=True)
        model.occ.synchronize()
        model.mesh.setTransfiniteSurface(1)
        model.mesh.setRecombine(2, 1)
        model.mesh.generate(3)
        gmsh.write(str(tmp_path / "bend.msh"))
    found = described(tmp_path / "bend.msh")
    assert list(found["cells"]) == ["hexahedron20" if incomplete else "hexahedron27"]
    assert found["measure"] == pytest.approx(3 * pi / 4, rel=1e-4)
    assert len(found["boundaries"]) == 6


def test_gmsh_third_order_is_refused(tmp_path):
    with pytest.raises(fe.InputError, match="above second order"):
        described(write_disc(tmp_path / "cubic.msh", ElementOrder=3))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_gmsh_text_as_windows_saves_it(tmp_path, encoding):
    text = write_disc(tmp_path / "disc.msh").read_text().replace("rim", "Bördel")
    (tmp_path / "DISC.TXT").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert described(tmp_path / "DISC.TXT")["boundaries"] == {
        "Bördel": described(tmp_path / "disc.msh")["boundaries"]["rim"]
    }


def test_vtu_with_tags(tmp_path):
    points = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0], [9, 9, 0]]
    cells = [("quad", [[0, 1, 2, 3]]), ("triangle", [[1, 4, 2]]), ("line", [[3, 0]])]
    data = {"material": [[0.0], [2.0], [7.0]], "quality": [[0.5], [0.7], [0.1]]}
    meshio.write(tmp_path / "tags.vtu", meshio.Mesh(np.array(points, dtype=float), cells, cell_data=data))
    found = described(tmp_path / "tags.vtu")
    assert (found["measure"], found["vertices"]) == (pytest.approx(1.5), 5)
    assert found["regions"] == {"0": 1, "2": 1} and found["boundaries"]["7"] == 1


@pytest.mark.parametrize(("name", "content"), [("a.vtu", "<VTKFile"), ("a.msh", ""), ("a.xyz", "1 2 3")])
def test_a_file_that_is_no_mesh_is_named(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(fe.InputError, match=name):
        described(tmp_path / name)


@pytest.mark.parametrize(
    ("element", "cell"),
    [("P1", "line"), ("P2", "mixed"), ("P4", "mixed"), ("CR", "triangle"), ("P2", "tetra"), ("Q2", "hexahedron")],
)
def test_vtk_finds_the_solution_in_an_exported_file(tmp_path, element, cell):
    curvature = int(element not in ("P1", "CR"))
    physics = fe.General(diffusion=3, source="exact", exact=f"x + {curvature} * x^2")
    project = fe.Project(element=element, mesh=shuffled(cell, 2, 0), physics=physics)
    fe.solve(project.replace(boundary=[fe.Dirichlet(on="*", value="exact")])).save(tmp_path / "u.vtu")
    written = pyvista.read(tmp_path / "u.vtu")
    x = written.points[:, 0]
    assert written["u"] == pytest.approx(x + curvature * x**2, abs=1e-10)
    assert written["flux"][:, 0] == pytest.approx(-3 * (1 + 2 * curvature * x), abs=1e-7)
    assert described(tmp_path / "u.vtu")["measure"] == pytest.approx(1)
    dim = written.get_cell(0).dimension
    probe = pyvista.PolyData([[0.3, 0.4 * (dim > 1), 0.45 * (dim > 2)]]).sample(written)
    found = probe.points[0, 0]
    # VTK inverts a quadratic cell's mapping only to about 1e-5.
    assert probe["u"] == pytest.approx([found + found**2 * curvature], abs=1e-5)


def test_a_block_solves_from_its_named_faces(tmp_path):
    project = fe.Project(
        mesh=fe.MeshSettings(file=write_block(tmp_path / "block.msh", Binary=1)),
        boundary=[fe.Dirichlet(on="west", value=1), fe.Neumann(on="east", value=3)],
    )
    assert fe.solve(project).at((2, 0.3, 0.6)) == pytest.approx(7)
