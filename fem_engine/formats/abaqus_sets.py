"""Abaqus's node sets, element sets and surfaces, as named groups."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.files import decode
from fem_engine.formats.abaqus_deck import Block, Instance
from fem_engine.formats.importing.contents import Contents, Labels, add_to, among, damaged, name_elements, named_sides
from fem_engine.formats.importing.text import numbers, whole
from fem_engine.mesh.topology import number_entities

_SIDES: dict[str, list[tuple[int, ...]]] = {
    "line": [(0,), (1,)],
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "quad": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetra": [(0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)],
    "pyramid": [(0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)],
    "wedge": [(0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)],
    "hexahedron": [(0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)],
}
_WHOLE, _FREE = -1, -2
"""In place of a side: the element itself, as a shell's face is, or those of its sides that no other element has."""


def scoped(scope: int, labels: Any) -> Any:
    """Each instance numbers its own nodes and elements."""
    return scope * 2**40 + labels


@dataclass
class _Set:
    name: str
    members: list[Array] = field(default_factory=list)
    sides: list[Array] = field(default_factory=list)
    is_internal: bool = False
    is_in_surface: bool = False


class Sets:
    """A name is found in any case of its letters, and keeps the spelling of its definition."""

    def __init__(
        self, instances: list[Instance], contents: Contents, nodes: Labels, elements: Labels, is_shell: Array
    ) -> None:
        self._instances, self._contents, self._blocks = instances, contents, list(contents.batches)
        self._labels = {"NSET": nodes, "ELSET": elements}
        self._scopes = {instance.name.upper(): scope for scope, instance in enumerate(instances)}
        self._sets: dict[tuple[str, int, str], _Set] = {}
        self._is_shell = is_shell

    def add_labels(self, kind: str, scope: int, name: str | None, labels: Array) -> None:
        if name:
            self._set(kind, scope, name).members.append(self._labels[kind].known(scoped(scope, labels)))

    def name_groups(self) -> None:
        # The assembly comes last, because its sets are made of those of the instances.
        for scope in [*range(1, len(self._instances)), 0]:
            for block in self._instances[scope].blocks:
                if block.keyword in self._labels:
                    self._read_set(scope, block)
            for block in self._instances[scope].blocks:
                if block.keyword == "SURFACE":
                    self._read_surface(scope, block)

        uses = Counter((kind, key) for kind, _, key in self._sets)
        for (kind, scope, key), own in self._sets.items():
            name = f"{self._instances[scope].name}.{own.name}" if scope and uses[kind, key] > 1 else own.name
            members = _joined(own.members)
            if kind == "SURFACE":
                self._name_surface(name, members, _joined(own.sides))
            elif own.is_in_surface and (own.is_internal or re.search(r"_[SE](\d|POS|NEG)$", key)):
                continue
            elif kind == "NSET":
                add_to(self._contents.node_sets, name, members)
            else:
                name_elements(self._blocks, name, members)

    def _set(self, kind: str, scope: int, name: str) -> _Set:
        return self._sets.setdefault((kind, scope, name.upper()), _Set(name))

    def _read_set(self, scope: int, block: Block) -> None:
        kind, options = block.keyword, block.options
        source = self._scopes.get(options["INSTANCE"].upper()) if "INSTANCE" in options else scope
        if source is None or not options.get(kind):
            raise damaged(f"a *{kind} has no name, or is of an instance that is not in the file")
        if "GENERATE" in options:
            rows = block.rows
            ranges = [[*whole(rows.values[a : a + n]).tolist(), 1][:3] for a, n in zip(*rows[1:], strict=True)]
            members = [self._labels[kind].between(scoped(source, a), scoped(source, b), n or 1) for a, b, n in ranges]
        elif kind == "NSET" and "ELSET" in options:
            elements = self._members("ELSET", source, f'"{options["ELSET"]}"')
            members = [batch.nodes[rows][batch.nodes[rows] >= 0] for batch, _, rows in among(self._blocks, elements)]
        else:
            members = [self._members(kind, source, decode(block.data))]
        own = self._set(kind, scope, options[kind])
        own.members = [np.unique(_joined(own.members + members))]
        own.is_internal |= "INTERNAL" in options

    def _members(self, kind: str, scope: int, text: str, is_for_surface: bool = False) -> Array:
        """From labels and names of sets, either of which may follow the name of an instance and a dot."""
        if not re.search(r"[^\d\s,]", text):
            return self._labels[kind].known(scoped(scope, whole(numbers(text.replace(",", " ").encode()))))
        words = np.strings.strip(np.array(re.split(r"[,\n]", text.upper().replace('"', ""))))
        heads, _, tails = np.strings.rpartition(words, ".")
        is_label = np.strings.isdecimal(tails) & np.isin(heads, list(self._scopes))
        found = [
            self._labels[kind].known(scoped(self._scopes[head] or scope, tails[is_label & (heads == head)].astype(int)))
            for head in np.unique(heads[is_label]).tolist()
        ]
        for word in filter(None, np.unique(words[~is_label]).tolist()):
            head, _, tail = word.removeprefix("ASSEMBLY.").partition(".")
            own = self._sets.get((kind, scope, word)) or self._sets.get((kind, self._scopes.get(head, -1), tail))
            if own is None:
                self._contents.notes.append(f"A set or surface is made of '{word[:80]}', which is not in the file.")
            else:
                found += own.members
                own.is_in_surface |= is_for_surface
        return _joined(found)

    def _read_surface(self, scope: int, block: Block) -> None:
        name, kind = block.options.get("NAME", ""), block.options.get("TYPE", "ELEMENT").upper()
        pairs = np.array(re.findall(r"(?m)^[ \t]*([^,\s][^,\n]*),?[ \t]*(\w*)", decode(block.data))).reshape(-1, 2)
        if "COMBINE" in block.options or "CROP" in block.options or kind not in ("ELEMENT", "NODE"):
            self._contents.findings.append(f"The surface '{name}' is not given by faces or nodes, and is left out.")
        elif kind == "NODE":
            members = self._members("NSET", scope, ",".join(pairs[:, 0]), is_for_surface=True)
            self._set("NSET", scope, name).members.append(members)
            self._set("NSET", scope, name).is_in_surface = False
        else:
            own = self._set("SURFACE", scope, name)
            for face in np.unique(pairs[:, 1]).tolist():
                members = self._members("ELSET", scope, ",".join(pairs[pairs[:, 1] == face, 0]), is_for_surface=True)
                number = re.fullmatch(r"(S|E|END)(\d)", face.upper())
                sides = np.full(len(members), int(number[2]) - 1 if number else _WHOLE if face else _FREE)
                if number and number[1] == "S":
                    # CalculiX counts the two faces of a shell before its edges.
                    sides = np.maximum(sides - 2 * self._is_shell[members], _WHOLE)
                own.members.append(members)
                own.sides.append(sides)

    def _name_surface(self, name: str, members: Array, sides: Array) -> None:
        name_elements(self._blocks, name, members[sides == _WHOLE])
        self._contents.batches += named_sides(self._blocks, name, members[sides >= 0], sides[sides >= 0], _SIDES)
        if (sides == _FREE).any():
            self._name_free_sides(name, members[sides == _FREE])

    def _name_free_sides(self, name: str, members: Array) -> None:
        dim = max(batch.dim for batch in self._blocks)
        name_elements([b if b.dim < dim else b._replace(groups={}) for b in self._blocks], name, members)
        faces = [
            (batch.nodes[:, corners], members[own], rows, side)
            for batch, own, rows in among(self._blocks, members)
            for side, corners in enumerate(_SIDES[batch.shape] if batch.dim == dim else ())
        ]
        numbered, _ = number_entities([np.maximum(corners, 0) for corners, *_ in faces])
        uses = np.bincount(np.concatenate(numbered))
        for own, (_, elements, rows, side) in zip(numbered, faces, strict=True):
            free = elements[uses[own[rows]] == 1]
            self._contents.batches += named_sides(self._blocks, name, free, np.full(len(free), side), _SIDES)


def _joined(parts: list[Array]) -> Array:
    return np.concatenate([np.empty(0, dtype=int), *parts])
