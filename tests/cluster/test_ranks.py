"""Real MPI ranks on this machine, against the desktop's solvers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fem_engine as fe
from tests.mesh_files import described
from tests.meshes import EIGHT_TRIANGLES, shuffled

HATFIELD = str(Path(sys.executable).with_name("hatfield"))
# Shared memory and the loopback alone, and more ranks than cores.
MPIEXEC = ["mpiexec", "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "pml", "ob1"]
MPIEXEC += ["--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1"]
ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "DISPLAY": ""}

SCALAR = [
    fe.PointValue(name="point", at=(0.31, 0.42)),
    fe.Integral(name="integral", of="u^2 + dudx"),
    fe.Maximum(name="most"),
    fe.Mean(name="rim", boundary="*"),
    fe.Flux(name="flux", boundary="*"),
]
SOLID = [SCALAR[0].replace(at=(0.31, 0.42, 0.5)), *SCALAR[1:]]
LEFT = fe.Dirichlet(where="x == 0", value="1 + y")
PROJECTS = {
    "curved": fe.Project(
        shape=[fe.Circle(name="disc", center=(0, 0), radius=1)],
        mesh=fe.MeshSettings(size=0.2, refine=1),
        physics=fe.General(source="exact", exact="exp(x) * cos(2*y)"),
        boundary=[fe.Dirichlet(on="*", value="exact")],
        point_source=[fe.PointSource(at=(0, 0), value=0.1)],
        output=[*SCALAR, fe.ErrorNorm(name="error", norm="L2")],
    ),
    "hexahedra": fe.Project(
        mesh=shuffled("hexahedron", 5),
        physics=fe.General(source=1, convection=(1, 2, 0)),
        region=[fe.Region(where="z > 0.6", diffusion=100)],
        boundary=[LEFT, fe.Neumann(where="y == 1", value="x"), fe.Robin(where="z == 0", alpha=3, value=2)],
        output=SOLID,
    ),
    "nonlinear": fe.Project(
        mesh=shuffled("mixed", 10),
        physics=fe.General(diffusion="1 + u^2", source="exp(-u)"),
        boundary=[LEFT],
        output=SCALAR,
    ),
    "transient": fe.Project(
        mesh=shuffled("triangle", 10),
        physics=fe.General(source="t"),
        boundary=[LEFT.replace(value="1 + t*y")],
        study=fe.Transient(end=0.5, step=0.05),
        output=SCALAR,
    ),
    "elastic": fe.Project(
        mesh=shuffled("tetra", 4),
        physics=fe.Elasticity(young=100, poisson=0.3, force=(0, 1, -2)),
        boundary=[fe.Dirichlet(where="x == 0"), fe.Dirichlet(where="y == 0", value={"y": 0.01})],
        output=[SOLID[0].replace(of="uz"), fe.Mean(name="stress", of="mises"), SOLID[4].replace(component="z")],
    ),
    "vibrating": fe.Project(
        mesh=shuffled("quad", 6),
        physics=fe.Elasticity(young=100, poisson=0.3, density=2, plane="stress", force=(0, 1)),
        boundary=[fe.Dirichlet(where="x == 0")],
        study=fe.Transient(end=0.2, step=0.02),
        output=[SCALAR[0].replace(of="uy")],
    ),
    "periodic and floating": fe.Project(
        shape=[fe.Rectangle(name="a", min=(0, 0), max=(1, 1))],
        mesh=fe.MeshSettings(divisions=(10, 10)),
        physics=fe.General(source="sin(2*pi*x + 1)"),
        boundary=[fe.Periodic(on="a.left", to="a.right")],
        output=SCALAR[:3],
    ),
    "fewer cells than ranks": fe.Project(
        shape=[fe.Interval(name="a", min=0, max=1)],
        mesh=fe.MeshSettings(divisions=2),
        physics=fe.General(source=1),
        boundary=[fe.Dirichlet(on="a.left")],
        output=[SCALAR[0].replace(at=0.3), SCALAR[2]],
    ),
}


def launch(folder, ranks, project, *more, command=(HATFIELD,), solver="petsc", **environment):
    fe.save(project, folder / "a.toml")
    arguments = [*MPIEXEC, "-n", str(ranks), *command, "solve", "a.toml", f"--set=method.solver={solver}", *more]
    environment = os.environ | ENVIRONMENT | environment
    return subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)


def patched(code):
    """The command, with some code run first."""
    start = "import os, sys\nfrom fem_gui.launch import main\nrank = int(os.environ['OMPI_COMM_WORLD_RANK'])"
    return sys.executable, "-c", f"{start}\n{code}\nsys.exit(main())"


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("name", PROJECTS)
def test_the_ranks_give_the_serial_outputs_and_one_file(tmp_path, name, ranks):
    done, serial = launch(tmp_path, ranks, PROJECTS[name], "--json", "--out=u.pvtu"), fe.solve(PROJECTS[name])
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["outputs"] == pytest.approx(serial.outputs, rel=1e-8, abs=0) and "PETSc" in found["solver"]
    assert found["warnings"] == serial.warnings
    serial.save(tmp_path / "u.vtu")
    pieces, whole = pyvista.read(tmp_path / "u.pvtu"), pyvista.read(tmp_path / "u.vtu")
    nearest = [whole.find_closest_point(point) for point in pieces.points]
    assert pieces.n_cells == whole.n_cells and pieces["u"] == pytest.approx(whole["u"][nearest], abs=1e-8)
    ours, wanted = described(tmp_path / "u.pvtu"), described(tmp_path / "u.vtu")
    assert (ours["vertices"], ours["warnings"]) == (wanted["vertices"], [])


def test_each_rank_assembles_its_share_and_loads_neither_qt_nor_vtk(tmp_path):
    spy = """
import atexit, json
from fem_engine.assembly import sparsity
add, cells = sparsity.Scatter.add, []
sparsity.Scatter.add = lambda self, dofs, blocks: cells.append(len(dofs)) or add(self, dofs, blocks)
atexit.register(lambda: open(f"{rank}.json", "w").write(json.dumps([sum(cells), list(sys.modules)])))
"""
    project = fe.Project(mesh=shuffled("triangle", 30), boundary=[LEFT])
    assert launch(tmp_path, 3, project, "--out=u.pvtu", command=patched(spy)).returncode == 0
    cells, modules = zip(*(json.loads((tmp_path / f"{rank}.json").read_text()) for rank in range(3)), strict=True)
    assert sum(cells) == 1800 and max(cells) < 630
    assert not {"PySide6", "vtkmodules", "pyvista"} & set().union(*modules)


def test_series_tables_and_other_files_are_written_once(tmp_path):
    done = launch(
        tmp_path, 2, PROJECTS["transient"], "--out=u.pvd", "--out=u.csv", "--out=u.html", "--table=balance=b.csv"
    )
    assert done.returncode == 0 and done.stdout.count("flux =") == 1, done.stderr
    series = pyvista.get_reader(tmp_path / "u.pvd")
    series.set_active_time_value(0.5)
    assert series.read()[0]["u"].max() == pytest.approx(1.5)
    assert len(np.loadtxt(tmp_path / "u.csv", delimiter=",", skiprows=1)) == 21**2
    assert abs(float((tmp_path / "b.csv").read_text().rpartition(",")[2])) < 1e-8


def test_petsc_options_choose_the_method(tmp_path):
    options = "-ksp_type bcgs -pc_type jacobi -ksp_converged_reason"
    done = launch(tmp_path, 2, PROJECTS["curved"], PETSC_OPTIONS=options)
    assert "PETSc bcgs and jacobi" in done.stdout and "CONVERGED_RTOL" in done.stdout


def test_rigid_motions_keep_the_iterations_few(tmp_path):
    beam = fe.Project(
        element="Q1",
        shape=[fe.Box(name="a", min=(0, 0, 0), max=(10, 1, 1))],
        mesh=fe.MeshSettings(divisions=(60, 6, 6), cell="hexahedron"),
        physics=fe.Elasticity(young=1, poisson=0.3, force=(0, 0, 1)),
        boundary=[fe.Dirichlet(on="a.left")],
    )
    assert int(json.loads(launch(tmp_path, 2, beam, "--json").stdout)["solver"].split()[-5]) < 50


BREAKING = """
from fem_engine.studies import solving
if rank == 1:
    solving.Equations = None
"""
SMALL = fe.Project(mesh=EIGHT_TRIANGLES.replace(refine=2), physics=fe.General(source=1), boundary=[LEFT])


@pytest.mark.parametrize(
    ("project", "keys", "status", "words"),
    [
        (SMALL, {"solver": "auto"}, 2, "method.solver=petsc"),
        (SMALL.replace(study=fe.Eigen()), {}, 2, "study of modes"),
        (SMALL.replace(study=fe.Steady(adapt=fe.Adapt())), {}, 2, "adaptive refinement"),
        (SMALL.replace(physics=fe.General(source="sqrt(1.9 - x - y)")), {}, 2, "physics.source"),
        (SMALL.replace(mesh=fe.MeshSettings(file="gone.msh")), {}, 2, "no file"),
        (SMALL, {"PETSC_OPTIONS": "-ksp_max_it 1"}, 3, "did not converge"),
        (SMALL, {"PETSC_OPTIONS": "-pc_type nonsense"}, 2, "Check PETSC_OPTIONS"),
        (SMALL, {"command": patched(BREAKING)}, 1, "Rank 1 met a fault"),
        (SMALL, {"command": patched("sys.modules['mpi4py'] = None")}, 2, "pip install"),
    ],
)
def test_an_error_on_any_rank_ends_them_all_with_one_message(tmp_path, project, keys, status, words):
    done = launch(tmp_path, 3, project, "--out=u.pvtu", **keys)
    assert (done.returncode, done.stderr.count(words), done.stdout) == (status, 1, ""), done.stderr
    assert not (tmp_path / "u.pvtu").exists()
