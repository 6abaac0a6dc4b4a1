"""One contender on one problem, in a process of its own so that its memory and its threads are its own."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.contenders import CONTENDERS, Outcome
from benchmarks.problems import Problem, arrays, mesh_path


class Trial(NamedTuple):
    solver: str
    outcome: Outcome
    """With the median of each time."""
    memory: float
    """The peak of the whole process during its first solve, in bytes."""


def trial(contender: str, problem: Problem, solver: str, repeats: int, patience: float | None = None) -> Trial | None:
    """None if its warm-up or its first solve takes longer than `patience` seconds, or fails."""
    for vertices in (problem.vertices, _warm_up_vertices(problem)):
        mesh_path(problem.cell, vertices)
    command = [sys.executable, "-m", "benchmarks.trial", json.dumps([contender, problem, solver, repeats])]
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "2")
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | threads) as process,
        ThreadPoolExecutor() as pool,
    ):
        assert process.stdout
        lines = (json.loads(line) for line in process.stdout if line.startswith(b"["))
        try:
            _, first = (pool.submit(next, lines).result(patience) for _ in range(2))
        except (TimeoutError, RuntimeError):
            process.kill()
            return None
        outcomes = [Outcome(*row[1:]) for row in (first, *lines)]
    seconds, assembly = (median(outcome[column] for outcome in outcomes) for column in range(2))
    return Trial(solver, outcomes[0]._replace(seconds=seconds, assembly=assembly), first[0])


def _warm_up_vertices(problem: Problem) -> int:
    """Enough to load all the code that the real size needs."""
    return (40_000 if problem.dim == 2 else 12_000) // problem.degree**problem.dim


def _memory(key: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().partition(f"{key}:")[2].split()[0])


def _run(contender: str, problem: Problem, solver: str, repeats: int) -> None:
    CONTENDERS[contender](problem, arrays(problem.cell, _warm_up_vertices(problem)), solver)
    print([], flush=True)
    Path("/proc/self/clear_refs").write_text("5")
    mesh = arrays(problem.cell, problem.vertices)
    for _ in range(repeats):
        outcome = CONTENDERS[contender](problem, mesh, solver)
        print(json.dumps([_memory("VmHWM"), *map(float, outcome)]), flush=True)


if __name__ == "__main__":
    name, fields, *more = json.loads(sys.argv[1])
    _run(name, Problem(*fields), *more)
