"""Solve the projects in docs/verification, and rewrite the table in docs/verification.md."""

import re
from pathlib import Path

import fem_engine as fe

DOCS = Path(__file__).parent
CASES = sorted((DOCS / "verification").glob("*.toml"))
HEAD = "| Benchmark | Source | Output | Reference | Hatfield | Unknowns |\n|---|---|---|---|---|---|\n"


def expected(path):
    """Each output's reference value, as it is written, and its tolerance."""
    found = re.findall(r"^# expect (\S+) = (\S+) \+- (\S+)", path.read_text(encoding="utf-8"), re.M)
    return {name: (value, float(tolerance)) for name, value, tolerance in found}


def rows(path):
    project = fe.load(path)
    solution, source = fe.solve(project), path.read_text(encoding="utf-8").splitlines()[0].removeprefix("# source: ")
    units = dict(zip(*(solution.table("outputs")[column] for column in ("Name", "Unit")), strict=True))
    start, size = f"[{project.title}](verification/{path.name}) | {source}", f"{len(solution.values):,}"
    for name, (value, _) in expected(path).items():
        unit = "" if "[" in units[name] or not units[name] else f" ({units[name]})"
        yield f"| {start} | {name}{unit} | {float(value):.9g} | {solution.outputs[name]:.7g} | {size} |\n"
        start, size = " | ", ""


if __name__ == "__main__":
    page = DOCS / "verification.md"
    before, _, rest = page.read_text(encoding="utf-8").partition(HEAD)
    table = "".join(row for path in CASES for row in rows(path))
    page.write_text(before + HEAD + table + "\n" + rest.partition("\n\n")[2], encoding="utf-8")
