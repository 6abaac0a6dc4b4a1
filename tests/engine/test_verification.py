"""The benchmarks of docs/verification.md."""

import re

import pytest

import fem_engine as fe
from fem_gui.shipped import known_outputs
from scripts.verification import CASES, DOCS


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_benchmark_meets_its_reference_and_the_manual_says_so(path):
    solution, page = fe.solve(fe.load(path)), (DOCS / "verification.md").read_text(encoding="utf-8")
    rows = page.partition(f"({path.parent.name}/{path.name})")[2].splitlines()
    assert solution.warnings == []
    for row, (name, (value, tolerance)) in zip(rows, known_outputs(path).items(), strict=False):
        assert solution.outputs[name] == pytest.approx(value, abs=tolerance, rel=0)
        assert float(re.split(r" ?\| ?", row)[-3]) == pytest.approx(value, abs=tolerance, rel=0)
    assert len(rows) > len(known_outputs(path)) > 0
