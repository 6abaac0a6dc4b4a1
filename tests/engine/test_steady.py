"""Whole problems against closed forms and published values."""

from math import cosh, exp, pi, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem_engine as fe
from fem_engine.studies.solving import run
from tests.meshes import EIGHT_TRIANGLES, shuffled, write_disc

SQUARE = fe.Rectangle(name="square", min=(0, 0), max=(1, 1))
BAR = fe.Interval(name="bar", min=0, max=1)
GROUNDED = [fe.Dirichlet(on="*", value=0)]


def on_square(divisions=8, **keys):
    return fe.Project(**{"shape": [SQUARE], "mesh": fe.MeshSettings(divisions=(divisions, divisions))} | keys)


def test_eight_triangles():
    """The one free equation is 4 u = 1/4."""
    project = fe.Project(element="P1", mesh=EIGHT_TRIANGLES, physics=fe.General(source=1), boundary=GROUNDED)
    assert fe.solve(project).values == pytest.approx([0, 0, 0, 0, 1 / 16, 0, 0, 0, 0])


def test_linear_elements_are_exact_at_the_nodes_in_1d():
    project = fe.Project(
        element="P1",
        mesh=shuffled("line", 5, 0.4),
        physics=fe.General(source="exact", exact="sin(3*x)"),
        boundary=[fe.Dirichlet(where="x == 0"), fe.Neumann(where="x == 1", value="3*cos(3)")],
    )
    solution = fe.solve(project)
    assert solution.values == pytest.approx(np.sin(3 * solution.points[:, 0]), abs=1e-12)


def test_the_largest_error_falls_as_h_squared_on_uneven_grids():
    project = fe.Project(
        element="P1",
        physics=fe.General(reaction="1 + x", source="exact", exact="exp(x)"),
        boundary=[fe.Dirichlet(on="*", value="exact")],
        output=[fe.ErrorNorm(name="max", norm="max")],
    )
    coarse, fine = (fe.solve(project.replace(mesh=shuffled("line", 9, 0.4, refine=n))).outputs["max"] for n in (2, 3))
    assert coarse / fine == pytest.approx(4, rel=0.02)


def test_convection_and_reaction():
    ends = [fe.Dirichlet(on="bar.left", value=0), fe.Dirichlet(on="bar.right", value=1)]
    project = fe.Project(shape=[BAR], mesh=fe.MeshSettings(divisions=[60]), boundary=ends)
    carried = fe.solve(project.replace(physics=fe.General(convection=[5])))
    assert carried.at(0.7) == pytest.approx((exp(3.5) - 1) / (exp(5) - 1), rel=1e-6)
    fin = fe.solve(project.replace(physics=fe.General(reaction=4), boundary=ends[1:]))
    assert fin.at(0) == pytest.approx(1 / cosh(2), rel=1e-7)


def test_regions_override_key_by_key_and_later_ones_win():
    project = fe.Project(
        mesh=shuffled("mixed", 4, 0),
        region=[
            fe.Region(on="*", diffusion=7, source=1),
            fe.Region(where="x < 0.5", diffusion=1),
            fe.Region(where="x > 0.5", diffusion=3),
            fe.Region(on="*", source=0),
        ],
        boundary=[fe.Dirichlet(where="x == 0", value=0), fe.Dirichlet(where="x == 1", value=1)],
    )
    assert fe.solve(project).at((0.5, 0.3)) == pytest.approx(0.75)


@pytest.mark.parametrize(("unit", "metres"), [("mm", 1e-3), ("in", 0.0254), ("um", 1e-6)])
def test_coordinates_are_in_the_unit_and_all_else_is_si(unit, metres):
    length = 20 * metres
    project = fe.Project(
        unit=unit,
        parameters={"size": 20, "half": "size / 2"},
        shape=[fe.Rectangle(name="r", min=(0, 0), max=("size", "half"))],
        physics=fe.General(diffusion=2, source=4, exact=f"x * (40 - x) * {metres**2}"),
        boundary=[fe.Dirichlet(on="r.left")],
        output=[
            fe.PointValue(name="end", at=("size", 3)),
            fe.PointValue(name="slope", at=(0, 3), of="dudx"),
            fe.Integral(name="area", of=1),
            fe.Mean(name="x", of="x"),
            fe.Flux(name="flux", boundary="r.left"),
        ],
    )
    expected = [length**2, 2 * length, length**2 / 2, 10, -2 * length**2]
    assert list(fe.solve(project).outputs.values()) == pytest.approx(expected, rel=1e-9, abs=0)
    derived = project.replace(physics=project.physics.replace(source="exact"))
    assert list(fe.solve(derived).outputs.values()) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("element", ["P1", "P2", "CR"])
def test_conditions_on_interior_facets(element):
    ends = [fe.Dirichlet(on=["square.left", "square.right"])]
    project = on_square(4, element=element, output=[fe.Flux(name="left", boundary="square.left")])
    for middle, peak in [
        (fe.Neumann(where="x == 0.5", value=8), 2),
        (fe.Robin(where="x == 0.5", alpha=4, value=8), 1),
        (fe.Dirichlet(where="x == 0.5", value=3), 3),
    ]:
        solution = fe.solve(project.replace(boundary=[*ends, middle]))
        assert solution.at((0.5, 0.4)) == pytest.approx(peak)
        assert solution.outputs["left"] == pytest.approx(-2 * peak)


def test_where_conditions_meet():
    conditions = [
        fe.Dirichlet(on="square.left", value=9),
        fe.Dirichlet(on="square.left", value=1),
        fe.Neumann(on=["square.left", "square.right"], value=2),
        fe.Neumann(on="square.right", value=3),
    ]
    assert fe.solve(on_square(boundary=conditions)).at((1, 0.5)) == pytest.approx(6)


def test_a_condition_that_dirichlet_hides_is_mentioned():
    solution = fe.solve(on_square(boundary=[*GROUNDED, fe.Neumann(on="square.top", value=1)]))
    assert "no effect" in solution.warnings[0]


def test_convection_with_no_coefficient_is_mentioned():
    held, cooled = fe.Dirichlet(on="square.left", value=5), fe.Convection(on="square.right", ambient=20)
    project = on_square(physics=fe.Heat(conductivity=1), boundary=[held, cooled])
    solution = fe.solve(project)
    assert solution.at((1, 0.5)) == pytest.approx(5) and "coefficient h is 0" in solution.warnings[0]
    assert not fe.solve(project.replace(boundary=[held, cooled.replace(h=1)])).warnings


def test_each_side_keeps_its_own_flux_at_a_corner():
    sides = {"left": -2, "right": 2, "bottom": 3, "top": -3}
    project = on_square(
        2,
        element="P1",
        boundary=[fe.Dirichlet(on="*", value="2*x - 3*y")],
        output=[fe.Flux(name=side, boundary=f"square.{side}") for side in sides],
    )
    assert fe.solve(project).outputs == pytest.approx(sides)


@given(
    st.sampled_from([("P1", "line"), ("P3", "mixed"), ("CR", "triangle"), ("RQ1-np", "quad"), ("P2", "tetra")]),
    st.sampled_from(["eliminate", "replace", "penalty"]),
    st.floats(-5, 5),
    st.integers(0, 99),
)
def test_fluxes_and_sources_balance(choice, method, strength, seed):
    element, cell = choice
    project = fe.Project(
        element=element,
        mesh=shuffled(cell, 2, seed=seed),
        method=fe.Method(dirichlet=method),
        physics=fe.General(diffusion="1 + x", source=f"{strength} * x"),
        boundary=[fe.Robin(on="*", alpha="1 + y", value="sin(x)"), fe.Dirichlet(where="x == 0", value="y")],
        output=[fe.Flux(name="in", boundary="*")],
    )
    assert fe.solve(project).outputs["in"] == pytest.approx(-strength / 2, abs=1e-11)


def test_the_galerkin_solution_is_the_best_in_energy():
    from fem_engine.assembly.assemble import assemble_residual
    from fem_engine.assembly.field import Field
    from fem_engine.results.norms import error_norm

    physics = fe.General(diffusion="1 + x", reaction=3, source="exact", exact="sin(pi*x) * sin(pi*y)")
    result = run(fe.Project(mesh=shuffled("triangle", 3), physics=physics, boundary=GROUNDED))
    space, (x, y) = result.field.space, result.field.space.positions.T
    interpolant = Field(space, np.sin(pi * x) * np.sin(pi * y))
    assert error_norm(result.problem, result.field, "energy") < error_norm(result.problem, interpolant, "energy")
    assert np.delete(
        assemble_residual(result.field, result.problem.integrals, result.problem.quadrature),
        result.problem.fixed.unknowns,
    ) == pytest.approx(0, abs=1e-13)


def test_error_norms_of_a_known_error():
    """The solution is 0, so the error is the stated function."""
    project = on_square(
        physics=fe.General(diffusion=4, reaction=9, exact="x^2 * y"),
        boundary=[fe.Robin(on="square.top", alpha=5)],
        output=[fe.ErrorNorm(name=norm, norm=norm) for norm in ("L2", "H1", "energy", "max")],
    )
    l2, h1 = 1 / 15, 4 / 9 + 1 / 5
    expected = {"L2": sqrt(l2), "H1": sqrt(h1), "energy": sqrt(4 * h1 + 9 * l2 + 1), "max": 1}
    assert fe.solve(project).outputs == pytest.approx(expected)


def test_extremes_between_the_nodes_and_on_boundaries():
    hill = "1 - (x - 0.37)^2 - (y - 0.61)^2"
    project = on_square(
        2,
        physics=fe.General(source=4),
        boundary=[fe.Dirichlet(on="*", value=hill)],
        output=[
            fe.Maximum(name="top"),
            fe.Minimum(name="foot"),
            fe.Maximum(name="rim", boundary="square.left"),
            fe.Minimum(name="slope", of="dudx", region="square"),
            fe.Integral(name="edge", of="x", boundary=["square.top", "square.right"]),
        ],
    )
    expected = [1, 1 - 0.63**2 - 0.61**2, 1 - 0.37**2, -1.26, 1.5]
    assert list(fe.solve(project).outputs.values()) == pytest.approx(expected, abs=1e-9)


class TestWithNothingToFixTheLevel:
    @pytest.mark.parametrize("solver", ["direct", "multigrid"])
    def test_the_mean_is_zero(self, solver):
        project = on_square(24, physics=fe.General(source="2*pi^2*cos(pi*x)*cos(pi*y)"), output=[fe.Mean(name="mean")])
        solution = fe.solve(project.replace(method=fe.Method(solver=solver)))
        assert solution.at((0, 0)) == pytest.approx(1, abs=1e-3)
        assert solution.outputs["mean"] == pytest.approx(0, abs=1e-12)
        assert "zero mean" in solution.warnings[0]

    def test_an_imbalance_is_stated(self):
        project = on_square(physics=fe.General(source=1), boundary=[fe.Neumann(on="square.top", value=-0.99)])
        with pytest.raises(fe.SolveError, match=r"do not balance.*0\.01"):
            fe.solve(project)

    def test_a_coarse_mesh_does_not_make_an_imbalance(self):
        project = on_square(1, element="P1", physics=fe.General(source="cos(2*pi*x)"))
        assert "out of balance" in fe.solve(project).warnings[1]

    def test_convection_changes_what_balances(self):
        project = fe.Project(
            shape=[BAR],
            physics=fe.General(convection=[2], source="exact", exact="x^2 - 1/3"),
            boundary=[fe.Neumann(on="*", value="exact")],
        )
        assert fe.solve(project).at(1) == pytest.approx(2 / 3)
        with pytest.raises(fe.SolveError, match="balance"):
            fe.solve(project.replace(physics=fe.General(convection=[2], source="x - 0.5"), boundary=[]))

    def test_each_piece_is_treated_alone(self):
        mesh = fe.MeshSettings(points=[0, 1, 2, 3], cells={"line": [[0, 1], [2, 3]]})
        project = fe.Project(mesh=mesh, physics=fe.General(source=1), boundary=[fe.Dirichlet(where="x == 0")])
        with pytest.raises(fe.SolveError, match="separate piece") as raised:
            fe.solve(project)
        assert raised.value.cells == (1,)
        drained = fe.solve(project.replace(boundary=[*project.boundary, fe.Neumann(where="x == 3", value=-1)]))
        assert [drained.at(1), drained.at(2)] == pytest.approx([1 / 2, 1 / 6])
        assert "2 separate pieces" in drained.warnings[0]


@pytest.mark.parametrize(
    ("physics", "words"),
    [(fe.General(diffusion=1e-3, convection=(1, 0)), "Péclet"), (fe.General(diffusion="x - 0.3"), "negative")],
)
def test_doubtful_coefficients_are_mentioned(physics, words):
    assert words in fe.solve(on_square(physics=physics, boundary=GROUNDED)).warnings[0]


def test_a_parametric_rotated_element_warns_on_distorted_cells():
    project = fe.Project(element="RQ1", mesh=shuffled("quad", 3), boundary=GROUNDED)
    assert "RQ1-np" in fe.solve(project).warnings[0]
    assert fe.solve(project.replace(mesh=shuffled("quad", 3, 0))).warnings == []


@pytest.mark.parametrize(
    ("dim", "options"),
    [(2, {}), (2, {"RecombineAll": 1}), (2, {"RecombineAll": 1, "SecondOrderIncomplete": 1}), (3, {})],
)
def test_curved_cells_follow_a_disc_or_a_ball(tmp_path, dim, options):
    mesh = fe.MeshSettings(file=write_disc(tmp_path / "round.msh", dim, ElementOrder=2, **options))
    project = fe.Project(
        mesh=mesh,
        physics=fe.General(source=2 * dim),
        boundary=[fe.Robin(on="rim", alpha=2)],
        output=[fe.PointValue(name="centre", at=[0] * dim), fe.PointValue(name="rim", at=[0.6, 0.8, 0][:dim])],
    )
    assert fe.solve(project).outputs == pytest.approx({"centre": 2, "rim": 1}, abs=3e-4)
    assert abs(fe.solve(project.replace(mesh=mesh.replace(curved=False))).outputs["centre"] - 2) > 5e-3


def test_a_surface_in_space_is_solved_as_a_surface():
    flat = shuffled("mixed", 3)
    tilted = flat.replace(points=[(0.6 * x, y, 0.8 * x + 5) for x, y in flat.points])
    project = fe.Project(
        mesh=tilted,
        physics=fe.General(source=2, exact="x/0.6 * (2 - x/0.6)"),
        boundary=[fe.Dirichlet(where="x == 0")],
        output=[fe.PointValue(name="end", at=(0.6, 0.5, 5.8)), fe.ErrorNorm(name="error", norm="H1")],
    )
    assert fe.solve(project).outputs == pytest.approx({"end": 1, "error": 0}, abs=1e-10)


@pytest.mark.parametrize(
    ("changes", "location", "words"),
    [
        ({"boundary": [fe.Dirichlet(on="square.lfet")]}, ("boundary", 0, "on"), "Did you mean 'square.left'"),
        ({"boundary": [fe.Dirichlet(on="square")]}, ("boundary", 0, "on"), "is a region"),
        ({"boundary": [fe.Dirichlet(where="x == 7")]}, ("boundary", 0, "where"), "selects nothing"),
        ({"boundary": [fe.Dirichlet()]}, ("boundary", 0), "'on' or 'where'"),
        ({"boundary": [fe.Dirichlet(on="*", value="exact")]}, ("boundary", 0, "value"), "exact solution"),
        ({"boundary": [fe.Dirichlet(on="*", value="1/x")]}, ("boundary", 0, "value"), "not a finite number at x = 0"),
        ({"physics": fe.General(source="log(x - 0.5)")}, ("physics", "source"), "not a finite"),
        ({"physics": fe.General(source=float("nan"))}, ("physics", "source"), "not a finite"),
        ({"physics": fe.General(diffusion="1 + dudx")}, ("physics", "diffusion"), "no value here"),
        ({"physics": fe.General(convection=1)}, ("physics", "convection"), "one for each of x, y"),
        ({"physics": fe.General(diffusion=[[1, 0], [1]])}, ("physics", "diffusion"), "not square"),
        ({"region": [fe.Region(on="square", sorce=1)]}, ("region", 0, "sorce"), "Did you mean 'source'"),
        ({"region": [fe.Region(on="square", source="q")]}, ("region", 0, "source"), "not defined"),
        ({"element": "RQ1"}, ("element",), "does not exist on triangle"),
        ({"parameters": {"a": "b", "b": "a"}}, ("parameters", "a"), "never end"),
        ({"output": [fe.PointValue(name="p", at=(1.01, 0.5))]}, ("output", 0, "at"), "outside the mesh"),
        ({"output": [fe.Mean(name="p"), fe.Mean(name="p")]}, ("output", 1, "name"), "Two outputs"),
        ({"output": [fe.ErrorNorm(name="e")]}, ("output", 0), "exact solution"),
        ({"mesh": fe.MeshSettings(divisions=(2e6, 2e6))}, ("mesh", "divisions"), "cells"),
        ({"mesh": fe.MeshSettings(refine=1e9)}, ("mesh", "refine"), "cells"),
        ({"mesh": fe.MeshSettings(divisions=(2.5, 2))}, ("mesh", "divisions", 0), "whole number"),
        ({"mesh": EIGHT_TRIANGLES}, ("mesh",), "given twice"),
        ({"shape": [SQUARE.replace(max=(1, 0))]}, ("shape", 0, "max"), "no inside"),
    ],
)
def test_bad_input_is_named_at_its_key(changes, location, words):
    with pytest.raises(fe.InputError, match=words) as raised:
        fe.solve(on_square(boundary=GROUNDED).replace(**changes))
    assert raised.value.location == location
