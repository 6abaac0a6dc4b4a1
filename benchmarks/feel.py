"""How long a person waits: for the window, for a small solve, for an edit, and for the event loop."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

_RUNS = 5
_SMALL_PROJECT = Path(__file__).parents[1] / "resources" / "examples" / "01-cooled-plate.toml"
_SHOW_AND_LEAVE = """
import os, sys
from fem_gui import launch
from fem_gui.window.main_window import MainWindow
MainWindow._start_loading = lambda window: os._exit(0)
sys.argv = ["hatfield"]
launch.main()
"""


def _wall_time(command: list[str], environment: dict[str, str]) -> float:
    times = []
    for _ in range(_RUNS + 1):
        start = perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=environment)
        times.append(perf_counter() - start)
    return median(times[1:])


def rows() -> Iterator[list[str]]:
    """Each measure with its time and what it is compared with."""
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"XDG_CONFIG_HOME": home, "XDG_DATA_HOME": home}

        def against(name: str, command: list[str], imports: str) -> list[str]:
            ours = _wall_time(command, environment)
            floor = _wall_time([sys.executable, "-c", f"import {imports}"], environment)
            return [name, f"{ours:.2f} s", f"{ours / floor:.1f} × `import {imports}`"]

        yield against("The window shows", [sys.executable, "-c", _SHOW_AND_LEAVE], "PySide6.QtWidgets, pyqtgraph")
        solving = [str(Path(sys.executable).with_name("hatfield")), "solve", str(_SMALL_PROJECT)]
        yield against("`hatfield solve`, 6,161 unknowns", solving, "numpy, scipy.sparse.linalg, numba")
        done = subprocess.run(
            [sys.executable, "-m", "benchmarks.window"], check=True, stdout=subprocess.PIPE, env=environment
        )
        yield from map(json.loads, done.stdout.splitlines())
