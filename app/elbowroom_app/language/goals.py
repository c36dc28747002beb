"""Goals in plain words, and those that make sense for a problem."""

from collections.abc import Iterable

from elbowroom.model.goals import BALANCE, CHANGES, FEWEST_AGENTS, MOST_AGENTS, PLACED, goals_of, offered_goals
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS
from elbowroom.query.merit import counts_places
from elbowroom.query.orders import key_named
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom_app.language.words import Words


def goals_in_words(words: Words, keys: Iterable[OrderKey]) -> str:
    """Such as "the highest margin, then the least Travel"."""
    return ", then ".join(goal_in_words(words, key) for key in spelt_out(words.instance, keys))


def goal_in_words(words: Words, key: OrderKey) -> str:
    """Such as "the least Travel", or "as few vehicles as possible"."""
    instance = words.instance
    placed = "places filled" if instance.takes_several else f"{words.job_nouns} placed"
    own_wordings = {
        PLACED: f"as many {placed} as possible",
        CHANGES: "the fewest moves from the plan in use",
        BALANCE: "the evenest load",
    }
    if all(measure.name != AGENTS for measure in instance.measures):
        own_wordings[FEWEST_AGENTS] = f"as few {words.agent_nouns} as possible"
        own_wordings[MOST_AGENTS] = f"as many {words.agent_nouns} in use as possible"
    return own_wordings.get(str(key)) or f"the {key.phrase(words)}"


def stated_goals(instance: Instance) -> list[OrderKey]:
    """As its owner set them. Unlike `goal_keys`, it has the fewest moves also while no plan is in use."""
    return [key_named(goal) for goal in goals_of(instance)] or [Objective()]


def spelt_out(instance: Instance, keys: Iterable[OrderKey]) -> list[OrderKey]:
    """Where a problem places as many as it can, its objective says that first."""
    spelt: list[OrderKey] = []
    for key in keys:
        if isinstance(key, Objective) and counts_places(instance):
            spelt.append(Placed())
        spelt.append(key)
    return list(dict.fromkeys(spelt))


def goals_on_offer(instance: Instance) -> list[OrderKey]:
    """The objective is first."""
    return [key_named(goal) for goal in offered_goals(instance)]
