"""Assembled matrices against the lecture notes and against scikit-fem."""

import numpy as np
import pytest
import skfem
from scipy.spatial import KDTree
from skfem.helpers import dot, grad
from skfem.models.elasticity import linear_elasticity

from fem_engine import Dirichlet, General, MeshSettings, Method, Project, Robin, solve
from fem_engine.assembly.assemble import Integral, Quadrature, assemble_matrix, assemble_vector
from fem_engine.assembly.constraints import METHODS
from fem_engine.assembly.space import Space
from fem_engine.elements.library import FAMILIES
from fem_engine.expressions.tree import ONE, Constant
from fem_engine.forms import Form, Load, Operand, Term
from fem_engine.problem.meshing import make_mesh
from fem_engine.problem.problem import set_up
from tests.meshes import EIGHT_TRIANGLES, shuffled, shuffled_arrays


def assembled(project):
    problem = set_up(project, make_mesh(project))
    arguments = problem.space, problem.integrals, problem.quadrature
    return problem, assemble_matrix(*arguments), assemble_vector(*arguments)


def line_through(*points):
    return MeshSettings(points=points, cells={"line": [[i, i + 1] for i in range(len(points) - 1)]})


def one_line_cell(element, h, m, n):
    """Q(m, n) and the load of f = 1, with the nodes from left to right."""
    space = Space.on(make_mesh(Project(mesh=line_through(2, 2 + h))), FAMILIES[element])
    form = Form((Term(ONE, Operand((0,) * m), Operand((0,) * n)),), (Load(ONE),))
    arguments, order = (space, [Integral(space.mesh.everything, form)], Quadrature()), space.positions[:, 0].argsort()
    return assemble_matrix(*arguments).toarray()[np.ix_(order, order)], assemble_vector(*arguments)[order]


H = 0.3


@pytest.mark.parametrize(
    ("element", "h", "m", "rows", "factor"),
    [
        ("P1", H, 1, [[1, -1], [-1, 1]], 1 / H),
        ("P2", H, 1, [[7, -8, 1], [-8, 16, -8], [1, -8, 7]], 1 / (3 * H)),
        ("P2", H, 0, [[4, 2, -1], [2, 16, 2], [-1, 2, 4]], H / 30),
        ("P2", 1 / 3, 2, [[1, -2, 1], [-2, 4, -2], [1, -2, 1]], 432),
        ("P3", H, 2, [[2, -5, 4, -1], [-5, 14, -13, 4], [4, -13, 14, -5], [-1, 4, -5, 2]], 81 / (2 * H**3)),
    ],
)
def test_matrices_of_a_line(element, h, m, rows, factor):
    assert one_line_cell(element, h, m, m)[0] == pytest.approx(np.array(rows) * factor)


def test_q_of_unequal_orders_has_the_test_function_in_its_rows():
    assert one_line_cell("P1", H, 0, 1)[0] == pytest.approx(np.array([[-1, 1], [-1, 1]]) / 2)


def test_loads_of_a_line():
    assert one_line_cell("P1", H, 0, 0)[1] == pytest.approx(np.array([1, 1]) * H / 2)
    assert one_line_cell("P2", H, 0, 0)[1] == pytest.approx(np.array([1, 4, 1]) * H / 6)


def test_an_uneven_grid():
    points = [0, 0.1, 0.35, 0.5, 1]
    h = np.diff(points)
    matrix = assembled(Project(element="P1", mesh=line_through(*points)))[1]
    assert matrix.diagonal()[1:-1] == pytest.approx(1 / h[:-1] + 1 / h[1:])
    assert matrix.diagonal(1) == pytest.approx(-1 / h)


def test_eight_triangles():
    matrix = assembled(Project(element="P1", mesh=EIGHT_TRIANGLES))[1]
    expected = {(i, i): value for i, value in enumerate([1, 2, 1, 2, 4, 2, 1, 2, 1])}
    expected |= dict.fromkeys([(0, 1), (1, 2), (0, 3), (3, 6), (6, 7), (7, 8), (2, 5), (5, 8)], -0.5)
    expected |= dict.fromkeys([(1, 4), (3, 4), (4, 5), (4, 7)], -1)
    expected |= dict.fromkeys([(0, 4), (3, 7), (1, 5), (4, 8)], 0)
    expected |= {(j, i): value for (i, j), value in expected.items()}
    stored = matrix.tocoo()
    assert dict(zip(zip(stored.row, stored.col, strict=True), stored.data, strict=True)) == pytest.approx(expected)


def their_mesh(cell, points, cells):
    kinds = {"line": skfem.MeshLine1, "triangle": skfem.MeshTri, "quad": skfem.MeshQuad, "tetra": skfem.MeshTet}
    if cell == "hexahedron":
        return skfem.MeshHex(points.T.copy(), cells[cell][:, [0, 4, 3, 1, 7, 5, 2, 6]].T.copy())
    return kinds[cell](points.T.copy(), cells[cell].T.copy())


@pytest.mark.parametrize(
    ("element", "cell", "theirs"),
    [
        ("P1", "line", skfem.ElementLineP1),
        ("P2", "line", skfem.ElementLineP2),
        ("P1", "triangle", skfem.ElementTriP1),
        ("P2", "triangle", skfem.ElementTriP2),
        ("P3", "triangle", skfem.ElementTriP3),
        ("P4", "triangle", skfem.ElementTriP4),
        ("CR", "triangle", skfem.ElementTriCR),
        ("Q1", "quad", skfem.ElementQuad1),
        ("Q2", "quad", skfem.ElementQuad2),
        ("P1", "tetra", skfem.ElementTetP1),
        ("P2", "tetra", skfem.ElementTetP2),
        ("CR", "tetra", skfem.ElementTetCR),
        ("Q1", "hexahedron", skfem.ElementHex1),
        ("Q2", "hexahedron", skfem.ElementHex2),
    ],
)
def test_systems_agree_with_scikit_fem(element, cell, theirs):
    points, cells = shuffled_arrays(cell, 2)
    dim = points.shape[1]
    diffusion, velocity = np.array([[2, 0.5, 0], [0.25, 1, 0.1], [0, 0.3, 3]])[:dim, :dim], np.array([1, -2, 0.5])[:dim]
    project = Project(
        element=element,
        mesh=MeshSettings(points=points, cells=cells),
        method=Method(degree=9),
        physics=General(diffusion=diffusion, convection=velocity, reaction="1 + x", source="x^2"),
        boundary=[Robin(on="*", alpha=2, value="x")],
    )
    problem, matrix, load = assembled(project)

    mesh = their_mesh(cell, points, cells)
    basis, rim = skfem.Basis(mesh, theirs(), intorder=9), skfem.FacetBasis(mesh, theirs(), intorder=9)

    @skfem.BilinearForm
    def inside(u, v, w):
        flux = np.tensordot(diffusion, grad(u), 1)
        return dot(flux, grad(v)) + np.tensordot(velocity, grad(u), 1) * v + (1 + w.x[0]) * u * v

    their_matrix = inside.assemble(basis) + skfem.BilinearForm(lambda u, v, w: 2 * u * v).assemble(rim)
    their_load = skfem.LinearForm(lambda v, w: w.x[0] ** 2 * v).assemble(basis)
    their_load += skfem.LinearForm(lambda v, w: w.x[0] * v).assemble(rim)
    order = KDTree(basis.doflocs.T).query(problem.space.positions)[1]
    assert matrix.toarray() == pytest.approx(their_matrix.toarray()[np.ix_(order, order)], abs=1e-10)
    assert load == pytest.approx(their_load[order], abs=1e-12)


def test_a_vector_field_takes_the_same_path():
    points, cells = shuffled_arrays("triangle", 3)
    space = Space.on(make_mesh(Project(mesh=MeshSettings(points=points, cells=cells))), FAMILIES["P1"], components=2)
    lame, shear, terms = Constant(2.0), Constant(3.0), []
    for i in range(2):
        for j in range(2):
            terms.append(Term(lame, Operand((i,), i), Operand((j,), j)))
            terms += [Term(shear, Operand((j,), i), Operand((j,), i)), Term(shear, Operand((j,), i), Operand((i,), j))]
    matrix = assemble_matrix(space, [Integral(space.mesh.everything, Form.of(terms))], Quadrature())
    basis = skfem.Basis(their_mesh("triangle", points, cells), skfem.ElementVector(skfem.ElementTriP1()))
    assert matrix.toarray() == pytest.approx(linear_elasticity(2.0, 3.0).assemble(basis).toarray(), abs=1e-11)


HEATED = Project(
    mesh=shuffled("mixed", 4),
    physics=General(diffusion="1 + x*y", reaction=2, source="10*x"),
    boundary=[Dirichlet(where="x == 0", value="5 + y")],
)


@pytest.mark.parametrize("solver", ["direct", "multigrid"])
@pytest.mark.parametrize("method", ["replace", "penalty"])
def test_the_dirichlet_methods_agree(method, solver):
    found = solve(HEATED.replace(method=Method(dirichlet=method, solver=solver)))
    assert found.values == pytest.approx(solve(HEATED).values, rel=1e-8)
    assert found.warnings == []


def test_what_each_dirichlet_method_does_to_the_matrix():
    problem, matrix, load = assembled(HEATED)
    systems = {name: method(matrix, load, problem.fixed) for name, method in METHODS.items()}
    reduced, replaced, penalised = (system.matrix.toarray() for system in systems.values())
    fixed = problem.fixed.unknowns
    assert len(reduced) == len(load) - len(fixed)
    assert reduced == pytest.approx(reduced.T) and np.linalg.eigvalsh(reduced).min() > 0
    assert replaced[fixed] == pytest.approx(np.eye(len(load))[fixed])
    assert penalised == pytest.approx(penalised.T) and penalised.diagonal()[fixed].min() > 1e9
    for system in systems.values():
        found = np.linalg.solve(system.matrix.toarray(), system.load)
        assert found == pytest.approx(solve(HEATED).values[system.unknowns], rel=1e-8)


def test_a_mean_value_unknown_takes_the_mean_of_the_data():
    square = MeshSettings(points=[[0, 0], [1, 0], [1, 1], [0, 1]], cells={"quad": [[0, 1, 2, 3]]})
    project = Project(mesh=square, boundary=[Dirichlet(where="y == 0", value="x^2")])
    assert assembled(project.replace(element="RQ1"))[0].fixed.values == pytest.approx([1 / 3])
    assert assembled(project.replace(element="RQ1-mid"))[0].fixed.values == pytest.approx([1 / 4])


def test_the_trapezoid_rule_lumps_the_mass():
    project = Project(
        element="P1",
        mesh=line_through(0, 1, 3),
        method=Method(quadrature="newton-cotes", degree=1),
        physics=General(diffusion=0, reaction=1),
    )
    assert assembled(project)[1].toarray() == pytest.approx(np.diag([0.5, 1.5, 1]))
