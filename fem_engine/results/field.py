"""A computed function, and expressions of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.space import Space
from fem_engine.expressions.scope import GRADIENT
from fem_engine.expressions.tree import Expression, Variable
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import Sample

U = Variable("u")
GRAD_U = [Variable(name) for name in GRADIENT]

_DERIVATIVES = {"u": ()} | {name: (axis,) for axis, name in enumerate(GRADIENT)}


@dataclass(frozen=True, eq=False)
class Field:
    space: Space
    values: Array

    @property
    def mesh(self) -> Mesh:
        return self.space.mesh

    def evaluate(self, expression: Expression, sample: Sample) -> Array:
        """[cell, point]"""
        names = expression.names
        variables: dict[str, Any] = sample.variables(names)
        for name in names & _DERIVATIVES.keys():
            variables[name] = self.space.evaluate(self.values, sample, _DERIVATIVES[name])
        return np.broadcast_to(expression.evaluate(variables), sample.size)
