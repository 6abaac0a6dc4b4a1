"""The `hatfield` command. Qt is loaded only when the window is wanted."""

import sys
from pathlib import Path

from fem_engine import cli


def main() -> int:
    arguments = sys.argv[1:]
    if len(arguments) > 1 or (arguments and (arguments[0] in cli.COMMANDS or arguments[0].startswith("-"))):
        return cli.main(arguments)

    from fem_gui.display import why_no_window

    if reason := why_no_window():
        return _without_window(reason, arguments)

    from fem_gui.app import run

    return run(Path(arguments[0]) if arguments else None)


def _without_window(reason: str, arguments: list[str]) -> int:
    """Do what a terminal can: solve a project or an example, or describe a mesh."""
    from fem_engine.project.storage import is_project_file
    from fem_gui.examples import examples

    path = Path(arguments[0]) if arguments else examples()[0].path
    command = "solve" if is_project_file(path) else "info"
    what = path.name if arguments else f"the example '{examples()[0].title}'"
    print(f"{reason}\n{'Solving' if command == 'solve' else 'Describing'} {what} in the terminal instead.", flush=True)
    return cli.main([command, str(path)])
