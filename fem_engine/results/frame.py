"""One solved state of a problem: the steady one, a moment in time, a mode, or a step of refinement."""

from dataclasses import dataclass, replace

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.field import Field
from fem_engine.errors import Location
from fem_engine.expressions.scope import SOLUTION, SPACE_TIME
from fem_engine.expressions.tree import Expression, Variable, substituted
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import Sample
from fem_engine.problem.problem import Problem
from fem_engine.project.studies import Transient


@dataclass(frozen=True, eq=False)
class Frame:
    problem: Problem
    field: Field
    eigenvalues: tuple[float, ...] = ()
    """Of all the modes that were found with this one."""

    @property
    def mesh(self) -> Mesh:
        return self.field.mesh

    @property
    def is_initial(self) -> bool:
        """It was given, not solved for, so it has no fluxes."""
        return isinstance(self.problem.project.study, Transient) and not self.field.rates

    def evaluate(self, expression: Expression, sample: Sample) -> Array:
        """[cell, point]. The expression may name the physics' fields, which each cell takes from its own material."""
        domain = self.problem.domain
        names = expression.names & domain.materials[0].fields.keys()
        meanings = [{name: material.fields[name].expression for name in names} for material in domain.materials]
        if all(own == meanings[0] for own in meanings):
            return self.field.evaluate(substituted(expression, meanings[0]), sample)
        found, numbers = np.empty(sample.size), domain.material_of[sample.cells]
        for number in np.unique(numbers):
            own = numbers == number
            reference = sample.reference if len(sample.reference) == 1 else sample.reference[own]
            part = replace(sample, rows=sample.rows[own], reference=reference)
            found[own] = self.field.evaluate(substituted(expression, meanings[number]), part)
        return found


def result_expression(problem: Problem, typed: float | str, location: Location) -> Expression:
    """A parameter hides a field of the same name."""
    variables = SPACE_TIME if problem.project.physics.is_vector else SOLUTION
    return problem.reader.scope.expression(typed, location, tuple(dict.fromkeys([*variables, *problem.domain.fields])))


def unit_of(problem: Problem, expression: Expression) -> str:
    """Known only where the expression is one of the physics' fields."""
    inner, fields = expression.operands[0] if expression.operands else expression, problem.domain.fields
    return problem.unit(fields[inner.name].unit) if isinstance(inner, Variable) and inner.name in fields else ""
