"""Hexahedra from a mesh of quadrilaterals, layer by layer."""

from collections.abc import Callable, Sequence

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import HEXAHEDRON, QUAD
from fem_engine.elements.library import cell_type, lagrange
from fem_engine.elements.subdivision import indices_among
from fem_engine.mesh.build import Draft


def layered(
    flat: Draft, names: Sequence[str], layers: int, place: Callable[[Array, Array], Array], closes: bool
) -> Draft:
    """`place` puts points [point, axis] at fractions [level, 1] of the way. With `closes`, it ends where it began."""
    (quads,) = flat.cells.values()
    order, count = 1 if quads.shape[1] == 4 else 2, len(flat.points)
    levels = order * layers + (not closes)
    points = place(flat.points, np.arange(levels)[:, None] / (order * layers)).reshape(-1, 3)

    def stacked(nodes: Array, heights: Array) -> Array:
        """[row, layer, node]"""
        return nodes[:, None] + count * ((order * np.arange(layers)[:, None] + heights) % levels)

    reference = lagrange(HEXAHEDRON, order).nodes
    cells = stacked(
        quads[:, indices_among(reference[:, :2], lagrange(QUAD, order).nodes)],
        np.rint(order * reference[:, 2]).astype(int),
    )
    boundaries = {
        name: [stacked(part[:, [0, 1, 1, 0]], order * np.array([0, 0, 1, 1])).reshape(-1, 4) for part in parts]
        for name, parts in flat.boundaries.items()
    }
    for name in (name for name in names if name in flat.regions and not closes):
        corners = quads[flat.regions[name], :4]
        boundaries |= {f"{name}.start": [corners], f"{name}.end": [corners + count * (levels - 1)]}
    regions = {name: (own[:, None] * layers + np.arange(layers)).ravel() for name, own in flat.regions.items()}
    return Draft(
        points,
        {cell_type(HEXAHEDRON, len(reference)): cells.reshape(-1, len(reference))},
        regions,
        boundaries,
        flat.notes,
    )
