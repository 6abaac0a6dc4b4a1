"""How the error falls as the mesh is refined or the degree is raised."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import log
from typing import NamedTuple, get_args

from fem_engine.elements.library import families_for, find_family
from fem_engine.errors import InputError
from fem_engine.expressions.scope import Scope
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.numbering import count_dofs, entity_counts
from fem_engine.mesh.sample import measures
from fem_engine.problem.meshing import LatestMesh
from fem_engine.progress import listening, report
from fem_engine.project.outputs import ErrorNorm, Norm
from fem_engine.project.project import Project
from fem_engine.project.studies import Eigen, Steady
from fem_engine.studies.solving import run

NORMS: tuple[str, ...] = get_args(Norm)
MOST_UNKNOWNS = 300_000

# Below this share of the solution, an error is that of the solver and of rounding.
_NOISE = 1e-12


class Step(NamedTuple):
    project: Project
    """As it was solved."""
    h: float
    """The size of the mean cell, in the project's unit."""
    unknowns: int
    values: dict[str, float]
    """The norms of the error or, with no exact solution, the project's outputs."""
    size: float
    """Of the solution."""


@dataclass(frozen=True)
class Series:
    name: str
    steps: list[Step]
    degree: int | None = None
    """None where the degree is what changes."""

    def errors(self, measure: str, is_norm: bool) -> list[float | None]:
        """For an output, the change since the step before stands in for the error. It falls at the same rate."""
        values = [step.values[measure] for step in self.steps]
        return (
            [*values] if is_norm else [None, *(abs(fine - coarse) for coarse, fine in pairwise(values))][: len(values)]
        )

    def slopes(self, measure: str, is_norm: bool) -> list[float | None]:
        """The power of h between each step and the one before, where the errors are more than rounding."""
        found: list[float | None] = [None]
        for (coarse, before), (fine, after) in pairwise(zip(self.steps, self.errors(measure, is_norm), strict=True)):
            noise = _NOISE * (fine.size if is_norm else abs(fine.values[measure]))
            is_measurable = before and after and min(before, after) > noise and coarse.h != fine.h
            found.append(log(before / after) / log(coarse.h / fine.h) if is_measurable and before and after else None)
        return found[: len(self.steps)]

    def theory(self, measure: str, is_norm: bool) -> int | None:
        """The power of h for a smooth solution."""
        return self.degree + (measure in ("L2", "max")) if is_norm and self.degree else None


@dataclass(frozen=True)
class Convergence:
    series: list[Series]
    has_exact: bool
    notes: tuple[str, ...]

    @property
    def measures(self) -> list[str]:
        return list(self.series[0].steps[0].values)


def has_exact(project: Project) -> bool:
    is_given = getattr(project.physics, "exact", None) is not None or any(
        "exact" in r.overrides for r in project.region
    )
    return is_given and not isinstance(project.study, Eigen)


def refine_mesh(project: Project, mesh: Mesh, elements: Sequence[str], times: int) -> Convergence:
    """Each element on the project's mesh and on `times` refinements of it."""
    start, notes = Scope(project.parameters).count(project.mesh.refine, ("mesh", "refine"), least=0), []
    series = [Series(name, [], find_family(name, mesh.cell_shapes).on(mesh.blocks[0].cell).degree) for name in elements]
    meshes = LatestMesh(project, mesh)
    for level in range(times + 1):
        growing = [s for s in series if not level or s.steps[-1].unknowns * 2**mesh.dim <= MOST_UNKNOWNS]
        growing = [s for s in growing if len(s.steps) == level]
        if len(growing) < len(series):
            notes.append(f"Refining stops where it would pass {MOST_UNKNOWNS:,} unknowns.")
        if not growing:
            break
        for one in growing:
            report(f"Solving {one.name} after {level} halvings", level / (times + 1))
            variant = project.replace(element=one.name, mesh=project.mesh.replace(refine=start + level))
            one.steps.append(_step(variant, meshes(variant), notes))
    return Convergence(series, has_exact(project), tuple(dict.fromkeys(notes)))


def raise_degree(project: Project, mesh: Mesh) -> Convergence:
    """Each Lagrange element in turn, on the project's mesh."""
    notes: list[str] = []
    steps, meshes = [], LatestMesh(project, mesh)
    for name in _lagrange_names(mesh, notes):
        report(f"Solving {name}")
        steps.append(_step(variant := project.replace(element=name), meshes(variant), notes))
    name = f"{steps[0].project.element} to {steps[-1].project.element}"
    return Convergence([Series(name, steps)], has_exact(project), tuple(dict.fromkeys(notes)))


def _lagrange_names(mesh: Mesh, notes: list[str]) -> Iterator[str]:
    counts = entity_counts(mesh)
    for number, family in enumerate(family for family in families_for(mesh.cell_shapes) if family.name[1:].isdigit()):
        if number and count_dofs(counts, [family.on(cell) for cell in mesh.cell_shapes]) > MOST_UNKNOWNS:
            notes.append(f"The degree stops where it would pass {MOST_UNKNOWNS:,} unknowns.")
            return
        yield family.name


def _step(project: Project, mesh: Mesh, notes: list[str]) -> Step:
    if not has_exact(project) and not project.output:
        raise InputError("There is nothing to follow. Give the exact solution under Physics, or add an output.")
    norms = tuple(ErrorNorm.model_validate({"name": norm, "norm": norm}) for norm in NORMS)
    study = project.study.replace(adapt=None) if isinstance(project.study, Steady) else project.study
    plain = project.replace(study=study, sweep=None, line=(), output=norms if has_exact(project) else project.output)
    with listening(None):
        result = run(plain, mesh, every_output=False)
    if not result.outputs:
        raise InputError(next(iter(result.failed_outputs.values())).message)
    notes += result.warnings
    h = (measures(mesh, mesh.everything).sum() / mesh.cell_count) ** (1 / mesh.dim) / mesh.metres_per_unit
    values = dict.fromkeys(result.failed_outputs, float("nan")) | result.outputs
    ordered = {output.name: values[output.name] for output in result.problem.project.output}
    return Step(plain, float(h), result.field.space.size, ordered, float(abs(result.field.values).max()))
