"""Sorting the elements of a file into the cells of the domain, its regions and its boundaries."""

from collections import defaultdict

import numpy as np

from fem_engine.arrays import Array
from fem_engine.formats.importing.contents import Contents
from fem_engine.mesh.build import Draft
from fem_engine.mesh.topology import number_entities


def collect(contents: Contents) -> Draft:
    """The elements of the highest dimension are the cells, and groups of one dimension less are boundaries."""
    batches, findings = contents.batches, list(contents.findings)
    dim = max((batch.dim for batch in batches), default=0)
    cells: dict[str, Array] = {}
    regions: dict[str, list[Array]] = defaultdict(list)
    for name in dict.fromkeys(batch.type for batch in batches if batch.dim == dim):
        own = [batch for batch in batches if batch.type == name]
        first = sum(map(len, cells.values()))
        cells[name], numbers = _without_repeats(np.vstack([batch.nodes for batch in own]))
        if repeats := len(numbers) - len(cells[name]):
            findings.append(f"{repeats:,} repeats of a {name} cell were dropped. Each cell keeps all of its groups.")
        for batch, start in zip(own, np.cumsum([0, *(len(batch.nodes) for batch in own)]), strict=False):
            for group, rows in batch.groups.items():
                regions[group].append(first + numbers[start + rows])

    boundaries: dict[str, list[Array]] = defaultdict(list)
    for batch in batches:
        if batch.dim == dim - 1:
            for group, rows in batch.groups.items():
                boundaries[group] += [batch.corners[rows]] * bool(len(rows))
    merged = {name: np.unique(np.concatenate(parts)) for name, parts in regions.items()}
    return Draft(
        contents.points,
        cells,
        {name: own for name, own in merged.items() if len(own)},
        {name: own for name, own in boundaries.items() if own},
        tuple(contents.notes),
        node_sets=contents.node_sets,
        findings=tuple(findings),
        fields={name: values for name, values in contents.fields.items() if len(values) == len(contents.points)},
    )


def _without_repeats(nodes: Array) -> tuple[Array, Array]:
    """Some formats write a cell once for each of its groups. Returns the distinct cells, and each row's among them."""
    (numbers,), count = number_entities([nodes])
    if count == len(nodes):
        return nodes, np.arange(count)
    firsts = np.unique(numbers, return_index=True)[1]
    return nodes[np.sort(firsts)], np.argsort(np.argsort(firsts))[numbers]
