"""Balances, lines, streamlines and exported files."""

import csv
import json
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import pyvista
from PIL import Image

import fem_engine as fe
from fem_engine import cli
from fem_engine.results.streamlines import streamlines
from fem_engine.studies.solving import run
from tests.meshes import shuffled, write_disc

SAMPLES = Path(__file__).parents[1] / "samples"
NASTY = '=1+1 <script>"); import os #'
COOLING = fe.Project(
    title=NASTY,
    shape=[fe.Rectangle(name="plate", min=(0, 0), max=(2, 1))],
    mesh=fe.MeshSettings(divisions=(6, 3)),
    boundary=[fe.Dirichlet(on="plate.left", value="t")],
    study=fe.Transient(step=0.25),
    output=[fe.PointValue(name=NASTY, at=(1, 0.5)), fe.Flux(name="heat", boundary="plate.left")],
    line=[fe.LinePlot(name="across", start=(0, 0.5), end=(2, 0.5))],
)


@pytest.mark.parametrize("cell", ["line", "mixed", "tetra"])
@pytest.mark.parametrize("study", [fe.Steady(), fe.Transient(step=0.5, initial=300)])
@pytest.mark.parametrize("stabilisation", ["none", "supg"])
def test_the_balance_closes_to_rounding(cell, study, stabilisation):
    dim = {"line": 1, "mixed": 2, "tetra": 3}[cell]
    balance = fe.solve(
        fe.Project(
            mesh=shuffled(cell, 3),
            geometry=fe.Geometry(axisymmetric=dim == 2),
            physics=fe.Heat(
                conductivity="20 + u / 50", density=2, specific_heat=9, source="900 * exp(x + t)", velocity=[1] * dim
            ),
            boundary=[
                fe.Dirichlet(where="x == 0 or (y == 0 and x < 0.7)", value="400 + 50*x"),
                fe.Radiation(where="x == 1", ambient=300),
                fe.Convection(where="x > 0.5", h=12, ambient=280),
            ],
            point_source=[fe.PointSource(at=[0.1] * dim, value=70)],
            method=fe.Method(stabilisation=stabilisation),
            study=study,
        )
    ).table("balance")
    flows = dict(zip(balance["Where"], balance["Inflow"], strict=True))
    assert abs(flows["Total"]) < 1e-11 * np.abs(balance["Inflow"]).max()
    assert flows["Point sources"] == pytest.approx(70) and ("Stored" in flows) == (study.kind == "transient")
    heated = 2 * np.pi if dim == 2 else np.e - 1
    assert flows["Sources"] == pytest.approx(900 * heated * (np.e if "Stored" in flows else 1), rel=1e-6)


@pytest.mark.parametrize("cell", ["line", "mixed", "tetra", "hexahedron"])
def test_a_line_follows_the_field_and_is_blank_outside(cell):
    dim = {"line": 1, "mixed": 2}.get(cell, 3)
    table = fe.solve(
        fe.Project(
            mesh=shuffled(cell, 3),
            physics=fe.General(source="exact", exact="x^2 + y*z"),
            boundary=[fe.Dirichlet(on="*", value="exact")],
            line=[fe.LinePlot(name="it", start=(-0.5, 0, 0.2)[:dim], end=(1, 0, 1)[:dim], of="dudx", points=31)],
        )
    ).table("it")
    assert table["dudx"] == pytest.approx(np.where(table["x"] < -1e-9, np.nan, 2 * table["x"]), abs=1e-8, nan_ok=True)


def test_streamlines_follow_the_flux_and_cover_the_domain():
    physics = fe.General(exact="x^2 - y^2")
    result = run(fe.Project(mesh=shuffled("mixed", 4), physics=physics, boundary=[fe.Dirichlet(on="*", value="exact")]))
    lines = streamlines(result.frame)
    assert max(np.ptp(line[:, 0] * line[:, 1]) for line in lines) < 1e-3
    assert all(line[0, 0] > line[-1, 0] for line in lines)
    assert np.histogram2d(*np.vstack(lines)[:, :2].T, bins=8, range=[(0, 1)] * 2)[0].all()


@pytest.mark.parametrize(
    ("element", "cell"),
    [("P7", "line"), ("P3", "triangle"), ("P5", "triangle"), ("Q4", "quad"), ("P3", "tetra"), ("Q3", "hexahedron")],
)
def test_vtk_interpolates_an_export_at_full_order(tmp_path, element, cell):
    degree = int(element[1])
    physics = fe.General(source="exact", exact=f"(x + 2*y - z)^{degree}")
    project = fe.Project(
        element=element, mesh=shuffled(cell, 2), physics=physics, boundary=[fe.Dirichlet(on="*", value="exact")]
    )
    fe.solve(project).save(tmp_path / "u.vtu")
    written = pyvista.read(tmp_path / "u.vtu")
    assert written.n_cells == sum(map(len, project.mesh.cells.values()))
    for number in range(written.n_cells):
        vtk_cell = written.GetCell(number)
        place, weights = [0.0] * 3, [0.0] * vtk_cell.GetNumberOfPoints()
        vtk_cell.EvaluateLocation(pyvista._vtk.reference(0), (0.21, 0.13, 0.37), place, weights)
        value = np.dot(weights, written["u"][written.get_cell(number).point_ids])
        assert value == pytest.approx((place[0] + 2 * place[1] - place[2]) ** degree, abs=1e-8)


def test_an_elastic_export_has_a_displacement_vector_and_stresses(tmp_path):
    held = fe.Dirichlet(on="*", value=("x / 100", 0))
    fe.solve(fe.Project(mesh=shuffled("mixed", 2), physics=fe.Elasticity(young=300), boundary=[held])).save(
        tmp_path / "u.vtu"
    )
    written = pyvista.read(tmp_path / "u.vtu")
    assert written["u"] == pytest.approx(written.points * [0.01, 0, 0]) and written["sxx"] == pytest.approx(3)


def test_every_kind_of_file_from_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fe.save(COOLING, "it.toml")
    outs = [word for suffix in ("pvd", "csv", "png", "gif", "html", "py") for word in ("--out", f"it.{suffix}")]
    assert (
        cli.main(
            ["solve", "it.toml", *outs, "--plot", "dudx^2", "--table", "history=h.csv", "--table", "across", "--json"]
        )
        == 0
    )
    found, solution = json.loads(capsys.readouterr().out), fe.solve(COOLING)
    assert found["tables"]["across"]["u"] == solution.table("across")["u"].tolist()

    series = pyvista.get_reader("it.pvd")
    series.set_active_time_value(0.5)
    assert series.time_values == [0, 0.25, 0.5, 0.75, 1] and series.read()[0]["u"].max() == pytest.approx(0.5)
    nodes = np.genfromtxt("it.csv", delimiter=",", skip_header=1)
    assert nodes[:, :3] == pytest.approx(np.column_stack([solution.points, solution.values]))
    titles, first, *_, last = csv.reader(Path("h.csv").read_text().splitlines())
    assert titles == ["t (s)", f"'{NASTY}", "heat"] and first == ["0.0", "0.0", ""]
    assert list(map(float, last)) == [1, *solution.outputs.values()]
    with Image.open("it.gif") as animation, Image.open("it.png") as picture:
        assert animation.n_frames == 5 and len(picture.getcolors(10**6)) > 100

    page = Path("it.html").read_text()
    assert "<script" not in page and page.count("&lt;script&gt;") >= 3
    assert {source[:22] for source in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:image/png;base64,"}
    assert all(
        words in page
        for words in (f"{solution.outputs['heat']:.8g}", "Balance", "Dirichlet", "plate.left", "General equation")
    )
    assert (
        runpy.run_path("it.py")["project"] == COOLING
        and f"heat = {solution.outputs['heat']}" in capsys.readouterr().out
    )


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_a_script_rebuilds_its_project(sample, tmp_path):
    project = fe.load(sample)
    fe.solve(project).save(tmp_path / "again.py")
    assert runpy.run_path(tmp_path / "again.py")["project"] == project


def test_a_script_finds_its_mesh_after_both_have_moved(tmp_path):
    (tmp_path / "old").mkdir()
    project = fe.Project(mesh=fe.MeshSettings(file=write_disc(tmp_path / "old" / "disc.msh")), physics=fe.Torsion())
    fe.solve(project).save(tmp_path / "old" / "it.py")
    moved = (tmp_path / "old").rename(tmp_path / "new")
    assert runpy.run_path(moved / "it.py")["solution"].at((0, 0)) == pytest.approx(0.5, abs=0.01)


def square(physics, boundary, output, **more):
    shape, mesh = fe.Rectangle(name="a", min=(0, 0), max=(1, 1)), fe.MeshSettings(divisions=[4, 4])
    return fe.Project(shape=[shape], mesh=mesh, physics=physics, boundary=boundary, output=output, **more)


@pytest.mark.parametrize("source", [1000, -1000])
def test_the_heat_flow_counts_what_a_source_gives_or_takes(source):
    heat, flow = fe.Heat(conductivity=2, source=source), fe.Characteristic(name="Q", kind="heat_flow")
    assert fe.solve(square(heat, [fe.Dirichlet(on="a.left")], [flow])).outputs["Q"] == pytest.approx(1000)


@pytest.mark.parametrize("element", ["P1", "P2", "CR"])
def test_a_flux_where_dirichlet_values_jump_is_not_given_silently(element):
    held = [fe.Dirichlet(on="*"), fe.Dirichlet(on="a.top", value=1)]
    fluxes = [fe.Flux(name=side, boundary=f"a.{side}") for side in ("top", "bottom")]
    (warning,) = fe.solve(square(fe.General(), held, fluxes, element=element)).warnings
    assert "infinite" in warning and "'top'" in warning
    with pytest.raises(fe.InputError, match="terminals touch"):
        fe.solve(square(fe.Electrostatics(), held, [fe.Characteristic(name="C", kind="capacitance")], element=element))
    smooth = [held[0], held[1].replace(value="sin(3.14159*x)")]
    assert fe.solve(square(fe.General(), smooth, fluxes, element=element)).warnings == []


def test_a_later_dirichlet_value_that_wholly_replaces_an_earlier_one_is_no_jump():
    held = [fe.Dirichlet(on=["a.left", "a.right"]), fe.Dirichlet(on="a.right", value=1)]
    outputs = [fe.Characteristic(name="R", kind="resistance"), fe.Flux(name="I", boundary="a.right")]
    solution = fe.solve(square(fe.Current(conductivity=4), held, outputs))
    assert solution.outputs == pytest.approx({"R": 0.25, "I": 4}) and solution.warnings == []
