"""The one rule by which HiGHS gets its time, in runs and in questions. The figures are in `parameters.py`.

HiGHS differs from our own solvers in three ways. It settles only a target's first rank, so it is of no use once that
is proven. It starts afresh in every step, so it gets a few steps that grow, and not many short ones. And it needs
time and memory to prepare a model, so a large problem may be beyond it.
"""

import math

from elbowroom.scheduling.keeper import Standing
from elbowroom.scheduling.parameters import Allowance
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.situation import Situation
from elbowroom.scheduling.tracks import Track, Turn

# By then a step has reached any time limit, and further growth could overflow.
_MAX_GROWTH_STEPS = 30


def highs_turn(track: Track, situation: Situation) -> Turn | None:
    """HiGHS's next turn on the track's target, or `None` if it gets none for now."""
    standing = situation.standings[track.target]
    if standing.first_is_proven or not standing.first_matters:
        return None

    # A first step that is too brief to prepare the model is passed over.
    allowance = _allowance(track, standing, situation)
    attempt = track.steps
    if attempt == 0 and not _can_prepare_in(allowance.first_seconds, situation):
        attempt = 1

    # Our own solvers get their rounds first.
    wait = _next_wait(track, attempt, standing, situation)
    if wait is None or situation.rounds < wait:
        return None

    seconds = _step_seconds(allowance, attempt, situation)
    if not _can_prepare_in(seconds, situation) or _takes_too_much_memory(standing, situation):
        return None

    weight = _weight(track, standing, situation)
    if weight == 0:
        return None
    return Turn(track, weight, seconds, rounds_waited=wait)


def _is_favourite(track: Track, standing: Standing, situation: Situation) -> bool:
    """It has not tried the main target yet, on numbers where it may well be the first with a proof."""
    return standing.is_main and track.steps == 0 and situation.traits.highs_leads


def _allowance(track: Track, standing: Standing, situation: Situation) -> Allowance:
    highs = situation.parameters.highs
    traits = situation.traits
    if _is_favourite(track, standing, situation):
        if situation.workers > 1:
            return highs.on_own_worker
        if traits.is_plain and traits.instance.is_mostly_ties:
            return highs.among_ties
    return highs.with_plan if standing.has_plan else highs.without_plan


def _next_wait(track: Track, attempt: int, standing: Standing, situation: Situation) -> int | None:
    """The rounds that must have ended before its next step. `None` if it has had all its steps."""
    highs = situation.parameters.highs
    traits = situation.traits
    if attempt == 0:
        if any(exact.bounds_tightly for exact in situation.tracks_on(track.target, Role.EXACT)):
            return highs.first_wait_beside_tight_bounds
        if standing.first_key_is_proven and not traits.is_plain:
            return highs.first_wait_on_later_keys
        comes_early = traits.is_plain and (traits.highs_leads or not standing.has_plan)
        return highs.early_first_wait if comes_early else highs.first_wait
    if not standing.has_plan and track.rounds_waited < highs.wait_without_plan:
        return highs.wait_without_plan
    late_wait = highs.late_wait if traits.is_plain else highs.late_wait_beside_general_search
    if track.rounds_waited < late_wait or highs.repeats:
        return late_wait
    return None


def _step_seconds(allowance: Allowance, attempt: int, situation: Situation) -> float:
    highs = situation.parameters.highs
    grown = allowance.first_seconds * highs.growth ** min(attempt, _MAX_GROWTH_STEPS)
    whole = situation.seconds_left if highs.counts_time_left else situation.time_limit
    return min(grown, whole * allowance.max_fraction)


def _can_prepare_in(seconds: float, situation: Situation) -> bool:
    return situation.traits.open_pairs < seconds * situation.parameters.highs.open_pairs_per_second


def _is_last_resort(standing: Standing, situation: Situation) -> bool:
    """The heuristics have tried, and there is still no plan."""
    return not standing.has_plan and situation.heuristics_have_reported


def _takes_too_much_memory(standing: Standing, situation: Situation) -> bool:
    is_large = situation.traits.pairs > situation.parameters.highs.max_pairs_for_memory
    return is_large and not _is_last_resort(standing, situation)


def _weight(track: Track, standing: Standing, situation: Situation) -> float:
    highs = situation.parameters.highs
    traits = situation.traits
    if _is_favourite(track, standing, situation):
        return math.inf
    if standing.is_main and traits.instance.is_mostly_ties:
        return highs.weight_among_ties
    if _is_last_resort(standing, situation):
        return highs.weight_without_plan
    if traits.pairs <= highs.max_pairs_in_reserve:
        return highs.weight_in_reserve
    return 0
