"""Awkward meshes for the tests: distorted, shuffled, with each cell's corners turned or mirrored."""

from contextlib import contextmanager
from itertools import permutations, product
from pathlib import Path

import gmsh
import numpy as np

from fem_engine import MeshSettings
from fem_engine.elements.cells import CELLS
from fem_engine.elements.subdivision import indices_among
from fem_engine.mesh.grid import grid


def symmetries(cell):
    """Every order of the corners that describes the same cell."""
    if cell.is_simplex:
        return np.array(list(permutations(range(cell.dim + 1))))
    turned = [
        np.abs(cell.corners[:, list(axes)] - flips)
        for axes in permutations(range(cell.dim))
        for flips in product((0, 1), repeat=cell.dim)
    ]
    return indices_among(np.array(turned), cell.corners)


def shuffled_arrays(name, divisions, distortion=0.2, seed=0):
    """The unit interval, square or cube. "mixed" has triangles among quadrilaterals."""
    random = np.random.default_rng(seed)
    cell = CELLS["quad" if name == "mixed" else name]
    draft = grid("domain", [np.linspace(0, 1, divisions + 1)] * cell.dim, cell)
    inside = (draft.points > 0) & (draft.points < 1)
    points = draft.points + inside * random.uniform(-1, 1, inside.shape) * distortion / divisions
    cells = dict(draft.cells)
    if name == "mixed":
        cut = cells["quad"][::2]
        cells = {"quad": cells["quad"][1::2], "triangle": np.vstack([cut[:, [0, 1, 2]], cut[:, [0, 2, 3]]])}
    order = random.permutation(len(points))
    for kind, corners in cells.items():
        turns = random.choice(symmetries(CELLS[kind]), len(corners))
        cells[kind] = np.argsort(order)[random.permutation(np.take_along_axis(corners, turns, axis=1))]
    return points[order], cells


def shuffled(name, divisions, distortion=0.2, seed=0, **settings):
    points, cells = shuffled_arrays(name, divisions, distortion, seed)
    return MeshSettings(points=points, cells=cells, **settings)


EIGHT_TRIANGLES = MeshSettings(
    points=[[x, y] for x in (0, 0.5, 1) for y in (0, 0.5, 1)],
    cells={"triangle": [[0, 4, 1], [0, 3, 4], [3, 7, 4], [3, 6, 7], [1, 5, 2], [1, 4, 5], [4, 8, 5], [4, 7, 8]]},
)
"""The unit square of Mortensen's notes for MATMEK-4270."""


@contextmanager
def gmsh_model(**options):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        # OpenCASCADE keeps the unit of the last STEP file that this process read, and would write in it.
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        yield gmsh.model
    finally:
        gmsh.finalize()


def write_disc(path, dim=2, size=0.3, **options):
    """A disc or a ball of radius 1, with the boundary "rim"."""
    with gmsh_model(MeshSizeMax=size, **options) as model:
        model.occ.addDisk(0, 0, 0, 1, 1) if dim == 2 else model.occ.addSphere(0, 0, 0, 1)
        model.occ.synchronize()
        model.addPhysicalGroup(dim, [1], name="inside")
        model.addPhysicalGroup(dim - 1, [1], name="rim")
        model.mesh.generate(dim)
        gmsh.write(str(path))
    return path


def write_block(path, **options):
    """A block of 2 x 1 x 1 with a named group for each face."""
    with gmsh_model(MeshSizeMax=0.4, **options) as model:
        model.occ.addBox(0, 0, 0, 2, 1, 1)
        model.occ.synchronize()
        model.addPhysicalGroup(3, [1], name="block")
        for tag, name in enumerate(["west", "east", "south", "north", "floor", "roof"], start=1):
            model.addPhysicalGroup(2, [tag], name=name)
        model.mesh.generate(3)
        gmsh.write(str(path))
    return path


WALL = Path(__file__).parent / "files" / "wall.toml"
