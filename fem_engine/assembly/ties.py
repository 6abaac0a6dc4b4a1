"""Unknowns that follow others, as those of a periodic boundary do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, kron

from fem_engine.arrays import Array
from fem_engine.errors import InputError
from fem_engine.mesh.topology import linked_groups

_DOUBLINGS = 3


class Ties(NamedTuple):
    spread: csr_array
    """[unknown, unknown]: it gives each follower its value from those that lead, and leaves the leaders alone."""
    followers: Array

    def gathered(self, matrix: csr_array) -> csr_array:
        """The matrix of the leaders. The followers keep a diagonal entry and nothing else."""
        kept = np.zeros(matrix.shape[0])
        kept[self.followers] = np.abs(matrix.diagonal()[self.followers])
        return csr_array(self.spread.T @ matrix @ self.spread + eye_array(len(kept)) * kept)


def tie(size: int, components: int, equal: Array, blends: Sequence[coo_array], fixed: Array) -> Ties:
    """`equal` [pair, 2] pairs degrees of freedom, and each row of a blend [dof, dof] gives one as a sum of others.

    A fixed unknown follows nothing, and leads those that equal it.
    """
    unknowns, is_fixed = np.arange(size), np.zeros(size, dtype=bool)
    is_fixed[fixed] = True
    pairs = np.vstack([equal * components + component for component in range(components)])
    group = linked_groups(pairs, size)[1]
    order = np.argsort(~is_fixed, kind="stable")
    leader = np.where(is_fixed, unknowns, order[np.unique(group[order], return_index=True)[1]][group])
    spread = csr_array((np.ones(size), (unknowns, leader)), shape=(size, size))

    may_blend = (np.bincount(group) == 1)[group] & ~is_fixed
    for blend in (csr_array(kron(blend, eye_array(components))) for blend in blends):
        rows = may_blend & (np.diff(blend.indptr) > 0)
        spread = csr_array(spread.multiply(~rows[:, None]) + blend.multiply(rows[:, None]))
        may_blend &= ~rows
    spread.eliminate_zeros()
    followers = np.flatnonzero(spread.diagonal() != 1)
    for _ in range(_DOUBLINGS):
        spread = spread @ spread
    if spread[:, followers].count_nonzero():
        raise InputError("The periodic conditions lead round in a circle. Give each pair once.", ("boundary",))
    return Ties(spread, followers)
