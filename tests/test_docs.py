"""The manual's code runs, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from fem_engine import cli

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


@pytest.mark.parametrize("page", ["README.md", "python.md"])
def test_python_prints_what_its_comment_says(page, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAGES[page].read_text(), re.S)
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rpartition("# ")[2].strip()


def test_the_readme_command(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    assert cli.main(shlex.split(re.search(r"^hatfield (.*)", PAGES["README.md"].read_text(), re.M)[1])) == 0
    assert "T = 18.25" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", PAGES[page].read_text())
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []
