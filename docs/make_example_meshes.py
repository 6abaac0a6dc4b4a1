"""Write the meshes of the examples with Gmsh: python docs/make_example_meshes.py"""

from math import pi
from pathlib import Path

import gmsh

EXAMPLES = Path(__file__).parents[1] / "resources" / "examples"


def bend() -> None:
    occ = gmsh.model.occ
    ring, _ = occ.cut([(2, occ.addDisk(40, 0, 0, 20, 20))], [(2, occ.addDisk(40, 0, 0, 11, 11))])
    occ.rotate(ring, 0, 0, 0, 1, 0, 0, pi / 2)
    outlet, _, outside, bore = (tag for _, tag in occ.revolve(ring, 0, 0, 0, 0, 0, 1, pi / 2))
    write("bend.msh", 3, 8, "pipe", {"inlet": [ring[0][1]], "outlet": [outlet], "outside": [outside], "bore": [bore]})


def write(name: str, dim: int, size: float, region: str, boundaries: dict[str, list[int]]) -> None:
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(dim, [tag for _, tag in gmsh.model.getEntities(dim)], name=region)
    for boundary, tags in boundaries.items():
        gmsh.model.addPhysicalGroup(dim - 1, tags, name=boundary)
    for option, value in {"MeshSizeMax": size, "ElementOrder": 2, "HighOrderOptimize": 1}.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(dim)
    gmsh.write(str(EXAMPLES / name))
    gmsh.clear()


if __name__ == "__main__":
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    bend()
    gmsh.finalize()
