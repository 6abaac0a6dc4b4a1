"""What nothing holds in place: the level of u when every condition is Neumann's, or an elastic body's rigid motions."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fem_engine.arrays import Array
from fem_engine.assembly.assemble import Integral, Quadrature, assemble_vector, changed
from fem_engine.errors import SolveError, point_text
from fem_engine.expressions.tree import AXES, ONE, call
from fem_engine.forms import Form, Load, Operand
from fem_engine.mesh.topology import linked_groups
from fem_engine.problem.problem import Problem

# Straight facets in place of a curved boundary upset a true balance by about this much of all that flows.
_IMBALANCE_ALLOWED = 1e-3
_IMBALANCE_MENTIONED = 1e-9
_UNRESTRAINED = 1e-13


class Freedom:
    """Each connected piece of the mesh has its own motions. Arrays [unknown, motion] hold those of all the pieces."""

    def __init__(self, problem: Problem) -> None:
        self._problem, space, ties = problem, problem.space, problem.boundaries.ties
        links = [np.column_stack(ties.spread.nonzero()) // space.components] if ties else []
        self.count, pieces = linked_groups([*space.block_dofs, *links], space.dof_count)
        self.piece_of = np.repeat(pieces, space.components)
        is_held = np.zeros(space.size, dtype=bool)
        is_held[problem.fixed.unknowns] = True
        self.is_free = np.zeros((self.count, 0), dtype=bool)
        """[piece, motion]"""
        if space.components == 1 and np.bincount(self.piece_of, is_held).all():
            return
        motions = self._rigid_motions()
        broken = motions * (is_held | self._anchored())[:, None]
        gram = self._products(broken, broken)
        if ties:
            gram += self._products(*[(ties.spread @ motions - motions).round(9)] * 2)
        strengths, self._directions = np.linalg.eigh(gram)
        self.is_free = strengths <= _UNRESTRAINED * strengths[:, -1:]
        self.motions = np.einsum("um,umn->un", motions, self._directions[self.piece_of]) * self.is_free[self.piece_of]

    def _rigid_motions(self) -> Array:
        """Turns are about each piece's centre, and of about unit size."""
        space = self._problem.space
        if space.components == 1:
            return np.ones((space.size, 1))
        centres = self._totals(space.positions) / np.bincount(self.piece_of)[:, None]
        motions = space.rigid_motions(centres[self.piece_of])
        motions[:, space.components :] /= space.mesh.extent
        return motions[:, [1]] if space.mesh.is_revolved else motions

    def _anchored(self) -> Array:
        """[unknown]: whether a term pulls on its value itself, as a reaction, a spring or a capacity does."""

        def anchors(form: Form) -> Form:
            terms = [term for term in form.linearised().terms if not (term.test.derivative or term.trial.derivative)]
            is_steady = [term.coefficient.names <= set(AXES) for term in terms]
            return Form.of(
                Load(call("abs", t.coefficient) if s else ONE, t.test) for t, s in zip(terms, is_steady, strict=True)
            )

        problem = self._problem
        return assemble_vector(problem.space, changed(problem.integrals, anchors), problem.quadrature) != 0

    def _totals(self, columns: Array) -> Array:
        """[piece, column]"""
        return np.column_stack([np.bincount(self.piece_of, column, self.count) for column in columns.T])

    def _products(self, left: Array, right: Array) -> Array:
        """[piece, column of left, column of right]"""
        return np.stack([self._totals(column[:, None] * right) for column in left.T], axis=1)

    def _part_along(self, directions: Array, tests: Array, vector: Array) -> Array:
        """The combination of `directions` in each piece that `tests` cannot tell from `vector`."""
        gram = self._products(tests, directions) + np.eye(tests.shape[1]) * ~self.is_free[:, None]
        shares = np.linalg.solve(gram, self._totals(tests * vector[:, None])[..., None])[..., 0]
        return (directions * shares[self.piece_of]).sum(axis=1)

    @cached_property
    def pins(self) -> Array:
        """Unknowns that stop every free motion when they are fixed, chosen by elimination in all the pieces at once."""
        if not self.is_free.any():
            return np.empty(0, dtype=int)
        remaining, pins = self.motions.copy(), []
        if ties := self._problem.boundaries.ties:
            remaining[ties.followers] = 0
        for motion, is_free in enumerate(self.is_free.T):
            column = remaining[:, motion].copy()
            order = np.argsort(-np.abs(column), kind="stable")
            pivots = order[np.unique(self.piece_of[order], return_index=True)[1]]
            remaining -= (
                column[:, None] * (remaining[pivots] / np.where(is_free, column[pivots], 1)[:, None])[self.piece_of]
            )
            pins.append(pivots[is_free])
        return np.concatenate(pins)

    @cached_property
    def _sizes(self) -> Array:
        """[unknown, 1]: the integral of its basis function."""
        space = self._problem.space
        form = Form.of(Load(ONE, Operand((), component)) for component in range(space.components))
        return assemble_vector(space, [Integral(space.mesh.everything, form)], Quadrature())[:, None]

    def centred(self, values: Array, null: Array) -> Array:
        """Moved along the `null` space of the matrix until no motion is left on average."""
        return values - self._part_along(null, self._sizes * self.motions, values)

    def balanced(self, load: Array, weights: Array) -> tuple[Array, list[str]]:
        """Check that the loads balance, and remove what little is left as an even one.

        `weights` span the null space of the transposed matrix. They are the motions unless there is convection.
        """
        problem, net = self._problem, self._totals(weights * load[:, None])
        gross = self._totals(np.abs(weights) * self._gross_load[:, None]).max(axis=1, keepdims=True)
        if (np.abs(net) > _IMBALANCE_ALLOWED * gross + 1e-9 * np.abs(load).sum()).any():
            # A coarse mesh may integrate a balanced source badly.
            finer = Quadrature(degree=2 * problem.space.degree + 10)
            true_net = self._totals(weights * assemble_vector(problem.space, self._loads, finer)[:, None])
            unbalanced = np.abs(true_net) > _IMBALANCE_ALLOWED * gross + np.abs(true_net - net)
            if unbalanced.any():
                raise self._no_steady_state(int(unbalanced.any(axis=1).argmax()), true_net)
        notes = [self._note()]
        if (np.abs(net) > _IMBALANCE_MENTIONED * (gross + np.abs(load).sum())).any():
            notes.append(
                f"On this mesh the sources are out of balance by {net.flat[np.abs(net).argmax()]:.3g}. "
                "An even source was added to cancel that."
            )
        return load - self._part_along(self._sizes * self.motions, weights, load), notes

    @property
    def _loads(self) -> list[Integral]:
        return changed(self._problem.frozen(self._problem.integrals), lambda form: Form(loads=form.loads))

    @cached_property
    def _gross_load(self) -> Array:
        """The load with every source and inflow counted as positive."""
        unsigned = changed(self._loads, lambda form: form.changed(lambda value: call("abs", value)))
        return np.abs(assemble_vector(self._problem.space, unsigned, self._problem.quadrature))

    def _note(self) -> str:
        floats = self.is_free.any(axis=1)
        where = "" if self.count == 1 else f" in {floats.sum()} of the {self.count} pieces"
        if not self._problem.project.physics.is_vector:
            return f"Nothing fixes the level of u{where}, so the solution with zero mean is given."
        return (
            f"The body is free to {self._in_words(int(floats.argmax()))}{where}. Its loads balance, so the "
            "displacement is given without that rigid motion."
        )

    def _in_words(self, piece: int) -> str:
        space = self._problem.space
        if space.mesh.is_revolved:
            return "move along y"
        shares = (self._directions[piece][:, self.is_free[piece]] ** 2).sum(axis=1)
        moves = [axis for axis, share in zip(AXES, shares[: space.components], strict=False) if share > 1 - 1e-6]
        turns = [
            axis for axis, share in zip(AXES[::-1], shares[: space.components - 1 : -1], strict=False) if share > 1e-6
        ]
        parts = [f"move along {_listed(moves)}"] * bool(moves) + [f"turn about {_listed(turns[::-1])}"] * bool(turns)
        return ", and to ".join(parts)

    def _no_steady_state(self, piece: int, net: Array) -> SolveError:
        space, where, cells = self._problem.space, "", np.empty(0, dtype=int)
        if self.count > 1:
            own = np.flatnonzero(self.piece_of == piece)
            where, cells = (
                f" in the separate piece of the mesh at {point_text(space.positions[own[0]])}",
                space.support(own),
            )
        if self._problem.project.physics.is_vector:
            message = (
                f"The body{where} is free to {self._in_words(piece)} as a rigid body, and its loads do not balance, "
                "so it has no state of rest. Fix it with a Dirichlet condition."
            )
        else:
            message = (
                f"There is no steady solution: nothing fixes the level of u{where}, and the sources and inflows do not "
                f"balance. They add up to {net[piece, 0]:.6g}, not 0. Give a boundary a Dirichlet or Robin condition, "
                "or make the outflow equal the source."
            )
        return SolveError(message, ("boundary",), cells)


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
