"""A project's TOML as text: finding a key's line, and writing new values without disturbing comments."""

from collections.abc import MutableMapping, MutableSequence
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from fem_engine.errors import Location
from fem_engine.project.schema import Table

_MARKER = "the line that is sought"
_LONGEST_LINE = 100


def line_of(text: str, location: Location) -> int | None:
    """The line of the key at `location`, or of the nearest table around it."""
    try:
        document = tomlkit.parse(text)
    except (TOMLKitError, RecursionError):
        return None
    holder: Any = None
    key: Any = None
    item: Any = document
    for step in location:
        if not _holds(item, step):
            break
        holder, key, item = item, step, item[step]
    if holder is None:
        return None
    while isinstance(item, MutableMapping | AoT) and item:
        holder, key = item, 0 if isinstance(item, AoT) else next(iter(item))
        item = holder[key]
    # tomlkit keeps the layout but no positions, so mark the value and see where the mark is written.
    holder[key] = {_MARKER: 0} if isinstance(item, MutableMapping) else _MARKER
    return tomlkit.dumps(document).partition(_MARKER)[0].count("\n") + 1


def _holds(item: Any, step: str | int) -> bool:
    if isinstance(item, MutableMapping):
        return step in item
    return isinstance(item, MutableSequence) and isinstance(step, int) and step < len(item)


def rewritten(text: str, table: Table, with_defaults: Table) -> str:
    """`text` changed as little as possible to hold `table`. A key that it spells out at its default stays."""
    document = tomlkit.parse(text)
    _update_table(document, table, with_defaults)
    return tomlkit.dumps(document)


def _update_table(old: Any, new: Table, with_defaults: Table) -> None:
    for key in [key for key in old if key not in with_defaults or (key not in new and with_defaults[key] == [])]:
        del old[key]
    for key, full in with_defaults.items():
        if key not in old:
            if key in new:
                old[key] = _item(new[key], inline=isinstance(old, tomlkit.items.InlineTable))
        elif isinstance(full, dict) and isinstance(old[key], MutableMapping):
            _update_table(old[key], new.get(key, {}), full)
        elif _are_tables(full) and _are_tables(old[key]):
            _update_entries(old[key], new[key], full)
        elif old[key] != full:
            old[key] = _item(new.get(key, full), inline=True)


def _update_entries(old: Any, new: list[Table], with_defaults: list[Table]) -> None:
    """Entries that were removed are told from those that were edited by what is left unchanged."""
    for index, (entry, full) in enumerate(zip(new, with_defaults, strict=True)):
        while len(old) > len(new) and not _says_the_same(old[index], entry, full):
            del old[index]
        if index < len(old):
            _update_table(old[index], entry, full)
        else:
            old.append(_item(entry, inline=not isinstance(old, AoT)))
    while len(old) > len(new):
        del old[-1]


def _says_the_same(old: Any, entry: Table, with_defaults: Table) -> bool:
    return entry.items() <= old.unwrap().items() <= with_defaults.items()


def _are_tables(value: Any) -> bool:
    return isinstance(value, MutableSequence) and bool(value) and all(isinstance(v, MutableMapping) for v in value)


def _item(value: Any, inline: bool) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        for key, inner in value.items():
            table[key] = _item(inner, inline or len(str(inner)) < _LONGEST_LINE // 2)
        return table
    if _are_tables(value):
        entries = tomlkit.array() if inline else tomlkit.aot()
        for entry in value:
            entries.append(_item(entry, inline))
        return entries
    item = tomlkit.item(value)
    return item.multiline(True) if isinstance(value, list) and len(item.as_string()) > _LONGEST_LINE else item
