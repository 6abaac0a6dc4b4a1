"""Time, modes, nonlinearity, adaptivity and sweeps."""

import os
import tracemalloc
from math import exp, log, pi, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import fem_engine as fe
from fem_engine.assembly.equations import Equations
from fem_engine.mesh.bisection import bisected
from fem_engine.mesh.quality import quality
from fem_engine.mesh.sample import measures
from fem_engine.problem.meshing import make_mesh
from fem_engine.solvers import linear
from fem_engine.studies import sweep
from fem_engine.studies.parallel import in_parallel
from fem_engine.studies.solving import run
from tests.meshes import shuffled

BAR = [fe.Interval(name="bar", min=0, max=1)]
HELD, EXACT = [fe.Dirichlet(on="*")], [fe.Dirichlet(on="*", value="exact")]
WAVES = fe.General(inertia=1, capacity=0)


def solve(**keys):
    return fe.solve(fe.Project(**keys))


def slope(x, y):
    return np.polyfit(np.log(x), np.log(y), 1)[0]


class TestTransient:
    @pytest.mark.parametrize(
        "keys",
        [
            {},
            {"capacity": "1 + u^2", "diffusion": "2 + u + t"},
            {"inertia": 1, "capacity": 0},
            {"inertia": "2 + x", "capacity": 0.5, "reaction": "u^2"},
        ],
    )
    def test_second_order_in_the_solution_and_the_flux(self, keys):
        """The solution is quadratic in space, so all of the error is the time scheme's."""
        physics = fe.General(source="exact", exact="(x^2 + y/2) * sin(2*t + 1) / 2", **keys)
        outputs = [fe.ErrorNorm(name="error"), fe.Flux(name="flux", boundary="*")]
        common = {"mesh": shuffled("triangle", 2), "physics": physics, "boundary": EXACT, "output": outputs}
        steps = 1 / np.array([80, 160] if "inertia" in keys else [20, 40])
        found = [
            solve(**common, study=fe.Transient(step=step, initial="exact", initial_rate="exact")).outputs
            for step in steps
        ]
        flux = np.sin(3) if "diffusion" not in keys else None
        assert slope(steps, [own["error"] for own in found]) == pytest.approx(2, abs=0.2)
        if flux is not None:
            assert slope(steps, [abs(own["flux"] - flux) for own in found]) == pytest.approx(2, abs=0.2)

    @pytest.mark.parametrize("step", [1e-3, 0.02, 0.3, 5])
    @pytest.mark.parametrize("start", [0, 3])
    def test_a_sudden_change_does_not_ring(self, step, start):
        solution = solve(
            shape=BAR,
            mesh=fe.MeshSettings(divisions=[100]),
            boundary=[fe.Dirichlet(on="bar.left", value=f"where(t >= {start * step}, 100, 0)")],
            study=fe.Transient(end=(start + 12) * step, step=step),
            output=[fe.PointValue(name="near", at=[0.02])],
        )
        values = np.array([frame.values for frame in solution.frames])
        assert values.min() > -0.01 and values.max() < 100.5 and solution.warnings == []
        assert np.diff(solution.table("history")["near"]).min() > -0.5

    def test_a_quenched_half_space(self):
        solution = solve(
            shape=BAR,
            mesh=fe.MeshSettings(divisions=[100]),
            physics=fe.Heat(material="steel"),
            boundary=[fe.Dirichlet(on="bar.left", value=20)],
            study=fe.Transient(end=600, step=10, initial=820),
            output=[fe.PointValue(name="T", at=[0.05]), fe.Flux(name="heat", boundary="bar.left")],
        )
        depth = sqrt(44.8 / 7850 / 449 * 600)
        expected = {"T": 20 + 800 * special.erf(0.025 / depth), "heat": -44.8 * 800 / sqrt(pi) / depth}
        assert solution.outputs == pytest.approx(expected, rel=2e-4)

    def test_a_wave_keeps_its_energy(self):
        result = run(
            fe.Project(
                mesh=shuffled("mixed", 4),
                physics=WAVES,
                boundary=HELD,
                study=fe.Transient(
                    end=50, step=0.1, initial="sin(pi*x) * y * (1 - y)", initial_rate="x * (1 - x) * sin(2*pi*y)"
                ),
            )
        )
        equations = Equations(result.problem.space, result.problem.integrals, result.problem.quadrature)
        stiffness, mass = (equations.jacobian(result.field, weights) for weights in ((1,), (0, 0, 1)))
        fields = [frame.field for frame in result.run.frames]
        energies = [f.values @ stiffness @ f.values + f.rates[0] @ mass @ f.rates[0] for f in fields]
        assert np.ptp(energies) < 1e-10 * energies[0]

    def test_a_suddenly_loaded_rod_overshoots_to_twice_its_rest(self):
        solution = solve(
            shape=BAR,
            mesh=fe.MeshSettings(divisions=[60]),
            physics=fe.Elasticity(young=4, density=1),
            boundary=[fe.Dirichlet(on="bar.left"), fe.Neumann(on="bar.right", value=2)],
            study=fe.Transient(end=1.5, step=0.002),
            output=[fe.PointValue(name="tip", at=[1], of="ux")],
        )
        history = solution.table("history")
        assert history["tip"] == pytest.approx(1 - np.abs(history["t"] - 1), abs=0.01)

    @pytest.mark.parametrize("physics", [fe.General(source="t"), WAVES])
    def test_a_constant_matrix_is_factorised_once(self, physics, monkeypatch):
        made, factors = [], linear.Factors
        monkeypatch.setattr(linear, "Factors", lambda *given: made.append(1) or factors(*given))
        moving = [fe.Dirichlet(on="*", value="where(t > 0.3, sin(t), 0)")]
        solve(
            mesh=shuffled("triangle", 3), physics=physics, boundary=moving, study=fe.Transient(step=0.07, initial="x")
        )
        assert made == [1]

    def test_memory_does_not_grow_with_the_steps(self):
        def peak(steps):
            tracemalloc.start()
            solution = solve(
                shape=BAR, mesh=fe.MeshSettings(divisions=[2000]), physics=WAVES, study=fe.Transient(step=1 / steps)
            )
            used = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert len(solution.frames) == 201
            return used

        assert peak(1200) < 1.1 * peak(200)

    def test_an_insulated_body_stores_what_it_is_given(self):
        solution = solve(
            mesh=shuffled("hexahedron", 2),
            physics=fe.Groundwater(conductivity=1, storage=4),
            point_source=[fe.PointSource(at=(0.3, 0.3, 0.3), value="where(t < 1, 6, 0)")],
            study=fe.Transient(end=2, step=0.25, initial=1),
            output=[fe.Mean(name="mean")],
        )
        assert solution.table("history")["mean"] == pytest.approx(1 + 1.5 * np.minimum(np.arange(9) / 4, 1))
        assert solution.warnings == []

    def test_a_runaway_is_reported_with_its_time(self):
        with pytest.raises(fe.SolveError, match=r"at t = (0\.9|1\.0)"):
            solve(shape=BAR, physics=fe.General(source="u^2"), study=fe.Transient(end=2, step=0.02, initial=1))


class TestModes:
    @pytest.mark.parametrize("solver", ["direct", "multigrid"])
    def test_zero_and_repeated_eigenvalues_of_a_cube(self, solver):
        solution = solve(
            shape=[fe.Box(name="cube", min=(0, 0, 0), max=(1, 1, 1))],
            mesh=fe.MeshSettings(divisions=(4, 4, 4), cell="hexahedron"),
            method=fe.Method(solver=solver),
            study=fe.Eigen(count=17),
        )
        expected = [0, 1, 1, 1, 2, 2, 2, 3, 4, 4, 4, 5, 5, 5, 5, 5, 5]
        assert solution.table("modes")["eigenvalue"] / pi**2 == pytest.approx(expected, rel=1e-2, abs=0)
        assert np.linalg.matrix_rank(np.array([mode.values for mode in solution.frames]), 1e-3) == 17

    def test_a_drum_in_hertz(self):
        solution = solve(
            unit="mm",
            shape=[fe.Circle(name="skin", center=(0, 0), radius=180)],
            physics=fe.General(diffusion=2000, inertia=0.26),
            boundary=HELD,
            study=fe.Eigen(count=3),
            output=[fe.Frequency(name="third", index=3), fe.PointValue(name="middle", at=(0, 0))],
        )
        expected = {"third": special.jn_zeros(1, 1)[0] * sqrt(2000 / 0.26) / (2 * pi * 0.18), "middle": 1}
        assert solution.outputs == pytest.approx(expected, rel=2e-3) and solution.warnings == []

    @pytest.mark.parametrize(
        ("keys", "study", "expected"),
        [
            ({"boundary": HELD}, fe.Eigen(count=3, near=(5 * pi) ** 2), np.array([16, 25, 36]) * pi**2),
            (
                {"boundary": HELD, "physics": fe.General(reaction=-500)},
                fe.Eigen(count=2),
                np.array([1, 4]) * pi**2 - 500,
            ),
            (
                {"boundary": HELD, "physics": fe.General(convection=[2])},
                fe.Eigen(count=2),
                np.array([1, 4]) * pi**2 + 1,
            ),
            (
                {"boundary": [fe.Periodic(on="bar.left", to="bar.right")]},
                fe.Eigen(count=3),
                np.array([0, 4, 4]) * pi**2,
            ),
            (
                {"boundary": HELD, "physics": fe.General(diffusion=1e-12, capacity=1e9)},
                fe.Eigen(count=1),
                [1e-21 * pi**2],
            ),
            (
                {"boundary": HELD, "physics": fe.General(diffusion=1e15, capacity=1e-6)},
                fe.Eigen(count=1),
                [1e21 * pi**2],
            ),
        ],
    )
    @pytest.mark.parametrize("cells", [20, 200])
    def test_on_a_line(self, keys, study, expected, cells):
        solution = solve(shape=BAR, element="P4", mesh=fe.MeshSettings(divisions=[cells]), study=study, **keys)
        assert solution.table("modes")["eigenvalue"] == pytest.approx(expected, rel=1e-6, abs=0)

    @pytest.mark.parametrize(
        ("keys", "words"),
        [({"physics": fe.General(source="u")}, "linear"), ({"study": fe.Eigen(count=99)}, "only 39 modes")],
    )
    def test_what_has_no_modes(self, keys, words):
        with pytest.raises(fe.InputError, match=words):
            solve(**{"shape": BAR, "boundary": HELD, "study": fe.Eigen()} | keys)


class TestNonlinear:
    def test_newton_converges_quadratically(self):
        solution = solve(
            mesh=shuffled("mixed", 3),
            physics=fe.General(
                diffusion="1 + u^2", convection=("u", 1), reaction="exp(u/2)", source="exact", exact="x + 2*y"
            ),
            boundary=[
                fe.Dirichlet(where="x == 0", value="exact"),
                fe.Robin(where="x > 0", alpha="1 + u^2", value="exact"),
            ],
            output=[fe.ErrorNorm(name="error", norm="max")],
        )
        residuals = solution.table("newton")["residual"]
        close = residuals[(residuals < 1e-2) & (residuals > 1e-14)]
        assert (
            solution.outputs["error"] < 1e-10
            and len(close) > 1
            and (np.log(close[1:]) / np.log(close[:-1]) > 1.7).all()
        )

    @pytest.mark.parametrize(
        ("diffusion", "right", "middle"),
        [("u", 3, sqrt(5)), ("exp(u)", 7, log((exp(1) + exp(7)) / 2)), ("1 / u^2", 10, 1 / 0.55)],
    )
    def test_kirchhoffs_transform(self, diffusion, right, middle):
        ends = [fe.Dirichlet(on="bar.left", value=1), fe.Dirichlet(on="bar.right", value=right)]
        solution = solve(
            shape=BAR, mesh=fe.MeshSettings(divisions=[300]), physics=fe.General(diffusion=diffusion), boundary=ends
        )
        assert solution.at(0.5) == pytest.approx(middle, rel=1e-7)

    def test_the_first_guess_picks_the_branch(self):
        project = fe.Project(shape=BAR, element="P4", physics=fe.General(source="2*exp(u)"), boundary=HELD)
        upper = fe.solve(project.replace(study=fe.Steady(initial="3*sin(pi*x)")))
        assert [fe.solve(project).at(0.5), upper.at(0.5)] == pytest.approx([0.3289524, 2.8955313])

    @pytest.mark.parametrize("strength", [3.52, 4, 100])
    def test_no_solution_is_never_shown_as_one(self, strength):
        with pytest.raises(fe.SolveError, match="did not converge"):
            solve(shape=BAR, physics=fe.General(source=f"{strength}*exp(u)"), boundary=HELD)

    def test_with_no_dirichlet_condition(self):
        assert solve(shape=BAR, physics=fe.General(source="8 - u^3")).at(0.3) == pytest.approx(2)
        ends = [fe.Neumann(on="bar.left", value=-1), fe.Neumann(on="bar.right", value=1)]
        solution = solve(
            shape=BAR, physics=fe.General(diffusion="exp(u)"), boundary=ends, output=[fe.Mean(name="mean")]
        )
        assert [exp(solution.at(1)) - exp(solution.at(0)), solution.outputs["mean"]] == pytest.approx([1, 0], abs=1e-9)


class TestAdaptive:
    @pytest.mark.parametrize(("element", "degree"), [("P1", 1), ("P2", 2), ("CR", 1)])
    def test_the_optimal_rate_at_a_reentrant_corner(self, element, degree):
        table = solve(
            element=element,
            shape=[fe.Polygon(name="L", points=[(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])],
            mesh=fe.MeshSettings(size=0.5),
            physics=fe.General(exact="(x^2 + y^2)^(1/3) * sin(2/3 * (atan2(-x - y, y - x) + 3*pi/4))"),
            boundary=EXACT,
            study=fe.Steady(adapt=fe.Adapt(max_unknowns=12_000)),
        ).table("adaptivity")
        unknowns, estimated, true = (column[table["unknowns"] > 1000] for column in table.values())
        assert slope(unknowns, true) == pytest.approx(-degree / 2, abs=0.1)
        assert 10_000 < unknowns[-1] <= 12_000 and (np.abs(np.log(estimated / true)) < log(2)).all()

    @pytest.mark.parametrize(("cell", "tolerance"), [("line", 1e-4), ("triangle", 1e-2), ("tetra", 0.1)])
    def test_a_tolerance_is_met(self, cell, tolerance):
        solution = solve(
            mesh=shuffled(cell, 2),
            physics=fe.General(source="exact", exact="exp(-40 * (x^2 + y^2 + z^2))"),
            boundary=[fe.Neumann(on="*", value="exact"), fe.Dirichlet(where="x == 1", value="exact")],
            study=fe.Steady(adapt=fe.Adapt(tolerance=tolerance)),
        )
        assert (
            tolerance / 8 < solution.table("adaptivity")["true error"][-1] < 1.5 * tolerance and solution.warnings == []
        )

    @pytest.mark.parametrize("element", ["P1", "P2"])
    @pytest.mark.parametrize(
        ("shape", "size", "most"),
        [
            (fe.Circle(name="it", center=(0, 0), radius=1), 0.7, 3000),
            (fe.Sphere(name="it", center=(0, 0, 0), radius=1), 0.7, 2500),
        ],
    )
    def test_new_nodes_lie_on_the_true_curve(self, shape, size, most, element):
        study = fe.Steady(adapt=fe.Adapt(max_unknowns=most))
        physics = fe.General(source="exp(3*x)")
        result = run(
            fe.Project(
                element=element,
                shape=[shape],
                mesh=fe.MeshSettings(size=size),
                physics=physics,
                boundary=HELD,
                study=study,
            )
        )
        first, last = (frame.problem for frame in (result.run.frames[0], result.frame))
        assert len(last.fixed.unknowns) > 2 * len(first.fixed.unknowns)
        assert np.linalg.norm(last.space.positions[last.fixed.unknowns], axis=1) == pytest.approx(1, abs=1e-8)

    @given(st.sampled_from(["line", "triangle", "tetra"]), st.integers(0, 99))
    def test_bisection_keeps_the_mesh_whole_and_sound(self, cell, seed):
        first = mesh = make_mesh(fe.Project(mesh=shuffled(cell, 2, seed=seed, regions={"some": [0, 1]})))
        for _ in range(4):
            mesh = bisected(mesh, np.random.default_rng(seed).integers(mesh.cell_count, size=2))

        def sizes(own):
            groups = [own.one_side(facets) for facets in (own.exterior, *own.boundaries.values())]
            return [
                measures(own, part).sum()
                for part in (own.everything, own.everything.where(own.regions["some"]), *groups)
            ]

        assert sizes(mesh) == pytest.approx(sizes(first)) and quality(mesh).min() > 0.35 * quality(first).min()

    def test_what_cannot_be_done_is_said(self):
        keys = {
            "physics": fe.General(source="exp(9*x)"),
            "boundary": HELD,
            "study": fe.Steady(adapt=fe.Adapt(max_unknowns=200, tolerance=1e-6)),
        }
        assert "above the tolerance" in solve(mesh=shuffled("triangle", 2), **keys).warnings[0]
        with pytest.raises(fe.InputError, match="triangles"):
            solve(mesh=shuffled("quad", 2), **keys)


class TestSweep:
    PROJECT = fe.Project(
        parameters={"radius": 1},
        shape=[fe.Circle(name="disc", center=(0, 0), radius="radius")],
        physics=fe.General(source=4),
        boundary=HELD,
        output=[fe.PointValue(name="middle", at=(0, 0))],
        sweep=fe.Sweep(parameter="radius", start=1, end=3, count=5),
    )

    @pytest.mark.parametrize("helpers", [0, 1])
    def test_a_geometric_parameter(self, helpers, monkeypatch):
        monkeypatch.setattr(sweep, "_helpers", lambda *_: helpers)
        table = fe.solve(self.PROJECT).table("sweep")
        assert table["radius"].tolist() == [1, 1.5, 2, 2.5, 3]
        assert table["middle"] == pytest.approx(table["radius"] ** 2, rel=1e-5)

    def test_a_value_that_fails_leaves_a_blank_and_a_reason(self):
        solution = fe.solve(self.PROJECT.replace(sweep=fe.Sweep(parameter="radius", values=[-1, "2^0.5"])))
        assert solution.table("sweep")["middle"] == pytest.approx([np.nan, 2], rel=1e-5, nan_ok=True)
        assert solution.warnings[0].startswith("At radius = -1: There is no result.")

    def test_the_work_is_shared_and_a_helpers_death_loses_none(self, tmp_path):
        meeting = tmp_path / "meeting"
        os.mkfifo(meeting)
        assert len(set(in_parallel(meet, [(meeting, "w"), (meeting, "r")], 1, ""))) == 2
        assert in_parallel(die_in_a_helper, [(meeting, os.getpid(), n) for n in range(2)], 1, "") == [0, 1]


def meet(task):
    """Opening a named pipe waits for its other end, so two of these end only if they run at once."""
    task[0].open(task[1]).close()
    return os.getpid()


def die_in_a_helper(task):
    meeting, caller, number = task
    if os.getpid() != caller:
        meeting.open("w").close()
        os._exit(1)
    if number == 0:
        meeting.open().close()
    return number
