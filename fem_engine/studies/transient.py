"""The transient study: which steps are taken, and what is kept of them."""

from math import ceil

import numpy as np

from fem_engine.assembly.equations import Equations
from fem_engine.errors import InputError
from fem_engine.limits import MAX_TIME_STEPS
from fem_engine.problem.problem import Problem
from fem_engine.progress import report
from fem_engine.project.outputs import Output, PointValue
from fem_engine.project.studies import Transient
from fem_engine.results.frame import Frame
from fem_engine.results.outputs import Planned, plan_outputs
from fem_engine.results.result import Probes, Run
from fem_engine.studies.time_schemes import Newmark, TrBdf2

MOST_FRAMES, FRAME_BYTES, MOST_PROBED = 200, 256e6, 10_000

_DEFAULT_STEPS = 100


def time_steps(problem: Problem) -> tuple[float, int]:
    """The end, and the number of steps to it."""
    study, scope = problem.project.study, problem.reader.scope
    assert isinstance(study, Transient)
    end = scope.positive(study.end, ("study", "end"))
    count = (
        _DEFAULT_STEPS if study.step is None else ceil(end / scope.positive(study.step, ("study", "step")) * (1 - 1e-9))
    )
    if count > MAX_TIME_STEPS:
        raise InputError(
            f"That makes {count:,} steps, and the limit is {MAX_TIME_STEPS:,}. Take longer ones.", ("study", "step")
        )
    return end, count


def solve_transient(problem: Problem, equations: Equations) -> Run:
    """However many steps there are, a bounded number of frames and probe values is kept."""
    end, count = time_steps(problem)
    if not equations.order:
        raise InputError("Nothing in the equation changes with time. Give it a capacity or an inertia.", ("physics",))
    scheme = (TrBdf2 if equations.order == 1 else Newmark)(problem, equations, end, count)
    probe_stride = ceil(count / MOST_PROBED)
    most_frames = np.clip(FRAME_BYTES // (8 * problem.space.size * (equations.order + 1)), 2, MOST_FRAMES)
    frame_stride = probe_stride * ceil(count / (probe_stride * most_frames))
    plans = plan_outputs(problem)
    points = {o.replace(name=""): plans[o.name] for o in problem.project.output if isinstance(o, PointValue)}
    frames, times, rows, probed = [], [], [], dict[Output, list[float]]()
    for step, field in enumerate(scheme.states()):
        report("Stepping in time", step / count)
        if step % probe_stride and step < count:
            continue
        times.append(end * step / count)
        for output, plan in points.items():
            probed.setdefault(output, []).append(_probe(plan, Frame(problem, field)))
        if step % frame_stride == 0 or step == count:
            frames.append(Frame(problem, field))
            rows.append(len(times) - 1)
    probes = Probes(np.array(times), rows, {output: np.array(values) for output, values in probed.items()})
    captions = tuple(f"t = {times[row]:.6g} s" for row in rows)
    summary = f"{scheme.solver.summary.partition(',')[0]}, in {count:,} steps of {scheme.name}"
    return Run(frames, summary, (*scheme.solver.notes, *scheme.notes), captions, probes=probes)


def _probe(plan: Planned | InputError, frame: Frame) -> float:
    try:
        return plan.compute(frame) if isinstance(plan, Planned) else np.nan
    except InputError:
        return np.nan
