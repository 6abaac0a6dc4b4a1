"""Adding outputs, lines and point sources, each with values that work at once."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fem_engine.arrays import Array
from fem_engine.description import Description
from fem_engine.mesh.mesh import Mesh
from fem_engine.physics.conditions import PointSource
from fem_engine.problem.selecting import EVERYTHING
from fem_engine.project.outputs import (
    OUTPUTS,
    Characteristic,
    Eigenvalue,
    ErrorNorm,
    Flux,
    Frequency,
    LinePlot,
    Output,
    Reduction,
)
from fem_engine.project.studies import Eigen
from fem_gui.document import edits
from fem_gui.document.computed import Computed
from fem_gui.document.selection import Kind, Picked


class Offer(NamedTuple):
    label: str
    tip: str
    add: Callable[[], None]


def own_offers(computed: Computed) -> list[Offer]:
    """The numbers that belong to the physics."""
    return [
        Offer(own.label, own.explanation, partial(add_output, computed, Characteristic, name, kind=name))
        for name, own in computed.document.project.physics.characteristics.items()
    ]


def offers(computed: Computed) -> list[Offer]:
    """What can be asked of this physics and this study, with what its users come for first."""
    project = computed.document.project
    physics, has_modes = project.physics, isinstance(project.study, Eigen)
    suits = {
        Characteristic: False,
        ErrorNorm: "exact" in type(physics).model_fields,
        Eigenvalue: has_modes,
        Frequency: has_modes and physics.may_have_inertia,
    }
    found = own_offers(computed)
    for kind in (kind for kind in OUTPUTS if suits.get(kind, True)):
        label = "Force on a boundary" if kind is Flux and physics.is_vector else kind.label
        found.append(Offer(label, kind.__doc__ or "", partial(add_output, computed, kind, kind.kind_name())))
    selection = computed.document.selection
    if selection.kind in ("boundary", "region") and selection.items:
        over = {selection.kind: edits.as_value(selection.items)}
        for kind in (kind for kind in OUTPUTS if issubclass(kind, Reduction)):
            add = partial(add_output, computed, kind, kind.kind_name(), **over)
            found.append(Offer(f"{kind.label} over the selected {selection.kind}", kind.__doc__ or "", add))
    return [*found, Offer(LinePlot.label, LinePlot.__doc__ or "", partial(add_line, computed))]


def typed(point: Array, mesh: Mesh) -> tuple[float, ...]:
    return tuple(map(edits.plain, point[mesh.spanned_axes]))


def add_output(computed: Computed, output: type[Output], stem: str, **given: Any) -> None:
    """Unless told, a flux starts on the selected boundaries, and a point inside the mesh."""
    project, selection, fields = computed.document.project, computed.document.selection, output.model_fields
    keys: dict[str, Any] = {"name": edits.unused_name(stem, (other.name for other in project.output))}
    if output is Flux:
        is_picked = selection.kind == "boundary" and selection.items
        keys["boundary"] = edits.as_value(selection.items) if is_picked else EVERYTHING
    if "at" in fields:
        keys["at"] = _central_vertex(computed)
    if "component" in fields and project.physics.is_vector:
        keys["component"] = "y" if project.geometry.axisymmetric and computed.components > 1 else "x"
    if "index" in fields:
        keys["index"] = (computed.viewing.frame or 0) + 1
    _add(computed, "output", output(**keys | given), "add an output")


def add_line(computed: Computed, **given: Any) -> None:
    """Unless told, it crosses the mesh from corner to corner."""
    model, names = computed.model, (line.name for line in computed.document.project.line)
    start, end = (typed(corner, model.mesh) for corner in model.mesh.bounds) if model else ((0,), (1,))
    keys: dict[str, Any] = {"name": edits.unused_name("line", names), "start": start, "end": end}
    _add(computed, "line", LinePlot(**keys | given), "add a line")


def add_point_source(computed: Computed, at: tuple[float, ...] | None = None) -> None:
    _add(computed, "point_source", PointSource(at=at or _central_vertex(computed)), "add a point source")


def _add(computed: Computed, key: Kind, entry: Description, description: str) -> None:
    document = computed.document
    entries = getattr(document.project, key)
    document.edit(document.project.replace(**{key: (*entries, entry)}), description, Picked(key, (len(entries),)))


def _central_vertex(computed: Computed) -> tuple[float, ...]:
    if not computed.model:
        return (0,)
    mesh = computed.model.mesh
    points = mesh.points[mesh.vertices]
    return typed(points[((points - mesh.bounds.mean(axis=0)) ** 2).sum(axis=1).argmin()], mesh)
