"""One trial of FI2Pop, as a unit of search.

A trial starts from its own founders, breeds a set number of generations, and reports the four heaps of the best plans
that it met. It carries all that it needs, and its random numbers come from the run's seed and its own number. So any
worker can run it, or run it again, with the same result.

A kernel cannot be interrupted, so the generations are bred in slices, with a look at the stop between them. All state
carries over from slice to slice, so their length does not change the result.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import GENERATION, TRIAL, TRIALS_FOUND, Assignments, Batch, provenance_of
from elbowroom.query.heap_keys import HeapKey
from elbowroom.query.heaps import HEAP_NAMES, HeapSettings
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop.operators import ElitistOperators, PapersOperators
from elbowroom.solvers.kernels.heap import COUNT, NOTE, Heaps, KernelHeap, new_heap
from elbowroom.solvers.kernels.relabelling import Relabelling
from elbowroom.solvers.stop import Stop

# Genes handled between looks at the clock: a few hundredths of a second.
_GENES_PER_SLICE = 20_000_000
# What a child costs apart from its places and limits, counted in genes.
_GENES_PER_CHILD = 50
_NO_CUTOFF = (-UNLIMITED, -UNLIMITED)


@dataclass(frozen=True)
class TrialReport:
    trial: int
    floor: int  # The least gain that `foi-slack` admitted
    heaps: dict[str, Batch]
    evaluations: int  # The children that were made
    finished: bool  # It was not stopped before its last generation
    seconds: float


@dataclass(frozen=True)
class Trial:
    instance: Instance
    settings: Settings
    heap_settings: HeapSettings
    number: int  # From 1. With the seed, it fixes every child.
    # Ranks that the run's heaps already reach. They save offers. Under hard rules they also sway the search a little,
    # since a child that a heap would want is checked against the rules, and may then join the infeasible population.
    cutoffs: Mapping[str, HeapKey]
    stage: int = 0
    # Plans to start from. Such a trial is not independent, so it stays out of the coverage counts.
    founders: Assignments | None = None

    def __call__(self, stop: Stop) -> TrialReport:
        began = time.monotonic()
        operators = self._operators()
        heaps = self._empty_heaps()
        generations = self.settings.generations
        slice_length = self._generations_per_slice()
        evaluations = 0
        for first in range(0, generations + 1, slice_length):
            last = min(first + slice_length - 1, generations)
            evaluations += operators.evolve(heaps, first, last)
            if last < generations and stop():
                break
        return TrialReport(
            trial=self.number,
            floor=self.heap_settings.floor,
            heaps={name: self._entries(heap) for name, heap in zip(HEAP_NAMES, heaps, strict=True)},
            evaluations=evaluations,
            finished=last == generations,
            seconds=time.monotonic() - began,
        )

    def _operators(self) -> PapersOperators | ElitistOperators:
        random = np.random.default_rng([self.settings.seed, self.number])
        if self.settings.operators == "paper" and self.instance.is_plain:
            return PapersOperators(self.instance, self.settings, self.heap_settings, self.founders, random)
        return ElitistOperators(self.instance, self.settings, self.heap_settings, self.founders, random)

    def _empty_heaps(self) -> Heaps:
        relabelling = Relabelling.of(self.instance, self.heap_settings.listed_once)
        cutoffs = [self.cutoffs.get(name, _NO_CUTOFF) for name in HEAP_NAMES]
        return Heaps(*(new_heap(self.heap_settings.size, relabelling, cutoff) for cutoff in cutoffs))

    def _generations_per_slice(self) -> int:
        children = self.settings.feasible_population + self.settings.infeasible_population
        limit_count = len(self.instance.limits) + len(self.instance.hard_limits)
        genes_per_child = len(self.instance.places.job) + limit_count + _GENES_PER_CHILD
        return max(1, _GENES_PER_SLICE // (children * genes_per_child))

    def _entries(self, heap: KernelHeap) -> Batch:
        """The heap's plans, evaluated afresh."""
        count = heap.counters[COUNT]
        if self.founders is None:
            provenance = provenance_of(count, "fi2pop", self.stage)
            provenance[:, TRIAL] = self.number
            provenance[:, GENERATION] = heap.keys[:count, NOTE]
            provenance[:, TRIALS_FOUND] = 1
        else:
            provenance = provenance_of(count, "seeded-fi2pop", self.stage)
        return evaluate(self.instance, heap.plans[:count], provenance)
