"""Working with the true sides of a body in Gmsh: meshing two of them alike, and moving nodes onto them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fem_engine.arrays import Array, in_space
from fem_engine.description import as_names
from fem_engine.geometry.solids import Body
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.validity import unfolded
from fem_engine.physics.conditions import Periodic
from fem_engine.project.project import Project

Pair = tuple[tuple[str, ...], tuple[str, ...]]

_ALTERNATIONS = 6


def periodic_pairs(project: Project) -> list[Pair]:
    return [(as_names(entry.on), as_names(entry.to)) for entry in project.boundary if isinstance(entry, Periodic)]


def mesh_alike(gmsh: Any, body: Body, pairs: Sequence[Pair]) -> None:
    """Sides that turn out not to be translates are left alone. Setting up the problem says what is wrong."""
    dim, occ = body.dim - 1, gmsh.model.occ
    for pair in pairs:
        own, others = ([tag for name in names for tag in body.sides.get(name, ())] for names in pair)
        if not own or len(own) != len(others) or set(own) & set(others):
            continue
        with suppress(Exception):
            here, there = (np.array([occ.getCenterOfMass(dim, tag) for tag in tags]) for tags in (own, others))
            shift = here.mean(axis=0) - there.mean(axis=0)
            misses = np.linalg.norm(here[:, None] - shift - there, axis=2)
            leaders = [others[nearest] for nearest in misses.argmin(axis=1)]
            sizes = [[occ.getMass(dim, tag) for tag in tags] for tags in (own, leaders)]
            if misses.min(axis=1).max() <= 1e-7 * np.linalg.norm(shift) and np.allclose(
                sizes[0], sizes[1], rtol=1e-7, atol=0
            ):
                move = np.eye(4)
                move[:3, 3] = shift
                gmsh.model.mesh.setPeriodic(dim, own, leaders, move.ravel().tolist())


def moved_onto(gmsh: Any, body: Body, mesh: Mesh, is_new: Array) -> Mesh:
    """With the new nodes of curved sides on the true shape. One on an edge is moved onto each of its sides in turn."""
    (block,), dim = mesh.blocks, body.dim - 1
    points, nodes = in_space(mesh.points), {}
    touches, is_curved = np.zeros(len(points), dtype=int), np.zeros(len(points), dtype=bool)
    for name in mesh.boundaries.keys() & body.sides.keys():
        sides = mesh.one_side(mesh.boundaries[name])
        nodes[name] = np.unique(block.nodes[sides.cells[:, None], block.shape.facet_dofs[sides.sides]])
        touches[nodes[name]] += 1
        is_curved[nodes[name]] |= any(gmsh.model.getType(dim, tag) not in ("Line", "Plane") for tag in body.sides[name])
    for turn in range(_ALTERNATIONS):
        for name, own in sorted(nodes.items()):
            if len(moving := own[(is_new & is_curved & (touches > bool(turn)))[own]]):
                start = points[moving].ravel()
                ends = np.array([gmsh.model.getClosestPoint(dim, tag, start)[0] for tag in body.sides[name]])
                ends = ends.reshape(len(ends), -1, 3)
                points[moving] = ends[
                    np.linalg.norm(ends - points[moving], axis=2).argmin(axis=0), np.arange(len(moving))
                ]
    return unfolded(replace(mesh, points=np.ascontiguousarray(points[:, : mesh.points.shape[1]])))
