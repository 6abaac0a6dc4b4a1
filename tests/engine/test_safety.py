"""Damaged and hostile files, failed writes and the limits."""

import csv
import os
import shutil
import signal
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista
from hypothesis import given, settings
from hypothesis import strategies as st

import fem_engine as fe
from fem_engine import cli
from fem_engine.formats.writing import write_mesh
from fem_engine.problem.meshing import make_mesh
from tests.mesh_files import FILES, described, write_bend, write_exodus
from tests.meshes import EIGHT_TRIANGLES, write_disc

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "40"))
SAMPLES = Path(__file__).parents[1] / "samples"
NOISE = st.binary(max_size=3) | st.sampled_from(
    [b"-1", b"0", b"99999999999", b"1e300", b"nan", b"\n", b",", b" ", b"*", b'"', b"\xff\xff\xff\x7f", b"[", b"."]
)
DAMAGE = st.tuples(st.integers(0, 10**6), st.sampled_from([0, 1, 2, 4, 20, 10**9]), NOISE)
WRITTEN = ["a.msh", "b.msh", "a.med", "a.vtk", "a.e", "b.e", "a.vtu", "a.meshb", "a.h5"]


def spoilt(content, damage):
    """With `length` bytes from some place on replaced by noise."""
    place, length, noise = damage
    start = place * 7919 % len(content)
    return content[:start] + noise + content[start + length :]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = shutil.copytree(FILES, tmp_path_factory.mktemp("fuzz") / "files")
    for name, options in [
        ("a.msh", {"MshFileVersion": 2.2}),
        ("b.msh", {"Binary": 1}),
        ("a.med", {}),
        ("a.vtk", {"Binary": 1}),
    ]:
        write_bend(folder / name, 2, True, **options)
    points, cells = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]]), np.array([[0, 1, 2], [1, 3, 2]])
    for name in ("a.e", "b.e"):
        write_exodus(
            folder / name, points, [("a", "TRI3", cells + 1)], [("b", [(1, 1)])], [("c", [1, 3])], name == "b.e"
        )
    for name in ("a.vtu", "a.meshb", "a.xdmf"):
        meshio.write(folder / name, meshio.Mesh(points, [("triangle", cells)], cell_data={"tag": [np.arange(2)]}))
    return folder


@pytest.mark.parametrize("name", [*sorted(file.name for file in FILES.glob("*.*")), *WRITTEN])
@settings(max_examples=EXAMPLES)
@given(DAMAGE)
def test_a_damaged_mesh_is_read_or_clearly_refused(folder, name, damage):
    whole = (folder / name).read_bytes()
    (folder / name).write_bytes(spoilt(whole, damage))
    try:
        with np.errstate(all="ignore"):
            assert described(folder / name.replace(".h5", ".xdmf"))["vertices"]
    except fe.InputError as error:
        assert error.message.endswith((".", "?"))
    finally:
        (folder / name).write_bytes(whole)


@pytest.mark.parametrize(
    "name",
    ["a.msh", "b.msh", "a.med", "a.e", "a.vtu", "a.meshb", "names.vol", "markers.su2", "plate.ele", "mixed.xdmf"],
)
def test_a_file_that_is_cut_short_is_never_taken_for_a_smaller_mesh(folder, name):
    whole = (folder / name).read_bytes()
    wanted = described(folder / name)
    for share in np.linspace(0.02, 0.95, 20):
        (folder / name).write_bytes(whole[: int(share * len(whole))])
        try:
            assert described(folder / name) == wanted
        except fe.InputError as error:
            assert name in error.message
    (folder / name).write_bytes(whole)


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.toml")), ids=lambda path: path.name)
@settings(max_examples=EXAMPLES)
@given(DAMAGE)
def test_a_damaged_project_is_read_and_saved_or_clearly_refused(folder, sample, damage):
    (folder / "a.toml").write_bytes(spoilt(sample.read_bytes(), damage))
    try:
        project = fe.load(folder / "a.toml")
    except fe.InputError as error:
        assert "a.toml" in str(error)
    else:
        fe.save(project, folder / "a.toml")
        assert repr(fe.load(folder / "a.toml")) == repr(project)


SAVING = """
import resource, signal, sys
import fem_engine as fe
project = fe.load(sys.argv[1]).replace(title="New")
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv[2]))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
fe.save(project, sys.argv[1])
"""


@pytest.mark.parametrize("reaction", ["SIG_IGN", "SIG_DFL"], ids=["the disk is full", "it is killed"])
def test_a_save_that_stops_halfway_leaves_the_old_file_whole(tmp_path, reaction):
    path = Path(shutil.copy(SAMPLES / "format-1.toml", tmp_path))
    done = subprocess.run([sys.executable, "-B", "-c", SAVING, path, reaction], capture_output=True, text=True)
    assert path.read_bytes() == (SAMPLES / "format-1.toml").read_bytes()
    if reaction == "SIG_DFL":
        assert done.returncode == -signal.SIGXFSZ
    else:
        assert "InputError: Cannot write" in done.stderr and list(tmp_path.iterdir()) == [path]


def test_a_changed_mesh_or_included_file_is_reported(tmp_path, capsys):
    folder = shutil.copytree(FILES, tmp_path / "files")
    path, nodes = tmp_path / "a.toml", folder / "parts" / "nodes.msh"
    project = fe.Project(mesh=fe.MeshSettings(file=folder / "calculix.inp"), boundary=[fe.Dirichlet(on="East")])
    fe.save(project, path)
    nodes.write_bytes(nodes.read_bytes().replace(b"\n", b"\r\n"))
    assert cli.main(["solve", str(path)]) == 0 and not capsys.readouterr().err
    nodes.write_bytes(nodes.read_bytes().replace(b"7, 1, 1, 1", b"7, 1, 1, 2"))
    assert cli.main(["solve", str(path)]) == 0 and "calculix.inp has changed" in capsys.readouterr().err
    with pytest.warns(UserWarning, match="has changed"):
        assert fe.load(path) == project
    assert cli.main(["solve", str(path), "--out", str(nodes)]) == 2 and "overwrite" in capsys.readouterr().err


def test_a_mesh_cannot_be_a_pipe_or_a_script(tmp_path):
    os.mkfifo(tmp_path / "pipe.msh")
    (tmp_path / "script.msh").write_text(f'SystemCall "touch {tmp_path}/ran";')
    write_disc(tmp_path / "disc.msh")
    shutil.copy(tmp_path / "script.msh", tmp_path / "disc.msh.opt")
    for name, words in [("pipe.msh", "not a file"), ("script.msh", "not a Gmsh mesh")]:
        with pytest.raises(fe.InputError, match=words):
            described(tmp_path / name)
    assert described(tmp_path / "disc.msh")["dim"] == 2 and not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mesh": EIGHT_TRIANGLES.replace(refine=15)}, "limit is 200,000,000"),
        ({"study": fe.Transient(end=1, step=1e-9)}, "10,000,000"),
        ({"study": fe.Eigen(count=2000), "mesh": EIGHT_TRIANGLES.replace(refine=4)}, "1,000"),
        ({"physics": fe.General(source="1+" * 6000 + "1")}, "10,000 characters"),
        ({"physics": fe.General(source="sin(" * 150 + "1" + ")" * 150)}, "100 operations"),
    ],
)
def test_what_is_past_a_limit_is_refused_with_that_limit(change, words):
    with pytest.raises(fe.InputError, match=words):
        fe.solve(fe.Project(mesh=EIGHT_TRIANGLES, boundary=[fe.Dirichlet(on="*")]).replace(**change))


@pytest.mark.parametrize(
    ("limit", "value", "words"), [("MAX_UNKNOWNS", 20, "limit is 20"), ("_BYTES_PER_MATRIX_ENTRY", 1e12, "memory")]
)
def test_too_many_unknowns_are_refused_before_assembly(monkeypatch, limit, value, words):
    monkeypatch.setattr(f"fem_engine.limits.{limit}", value)
    with pytest.raises(fe.InputError, match=words):
        fe.solve(fe.Project(mesh=EIGHT_TRIANGLES))


def test_names_stay_text_in_every_export(tmp_path, monkeypatch):
    name = "=1+1 <script>\"'&$\\frac{$ é"
    project = fe.Project(
        title=name,
        mesh=EIGHT_TRIANGLES.replace(boundaries={name: [[0, 1]]}, regions={name: [0]}),
        physics=fe.General(source=1),
        region=[fe.Region(on=name, diffusion=2)],
        boundary=[fe.Dirichlet(on=name)],
        study=fe.Transient(end=1, step=0.5),
        output=[fe.Flux(name=name, boundary=name)],
        line=[fe.LinePlot(name=name.replace("=", "+"), start=(0, 0), end=(1, 1))],
    )
    fe.save(project, tmp_path / "a.toml")
    monkeypatch.chdir(tmp_path)
    tables = [f"--table={table}={table}.csv" for table in ("outputs", "balance", "history")]
    assert cli.main(["solve", "a.toml", "--out=a.html", "--out=a.py", *tables]) == 0

    texts, tags, page = [], [], HTMLParser()
    page.handle_data, page.handle_starttag = texts.append, lambda tag, _: tags.append(tag)
    page.feed(Path("a.html").read_text(encoding="utf-8"))
    assert name in texts and "script" not in tags
    for table in tmp_path.glob("*.csv"):
        cells = [cell for row in csv.reader(table.read_text(encoding="utf-8").splitlines()) for cell in row]
        assert any(cell.startswith(f"'{name}") for cell in cells) and not any(cell.startswith("=") for cell in cells)
    exec(Path("a.py").read_text(encoding="utf-8"), script := {})
    assert script["project"] == project
    write_mesh(tmp_path / "a.vtu", make_mesh(project))
    assert f"region {name}" in pyvista.read("a.vtu").cell_data and name in described("a.vtu")["boundaries"]
