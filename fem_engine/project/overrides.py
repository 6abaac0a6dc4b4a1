"""Changing one parameter or key of a project, as --set does."""

import tomllib
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from fem_engine.errors import InputError, suggestion
from fem_engine.project.project import Project
from fem_engine.project.schema import Table

_RIVALS = {"mesh.size": "divisions", "mesh.divisions": "size"}
"""Setting one takes the place of the other."""
_TEXT_KEYS = ("title", "name", "file", "path")


def with_settings(table: Table, settings: Sequence[str]) -> Table:
    """Each is KEY=VALUE. An entry of a list is addressed by its number from 0, or by its name."""
    changed = deepcopy(table) if settings else table
    for setting in settings:
        _apply(changed, setting)
    return changed


def _apply(table: Table, setting: str) -> None:
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise InputError(f"'{setting}' is not KEY=VALUE. Write it as in radius=25 or mesh.refine=2.")
    parameters = table.get("parameters")
    names = list(parameters) if isinstance(parameters, dict) else []
    path = ["parameters", key] if key in names else key.split(".")
    if path[0] not in Project.model_fields:
        raise InputError(
            f"There is no parameter or key '{path[0]}'. {suggestion(path[0], [*names, *Project.model_fields])}"
        )

    holder: Any = table
    for step in path[:-1]:
        holder = holder.setdefault(step, {}) if isinstance(holder, dict) else holder[_index(holder, step, key)]
    if isinstance(holder, dict):
        holder.pop(_RIVALS.get(key), None)
    holder[path[-1] if isinstance(holder, dict) else _index(holder, path[-1], key)] = _value(text, path[-1])


def _index(entries: Any, step: str, key: str) -> int:
    if isinstance(entries, list):
        for index, entry in enumerate(entries):
            if step == str(index) or (isinstance(entry, dict) and entry.get("name") == step):
                return index
    raise InputError(f"'{key}' leads nowhere: there is no entry '{step}'. Give an entry's name, or its number from 0.")


def _value(text: str, key: str) -> Any:
    """A TOML value where it is one, and otherwise the text itself, so that names and expressions need no quotes."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text
    return text if key in _TEXT_KEYS and not isinstance(value, str) else value
