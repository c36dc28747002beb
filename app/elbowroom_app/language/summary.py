"""A whole problem in one sentence, for its owner to check against their sheet."""

from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.rules import SIZE, Limit
from elbowroom_app.language.figures import count, figure, listed
from elbowroom_app.language.goals import goals_in_words, stated_goals
from elbowroom_app.language.places import takes_one_place_each
from elbowroom_app.language.words import Words

_MAX_GROUPS_NAMED = 3


def understood(instance: Instance, is_unlimited: bool = False) -> str:
    """ "8 students, 4 topics of 2 to 5 places, highest rating"."""
    words = Words(instance)
    beyond = listed(_further_parts(instance, words, len(_least_loads(instance))), 12)
    goals = goals_in_words(words, stated_goals(instance)) if instance.goals else words.goal("then")
    return f"{extent(instance, is_unlimited)}, {goals}{f'; with {beyond}' if beyond else ''}."


def extent(instance: Instance, is_unlimited: bool = False) -> str:
    """The jobs and the agents. With `is_unlimited`, the capacities only stand for room for everything."""
    words = Words(instance)
    sizes = instance.scaled_sizes[instance.allowed]
    are_places = takes_one_place_each(instance)
    unit = instance.size_unit or ("places" if are_places else "units")

    jobs = count(len(instance.jobs), words.job_noun)
    if len(sizes) and not are_places:
        jobs += f" of {_span([instance.amount(sizes.min()), instance.amount(sizes.max())])} {unit}"
        jobs += " in all" if instance.periods else ""

    if is_unlimited:
        return f"{jobs}, {count(len(instance.agents), words.agent_noun)} of any capacity"
    minimums = _least_loads(instance)
    capacities = instance.capacities_by_period
    room = _span([instance.amount(amount) for amount in (*minimums, capacities.min(), capacities.max())])
    if (room, unit) == ("1", "places"):
        unit = "place"
    agents = f"{count(len(instance.agents), words.agent_noun)} of {room} {unit}"
    if instance.periods:
        agents += f" in {'each of ' if len(capacities) > 1 else ''}{count(len(capacities), 'period')}"
    return f"{jobs}, {agents}"


def _least_loads(instance: Instance) -> list[int]:
    return [limit.amount for limit in instance.extra_limits if _is_a_least_load(limit, instance)]


def _is_a_least_load(limit: Limit, instance: Instance) -> bool:
    """It bounds from below just what an agent's capacity bounds from above."""
    is_on_a_load = limit.measure == SIZE and len(limit.agents) == 1 and limit.is_a_sum_over_agents
    return limit.is_minimum and is_on_a_load and not limit.group and instance.periods is None


def _further_parts(instance: Instance, words: Words, minimum_count: int) -> list[str]:
    parts = []
    if minimum_count:
        parts.append("minimums")
    if forbidden := int(instance.allowed.size - instance.allowed.sum()):
        parts.append(f"{count(forbidden, 'pair')} ruled out")
    groups = instance.limit_groups
    others = sum(not limit.group for limit in instance.extra_limits) - minimum_count
    if len(groups) > _MAX_GROUPS_NAMED:
        others += len(groups)
    else:
        parts += [f"the limit “{isolated(name)}”" for name in groups]
    if others:
        parts.append(count(others, "further limit"))
    if instance.rules:
        parts.append(count(len(instance.rules), "rule"))
    if instance.takes_several:
        parts.append(f"several {words.agent_nouns} for a {words.job_noun}")
    if instance.scaled_opening_costs is not None:
        parts.append("opening costs")
    if instance.optional.any() and not instance.place_most:
        parts.append(f"{words.job_nouns} that may stay out")
    if instance.current is not None:
        parts.append("a plan in use")
    return parts


def _span(numbers: list[Number]) -> str:
    low = min(numbers)
    high = max(numbers)
    return figure(low) if low == high else f"{figure(low)} to {figure(high)}"
