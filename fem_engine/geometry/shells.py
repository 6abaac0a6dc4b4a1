"""An STL surface as a body in Gmsh."""

from collections import defaultdict
from typing import Any

import numpy as np
import scipy

from fem_engine.geometry.figures import Figure
from fem_engine.geometry.solids import Body
from fem_engine.mesh.patches import SHARP_DEGREES


def from_shells(gmsh: Any, figure: Figure) -> Body:
    """Split at its sharp edges into sides that can be meshed afresh."""
    try:
        return _from_shells(gmsh, figure, cuts_smooth_sides=False)
    except Exception:  # A side with no edge, such as a ball's, must be cut before it can be flattened.
        gmsh.clear()
        return _from_shells(gmsh, figure, cuts_smooth_sides=True)


def _from_shells(gmsh: Any, figure: Figure, cuts_smooth_sides: bool) -> Body:
    model, shells, body = gmsh.model, figure.values["shells"], Body(3)
    surface = model.addDiscreteEntity(2)
    model.mesh.addNodes(2, surface, 1 + np.arange(len(shells.points)), shells.points.ravel())
    model.mesh.addElementsByType(surface, 2, [], 1 + shells.triangles.ravel())
    model.mesh.classifySurfaces(np.radians(SHARP_DEGREES), True, cuts_smooth_sides, np.radians(SHARP_DEGREES))
    faces, tree = defaultdict(list), scipy.spatial.KDTree(shells.points)
    for number, (_, face) in enumerate(model.getEntities(2), start=1):
        corner = model.mesh.getNode(model.mesh.getElements(2, face)[2][0][0])[0]
        faces[shells.shell_of[tree.query(corner)[1]]].append(face)
        body.sides[f"{figure.name}.side{number}"].append(face)
    model.mesh.createGeometry()
    body.pieces = [
        model.geo.addVolume([model.geo.addSurfaceLoop(faces[shell]) for shell in own]) for own in shells.solids
    ]
    model.geo.synchronize()
    body.name_solids(figure.name, body.pieces)
    return body
