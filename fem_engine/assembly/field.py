"""A computed function, and expressions of it."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.space import Space
from fem_engine.expressions.tree import Expression, Variables
from fem_engine.forms import OPERANDS, VALUE
from fem_engine.mesh.mesh import Mesh
from fem_engine.mesh.sample import Sample

U = VALUE.variable


@dataclass(frozen=True, eq=False)
class Field:
    space: Space
    values: Array
    time: float = 0.0
    rates: tuple[Array, ...] = ()
    """The first and second derivatives of the values in time. Those that are left out are zero."""

    @property
    def mesh(self) -> Mesh:
        return self.space.mesh

    def variables(self, names: Collection[str], sample: Sample) -> Variables:
        variables: Variables = sample.variables(names) | {"t": np.float64(self.time)}
        for name in OPERANDS.keys() & names:
            derivative, component, rate = OPERANDS[name]
            if rate > len(self.rates):
                variables[name] = np.float64(0)
            else:
                values = (self.values, *self.rates)[rate][component :: self.space.components]
                variables[name] = self.space.evaluate(values, sample, derivative)
        return variables

    def evaluate(self, expression: Expression, sample: Sample) -> Array:
        """[cell, point]"""
        return np.broadcast_to(expression.evaluate(self.variables(expression.names, sample)), sample.size)
