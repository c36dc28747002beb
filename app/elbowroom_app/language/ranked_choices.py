"""Whether a problem's values are ranked choices. It is told from the problem alone, as guests and old runs have it."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom_app.language.places import size_is_a_head_count

RANK_TOTAL = "rank total"
_OF_RANKS = ("rank", RANK_TOTAL)
NOUNS_OF_WISHES = (*_OF_RANKS, "rating", "score")
# Some name one agent twice, or one that has been withdrawn.
_MOST_ODD = 0.4
_CHOICES_TO_A_STRAY = 4
_MOST_LEVELS = 20  # Far more levels than agents are no ranks, and would take long to count.
_JOBS_THAT_VOUCH = 5  # For costs of the user's own, such as 1, 3 and 7


@dataclass(frozen=True)
class Ladder:
    choices: list[int]  # The scaled cost of a first choice, of a second, and so on
    last_resort: int | None  # That of an agent which was not chosen


# Every page asks many times, and an instance never changes.
_LADDERS: WeakKeyDictionary[Instance, Ladder | None] = WeakKeyDictionary()


def ladder_of(instance: Instance) -> Ladder | None:
    """`None` for scores and costs, and wherever a choice could not be told from another or from a last resort."""
    if instance not in _LADDERS:
        _LADDERS[instance] = _find_ladder(instance)
    return _LADDERS[instance]


def value_noun(instance: Instance) -> str:
    """What a plan's total is called, in lower case unless the user wrote it otherwise."""
    if instance.nouns.value:
        return instance.nouns.value
    if instance.sense == "max":
        return "value"
    # A few small costs can look like ranks by chance. So the jobs must also have a noun, and take one place each.
    return RANK_TOTAL if size_is_a_head_count(instance) and ladder_of(instance) else "cost"


def _find_ladder(instance: Instance) -> Ladder | None:
    says_ranks = instance.nouns.value in _OF_RANKS
    says_something_else = bool(instance.nouns.value or instance.value_unit) and not says_ranks
    if instance.sense != "min" or says_something_else:
        return None
    levels = np.unique(instance.scaled_values[instance.allowed]).tolist()
    places = 1 if instance.needs is None else np.maximum(instance.needs[:, 1], 1)
    if not levels or len(levels) > max(2 * len(instance.agents), _MOST_LEVELS):
        return None
    # For each level and job, how many agents the job has at that level
    agent_counts = np.array([((instance.scaled_values == level) & instance.allowed).sum(axis=0) for level in levels])
    if (agent_counts[:-1] > places).any():
        return None
    worst_is_tied = bool((agent_counts[-1] > places).any())

    ladder = Ladder(levels[:-1], levels[-1]) if worst_is_tied else Ladder(levels, None)
    if not worst_is_tied and not _counts_from_one(levels, instance):
        # With 1, 2 and 9, or with every pair allowed, the worst may be the one agent that each did not choose.
        is_out_of_line = len(levels) > 2 and _counts_from_one(levels[:-1], instance)
        if is_out_of_line or instance.allowed.all():
            return None
    if not _has_every_rung(instance, ladder, agent_counts):
        return None
    if says_ranks or _look_like_rankings(instance, ladder, agent_counts):
        return ladder
    return None


def _has_every_rung(instance: Instance, ladder: Ladder, agent_counts: np.ndarray) -> bool:
    """Choices are numbered by their place in the ladder. So none may be missing, and no other value lie among them."""
    costs = [cost / 10**instance.value_decimals for cost in ladder.choices]
    ranks = list(range(1, len(costs) + 2))
    squares = [rank**2 for rank in ranks]
    if costs in (ranks[:-1], squares[:-1], list(range(len(costs)))):
        return True
    if set(costs) < set(ranks) or set(costs) < set(squares):  # As with 1, 2 and 4, where nobody has a third choice
        return False
    has_them_all = (agent_counts[: len(costs)] > 0).all(axis=0)
    return int(has_them_all.sum()) >= min(_JOBS_THAT_VOUCH, len(instance.jobs))


def _counts_from_one(levels: list[int], instance: Instance) -> bool:
    one = 10**instance.value_decimals
    return levels == [one * rank for rank in range(1, len(levels) + 1)]


def _look_like_rankings(instance: Instance, ladder: Ladder, agent_counts: np.ndarray) -> bool:
    """Most jobs have the levels from the top down, but for those that a condition may have ruled out."""
    has_level = agent_counts[: len(ladder.choices)] > 0
    has_it_or_a_lower = np.logical_or.accumulate(has_level[::-1], axis=0)[::-1]
    skipped = (has_it_or_a_lower & ~has_level).sum(axis=0)
    ruled_out = ~instance.allowed
    if ladder.last_resort is None:  # Then what was not chosen is forbidden too.
        ruled_out = np.zeros_like(ruled_out)
        for ban in instance.bans:
            if not ban.is_blank_value:
                ruled_out |= ban.pairs
    excused = ruled_out.sum(axis=0) + len(ladder.choices) // _CHOICES_TO_A_STRAY
    is_odd = (skipped > excused)[has_level.any(axis=0)]
    return bool(is_odd.size) and bool(is_odd.mean() < _MOST_ODD)
