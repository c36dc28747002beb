"""Guesses at a clause that names a recipe's limit or rule, which is lifted or changed as one thing."""

from collections.abc import Sequence

from elbowroom.model.figure_change import Change
from elbowroom.model.rules import AGENTS as AGENT_COUNT
from elbowroom.model.rules import JOBS as JOB_COUNT
from elbowroom.model.rules import SIZE, Limit
from elbowroom_app.language.typed.clause import CLEAR, POSSIBLE, Clause, Guesses, Pair
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.entries import entry_names
from elbowroom_app.language.typed.figures import single_change
from elbowroom_app.language.typed.limits import jobs_are_places


def named_entries(clause: Clause) -> Guesses:
    instance = clause.instance
    names = [entry_names(instance)[number - 1] for number in clause.entries]
    numbers = [number for name in names for number in instance.limit_groups.get(name, ())]
    if clause.agents:
        agents = {agent - 1 for agent in clause.agents}
        numbers = [number for number in numbers if set(instance.limits[number].agents) == agents]
    if len(clause.amounts) == 1 and len(names) == 1 and not clause.jobs:
        yield from change_of_limits(clause, numbers, None)
    if clause.amounts:
        return

    is_lifted = clause.has(Cue.LIFTS, Cue.DROPS, Cue.LIFTS_AN_ENTRY) or clause.setting.asks_why
    is_clear = is_lifted and not clause.has(Cue.KEEPS_AN_ENTRY) and not clause.jobs
    minimums = [number for number in numbers if instance.limits[number].is_minimum]
    if clause.has(Cue.MINIMUM) and minimums:
        zeros = [(f"capacity.{number + 1}", 0) for number in minimums]
        yield clause.guess(CLEAR if is_clear else POSSIBLE, *zeros, heeds_not=True)
        return
    # No term lifts only the maximums, or only some of a group.
    is_only_a_part = bool(clause.agents) or clause.has(Cue.MINIMUM) or (clause.has(Cue.MAXIMUM) and bool(minimums))
    lifted: list[Pair] = [("lift_limits", name) for name in names if name in instance.limit_groups]
    lifted += [("lift", number) for number, rule in enumerate(instance.rules, 1) if rule.name in names]
    yield clause.guess(CLEAR if is_clear and not is_only_a_part else POSSIBLE, *lifted, heeds_not=True)


def change_of_limits(clause: Clause, numbers: Sequence[int], measure: str | None) -> Guesses:
    """Of those among these limits, from 0, that are on the clause's side and on this measure."""
    instance = clause.instance
    if clause.has(Cue.NO_CHANGE_OF_A_LIMIT) or not (measure or clause.entries or clause.is_percent):
        return
    is_minimum = clause.has(Cue.AT_LEAST)
    measures = {measure}
    if measure in (SIZE, JOB_COUNT) and jobs_are_places(clause):
        measures = {SIZE, JOB_COUNT}
    limits = {number: instance.limits[number] for number in numbers if instance.limits[number].is_minimum == is_minimum}
    limits = {number: limit for number, limit in limits.items() if not measure or _measure_of(limit) in measures}
    if not limits:
        return
    is_a_bound = (is_minimum or clause.has(Cue.AT_MOST)) and not clause.has(Cue.CHANGES_BY) and not clause.is_percent
    is_a_bound = is_a_bound and (clause.is_negated or not clause.has(Cue.MORE_OR_FEWER))
    moved = Change("to", clause.amount.amount) if is_a_bound else clause.change
    is_one_thing = len({limit.group or number for number, limit in limits.items()}) == 1
    is_in_one_period = any(limit.period is not None for limit in limits.values())
    is_vague = moved.how == "to" and clause.has(Cue.GIVES, Cue.BELOW, Cue.ABOVE) and not clause.is_negated
    is_vague |= clause.has(Cue.CHANGES_BY) and not clause.direction  # "Tighten it by 1"
    score = CLEAR if is_one_thing and not is_in_one_period and not is_vague else POSSIBLE
    pairs = [pair for number in limits for pair in single_change(clause, f"capacity.{number + 1}", moved)]
    yield clause.guess(score, *pairs, heeds_not=is_a_bound)


def _measure_of(limit: Limit) -> str:
    return AGENT_COUNT if limit.counts_agents else limit.measure
