"""Print the tables of docs/performance.md: python -m benchmarks [solves] [others] [tenfold] [stages] [feel]"""

import math
import sys
from collections.abc import Iterable, Iterator

from benchmarks import feel, stages
from benchmarks.contenders import solvers_for
from benchmarks.problems import OTHERS, POISSON, TENFOLD, Problem
from benchmarks.trial import Trial, trial

_REPEATS, _PATIENCE = 3, 120


def best(contender: str, problem: Problem) -> Trial:
    """A solver that cannot beat the best so far is stopped, as is one that hangs."""
    found = None
    for solver in solvers_for(contender, problem):
        patience = found.outcome.seconds + found.outcome.assembly if found else _PATIENCE
        if tried := trial(contender, problem, solver, _REPEATS, patience):
            found = tried if found is None or tried.outcome.seconds < found.outcome.seconds else found
    if found is None:
        sys.exit(f"{contender} did not solve {problem}.")
    return found


def compared(problems: dict[str, Problem], peers: list[str]) -> Iterator[list[str]]:
    for name, problem in problems.items():
        ours, theirs = best("Hatfield", problem).outcome, [best(peer, problem) for peer in peers]
        difference = max(abs(peer.outcome.answer / ours.answer - 1) for peer in theirs)
        if difference > 1e-4:
            sys.exit(f"The answers to {name} differ by {difference:.1e}.")
        wholes = [f"{p.outcome.seconds:.1f} ({p.solver}), **{p.outcome.seconds / ours.seconds:.1f}×**" for p in theirs]
        assembly = theirs[0].outcome.assembly
        assemblies = f"{ours.assembly:.2f} against {assembly:.2f}, **{assembly / ours.assembly:.1f}×**"
        yield [name, f"{ours.unknowns:,.0f}", f"{ours.seconds:.2f}", *wholes, assemblies, f"{difference:.0e}"]


def tenfold() -> Iterator[list[str]]:
    for name, sizes in TENFOLD.items():
        small, large = (best("Hatfield", POISSON[name]._replace(vertices=size)) for size in sizes)
        growth = large.outcome.unknowns / small.outcome.unknowns

        def per_tenfold(ratio: float, growth: float = growth) -> str:
            return f"{ratio ** (1 / math.log10(growth)):.1f}×"

        yield [
            name,
            f"{small.outcome.unknowns:,.0f} to {large.outcome.unknowns:,.0f}",
            f"{small.outcome.seconds:.2f} to {large.outcome.seconds:.2f}",
            per_tenfold(large.outcome.seconds / small.outcome.seconds),
            per_tenfold(large.memory / small.memory),
            f"{small.outcome.iterations:.0f} to {large.outcome.iterations:.0f}",
            f"{large.memory / 1e3 / large.outcome.unknowns:.2f}",
        ]


def show(headings: list[str], rows: Iterable[list[str]]) -> None:
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()


_START, _END = ["Problem", "Unknowns", "Hatfield (s)"], ["Assembly against NGSolve's (s)", "Answers differ by"]
TABLES = {
    "solves": ([*_START, "NGSolve (s)", "scikit-fem (s)", *_END], lambda: compared(POISSON, ["NGSolve", "scikit-fem"])),
    "others": ([*_START, "NGSolve (s)", *_END], lambda: compared(OTHERS, ["NGSolve"])),
    "tenfold": (["Problem", "Unknowns", "Seconds", "Time", "Memory", "Iterations", "Peak GB per million"], tenfold),
    "stages": (["Seconds", *stages.HEADINGS], stages.rows),
    "feel": (["Measure", "Time", "Against"], feel.rows),
}

if __name__ == "__main__":
    for key in sys.argv[1:] or TABLES:
        show(TABLES[key][0], TABLES[key][1]())
