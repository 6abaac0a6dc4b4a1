"""Solve the projects in docs/verification, and rewrite the table in docs/verification.md."""

from pathlib import Path

import fem_engine as fe
from fem_gui.shipped import known_outputs

DOCS = Path(__file__).parents[1] / "docs"
CASES = sorted((DOCS / "verification").glob("*.toml"))
HEAD = "| Benchmark | Source | Output | Reference | Hatfield | Unknowns |\n|---|---|---|---|---|---|\n"


def rows(path):
    project = fe.load(path)
    solution, source = fe.solve(project), path.read_text(encoding="utf-8").splitlines()[0].removeprefix("# source: ")
    units = dict(zip(*(solution.table("outputs")[column] for column in ("Name", "Unit")), strict=True))
    start, size = f"[{project.title}](verification/{path.name}) | {source}", f"{len(solution.values):,}"
    for name, (value, _) in known_outputs(path).items():
        unit = "" if "[" in units[name] or not units[name] else f" ({units[name]})"
        yield f"| {start} | {name}{unit} | {value:.9g} | {solution.outputs[name]:.7g} | {size} |\n"
        start, size = " | ", ""


if __name__ == "__main__":
    page = DOCS / "verification.md"
    before, _, rest = page.read_text(encoding="utf-8").partition(HEAD)
    table = "".join(row for path in CASES for row in rows(path))
    page.write_text(before + HEAD + table + "\n" + rest.partition("\n\n")[2], encoding="utf-8")
