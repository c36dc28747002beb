"""One trial of FI2Pop, as a unit of search."""

import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import GENERATION, TRIAL, TRIALS_FOUND, Assignments, Batch, provenance_of
from elbowroom.query.heaps import HEAP_NAMES, HeapSettings, Key
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop.operators import ElitistOperators, PapersOperators
from elbowroom.solvers.kernels.heap import COUNT, NOTE, Heaps, KernelHeap, new_heap
from elbowroom.solvers.kernels.relabelling import Relabelling
from elbowroom.solvers.stop import Stop

# Genes handled between looks at the clock: a few hundredths of a second.
_GENES_PER_SLICE = 20_000_000


@dataclass(frozen=True)
class TrialReport:
    trial: int
    floor: int
    heaps: dict[str, Batch]
    evaluations: int
    finished: bool
    seconds: float


@dataclass(frozen=True)
class Trial:
    instance: Instance
    settings: Settings
    heap_settings: HeapSettings
    number: int  # From 1. With the seed, it fixes every child.
    # Ranks that the run's heaps already reach. They save offers, and never steer the search.
    cutoffs: Mapping[str, Key]
    stage: int = 0
    # Plans to start from. Such a trial is not independent, so it stays out of the coverage counts.
    founders: Assignments | None = None

    def __call__(self, stop: Stop) -> TrialReport:
        settings, places, began = self.settings, len(self.instance.places.job), time.monotonic()
        kind = PapersOperators if settings.operators == "paper" and self.instance.is_plain else ElitistOperators
        random = np.random.default_rng([settings.seed, self.number])
        operators = kind(self.instance, settings, self.heap_settings, self.founders, random)
        no_cutoff = (-UNLIMITED, -UNLIMITED)
        relabelling = Relabelling.of(self.instance, self.heap_settings.listed_once)
        heaps = Heaps(
            *(new_heap(self.heap_settings.size, relabelling, self.cutoffs.get(name, no_cutoff)) for name in HEAP_NAMES)
        )

        children = settings.feasible_population + settings.infeasible_population
        step = max(1, _GENES_PER_SLICE // (children * (places + len(self.instance.limits) + 50)))
        first = evaluations = 0
        while first <= settings.generations and not (first and stop()):
            last = min(first + step - 1, settings.generations)
            evaluations += operators.evolve(heaps, first, last)
            first = last + 1
        found = {name: self._entries(heap) for name, heap in zip(HEAP_NAMES, heaps, strict=True)}
        return TrialReport(
            self.number,
            self.heap_settings.floor,
            found,
            evaluations,
            first > settings.generations,
            time.monotonic() - began,
        )

    def _entries(self, heap: KernelHeap) -> Batch:
        count = heap.counters[COUNT]
        provenance = provenance_of(count, "fi2pop" if self.founders is None else "seeded-fi2pop", self.stage)
        if self.founders is None:
            provenance[:, TRIAL], provenance[:, TRIALS_FOUND] = self.number, 1
            provenance[:, GENERATION] = heap.keys[:count, NOTE]
        return evaluate(self.instance, heap.plans[:count], provenance)
