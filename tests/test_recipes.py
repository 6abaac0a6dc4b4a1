"""The recipes of docs/architecture.md, followed in a copy of the engine. The window's code is not touched."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
GUIDE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")

LISTINGS = [
    ("elements/library.py", "*_LAGRANGE,", 'Family("P1+", "linear with a bubble", (TRIANGLE,), p1_with_bubble),'),
    ("physics/library.py", "import Torsion\n", "from fem_engine.physics.decay import Decay\n"),
    ("physics/library.py", " Elasticity,", " Decay,"),
    ("__init__.py", "__all__ = [", '"Decay",'),
    ("formats/reading.py", "FORMATS = (", 'Format("OFF", (".off",), rb"\\AOFF", "off"),'),
]

IN_THE_WINDOW = """
from pathlib import Path

import pytest

import fem_engine
from tests.gui.user import coloured_share


def test_in_the_window(user, agrees, tmp_path):
    assert Path(fem_engine.__file__).is_relative_to(Path.cwd())
    (tmp_path / "square.off").write_text("OFF\\n4 2 0\\n0 0 0\\n1 0 0\\n1 1 0\\n0 1 0\\n3 0 1 2\\n3 0 2 3\\n")
    user.open(tmp_path / "square.off")
    user.outline("Mesh")
    user.choose("Element", "P1+")
    user.outline("Physics")
    user.choose("Physics", "Decay")
    user.type("Source", 1)
    user.outline("Boundaries")
    user.press("Select all")
    user.set_condition("Dirichlet")
    user.add_output("Maximum")
    user.press("Solve")
    # Only the bubbles are free. Each has the stiffness 81/10, the mass 81/560 and the load 9/40.
    assert user.value("max") == pytest.approx(9 / 40 / (81 / 10 + 81 / 560), rel=1e-5)
    assert coloured_share(user.picture()) > 0.1
    agrees()
    user.tab("Matrix")
    assert user.view.canvas.shown.matrix[5, 5] == pytest.approx(81 / 10 + 81 / 560)
    user.tab("Basis")
    user.choose("Reference element", "P1+")
    assert user.view.functions.formulas[1].latex.endswith(r"= L_{1} - 9\\,L_{1} L_{2} L_{3}")
"""


def test_a_new_element_physics_and_format_need_no_edit_outside_the_engine(tmp_path):
    for folder in ("fem_engine", "tests"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for name, code in re.findall(r"```python\n# (\S+)\n(.*?)```", GUIDE, re.S):
        path = tmp_path / name
        old = path.read_text(encoding="utf-8") if path.exists() else "@dataclass"
        path.write_text(old.replace("@dataclass", code + "@dataclass" * path.exists(), 1), encoding="utf-8")
    for name, before, entry in LISTINGS:
        path = tmp_path / "fem_engine" / name
        old = path.read_text(encoding="utf-8")
        assert before in old
        assert "(" not in entry or entry.rstrip(",") in GUIDE
        path.write_text(old.replace(before, before + entry, 1), encoding="utf-8")
    (tmp_path / "tests" / "gui" / "test_new.py").write_text(IN_THE_WINDOW)

    files = ["tests/engine/test_elements.py", "tests/engine/test_every_physics.py", "tests/gui/test_new.py"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:xdist", *files, "-k", "P1+ or decay or in_the_window"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "10 passed" in done.stdout, done.stdout[-4000:]
