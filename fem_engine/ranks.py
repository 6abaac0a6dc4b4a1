"""Running a command on every rank that mpiexec has started, so that it speaks once and never hangs."""

import os
import sys
import traceback
from collections.abc import Callable
from time import monotonic, sleep

from fem_engine.errors import InputError
from fem_engine.team import Team, launched, mpi

Outcome = tuple[int, str]
"""An exit status, and what to say on standard error."""

_PATIENCE_SECONDS = 5.0


def on_all_ranks(command: Callable[[], Outcome]) -> int:
    try:
        team = Team.of_all_ranks()
    except InputError as error:
        # A rank that failed first would make the launcher stop the one that is to speak.
        if launched()[1] == 0:
            print(f"hatfield: {error.message}", file=sys.stderr)
        return 2 * (launched()[1] == 0)
    # The ranks take the cores. A launcher that binds them gives each one core in any case.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    failures = mpi().COMM_WORLD.Dup()
    try:
        status, message = command()
    except Exception:
        status, message = 1, f"Rank {team.rank} met a fault of Hatfield's own.\n{traceback.format_exc()}"
    if status == 0:
        return 0
    # Where all have failed, they meet here. Otherwise the others are waiting for this one, and must be stopped.
    meeting, deadline = failures.Ibarrier(), monotonic() + _PATIENCE_SECONDS * (1 + team.rank / team.size)
    while not (have_met := meeting.Test()) and monotonic() < deadline:
        sleep(0.01)
    if team.rank == 0 or not have_met:
        print(message, file=sys.stderr, flush=True)
    if not have_met:
        mpi().COMM_WORLD.Abort(status)
    failures.Barrier()
    return status
