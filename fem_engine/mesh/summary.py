"""What `hatfield info` and the window say about a mesh."""

from typing import Any

from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import measures


def summary(mesh: Mesh) -> dict[str, Any]:
    return {
        "dim": mesh.dim,
        "cells": {block.type: len(block) for block in mesh.blocks},
        "vertices": len(mesh.vertices),
        "measure": float(measures(mesh, mesh.everything).sum() / mesh.metres_per_unit**mesh.dim),
        "unit": mesh.unit,
        "boundaries": {name: len(facets) for name, facets in mesh.boundaries.items()},
        "regions": {name: len(cells) for name, cells in mesh.regions.items()},
        "findings": list(mesh.findings),
        "warnings": list(mesh.notes),
    }
