"""Hatfield as a user gets it: built from a git URL, and started outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WITHOUT_DISPLAY = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **options).stdout


def test_an_install_from_git_holds_every_module_example_lesson_and_page(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    folders = {
        "fem_engine": "fem_engine",
        "fem_gui": "fem_gui",
        "resources": "hatfield_resources",
        "docs": "hatfield_manual",
    }
    for folder in folders:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "."],
    ):
        run("git", *command, cwd=source)
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", site, f"git+{source.as_uri()}")

    for folder, package in folders.items():
        wanted, found = ({p.relative_to(top) for p in top.rglob("*.*")} for top in (source / folder, site / package))
        assert found == wanted
    script = "import fem_gui.shipped as e; print(e.RESOURCES); import fem_gui.launch as l; l.main()"
    said = run(sys.executable, "-c", script, cwd=tmp_path, env=WITHOUT_DISPLAY | {"PYTHONPATH": str(site)})
    assert said.startswith(str(site)) and "T = 18.25" in said


@pytest.mark.parametrize(
    ("environment", "words"), [({}, "There is no display"), ({"DISPLAY": "", "WAYLAND_DISPLAY": "-"}, "cannot open")]
)
def test_where_no_window_can_open_an_example_is_solved(tmp_path, environment, words):
    environment = WITHOUT_DISPLAY | environment | {"QT_QPA_PLATFORM": "xcb"}
    said = run(sys.executable, "-c", "from fem_gui.launch import main; main()", cwd=tmp_path, env=environment)
    assert words in said and "T = 18.25" in said
