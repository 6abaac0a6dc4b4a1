"""Pieces of the domain in which nothing fixes the level of u, as when every condition is of Neumann's kind."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Integral, Quadrature, assemble_vector
from fem_engine.errors import SolveError, point_text
from fem_engine.expressions.tree import ONE, call
from fem_engine.forms import VALUE, Form, Load
from fem_engine.problem.problem import Problem

# Straight facets in place of a curved boundary upset a true balance by about this much of all that flows.
_IMBALANCE_ALLOWED = 1e-3
_IMBALANCE_MENTIONED = 1e-9


@dataclass(frozen=True)
class Pieces:
    """The connected pieces of the domain."""

    piece_of: Array
    """[unknown]"""
    floats: Array
    """[piece]"""

    @property
    def pins(self) -> Array:
        """One unknown in each floating piece."""
        return np.unique(self.piece_of, return_index=True)[1][self.floats]

    def totals(self, values: Array) -> Array:
        """[piece]: the sum of `values` [unknown] over each floating piece, and 0 for the others."""
        return np.bincount(self.piece_of, values) * self.floats


def find_pieces(problem: Problem, matrix: csr_array) -> Pieces:
    # The pattern is symmetric, and strong components are found without transposing it.
    count, piece_of = connected_components(matrix, connection="strong")
    floats = np.ones(count, dtype=bool)
    floats[piece_of[problem.fixed.unknowns]] = False
    if floats.any():
        anchors = [
            Integral(over, Form(loads=tuple(Load(call("abs", t.coefficient)) for t in form.terms if t.trial == VALUE)))
            for over, form in problem.integrals
        ]
        floats[piece_of[assemble_vector(problem.space, anchors, problem.quadrature) != 0]] = False
    return Pieces(piece_of, floats)


@dataclass(frozen=True)
class Balanced:
    load: Array
    level: Callable[[Array], Array]
    """Shifts a solution to zero mean in each floating piece."""
    notes: tuple[str, ...]


def balance(problem: Problem, pieces: Pieces, load: Array, weights: Array) -> Balanced:
    """Check that the sources balance, and remove what little is left as an even source.

    `weights` [unknown] spans the null space of the transposed matrix. It is 1 everywhere unless there is convection.
    """
    space = problem.space
    sizes = assemble_vector(space, [Integral(problem.mesh.everything, Form(loads=(Load(ONE),)))], Quadrature())
    net = pieces.totals(weights * load)
    gross = pieces.totals(np.abs(weights) * _gross_load(problem))
    if (np.abs(net) > _IMBALANCE_ALLOWED * gross).any():
        # A coarse mesh may integrate a balanced source badly.
        finer = assemble_vector(space, problem.integrals, Quadrature(degree=2 * space.degree + 10))
        true_net = pieces.totals(weights * finer)
        unbalanced = np.abs(true_net) > _IMBALANCE_ALLOWED * gross + np.abs(true_net - net)
        if unbalanced.any():
            raise _no_steady_state(problem, pieces, int(unbalanced.argmax()), true_net)

    where = "" if len(pieces.floats) == 1 else f" in {pieces.floats.sum()} of the {len(pieces.floats)} pieces"
    notes = [f"Nothing fixes the level of u{where}, so the solution with zero mean is given."]
    if (np.abs(net) > _IMBALANCE_MENTIONED * gross).any():
        notes.append(
            f"On this mesh the sources are out of balance by {net[np.abs(net).argmax()]:.3g}. "
            "An even source was added to cancel that."
        )

    def per_size(totals: Array, measure: Array) -> Array:
        return np.divide(totals, pieces.totals(measure), out=np.zeros(len(totals)), where=pieces.floats)[
            pieces.piece_of
        ]

    return Balanced(
        load - per_size(net, weights * sizes) * sizes,
        lambda values: values - per_size(pieces.totals(sizes * values), sizes),
        tuple(notes),
    )


def _gross_load(problem: Problem) -> Array:
    """The load with every source and inflow counted as positive."""
    unsigned = [
        Integral(over, replace(form, loads=tuple(Load(call("abs", load.coefficient)) for load in form.loads)))
        for over, form in problem.integrals
    ]
    return assemble_vector(problem.space, unsigned, problem.quadrature)


def _no_steady_state(problem: Problem, pieces: Pieces, piece: int, net: Array) -> SolveError:
    where, cells = "", np.empty(0, dtype=int)
    if len(pieces.floats) > 1:
        own = np.flatnonzero(pieces.piece_of == piece)
        where = f" in the separate piece of the mesh at {point_text(problem.space.positions[own[0]])}"
        cells = problem.space.support(own)
    return SolveError(
        f"There is no steady solution: nothing fixes the level of u{where}, and the sources and inflows do not "
        f"balance. They add up to {net[piece]:.6g}, not 0. Give a boundary a Dirichlet or Robin condition, "
        "or make the outflow equal the source.",
        ("boundary",),
        cells,
    )
