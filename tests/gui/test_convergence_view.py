import csv

import pytest

from tests.gui.user import coloured_share


def table(user):
    shown = user.find("Convergence table")
    return [
        [item.text(column) for column in range(7)] for item in map(shown.topLevelItem, range(shown.topLevelItemCount()))
    ]


def legend(user):
    return [label.text for _, label in user.view.graph.legend.items]


def test_slopes_degrees_error_field_and_global_bases(user, tmp_path):
    user.example("Cooling fin")
    user.tab("Convergence")
    user.press("P3")
    user.press("Refine mesh")
    assert legend(user) == ["P1: slope 2.00, theory 2", "P2: slope 3.00, theory 3", "P3: slope 4.00, theory 4"]
    user.choose("Measure", "energy")
    assert [line[5:] for line in table(user)[3::4]] == [["1.00", "1"], ["2.00", "2"], ["3.00", "3"]]
    with user.answering(tmp_path / "rates.csv"):
        user.press("Export table")
    lines = list(csv.DictReader((tmp_path / "rates.csv").read_text().splitlines()))
    assert len(lines) == 12 and float(lines[-1]["Slope"]) == pytest.approx(3, abs=0.01)

    user.press("Raise degree")
    assert legend(user) == ["P1 to P8", "Sines, Galerkin", "Chebyshev, Galerkin"]
    user.choose("Measure", "max")
    user.press("Error field")
    _, errors = user.view.pane.graph.listDataItems()[0].getData()
    assert abs(errors).max() == pytest.approx(float(table(user)[0][4]), rel=0.01)

    user.type("Reaction", "m^2 + 0")
    assert user.sees("This study is out of date")
    user.press("Global bases")
    user.choose("Global basis", "Chebyshev")
    user.choose("Global method", "Collocation")
    page = user.view.global_bases
    assert page.dense.shown.matrix.nnz == 25 and page.sparse.shown.matrix.nnz == 36
    assert coloured_share(user.picture(page.solutions)) > 0.002


def test_with_no_exact_solution_an_output_is_followed(user):
    user.example("Eight")
    user.tab("Convergence")
    user.type("Halvings", 5)
    user.press("Refine mesh")
    assert float(table(user)[-1][3]) == pytest.approx(0.0736713533, abs=1e-8)
    assert legend(user)[0] == "P1: slope 1.99"
