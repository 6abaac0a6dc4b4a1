"""Time and peak memory of -lap u = 1 with u = 0, on grids: python benchmarks/poisson.py

Each run is a process of its own, so that its peak memory is its own.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import fem_engine as fe

RUNS = 3
PROBLEMS = [("P1", "triangle", 1000), ("P2", "triangle", 500), ("P1", "tetra", 99), ("P2", "tetra", 50)]
SCRIPT = """
import resource, sys
from fem_engine.cli import main
main(["solve", sys.argv[1], "--json"])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def measure(path: Path) -> tuple[dict, int]:
    done = subprocess.run([sys.executable, "-c", SCRIPT, path], capture_output=True, text=True, check=True)
    report, peak = done.stdout.splitlines()
    return json.loads(report), int(peak)


if __name__ == "__main__":
    print("| Element | Cells | Unknowns | Assemble (s) | Solve (s) | Peak memory (GB) | Solver |\n|" + "---|" * 7)
    for element, cell, divisions in PROBLEMS:
        kind = fe.Rectangle if cell == "triangle" else fe.Box
        project = fe.Project(
            element=element,
            shape=[kind(name="domain", min=[0] * kind.dim, max=[1] * kind.dim)],
            mesh=fe.MeshSettings(divisions=[divisions] * kind.dim, cell=cell),
            physics=fe.General(source=1),
            boundary=[fe.Dirichlet(on="*")],
        )
        with tempfile.TemporaryDirectory() as folder:
            fe.save(project, path := Path(folder) / "poisson.toml")
            reports, peaks = zip(*(measure(path) for _ in range(RUNS)), strict=True)
        assemble, solve = (statistics.median(r["seconds"][part] for r in reports) for part in ("assemble", "solve"))
        columns = [element, cell, f"{reports[0]['unknowns']:,}", f"{assemble:.1f}", f"{solve:.1f}"]
        print(f"| {' | '.join(columns)} | {max(peaks) / 1e9:.2f} | {reports[0]['solver'].rpartition(',')[0]} |")
