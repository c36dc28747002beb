"""The turns of our own solvers: the weight of each, and its length. The figures are in `parameters.py`.

Time moves to where it pays. A heuristic's weight fades with each step that does not improve its target. An exact
search shows little until it ends, so its weight fades with every step, unless there is a sign that it will finish.
"""

from elbowroom.model.decimals import UNLIMITED
from elbowroom.scheduling.keeper import Standing
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.situation import Situation
from elbowroom.scheduling.tracks import Track, Turn


def own_turn(track: Track, situation: Situation) -> Turn | None:
    """The track's next turn, or `None` if it has nothing to do for now."""
    standing = situation.standings[track.target]
    weight = _weight(track, standing, situation)
    if weight == 0:
        return None
    return Turn(track, weight, _turn_seconds(track, situation), _fraction_used(track, standing, situation))


def _weight(track: Track, standing: Standing, situation: Situation) -> float:
    weights = situation.parameters.weights
    if track.role is Role.HEURISTIC:
        return _heuristic_weight(track, standing, situation)
    if track.role is Role.SEEDED:
        # It breeds from the best plans, so it needs one.
        return weights.seeded * _faded(track, situation) if standing.has_plan else 0
    if track.is_finished or (track.role is Role.RIVAL and _has_fallen_behind(track, situation)):
        return 0
    weight = _exact_weight(track, standing, situation)
    return weight * weights.main_exact if standing.is_main else weight


def _heuristic_weight(track: Track, standing: Standing, situation: Situation) -> float:
    weights = situation.parameters.weights
    if standing.awaits_floor and situation.is_closing:
        return weights.refilling
    weight = _faded(track, situation)
    if not standing.is_main:
        return weight
    if situation.traits.instance.is_mostly_ties:
        return weight * weights.main_heuristic_among_ties
    return weight * weights.main_heuristic


def _faded(track: Track, situation: Situation) -> float:
    weights = situation.parameters.weights
    return max(weights.fade**track.idle_steps, weights.min_heuristic)


def _has_fallen_behind(rival: Track, situation: Situation) -> bool:
    """A rival gets one step, and more only while its bound is as tight as the exact solver's."""
    if rival.solver is not None and rival.solver.gave_up:
        return True
    # It is not blamed for the later keys that it has yet to bound.
    keys = 1 + sum(score < UNLIMITED for score in rival.dual_bound[1:])
    exact_tracks = situation.tracks_on(rival.target, Role.EXACT)
    return rival.steps > 0 and any(exact.dual_bound[:keys] < rival.dual_bound[:keys] for exact in exact_tracks)


def _exact_weight(track: Track, standing: Standing, situation: Situation) -> float:
    weights = situation.parameters.weights
    best_is_open = standing.is_main and not standing.first_is_proven
    race_steps = weights.tight_race_steps if track.bounds_tightly else weights.race_steps
    if best_is_open and track.steps < race_steps and situation.traits.highs_leads:
        return weights.racing
    if _is_promising(track, standing, situation):
        return weights.promising
    if standing.certain_fraction == 0 and standing.gap <= weights.nearly_proven_gap:
        return weights.nearly_proven
    return max(weights.fade ** (track.steps + 1), weights.min_exact)


def _is_promising(track: Track, standing: Standing, situation: Situation) -> bool:
    """Whether an exact search is likely to finish in time."""
    weights = situation.parameters.weights
    instance = situation.traits.instance
    is_small_under_rules = not instance.is_plain and len(instance.jobs) <= weights.few_jobs
    if is_small_under_rules and track.steps < weights.few_jobs_steps:
        return True
    if standing.certain_fraction == 0:
        return False
    seconds_needed: float = track.charged_seconds / standing.certain_fraction**weights.work_exponent
    return seconds_needed < weights.optimism * situation.seconds_left


def _turn_seconds(track: Track, situation: Situation) -> float:
    turns = situation.parameters.turns
    last = len(turns.seconds) - 1
    seconds = turns.seconds[min(track.steps, last)]
    if turns.min_count is None:
        return seconds
    return min(seconds, situation.time_limit / turns.min_count)


def _fraction_used(track: Track, standing: Standing, situation: Situation) -> float:
    turns = situation.parameters.turns
    traits = situation.traits
    if track.role is Role.HEURISTIC and (standing.first_is_proven or not traits.is_plain):
        return turns.sidelined_heuristic_fraction
    proof_is_unlikely = traits.is_plain and traits.open_pairs > turns.many_open_pairs
    if track.role in (Role.EXACT, Role.RIVAL) and track.steps > 0 and proof_is_unlikely:
        return turns.exact_fraction_with_many_pairs
    return 1.0
