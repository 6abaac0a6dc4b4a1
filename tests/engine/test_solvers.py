"""Which linear solver is chosen, that they agree, and what they say of a singular problem."""

from math import sin

import pytest

import fem_engine as fe
from fem_engine.studies.solving import run
from tests.engine.test_steady import BAR, GROUNDED, on_square
from tests.meshes import shuffled


@pytest.mark.parametrize(
    ("element", "cell", "divisions"),
    [
        ("P1", "triangle", 60),
        ("P2", "mixed", 30),
        ("P2", "tetra", 6),
        ("Q2", "hexahedron", 6),
        ("CR", "triangle", 30),
    ],
)
@pytest.mark.parametrize("convection", [0, 3])
def test_multigrid_agrees_with_the_direct_solver(element, cell, divisions, convection):
    project = fe.Project(
        element=element,
        mesh=shuffled(cell, divisions),
        physics=fe.General(convection=[convection, 0, 0], source=1),
        region=[fe.Region(where="x > 0.5", diffusion=1e6)],
        boundary=[fe.Dirichlet(where="x == 1", value=1)],
    )
    iterated, direct = (run(project.replace(method=fe.Method(solver=name))) for name in ("multigrid", "direct"))
    assert iterated.run.solver.startswith("multigrid")
    assert iterated.field.values == pytest.approx(direct.field.values, rel=1e-8)


def test_a_small_flux_between_stiff_electrodes_is_accurate_and_balanced():
    project = on_square(
        40,
        method=fe.Method(solver="multigrid"),
        region=[fe.Region(where="x < 0.25 or x > 0.75", diffusion=1e6)],
        boundary=[fe.Dirichlet(on="square.left", value=2), fe.Dirichlet(on="square.right", value=1)],
        output=[fe.Flux(name="in", boundary="square.left"), fe.Flux(name="out", boundary="square.right")],
    )
    flux = 2 / (1 + 1e-6)
    assert fe.solve(project).outputs == pytest.approx({"in": flux, "out": -flux}, rel=1e-6)


def test_a_jump_inside_the_cells_stalls_multigrid_but_not_the_answer():
    project = fe.Project(
        mesh=shuffled("hexahedron", 6),
        physics=fe.General(diffusion="where(x > 0.5, 1e6, 1)", source=1),
        boundary=[fe.Dirichlet(where="x == 1", value=1)],
    )
    iterated, direct = (fe.solve(project.replace(method=fe.Method(solver=s))) for s in ("multigrid", "direct"))
    assert iterated.values == pytest.approx(direct.values, rel=1e-8)


def test_the_choice_follows_the_size():
    small, large = (run(on_square(n, physics=fe.General(source=1), boundary=GROUNDED)) for n in (10, 100))
    assert small.run.solver.startswith("direct") and large.run.solver.startswith("multigrid")
    assert large.field.values.max() == pytest.approx(0.0736713533, rel=1e-7), "the series for the square"


def test_waves_fall_back_to_the_direct_solver():
    physics = fe.General(reaction=-9000, source="exact", exact="sin(3*x) * y")
    project = on_square(30, physics=physics, boundary=[fe.Dirichlet(on="*", value="exact")])
    solution = fe.solve(project.replace(method=fe.Method(solver="multigrid")))
    assert solution.at((0.5, 0.5)) == pytest.approx(sin(1.5) / 2, abs=1e-4)
    assert "direct solver was used" in solution.warnings[0]


@pytest.mark.parametrize("solver", ["direct", "multigrid"])
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_size_of_the_coefficients_does_not_matter(scale, solver):
    project = on_square(20, physics=fe.General(diffusion=scale, source=scale), boundary=GROUNDED)
    assert fe.solve(project.replace(method=fe.Method(solver=solver))).at((0.5, 0.5)) == pytest.approx(0.07367, 1e-4)


@pytest.mark.parametrize("solver", ["direct", "multigrid"])
def test_no_diffusion_is_singular_and_names_the_cells(solver):
    project = on_square(4, physics=fe.General(source=1), region=[fe.Region(where="x > 0.5", diffusion=0)])
    with pytest.raises(fe.SolveError, match=r"singular.*diffusion") as raised:
        fe.solve(project.replace(boundary=GROUNDED, method=fe.Method(solver=solver)))
    assert len(raised.value.cells) == 16


def test_a_resonance_is_singular():
    project = fe.Project(element="P1", shape=[BAR], mesh=fe.MeshSettings(divisions=[3]), boundary=GROUNDED)
    with pytest.raises(fe.SolveError, match="resonance"):
        fe.solve(project.replace(physics=fe.General(reaction=-10.8, source=1)))


def test_too_few_quadrature_points_are_named():
    with pytest.raises(fe.SolveError, match="quadrature"):
        fe.solve(on_square(element="P3", method=fe.Method(degree=0), physics=fe.General(source=1), boundary=GROUNDED))
