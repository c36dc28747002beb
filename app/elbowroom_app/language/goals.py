"""Goals in plain words, and those that make sense for a problem."""

from collections.abc import Iterable

import numpy as np

from elbowroom.model.goals import (
    BALANCE,
    CHANGES,
    CHOICES,
    FAIR,
    LEAST,
    MAX_RANKED_VALUES,
    MOST,
    OBJECTIVE,
    PLACED,
    SLACK,
    WORST,
    value_count,
)
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS
from elbowroom.query.orders import key_named
from elbowroom.query.orders.key import OrderKey
from elbowroom_app.language.words import Words


def goals_in_words(words: Words, keys: Iterable[OrderKey]) -> str:
    """Such as "the highest margin, then the least Travel"."""
    return ", then ".join(goal_in_words(words, key) for key in keys)


def goal_in_words(words: Words, key: OrderKey) -> str:
    """Such as "the least Travel", or "as few vehicles as possible"."""
    instance = words.instance
    own_wordings = {
        PLACED: f"as many {'places filled' if instance.takes_several else f'{words.job_nouns} placed'} as possible",
        CHANGES: "the fewest moves from the plan in use",
        BALANCE: "the evenest load",
    }
    if all(measure.name != AGENTS for measure in instance.measures):
        own_wordings[f"{LEAST}.{AGENTS}"] = f"as few {words.agent_nouns} as possible"
        own_wordings[f"{MOST}.{AGENTS}"] = f"as many {words.agent_nouns} in use as possible"
    return own_wordings.get(str(key)) or f"the {key.phrase(words)}"


def goals_on_offer(instance: Instance) -> list[OrderKey]:
    """The goals that can tell this problem's plans apart, and that its owner may well have. The objective is first."""
    offered = [OBJECTIVE]
    values = value_count(instance)
    if values > 1:
        are_ranks_or_scores = values <= MAX_RANKED_VALUES and not instance.value_unit
        offered += [CHOICES, FAIR] if are_ranks_or_scores else [WORST]
    if instance.may_leave_places_unfilled:
        offered.append(PLACED)
    for measure in instance.measures:
        if measure.name != JOBS and _differs_between_plans(instance, measure.scaled_sizes):
            offered += [f"{LEAST}.{measure.name}", f"{MOST}.{measure.name}"]
    if len(instance.agents) > 1:
        offered += [f"{LEAST}.{AGENTS}", f"{MOST}.{AGENTS}", BALANCE]
    if not instance.has_one_size_per_job:
        offered.append(SLACK)
    if instance.current is not None:
        offered.append(CHANGES)
    return [key_named(goal) for goal in dict.fromkeys(offered)]


def _differs_between_plans(instance: Instance, sizes: np.ndarray) -> bool:
    """Whether the total of these sizes can."""
    by_pair = np.broadcast_to(sizes, instance.allowed.shape)
    largest = np.where(instance.allowed, by_pair, 0).max(axis=0)
    if instance.may_leave_places_unfilled:
        return bool(largest.any())
    return bool((by_pair != largest)[instance.allowed].any())
