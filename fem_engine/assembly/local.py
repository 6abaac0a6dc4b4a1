"""Element matrices and vectors, for many cells at once.

Every term is a sum of (a factor that depends on the cell) x (a product of reference basis functions that does not),
so all the matrices of a sample come from one matrix product.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.field import Field
from fem_engine.assembly.space import Space
from fem_engine.forms import Load, Part, Term
from fem_engine.mesh.sample import Sample

_Derivatives = tuple[tuple[int, ...], ...]


def element_matrices(space: Space, sample: Sample, terms: Sequence[Term], state: Field | None = None) -> Array:
    """[cell, test unknown, trial unknown]. `state` gives the time and the solution, for coefficients that use them."""
    cells, functions, components = len(sample.rows), len(space.element(sample.block).dofs), space.components
    matrices = np.zeros((cells, functions, components, functions, components))
    basis = space.in_carrier(sample)
    for (test, trial), factors in _factors(sample, terms, state).items():
        block = _integrate(space, sample, factors)
        matrices[:, :, test, :, trial] = block if basis is None else basis.transpose(0, 2, 1) @ block @ basis
    return matrices.reshape(cells, functions * components, -1)


def element_vectors(space: Space, sample: Sample, loads: Sequence[Load], state: Field | None = None) -> Array:
    """[cell, test unknown]"""
    vectors = np.zeros((len(sample.rows), len(space.element(sample.block).dofs), space.components))
    basis = space.in_carrier(sample)
    for (test,), factors in _factors(sample, loads, state).items():
        block = _integrate(space, sample, factors)
        vectors[..., test] = block if basis is None else np.einsum("ck,ckf->cf", block, basis)
    return vectors.reshape(len(vectors), -1)


def _factors(
    sample: Sample, parts: Sequence[Part], state: Field | None
) -> dict[tuple[int, ...], dict[_Derivatives, Any]]:
    """By components, and then by reference derivatives: coefficient x |det J| x entries of the inverse of J."""
    factors: dict[tuple[int, ...], dict[_Derivatives, Any]] = defaultdict(dict)
    names = frozenset().union(*(part.coefficient.names for part in parts))
    variables = sample.variables(names) if state is None else state.variables(names, sample)
    weighted = {coefficient: coefficient.evaluate(variables) * sample.scale for coefficient in {p[0] for p in parts}}
    for part in parts:
        operands = part[1:]
        for choice in product(*(sample.chain_rule(operand.derivative).items() for operand in operands)):
            factor = weighted[part.coefficient]
            for _, by in choice:
                factor = factor * by
            own, key = factors[tuple(operand.component for operand in operands)], tuple(along for along, _ in choice)
            own[key] = own[key] + factor if key in own else factor
    return factors


def _integrate(space: Space, sample: Sample, factors: dict[_Derivatives, Any]) -> Array:
    assert sample.weights is not None
    carrier, tensors = space.carrier(sample.block), []
    tables = {along: carrier.tabulate(sample.reference[0], along) for along in set().union(*factors)}
    for derivatives, factor in factors.items():
        subscripts = "p,pi,pj->pij" if len(derivatives) == 2 else "p,pi->pi"
        tensor = np.einsum(subscripts, sample.weights, *(tables[along] for along in derivatives))
        # A factor that is constant in each cell leaves the quadrature to the reference cell.
        tensors.append(tensor.sum(axis=0, keepdims=True) if factor.shape[1] == 1 else tensor)
    return np.tensordot(np.hstack(list(factors.values())), np.concatenate(tensors), axes=1)
