"""The processes that solve one problem together under MPI. On a desktop the team is one process, and MPI is not loaded.

Every rank runs the same steps on the same mesh and vectors, but works only on its own cells. So each call here must be
made by all the ranks, in the same order.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from fem_engine.arrays import Array
from fem_engine.errors import HatfieldError, InputError

_Value = TypeVar("_Value")

# What Open MPI, MPICH and its kin, and Slurm's srun tell each process: how many there are, and which it is.
_LAUNCHERS = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
]


def launched() -> tuple[int, int]:
    """How many copies of this program were started together, and this one's rank."""
    found = ((os.environ.get(size, ""), os.environ.get(rank, "")) for size, rank in _LAUNCHERS)
    return next(((int(size), int(rank)) for size, rank in found if size.isdigit() and rank.isdigit()), (1, 0))


def cluster_module(name: str) -> Any:
    try:
        return import_module(name)
    # mpi4py raises a RuntimeError where it finds no MPI library.
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"PETSc and MPI need the extra 'cluster' ({str(error).splitlines()[0]}). In Hatfield's checkout, with "
            f'MPI installed, run: PETSC_CONFIGURE_OPTIONS=--with-fc=0 {sys.executable} -m pip install ".[cluster]"',
            ("method", "solver"),
        ) from None


def mpi() -> Any:
    return cluster_module("mpi4py.MPI")


@dataclass(eq=False)
class Team:
    size: int = 1
    rank: int = 0
    owners: Array | None = None
    """[cell]: its rank"""

    @staticmethod
    def of_all_ranks() -> "Team":
        world = mpi().COMM_WORLD
        if launched()[0] not in (1, world.size):
            raise InputError("mpi4py uses another MPI than the launcher does. Start it with that MPI's own mpiexec.")
        return Team(world.size, world.rank)

    def owns(self, cells: Array) -> Array | slice:
        """An index that picks this rank's among `cells`."""
        return slice(None) if self.size == 1 or self.owners is None else self.owners[cells] == self.rank

    def summed(self, part: Array) -> Array:
        """`part` is overwritten."""
        if self.size > 1:
            mpi().COMM_WORLD.Allreduce(mpi().IN_PLACE, part)
        return part

    def largest(self, value: float) -> float:
        return value if self.size == 1 else float(np.max(mpi().COMM_WORLD.allgather(value)))

    def joined(self, part: Array, counts: Array) -> Array:
        """Every rank's `part` in turn, where they are `counts` long."""
        if self.size == 1:
            return part.copy()
        whole = np.empty(counts.sum(), dtype=part.dtype)
        mpi().COMM_WORLD.Allgatherv(part, (whole, counts))
        return whole

    def from_first(self, make: Callable[[], _Value]) -> _Value:
        """Made by rank 0 alone, and handed to the others."""
        if self.size == 1:
            return make()
        with self.together():
            value = make() if self.rank == 0 else None
        return cluster_module("mpi4py.util.pkl5").Intracomm(mpi().COMM_WORLD).bcast(value)

    @contextmanager
    def together(self) -> Iterator[None]:
        """Around work of one's own: an error on any rank is raised on all of them."""
        if self.size == 1:
            yield
            return
        failure = None
        try:
            yield
        except HatfieldError as error:
            failure = error
        for first in filter(None, mpi().COMM_WORLD.allgather(failure)):
            raise first

    @contextmanager
    def alone(self) -> Iterator[None]:
        """For work that one rank does on all the cells, with no call to the others."""
        size, self.size = self.size, 1
        try:
            yield
        finally:
            self.size = size
