"""Each physics and each kind of condition, against closed forms."""

from itertools import pairwise
from math import log, pi, sqrt, tan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import Stefan_Boltzmann, epsilon_0, mu_0
from scipy.optimize import brentq

import fem_engine as fe
from fem_engine.physics.library import PHYSICS
from fem_engine.physics.materials import materials_for
from tests.meshes import shuffled

BAR = [fe.Interval(name="bar", min=0, max=1)]
AXISYMMETRIC = fe.Geometry(axisymmetric=True)
ENDS = [fe.Dirichlet(where="x == 0", value=0), fe.Dirichlet(where="x == 1", value=2)]


def solve(**keys):
    return fe.solve(fe.Project(**keys))


def characteristic(kind, **keys):
    return solve(**keys, output=[fe.Characteristic(name="it", kind=kind)]).outputs["it"]


def ring(inner, outer, size):
    shapes = [fe.Circle(name="rim", center=(0, 0), radius=outer), fe.Circle(name="bore", center=(0, 0), radius=inner)]
    return {"shape": shapes, "geometry": fe.Geometry(formula="rim - bore"), "mesh": fe.MeshSettings(size=size)}


class TestHeat:
    def test_a_wall_of_two_materials_between_two_fluids(self):
        solution = solve(
            unit="cm",
            shape=[fe.Interval(name="brick", min=0, max=20), fe.Interval(name="wool", min=20, max=30)],
            physics=fe.Heat(material="brick"),
            region=[fe.Region(on="wool", material="glass wool")],
            boundary=[
                fe.Convection(on="brick.left", h=8, ambient=20),
                fe.Convection(on="wool.right", h=25, ambient=-5),
            ],
            output=[fe.Characteristic(name="flow", kind="heat_flow")],
        )
        flow = 25 / (1 / 8 + 0.2 / 0.7 + 0.1 / 0.038 + 1 / 25)
        assert [solution.outputs["flow"], solution.at(5, "qx"), solution.at(25, "q")] == pytest.approx([flow] * 3)

    def test_a_regions_material_wins_over_the_physics_and_loses_to_its_own_keys(self):
        common = {"shape": BAR, "physics": fe.Heat(conductivity=5), "boundary": ENDS}
        regions = [fe.Region(on="bar", material="copper"), fe.Region(on="bar", material="copper", conductivity=7)]
        assert [characteristic("heat_flow", **common, region=[own]) for own in regions] == pytest.approx([802, 14])

    @pytest.mark.parametrize(("inflow", "ambient"), [(1e3, 0), (1e6, 3), (10, 1500)])
    def test_radiation_alone_fixes_the_level(self, inflow, ambient):
        ends = [fe.Neumann(on="bar.left", value=inflow), fe.Radiation(on="bar.right", emissivity=0.5, ambient=ambient)]
        surface = solve(shape=BAR, physics=fe.Heat(conductivity=400), boundary=ends).at(1)
        assert surface == pytest.approx((inflow / 0.5 / Stefan_Boltzmann + ambient**4) ** 0.25, rel=1e-9)

    def test_radiation_and_convection_add_up(self):
        cooling = [fe.Radiation(where="x == 1", ambient=300), fe.Convection(where="x == 1", h=10, ambient=290)]
        solution = solve(mesh=shuffled("mixed", 3), physics=fe.Heat(conductivity=3, source=5e3), boundary=cooling)
        surface = brentq(lambda u: Stefan_Boltzmann * (u**4 - 300**4) + 10 * (u - 290) - 5e3, 300, 1000)
        assert solution.at((0, 0.3)) == pytest.approx(surface + 5e3 / 6)

    def test_radiation_in_celsius_is_suspected(self):
        ends = [fe.Dirichlet(on="bar.left", value=100), fe.Radiation(on="bar.right", ambient=20)]
        assert "273.15" in solve(shape=BAR, physics=fe.Heat(conductivity=1), boundary=ends).warnings[0]

    def test_a_moving_medium(self):
        physics = fe.Heat(conductivity=4, density=2, specific_heat=3, velocity=[2])
        assert solve(shape=BAR, physics=physics, boundary=ENDS).at(0.5) == pytest.approx(
            2 * np.expm1(1.5) / np.expm1(3), 1e-6
        )


class TestElectricity:
    def test_two_dielectrics_in_series(self):
        keys = {"mesh": shuffled("tetra", 2, 0), "physics": fe.Electrostatics(), "boundary": ENDS}
        keys["region"] = [fe.Region(where="x > 0.5", permittivity=4)]
        assert characteristic("capacitance", **keys) / epsilon_0 == pytest.approx(1 / (0.5 + 0.5 / 4))
        assert [solve(**keys).at((0.8, 0.3, 0.3), of) for of in ("Ex", "Dx / 4")] == pytest.approx(
            [-0.8, -0.8 * epsilon_0], rel=1e-9, abs=0
        )

    def test_space_charge(self):
        physics = fe.Electrostatics(permittivity=2, charge=1e-9)
        assert solve(shape=BAR, physics=physics, boundary=[fe.Dirichlet(on="*")]).at(0.5) == pytest.approx(
            1e-9 / 16 / epsilon_0
        )

    def test_an_isolated_conductor_takes_the_potential_of_its_charge(self):
        conductors = [fe.Dirichlet(on="rim.edge"), fe.Floating(on="bore.edge", value=1e-9)]
        solution = solve(**ring(1, 3, 0.3), physics=fe.Electrostatics(), boundary=conductors)
        assert solution.at((0, 1)) == pytest.approx(1e-9 * log(3) / (2 * pi * epsilon_0), rel=1e-4)

    @pytest.mark.parametrize(
        "drive", [ENDS[1], fe.Neumann(where="x == 1", value=7), fe.Floating(where="x == 1", value=7)]
    )
    def test_resistance_however_it_is_driven(self, drive):
        keys = {"unit": "mm", "mesh": shuffled("hexahedron", 2), "physics": fe.Current(conductivity=50)}
        assert characteristic("resistance", **keys, boundary=[ENDS[0], drive]) == pytest.approx(20)

    def test_the_power_is_the_integral_of_the_joule_heat(self):
        outputs = [fe.Characteristic(name="power", kind="power"), fe.Integral(name="loss", of="loss")]
        solution = solve(
            mesh=shuffled("triangle", 3), physics=fe.Current(conductivity=3), boundary=ENDS, output=outputs
        )
        assert list(solution.outputs.values()) == pytest.approx([12, 12])

    @pytest.mark.parametrize("boundary", [[ENDS[0]], [*ENDS, fe.Dirichlet(where="y == 0", value=1)]])
    def test_a_capacitance_needs_two_conductors(self, boundary):
        with pytest.raises(fe.InputError, match="exactly two terminals"):
            characteristic("capacitance", mesh=shuffled("triangle", 2), physics=fe.Electrostatics(), boundary=boundary)


class TestMagnetism:
    def test_a_round_magnet_in_a_round_shield(self):
        shapes = [fe.Circle(name="air", center=(0, 0), radius=3), fe.Circle(name="magnet", center=(0, 0), radius=1)]
        solution = solve(
            shape=shapes,
            mesh=fe.MeshSettings(size=0.25),
            physics=fe.Magnetostatics(),
            region=[fe.Region(on="magnet", remanence=(0.6, 0.8))],
            boundary=[fe.Dirichlet(on="air.edge")],
        )
        inside = (1 - 1 / 9) / 2
        assert [solution.at((0.2, 0.1), of) for of in ("Bx", "By")] == pytest.approx(
            [0.6 * inside, 0.8 * inside], rel=1e-3
        )
        assert solution.at((0.2, 0.1), "Hy") * mu_0 == pytest.approx(0.8 * (inside - 1), rel=1e-3)

    def test_an_endless_solenoid_with_an_iron_core(self):
        keys = {
            "shape": [fe.Rectangle(name="all", min=(0, 0), max=(4, 1))],
            "geometry": AXISYMMETRIC,
            "mesh": fe.MeshSettings(divisions=(64, 2)),
            "physics": fe.Magnetostatics(turns=10),
            "region": [fe.Region(where="x < 1", permeability=100), fe.Region(where="2 < x < 3", current_density=5)],
        }
        solution = solve(**keys)
        assert [solution.at((x, 0.4), "By") / mu_0 for x in (0, 0.5)] == pytest.approx([500, 500], rel=1e-4)
        linked = 100 * pi + 3 * pi + 2 * pi * (1 - 1 / 4)
        assert characteristic("inductance", **keys) == pytest.approx(100 * mu_0 * linked, rel=1e-4)


class TestTorsion:
    def test_a_tube_is_not_taken_for_a_slit_one(self):
        keys = ring(1, 2, 0.2) | {"unit": "cm", "physics": fe.Torsion(shear_modulus=8e10, twist=0.1)}
        constant = pi / 2 * (2**4 - 1) * 1e-8
        assert characteristic("torsion_constant", **keys) == pytest.approx(constant, rel=1e-5)
        assert characteristic("torque", **keys) == pytest.approx(8e9 * constant, rel=1e-5)
        assert solve(**keys).at((1.5, 0), "tauy") == pytest.approx(8e9 * 0.015, rel=1e-3)

    def test_an_equilateral_triangle_with_its_condition_spelt_out(self):
        shape = [fe.Polygon(name="bar", points=[(0, 0), (1, 0), (0.5, sqrt(0.75))])]
        keys = {"shape": shape, "element": "P3", "physics": fe.Torsion(), "boundary": [fe.Dirichlet(on="*")]}
        assert characteristic("torsion_constant", **keys) == pytest.approx(sqrt(3) / 80)


def test_a_pumped_well_after_thiem():
    solution = solve(
        shape=[fe.Rectangle(name="aquifer", min=(1, 0), max=(50, 10))],
        geometry=AXISYMMETRIC,
        mesh=fe.MeshSettings(divisions=(150, 1)),
        physics=fe.Groundwater(conductivity=1e-4),
        boundary=[fe.Dirichlet(on="aquifer.right", value=20), fe.Floating(on="aquifer.left", value=-3e-3)],
        output=[fe.Characteristic(name="Q", kind="discharge")],
    )
    assert solution.outputs["Q"] == pytest.approx(3e-3)
    assert 20 - solution.at((1, 5)) == pytest.approx(3e-3 * log(50) / (2 * pi * 1e-3), rel=1e-5)


def test_a_closed_tube_driven_by_a_piston():
    physics = fe.Acoustics(material="water", frequency=500)
    wave_number = 2 * pi * 500 / 1497
    pressure = solve(shape=BAR, physics=physics, boundary=[fe.Neumann(on="bar.left", value=2)]).at(0)
    assert pressure == pytest.approx(-998.3 * 2 / wave_number / tan(wave_number), rel=1e-5)


class TestAxisymmetry:
    @pytest.mark.parametrize("cell", ["line", "triangle", "mixed"])
    def test_a_derived_source_reproduces_a_polynomial(self, cell):
        solution = solve(
            unit="cm",
            mesh=shuffled(cell, 3),
            geometry=AXISYMMETRIC,
            physics=fe.General(diffusion="2 + y", reaction=50, source="exact", exact="x^2 + x*x - y^2 + 1"),
            boundary=[fe.Robin(where="x > 0", alpha=3, value="exact")],
            output=[fe.ErrorNorm(name="error", norm="max"), fe.Integral(name="volume", of=1)],
        )
        assert solution.outputs["error"] < 1e-9
        assert solution.outputs["volume"] == pytest.approx(pi * (1e-4 if cell == "line" else 1e-6))

    def test_a_mesh_across_the_axis_is_refused(self):
        with pytest.raises(fe.InputError, match="x is the radius"):
            solve(shape=[fe.Circle(name="disc", center=(0, 0), radius=1)], geometry=AXISYMMETRIC)


class TestPointSources:
    @given(st.floats(0.05, 0.95))
    def test_greens_function_is_exact_at_the_nodes_wherever_the_source_lies(self, place):
        solution = solve(
            shape=BAR, element="P1", boundary=[fe.Dirichlet(on="*")], point_source=[fe.PointSource(at=[place], value=3)]
        )
        x = solution.points[:, 0]
        assert solution.values == pytest.approx(3 * np.minimum(x * (1 - place), place * (1 - x)), abs=1e-9)

    def test_a_source_on_a_shared_vertex_counts_once(self):
        solution = solve(
            shape=[
                fe.Circle(name="disc", center=(0, 0), radius=1),
                fe.Rectangle(name="bit", min=(0, 0), max=(0.2, 0.2)),
            ],
            boundary=[fe.Dirichlet(on="*")],
            point_source=[fe.PointSource(at=(0, 0), value=2)],
            output=[fe.Flux(name="flux", boundary="*")],
        )
        assert solution.outputs["flux"] == pytest.approx(-2, abs=1e-11)
        assert solution.at((0, -0.5)) == pytest.approx(log(2) / pi, rel=1e-3)


class TestPeriodic:
    def error(self, dim, **keys):
        wave = " * ".join(f"sin(2*pi*{axis} + 1)" for axis in "xyz"[:dim])
        pairs = [("left", "right"), ("bottom", "top"), ("front", "back")][:dim]
        shape = BAR[0] if dim == 1 else (fe.Rectangle, fe.Box)[dim - 2](name="bar", min=[0] * dim, max=[1] * dim)
        solution = solve(
            shape=[shape],
            physics=fe.General(source="exact", exact=wave),
            boundary=[fe.Periodic(on=f"bar.{one}", to=f"bar.{other}") for one, other in pairs],
            output=[fe.ErrorNorm(name="error"), *(fe.Flux(name=side, boundary=f"bar.{side}") for side in pairs[0])],
            **keys,
        )
        assert ["zero mean" in text or "out of balance" in text for text in solution.warnings] in ([True], [True, True])
        return solution.outputs

    def test_what_leaves_one_end_enters_the_other(self):
        outputs = self.error(1, element="P4")
        assert [outputs["left"], outputs["right"]] == pytest.approx([-2 * pi * np.cos(1), 2 * pi * np.cos(1)])

    @pytest.mark.parametrize(
        ("dim", "element", "mesh", "most"),
        [
            (2, "P3", fe.MeshSettings(size=0.11), 2e-4),
            (2, "Q2", fe.MeshSettings(size=0.07, cell="quad"), 2e-3),
            (2, "CR", fe.MeshSettings(divisions=(30, 20)), 1e-2),
            (3, "P2", fe.MeshSettings(size=0.14), 1e-2),
        ],
    )
    def test_periodic_in_every_direction(self, dim, element, mesh, most):
        assert self.error(dim, element=element, mesh=mesh)["error"] < most

    def test_sides_that_are_meshed_differently_are_interpolated_with_a_warning(self):
        mesh = shuffled("triangle", 12)
        points = np.array(mesh.points)
        names = {
            name: [[a, b] for a, b in pairwise(own)]
            for name, x in (("west", 0), ("east", 1))
            for own in [sorted(np.flatnonzero(points[:, 0] == x).tolist(), key=lambda n: points[n, 1])]
        }
        solution = solve(
            mesh=mesh.replace(boundaries=names),
            physics=fe.General(source="exact", exact="sin(2*pi*x + 1) * y * (1 - y) + y"),
            boundary=[fe.Periodic(on="west", to="east"), fe.Dirichlet(where="y == 0 or y == 1", value="exact")],
            output=[fe.ErrorNorm(name="error")],
        )
        assert solution.outputs["error"] < 2e-3 and "meshed differently" in solution.warnings[0]

    def test_sides_that_are_not_translates(self):
        with pytest.raises(fe.InputError, match="translates"):
            solve(
                shape=[fe.Rectangle(name="plate", min=(0, 0), max=(1, 1))],
                boundary=[fe.Periodic(on="plate.left", to="plate.top")],
            )


class TestStabilisation:
    SUPG = fe.Method(stabilisation="supg")

    @pytest.mark.parametrize("diffusion", [1, 0.02, 1e-4])
    def test_linear_elements_are_exact_at_the_nodes(self, diffusion):
        physics = fe.General(diffusion=diffusion, convection=[1])
        solution = solve(shape=BAR, element="P1", physics=physics, boundary=ENDS, method=self.SUPG)
        x = solution.points[:, 0]
        assert solution.values == pytest.approx(
            2 * (np.exp((x - 1) / diffusion) - np.exp(-1 / diffusion)) / -np.expm1(-1 / diffusion), abs=1e-9
        )
        assert solution.warnings == []

    def test_it_is_offered_when_convection_dominates(self):
        assert "supg" in solve(shape=BAR, physics=fe.General(diffusion=1e-3, convection=[1]), boundary=ENDS).warnings[0]

    @pytest.mark.parametrize("cell", ["mixed", "tetra"])
    def test_it_is_consistent(self, cell):
        flow = ["1 + u", "x - 2", "y"][: 2 + (cell == "tetra")]
        solution = solve(
            mesh=shuffled(cell, 3),
            physics=fe.General(
                diffusion="0.01 * (1 + x)", convection=flow, reaction=1, source="exact", exact="x*y + y^2 + z*x"
            ),
            boundary=[fe.Dirichlet(on="*", value="exact")],
            method=self.SUPG,
            output=[fe.ErrorNorm(name="error", norm="H1")],
        )
        assert solution.outputs["error"] < 1e-8


@pytest.mark.parametrize("physics", PHYSICS)
def test_every_physics_solves_with_every_material_and_saves(physics, tmp_path):
    materials = [{"material": name} for name in materials_for(physics)]
    for keys in materials or [physics.first_keys]:
        value = {"x": 1e-3, "y": 0} if physics.is_vector else 1
        project = fe.Project(
            mesh=shuffled("mixed", 2), physics=physics(**keys), boundary=[fe.Dirichlet(on="*", value=value)]
        )
        if physics is not fe.Torsion:
            assert fe.solve(project).at((0.4, 0.3)) == pytest.approx(1e-3 if physics.is_vector else 1)
    fe.save(project, tmp_path / "it.toml")
    assert fe.load(tmp_path / "it.toml") == project


@pytest.mark.parametrize(
    ("changes", "location", "words"),
    [
        ({"physics": fe.Heat()}, ("physics", "conductivity"), "needs the conductivity"),
        ({"physics": fe.Heat(conductivity=-1)}, ("physics", "conductivity"), "above 0"),
        ({"physics": fe.Heat(conductivity=1), "study": fe.Transient()}, ("physics", "density"), "needs the density"),
        ({"physics": fe.Heat(material="coper")}, ("physics", "material"), "Did you mean 'copper'"),
        ({"physics": fe.Current(material="brick")}, ("physics", "material"), "no current flow values"),
        ({"physics": fe.Torsion()}, ("physics", "kind"), "2D mesh"),
        ({"physics": fe.Electrostatics(), "study": fe.Eigen()}, ("study", "kind"), "steady study"),
        ({"physics": fe.Elasticity(young=1, poisson=0.5)}, ("physics", "poisson"), "between -1 and 0.5"),
        ({"boundary": [fe.Radiation(on="*")]}, ("boundary", 0, "kind"), "no radiation condition"),
        ({"boundary": [fe.Dirichlet(on="*", value="u")]}, ("boundary", 0, "value"), "no value here"),
        ({"boundary": [fe.Dirichlet(on="*", value={"x": 0})]}, ("boundary", 0, "value"), "Only elasticity"),
        ({"boundary": [fe.Periodic(on="bar.left")]}, ("boundary", 0, "to"), "opposite"),
        ({"point_source": [fe.PointSource(at=[2])]}, ("point_source", 0, "at"), "outside"),
        ({"output": [fe.Characteristic(name="C", kind="capacitance")]}, ("output", 0), "no capacitance"),
        ({"output": [fe.Eigenvalue(name="lambda")]}, ("output", 0), "study of modes"),
    ],
)
def test_bad_input_is_named_at_its_key(changes, location, words):
    with pytest.raises(fe.InputError, match=words) as raised:
        solve(**{"shape": BAR, "boundary": ENDS} | changes)
    assert raised.value.location == location
