"""Shapes as OpenCASCADE entities inside Gmsh, cut where they meet and combined by the formula."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from fem_engine.errors import InputError
from fem_engine.files import read_bytes
from fem_engine.formats.cad import is_step
from fem_engine.geometry import formula
from fem_engine.geometry.curves import Curve, Loop
from fem_engine.geometry.figures import Figure
from fem_engine.geometry.grids import bounds, planes

_STEP_UNITS = {"m": "M", "cm": "CM", "mm": "MM", "um": "UM", "in": "INCH", "ft": "FT"}
# OpenCASCADE merges points that are closer than 1e-7, whatever the unit.
_SMALLEST_SHAPE = 1e-4

Tags = dict[str, list[int]]


@dataclass
class Body:
    """Gmsh's tags, by name, of the pieces of a domain and of their sides."""

    dim: int
    regions: Tags = field(default_factory=lambda: defaultdict(list))
    sides: Tags = field(default_factory=lambda: defaultdict(list))
    pieces: list[int] = field(default_factory=list)

    def name_solids(self, name: str, solids: list[int]) -> None:
        """Where a file holds several, each is also a region of its own."""
        self.regions[name] += solids
        for number, solid in enumerate(solids if len(solids) > 1 else [], start=1):
            self.regions[f"{name}.solid{number}"].append(solid)


def combine(gmsh: Any, figures: Sequence[Figure], combined: formula.Formula) -> Body:
    body = Body(figures[0].dim)
    for figure in figures:
        if figure.bounds is not None and np.ptp(figure.bounds, axis=0).max() < _SMALLEST_SHAPE:
            raise InputError(
                "The shape is too small to mesh in this unit. Choose a smaller unit, such as um.", figure.location
            )
        (_add_loops if figure.dim == 2 else _add_step if figure.kind == "STEP" else _add_solid)(gmsh, figure, body)
    body.pieces = sorted({tag for own in body.regions.values() for tag in own})
    if len(body.pieces) > 1:
        body = _fragmented(gmsh, body)
    for figure in (figure for figure in figures if figure.is_filled):
        _fill(figure, body)
    inside = {figure.name: np.isin(body.pieces, body.regions[figure.name]) for figure in figures}
    body.pieces = np.array(body.pieces, dtype=int)[formula.evaluate(combined, inside)].tolist()
    if not body.pieces:
        raise formula.nothing_left()
    return _pruned(gmsh, body)


def swept(gmsh: Any, flat: Body, names: Sequence[str], height: float | None, angle: float | None) -> Body:
    """Extrude along z, or revolve about y. Each shape gains the sides start and end."""
    occ, body = gmsh.model.occ, Body(3)

    # A whole turn is made of two halves, because Gmsh cannot mesh a closed cone.
    turns = [np.pi, -np.pi] if angle == 2 * np.pi else [angle]

    def sweep(dim: int, tag: int, turn: float | None) -> tuple[int, list[tuple[int, int]]]:
        copy = occ.copy([(dim, tag)])
        made = occ.extrude(copy, 0, 0, height) if turn is None else occ.revolve(copy, 0, 0, 0, 0, 1, 0, turn)
        return copy[0][1], made

    for piece, turn in product(flat.pieces, turns):
        start, made = sweep(2, piece, turn)
        for name in (name for name, own in flat.regions.items() if piece in own):
            body.regions[name].append(_swept_out(made, 3))
            if name in names and len(turns) == 1:
                body.sides[f"{name}.start"].append(start)
                body.sides[f"{name}.end"].append(made[0][1])
    for (name, own), turn in product(flat.sides.items(), turns):
        # A side on the axis sweeps out nothing.
        for curve in (curve for curve in own if turn is None or abs(occ.getCenterOfMass(1, curve)[0]) > 1e-7):
            body.sides[name].append(_swept_out(sweep(1, curve, turn)[1], 2))
    return _pruned(gmsh, _fragmented(gmsh, body))


def _swept_out(made: list[tuple[int, int]], wanted: int) -> int:
    for dim, tag in made:
        if dim == wanted:
            return tag
    message = "The drawing cannot be revolved, as when a curve just touches the axis. Move it off, or cut it there."
    raise InputError(message, ("geometry", "revolve"))


def _fragmented(gmsh: Any, body: Body) -> Body:
    """Cut everything by everything, so that what touches is meshed conformingly, and follow the names through."""
    occ, groups = gmsh.model.occ, ((body.dim - 1, body.sides), (body.dim, body.regions))
    entities = list(dict.fromkeys((dim, tag) for dim, named in groups for own in named.values() for tag in own))
    # Gmsh loses track of a side that is part of a larger input, so copies stand in for the sides.
    inputs = [occ.copy([entity])[0] if entity[0] < body.dim else entity for entity in entities]
    sizes = [occ.getMass(*entity) for entity in inputs]
    parts = dict(zip(entities, occ.fragment(inputs, [])[1], strict=True))
    # A name on the wrong side would give a wrong answer and no other sign.
    if not np.allclose([sum(occ.getMass(*part) for part in own) for own in parts.values()], sizes, rtol=0.02, atol=0):
        raise InputError(
            "Gmsh could not cut these shapes against each other. Move apart the sides that nearly touch, or make "
            "them coincide exactly.",
            ("geometry", "formula"),
        )
    cut = Body(body.dim)
    for (dim, named), target in zip(groups, (cut.sides, cut.regions), strict=True):
        for name, own in named.items():
            tags, counts = np.unique([tag for entity in own for _, tag in parts[dim, entity]], return_counts=True)
            # In 2D, a loop inside another of the same shape is a hole.
            target[name] = tags[counts % 2 == 1 if dim == body.dim == 2 else counts > 0].tolist()
    cut.pieces = sorted({tag for own in parts.values() for dim, tag in own if dim == body.dim})
    return cut


def _pruned(gmsh: Any, body: Body) -> Body:
    """Remove all that is no part of the pieces."""
    model = gmsh.model
    model.occ.synchronize()
    kept, alive = [(body.dim, tag) for tag in body.pieces], {}
    for dim in range(3, -1, -1):
        if dim < body.dim:
            kept = [(dim, abs(tag)) for entity in set(kept) for tag in model.getAdjacencies(*entity)[1]]
        alive[dim] = {tag for own, tag in kept if own == dim}
        model.occ.remove([entity for entity in model.getEntities(dim) if entity[1] not in alive[dim]])
    model.occ.synchronize()
    for dim, named in ((body.dim, body.regions), (body.dim - 1, body.sides)):
        named.update({name: [tag for tag in own if tag in alive[dim]] for name, own in named.items()})
    return body


def _add_loops(gmsh: Any, figure: Figure, body: Body) -> None:
    occ = gmsh.model.occ
    for number, loop in enumerate(figure.loops, start=1):
        curves = _add_curves(occ, loop)
        surface = occ.addPlaneSurface([occ.addCurveLoop(curves)])
        body.regions[figure.name].append(surface)
        if figure.is_filled:
            body.regions[f"{figure.name}.area{number}"].append(surface)
        for curve, tag in zip(loop, curves, strict=True):
            body.sides[f"{figure.name}.{curve.side}"].append(tag)


def _fill(figure: Figure, body: Body) -> None:
    """Each piece goes to the innermost loop around it."""
    names, taken = [f"{figure.name}.area{number + 1}" for number in range(len(figure.loops))], set[int]()
    for name in sorted(names, key=lambda name: len(body.regions[name])):
        body.regions[name] = sorted(set(body.regions[name]) - taken)
        taken.update(body.regions[name])
    body.regions[figure.name] = sorted(taken)


def _add_curves(occ: Any, loop: Loop) -> list[int]:
    if loop[0].kind == "ellipse":
        (x, y), (width, height) = loop[0].points
        if width == height:
            return [occ.addCircle(x, y, 0, width)]
        return [
            occ.addEllipse(
                x,
                y,
                0,
                max(width, height),
                min(width, height),
                zAxis=[0, 0, 1],
                xAxis=[int(width > height), int(width < height), 0],
            )
        ]
    starts = [occ.addPoint(*curve.points[0], 0) for curve in loop]
    return [_add_curve(occ, curve, starts[n], starts[(n + 1) % len(loop)]) for n, curve in enumerate(loop)]


def _add_curve(occ: Any, curve: Curve, start: int, end: int) -> int:
    inner = [occ.addPoint(*point, 0) for point in curve.points[1:-1]]
    if curve.kind == "arc":
        return occ.addCircleArc(start, inner[0], end, center=False)
    return occ.addSpline([start, *inner, end]) if inner else occ.addLine(start, end)


def _add_solid(gmsh: Any, figure: Figure, body: Body) -> None:
    occ, values = gmsh.model.occ, figure.values
    low, high = bounds(figure)
    if figure.kind == "box":
        solid = occ.addBox(*low, *(high - low))
        middles = {
            side: np.where(np.arange(3) == axis, place, (low + high) / 2)
            for side, (axis, place) in planes(figure).items()
        }
    elif figure.kind == "cylinder":
        solid = occ.addCylinder(*values["centre"], *values["axis"], values["radius"])
        middles = {
            side: values["centre"] + share * values["axis"]
            for side, share in {"bottom": 0, "top": 1, "side": 0.5}.items()
        }
    else:
        solid, middles = occ.addSphere(*values["centre"], values["radius"]), {"surface": values["centre"]}
    body.regions[figure.name].append(solid)
    faces = _faces(gmsh, solid)
    found = np.array([occ.getCenterOfMass(2, face) for face in faces])
    for side, middle in middles.items():
        body.sides[f"{figure.name}.{side}"].append(faces[np.linalg.norm(found - middle, axis=1).argmin()])


def _faces(gmsh: Any, solid: int) -> list[int]:
    gmsh.model.occ.synchronize()
    return sorted({abs(int(face)) for face in gmsh.model.getAdjacencies(3, solid)[1]})


def _add_step(gmsh: Any, figure: Figure, body: Body) -> None:
    path, location = figure.values["path"], (*figure.location, "path")
    damaged = InputError(
        f"Cannot use {path.name}. It is cut short, damaged or not a STEP file. Export it again.", location
    )
    if not is_step(content := read_bytes(path)):
        raise damaged
    gmsh.option.setString("Geometry.OCCTargetUnit", _STEP_UNITS[figure.values["unit"]])
    # A private copy: Gmsh runs files that it does not know as scripts, and reads option files that lie beside one.
    with TemporaryDirectory() as folder:
        (copy := Path(folder) / "part.step").write_bytes(content)
        try:
            solids = [tag for dim, tag in gmsh.model.occ.importShapes(str(copy), format="step") if dim == 3]
        except Exception:
            raise damaged from None
    if not solids:
        raise InputError(
            f"Cannot use {path.name}. It holds no solid. Close its surfaces and export it again.", location
        )
    body.name_solids(figure.name, solids)
    for number, face in enumerate(dict.fromkeys(face for solid in solids for face in _faces(gmsh, solid)), start=1):
        body.sides[f"{figure.name}.side{number}"].append(face)
