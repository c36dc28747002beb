"""Problems with rules: `peers` (`foi-objective` beside SCIP), `questions` (beside HiGHS alone)."""

import json
import resource
import statistics
import sys
from typing import Any

import elbowroom
from benchmarks.common import PROBLEMS, problem, report, timed
from benchmarks.highs_questions import Timings
from benchmarks.peers import apart, scip_count
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.steps import OpeningStep
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task

PEER_SECONDS = 60
TOO_SHORT = {"method": "fi2pop", "trials": 1, "generations": 1, "population": 2, "heap_size": 3, "seed": 1}


def cases() -> dict[str, Any]:
    return {
        name: case
        for folder in (PROBLEMS, PROBLEMS / "public")
        for name, case in json.loads((folder / "expected.json").read_text()).items()
    }


def times_scip(name: str, instance: elbowroom.Instance) -> float:
    """How many times as fast we complete `foi-objective`."""
    start = Result.empty(instance, Settings.resolve({}, instance))
    task = Task.for_heap(FOI_OBJECTIVE, instance, start.heap_settings)
    step = OpeningStep(new_solver(Role.EXACT, task), task, start.heaps[FOI_OBJECTIVE], 600)
    runs = [timed(lambda: step(Stop(600))) for _ in range(3)]
    ours = statistics.median(seconds for seconds, _ in runs)
    threshold = int(runs[0][1].found.gain[-1])
    theirs, counted = apart(scip_count, instance, threshold, PEER_SECONDS)
    print(f"{name}: ours {ours:.3f} s; SCIP {theirs:.1f} s for {counted} plans", flush=True)
    return theirs / ours


def peers() -> None:
    ratios = [times_scip(name, problem(name)) for name, case in cases().items() if FOI_OBJECTIVE in case]
    report("Times SCIP, geometric mean", statistics.geometric_mean(ratios), at_least=10)


def questions() -> None:
    """Those on the problems that have several. We prove ten plans for each, and HiGHS one."""
    timings = Timings()
    for name, case in cases().items():
        result = elbowroom.search(problem(name), **TOO_SHORT)
        for query in case["answers"] if len(case["answers"]) > 2 else ():
            timings.ask(result, query)
    print(timings)
    report("Our time over HiGHS's, in total", sum(timings.ours) / timings.highs_seconds, at_most=1)


if __name__ == "__main__":
    report("Seconds to compile or load the kernels", timed(compile_kernels)[0], at_most=60)
    parts = {part.__name__: part for part in (peers, questions)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
    report("Peak memory, MB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, at_most=2048)
