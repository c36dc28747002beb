"""How much of the complete heaps FI2Pop finds alone: at its defaults, and with the paper's operators in their place."""

import statistics
from typing import Any

import numpy as np

import elbowroom
from benchmarks.common import orlib, problem, report, timed
from elbowroom.query.heaps import FOI_OBJECTIVE, HEAP_NAMES, heap_keys

WITH_RULES = (
    "hosts-5x30",
    "crews-5x32",
    "regions-6x36",
    "depots-9x40",
    "reviews-12x20",
    "courses-10x60",
    "places-10x60",
    "hosts-8x60",
)


def share(exact: elbowroom.Result, bred: elbowroom.Result, name: str) -> float | None:
    """Of the plans ahead of a full heap's last rank. Where all tie, the share of its places that the trials fill."""
    heap, found = exact.heaps[name], bred.heaps[name]
    if not (exact.complete(name) and len(heap)):
        return None
    first, second = heap_keys(name, heap)
    ahead = (first != first[-1]) | (second != second[-1]) | (len(heap) < exact.settings.heap_size)
    if ahead.any():
        return float(np.isin(heap.fingerprint[ahead], bred.stored.fingerprint).mean())
    its_first, its_second = heap_keys(name, found)
    return float(((its_first == first[0]) & (its_second == second[0])).sum() / len(heap))


def mean_shares(title: str, exact: list[elbowroom.Result], **settings: Any) -> float:
    runs = [
        timed(lambda each=each: elbowroom.search(each.instance, method="fi2pop", seed=1, **settings)) for each in exact
    ]
    shares = {name: [share(one, bred, name) for one, (_, bred) in zip(exact, runs, strict=True)] for name in HEAP_NAMES}
    means = {name: statistics.mean(each for each in shares[name] if each is not None) for name in HEAP_NAMES}
    seconds, children = (statistics.mean(each) for each in zip(*((s, run.evaluations) for s, run in runs), strict=True))
    print(f"{title}: {', '.join(f'{name} {mean:.1%}' for name, mean in means.items())}")
    print(f"  {seconds:.2f} s and {children:,.0f} children each;", *(f"{each:.0%}" for each in shares[FOI_OBJECTIVE]))
    return means[FOI_OBJECTIVE]


def complete(instance: elbowroom.Instance) -> elbowroom.Result:
    return elbowroom.search(instance, method="bound", seed=1)


if __name__ == "__main__":
    textbook = [complete(orlib(f"gap{file}.txt", number)) for file in range(1, 7) for number in range(1, 6)]
    report("gap1 to gap6", mean_shares("Defaults", textbook), at_least=0.8)
    mean_shares("The paper's operators", textbook, operators="paper")
    report("With rules", mean_shares("Defaults", [complete(problem(name)) for name in WITH_RULES]), at_least=0.5)
