"""Every flux and source of a solution, which add up to zero."""

from functools import partial

import numpy as np

from fem_engine.assembly.assemble import changed
from fem_engine.expressions.tree import AXES
from fem_engine.forms import Form, Load, Part
from fem_engine.results.fluxes import facet_fluxes, inflows
from fem_engine.results.frame import Frame
from fem_engine.results.table import Column, Table

TOTAL = "Total"
_INSIDE = ("Sources", "Reaction term", "Carried by the flow", "Stored", "Inertia")


def balance(frame: Frame) -> Table:
    """Everything counts as positive where it flows in. A facet with several names is listed under the smallest."""
    problem, mesh, fluxes = frame.problem, frame.mesh, facet_fluxes(frame)
    owner = np.full(mesh.facet_count, len(mesh.boundaries))
    for number, facets in sorted(enumerate(mesh.boundaries.values()), key=lambda pair: -len(pair[1])):
        owner[facets] = number
    sums = np.column_stack([np.bincount(owner, own, len(mesh.boundaries) + 1) for own in fluxes])
    rows = [(name, sums[number]) for number, name in enumerate(mesh.boundaries) if (owner == number).any()]
    rows += [("Other facets", sums[-1])] * bool(sums[-1].any())

    is_vector = problem.project.physics.is_vector
    groups = {"Point forces" if is_vector else "Point sources": problem.at_points}
    for name in _INSIDE:
        own = changed(problem.on_cells, partial(Form.only, test=partial(_is_of_kind, name)))
        groups["Body force" if is_vector and name == "Sources" else name] = (
            [] if is_vector and name in _INSIDE[1:3] else own
        )
    for name, integrals in groups.items():
        if integrals:
            rows.append((name, sum(inflow.sum(axis=0) for _, inflow in inflows(frame, integrals)) + 0 * sums[0]))
    rows.append((TOTAL, np.sum([values for _, values in rows], axis=0)))

    names, values = zip(*rows, strict=True)
    # About an axis, the radial forces are held by the hoop stress and not by each other.
    components = range(is_vector and mesh.is_revolved, problem.space.components)
    titles = {k: f"Force {AXES[k]}" if is_vector else "Inflow" for k in components}
    columns = [Column(title, problem.unit("{flow}"), np.array(values)[:, k] + 0.0) for k, title in titles.items()]
    return Table("Balance", [Column("Where", "", names), *columns])


def _is_of_kind(name: str, part: Part) -> bool:
    """A part that differentiates the test function moves things about, and adds nothing."""
    kind = 0 if isinstance(part, Load) else 2 + part.trial.rate if part.trial.rate else 1 + bool(part.trial.derivative)
    return not part.test.derivative and _INSIDE[kind] == name
