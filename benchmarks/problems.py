"""The problems that every contender solves, and their meshes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

MESHES = Path(__file__).with_name(".meshes")
TOLERANCE = 1e-8
JUMP, POISSON_RATIO, END, STEPS, MODES = 1e6, 0.3, 0.05, 100, 10


class Problem(NamedTuple):
    """Every one has a source of 1, which is a weight in elasticity, and is held at 0 on the whole boundary."""

    kind: str
    cell: str
    degree: int
    vertices: int

    @property
    def dim(self) -> int:
        return 2 if self.cell == "triangle" else 3


POISSON = {
    "P1 triangles": Problem("poisson", "triangle", 1, 500_000),
    "P2 triangles": Problem("poisson", "triangle", 2, 100_000),
    "P1 tetrahedra": Problem("poisson", "tetra", 1, 220_000),
    "P2 tetrahedra": Problem("poisson", "tetra", 2, 30_000),
}
OTHERS = {
    "Q2 hexahedra": Problem("poisson", "hexahedron", 2, 22_000),
    "Jump of 1e6": Problem("jump", "triangle", 2, 100_000),
    "Elasticity": Problem("elasticity", "tetra", 2, 3_000),
    "100 time steps": Problem("transient", "triangle", 2, 50_000),
    "10 eigenvalues": Problem("eigen", "triangle", 2, 50_000),
}
TENFOLD = {
    "P1 triangles": (100_000, 1_000_000),
    "P2 triangles": (25_000, 250_000),
    "P1 tetrahedra": (40_000, 400_000),
    "P2 tetrahedra": (12_000, 130_000),
}


class Arrays(NamedTuple):
    points: np.ndarray
    cells: np.ndarray
    facets: np.ndarray
    """Of the boundary, for a contender that wants them."""
    is_stiff: np.ndarray
    """[cell]: the squares of a chequerboard that have the large coefficient"""


def mesh_path(cell: str, vertices: int) -> Path:
    """A binary Gmsh file, with the same arrays beside it. It is made once."""
    path = MESHES / f"{cell}-{vertices}.msh"
    if not path.with_suffix(".npz").exists():
        MESHES.mkdir(exist_ok=True)
        _generate(path, cell, vertices)
    return path


def arrays(cell: str, vertices: int) -> Arrays:
    return Arrays(**np.load(mesh_path(cell, vertices).with_suffix(".npz")))


def _generate(path: Path, cell: str, vertices: int) -> None:
    """The unit square or cube with a round hole. The nodes and cells stay in Gmsh's own order."""
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    shapes, dim = gmsh.model.occ, 2 if cell == "triangle" else 3
    if cell == "tetra":
        shapes.cut([(3, shapes.addBox(0, 0, 0, 1, 1, 1))], [(3, shapes.addSphere(0.5, 0.5, 0.5, 0.2))])
        size = (0.72 / (vertices - 2.2 * vertices ** (2 / 3) * 1.9)) ** (1 / 3)
    else:
        plate, _ = shapes.cut([(2, shapes.addRectangle(0, 0, 0, 1, 1))], [(2, shapes.addDisk(0.5, 0.5, 0, 0.2, 0.2))])
        size = (1.01 / vertices) ** (1 / dim)
        if cell == "hexahedron":
            shapes.extrude(plate, 0, 0, 1, [round(1 / size)], recombine=True)
    shapes.synchronize()
    options = {"General.Terminal": 0, "Mesh.MeshSizeMin": size, "Mesh.MeshSizeMax": size, "Mesh.Binary": 1}
    for name, value in (options | {"Mesh.RecombineAll": cell == "hexahedron"}).items():
        gmsh.option.setNumber(name, value)
    gmsh.model.mesh.generate(dim)
    gmsh.write(str(path))
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)[np.argsort(tags), :dim]
    found = [gmsh.model.mesh.getElements(own) for own in (dim, dim - 1)]
    cells, facets = ((nodes[0].reshape(len(own[0]), -1) - 1).astype(np.int32) for _, own, nodes in found)
    gmsh.finalize()
    is_stiff = np.floor(4 * points[cells].mean(axis=1)).sum(axis=1) % 2 == 0
    np.savez(
        path.with_suffix(".npz"), points=np.ascontiguousarray(points), cells=cells, facets=facets, is_stiff=is_stiff
    )
