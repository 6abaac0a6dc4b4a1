"""The examples, as the start page opens them."""

import pytest
from PySide6.QtGui import QImage

import fem_engine as fe
from fem_engine.physics.library import PHYSICS
from fem_engine.project.studies import STUDIES
from fem_gui.shipped import examples
from tests.gui.user import as_array, coloured_share


@pytest.mark.parametrize("half", [examples()[::2], examples()[1::2]], ids=["odd", "even"])
def test_one_click_solves_an_example_and_shows_its_known_answer(user, half):
    for example in half:
        user.pick("Examples", example.title)
        result, view = user.window.computed.result, user.view
        assert user.workspace.view_name == example.view and user.messages() == ""
        assert all(view.settings[key].holds(value) for key, value in example.show.items())
        assert coloured_share(user.picture()) > 0.002 and coloured_share(as_array(QImage(example.thumbnail))) > 0.002
        assert example.known and user.sees(example.answer) and user.sees("Hatfield finds")
        user.tab("Solution")
        for name, (value, tolerance) in example.known.items():
            assert user.value(name) == pytest.approx(value, abs=tolerance, rel=0)

        studies = {"sweep": "sweep", "adaptivity": "adaptive", "newton": "nonlinear"}
        study = next((studies[name] for name in result.run.tables if name in studies), user.project.study.label.lower())
        assert example.topic == f"{result.field.mesh.dim}D, {user.project.physics.kind}, {study}"
        user.press("Start")


def test_they_cover_every_dimension_physics_and_study():
    projects = [fe.load(example.path) for example in examples()]
    assert {type(project.physics) for project in projects} == set(PHYSICS)
    assert {type(project.study) for project in projects} == set(STUDIES)
    topics = {word for example in examples() for word in example.topic.split(", ")}
    assert topics >= {"1D", "2D", "3D", "sweep", "adaptive", "nonlinear"}


def test_an_edited_example_does_not_claim_the_known_answer_and_is_saved_as_a_copy(user, agrees):
    user.pick("Examples", "Cooling fin")
    text = user.window.document.path.read_text(encoding="utf-8")
    user.outline("Parameters")
    user.type("Parameter 1 value", 2)
    user.menu("Edit", "Select nothing")
    assert user.sees("before your changes") and not user.sees("Hatfield finds")
    agrees()
    assert "heat_in = 3.997" in text and "3.997" not in user.window.document.path.read_text(encoding="utf-8")


def test_a_table_gives_back_the_room_that_it_took(user):
    user.pick("Examples", "Cooling fin")
    height = user.view.height()
    for title in ("Pulse", "Cooling fin"):
        user.press("Start")
        user.pick("Examples", title)
        assert (user.view.height() == height) == (title != "Pulse")


def test_a_row_of_a_sweep_is_shown_when_it_is_clicked(user):
    user.pick("Examples", "Plate with a hole")
    peaks = user.table("Sweep")["peak (Pa)"]
    user.click_row(0)
    assert user.view.viewport.annotations.caption == "radius = 5" and user.value("peak") == peaks[0]
    user.press("Start")
    user.press("Back to the project")
    user.press("Undo")
    assert user.project.parameters == {"radius": 20}


def test_a_wire_that_is_dragged_through_its_sheath_has_no_capacitance(user):
    user.pick("Examples", "Off-centre")
    user.tab("Draw")
    user.stroke(user.view.shapes.sketch, (4, 0), (10, 0))
    assert "terminals touch" in user.messages() and user.outputs()["C"].startswith("wrong")
