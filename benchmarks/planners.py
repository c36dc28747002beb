"""Planners' numbers, shared and fresh: `proofs` (beside HiGHS and CP-SAT), `lists` (all four complete),
`large` (many jobs).

Further arguments pick problems.
"""

import math
import resource
import sys
import time
from collections.abc import Callable

import elbowroom
from benchmarks.common import PROBLEMS, problem, report, timed
from benchmarks.families import fresh
from benchmarks.peers import Best, apart, best_by_peers
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling.run import run_here
from elbowroom.scheduling.warm_up import compile_kernels

PEER_SECONDS = 20
SHARED = [path.stem for path in sorted(PROBLEMS.rglob("*.json")) if path.stem != "expected"]
FRESH = [
    *(f"{family}-{seed}" for family in ("shipping-8x60", "staffing-8x40", "staffing-12x60") for seed in (11, 12)),
    *("trucks-6x40-11", "trucks-8x60-12", "choices-600x600-11", "ratings-600x600-11"),
]
LARGE = ["shipping-19x9000", "shipping-50x20000-11", "staffing-50x20000-11", "choices-50x20000-11"]


def load(name: str) -> elbowroom.Instance:
    return problem(name) if name in SHARED else fresh(name)


def seconds_until(
    instance: elbowroom.Instance, reached: Callable[[Result], bool], limit: float
) -> tuple[float, Result]:
    """In a default run, which is stopped there or at the limit. Infinite if it did not get there."""
    began, times = time.perf_counter(), []

    def watch(run, merged) -> None:
        if merged and reached(run.snapshot()):
            times.append(time.perf_counter() - began)

    start = Result.empty(instance, Settings.resolve({"seed": 1}, instance))
    result = run_here(start, None, watch, lambda: bool(times) or time.perf_counter() - began > limit)
    return min([*times, time.perf_counter() - began]) if reached(result) else math.inf, result


def proofs(names: list[str]) -> None:
    """We keep up with a peer if our plan is as good, and our proof takes at most 1.5 times its time plus a second."""
    behind: dict[str, list[str]] = {}
    for name in names or [*SHARED, *FRESH]:
        instance = load(name)
        peers = best_by_peers(instance, PEER_SECONDS)
        seconds, result = seconds_until(instance, lambda now: now.best_proven or now.nothing_fits, _limit(peers))
        ours = Best(seconds, result.best_gain)
        for peer, theirs in peers.items():
            is_as_good = theirs.gain is None or (ours.gain is not None and ours.gain >= theirs.gain)
            behind.setdefault(peer, [])
            if not is_as_good or ours.seconds > _allowed_seconds(theirs):
                behind[peer].append(name)
        print(f"{name}: ours {ours}", *(f"{peer} {theirs}" for peer, theirs in peers.items()), sep="; ", flush=True)
    for peer, problems in behind.items():
        report(f"Problems behind {peer} {problems}", len(problems), at_most=0)


def _allowed_seconds(theirs: Best) -> float:
    return 1.5 * theirs.seconds + 1


def _limit(peers: dict[str, Best]) -> float:
    """As long as the peers had, or as long as it takes to tell whether we keep up with a proof of theirs."""
    return max([PEER_SECONDS, *(_allowed_seconds(each) for each in peers.values() if each.seconds < math.inf)])


def lists(names: list[str]) -> None:
    missed = []
    for name in names or [*SHARED, *FRESH]:
        instance = load(name)
        sizes = instance.scaled_sizes[instance.allowed]
        if len(instance.jobs) <= 60 or (len(instance.jobs) <= 600 and (sizes == sizes[0]).all()):
            seconds, _ = seconds_until(instance, lambda now: all(map(now.complete, HEAP_NAMES)), 15)
            missed += [name] if seconds > 10 else []
            print(f"{name}: {seconds:.2f} s", flush=True)
    report(f"Problems without four complete lists in 10 s {missed}", len(missed), at_most=0)


def large(names: list[str]) -> None:
    for name in names or LARGE:
        seconds, gap, megabytes = apart(_large_run, name)
        report(f"{name}, % from the bound", gap, at_most=0.05)
        report(f"{name}, seconds", seconds, at_most=PEER_SECONDS + 2)
        report(f"{name}, peak memory, MB", megabytes, at_most=2000)


def _large_run(name: str) -> tuple[float, float, float]:
    compile_kernels()
    instance = load(name)
    seconds, result = timed(lambda: elbowroom.search(instance, seed=1, time_limit=PEER_SECONDS))
    gap = 100 * abs(result.best.objective / result.bound - 1) if result.best and result.bound else math.inf
    return seconds, gap, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    compile_kernels()
    parts = {part.__name__: part for part in (proofs, lists, large)}
    for chosen in sys.argv[1:2] or parts:
        parts[chosen](sys.argv[2:])
