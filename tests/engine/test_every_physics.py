"""What any physics must do. One that is listed in the library is held to this with no other edit."""

import runpy

import pytest

import fem_engine as fe
from fem_engine.physics.library import PHYSICS
from fem_engine.physics.physics import units_of
from fem_engine.project.script import write_script
from tests.meshes import shuffled

pytestmark = pytest.mark.parametrize("kind", PHYSICS, ids=lambda kind: kind.kind_name())


def quadratic(kind):
    """A solution that P2 holds: a stretch for a vector, and else one whose source is derived."""
    if kind.is_vector:
        keys, value, error = {}, {"x": "x + y", "y": "2*x"}, fe.Maximum(name="error", of="abs(ux - x - y)")
    else:
        sources = [key for key, quantity in kind.quantities() if quantity.is_derivable]
        keys = dict.fromkeys(sources, "exact") | {"exact": "1 - x^2 + x*y"}
        value, error = "exact", fe.ErrorNorm(name="error", norm="max")
    # With no source to derive, the defaults must suit it, as those of torsion do.
    physics, held = (
        kind(**keys if keys.keys() == {"exact"} else kind.first_keys | keys),
        fe.Dirichlet(on="*", value=value),
    )
    return fe.Project(mesh=shuffled("triangle", 3), physics=physics, boundary=[held], output=[error])


def test_patch(kind):
    assert fe.solve(quadratic(kind)).outputs["error"] < 1e-9


def test_it_is_saved_and_written_as_a_script(kind, tmp_path):
    fe.save(quadratic(kind), tmp_path / "project.toml")
    write_script(fe.load(tmp_path / "project.toml"), tmp_path / "script.py")
    assert runpy.run_path(str(tmp_path / "script.py"))["project"] == quadratic(kind)


def test_it_describes_itself(kind):
    units = units_of(kind(), 2, is_axisymmetric=False)
    assert kind.label and kind.latex and kind.explanation
    assert {key for key, _ in kind.quantities()} == kind.model_fields.keys() - {"kind"}
    assert all("{" not in quantity.unit.format(length="m", **units) for _, quantity in kind.quantities())
