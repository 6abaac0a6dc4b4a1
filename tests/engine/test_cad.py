"""DXF, STEP and STL files in, and meshes with their groups out."""

import json
from math import pi

import ezdxf
import gmsh
import numpy as np
import pytest
import pyvista

import fem_engine as fe
from fem_engine import cli
from fem_engine.formats.writing import write_mesh
from fem_engine.mesh.summary import summary
from fem_engine.problem.meshing import make_mesh
from tests.engine.test_geometry import HOLE, PLATE, drawn, sizes
from tests.meshes import gmsh_model


def info(path, capfd):
    capfd.readouterr()
    assert cli.main(["info", str(path), "--json"]) == 0
    return json.loads(capfd.readouterr().out)


def imported(path, unit="m", **mesh):
    return drawn(fe.CadFile(name="part", path=path), **mesh).replace(unit=unit)


def bracket(path, gap=0.004):
    """10 x 6 inches, with a round end, three holes, an island, and the litter of a real drawing."""
    drawing = ezdxf.new(units=ezdxf.units.IN, setup=True)
    space = drawing.modelspace()
    for start, end in [
        ((10, 0), (0, 0)),
        ((0, 6), (10 - gap, 6)),
        ((0, 6), (0, 0)),
        ((0, 0), (0, 6)),
        ((3, 7), (5, 7)),
    ]:
        space.add_line(start, end)
    space.add_arc((-10, 3), 3, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_lwpolyline([(1, 1, 0), (3, 1, 1), (3, 2, 0), (1, 2, 1)], format="xyb", close=True)
    space.add_spline().apply_construction_tool(ezdxf.math.rational_bspline_from_arc((6, 4), 1))
    drawing.blocks.new("ring").add_circle((0, 0), 1)
    space.add_blockref("ring", (10, 3), dxfattribs={"xscale": 2, "yscale": 1})
    space.add_circle((10, 3), 0.5)
    space.add_circle((5, 3), 4, dxfattribs={"linetype": "CENTER"})
    space.add_text("bracket")
    space.add_linear_dim((0, -1), (0, 0), (10, 0)).render()
    drawing.saveas(path)
    return path


BRACKET = 60 + 4.5 * pi - (2 + pi / 4) - pi - 2 * pi + pi / 4


def test_a_dxf_drawing(tmp_path, capfd):
    found = info(bracket(tmp_path / "BRACKET.DXF", gap=0), capfd)
    assert (found["dim"], found["unit"], found["measure"]) == (2, "in", pytest.approx(BRACKET, rel=1e-6))
    project = imported(bracket(tmp_path / "gap.dxf"), "mm")
    assert sizes(project)["*"] == pytest.approx(BRACKET * 0.0254**2, rel=1e-3)
    warnings = fe.solve(project.replace(boundary=[fe.Dirichlet(on="*")])).warnings
    assert [words in " ".join(warnings) for words in ("1 gaps", "1 loose", "2 separate")] == [True] * 3


@pytest.mark.parametrize("line_end", ["\r", "  \r\n"])
def test_a_dxf_drawing_with_other_line_ends(tmp_path, capfd, line_end):
    text = bracket(tmp_path / "plain.dxf", gap=0).read_text()
    (tmp_path / "other.dxf").write_bytes(text.replace("\n", line_end).encode())
    assert info(tmp_path / "other.dxf", capfd)["measure"] == pytest.approx(BRACKET, rel=1e-6)


def test_an_open_dxf_outline_is_not_taken_for_its_holes(tmp_path):
    with pytest.raises(fe.InputError, match=r"open at \((9.5|10), 6\)"):
        make_mesh(imported(bracket(tmp_path / "open.dxf", gap=0.5), "in"))


def test_step_solids_in_another_unit_and_beside_a_script(tmp_path, capfd):
    with gmsh_model() as model:
        model.occ.addBox(0, 0, 0, 20, 10, 10)
        model.occ.addCylinder(20, 5, 5, 10, 0, 0, 3)
        model.occ.synchronize()
        gmsh.write(str(tmp_path / "pin.step"))
    (tmp_path / "pin.step.opt").write_text(f'Printf("ran") > "{tmp_path / "ran"}";')
    assert info(tmp_path / "pin.step", capfd)["measure"] == pytest.approx(2000 + 90 * pi)
    project = imported(tmp_path / "pin.step", "cm")
    found = sizes(project)
    assert [found["part.solid1"], found["part.solid2"]] == pytest.approx([2e-6, 90e-9 * pi], rel=1e-3)
    solution = fe.solve(project.replace(boundary=[fe.Dirichlet(where="x == 0", value=4)]))
    assert solution.at((2.9, 0.5, 0.5)) == pytest.approx(4) and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("binary", [True, False])
def test_an_stl_solid_with_a_cavity(tmp_path, capfd, binary):
    ball = pyvista.Sphere(radius=0.5, theta_resolution=14, phi_resolution=14)
    (pyvista.Box().triangulate() + ball).save(tmp_path / "hollow.stl", binary=binary)
    assert info(tmp_path / "hollow.stl", capfd)["measure"] == pytest.approx(8 - ball.volume)
    assert sizes(imported(tmp_path / "hollow.stl"))["*"] == pytest.approx(8 - ball.volume, rel=0.01)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.stl", "solid\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendsolid", "not one closed skin"),
        ("a.stl", "solid\nvertex 0 0 0", "cut short"),
        ("a.step", 'Printf("ran") > "ran";', "not a STEP file"),
        ("a.step", "ISO-10303-21;\nHEADER;", "not a STEP file"),
        ("a.dxf", "hello", "not a DXF file|no closed outline"),
        ("a.geo", "Point(1) = {0, 0, 0};", "not a DXF, STEP or STL"),
    ],
)
def test_a_faulty_cad_file_is_named(tmp_path, capfd, name, content, words):
    (tmp_path / name).write_text(content)
    with pytest.raises(fe.InputError, match=words) as raised:
        make_mesh(imported(tmp_path / name))
    assert raised.value.location == ("shape", 0, "path") and capfd.readouterr().out == ""


@pytest.mark.parametrize("suffix", [".msh", ".vtu"])
@pytest.mark.parametrize(
    "project",
    [
        drawn(PLATE, HOLE.replace(name="Öse <&>"), size=0.5),
        drawn(PLATE, HOLE, text="plate - hole", extrude=1, size=0.7),
        drawn(PLATE, HOLE, extrude=1, size=0.5, cell="hexahedron"),
        drawn(fe.Interval(name="bar", min=0, max=1, breaks={"tap": 0.3})),
    ],
)
def test_an_exported_mesh_comes_back_with_its_groups(tmp_path, project, suffix):
    mesh, path = make_mesh(project), tmp_path / f"mesh{suffix}"
    write_mesh(path, mesh)
    before, after = summary(mesh), summary(make_mesh(fe.Project(mesh={"file": path})))
    assert after == before | {"measure": pytest.approx(before["measure"]), "findings": after["findings"]}
    if suffix == ".vtu":
        assert {f"region {name}" for name in mesh.regions} <= set(pyvista.read(path).cell_data.keys())
        return
    with gmsh_model() as model:
        gmsh.open(str(path))
        assert {model.getPhysicalName(*group) for group in model.getPhysicalGroups()} == {
            *mesh.regions,
            *mesh.boundaries,
        }
        assert np.all(model.mesh.getElementQualities(model.mesh.getElements(mesh.dim)[1][0], "volume") > 0)


@pytest.mark.parametrize("degrees", [0, 60, 180])
def test_a_tilted_drawing_is_seen_from_above_and_says_so(tmp_path, capfd, degrees):
    drawing = ezdxf.new(units=ezdxf.units.M)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0, 0), (6, 0, 1), (6, 4, 0), (0, 4, 0)], format="xyb", close=True)
    space.add_circle((2, 2), 1)
    for entity in space:
        entity.translate(0, 0, 5).rotate_x(np.radians(degrees))
    drawing.saveas(tmp_path / "tilted.dxf")
    found = info(tmp_path / "tilted.dxf", capfd)
    assert found["measure"] == pytest.approx((24 + pi) * abs(np.cos(np.radians(degrees))), rel=1e-5)
    assert ["seen from above" in warning for warning in found["warnings"]] == [True] * (degrees == 60)
