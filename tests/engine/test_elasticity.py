"""Elastic bodies, against closed forms."""

from math import pi, sqrt

import numpy as np
import pytest

import fem_engine as fe
from fem_engine.studies.solving import run
from tests.meshes import shuffled

E, NU = 200.0, 0.3
ROLLERS = [fe.Dirichlet(where=f"{axis} == 0", value={axis: 0}) for axis in "xyz"]
PULL = fe.Neumann(where="x == 1", value={"x": 5})


def solve(**keys):
    return fe.solve(fe.Project(**keys))


def steel(**keys):
    return fe.Elasticity(young=E, poisson=NU, **keys)


@pytest.mark.parametrize(
    ("cell", "element", "plane", "along", "across", "normal"),
    [
        ("mixed", "P1", "stress", 1, -NU, 0),
        ("triangle", "P3", "strain", 1 - NU**2, -NU * (1 + NU), NU),
        ("tetra", "P2", None, 1, -NU, 0),
        ("hexahedron", "Q1", None, 1, -NU, 0),
    ],
)
def test_the_patch_test_in_tension(cell, element, plane, along, across, normal):
    dim, thickness = (2, 0.1) if plane else (3, 1)
    solution = solve(
        unit="cm",
        element=element,
        mesh=shuffled(cell, 3),
        physics=steel(plane=plane, thickness=thickness),
        boundary=[*ROLLERS[:dim], PULL],
        output=[fe.Flux(name=axis, boundary="patch1", component=axis) for axis in "xy"],
    )
    found = [solution.at((0.7, 0.4, 0.2)[:dim], of) for of in ("ux", "uy", "sxx", "syy", "szz", "sxy", "mises")]
    mises = 5 * sqrt(1 - normal + normal**2)
    assert found == pytest.approx([0.035 / E * along, 0.02 / E * across, 5, 0, 5 * normal, 0, mises], abs=1e-9)
    assert solution.outputs == pytest.approx({"x": -5 * 0.01 * (0.1 if plane else 0.01), "y": 0}, abs=1e-13)
    assert solution.warnings == []


def test_pure_shear_in_each_plane():
    shift = {"x": "1e-3 * y", "y": "2e-3 * z", "z": "3e-3 * x"}
    solution = solve(mesh=shuffled("tetra", 2), physics=steel(), boundary=[fe.Dirichlet(on="*", value=shift)])
    stresses = [solution.at((0.5, 0.4, 0.3), of) for of in ("sxy", "syz", "sxz", "mises")]
    assert stresses == pytest.approx(1e-3 * E / (2 + 2 * NU) * np.array([1, 2, 3, sqrt(42)]))


def test_a_hanging_bar_in_1d():
    solution = solve(mesh=shuffled("line", 4), physics=steel(force=[6]), boundary=[fe.Dirichlet(where="x == 0")])
    assert [solution.at(1, "ux"), solution.at(0, "sxx")] == pytest.approx([3 / E, 6])


def test_lames_cylinder_about_its_axis_and_in_plane_strain():
    turned = solve(
        shape=[fe.Rectangle(name="wall", min=(1, 0), max=(2, 0.2))],
        geometry=fe.Geometry(axisymmetric=True),
        physics=steel(),
        boundary=[fe.Dirichlet(on=["wall.top", "wall.bottom"], value={"y": 0}), fe.Pressure(on="wall.left", value=3)],
        output=[fe.Flux(name="axial", boundary="wall.top", component="y")],
    )
    cut = solve(
        shape=[fe.Circle(name="rim", center=(0, 0), radius=2), fe.Circle(name="bore", center=(0, 0), radius=1)],
        geometry=fe.Geometry(formula="rim - bore"),
        mesh=fe.MeshSettings(size=0.1),
        physics=steel(plane="strain"),
        boundary=[fe.Pressure(on="bore.edge", value=3)],
    )
    swelling = (1 + NU) / E * ((1 - 2 * NU) + 4)
    assert [turned.at((1, 0.1), "ux"), cut.at((1, 0), "ux")] == pytest.approx([swelling] * 2, rel=1e-4)
    assert [turned.at((1.5, 0.1), "szz"), cut.at((1.5, 0), "syy")] == pytest.approx([1 + 4 / 2.25] * 2, rel=2e-3)
    assert turned.outputs["axial"] == pytest.approx(2 * NU * 3 * pi, rel=1e-5)
    assert "free to move along x and y, and to turn about z" in cut.warnings[0]


def test_a_cantilever_under_a_point_force_balances():
    solution = solve(
        shape=[fe.Rectangle(name="beam", min=(0, -0.5), max=(40, 0.5))],
        mesh=fe.MeshSettings(divisions=(80, 2), cell="quad"),
        physics=steel(plane="stress", thickness=2),
        boundary=[fe.Dirichlet(on="beam.left")],
        point_source=[fe.PointSource(at=(40, 0), value=(0, -1e-3))],
    )
    assert solution.at((40, 0.5), "uy") == pytest.approx(-1e-3 * 40**3 / (3 * E * 2 / 12), rel=2e-3)
    balance = solution.table("balance")
    forces = dict(zip(balance["Where"], balance["Force y"], strict=True))
    assert [forces[name] for name in ("beam.left", "Point forces", "Total")] == pytest.approx(
        [1e-3, -1e-3, 0], abs=1e-10
    )


def test_springs_and_periodic_sides():
    solution = solve(
        shape=[fe.Rectangle(name="layer", min=(0, 0), max=(1, 1))],
        physics=steel(plane="strain"),
        boundary=[
            fe.Periodic(on="layer.left", to="layer.right"),
            fe.Robin(on="layer.bottom", alpha=10),
            fe.Neumann(on="layer.top", value=(2, 0)),
        ],
    )
    assert solution.at((0.3, 1), "ux") == pytest.approx(2 / 10 + 2 * (2 + 2 * NU) / E)


@pytest.mark.parametrize(
    ("cell", "held", "words"),
    [
        ("triangle", [], "move along x and y, and to turn about z"),
        ("triangle", ROLLERS[1:2], "free to move along x as"),
        ("tetra", ROLLERS[2:], "move along x and y, and to turn about z"),
    ],
)
def test_a_body_that_is_free_to_move_is_named(cell, held, words):
    with pytest.raises(fe.SolveError, match=words):
        solve(mesh=shuffled(cell, 2), physics=steel(plane="stress"), boundary=[*held, PULL])


def test_a_turn_that_is_left_free_is_found():
    sideways = fe.Dirichlet(where="x == 0", value={"y": 0}), fe.Dirichlet(where="y == 0", value={"x": 0})
    with pytest.raises(fe.SolveError, match="free to turn about z"):
        solve(mesh=shuffled("triangle", 2), physics=steel(plane="stress"), boundary=[*sideways, PULL])


@pytest.mark.parametrize(
    ("cell", "element", "divisions"), [("tetra", "P2", 5), ("hexahedron", "Q1", 9), ("mixed", "P2", 24)]
)
def test_multigrid_agrees_with_the_direct_solver(cell, element, divisions):
    project = fe.Project(
        element=element,
        mesh=shuffled(cell, divisions),
        physics=steel(plane="stress"),
        boundary=[fe.Dirichlet(where="y == 0"), ROLLERS[0], PULL],
    )
    direct, iterated = (run(project.replace(method=fe.Method(solver=solver))) for solver in ("direct", "multigrid"))
    assert iterated.run.solver.startswith("multigrid") and int(iterated.run.solver.split()[2]) < 60
    assert iterated.field.values == pytest.approx(direct.field.values, abs=1e-9)


def test_a_free_solid_has_six_zero_modes():
    table = solve(mesh=shuffled("tetra", 3), physics=steel(density=2), study=fe.Eigen(count=8)).table("modes")
    assert table["eigenvalue"][:6].tolist() == [0] * 6 and table["eigenvalue"][6] > 100


def test_what_would_mislead_is_refused_or_warned_of():
    common = {"mesh": shuffled("triangle", 2), "boundary": [*ROLLERS[:2], PULL]}
    with pytest.raises(fe.InputError, match="Lagrange"):
        solve(**common, element="CR", physics=steel())
    with pytest.raises(fe.InputError, match="direction"):
        solve(**common | {"boundary": [fe.Neumann(on="*", value=1)]}, physics=steel())
    with pytest.raises(fe.InputError, match="component"):
        solve(**common, physics=steel(), output=[fe.Flux(name="force", boundary="*")])
    assert "Plane stress is assumed" in solve(**common, physics=steel()).warnings[0]
    assert (
        "lock"
        in solve(**common, element="P1", physics=fe.Elasticity(young=1, poisson=0.499, plane="strain")).warnings[0]
    )
