"""The work around a solve, against the solve itself."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import fem_engine as fe
from benchmarks.problems import POISSON, TOLERANCE, arrays, mesh_path
from fem_engine.expressions.tree import Variable
from fem_engine.formats.reading import read_mesh
from fem_engine.mesh.refine import refined
from fem_engine.problem.meshing import make_mesh
from fem_engine.results.plots import picture_of, shown_part
from fem_engine.studies.solving import conclude, study

HEADINGS = ["Solve", "Read binary", "Read text", "Refine to this size", "10 probes", "3 outputs", "Picture"]


def _seconds(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def _as_text(binary: Path, folder: str) -> Path:
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(str(binary))
    gmsh.write(str(Path(folder) / "text.msh"))
    gmsh.finalize()
    return Path(folder) / "text.msh"


def _times(name: str, folder: str) -> list[float]:
    problem = POISSON[name]
    given, path = arrays(problem.cell, problem.vertices), mesh_path(problem.cell, problem.vertices)
    project = fe.Project(
        element=f"P{problem.degree}",
        mesh=fe.MeshSettings(points=given.points, cells={problem.cell: given.cells}),
        physics=fe.General(source=1),
        boundary=[fe.Dirichlet(on="*")],
        method=fe.Method(tolerance=TOLERANCE),
    )
    studied, text = study(project), _as_text(path, folder)
    frame = studied.run.frames[0]
    part = given.cells[np.argsort(given.points[given.cells[:, 0], 0])[: len(given.cells) // 2**problem.dim]]
    coarse = make_mesh(project.replace(mesh=fe.MeshSettings(points=given.points, cells={problem.cell: part})))
    probes = [fe.PointValue(name=f"p{n}", at=(0.1, 0.05 + 0.1 * n, 0.3)[: problem.dim]) for n in range(10)]
    totals = [fe.Integral(name="a"), fe.Maximum(name="b"), fe.Flux(name="c", boundary="*")]
    works = [
        lambda: study(project),
        lambda: read_mesh(path),
        lambda: read_mesh(text),
        lambda: refined(coarse),
        lambda: conclude(project.replace(output=probes), studied),
        lambda: conclude(project.replace(output=totals), studied),
        lambda: picture_of(frame, Variable("u"), shown_part(frame.mesh)),
    ]
    return list(map(_seconds, works))


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        for name in POISSON:
            yield [name, *(f"{seconds:.2f}" for seconds in _times(name, folder))]
