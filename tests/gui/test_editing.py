"""Edits, their undoing, their files and their mistakes."""

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QApplication, QComboBox, QLineEdit, QScrollBar

import fem_engine as fe
from tests.gui.user import LEFT, PLAIN
from tests.meshes import write_disc


def test_every_edit_is_undone_redone_saved_and_reopened(user, tmp_path):
    user.press("New 2D: rectangle")
    steps = [
        lambda: (user.outline("Parameters"), user.press("Add parameter")),
        lambda: user.type("Parameter 1 value", "1 + 1"),
        lambda: (user.outline("Geometry"), user.type("To y", "a")),
        lambda: user.choose("Unit", "mm"),
        lambda: (user.click((0, 1)), user.choose("Condition", "Dirichlet")),
        lambda: user.type("Value", "y"),
        lambda: (user.outline("Geometry"), user.type("Name", "slab")),
        lambda: (user.outline("Boundaries"), user.press("Add condition by a test")),
        lambda: user.type("Where", "x == 1 and y > 1"),
        lambda: user.choose("Condition", "Robin"),
        lambda: (user.outline("Physics"), user.type("Diffusion", "[[2, 0], [0, max(a, 1)]]")),
        lambda: user.type("Convection y", 3),
        lambda: user.press("Add region by a test"),
        lambda: user.type("Source", 5),
        lambda: (user.outline("Mesh"), user.choose("Element", "P3")),
        lambda: (user.outline("Study"), user.choose("Dirichlet values", "penalty")),
        lambda: (user.outline("Results"), user.press("Flux through a boundary")),
        lambda: user.choose("Boundary", "slab.left"),
    ]
    history = [user.project]
    for step in steps:
        step()
        assert user.project != history[-1]
        history.append(user.project)
    assert user.project.boundary[0] == fe.Dirichlet(on="slab.left", value="y")
    assert user.project.physics == fe.General(diffusion=[[2, 0], [0, "max(a, 1)"]], convection=[0, 3])
    assert user.messages() == ""

    for earlier in history[-2::-1]:
        user.press("Undo")
        assert user.project == earlier
    assert not user.window.isWindowModified()
    for later in history[1:]:
        user.press("Redo")
        assert user.project == later

    with user.answering(tmp_path / "slab.toml"):
        user.keys(Qt.Key.Key_S)
    user.menu("File", "New 1D")
    user.menu("File", "Open recent", str(tmp_path))
    assert user.project == history[-1]


def test_one_side_leaves_a_shared_condition(user):
    user.example("Eight")
    user.click((0.25, 1))
    user.set_condition("Neumann", Inflow=2)
    assert user.project.boundary == (
        fe.Dirichlet(on=["patch1", "patch2", "patch4"]),
        fe.Neumann(on="patch3", value=2),
    )
    user.outline("Boundaries")
    user.press("Select all")
    user.choose("Condition", "None")
    assert user.project.boundary == ()


def test_the_element_picker_offers_what_fits_with_its_unknowns(user):
    def offered():
        picker = user.find("Element")
        return {words[0]: words[2] for words in (picker.itemText(i).split() for i in range(picker.count()))}

    user.example("Eight")
    user.outline("Mesh")
    assert offered() == {"P1": "9", "P2": "25", "P3": "49", "P4": "81", "P5": "121", "P2+": "33", "CR": "16"}
    user.menu("File", "New 3D")
    user.outline("Mesh")
    user.choose("Cells", "Hexahedra")
    assert offered() == {"Q1": "1,331", "Q2": "9,261", "Q3": "29,791"} | dict.fromkeys(
        ["RQ1", "RQ1-mid", "RQ1-np", "RQ1-mid-np"], "3,300"
    )


@pytest.mark.parametrize(("text", "words"), [("2x", "write '2*x'"), ("1/0", "not a finite"), ("sine(x)", "'sin'")])
def test_a_bad_entry_is_marked_where_it_was_typed(user, text, words):
    user.example("Eight")
    user.type("Source", text)
    assert user.find("Source").text() == text and "border" in user.find("Source").styleSheet()
    assert user.sees(words, user.workspace.inspector)
    user.outline("Mesh")
    user.press("Solve")
    assert user.selected == {"Physics"} and user.outputs()["centre"] == "not solved yet"
    user.type("Source", "")
    assert user.find("Source").text() == "0" and user.messages() == "" and user.value("centre") == 0


def test_a_problem_with_no_solution_says_why(user):
    user.press("New 2D: rectangle")
    user.outline("Physics")
    user.type("Source", 1)
    user.press("Solve")
    assert user.selected == {"Boundaries"} and user.sees("do not balance", user.workspace.inspector)


def test_a_cell_that_cannot_be_mapped_is_shown(user, tmp_path):
    points = [[0, 0], [1, 0], [0.3, 0.3], [0, 1], [-1, 1], [-1, 0]]
    fe.save(
        fe.Project(mesh={"points": points, "cells": {"quad": [[5, 0, 3, 4], [0, 1, 2, 3]]}}), tmp_path / "dart.toml"
    )
    user.open(tmp_path / "dart.toml")
    assert user.sees("Cell 1, with corners")
    (red, green, _), sound = user.colour_at((0.12, 0.12)), user.colour_at((-0.5, 0.5))
    assert red > green + 50 and abs(sound[0] - sound[1]) < 20


def test_a_misspelt_boundary_is_kept_flagged_and_mended(user, tmp_path):
    mesh = fe.MeshSettings(file=write_disc(tmp_path / "disc.msh"))
    fe.save(fe.Project(mesh=mesh, boundary=[fe.Dirichlet(on="rimm", value=3)]), tmp_path / "disc.toml")
    user.open(tmp_path / "disc.toml")
    assert user.sees("Did you mean 'rim'?")
    user.press("Show now")
    user.choose("On", "rim")
    assert user.project.boundary == (fe.Dirichlet(on="rim", value=3),) and user.messages() == ""


def test_a_file_that_cannot_be_opened_loses_nothing(user, tmp_path):
    user.press("New 1D: interval")
    user.type("To", 7)
    (tmp_path / "bad.toml").write_text("[physics]\ndifusion = 2")
    with user.answering(tmp_path / "bad.toml", "Ok") as said:
        user.press("Open")
    assert "line 2" in said[0] and user.project.shape[0].max == 7
    with user.answering("Cancel"):
        user.menu("File", "Quit")
    assert user.window.isVisible()
    with user.answering("Save", tmp_path / "bar.toml"):
        user.menu("File", "New 3D")
    assert fe.load(tmp_path / "bar.toml").shape[0].max == 7 and user.project.shape[0].kind == "box"


def test_dropping_a_mesh_on_the_window(user, tmp_path):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(write_disc(tmp_path / "disc.msh"))])
    rest = Qt.DropAction.CopyAction, files, LEFT, PLAIN
    with user.qtbot.waitSignal(user.window.document.opened, timeout=60_000):
        QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(400, 300), *rest))
        QApplication.sendEvent(user.window, QDropEvent(QPointF(400, 300), *rest))
    user.wait()
    user.click((0.6, 0.79))
    assert user.selected == {"rim"}


def test_the_dark_theme_reaches_the_pictures(user):
    user.example("Eight")
    user.menu("View", "Theme", "Dark")
    assert user.picture().mean() < 80
    x, y = user.find("Regions").mapTo(user.window, QPoint(6, 5)).toTuple()
    assert user.picture(user.window)[y : y + 14, x : x + 40].max() > 180, "the buttons' text is light"
    user.menu("View", "Theme", "Light")
    assert user.picture().mean() > 200


def test_every_control_is_explained_and_fits_a_small_screen(user):
    user.example("Pipe")
    user.press("Solve")
    pages = [(user.outline, item.text(0)) for item in user.workspace.outline.items.values()]
    for go, name in pages + [(user.tab, name) for name in user.workspace.views]:
        go(name)
        for kind in (QAbstractButton, QComboBox, QLineEdit, QAbstractSlider):
            for control in user.window.findChildren(kind):
                if (
                    control.isVisible()
                    and not isinstance(control, QScrollBar)
                    and not control.objectName().startswith("qt_")
                ):
                    assert control.toolTip() and control.accessibleName(), (name, control)
        inspector = user.workspace.inspector
        assert inspector.page.width() <= inspector.viewport().width(), name
        assert user.window.size().toTuple() == (1280, 800), name
