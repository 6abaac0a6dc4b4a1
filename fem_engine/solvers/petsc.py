"""A distributed solve by PETSc: a Krylov method with algebraic multigrid, unless PETSC_OPTIONS says otherwise."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from fem_engine.arrays import Array
from fem_engine.errors import InputError, SolveError
from fem_engine.progress import report
from fem_engine.solvers.linear import Answer, Flow, Settings, check_finite
from fem_engine.solvers.residual import Check, relative
from fem_engine.team import Team, cluster_module

_RESTARTS, _MOST_ITERATIONS = 4, 2000


def petsc() -> Any:
    cluster_module("mpi4py.MPI")
    return cluster_module("petsc4py.PETSc")


class PetscSolver:
    """The matrix is the sum of every rank's `part`. Rank r holds its rows from `starts[r]` to `starts[r + 1]`.

    The `held` unknowns stay in it, each alone in its row, because multigrid needs a node's components together.
    """

    def __init__(
        self, part: csr_array, held: Array, starts: Array, motions: Array | None, team: Team, settings: Settings
    ) -> None:
        report("Preparing PETSc")
        self._team, self._counts, self._own = team, np.diff(starts), slice(*starts[team.rank : team.rank + 2])
        with team.together():
            check_finite(part.data)
        part = self._without(part, held)
        with _explaining():
            self._krylov = self._krylov_for(self._distributed(part, starts, motions), settings)
        self._check = Check(part, self._krylov.rtol, team.summed)
        self._name = f"PETSc {self._krylov.getType()} and {self._krylov.getPC().getType()}"

    def _without(self, part: csr_array, held: Array) -> csr_array:
        is_free, diagonal = np.ones(part.shape[0], dtype=bool), np.abs(self._team.summed(part.diagonal()))
        is_free[held] = False
        kept = np.zeros(len(diagonal))
        kept[self._own] = np.where(is_free, 0, np.where(diagonal > 0, diagonal, 1))[self._own]
        entries = part.data * (np.repeat(is_free, np.diff(part.indptr)) & is_free[part.indices])
        return csr_array(csr_array((entries, part.indices, part.indptr), shape=part.shape) + diags_array(kept))

    def _distributed(self, part: csr_array, starts: Array, motions: Array | None) -> Any:
        library, size, own = petsc(), part.shape[0], self._own
        # Room for each row: its entries in its owner's columns, and the others. Shared ones are counted too often.
        lengths, owners = np.diff(part.indptr), np.repeat(np.arange(self._team.size, dtype=np.int32), self._counts)
        ends = np.cumsum(np.append(np.int32(0), np.repeat(owners, lengths) == owners[part.indices]), dtype=np.int32)
        near = np.diff(ends[part.indptr])
        near, far = self._team.summed(np.array([near, lengths - near]))[:, own]
        count, block = own.stop - own.start, 1 if motions is None else {3: 2, 6: 3}[motions.shape[1]]

        matrix = library.Mat().create()
        matrix.setSizes([(count, size)] * 2, block)
        matrix.setType("aij")
        matrix.setFromOptions()
        room = tuple(np.minimum(*pair).astype(library.IntType) for pair in ((near, count), (far, size - count)))
        matrix.setPreallocationNNZ(room)
        # Giving room sets this, but not on a rank with no rows, and PETSc hangs where the ranks differ in it.
        matrix.setOption(library.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, True)
        rows = np.flatnonzero(lengths)
        given = np.append(part.indptr[rows], part.nnz), part.indices, rows
        firsts, columns, rows = (indices.astype(library.IntType, copy=False) for indices in given)
        matrix.setValuesIJV(firsts, columns, part.data, addv=True, rowmap=rows)
        matrix.assemble()
        if motions is not None:
            matrix.setNearNullSpace(library.NullSpace().create(vectors=_vectors(matrix, np.linalg.qr(motions)[0][own])))
        return matrix

    def _krylov_for(self, matrix: Any, settings: Settings) -> Any:
        library = petsc()
        krylov = library.KSP().create()
        matrix.setOption(library.Mat.Option.SYMMETRIC, settings.symmetric)
        krylov.setOperators(matrix)
        krylov.setType("cg" if settings.symmetric else "gmres")
        krylov.getPC().setType("gamg")
        krylov.setTolerances(rtol=settings.tolerance, max_it=_MOST_ITERATIONS)
        # The true residual, unless the user has chosen a method, which may have no use for it.
        if not library.Options().hasName("ksp_type"):
            krylov.setNormType(library.KSP.NormType.UNPRECONDITIONED)
        krylov.setFromOptions()
        krylov.setUp()
        return krylov

    def solve(self, load: Array, flow: Flow | None = None) -> Answer:
        check_finite(load)
        report("Solving")
        krylov, size = self._krylov, np.abs(load).max() or 1.0
        load, values, iterations = load / size, np.zeros(len(load)), 0
        right, change = krylov.getOperators()[0].createVecs()
        for restart in range(_RESTARTS + 1):
            residual, excess = self._check(load, values, flow(values * size) / size if flow else np.inf)
            if excess <= 1:
                return Answer(values * size, self._name, relative(residual, load), iterations)
            if restart == _RESTARTS or krylov.getConvergedReason() < 0:
                break
            right.array[:] = residual[self._own]
            krylov.setTolerances(rtol=float(np.clip(0.5 / excess, 1e-12, 0.1)))
            with _explaining():
                krylov.solve(right, change)
            values += self._team.joined(change.array_r, self._counts)
            iterations += krylov.getIterationNumber()
        reasons = {code: name for name, code in vars(petsc().KSP.ConvergedReason).items() if isinstance(code, int)}
        raise SolveError(
            f"{self._name} did not converge ({reasons.get(krylov.getConvergedReason())}): the residual is "
            f"{relative(residual, load):.1e} after {iterations} iterations. Check that the problem is not singular. "
            'For waves or strong convection, try PETSC_OPTIONS="-ksp_type gmres -pc_type asm -sub_pc_type lu".',
            ("method", "solver"),
        )


def _vectors(matrix: Any, columns: Array) -> list[Any]:
    vectors = [matrix.createVecRight() for _ in columns.T]
    for vector, column in zip(vectors, columns.T, strict=True):
        vector.array[:] = column
    return vectors


@contextmanager
def _explaining() -> Iterator[None]:
    try:
        yield
    except petsc().Error as error:
        reason = " ".join(line.partition("] ")[2] for line in str(error).splitlines()[1:] if "() at " not in line)
        raise InputError(f"PETSc stopped: {reason or error}. Check PETSC_OPTIONS.", ("method", "solver")) from None
