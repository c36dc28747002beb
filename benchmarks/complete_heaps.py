"""Time to complete heaps: `small` (gap1 to gap12), `medium` (100 jobs), `ratings`, and `peers` (SCIP)."""

import statistics
import sys
import tempfile

import numpy as np

import elbowroom
from benchmarks.common import orlib, orlib_path, report, timed
from benchmarks.peers import apart, scip_count
from elbowroom.query.heaps import FOI_OBJECTIVE, HEAP_NAMES
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling.run import run_here
from elbowroom.scheduling.steps import OpeningStep
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from tests.support import Server, ended, eventually, start_run

PEER_SECONDS = 300


def fresh(instance: elbowroom.Instance) -> Result:
    return Result.empty(instance, Settings.resolve({"seed": 1}, instance))


def seconds_to_best_plans(instance: elbowroom.Instance) -> float:
    """In a default run, where the other heaps and FI2Pop share the cores. Infinite if the time limit comes first."""
    latest = [fresh(instance)]

    def note(run, merged: bool) -> None:
        latest[0] = run.snapshot()

    seconds, result = timed(lambda: run_here(latest[0], None, note, lambda: latest[0].complete(FOI_OBJECTIVE)))
    return seconds if result.complete(FOI_OBJECTIVE) and result.best_proven else float("inf")


def small() -> None:
    instances = [orlib(f"gap{file}.txt", problem) for file in range(1, 13) for problem in range(1, 6)]
    runs = [timed(lambda instance=instance: elbowroom.search(instance, seed=1)) for instance in instances]
    report(
        "Instances with four complete heaps", sum(all(map(run.complete, HEAP_NAMES)) for _, run in runs), at_least=60
    )
    report("Median seconds", statistics.median(seconds for seconds, _ in runs), at_most=1)
    report("Worst seconds", max(seconds for seconds, _ in runs), at_most=10)


def medium() -> None:
    for name, file, problem in (("c05100", "c", 1), ("c10100", "c", 3), ("c20100", "c", 5), ("d05100", "d", 1)):
        report(f"{name}, seconds", seconds_to_best_plans(orlib(f"gap{file}.txt", problem, "min")), at_most=60)


def ratings() -> None:
    random = np.random.default_rng(1)
    tables = {
        "uniform": random.integers(1, 6, (50, 1000)),
        "some agents popular": np.clip(random.normal(np.linspace(1, 4, 50)[:, None], 1, (50, 1000)).round(), 1, 5),
        "few high ratings": random.choice(5, (50, 1000), p=[0.8, 0.1, 0.05, 0.03, 0.02]) + 1,
    }
    for name, table in tables.items():
        for capacity in (20, 22):
            instance = elbowroom.make_instance(table.astype(int).tolist(), [[1] * 1000] * 50, [capacity] * 50)
            report(f"Ratings, {name}, {capacity} places each, seconds", seconds_to_best_plans(instance), at_most=10)


def peers() -> None:
    for file, problem in (("gap5.txt", 1), ("gap4.txt", 2)):
        instance = orlib(file, problem)
        start = fresh(instance)
        task = Task.for_heap(FOI_OBJECTIVE, instance, start.heap_settings)
        step = OpeningStep(LagrangianSolver(), task, start.heaps[FOI_OBJECTIVE], 60)
        runs = [timed(lambda step=step: step(Stop(60))) for _ in range(9)]
        assert all(outcome.solver.finished for _, outcome in runs)
        ours, threshold = statistics.median(seconds for seconds, _ in runs), int(runs[0][1].found.gain[-1])
        theirs, counted = apart(scip_count, instance, threshold, PEER_SECONDS)
        print(f"{instance.name}, down to {threshold}: ours {ours:.3f} s; SCIP {theirs:.1f} s for {counted} plans")
        print(f"  {theirs / ours:,.0f} times SCIP")
        if file == "gap5.txt":
            whole = _whole_run_seconds(file)
            print(f"  A whole run, stored, in {whole:.2f} s: {theirs / whole:,.0f} times SCIP")


def _whole_run_seconds(file: str) -> float:
    with tempfile.TemporaryDirectory() as data, Server(data) as server:
        client = server.client
        eventually(lambda: client.get("/healthz").json()["compiled"])
        instance_id = client.post("/api/instances", files={"file": orlib_path(file).read_bytes()}).json()["instances"][
            0
        ]["id"]
        runs = [timed(lambda: ended(client, start_run(client, instance_id))) for _ in range(5)]
    assert all(heap["complete"] for _, run in runs for heap in run["heaps"].values())
    return statistics.median(seconds for seconds, _ in runs)


if __name__ == "__main__":
    compile_kernels("both")
    parts = {part.__name__: part for part in (small, medium, ratings, peers)}
    for name in sys.argv[1:] or parts:
        parts[name]()
