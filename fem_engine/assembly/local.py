"""Element matrices and vectors, for many cells at once.

Every term is a sum of (a factor that depends on the cell) x (a product of reference basis functions that does not),
so all the matrices of a sample come from one matrix product.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.field import Field
from fem_engine.assembly.space import Space
from fem_engine.elements.element import Element
from fem_engine.forms import Load, Part, Term
from fem_engine.mesh.sample import Sample

_Derivatives = tuple[tuple[int, ...], ...]


def element_matrices(space: Space, sample: Sample, terms: Sequence[Term], state: Field | None = None) -> Array:
    """[cell, test unknown, trial unknown]. `state` gives the time and the solution, for coefficients that use them."""
    blocks = element_blocks(space, sample, terms, state)
    return blocks.transpose(2, 3, 0, 4, 1).reshape(len(sample.rows), *[blocks.shape[-1] * space.components] * 2)


def element_blocks(space: Space, sample: Sample, terms: Sequence[Term], state: Field | None) -> Array:
    """The same as [test component, trial component, cell, test function, trial function]."""
    functions, basis, blocks = len(space.element(sample.block).dofs), space.in_carrier(sample), {}
    for components, factors in _factors(sample, terms, state).items():
        block = _integrate(space, sample, factors)
        blocks[components] = block if basis is None else basis.transpose(0, 2, 1) @ block @ basis
    if space.components == 1 and blocks:
        return blocks[0, 0][None, None]
    zero, every = np.zeros((len(sample.rows), functions, functions)), range(space.components)
    return np.array([[blocks.get((test, trial), zero) for trial in every] for test in every])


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
        products: dict[_Derivatives, Any] = {(): weighted[part.coefficient]}
        for operand in part[1:]:
            chain = sample.chain_rule(operand.derivative).items()
            products = {(*key, along): factor * by for key, factor in products.items() for along, by in chain}
        for key, factor in products.items():
            own = factors[tuple(operand.component for operand in part[1:])]
            own[key] = own[key] + factor if key in own else factor
    return factors


def _integrate(space: Space, sample: Sample, factors: dict[_Derivatives, Any]) -> Array:
    assert sample.weights is not None
    rule = sample.reference[0].tobytes(), sample.weights.tobytes()
    tensor = _reference_tensor(
        space.carrier(sample.block), rule, tuple((key, f.shape[1]) for key, f in factors.items())
    )
    stacked = np.concatenate([factor.T for factor in factors.values()])
    return (stacked.T @ tensor.reshape(len(tensor), -1)).reshape(len(sample.rows), *tensor.shape[1:])


@lru_cache(maxsize=32)
def _reference_tensor(carrier: Element, rule: tuple[bytes, bytes], rows: tuple[tuple[_Derivatives, int], ...]) -> Array:
    """[factor and point, test function, trial function]. `rows` gives each factor's derivatives and count of points."""
    weights, tensors = np.frombuffer(rule[1]), []
    points = np.frombuffer(rule[0]).reshape(len(weights), -1)
    for derivatives, count in rows:
        subscripts = "p,pi,pj->pij" if len(derivatives) == 2 else "p,pi->pi"
        tensor = np.einsum(subscripts, weights, *(carrier.tabulate(points, along) for along in derivatives))
        # A factor that is constant in each cell leaves the quadrature to the reference cell.
        tensors.append(tensor.sum(axis=0, keepdims=True) if count == 1 else tensor)
    return np.concatenate(tensors)
