"""What is done only for large problems, against what SciPy or a closed form gives."""

from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

import fem_engine as fe
from fem_engine import sparse as threaded
from fem_engine import threads
from fem_engine.arrays import COMPILING
from fem_engine.mesh.topology import linked_groups, number_entities
from fem_engine.progress import listening, quietly, report
from fem_engine.solvers.cholesky import Cholesky, NotDefinite
from fem_engine.studies.solving import run
from tests.meshes import shuffled, shuffled_arrays


@pytest.fixture
def as_if_large(monkeypatch):
    """Small problems take the paths of large ones, in three uneven parts."""
    for name in ("problem.problem._LARGE", "solvers.linear._SMALLEST_CHOLESKY", "sparse._LARGE", "threads._LEAST_WORK"):
        monkeypatch.setattr(f"fem_engine.{name}", 1)
    monkeypatch.setattr(threads, "thread_count", lambda: 3)


def graph_matrix(size, dim, seed):
    """Definite, on scattered points that are joined to near ones, and to a few far ones as periodic ties are."""
    random = np.random.default_rng(seed)
    points = random.random((size, dim)) ** 3
    near = np.argsort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, : random.integers(1, 9)]
    near[:: size // 3 + 1, 0] = 0
    links = sparse.coo_array(
        (random.normal(size=near.size), (np.arange(size).repeat(near.shape[1]), near.ravel())), (size, size)
    )
    return sparse.csr_array(links.T @ links + 1e-3 * sparse.eye_array(size)), points


@given(st.integers(1, 700), st.integers(1, 3), st.integers(0, 99), st.booleans())
def test_cholesky_agrees_with_superlu(size, dim, seed, coincide):
    matrix, points = graph_matrix(size, dim, seed)
    load = np.sin(np.arange(size) + 1)
    found = Cholesky(matrix, points.round(1) if coincide else points).solve(load)
    assert found == pytest.approx(spsolve(matrix.tocsc(), load), rel=1e-7, abs=1e-7)


def test_cholesky_refuses_an_indefinite_matrix():
    matrix, points = graph_matrix(300, 2, 0)
    with pytest.raises(NotDefinite):
        Cholesky(sparse.csr_array(matrix - 0.9 * sparse.diags_array(matrix.diagonal())), points)


def test_threaded_products_agree_with_scipy(as_if_large):
    matrix, vector = sparse.random_array((70, 50), density=0.1, format="csr", rng=1), np.arange(50.0)
    rows, columns = np.arange(0, 70, 3), np.arange(1, 50, 2)
    assert threaded.times(matrix, vector) == pytest.approx(matrix @ vector)
    assert (threaded.submatrix(matrix, rows, columns) != matrix[rows][:, columns]).nnz == 0
    assert threaded.product(matrix, sparse.csr_array(matrix.T)).toarray() == pytest.approx(
        (matrix @ matrix.T).toarray()
    )


@pytest.mark.parametrize("width", [1, 2, 3, 4, 6])
def test_numbering_and_linking_agree_with_numpy_and_scipy(as_if_large, width):
    rows = np.random.default_rng(width).integers(0, 9, (300, width))
    (numbers,), count = number_entities([rows])
    distinct, wanted = np.unique(np.sort(rows), axis=0, return_inverse=True)
    assert count == len(distinct) == len(set(zip(numbers, wanted, strict=True))) == numbers.max() + 1
    pairs = np.random.default_rng(width).integers(0, 90, (50, 2))
    wanted = connected_components(sparse.coo_array((np.ones(50), pairs.T), shape=(90, 90)), directed=False)
    assert (linked_groups(pairs, 90)[1] == wanted[1]).all()


PROJECTS = {
    "mixed cells": fe.Project(element="P3", mesh=shuffled("mixed", 6), physics=fe.General(source="x", reaction=1)),
    "periodic": fe.Project(
        shape=[fe.Rectangle(name="a", min=(0, 0), max=(1, 1))],
        mesh=fe.MeshSettings(divisions=(12, 12)),
        physics=fe.General(source="sin(6*x + 1)"),
        boundary=[fe.Dirichlet(on="a.top"), fe.Periodic(on="a.left", to="a.right")],
    ),
    "floating": fe.Project(mesh=shuffled("triangle", 12), physics=fe.General(source="x - 0.5")),
    "nonconforming": fe.Project(element="CR", mesh=shuffled("tetra", 4), boundary=[fe.Dirichlet(on="*", value="x*y")]),
    "elastic": fe.Project(
        mesh=shuffled("hexahedron", 4),
        physics=fe.Elasticity(young=1, poisson=0.3, force=(0, 0, 1)),
        boundary=[fe.Dirichlet(where="x == 0")],
    ),
    "transient": fe.Project(
        mesh=shuffled("quad", 10), boundary=[fe.Dirichlet(on="*", value="t")], study=fe.Transient(end=1, step=0.05)
    ),
    "modes": fe.Project(
        mesh=shuffled("triangle", 12), boundary=[fe.Dirichlet(where="x == 0")], study=fe.Eigen(count=3)
    ),
}


@pytest.mark.parametrize("name", PROJECTS)
@pytest.mark.parametrize("solver", ["direct", "multigrid"])
def test_renumbering_and_threads_change_nothing_that_a_user_sees(name, solver, request):
    plain = fe.solve(PROJECTS[name])
    request.getfixturevalue("as_if_large")
    result = run(PROJECTS[name].replace(method=fe.Method(solver=solver)))
    found = fe.Solution(result)
    assert result.field.space.renumbered is not None and "did not converge" not in " ".join(found.warnings)
    assert found.points == pytest.approx(plain.points) and found.values == pytest.approx(plain.values, abs=1e-7)


def test_a_wave_falls_back_from_multigrid_and_from_cholesky(as_if_large):
    physics = fe.General(reaction=-900, source="exact", exact="x^2 - x*y")
    project = fe.Project(mesh=shuffled("triangle", 16), physics=physics, boundary=[fe.Dirichlet(on="*", value="exact")])
    solution = fe.solve(project.replace(method=fe.Method(solver="multigrid")))
    assert solution.at((0.3, 0.8)) == pytest.approx(-0.15) and "direct solver was used" in solution.warnings[0]


def test_large_arrays_are_kept_as_they_are_and_still_saved(tmp_path):
    points, cells = shuffled_arrays("triangle", 32)
    mesh = fe.MeshSettings(points=points, cells=cells, regions={"all": np.arange(2048)})
    points += 1
    project = fe.Project(element="P1", mesh=mesh, boundary=[fe.Dirichlet(on="*", value="x")])
    assert not isinstance(mesh.points, tuple) and fe.solve(project).values == pytest.approx(points[:, 0] - 1)
    fe.save(project, tmp_path / "a.toml")
    assert fe.load(tmp_path / "a.toml") == project == project.replace(mesh=mesh.replace())


def test_parts_of_a_large_mesh_that_touch_without_being_joined_are_found():
    (left, ones), (right, others) = shuffled_arrays("triangle", 110), shuffled_arrays("triangle", 37)
    cells = {"triangle": np.vstack([ones["triangle"], len(left) + others["triangle"]])}
    with pytest.raises(fe.InputError, match="hangs"):
        fe.solve(fe.Project(mesh=fe.MeshSettings(points=np.vstack([left, right + np.array([1, 0])]), cells=cells)))


def test_compiling_is_announced_even_by_quiet_work(tmp_path, monkeypatch):
    (tmp_path / "fresh.py").write_text("from fem_engine.arrays import kernel\n@kernel\ndef twice(x): return 2 * x")
    monkeypatch.syspath_prepend(tmp_path)
    said = []
    with listening(lambda activity, _: said.append(activity)):
        report("Assembling")
        with quietly():
            assert import_module("fresh").twice(4) == 8
    assert said == ["Assembling", COMPILING, "Assembling"]
