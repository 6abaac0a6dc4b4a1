"""The manual's commands and code run, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest

import fem_engine as fe
from fem_engine import cli
from fem_engine.elements.library import FAMILIES
from fem_engine.project.storage import project_in
from fem_gui.widgets.markdown import anchor_of
from fem_gui.window import manual

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


def blocks(language, but=()):
    found = ((name, re.findall(rf"```{language}\n(.*?)```", text, re.S)) for name, text in TEXTS.items())
    return [pytest.param(code, id=name) for name, codes in found for code in codes if name not in but]


# The recipes of architecture.md are followed in test_recipes.py, and the lesson of lessons.md in test_lessons.py.
@pytest.mark.parametrize("code", blocks("python", but=["architecture.md"]))
def test_python_prints_what_its_comments_say(code, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code) != []


@pytest.mark.parametrize("code", blocks("toml", but=["lessons.md"]))
def test_toml_is_a_project(code):
    assert project_in(tomllib.loads(code), ROOT) != fe.Project()


@pytest.mark.parametrize("code", [block for block in blocks("sh") if re.search("^hatfield ", block.values[0], re.M)])
def test_commands_print_what_their_comments_say(code, capsys, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "resources" / "examples", tmp_path / "resources" / "examples")
    (tmp_path / "plate.toml").write_text(re.search(r"```toml\n(.*?)```", TEXTS["project-file.md"], re.S)[1])
    monkeypatch.chdir(tmp_path)
    for command, said in re.findall(r"^hatfield (.*?)(?: +# (.*))?$", code, re.M):
        assert cli.main(shlex.split(command)) == 0 and said in capsys.readouterr().out
        assert all(Path(name).stat().st_size for name in re.findall(r"--(?:out|matrix) (\S+)", command))


def test_every_form_of_run_that_is_named_exists():
    named = set(re.findall(r"\./run ([a-z][a-z-]+)[` \n]", "".join(TEXTS.values())))
    assert named == set(re.findall(r"^if \[\[ \$\{1:-\} == ([a-z-]+) ", (ROOT / "run").read_text(), re.M))


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["--version"])
    assert capsys.readouterr().out == f"hatfield {version('hatfield')}\n"


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", TEXTS[page]):
        path = PAGES[page].parent / (target or page)
        # Help has nothing but the manual's own folder.
        assert path.exists() and ".." not in target, target
        assert not anchor or anchor in map(anchor_of, re.findall(r"^#+ (.*)", TEXTS[path.name], re.M)), anchor


def test_the_readme_and_help_list_every_page_and_no_picture_is_left_over():
    assert re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", TEXTS["README.md"], re.M) == list(manual.PAGES)
    assert set(manual.PAGES) == PAGES.keys() - {"README.md"}
    shown = set(re.findall(r"pictures/([\w-]+\.png)", "".join(TEXTS.values())))
    assert shown == {path.name for path in (ROOT / "docs" / "pictures").iterdir()}


def test_every_dependency_has_its_licence_named():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    names = [re.match(r"[A-Za-z0-9]+", line)[0].lower() for line in project["dependencies"]]
    assert [name for name in names if name not in TEXTS["README.md"].partition("## Licences")[2].lower()] == []


def test_every_element_and_public_name_is_in_the_manual():
    assert [name for name in FAMILIES if not name[1:].isdigit() and f"`{name}`" not in TEXTS["elements.md"]] == []
    assert [name for name in fe.__all__ if f"`{name}" not in TEXTS["python.md"]] == []
