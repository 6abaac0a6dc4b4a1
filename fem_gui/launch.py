"""The `hatfield` command. Qt is loaded only when the window is wanted."""

import sys
from functools import partial
from pathlib import Path

from fem_engine import cli
from fem_gui import collector
from fem_gui.display import start_qt


def main() -> int:
    collector.while_loading()
    arguments = sys.argv[1:]
    if len(arguments) > 1 or (arguments and (arguments[0] in cli.COMMANDS or arguments[0].startswith("-"))):
        status = cli.main(arguments)
        collector.once_loaded()
        return status
    path = Path(arguments[0]) if arguments else None
    application = start_qt(give_up=partial(_without_window, path))

    from fem_gui.app import run

    return run(application, path)


def _without_window(path: Path | None, reason: str) -> int:
    """Do what a terminal can: solve a project or an example, or describe a mesh."""
    from fem_engine.project.storage import is_project_file
    from fem_gui.shipped import examples

    what = path.name if path else f"the example '{examples()[0].title}'"
    path = path or examples()[0].path
    command, doing = ("solve", "Solving") if is_project_file(path) else ("info", "Describing")
    print(f"{reason}\n{doing} {what} in the terminal instead.", flush=True)
    return cli.main([command, str(path)])
