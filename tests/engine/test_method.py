"""What the Basis, Matrix and Convergence views are given to show."""

from math import pi

import numpy as np
import pytest
import sympy
from matplotlib.mathtext import MathTextParser
from scipy.sparse import csr_array

import fem_engine as fe
from fem_engine.assembly.assemble import Quadrature
from fem_engine.elements.cells import CELLS, LINE, QUAD, TETRA, TRIANGLE
from fem_engine.elements.formulas import (
    BARYCENTRIC,
    REFERENCE,
    barycentric_terms,
    exact_basis,
    in_barycentric,
    in_reference,
)
from fem_engine.elements.library import FAMILIES
from fem_engine.problem.meshing import make_mesh
from fem_engine.problem.problem import set_up
from fem_engine.problem.single_cell import mapping_name, single_cell, stiffness_and_mass
from fem_engine.results.algebra import Wanted, algebra
from fem_engine.results.layouts import layouts
from fem_engine.results.norms import error_norm
from fem_engine.solvers.condition import condition_number
from fem_engine.solvers.linear import Settings
from fem_engine.studies.convergence import raise_degree, refine_mesh
from fem_engine.studies.global_basis import METHODS, solve_globally
from fem_engine.studies.interpolation import interpolant
from tests.engine.test_elements import EVERY_ELEMENT, inside
from tests.meshes import shuffled

BAR = fe.Interval(name="bar", min=0, max=1)


def problem_of(project):
    return set_up(project, make_mesh(project))


@pytest.mark.parametrize(("name", "cell"), EVERY_ELEMENT)
def test_the_exact_formulas_are_the_basis_that_solves(name, cell):
    element = FAMILIES[name].on(CELLS[cell])
    (point,) = inside(element.cell, 1)
    values = element.tabulate(point)
    assert [float(function(*point)) for function in exact_basis(element)] == pytest.approx(values, abs=1e-10)
    assert in_reference(element, None) == "1"
    for function in (0, len(values) // 2, len(values) - 1):
        MathTextParser("path").parse(f"${in_reference(element, function, (0,))}$")
        if element.cell.is_simplex:
            place = dict(zip(BARYCENTRIC, [1 - point.sum(), *point], strict=False))
            terms = [
                n * sympy.prod(p.as_expr() ** k for p, k in parts) for n, parts in barycentric_terms(element, function)
            ]
            assert float(sum(terms).subs(place)) == pytest.approx(values[function], abs=1e-10)


@pytest.mark.parametrize(
    ("name", "cell", "function", "latex"),
    [
        ("P3", LINE, 0, r"\frac{1}{2}\,L_{1} (3 L_{1} - 1)(3 L_{1} - 2)"),
        ("P3", LINE, 2, r"\frac{9}{2}\,L_{1} L_{2} (3 L_{1} - 1)"),
        ("P2", TRIANGLE, 1, "L_{2} (2 L_{2} - 1)"),
        ("P2+", TRIANGLE, 0, r"L_{1} (2 L_{1} - 1) + 3\,L_{1} L_{2} L_{3}"),
        ("P2+", TRIANGLE, 3, r"4\,L_{1} L_{2} - 12\,L_{1} L_{2} L_{3}"),
        ("P2+", TRIANGLE, 6, r"27\,L_{1} L_{2} L_{3}"),
        ("CR", TRIANGLE, 0, "1 - 2 L_{3}"),
        ("CR", TETRA, 1, "1 - 3 L_{1}"),
    ],
)
def test_formulas_read_as_in_the_notes(name, cell, function, latex):
    assert sorted(in_barycentric(FAMILIES[name].on(cell), function)) == sorted(latex)


def test_formulas_in_reference_coordinates():
    x, y, _ = REFERENCE
    bottom = sympy.Rational(3, 4) + 3 * x / 2 - 5 * y / 2 - 3 * (x**2 - y**2) / 2
    assert exact_basis(FAMILIES["RQ1"].on(QUAD))[0].as_expr() == bottom.expand()
    assert in_reference(FAMILIES["P2"].on(LINE), 1) == r"\xi (2 \xi - 1)"
    assert in_reference(FAMILIES["P1"].on(QUAD), 0, (0,)) == r"\eta - 1"


def test_a_single_cell():
    space = single_cell(FAMILIES["P1"], TRIANGLE, np.array([[1.0, 1], [3, 1], [1, 3]]))
    stiffness, mass = stiffness_and_mass(space, Quadrature())
    assert stiffness == pytest.approx(np.array([[2, -1, -1], [-1, 1, 0], [-1, 0, 1]]) / 2)
    assert mass == pytest.approx((1 + np.eye(3)) / 6)
    bent = FAMILIES["P2"].on(TRIANGLE).nodes + np.outer(np.eye(6)[4], [0.1, 0.1])
    names = [mapping_name(single_cell(FAMILIES[name], TRIANGLE, bent)) for name in ("P1", "P2", "P3")]
    assert [mapping_name(space), *names] == ["affine", "superparametric", "isoparametric", "subparametric"]


def test_the_storage_of_the_matrix_in_the_notes():
    coo, csr, diagonals, dense = layouts(
        csr_array(np.array([[1.0, 2, 0, 7], [2, 4, 3, 0], [0, 3, 6, 5], [7, 0, 5, 8]]))
    )
    assert csr.arrays["row pointers"][0].tolist() == [0, 3, 6, 9, 12] and coo.arrays["values"][1] == 12
    assert diagonals.arrays["offsets"][0].tolist() == [-3, -1, 0, 1, 3]
    assert diagonals.arrays["diagonal 1"][0].tolist() == [2, 3, 5]
    assert [coo.size, csr.size, diagonals.size, dense.size] == [192, 164, 180, 128]


MIXED = fe.Project(
    mesh=shuffled("mixed", 3),
    physics=fe.General(diffusion="1 + x", convection=(1, 2), reaction=3, source="y"),
    region=[fe.Region(where="x > 0.5", diffusion=5)],
    boundary=[fe.Robin(on="*", alpha=2, value=1), fe.Dirichlet(where="x == 0", value=1)],
)


@pytest.mark.parametrize("part", ["system", "stiffness", "mass"])
def test_the_cells_add_up_to_the_matrix(part):
    problem = problem_of(MIXED)
    whole = algebra(problem, Wanted(part))
    matrix, load = np.zeros(whole.system.matrix.shape), np.zeros(problem.space.size)
    for cell in range(problem.mesh.cell_count):
        assert algebra(problem, Wanted(part, cells=cell)).system.matrix.toarray() == pytest.approx(matrix, abs=1e-12)
        own = whole.element_system(cell)
        matrix[np.ix_(own.unknowns, own.unknowns)] += own.matrix
        load[own.unknowns] += own.load
    assert whole.system.matrix.toarray() == pytest.approx(matrix, abs=1e-12) and whole.system.load == pytest.approx(
        load
    )
    for row, column in np.argwhere(matrix)[::23]:
        assert sum(whole.shares(row, column).values()) == pytest.approx(matrix[row, column], abs=1e-12)
    assert whole.is_symmetric == (part != "system")
    assert part == "system" or matrix.sum() == pytest.approx(float(part == "mass"), abs=1e-10)


def test_reordering_narrows_the_band_and_keeps_the_solution():
    project = MIXED.replace(mesh=shuffled("mixed", 10))
    plain, banded = (algebra(problem_of(project), Wanted(dirichlet="eliminate", is_banded=b)) for b in (False, True))
    assert banded.bandwidth < plain.bandwidth / 3
    found = np.linalg.solve(banded.system.matrix.toarray(), banded.system.load)
    assert found == pytest.approx(fe.solve(project).values[banded.system.unknowns])


@pytest.mark.parametrize(("divisions", "accuracy"), [(10, 1e-9), (60, 0.05), (200, 0.05)])
def test_the_condition_number_of_the_five_point_laplacian(divisions, accuracy):
    project = fe.Project(
        element="P1",
        shape=[fe.Rectangle(name="square", min=(0, 0), max=(1, 1))],
        mesh=fe.MeshSettings(divisions=[divisions] * 2),
        boundary=[fe.Dirichlet(on="*")],
    )
    before, after = (algebra(problem_of(project), Wanted(dirichlet=m)).system.matrix for m in (None, "eliminate"))
    settings = Settings(tolerance=1e-4, symmetric=True)
    assert condition_number(before, settings) == np.inf
    assert condition_number(after, settings) == pytest.approx(np.tan(pi / 2 / divisions) ** -2, rel=accuracy)


def test_the_error_of_a_linear_interpolant():
    """For x^2 it is h^2 / 4 at most, and h^2 / sqrt(30) in L2."""
    project = fe.Project(element="P1", shape=[BAR], mesh=fe.MeshSettings(divisions=[4]))
    problem, field = interpolant(project, make_mesh(project), "x^2")
    assert [error_norm(problem, field, norm) for norm in ("max", "L2")] == pytest.approx([1 / 64, 1 / 16 / 30**0.5])


SMOOTH = fe.Project(
    mesh=shuffled("triangle", 4),
    physics=fe.General(source="exact", exact="exp(x) * sin(2*y)"),
    boundary=[fe.Dirichlet(on="*", value="exact")],
)


def test_a_study_measures_the_slopes_of_the_theory():
    found = refine_mesh(SMOOTH, make_mesh(SMOOTH), ["P1", "P3", "CR"], 2)
    for series, degree in zip(found.series, (1, 3, 1), strict=True):
        assert [step.h for step in series.steps] == pytest.approx([32**-0.5 / n for n in (1, 2, 4)])
        for norm, power in {"L2": degree + 1, "H1": degree}.items():
            assert series.theory(norm, True) == power and series.slopes(norm, True)[-1] == pytest.approx(power, abs=0.1)
    last = found.series[1].steps[-1]
    assert fe.solve(last.project.replace(output=[fe.ErrorNorm(name="L2")])).outputs["L2"] == pytest.approx(
        last.values["L2"]
    )


def test_rounding_has_no_slope_and_an_output_is_followed_by_its_changes():
    exact = SMOOTH.replace(physics=fe.General(exact="x + y"))
    assert refine_mesh(exact, make_mesh(exact), ["P1"], 1).series[0].slopes("L2", True) == [None, None]
    plain = SMOOTH.replace(physics=fe.General(source=1), boundary=[fe.Dirichlet(on="*")], output=[fe.Mean(name="mean")])
    assert refine_mesh(plain, make_mesh(plain), ["P1"], 3).series[0].slopes("mean", False)[-1] == pytest.approx(
        2, abs=0.1
    )
    with pytest.raises(fe.InputError, match="nothing to follow"):
        raise_degree(plain.replace(output=()), make_mesh(plain))


def test_raising_the_degree_converges_faster_than_any_power():
    errors = raise_degree(SMOOTH, make_mesh(SMOOTH)).series[0].errors("L2", True)
    assert len(errors) == 5 and (np.divide(errors[1:], errors[:-1]) < 0.1).all()


class TestGlobalBases:
    PARABOLA = fe.Project(
        shape=[BAR], physics=fe.General(source=2, exact="x * (1 - x)"), boundary=[fe.Dirichlet(on="*")]
    )

    @pytest.mark.parametrize(("method", "height"), [*zip(METHODS, [8 / pi**3, 2 / pi**2, 8 / pi**3], strict=True)])
    def test_one_sine(self, method, height):
        found = solve_globally(problem_of(self.PARABOLA), "Sines", method, 1)
        assert found.u == pytest.approx(height * np.sin(pi * found.x), abs=1e-12)

    def test_sines_are_orthogonal_until_a_coefficient_varies(self):
        found = solve_globally(problem_of(self.PARABOLA), "Sines", "Galerkin", 4)
        assert found.matrix == pytest.approx(np.diag((pi * np.arange(1, 5)) ** 2 / 2), abs=1e-10)
        varied = self.PARABOLA.replace(physics=fe.General(diffusion="exp(x)"))
        assert np.abs(solve_globally(problem_of(varied), "Sines", "Galerkin", 4).matrix).min() > 0.01

    @pytest.mark.parametrize("method", METHODS)
    @pytest.mark.parametrize(
        "kinds", [(fe.Dirichlet(), fe.Dirichlet()), (fe.Neumann(), fe.Neumann()), (fe.Robin(alpha=300), fe.Dirichlet())]
    )
    def test_every_method_and_condition_converges(self, method, kinds):
        project = fe.Project(
            unit="cm",
            shape=[BAR.replace(min=1, max=3)],
            physics=fe.General(
                diffusion="1 + x^2", convection=[50], reaction=2e4, source="exact", exact="sin(2*x) + x"
            ),
            boundary=[
                kind.replace(on=f"bar.{side}", value="exact")
                for kind, side in zip(kinds, ("left", "right"), strict=True)
            ],
        )
        assert solve_globally(problem_of(project), "Chebyshev", method, 20).errors["max"] < 1e-10
        few, many = (solve_globally(problem_of(project), "Sines", method, n).errors["max"] for n in (8, 32))
        assert many < few / 3 and many < 0.1

    def test_only_galerkin_takes_a_jump_in_the_diffusion(self):
        problem = problem_of(self.PARABOLA.replace(region=[fe.Region(where="x > 0.5", diffusion=3)]))
        found = solve_globally(problem, "Sines", "Galerkin", 60)
        assert np.interp(0.25, found.x, found.u) == pytest.approx(0.125, abs=2e-3)
        with pytest.raises(fe.InputError, match="jumps"):
            solve_globally(problem, "Sines", "Collocation", 8)
