"""The project file."""

import shutil
from math import pi
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem_engine as fe
from tests.meshes import EIGHT_TRIANGLES, write_disc

SAMPLE = Path(__file__).parents[1] / "samples" / "format-1.toml"


def test_format_1_opens_and_solves():
    expected = {"joint": 10, "area": 0.02, "cold": 5, "least": 5, "most": 20, "loss": 10, "error": 0}
    assert fe.solve(fe.load(SAMPLE)).outputs == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("name", "total"), [("drawn", 8 + pi / 4), ("by-hand", 0.5)])
def test_format_1_with_a_drawing_or_a_typed_mesh(name, total, tmp_path):
    project = fe.load(SAMPLE.with_name(f"format-1-{name}.toml"))
    assert fe.solve(project).outputs["total"] == pytest.approx(total, rel=1e-4)
    fe.save(project, tmp_path / "again.toml")
    assert fe.load(tmp_path / "again.toml") == project


def test_saving_unchanged_leaves_the_text_alone(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    fe.save(fe.load(path), path)
    assert Path(path).read_text() == SAMPLE.read_text()


def test_saving_an_edit_keeps_the_comments(tmp_path):
    path = Path(shutil.copy(SAMPLE, tmp_path))
    project = fe.load(path)
    edited = project.replace(
        parameters=project.parameters | {"width": 300},
        boundary=[*project.boundary, fe.Neumann(on="wall.top", value=2)],
        output=project.output[1:],
    )
    fe.save(edited, path)
    assert fe.load(path) == edited
    assert all(comment in path.read_text() for comment in ("300 # both layers", "# The warm side", "# The cold side"))


NUMBERS = st.floats(allow_nan=False) | st.integers(-9, 9) | st.text(max_size=8)
NAMES = st.text(max_size=8) | st.lists(st.text(max_size=4), max_size=3)
PROJECTS = st.builds(
    fe.Project,
    title=st.text(),
    parameters=st.dictionaries(st.text(max_size=5), NUMBERS, max_size=3),
    mesh=st.sampled_from([fe.MeshSettings(), EIGHT_TRIANGLES, fe.MeshSettings(divisions=[2, "n"], refine=1)]),
    physics=st.builds(fe.General, diffusion=NUMBERS | st.just([[1, "x"], [0, 2]]), source=NUMBERS),
    region=st.lists(st.builds(fe.Region, on=NAMES, convection=st.lists(NUMBERS, max_size=2)), max_size=2),
    boundary=st.lists(
        st.builds(fe.Robin, on=NAMES, alpha=NUMBERS) | st.builds(fe.Dirichlet, where=NUMBERS), max_size=3
    ),
    output=st.lists(st.builds(fe.Mean, name=st.text(max_size=4), boundary=st.none() | NAMES), max_size=2),
)


@given(PROJECTS, PROJECTS)
def test_any_project_even_an_invalid_one_is_saved_whole(tmp_path_factory, first, second):
    path = tmp_path_factory.mktemp("saved") / "project.toml"
    for project in (first, second):
        fe.save(project, path)
        assert fe.load(path) == project


def test_a_project_moves_with_its_mesh(tmp_path):
    (tmp_path / "here" / "meshes").mkdir(parents=True)
    mesh = write_disc(tmp_path / "here" / "meshes" / "disc.msh")
    fe.save(fe.Project(mesh=fe.MeshSettings(file=mesh)), tmp_path / "here" / "disc.toml")
    moved = (tmp_path / "here").rename(tmp_path / "thére")
    assert Path(fe.load(moved / "disc.toml").mesh.file) == moved / "meshes" / "disc.msh"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("reaction = 0", "raection = 0", "Did you mean 'reaction'"),
        ("diffusion = 2", "difusion = 2", "Did you mean 'diffusion'"),
        ("alpha = 20", "alfa = 20", "Did you mean 'alpha'"),
        ('kind = "robin"', 'kind = "robbin"', "Did you mean 'robin'"),
        ('cell = "quad"', 'cell = "quads"', "Did you mean 'quad'"),
        ('unit = "mm"', 'unit = "km"', "Choose from: m, cm"),
        ("title =", "titel =", "Did you mean 'title'"),
        ("alpha = 20", "alpha = true", "a number"),
        ("format = 1\n", "format = 99\n", "format 99"),
        ("refine = 1", "refine = ", "not valid TOML"),
    ],
)
def test_a_mistake_is_given_with_its_file_and_line(tmp_path, old, new, words):
    text = SAMPLE.read_text()
    (tmp_path / "wall.toml").write_text(text.replace(old, new))
    with pytest.raises(fe.InputError, match=words) as raised:
        fe.load(tmp_path / "wall.toml")
    line = text.partition(old)[0].count("\n") + 1
    assert "wall.toml" in str(raised.value) and f"line {line}," in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_as_windows_saves_it(tmp_path, encoding):
    text = SAMPLE.read_text().replace("A wall", "Une façade")
    (tmp_path / "wall.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert fe.load(tmp_path / "wall.toml") == fe.load(SAMPLE).replace(title="Une façade of two layers")
