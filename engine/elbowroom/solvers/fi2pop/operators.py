"""The two sets of operators, each as populations that a trial advances.

Kernels allocate nothing, so each class here turns the settings into the arrays that its kernels work on, and keeps
them between calls. Both are made from the same arguments, where `founders` are plans to start from, or `None` for
random ones. Both have `evolve`.
"""

import math

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments
from elbowroom.query.heaps import HeapSettings
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop import breeding, elitist
from elbowroom.solvers.fi2pop.breeding import GAP_BITS, MAX_GAP, MIXED_GAP, SLACK, Generation, Operators, Problem
from elbowroom.solvers.fi2pop.elitist import CHANGE_COLUMNS, STANDING_COLUMNS, Breeding, Populations
from elbowroom.solvers.fi2pop.genome import Model
from elbowroom.solvers.kernels.heap import Heaps
from elbowroom.solvers.kernels.jit import WORDS_PER_BLOCK

_SIDES = 2  # Feasible and infeasible
_GENES_PER_WORD = 4

# A parent's share of children, for each of its plan's places.
_LIFESPAN_PER_PLACE = 8
# The table of seen plans has a slot for so many of a trial's children, since most never join a population.
_CHILDREN_PER_SEEN_SLOT = 4
_MAX_SEEN_SLOTS = 2**20
# A child's log has room for a crossover and a mutation that each change every place, and for this many changes more.
_SPARE_CHANGES = 100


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
        arrays = instance.arrays
        self._problem = Problem(
            pairs=np.stack([arrays.gain, arrays.mark, arrays.size], axis=2),
            choices=np.argsort(~arrays.allowed, axis=1, kind="stable").astype(np.uint16),
            choice_counts=arrays.allowed.sum(axis=1).astype(np.uint64),
            empty_totals=np.append(np.zeros(SLACK, np.int64), arrays.capacity),
            floor=heap_settings.floor,
            euclidean=heap_settings.euclidean,
            reach=min(heap_settings.reach, UNLIMITED),
        )
        self._operators = _papers_operators(settings)
        self._rows = int(self._operators.children.sum())
        self._even = _empty_generation(self._rows, self._problem)
        self._odd = _empty_generation(self._rows, self._problem)
        self._even.genes[:, : len(instance.jobs)] = self._first_genes(founders, random)
        self._state = _random_state(random)

    def evolve(self, heaps: Heaps, first: int, last: int) -> int:
        """Makes generations `first` to `last`, where 0 is the founders. Returns the number of children."""
        return breeding.evolve(
            self._problem, self._operators, heaps, self._even, self._odd, self._rows, first, last, self._state
        )

    def _first_genes(self, founders: Assignments | None, random: np.random.Generator) -> Assignments:
        """(rows, jobs): each row is one of the founders, or has a random allowed agent for each job."""
        if founders is not None:
            return founders[random.integers(0, len(founders), self._rows)]
        jobs = len(self._problem.choices)
        picks = random.integers(0, self._problem.choice_counts, (self._rows, jobs), dtype=np.uint64)
        return self._problem.choices[np.arange(jobs), picks]


class ElitistOperators:
    """For any problem."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        heap_settings: HeapSettings,
        founders: Assignments | None,
        random: np.random.Generator,
    ) -> None:
        self._model = Model.of(instance)
        places = len(instance.places.job)
        # If a mutation goes on after each move with a chance of 1 - 1/n, it makes n moves on average.
        mean_moves = np.maximum(_mutation_rates(settings) * places, 1)
        self._breeding = Breeding(
            children=_children(settings),
            crossover=(_crossover_rates(settings) * elitist.CERTAIN).astype(np.int64),
            further_move=((1 - 1 / mean_moves) * elitist.CERTAIN).astype(np.int64),
            lifespan=_LIFESPAN_PER_PLACE * places,
            floor=heap_settings.floor,
            euclidean=heap_settings.euclidean,
            reach=min(heap_settings.reach, UNLIMITED),
        )
        members = int(self._breeding.children.sum())
        rows = members + 1  # The last is where founders are put together.
        self._populations = Populations(
            genes=np.empty((rows, places), np.uint16),
            totals=np.empty((rows, self._model.total_count), np.int64),
            standing=np.zeros((rows, STANDING_COLUMNS), np.int64),
            counts=np.zeros(_SIDES, np.int64),
            seen=np.zeros(_seen_slots(members * settings.generations), np.int64),
            changes=np.empty((2 * places + _SPARE_CHANGES, CHANGE_COLUMNS), np.int64),
            change_count=np.zeros(1, np.int64),
            in_order=np.empty(places, np.uint16),
            random_state=_random_state(random),
        )
        if founders is None:
            # The kernel fills a plan at random if all its places are unfilled.
            founders = np.full((members, places), len(instance.agents), np.uint16)
        self._founders = founders

    def evolve(self, heaps: Heaps, first: int, last: int) -> int:
        """Makes generations `first` to `last`, where 0 is the founders. Returns the number of children."""
        if first == 0:
            elitist.found(self._model, self._breeding, self._populations, heaps, self._founders)
        return elitist.breed(self._model, self._breeding, self._populations, heaps, max(first, 1), last)


def _children(settings: Settings) -> NDArray[np.int64]:
    return np.array([settings.feasible_population, settings.infeasible_population])


def _crossover_rates(settings: Settings) -> NDArray[np.float64]:
    return np.array([settings.feasible_crossover, settings.infeasible_crossover])


def _mutation_rates(settings: Settings) -> NDArray[np.float64]:
    return np.array([settings.feasible_mutation, settings.infeasible_mutation])


def _random_state(random: np.random.Generator) -> NDArray[np.uint64]:
    """(1,): a start for the kernels' own generator."""
    return random.integers(0, 2**63, 1).astype(np.uint64)


def _seen_slots(children: int) -> int:
    """A power of two, so that a fingerprint's low bits pick a slot."""
    wanted = children // _CHILDREN_PER_SEEN_SLOT
    return min(_MAX_SEEN_SLOTS, 2 ** wanted.bit_length())


def _empty_generation(rows: int, problem: Problem) -> Generation:
    """Both `totals` and `genes` are views of one array of 64-bit words, in rows of the same length.

    The view of the genes starts later by the words that the totals take up. So each of its rows starts at a plan's
    genes and runs on into the next plan's totals, and the array has that many spare words at its end.
    """
    total_words = len(problem.empty_totals)
    gene_words = math.ceil(len(problem.pairs) / _GENES_PER_WORD)
    blocks = math.ceil((total_words + gene_words) / WORDS_PER_BLOCK)  # `copy_row` copies whole blocks.
    row_words = blocks * WORDS_PER_BLOCK
    memory = np.zeros(rows * row_words + total_words, np.int64)
    return Generation(
        totals=memory[:-total_words].reshape(rows, row_words),
        genes=memory[total_words:].view(np.uint16).reshape(rows, -1),
        members=np.empty((_SIDES, rows), np.uint32),
        fitness=np.empty((_SIDES, rows), np.int64),
        counts=np.zeros(_SIDES, np.int64),
    )


def _papers_operators(settings: Settings) -> Operators:
    # Strictly between 0 and 1, so that the logarithm is neither 0 nor infinite.
    rates = np.clip(_mutation_rates(settings), 1e-300, math.nextafter(1, 0))
    gap_scale = 1 / np.log1p(-rates)
    return Operators(
        children=_children(settings),
        crossover=(_crossover_rates(settings) * breeding.CERTAIN).astype(np.uint64),
        gaps=_gap_table(gap_scale),
        gap_scale=gap_scale,
    )


def _gap_table(gap_scale: NDArray[np.float64]) -> NDArray[np.uint32]:
    """`Operators.gaps`. It cuts the range from 0 to 1 into equal intervals, and has the gap of each that has just one.

    The gap only falls as the uniform number rises, so it is the same within an interval if it is at both ends.
    """
    intervals = 2**GAP_BITS
    least_uniform = 0.5 / 2**32  # The kernel draws none below it, and 0 has no logarithm.
    ends = np.maximum(np.arange(intervals + 1) / intervals, least_uniform)
    gaps = np.minimum(np.log(ends) * gap_scale[:, None], MAX_GAP).astype(np.uint32)
    at_start = gaps[:, :-1]
    at_end = gaps[:, 1:]
    return np.where(at_start == at_end, at_end, np.uint32(MIXED_GAP))
