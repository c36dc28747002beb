"""The plainest reason why nothing fits: there is more to place than there is room for. It takes only a count."""

import numpy as np

from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS, SIZE, Limit
from elbowroom.model.tables import Flags, Integers
from elbowroom_app.language.figures import figure
from elbowroom_app.language.places import takes_one_place_each
from elbowroom_app.language.words import Words


def shortfall(words: Words, closed: list[int]) -> str:
    """Of plans that keep every limit. It is empty where no count rules those out. `closed` count from 1."""
    instance = words.instance
    is_open = np.ones(len(instance.agents), bool)
    is_open[[agent - 1 for agent in closed]] = False
    needed = instance.places.least * instance.live
    if takes_one_place_each(instance):
        room = _most_places(instance, is_open)
        if room >= needed.sum():
            return ""
        verb = "must be filled" if instance.takes_several else "must be placed"
        return f"The limits leave room for at most {words.places(room)}, and {int(needed.sum()):,} {verb}."

    usable = instance.allowed & is_open[:, None]
    for period, sizes in enumerate(instance.sizes_by_period):
        smallest = np.where(usable, sizes, sizes.max()).min(axis=0) * usable.any(axis=0)
        load = int((smallest * needed).sum())
        room = int(instance.capacities_by_period[period][is_open].sum())
        if load > room:
            when = f" in {isolated(instance.period_names[period])}" if instance.periods else ""
            return (
                f"The {words.job_nouns} take at least {words.amount(instance.amount(load))}{when}, "
                f"and there is room for {figure(instance.amount(room))}."
            )
    return ""


def _most_places(instance: Instance, is_open: Flags) -> int:
    """By the capacities, and the one entry of a recipe that takes most off them."""
    one = 10**instance.size_decimals
    places = np.where(is_open, instance.scaled_capacities // one, 0)
    bounds = [int(places.sum())]
    for numbers in instance.limit_groups.values():
        limits = [instance.limits[number] for number in numbers]
        counting_all = [limit for limit in limits if _caps_all_jobs(limit) and not instance.assumed.ends(limit)]
        bounds.append(_most_places_under(counting_all, places, one))
    return min(bounds)


def _most_places_under(limits: list[Limit], places: Integers, one: int) -> int:
    """An agent that is under several limits counts under the first, so the sum is still a bound."""
    left = places.copy()
    total = 0
    for limit in limits:
        agents = list(limit.agents)
        total += min(limit.amount // one, int(left[agents].sum()))
        left[agents] = 0
    return total + int(left.sum())


def _caps_all_jobs(limit: Limit) -> bool:
    counts_jobs = limit.measure in (JOBS, SIZE) and not limit.counts_agents
    return counts_jobs and not limit.is_minimum and limit.jobs is None and limit.pairs is None
