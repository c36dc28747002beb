"""Guesses at a clause with jobs or agents that are picked by a column's value.

A pick is first read as the list of its names. But an amount for a list is for each of them, and one for a team may be
for all together. So only some of those readings stay sure, and there are others that only a group has.
"""

from dataclasses import replace
from decimal import Decimal

from elbowroom.model.rules import AGENTS as AGENT_COUNT
from elbowroom.model.rules import JOBS as JOB_COUNT
from elbowroom.model.rules import SIZE
from elbowroom.query.terms.group_limits import GroupBound
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom_app.language.typed.about_entries import change_of_limits
from elbowroom_app.language.typed.clause import CLEAR, LIKELY, POSSIBLE, Clause, Guess, Guesses, Meaning
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.pieces import AGENTS, JOBS, MEASURE, SIZE_UNIT


def with_picks(guesses: list[Guess], clause: Clause) -> list[Guess]:
    """`guesses` are those at the clause as if it listed the names."""
    found = [_as_a_group(guess, clause) for guess in guesses]
    if len(clause.amounts) == 1 and len(clause.job_groups) < 2 and len(clause.agent_groups) < 2:
        if own := list(_own_limit(clause)):
            found = [*own, *(guess.unsure() for guess in found)]
        else:
            found += group_bounds(clause)
    if not clause.amounts and clause.has(Cue.MINIMUM) and clause.has(Cue.LIFTS, Cue.NOT):
        minimums = [number for number in _limits_on_just_them(clause) if clause.instance.limits[number].is_minimum]
        if minimums:
            found.append(clause.guess(CLEAR, *((f"capacity.{number + 1}", 0) for number in minimums)))
    is_not_all_understood = clause.has(Cue.PART_OF_A_PICK) or any(piece.unknown for piece in clause.pieces)
    return [guess.unsure() for guess in found] if is_not_all_understood else found


def group_bounds(clause: Clause) -> Guesses:
    """ "At most 2 Client A roles each", "no more than 2 consultants on Client C", "travel under 5,000"."""
    is_minimum = clause.has(Cue.AT_LEAST)
    measure = _measure(clause)
    if not (is_minimum or clause.has(Cue.AT_MOST)) or measure is None or clause.is_percent:
        return
    amount = clause.amount.amount
    if amount < 0 or clause.has(Cue.BEYOND_A_BOUND):
        return
    is_a_count = measure in (JOB_COUNT, AGENT_COUNT)
    if is_a_count and not is_minimum and clause.has(Cue.BELOW) and not clause.is_negated:
        amount = max(amount - 1, Decimal(0))
    key = "group_min" if is_minimum else "group_max"
    bound = GroupBound(amount, tuple(clause.jobs), tuple(clause.agents), measure=measure)
    for on_each_agent, score in _spreads(clause, measure):
        yield clause.guess(score, (key, replace(bound, on_each_agent=on_each_agent)), heeds_not=True)


def _measure(clause: Clause) -> str | None:
    unit = clause.amount.unit
    if clause.measure and unit in ("", MEASURE):
        return clause.measure
    return {JOBS: JOB_COUNT, AGENTS: AGENT_COUNT, SIZE_UNIT: SIZE}.get(unit)


def _spreads(clause: Clause, measure: str) -> list[tuple[bool, float]]:
    """Whether a bound is on each agent or on all together, with the score of each."""
    says_each = clause.has(Cue.ON_EACH_AGENT)
    if clause.has(Cue.FOR_EACH_JOB):  # No term bounds each job by itself.
        return []
    if measure == AGENT_COUNT:
        return [] if says_each else [(False, CLEAR)]
    if says_each and not clause.jobs:  # That is an ordinary limit on each of them.
        return [(True, POSSIBLE)]
    if len(clause.agents) == 1:
        return [(False, CLEAR if clause.jobs else POSSIBLE)]
    if says_each:
        return [(True, POSSIBLE if clause.has(Cue.IN_ALL) else CLEAR)]
    if clause.has(Cue.IN_ALL, Cue.AS_A_WHOLE) or not (clause.jobs or clause.agents):
        return [(False, CLEAR)]
    return [(False, POSSIBLE), (True, POSSIBLE - 0.01)]


def _own_limit(clause: Clause) -> Guesses:
    """ "Supervisor 3 can take 2 more students" is about the limit on just that supervisor's projects."""
    own = [] if clause.has(Cue.ON_EACH_AGENT) else _limits_on_just_them(clause)
    if clause.amount.unit or clause.is_percent:
        yield from change_of_limits(clause, own, _measure(clause))
    else:
        yield from (Guess(POSSIBLE + 0.02, each.meaning) for each in change_of_limits(clause, own, JOB_COUNT))


def _limits_on_just_them(clause: Clause) -> list[int]:
    """From 0. One agent's limits count only if a recipe's entry made them."""
    if clause.jobs:
        return []
    agents = {agent - 1 for agent in clause.agents}
    limits = enumerate(clause.instance.extra_limits, len(clause.instance.agents))
    return [
        number
        for number, limit in limits
        if set(limit.agents) == agents and limit.jobs is None and (limit.group or len(agents) > 1)
    ]


def _as_a_group(guess: Guess, clause: Clause) -> Guess:
    meaning = guess.meaning
    if not isinstance(meaning, Meaning):
        return guess if _is_for_each(clause) else replace(guess, score=min(guess.score, POSSIBLE - 0.1))
    if meaning.page == "look":
        return _looked_up(guess, meaning, clause)
    if meaning.page != "ask":
        return guess.unsure()
    if clause.amounts:
        return guess if _is_for_each(clause) else guess.unsure()
    if clause.jobs and clause.agents:
        return _paired(guess, meaning, clause)

    keys = {key.partition(".")[0] for key, _ in meaning.pairs}
    if clause.jobs and not clause.setting.asks_why and all(text == NO_AGENT for _, text in meaning.pairs):
        return replace(guess, meaning=Meaning("ask", tuple(("drop", str(job)) for job in clause.jobs)))
    may_be_between_groups = "apart" in keys  # "Keep clients A and B apart" does not part A's own jobs.
    is_about_one = clause.setting.asks_why or bool(keys & {"min_jobs", "budget"}) or (clause.jobs and "forbid" in keys)
    is_about_wishes = clause.has(Cue.NTH_CHOICE, Cue.FIRST_CHOICE)
    return guess.unsure() if may_be_between_groups or is_about_one or is_about_wishes else guess


def _looked_up(guess: Guess, meaning: Meaning, clause: Clause) -> Guess:
    if clause.jobs and clause.agents:
        return guess if len(clause.jobs) == 1 else guess.unsure()
    if len(clause.jobs) > 1 and dict(meaning.pairs)["about"] == "pair":  # That tells of only the first few.
        of_jobs = clause.look(guess.score, "job")
        return of_jobs.unsure() if clause.has(Cue.WHO_CAN, Cue.NTH_CHOICE, Cue.FIRST_CHOICE) else of_jobs
    return guess


def _is_for_each(clause: Clause) -> bool:
    """Whether the amount is for each of them, or it makes no difference."""
    if (clause.jobs and clause.agents) or clause.has(Cue.IN_ALL, Cue.AS_A_WHOLE, Cue.PAYS):
        return False
    if clause.amounts and clause.is_percent:
        return not clause.has(Cue.SHARE_OF_A_PICK)
    is_one = len(clause.jobs) + len(clause.agents) == 1
    return is_one or clause.has(Cue.FOR_EACH_JOB if clause.jobs else Cue.ON_EACH_AGENT)


def _paired(guess: Guess, meaning: Meaning, clause: Clause) -> Guess:
    """Some jobs go to some agents, or keep off them."""
    jobs, agents = tuple(clause.jobs), tuple(clause.agents)
    keys = {key.partition(".")[0] for key, _ in meaning.pairs}
    if clause.has(Cue.JOBS_AND_AGENTS):
        return guess if keys == {"drop", "close"} else guess.unsure()
    if clause.has(Cue.ONLY):
        others = tuple(agent for agent in range(1, len(clause.instance.agents) + 1) if agent not in agents)
        if keys != {"force"} or not others or not clause.has(Cue.ONLY_THESE_AGENTS) or clause.setting.asks_why:
            return guess.unsure()
        score = LIKELY if guess.score >= POSSIBLE and not clause.is_negated else guess.score
        return Guess(score, Meaning("ask", (("group_max", str(GroupBound(Decimal(0), jobs, others))),)))
    if keys == {"force"} and clause.has(Cue.CLOSES, Cue.DROPS):  # "Ann is away in the spring term"
        return guess.unsure()
    if len(jobs) == 1:
        return guess
    if keys == {"forbid"} and len(clause.agent_groups) == 1:
        apart = Guess(guess.score, Meaning("ask", (("group_max", str(GroupBound(Decimal(0), jobs, agents))),)))
        return apart.unsure() if clause.setting.asks_why else apart
    return guess if len(agents) == 1 and keys == {"force"} else guess.unsure()
