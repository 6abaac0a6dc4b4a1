"""Opening meshes in the window, and never losing work."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication, QLabel

import fem_engine as fe
from fem_gui.document.autosave import Autosave
from fem_gui.widgets.typed import as_number, as_numbers, as_tensor, pasted_rows
from tests.gui.user import coloured_share
from tests.mesh_files import FILES
from tests.meshes import EIGHT_TRIANGLES, write_disc


def test_an_import_says_what_it_found_and_its_size_beside_the_unit(user, agrees):
    user.open(FILES / "fields.bdf")
    for words in ("Read as Nastran", "1 quadrilateral and 2 triangles", "Regions: 2", "read as triangles", "2 × 1 m."):
        assert user.sees(words), words
    user.choose("Unit", "mm")
    assert user.sees("2 × 1 mm.")
    user.click((0, 0.5))
    user.set_condition("Dirichlet", Value=3)
    user.add_output("Mean")
    user.press("Solve")
    assert user.project.boundary[0].on == "30" and coloured_share(user.picture()) > 0.05
    agrees()


def test_coincident_nodes_are_merged_by_a_click_that_can_be_undone(user, tmp_path):
    nodes = "".join(f"{n}, {x}\n" for n, x in enumerate([0, 1, 1, 2], start=1))
    (tmp_path / "a.inp").write_text(f"*NODE\n{nodes}*ELEMENT, TYPE=DC1D2\n1, 1, 2\n2, 3, 4")
    user.open(tmp_path / "a.inp")
    assert user.sees("Nodes coincide in one place") and user.sees("4 vertices")
    user.press("Merge now")
    assert user.sees("3 vertices") and not user.messages() and user.find("Merge coincident nodes").isChecked()
    user.press("Undo")
    assert user.sees("4 vertices")


def test_a_mesh_that_has_moved_is_asked_for_and_one_that_has_changed_says_so(user, tmp_path):
    path, mesh = tmp_path / "a.toml", write_disc(tmp_path / "disc.msh")
    fe.save(fe.Project(mesh=fe.MeshSettings(file=mesh), boundary=[fe.Dirichlet(on="rim")]), path)
    moved = mesh.rename(tmp_path / "elsewhere.msh")
    with user.answering(path, "Cancel") as said:
        user.press("Open")
    assert "disc.msh, which is no longer in" in said[0] and user.project == fe.load(path)
    user.outline("Geometry")
    assert user.sees("There is no file")
    with user.answering(moved):
        user.press("Replace file…")
    assert not user.messages()
    with user.answering(path, "Discard", "Open", moved):
        user.press("Open")
    user.press("Save")
    assert fe.load(path).mesh.file == str(moved) and not user.messages()

    cells = user.window.computed.model.mesh.cell_count
    write_disc(moved, size=0.2)
    user.press("Solve")
    assert "changed on disk" in user.messages() and user.window.computed.result.field.mesh.cell_count > cells
    user.open(path)
    assert "elsewhere.msh has changed since the project was saved" in user.messages()


DYING = """
import resource, signal, sys
from pathlib import Path
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication
from fem_gui.display import ask_for_opengl
from fem_gui.window.main_window import MainWindow

def die_while_saving():
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
    window.files.save()

ask_for_opengl()
application = QApplication([])
window = MainWindow(QSettings(sys.argv[1] + ".ini", QSettings.Format.IniFormat))
window.files.open(Path(sys.argv[1]))
window.files.autosave.written.connect(die_while_saving, Qt.ConnectionType.QueuedConnection)
window.document.edit(window.document.project.replace(title="Unsaved"), "change the title")
application.exec()
"""


def test_a_program_that_is_killed_while_saving_loses_nothing(user, tmp_path):
    sample = Path(__file__).parents[1] / "samples" / "format-1.toml"
    path = Path(shutil.copy(sample, tmp_path))
    assert subprocess.run([sys.executable, "-B", "-c", DYING, path], timeout=120).returncode == -signal.SIGXFSZ
    assert path.read_text() == sample.read_text()
    with user.answering("Cancel"):
        assert not user.window.files.offer_recovery()
    (copy,) = tmp_path.rglob("recovery/*.json")
    kept = copy.read_bytes()
    with user.answering("Discard"):
        assert not user.window.files.offer_recovery()
    assert not copy.exists()
    copy.write_bytes(kept)
    with user.answering("Open") as said:
        assert user.window.files.offer_recovery()
    assert "format-1.toml" in said[0] and user.window.isWindowModified()
    user.press("Save")
    assert fe.load(path) == fe.load(sample).replace(title="Unsaved") and "# The warm side" in path.read_text()
    user.window.close()
    assert not list(tmp_path.rglob("recovery/*"))


def test_closing_asks_and_a_running_window_keeps_its_copy_to_itself(user, tmp_path):
    user.pick("Examples", "Eight")
    user.outline("Physics")
    with user.qtbot.waitSignal(user.window.files.autosave.written):
        user.type("Source", "1 +")
    assert len(list(tmp_path.rglob("recovery/*.json"))) == 1 and not list(Autosave(user.window.document).orphans())
    with user.answering("Cancel"):
        user.menu("File", "Quit")
    assert user.window.isVisible()
    with user.answering("Save", tmp_path / "unfinished.toml"):
        user.menu("File", "Quit")
    assert not user.window.isVisible() and fe.load(tmp_path / "unfinished.toml").physics.source == "1 +"


@pytest.mark.qt_no_exception_capture
def test_a_fault_shows_a_report_to_copy_and_the_window_lives_on(user, monkeypatch):
    user.example("Eight")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "excepthook", user.window.report_exception)
        patch.setattr(user.window.computed, "solve", lambda: 1 / 0)
        user.press("Solve")
    user.press("Copy report")
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    user.press("Close")
    user.press("Solve")
    assert user.value("centre") == 0.0625


def test_names_are_never_read_as_markup(user, tmp_path):
    name = "<h1>a&b</h1>"
    mesh = EIGHT_TRIANGLES.replace(boundaries={name: [[0, 1]]})
    outputs, study = [fe.Flux(name=name, boundary=name)], fe.Transient(end=1, step=0.5)
    project = fe.Project(title=name, mesh=mesh, boundary=[fe.Dirichlet(on=name, value=1)], output=outputs, study=study)
    fe.save(project, tmp_path / "a.toml")
    user.open(tmp_path / "a.toml")
    user.press("Solve")
    for item in list(user.workspace.outline.items.values()):
        user.click_pixel(
            user.workspace.outline.viewport(), user.workspace.outline.visualItemRect(item).center().toTuple()
        )
        labels = [label for label in user.window.findChildren(QLabel) if name in label.text()]
        assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels) and name not in item.toolTip(0)
    assert name in user.outputs()


@pytest.fixture
def german():
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(QLocale.system())


def test_a_decimal_comma_in_a_field(german, user):
    user.example("Eight")
    user.outline("Physics")
    user.type("Source", "1,5")
    user.press("Solve")
    assert user.project.physics.source == 1.5 and user.value("centre") == 1.5 * 0.0625


def test_numbers_and_lists_in_german(german):
    typed = ["1,500", "−2,5e3", "1.234,5", "0,5*sin(1,5*x)", "atan2(1,2)", "max(1,5; x)", "max(1,5, x)", "1.5"]
    meant = [1.5, -2500, 1234.5, "0.5*sin(1.5*x)", "atan2(1,2)", "max(1.5, x)", "max(1.5, x)", 1.5]
    assert list(map(as_number, typed)) == meant
    assert [as_numbers(text) for text in ("1,5; 2", "1,5, 2", "1,2,3")] == [(1.5, 2), (1.5, 2), (1, 2, 3)]
    assert as_tensor("[[1,5; 0]; [0; 2]]") == ((1.5, 0), (0, 2)) and as_tensor("[[1,0], [0,2]]") == ((1, 0), (0, 2))
    assert pasted_rows("0,5\n1,5") == [["0.5"], ["1.5"]]


def test_a_comma_that_may_part_thousands_is_never_guessed():
    assert (as_number("1,5"), as_number("1,500")) == (1.5, "1,500")
    assert pasted_rows("1,500\t2") == [["1,500", "2"]]
    assert pasted_rows('Nodes of plate 2\r\n\r\n"x";"y"\r\n1,500;2.000\r\n;\r\n0,25;3') == [
        ["1.500", "2000"],
        ["0.25", "3"],
    ]


def test_a_solid_with_one_value_all_over_its_surface_is_cut_open(user, tmp_path):
    mesh = fe.MeshSettings(file=write_disc(tmp_path / f"{'long' * 20}.msh", dim=3, size=0.4, ElementOrder=2))
    fe.save(fe.Project(mesh=mesh, physics=fe.General(source=6), boundary=[fe.Dirichlet(on="*")]), tmp_path / "a.toml")
    user.open(tmp_path / "a.toml")
    user.press("Solve")
    assert user.find("Clip").isChecked()
    user.press("Surface")
    assert user.view.viewport.annotations.scale.high == pytest.approx(1, abs=0.1)
    user.outline("Geometry")
    assert user.workspace.inspector.page.width() <= user.workspace.inspector.viewport().width()


def test_a_partitioned_result_shows_its_fields(user, tmp_path):
    project = fe.Project(mesh=EIGHT_TRIANGLES, boundary=[fe.Dirichlet(on="*", value="3*x + 4*y")])
    fe.solve(project).save(tmp_path / "u.pvtu")
    user.open(tmp_path / "u.pvtu")
    assert user.sees("It holds results")
    user.tab("Solution")
    viewport = user.view.stored.pane.viewport
    assert viewport.annotations.scale.high == pytest.approx(7) and coloured_share(user.picture(viewport)) > 0.2
    user.choose("Stored array", "|flux|")
    assert viewport.layers["field"].dataset["values"] == pytest.approx(5)
