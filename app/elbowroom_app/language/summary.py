"""A whole problem in one sentence, for its owner to check against their sheet."""

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.rules import SIZE
from elbowroom_app.language.figures import count, figure, listed, plural
from elbowroom_app.language.words import Words


def understood(instance: Instance) -> str:
    """ "8 students, 4 topics of 2 to 5 places, highest rating"."""
    words, sizes = Words(instance), instance.scaled_sizes[instance.allowed]
    are_places = bool(len(sizes)) and sizes.min() == sizes.max() == 10**instance.size_decimals
    unit = instance.size_unit or ("places" if are_places else "units")
    minimums = [
        instance.amount(limit.amount)
        for limit in instance.extra_limits
        if limit.is_minimum and limit.measure == SIZE and len(limit.agents) == 1
    ]
    jobs = count(len(instance.jobs), words.job_noun)
    if len(sizes) and not are_places:
        jobs += f" of {_span([instance.amount(sizes.min()), instance.amount(sizes.max())])} {unit}"
    room = _span([*minimums, *instance.capacities])
    unit = "place" if (room, unit) == ("1", "places") else unit
    agents = f"{count(len(instance.agents), words.agent_noun)} of {room} {unit}"
    goal = words.goal("then")
    forbidden, others = int(instance.allowed.size - instance.allowed.sum()), len(instance.extra_limits) - len(minimums)
    parts = [
        "minimums" * bool(minimums),
        count(forbidden, "forbidden pair") * bool(forbidden),
        count(others, "further limit") * bool(others),
        count(len(instance.rules), "rule") * bool(instance.rules),
        f"several {words.agent_nouns} for a {words.job_noun}" * instance.takes_several,
        "opening costs" * (instance.scaled_opening_costs is not None),
        f"{plural(words.job_noun)} that may stay out" * bool(instance.optional.any() and not instance.place_most),
        "a plan in use" * (instance.current is not None),
    ]
    beyond = listed(filter(None, parts), 9)
    return f"{jobs}, {agents}, {goal}{f'; with {beyond}' if beyond else ''}."


def _span(numbers: list[Number]) -> str:
    low, high = min(numbers), max(numbers)
    return figure(low) if low == high else f"{figure(low)} to {figure(high)}"
