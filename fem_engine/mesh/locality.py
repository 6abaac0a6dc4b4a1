"""An order of the cells and unknowns that keeps neighbours close in memory.

A mesher's own order jumps about, which makes every pass over a large mesh wait for memory.
"""

from collections.abc import Iterable

import numpy as np

from fem_engine.arrays import Array, kernel, unsigned
from fem_engine.mesh.mesh import Mesh
from fem_engine.threads import for_each, ranges

_PLACE_BITS = 28


def cells_along_curve(mesh: Mesh) -> Array:
    """All the cells, block by block, along Morton's space-filling curve."""
    bits = (63 - _PLACE_BITS) // mesh.points.shape[1]
    steps = ((mesh.points - mesh.bounds[0]) * ((2**bits - 1) / np.ptp(mesh.bounds, axis=0).max())).astype(np.int64)
    codes, order = np.empty(len(steps), dtype=np.int64), []
    for_each(_interleave, ranges(len(steps), steps.size * bits), steps, bits, codes)
    for block in mesh.blocks:
        # Sorting the codes with the cells' numbers in their low bits is several times as fast as argsort.
        keys = np.empty(len(block), dtype=np.int64)
        for_each(_lowest_codes, ranges(len(block), block.nodes.size), unsigned(block.nodes), codes, keys)
        keys.sort()
        order.append(block.first + (keys & (2**_PLACE_BITS - 1)).astype(np.int32))
    return np.concatenate(order)


def first_met(shares: Iterable[list[Array]], count: int) -> tuple[Array, Array]:
    """New numbers for `count` things, in the order in which the arrays first hold them, and each share's first."""
    new, starts = np.full(count, -1, dtype=np.int32), [0]
    for share in shares:
        starts.append(starts[-1])
        for numbers in share:
            starts[-1] = _meet(unsigned(numbers).ravel(), new, starts[-1])
    return new, np.array(starts)


@kernel
def _interleave(first: int, last: int, steps: Array, bits: int, codes: Array) -> None:
    axes = steps.shape[1]
    for point in range(first, last):
        code = 0
        for axis in range(axes):
            for bit in range(bits):
                code |= (steps[point, axis] >> bit & 1) << (bit * axes + axis)
        codes[point] = code


@kernel
def _lowest_codes(first: int, last: int, nodes: Array, codes: Array, keys: Array) -> None:
    for cell in range(first, last):
        lowest = codes[nodes[cell, 0]]
        for node in range(1, nodes.shape[1]):
            lowest = min(lowest, codes[nodes[cell, node]])
        keys[cell] = lowest << _PLACE_BITS | cell


@kernel
def _meet(numbers: Array, new: Array, met: int) -> int:
    for number in numbers:
        is_new = new[number] < 0
        new[number] = met if is_new else new[number]
        met += is_new
    return met
