"""How a run's time is shared among its tracks. The figures were tuned on OR-Library, by `benchmarks/`.

A weight is a track's claim against the others: 1 is ordinary, and 0 means that it has nothing to do now.
"""

from dataclasses import dataclass

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_VIOLATION, key_at
from elbowroom.query.result import NOTHING_MISSING, Result
from elbowroom.scheduling.tracks import Track

# The length of a step. A track's first is shorter, so that every heap soon has plans.
STEP_SECONDS, FIRST_STEP_SHARE = 1.5, 0.3
# A short run still has this many steps in a row.
MIN_STEPS = 8
# HiGHS starts afresh each time, so its steps double from this, up to this share of the run.
HIGHS_FIRST_SECONDS, HIGHS_MAX_SHARE = 4.0, 1 / 3

# Where it leads and can have a worker to itself, its first step is this long, or this share of a short run.
HIGHS_LEADING_SECONDS, HIGHS_LEADING_SHARE = 30.0, 0.8
# It leads on problems of up to this many pairs, unless they have OR-Library's small whole sizes that differ by agent.
HIGHS_LEADING_PAIRS, SMALL_SIZE_STEPS = 30_000, 150

# Our own search races it for the best plan, ahead of the other heaps.
RACE_STEPS, RACE_WEIGHT = 3, 10

# Each step that brings nothing shrinks a weight by this factor, down to these floors.
FADE, MIN_HEURISTIC_WEIGHT, MIN_EXACT_WEIGHT = 0.6, 0.1, 0.08
# The best plan matters most. Among ties, swaps list its equals far sooner than the exact search does.
EXACT_LEAD, HEURISTIC_LEAD, LEAD_AMONG_TIES = 5, 3, 20
SEEDED_WEIGHT, FIRST_IN_LINE = 0.1, 1000
# An exact search that is likely to finish in time. Its work grows as this power of the plans that are certain.
PROMISING_WEIGHT, WORK_EXPONENT = 4, 0.7
# Under rules, the search of so few jobs mostly ends within these steps, though it may show no progress until then.
FEW_JOBS, FEW_JOBS_STEPS = 60, 8
# This close to the bound, a better plan is a needle that the exact search finds sooner than the heuristics do.
NEARLY_PROVEN_STEPS = 2
# Beside searches that do find plans, HiGHS gets little, and nothing on large problems.
HIGHS_WEIGHT, HIGHS_MAX_PAIRS = 0.05, 10_000
# It takes about a gigabyte for a million pairs, so past this many it is only the last resort for a first plan.
HIGHS_MEMORY_PAIRS = 500_000
# The floor of `foi-slack` follows the best plan, so the end of a run leaves that alone and refills the heap.
CLOSING_SHARE, CLOSING_WEIGHT = 0.08, 10


def highs_leads(instance: Instance) -> bool:
    """Whether HiGHS may well prove the best plan before our own search does."""
    sizes = instance.scaled_sizes[instance.allowed]
    are_small = len(sizes) > 0 and sizes.mean() <= SMALL_SIZE_STEPS * np.gcd.reduce(sizes)
    suits_knapsacks = instance.is_plain and are_small and not instance.sizes_follow_jobs
    return instance.is_mostly_ties or (len(sizes) <= HIGHS_LEADING_PAIRS and not suits_knapsacks)


def first_is_settled(now: Result, heap: str) -> bool:
    return now.complete(heap) or (len(now.heaps[heap]) > 0 and key_at(heap, now.heaps[heap], 0) >= now.dual_bound(heap))


def step_seconds(track: Track, time_limit: float, *, has_a_worker: bool = False) -> float:
    if track.role == "highs" and has_a_worker and track.target == FOI_OBJECTIVE and not track.steps:
        return min(HIGHS_LEADING_SECONDS, time_limit * HIGHS_LEADING_SHARE)
    if track.role == "highs":
        return min(HIGHS_FIRST_SECONDS * 2**track.steps, time_limit * HIGHS_MAX_SHARE)
    return min(STEP_SECONDS * (1 if track.steps else FIRST_STEP_SHARE), time_limit / MIN_STEPS)


@dataclass(frozen=True)
class Shares:
    """The tracks' weights at one moment."""

    now: Result
    seconds_left: float
    value_step: int  # Every plan's gain is a multiple of this
    heuristics_reported: bool
    highs_leads: bool = False

    def is_ready(self, track: Track) -> bool:
        """Until its floor is settled, `foi-slack` is worth only the heuristics' time."""
        if track.target != FOI_SLACK or self._floor_is_settled:
            return True
        return track.role == "heuristic" and self.now.best_gain is not None

    def weight(self, track: Track) -> float:
        if not self.is_ready(track) or self.now.complete(track.target):
            return 0
        if track.busy and track.role != "heuristic":
            return 0
        if track.role == "exact":
            return self._exact_weight(track) * (EXACT_LEAD if track.target == FOI_OBJECTIVE else 1)
        if self._is_closing and track.target == FOI_OBJECTIVE:
            return 0
        if track.role == "highs":
            return self._highs_weight(track)
        fading = max(FADE**track.idle_steps, MIN_HEURISTIC_WEIGHT)
        if track.role == "seeded":
            return 0 if self.now.best_gain is None else SEEDED_WEIGHT * fading
        if self._is_closing and track.target == FOI_SLACK:
            return CLOSING_WEIGHT
        if track.target == FOI_OBJECTIVE:
            return fading * (LEAD_AMONG_TIES if self.now.instance.is_mostly_ties else HEURISTIC_LEAD)
        return fading

    def _exact_weight(self, track: Track) -> float:
        now, certain = self.now, self.now.certain(track.target)
        if track.solver and track.solver.finished:
            return 0
        best_is_open = track.target == FOI_OBJECTIVE and not first_is_settled(now, FOI_OBJECTIVE)
        if best_is_open and self.highs_leads and track.steps < RACE_STEPS:
            return RACE_WEIGHT
        if not now.instance.is_plain and len(now.instance.jobs) <= FEW_JOBS and track.steps < FEW_JOBS_STEPS:
            return PROMISING_WEIGHT
        if certain and track.spent * (now.settings.heap_size / certain) ** WORK_EXPONENT < 2 * self.seconds_left:
            return PROMISING_WEIGHT
        if track.target == FOI_OBJECTIVE and not certain and now.best_gain is not None:
            gap = now.dual_bound(FOI_OBJECTIVE)[0] - now.best_gain
            if gap <= NEARLY_PROVEN_STEPS * self.value_step:
                return 1
        return max(FADE ** (track.steps + 1), MIN_EXACT_WEIGHT)

    def _highs_weight(self, track: Track) -> float:
        """HiGHS settles only a first rank: the best plan, or the least extra capacity where nothing fits."""
        now, heap = self.now, track.target
        wanted = heap == FOI_OBJECTIVE or (heap == IOI_VIOLATION and now.best_gain is None)
        if not wanted or first_is_settled(now, heap) or self._is_too_large_for_highs:
            return 0
        if heap == FOI_OBJECTIVE and self.highs_leads and not track.steps:
            return FIRST_IN_LINE
        if heap == FOI_OBJECTIVE and now.instance.is_mostly_ties:
            return LEAD_AMONG_TIES
        if now.best_gain is None and self.heuristics_reported:
            return 1
        return HIGHS_WEIGHT if now.instance.allowed.size <= HIGHS_MAX_PAIRS else 0

    @property
    def _is_too_large_for_highs(self) -> bool:
        has_alternative = self.now.best_gain is not None or not self.heuristics_reported
        return has_alternative and self.now.instance.allowed.size > HIGHS_MEMORY_PAIRS

    @property
    def _floor_is_settled(self) -> bool:
        now = self.now
        nothing_to_find = now.dual_bound(FOI_OBJECTIVE) == NOTHING_MISSING
        given = now.settings.min_objective is not None and not now.instance.place_most
        return given or now.best_proven or nothing_to_find

    @property
    def _is_closing(self) -> bool:
        near_the_end = self.seconds_left < CLOSING_SHARE * self.now.settings.time_limit
        floor_may_move = not self._floor_is_settled and self.now.best_gain is not None
        return near_the_end and floor_may_move and not self.now.instance.has_fixed_total_slack
