"""A project as a short Python program."""

from pathlib import Path
from typing import Any

from fem_engine.description import Description
from fem_engine.files import write_text
from fem_engine.project.project import Project
from fem_engine.project.schema import to_table
from fem_engine.project.sources import files_of, with_relative_paths
from fem_engine.rows import Rows

_LONGEST_LINE = 110


def write_script(project: Project, path: Path) -> None:
    """Users' names and expressions appear only as string literals. Files are found from the script's own folder."""
    lines = ["from pathlib import Path", ""] * bool(files_of(project)) + ["import fem_engine as fe", ""]
    lines += [f"project = {_code(with_relative_paths(project, path.parent), '')}", "solution = fe.solve(project)"]
    lines += ["for warning in solution.warnings:", '    print("Warning:", warning)']
    lines += ["for name, value in solution.outputs.items():", '    print(name, "=", value)']
    lines += ['print(solution.table("sweep"))'] * bool(project.sweep)
    write_text(path, "\n".join(lines) + "\n")


def _code(value: Any, indent: str, key: str = "") -> str:
    inner = indent + "    "
    if isinstance(value, Description):
        fields = type(value).model_fields
        keys = [k for k in to_table(value) if k != "format" and (k != "kind" or fields[k].is_required())]
        ends, items = (f"fe.{type(value).__name__}(", ")"), [f"{k}={_code(getattr(value, k), inner, k)}" for k in keys]
    elif isinstance(value, dict):
        ends, items = ("{", "}"), [f"{name!r}: {_code(item, inner)}" for name, item in value.items()]
    elif isinstance(value, tuple | Rows):
        ends, items = ("[", "]"), [_code(item, inner) for item in value]
    else:
        return f"Path(__file__).parent / {value!r}" if key in ("file", "path") else repr(value)
    short = ends[0] + ", ".join(items) + ends[1]
    if len(indent + key + short) < _LONGEST_LINE and "\n" not in short:
        return short
    return ends[0] + "\n" + "".join(f"{inner}{item},\n" for item in items) + indent + ends[1]
