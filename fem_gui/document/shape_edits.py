"""Edits to a project's shapes and to their formula."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from fem_engine.arrays import Array
from fem_engine.description import Description, as_names
from fem_engine.errors import InputError
from fem_engine.geometry import formula
from fem_engine.geometry.formula import Formula, Operation
from fem_engine.geometry.grids import is_grid
from fem_engine.project.project import Project
from fem_engine.project.shapes import CadFile, Interval, Polygon, Shape
from fem_gui.document.edits import NAMING_KEYS, as_value, names_in_use, plain, unused_name, with_value

_IN_3D = {"triangle": "tetra", "quad": "hexahedron"}


def dim_of(project: Project) -> int:
    """Of what is drawn, before any extrusion."""
    first = project.shape[0] if project.shape else None
    return (
        2
        if first is None
        else first.dim or (2 if isinstance(first, CadFile) and first.path.lower().endswith(".dxf") else 3)
    )


def is_swept(project: Project) -> bool:
    return project.geometry.extrude is not None or project.geometry.revolve is not None


def tidied(project: Project) -> Project:
    """Drop or change the mesh settings that the shapes have outgrown."""
    mesh = project.mesh
    if not project.shape:
        return project
    if not is_grid(project):
        mesh = mesh.replace(divisions=None)
    if dim_of(project) == 2:
        mesh = mesh.replace(
            cell=(_IN_3D if is_swept(project) else {b: a for a, b in _IN_3D.items()}).get(mesh.cell or "", mesh.cell)
        )
    return project.replace(mesh=mesh)


def fresh_name(project: Project, stem: str) -> str:
    """Not one that a condition still waits for, or it would move to the new shape."""
    taken = {name.rpartition(".")[0] or name for name in names_in_use(project)}
    return unused_name(stem, taken | {shape.name for shape in project.shape})


def _formula(project: Project) -> Formula | None:
    """None where it is wrong. Such a formula is left as it was typed."""
    with suppress(InputError):
        return formula.parse(project.geometry.formula, [s.name for s in project.shape]) if project.shape else None
    return None


def _with_formula(project: Project, combined: Formula | None) -> Project:
    is_default = combined is None or combined == formula.union_of([shape.name for shape in project.shape])
    return tidied(
        with_value(project, ("geometry", "formula"), None if is_default or not combined else formula.as_text(combined))
    )


def with_shape(project: Project, shape: Shape) -> Project:
    old, grown = _formula(project), project.replace(shape=(*project.shape, shape))
    return _with_formula(grown, Operation("+", old, shape.name)) if old else tidied(grown)


def without_shapes(project: Project, names: Sequence[str]) -> Project:
    """Conditions on their sides stay, to be flagged."""
    old, rest = _formula(project), project.replace(shape=[shape for shape in project.shape if shape.name not in names])
    return _with_formula(rest, formula.substituted(old, dict.fromkeys(names))) if old else tidied(rest)


def with_copies(project: Project, names: Sequence[str], offset: Array) -> Project:
    """The copy of a hole is a hole too."""
    for shape in [shape for shape in project.shape if shape.name in names]:
        old, copy = (
            _formula(project),
            moved(shape, offset).replace(name=fresh_name(project, shape.name.rstrip("0123456789"))),
        )
        project = project.replace(shape=(*project.shape, copy))
        both = Operation("+", shape.name, copy.name)
        project = _with_formula(project, formula.substituted(old, {shape.name: both})) if old else tidied(project)
    return project


def combined(project: Project, sign: str, names: Sequence[str]) -> Project:
    """The others are joined to, cut from or intersected with the first. One shape alone is set against all the rest."""
    whole = _formula(project) or formula.union_of([shape.name for shape in project.shape])
    tools = names[1:] or names
    rest = formula.substituted(whole, dict.fromkeys(tools))
    if rest is None:
        rest = formula.union_of([shape.name for shape in project.shape if shape.name not in tools] or names)
    base = names[0] if len(names) > 1 else rest
    for name in tools:
        base = Operation(sign, base, name)
    if len(names) == 1:
        return _with_formula(project, base)
    placed = formula.substituted(rest, {names[0]: base})
    return _with_formula(project, Operation("+", rest, base) if placed == rest else placed)


def with_shape_renamed(project: Project, index: int, name: str) -> Project:
    """Everything that names the shape or its sides follows."""
    old, whole = project.shape[index].name, _formula(project)
    name = unused_name(name, [shape.name for shape in project.shape if shape.name != old])
    changes = {n: name + n.removeprefix(old) for n in names_in_use(project) if old in (n, n.rpartition(".")[0])}
    renamed = with_value(_with_names(project, changes), ("shape", index, "name"), name)
    return _with_formula(renamed, formula.substituted(whole, {old: name})) if whole else renamed


def _with_names(project: Project, changes: Mapping[str, str]) -> Project:
    def renamed(entry: Description) -> Description:
        for key in NAMING_KEYS:
            names = as_names(getattr(entry, key, None))
            if changes.keys() & set(names):
                entry = entry.replace(**{key: as_value([changes.get(name, name) for name in names])})
        return entry

    return project.replace(
        **{key: tuple(map(renamed, getattr(project, key))) for key in ("region", "boundary", "output")}
    )


def shifted(value: Any, distance: float) -> Any:
    """An expression keeps its link to the parameters, and gains an offset."""
    if not isinstance(value, str) or not distance:
        return plain(value + distance) if distance else value
    parts = re.fullmatch(r"(.*\S) ([+-]) (\d+\.?\d*)", value)
    stem, offset = (parts[1], plain(float(parts[2] + parts[3]) + distance)) if parts else (value, plain(distance))
    return f"{stem} {'-' if offset < 0 else '+'} {abs(offset)}" if offset else stem


def moved(shape: Shape, offset: Array) -> Shape:
    def point(values: Any) -> Any:
        return tuple(map(shifted, values, offset)) if isinstance(values, tuple) else shifted(values, offset[0])

    changes = {key: point(getattr(shape, key)) for key in ("min", "max", "center") if hasattr(shape, key)}
    if isinstance(shape, Polygon):
        changes["points"] = tuple(map(point, shape.points))
    if isinstance(shape, Interval):
        changes["breaks"] = {name: point(place) for name, place in shape.breaks.items()}
    return shape.replace(**changes)


def with_moved(project: Project, names: Sequence[str], offset: Array) -> Project:
    return project.replace(shape=[moved(shape, offset) if shape.name in names else shape for shape in project.shape])


def _rows(shape: Polygon) -> list[tuple[Any, Any, str]]:
    """Each point, with the bulge and the name of the side that leaves it."""
    padded = [*(shape.bulges or ()), *[0] * len(shape.points)]
    return list(zip(shape.points, padded, shape.side_names, strict=False))


def _from_rows(shape: Polygon, rows: Sequence[tuple[Any, Any, str]]) -> Polygon:
    points, bulges, sides = zip(*rows, strict=True)
    changed = shape.replace(points=points, bulges=bulges if any(bulges) else None, sides=None)
    sizes = {side: size for side, size in shape.side_sizes.items() if side in sides}
    return changed.replace(sides=None if sides == changed.side_names else sides, side_sizes=sizes)


def with_bulge(shape: Polygon, side: int, bulge: Any) -> Polygon:
    rows = _rows(shape)
    rows[side] = rows[side][0], bulge, rows[side][2]
    return _from_rows(shape, rows)


def with_vertex(shape: Polygon, side: int, point: Array, bulges: tuple[float, float] = (0, 0)) -> Polygon:
    """Both halves keep the side's name, and so its condition."""
    rows = _rows(shape)
    start, _, name = rows[side]
    rows[side : side + 1] = [(start, plain(bulges[0]), name), (tuple(map(plain, point)), plain(bulges[1]), name)]
    return _from_rows(shape, rows)


def without_vertex(project: Project, shape: Polygon, vertex: int) -> Polygon:
    """The side that replaces two different ones is new, so that neither's condition moves onto it."""
    rows = _rows(shape)
    (start, _, before), (_, _, after) = rows[vertex - 1], rows[vertex]
    taken = {*shape.side_names, *(name.removeprefix(f"{shape.name}.") for name in names_in_use(project))}
    rows[vertex - 1] = (
        start,
        0,
        before if before == after else next(f"side{n}" for n in count(1) if f"side{n}" not in taken),
    )
    return _from_rows(shape, rows[:vertex] + rows[vertex + 1 :]) if len(rows) > 3 else shape


def with_break(project: Project, shape: Interval, place: float) -> Interval:
    taken = {*shape.breaks, *(name.removeprefix(f"{shape.name}.") for name in names_in_use(project))}
    return shape.replace(breaks=shape.breaks | {unused_name("break", taken): plain(place)})
