"""The contract that every element keeps, and the bases and rules that the lecture notes print."""

import re
from itertools import product
from math import factorial, prod, sqrt

import basix
import numpy as np
import pytest
import symfem

from fem_engine import Dirichlet, ErrorNorm, General, Neumann, Project, Robin, solve
from fem_engine.assembly.space import Space
from fem_engine.elements.cells import CELLS, LINE, QUAD, TETRA, TRIANGLE
from fem_engine.elements.library import FAMILIES, lagrange
from fem_engine.elements.quadrature import gauss, newton_cotes
from fem_engine.elements.subdivision import indices_among
from fem_engine.mesh.locate import nearest_in
from fem_engine.mesh.sample import samples
from fem_engine.problem.meshing import make_mesh
from tests.meshes import shuffled

EVERY_ELEMENT = [(name, cell.name) for name, family in FAMILIES.items() for cell in family.cells]
ALSO_MIXED = EVERY_ELEMENT + [(name, "mixed") for name, family in FAMILIES.items() if family.fits([TRIANGLE, QUAD])]


def inside(cell, count=7):
    weights = np.random.default_rng(1).dirichlet(np.ones(len(cell.vertices)), count)
    return weights @ cell.corners


def distortion(name, cell):
    """Rotated elements keep their promises only on the cells that their theory covers."""
    if not name.startswith("RQ1"):
        return 0.2
    return 0.2 if (name, cell) == ("RQ1-np", "quad") else 0


@pytest.mark.parametrize(("name", "cell"), EVERY_ELEMENT)
class TestOnTheReferenceCell:
    def test_the_basis_is_dual_to_the_degrees_of_freedom(self, name, cell):
        element = FAMILIES[name].on(CELLS[cell])
        for number, dof in enumerate(element.dofs):
            if dof.mean:
                points, weights = gauss(element.cell.entity_cell(dof.entity[0]), 12)
                found = weights @ element.tabulate(element.cell.embed(dof.entity, points)) / weights.sum()
            else:
                found = element.tabulate(np.array(dof.point, dtype=float))
            assert found == pytest.approx(np.eye(len(element.dofs))[number], abs=1e-11)

    def test_the_basis_adds_up_to_one(self, name, cell):
        element = FAMILIES[name].on(CELLS[cell])
        assert element.tabulate(inside(element.cell)).sum(axis=1) == pytest.approx(1, abs=1e-11)

    def test_derivatives_match_differences(self, name, cell):
        element = FAMILIES[name].on(CELLS[cell])
        points = inside(element.cell)
        for axis, step in enumerate(1e-5 * np.eye(element.cell.dim)):
            for before in [(), (0,)]:
                slope = (element.tabulate(points + step, before) - element.tabulate(points - step, before)) / 2e-5
                assert element.tabulate(points, (*before, axis)) == pytest.approx(slope, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(("name", "cell"), ALSO_MIXED)
class TestOnAShuffledMesh:
    def test_neighbours_agree_across_each_facet(self, name, cell):
        mesh = make_mesh(Project(mesh=shuffled(cell, 2)))
        space = Space.on(mesh, FAMILIES[name])
        values, element = np.random.default_rng(2).normal(size=space.size), space.elements[0]
        degree = 7 if element.dofs[0].mean else 0 if not space.is_conforming else 4
        interior = np.flatnonzero(mesh.facet_cells[:, 1] >= 0)
        for sample in samples(mesh, mesh.one_side(interior), lambda _, shape: gauss(shape, degree)):
            weights = np.broadcast_to(sample.weights * (sample.scale if element.nonparametric else 1), sample.size)
            for row, facet in enumerate(sample.facets):
                block = mesh.block_of(other := mesh.facet_cells[facet, 1])
                places = [nearest_in(mesh, block, np.array([other - block.first]), x) for x in sample.x[:, row].T]
                jump = space.evaluate(values, sample)[row] - [space.evaluate(values, place).item() for place in places]
                assert (jump if space.is_conforming else jump @ weights[row]) == pytest.approx(0, abs=1e-9)

    def test_patch(self, name, cell):
        """Any polynomial of the element's degree is reproduced, with all three kinds of condition."""
        degree = FAMILIES[name].on(CELLS["quad" if cell == "mixed" else cell]).degree
        project = Project(
            element=name,
            mesh=shuffled(cell, 2 if cell in ("tetra", "hexahedron") else 3, distortion(name, cell)),
            physics=General(diffusion=2, source="exact", exact=f"(1 + x - 0.5*y + 0.25*z)^{degree} / 2^{degree}"),
            boundary=[
                Dirichlet(where="x == 0", value="exact"),
                Neumann(where="x > 0", value="exact"),
                *([Robin(where="x == 1", alpha=3, value="3*(1 - y/4 + z/8)^" + str(degree))] * name.startswith("P")),
            ],
            output=[ErrorNorm(name="error", norm="H1")],
        )
        # On a distorted hexahedron the integrands are polynomials of a higher degree.
        project = (
            project.replace(method={"degree": 2 * degree + 4}) if (name[0], cell) == ("P", "hexahedron") else project
        )
        assert solve(project).outputs["error"] < 1e-9

    def test_rates(self, name, cell):
        degree = FAMILIES[name].on(CELLS["quad" if cell == "mixed" else cell]).degree
        divisions = {"line": 3, "tetra": {1: 6, 2: 3, 3: 2}, "hexahedron": {1: 5, 2: 3, 3: 2}}.get(cell, 6)
        divisions = divisions[degree] if isinstance(divisions, dict) else divisions
        wave = 2 * degree if cell == "line" else 2
        errors = []
        for refine in (1, 2) if cell == "line" else (0, 1):
            project = Project(
                element=name,
                mesh=shuffled(cell, divisions, 0.1 * bool(distortion(name, cell) or "np" in name), refine=refine),
                physics=General(reaction=1, source="exact", exact=f"sin({wave}*x + 0.3) * exp(y/2) * cos(z)"),
                boundary=[Dirichlet(on="*", value="exact")],
                output=[ErrorNorm(name=norm, norm=norm) for norm in ("L2", "energy")],
            )
            errors.append(list(solve(project).outputs.values()))
        assert np.log2(np.divide(*errors)) == pytest.approx([degree + 1, degree], abs=0.15)


@pytest.mark.parametrize(("name", "cell"), [pair for pair in EVERY_ELEMENT if re.fullmatch(r"P\d|CR", pair[0])])
def test_bases_agree_with_basix(name, cell):
    element = FAMILIES[name].on(CELLS[cell])
    kind = basix.CellType[{"line": "interval", "quad": "quadrilateral", "tetra": "tetrahedron"}.get(cell, cell)]
    if name == "CR":
        theirs = basix.create_element(basix.ElementFamily.CR, kind, 1)
    else:
        theirs = basix.create_element(basix.ElementFamily.P, kind, element.degree, basix.LagrangeVariant.equispaced)
    points = inside(element.cell)
    tables = theirs.tabulate(1, points)[..., indices_among(element.nodes, theirs.points), 0]
    for table, derivative in zip(tables, [(), *((axis,) for axis in range(element.cell.dim))], strict=True):
        assert element.tabulate(points, derivative) == pytest.approx(table, abs=1e-10)


@pytest.mark.parametrize(("cell", "their_name"), [("quad", "quadrilateral"), ("hexahedron", "hexahedron")])
def test_the_rotated_basis_agrees_with_symfem(cell, their_name):
    element, theirs = FAMILIES["RQ1-mid"].on(CELLS[cell]), symfem.create_element(their_name, "Rannacher-Turek", 1)
    points, nodes = inside(element.cell), np.array([dof.dof_point() for dof in theirs.dofs], dtype=float)
    table = np.array(theirs.tabulate_basis_float([tuple(point) for point in points.tolist()]), dtype=float)
    assert element.tabulate(points) == pytest.approx(table[:, indices_among(element.nodes, nodes)], abs=1e-10)


def bubble(x, y):
    return (1 - x - y) * x * y


@pytest.mark.parametrize(
    ("name", "cell", "node", "formula"),
    [
        ("P3", LINE, [0], lambda x: (1 - x) * (3 * (1 - x) - 1) * (3 * (1 - x) - 2) / 2),
        ("P3", LINE, [1 / 3], lambda x: 9 * (1 - x) * x * (3 * (1 - x) - 1) / 2),
        ("P2", TRIANGLE, [1, 0], lambda x, y: x * (2 * x - 1)),
        ("P2", TRIANGLE, [0.5, 0.5], lambda x, y: 4 * x * y),
        ("P2+", TRIANGLE, [1, 0], lambda x, y: x * (2 * x - 1) + 3 * bubble(x, y)),
        ("P2+", TRIANGLE, [0.5, 0.5], lambda x, y: 4 * x * y - 12 * bubble(x, y)),
        ("P2+", TRIANGLE, [1 / 3, 1 / 3], lambda x, y: 27 * bubble(x, y)),
        ("CR", TRIANGLE, [0, 0.5], lambda x, y: 1 - 2 * x),
        ("CR", TETRA, [1 / 3, 1 / 3, 0], lambda x, y, z: 1 - 3 * z),
        ("P2", QUAD, [0, 0.5], lambda x, y: (1 - x) * (1 - 2 * x) * 4 * y * (1 - y)),
        ("P2", QUAD, [1, 1], lambda x, y: x * (2 * x - 1) * y * (2 * y - 1)),
        ("RQ1", QUAD, [0.5, 0], lambda x, y: 3 / 4 + 3 * x / 2 - 5 * y / 2 - 3 * (x**2 - y**2) / 2),
        ("RQ1-mid", QUAD, [0.5, 0], lambda x, y: 3 / 4 + x - 2 * y - (x**2 - y**2)),
    ],
)
def test_printed_bases(name, cell, node, formula):
    element, points = FAMILIES[name].on(cell), inside(cell)
    assert element.tabulate(points)[:, indices_among(np.array(node), element.nodes)] == pytest.approx(
        formula(*points.T)
    )


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
@pytest.mark.parametrize(("rule", "degree"), [*product([gauss], range(10)), *product([newton_cotes], range(5))])
def test_rules_integrate_monomials_up_to_their_degree(cell, rule, degree):
    points, weights = rule(cell, degree)
    for powers in product(range(degree + 1), repeat=cell.dim):
        if not cell.is_simplex:
            exact = 1 / prod(power + 1 for power in powers)
        elif sum(powers) <= degree:
            exact = prod(map(factorial, powers)) / factorial(sum(powers) + cell.dim)
        else:
            continue
        assert weights @ (points**powers).prod(axis=1) == pytest.approx(exact, rel=1e-11)


def test_the_classical_rules_on_a_line():
    assert gauss(LINE, 3).points.ravel() == pytest.approx([1 / 2 - sqrt(3) / 6, 1 / 2 + sqrt(3) / 6])
    assert newton_cotes(LINE, 0).points.ravel() == pytest.approx([0.5])
    assert newton_cotes(LINE, 2).weights == pytest.approx([1 / 6, 4 / 6, 1 / 6])
    points, weights = newton_cotes(LINE, 1)
    assert weights @ points.ravel() == pytest.approx(1 / 2)
    assert weights @ points.ravel() ** 2 == pytest.approx(1 / 2), "the trapezoid rule misses the true 1/3"


def test_each_lagrange_element_is_made_once():
    assert FAMILIES["P2"].on(TRIANGLE) is lagrange(TRIANGLE, 2)
