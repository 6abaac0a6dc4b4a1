"""Finding cells that the reference cell cannot be mapped onto."""

from dataclasses import replace

import numpy as np

from fem_engine.arrays import Array
from fem_engine.elements.cells import Cell
from fem_engine.elements.library import lagrange
from fem_engine.elements.quadrature import Rule
from fem_engine.errors import InputError, point_text
from fem_engine.mesh.mesh import Block, Mesh
from fem_engine.mesh.sample import Sample, adjugate, at_points, samples

# The least sine of a cell's angles. In space it is found from its square, which has half of the digits.
_FLAT, _FLAT_IN_SPACE = 1e-11, 1e-7
_FLATTENINGS = 10


def unmappable_cells(mesh: Mesh) -> Array:
    """The cells in which det J vanishes or changes sign."""
    bad = np.zeros(mesh.cell_count, dtype=bool)
    for sample in samples(mesh, mesh.everything, _test_points):
        bad[sample.cells] = _is_unmappable(sample)
    return np.flatnonzero(bad)


def check_cells(mesh: Mesh, remedy: str = "Move its nodes or put them in order.") -> None:
    bad = unmappable_cells(mesh)
    if not len(bad):
        return
    block = mesh.block_of(bad[0])
    corners = ", ".join(point_text(point) for point in mesh.points[mesh.corners_of(bad[0])])
    if block.is_curved:
        cause = "flat, or folded by a mid-side node"
    else:
        cause = "flat" if block.cell.is_simplex else "flat, twisted or not convex"
    others = f" {len(bad) - 1:,} more cells have the same fault." if len(bad) > 1 else ""
    raise InputError(
        f"Cell {bad[0]}, with corners {corners}, cannot be mapped from the reference cell: it is {cause}. "
        f"{remedy}{others}",
        ("mesh",),
        cells=bad,
    )


def unfolded(mesh: Mesh) -> Mesh:
    """Flatten, step by step, the cells that a tight curve has folded.

    Gmsh's own optimiser keeps more of the curve, but can run for minutes.
    """
    flattened: set[int] = set()
    for step in range(_FLATTENINGS if any(block.is_curved for block in mesh.blocks) else 0):
        if not len(bad := unmappable_cells(mesh)):
            break
        points = mesh.points.copy()
        for block in mesh.blocks:
            nodes = block.nodes[block.rows_of(bad)]
            straight = (
                lagrange(block.cell, 1).tabulate(block.shape.nodes) @ points[nodes[:, : len(block.cell.vertices)]]
            )
            points[nodes] += (straight - points[nodes]) * (0.3 if step < _FLATTENINGS / 2 else 1)
        mesh = replace(mesh, points=points)
        flattened.update(bad.tolist())
    note = f"Curved cells that would have folded were partly flattened ({len(flattened):,}). Smaller cells help."
    return replace(mesh, notes=(*mesh.notes, note)) if flattened else mesh


def _test_points(block: Block, cell: Cell) -> Rule:
    """The centre, then a lattice. The corners settle it for a straight quadrilateral, whose det J is linear."""
    divisions = 6 - cell.dim if block.is_curved else max(cell.dim - 1, 1)
    return at_points(np.vstack([cell.centre, cell.lattice(divisions)]))


def _is_unmappable(sample: Sample) -> Array:
    jacobian = sample.jacobian
    in_space = jacobian.shape[0] > jacobian.shape[1]
    lengths = np.sqrt((jacobian**2).sum(axis=0)).prod(axis=0)
    # Against the orientation at the centre, so that a clockwise cell passes.
    if in_space:
        agreement = adjugate(np.einsum("ga...,gb...->ab...", jacobian[..., :1], jacobian))[1]
    else:
        agreement = sample.determinant * np.sign(sample.determinant[:, :1])
    flat = np.abs(sample.determinant) <= (_FLAT_IN_SPACE if in_space else _FLAT) * lengths.max(axis=1, keepdims=True)
    return (flat | (agreement <= 0)).any(axis=1)
