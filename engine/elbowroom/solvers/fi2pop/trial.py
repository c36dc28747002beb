"""One trial of FI2Pop, as a unit of search."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import GENERATION, TRIAL, TRIALS_FOUND, Assignments, Batch, evaluate, provenance_of
from elbowroom.query.heaps import HEAP_NAMES, HeapSettings, Key
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop.breeding import GAP_BITS, MIXED_GAP, SLACK, Generation, Heaps, Operators, Problem, evolve
from elbowroom.solvers.kernels.heap import COUNT, NOTE, KernelHeap, new_heap
from elbowroom.solvers.kernels.jit import WORDS_PER_BLOCK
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
        settings, jobs, began = self.settings, len(self.instance.jobs), time.monotonic()
        random = np.random.default_rng([settings.seed, self.number])
        problem, operators = self._problem(), _operators(settings)
        rows = int(operators.children.sum())
        even, odd = (_empty_generation(rows, problem) for _ in range(2))
        if self.founders is None:
            picks = random.integers(0, problem.choice_counts, (rows, jobs), dtype=np.uint64)
            even.genes[:, :jobs] = problem.choices[np.arange(jobs), picks]
        else:
            even.genes[:, :jobs] = self.founders[random.integers(0, len(self.founders), rows)]
        state = random.integers(0, 2**63, 1).astype(np.uint64)
        no_cutoff = (-UNLIMITED, -UNLIMITED)
        heaps = Heaps(
            *(new_heap(self.heap_settings.size, jobs, self.cutoffs.get(name, no_cutoff)) for name in HEAP_NAMES)
        )

        step = max(1, _GENES_PER_SLICE // (rows * (jobs + len(problem.empty_totals) + 50)))
        first = evaluations = 0
        while first <= settings.generations and not (first and stop()):
            last = min(first + step - 1, settings.generations)
            evaluations += evolve(problem, operators, heaps, even, odd, rows, first, last, state)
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

    def _problem(self) -> Problem:
        arrays = self.instance.arrays
        return Problem(
            pairs=np.stack([arrays.gain, arrays.mark, arrays.size], axis=2),
            choices=np.argsort(~arrays.allowed, axis=1, kind="stable").astype(np.uint16),
            choice_counts=arrays.allowed.sum(axis=1).astype(np.uint64),
            empty_totals=np.append(np.zeros(SLACK, np.int64), arrays.capacity),
            floor=self.heap_settings.floor,
            euclidean=self.heap_settings.euclidean,
            reach=min(self.heap_settings.reach, UNLIMITED),
        )

    def _entries(self, heap: KernelHeap) -> Batch:
        count = heap.counters[COUNT]
        provenance = provenance_of(count, "fi2pop" if self.founders is None else "seeded-fi2pop", self.stage)
        if self.founders is None:
            provenance[:, TRIAL], provenance[:, TRIALS_FOUND] = self.number, 1
            provenance[:, GENERATION] = heap.keys[:count, NOTE]
        return evaluate(self.instance, heap.plans[:count], provenance)


def _empty_generation(rows: int, problem: Problem) -> Generation:
    head = len(problem.empty_totals)
    words = math.ceil((head + len(problem.pairs) / 4) / WORDS_PER_BLOCK) * WORDS_PER_BLOCK
    memory = np.zeros(rows * words + head, np.int64)
    return Generation(
        totals=memory[:-head].reshape(rows, words),
        genes=memory[head:].view(np.uint16).reshape(rows, -1),
        members=np.empty((2, rows), np.uint32),
        fitness=np.empty((2, rows), np.int64),
        counts=np.zeros(2, np.int64),
    )


def _operators(settings: Settings) -> Operators:
    rates = np.clip([settings.feasible_mutation, settings.infeasible_mutation], 1e-300, math.nextafter(1, 0))
    gap_scale = 1 / np.log1p(-rates)
    quantiles = np.maximum(np.arange(2**GAP_BITS + 1) / 2**GAP_BITS, 0.5 / 2**32)
    edges = np.minimum(np.log(quantiles) * gap_scale[:, None], 2**31).astype(np.uint32)
    crossover = np.array([settings.feasible_crossover, settings.infeasible_crossover])
    return Operators(
        children=np.array([settings.feasible_population, settings.infeasible_population]),
        crossover=(crossover * 2**32).astype(np.uint64),
        gaps=np.where(edges[:, :-1] == edges[:, 1:], edges[:, 1:], np.uint32(MIXED_GAP)),
        gap_scale=gap_scale,
    )
