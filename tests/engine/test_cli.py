import json
import subprocess
import sys
from pathlib import Path

import meshio
import pytest
from scipy.io import mmread

import fem_engine as fe
from fem_engine import cli
from tests.meshes import EIGHT_TRIANGLES, write_block

SAMPLE = str(Path(__file__).parents[1] / "samples" / "format-1.toml")


@pytest.fixture
def hatfield(capsys):
    def run(*arguments):
        status = cli.main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    return run


def test_json_holds_one_object(hatfield):
    status, out, _ = hatfield("solve", SAMPLE, "--json")
    found = json.loads(out)
    assert (status, found["unknowns"], found["cells"], found["warnings"]) == (0, 45, 8, [])
    assert found["outputs"]["joint"] == pytest.approx(10)
    assert list(found["seconds"]) == ["mesh", "assemble", "solve"]


def test_plain_output(hatfield):
    assert "joint = 10\n" in hatfield("solve", SAMPLE)[1]


def test_set_overrides_parameters_and_keys(hatfield):
    settings = ["width=400", "element=P1", "mesh.refine=0", "boundary.0.value=2*5", "output.joint.at=[0, 0]"]
    found = json.loads(hatfield("solve", SAMPLE, "--json", *(f"--set={setting}" for setting in settings))[1])
    assert (found["unknowns"], found["outputs"]["area"], found["outputs"]["joint"]) == (6, pytest.approx(0.04), 10)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--set", "widht=3"], 2, "Did you mean 'width'"),
        (["--set", "mesh.refin=3"], 2, "Did you mean 'refine'"),
        (["--set", "width"], 2, "KEY=VALUE"),
        (["--set", "boundary.7.value=1"], 2, "no entry '7'"),
        (["--set", "boundary.0.on=wall.lfet"], 2, "line 47, boundary.0.on: There is no boundary"),
        (["--set", "boundary=[]", "--set", "physics.source=1"], 3, "balance"),
        (["--out", "field.abc"], 2, ".vtu"),
        (["--out", "no/such/folder/field.vtu"], 2, "folder does not exist"),
        (["--matrix", SAMPLE], 2, "overwrite"),
    ],
)
def test_a_failure_is_one_message(hatfield, arguments, status, words):
    found, out, err = hatfield("solve", SAMPLE, "--json", *arguments)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert words in err


def test_a_size_takes_the_place_of_divisions(hatfield):
    found = json.loads(hatfield("solve", SAMPLE, "--json", "--set", "mesh.size=20")[1])
    assert found["cells"] > 100 and found["outputs"]["area"] == pytest.approx(0.02)


def test_out_and_matrix(hatfield, tmp_path):
    project = fe.Project(element="P1", mesh=EIGHT_TRIANGLES, physics={"source": 1}, boundary=[fe.Dirichlet(on="*")])
    fe.save(project, tmp_path / "eight.toml")
    assert (
        hatfield("solve", tmp_path / "eight.toml", "--out", tmp_path / "u.vtu", "--matrix", tmp_path / "a.mtx")[0] == 0
    )
    assert meshio.read(tmp_path / "u.vtu").point_data["u"][4] == pytest.approx(1 / 16)
    matrix = mmread(tmp_path / "a.mtx")
    assert matrix.nnz == 41 and matrix.diagonal() == pytest.approx([1, 2, 1, 2, 4, 2, 1, 2, 1])


def test_info(hatfield, tmp_path):
    found = json.loads(hatfield("info", SAMPLE, "--json")[1])
    assert (found["dim"], found["cells"], found["vertices"], found["unit"]) == (2, {"quad": 8}, 15, "mm")
    assert (found["measure"], found["boundaries"]["wall.top"]) == (pytest.approx(20_000), 4)
    assert "Volume: 2 m^3" in hatfield("info", write_block(tmp_path / "block.msh"))[1]
    assert "Did you mean 'block.msh'" in hatfield("info", tmp_path / "blok.msh")[2]
    assert "is a mesh" in hatfield("solve", tmp_path / "block.msh")[2]


def test_long_work_shows_progress_on_standard_error(hatfield, monkeypatch):
    monkeypatch.setattr(cli, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = hatfield("solve", SAMPLE, "--json")
    assert "Assembling" in err and "%" in err
    assert json.loads(out)["cells"] == 8


def test_solving_loads_neither_qt_nor_vtk():
    script = f"""
import sys
from fem_gui.launch import main
sys.argv = ["hatfield", "solve", {SAMPLE!r}]
assert main() == 0
assert not {{"PySide6", "vtkmodules", "pyvista"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_desktop_needs_no_petsc_and_says_how_to_get_it(tmp_path):
    fe.save(fe.Project(mesh=EIGHT_TRIANGLES), path := tmp_path / "a.toml")
    script = "import sys; from fem_gui.launch import main; sys.modules.update(mpi4py=None, petsc4py=None); exit(main())"
    plain, asking = (
        subprocess.run(
            [sys.executable, "-c", script, "solve", path, f"--set=method.solver={solver}"], capture_output=True
        )
        for solver in ("auto", "petsc")
    )
    assert (plain.returncode, asking.returncode) == (0, 2) and b'pip install ".[cluster]"' in asking.stderr
