"""The keywords of an Abaqus input file, with each part laid out once for every instance of it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.files import decode
from fem_engine.formats.importing.contents import damaged
from fem_engine.formats.importing.includes import with_includes
from fem_engine.formats.importing.text import Lines, lines, sections
from fem_engine.limits import check_data_size

INCLUDE = re.compile(
    rb"\n[ \t]*(?:\*INCLUDE[ \t]*|(?P<keep>\*(?:NODE|ELEMENT|NSET|ELSET)[ \t]*(?:,[^,\n]*)*?)),"
    rb'[ \t]*INPUT[ \t]*=[ \t]*"?(?P<file>[^",\n]+)"?(?P<more>[^\n]*)',
    re.IGNORECASE,
)
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")


class Block(NamedTuple):
    keyword: str
    """In capitals and without blanks, as the names of its options are."""
    options: dict[str, str]
    data: bytes

    @property
    def rows(self) -> Lines:
        """An empty field between two commas is 0."""
        return lines(re.sub(rb",[ \t]*(?=,[ \t,]*[^\s,])", b",0", self.data).replace(b",", b" "))


class Instance(NamedTuple):
    """The first has no name, and holds what lies outside the others."""

    name: str
    blocks: list[Block]
    placement: bytes

    def placed(self, points: Array) -> Array:
        """Moved, and then turned about the line through two points."""
        rows = Block("", {}, self.placement).rows
        for start, length in zip(rows.starts, rows.lengths, strict=True):
            values = rows.values[start : start + length]
            if length < 7:
                points = points + np.pad(values, (0, 3))[:3]
                continue
            from scipy.spatial.transform import Rotation

            axis = (values[3:6] - values[:3]) / np.linalg.norm(values[3:6] - values[:3])
            points = values[:3] + Rotation.from_rotvec(axis * values[6], degrees=True).apply(points - values[:3])
        return points


def instances(path: Path) -> list[Instance]:
    found, parts = [Instance("", [], b"")], dict[str, list[Block]]()
    current, size = found[0].blocks, 0
    for block in _blocks(with_includes(path, INCLUDE)):
        if block.keyword in _GENERATORS:
            raise InputError(f"It generates its mesh with *{block.keyword}. Export it with every node written out.")
        if block.keyword == "PART":
            current = parts.setdefault(block.options.get("NAME", "").upper(), [])
        elif block.keyword == "INSTANCE":
            if (part := block.options.get("PART", "")).upper() not in parts:
                raise damaged(f"an instance is of the part '{part}', which is not in the file")
            current = list(parts[part.upper()])
            check_data_size(size := size + sum(len(own.data) for own in current))
            found.append(Instance(block.options.get("NAME", part), current, block.data))
        elif block.keyword in ("ENDPART", "ENDINSTANCE"):
            current = found[0].blocks
        else:
            current.append(block)
    if current is not found[0].blocks:
        raise damaged("a part or an instance has no end")
    # With no assembly, each part stands for itself.
    return found if found[1:] else [*found, *(Instance(name, blocks, b"") for name, blocks in parts.items())]


def _blocks(text: bytes) -> Iterator[Block]:
    text = re.sub(rb"\n[ \t]*\*\*[^\n]*", b"", b"\n" + text)
    # A keyword's line runs on after a comma, if the next line sets an option.
    for heading, data in sections(text, rb"\*((?:[^\n]*,\s*\n(?=[ \t]*[a-z][a-z ]*=))*[^\n]*)"):
        keyword, *options = re.findall(r'(?:"[^"]*"|[^,])+', decode(heading[1])) or [""]
        pairs = (option.partition("=") for option in options)
        settings = {"".join(key.split()).upper(): value.strip().strip('"') for key, _, value in pairs}
        yield Block("".join(keyword.split()).upper(), settings, data)
