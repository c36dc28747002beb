"""The two sets of operators, each as a population that a trial advances."""

import math

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments
from elbowroom.query.heaps import HeapSettings
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop import breeding, elitist
from elbowroom.solvers.fi2pop.breeding import GAP_BITS, MIXED_GAP, SLACK, Generation, Operators, Problem
from elbowroom.solvers.fi2pop.elitist import Breeding, Populations
from elbowroom.solvers.fi2pop.genome import USAGE, Model
from elbowroom.solvers.kernels.heap import Heaps
from elbowroom.solvers.kernels.jit import WORDS_PER_BLOCK

# A parent's share of children, for each of its plan's places.
_LIFESPAN_PER_PLACE = 8
_MAX_SEEN = 2**20


class PapersOperators:
    """For plain problems only."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        heap_settings: HeapSettings,
        founders: Assignments | None,
        random: np.random.Generator,
    ) -> None:
        arrays, jobs = instance.arrays, len(instance.jobs)
        self._problem = problem = Problem(
            pairs=np.stack([arrays.gain, arrays.mark, arrays.size], axis=2),
            choices=np.argsort(~arrays.allowed, axis=1, kind="stable").astype(np.uint16),
            choice_counts=arrays.allowed.sum(axis=1).astype(np.uint64),
            empty_totals=np.append(np.zeros(SLACK, np.int64), arrays.capacity),
            floor=heap_settings.floor,
            euclidean=heap_settings.euclidean,
            reach=min(heap_settings.reach, UNLIMITED),
        )
        self._operators = _operators(settings)
        self._rows = rows = int(self._operators.children.sum())
        self._even, self._odd = (_empty_generation(rows, problem) for _ in range(2))
        if founders is None:
            picks = random.integers(0, problem.choice_counts, (rows, jobs), dtype=np.uint64)
            self._even.genes[:, :jobs] = problem.choices[np.arange(jobs), picks]
        else:
            self._even.genes[:, :jobs] = founders[random.integers(0, len(founders), rows)]
        self._state = random.integers(0, 2**63, 1).astype(np.uint64)

    def evolve(self, heaps: Heaps, first: int, last: int) -> int:
        """Makes generations `first` to `last`, where 0 is the founders. Returns the number of children."""
        populations = self._even, self._odd, self._rows
        return breeding.evolve(self._problem, self._operators, heaps, *populations, first, last, self._state)


class ElitistOperators:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        heap_settings: HeapSettings,
        founders: Assignments | None,
        random: np.random.Generator,
    ) -> None:
        self._model, places = Model.of(instance), len(instance.places.job)
        children = np.array([settings.feasible_population, settings.infeasible_population])
        moves = np.maximum(np.array([settings.feasible_mutation, settings.infeasible_mutation]) * places, 1)
        self._breeding = Breeding(
            children=children,
            crossover=(np.array([settings.feasible_crossover, settings.infeasible_crossover]) * 2**16).astype(np.int64),
            further_move=((1 - 1 / moves) * 2**16).astype(np.int64),
            lifespan=_LIFESPAN_PER_PLACE * places,
            floor=heap_settings.floor,
            euclidean=heap_settings.euclidean,
            reach=min(heap_settings.reach, UNLIMITED),
        )
        rows = int(children.sum())
        self._populations = Populations(
            genes=np.empty((rows + 1, places), np.uint16),
            totals=np.empty((rows + 1, USAGE + self._model.width * (len(instance.agents) + 1)), np.int64),
            standing=np.zeros((rows + 1, 3), np.int64),
            counts=np.zeros(2, np.int64),
            seen=np.zeros(min(_MAX_SEEN, 1 << (rows * settings.generations // 4).bit_length()), np.int64),
            changes=np.empty((2 * places + 100, 2), np.int64),
            change_count=np.zeros(1, np.int64),
            in_order=np.empty(places, np.uint16),
            random_state=random.integers(0, 2**63, 1).astype(np.uint64),
        )
        self._founders = np.full((rows, places), len(instance.agents), np.uint16) if founders is None else founders

    def evolve(self, heaps: Heaps, first: int, last: int) -> int:
        if first == 0:
            elitist.found(self._model, self._breeding, self._populations, heaps, self._founders)
        return elitist.breed(self._model, self._breeding, self._populations, heaps, max(first, 1), last)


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
