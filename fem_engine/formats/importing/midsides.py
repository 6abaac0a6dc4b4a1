"""Mid-side nodes that stand in another order than the format's, or that only some cells have."""

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import CELLS
from fem_engine.elements.library import CELL_TYPES, lagrange
from fem_engine.formats.importing.contents import ABSENT, CORNERS, Contents, Elements, type_of
from fem_engine.mesh.topology import number_entities

_CELLS_LOOKED_AT = 200


def put_in_order(contents: Contents) -> None:
    """Programs disagree on the order within one format, so it is checked against where the nodes lie."""
    moved: dict[str, None] = {}
    for index, batch in enumerate(contents.batches):
        if batch.type != batch.shape and batch.type in CELL_TYPES and (order := _better_order(contents.points, batch)):
            contents.batches[index] = batch._replace(nodes=batch.nodes[:, order])
            moved[batch.type] = None
    if moved:
        contents.findings.append(f"The mid-side nodes of the {' and '.join(moved)} elements were put in order.")


def _better_order(points: Array, batch: Elements) -> list[int] | None:
    nodes = batch.nodes[:: max(1, len(batch.nodes) // _CELLS_LOOKED_AT)]
    places, corners = points[nodes[(nodes >= 0).all(axis=1)]], CORNERS[batch.shape]
    if not len(places):
        return None
    if batch.shape == "line":
        reach = np.linalg.norm(places[:, 1:] - places[:, :1], axis=2)
        return [0, 2, 1] if (reach[:, 0] < 0.75 * reach[:, 1]).all() else None
    element = CELL_TYPES[batch.type]()
    expected = lagrange(element.cell, 1).tabulate(element.nodes[corners:]) @ places[:, :corners]
    # [place in the cell, node of the file], against the farthest so that each cell counts alike
    distances = np.linalg.norm(expected[:, :, None] - places[:, None, corners:], axis=3)
    misfit = (distances / np.maximum(distances.max(axis=(1, 2), keepdims=True), 1e-300)).mean(axis=0)
    best = misfit.argmin(axis=1)
    if len(set(best)) < len(best) or misfit.min(axis=1).sum() >= 0.25 * misfit.trace():
        return None
    return [*range(corners), *(corners + best)]


def make_one_order(contents: Contents, dim: int) -> None:
    """Where the cells differ, each gets a node on every edge and none inside."""
    cells = [batch for batch in contents.batches if batch.dim == dim]
    types = {batch.type for batch in cells}
    is_uniform = len({CELL_TYPES[name]().degree for name in types}) == 1 and len(types) == len({b.shape for b in cells})
    if is_uniform and all(batch.nodes.min() != ABSENT for batch in cells):
        return
    edges = [batch.corners[:, np.array(CELLS[batch.shape].entities(1))] for batch in cells]
    numbers, count = number_entities(edges)
    middles, ends = np.full(count, ABSENT), np.zeros((count, 2), dtype=int)
    for batch, own, corners in zip(cells, numbers, edges, strict=True):
        ends[own] = corners
        if batch.type != batch.shape:
            given = batch.nodes[:, CORNERS[batch.shape] :][:, : own.shape[1]]
            middles[own[given != ABSENT]] = given[given != ABSENT]
    new = np.flatnonzero(middles == ABSENT)
    middles[new] = len(contents.points) + np.arange(len(new))
    contents.points = np.vstack([contents.points, contents.points[ends[new]].mean(axis=1)])
    raised = [(batch, np.hstack([batch.corners, middles[own]])) for batch, own in zip(cells, numbers, strict=True)]
    contents.batches = [batch for batch in contents.batches if batch.dim != dim] + [
        Elements(type_of(batch.shape, nodes.shape[1]), nodes, batch.groups) for batch, nodes in raised
    ]
    contents.findings.append(
        f"The cells differed in order. All have mid-side nodes now, of which {len(new):,} are new."
    )
