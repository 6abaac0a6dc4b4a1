"""Write the mesh and CAD files of the examples and the tutorial: python scripts/shapes.py"""

import re
from math import pi
from pathlib import Path

import ezdxf
import gmsh

ROOT = Path(__file__).parents[1]
EXAMPLES, TUTORIAL = ROOT / "resources" / "examples", ROOT / "docs" / "tutorial"


def bend() -> None:
    model, occ = gmsh.model, gmsh.model.occ
    ring, _ = occ.cut([(2, occ.addDisk(-50, 0, 0, 20, 20))], [(2, occ.addDisk(-50, 0, 0, 13, 13))])
    occ.rotate(ring, 0, 0, 0, 1, 0, 0, pi / 2)
    outlet, solid, outside, bore = (tag for _, tag in occ.revolve(ring, 0, 0, 0, 0, 0, -1, pi / 2))
    occ.synchronize()
    model.addPhysicalGroup(3, [solid], name="pipe")
    for name, tag in {"inlet": ring[0][1], "outlet": outlet, "outside": outside, "bore": bore}.items():
        model.addPhysicalGroup(2, [tag], name=name)
    for option, value in {"MeshSizeMax": 8, "ElementOrder": 2, "HighOrderOptimize": 1}.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    model.mesh.generate(3)
    gmsh.write(str(EXAMPLES / "bend.msh"))
    gmsh.clear()


def heat_sink() -> None:
    """Six fins on a base, with a pad at its front for the transistor."""
    occ, path = gmsh.model.occ, TUTORIAL / "heat-sink.step"
    fins = [(3, occ.addBox(11.4 * number, 6, 0, 3, 30, 50)) for number in range(6)]
    occ.fuse([(3, occ.addBox(0, 0, 0, 60, 6, 50))], [*fins, (3, occ.addCylinder(30, 0, 25, 0, -2, 0, 8))])
    occ.synchronize()
    gmsh.write(str(path))
    path.write_text(
        re.sub(r"FILE_NAME\(.*?\);", "FILE_NAME('heat-sink','',(''),(''),'','','');", path.read_text(), flags=re.S)
    )


def cable() -> None:
    drawing = ezdxf.new(units=ezdxf.units.MM)
    for radius in (0.45, 1.475):
        drawing.modelspace().add_circle((0, 0), radius)
    drawing.saveas(TUTORIAL / "cable.dxf")


if __name__ == "__main__":
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    bend()
    heat_sink()
    gmsh.finalize()
    cable()
