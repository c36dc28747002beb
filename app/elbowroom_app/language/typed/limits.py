"""Guesses at a clause that gives an amount for some agents, or for all: capacities, minimums, room and overtime."""

from collections.abc import Collection
from decimal import Decimal

from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS as JOB_COUNT
from elbowroom.model.rules import SIZE
from elbowroom_app.language.typed.clause import CLEAR, FAINT, LIKELY, POSSIBLE, Clause, Guesses, Pair
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.figures import single_change, wide_change
from elbowroom_app.language.typed.pieces import AGENT, AGENTS, JOBS, OTHER_UNIT, VALUE_UNIT


def limits_of(clause: Clause, agents: list[int], measure: str, is_minimum: bool) -> list[int]:
    """Those on all the work of just one of these agents. With periods, its total stands for its capacities."""
    instance = clause.instance
    wanted = {(agent - 1,) for agent in agents}
    # A supervisor's limit is not the project's own, even if the supervisor has no other.
    shared_groups = {limit.group for limit in instance.extra_limits if limit.group and len(limit.agents) > 1}
    found = []
    for number, limit in enumerate(instance.limits[: len(instance.agents) + len(instance.extra_limits)], 1):
        is_own = limit.agents in wanted and limit.is_a_sum_over_agents and limit.group not in shared_groups
        if is_own and limit.period is None and (limit.measure, limit.is_minimum) == (measure, is_minimum):
            found.append(number)
    return found


def other_limits(instance: Instance, named: Collection[int]) -> list[int]:
    """The fewest limits that stand for all but the named. An agent's total stands for its periods."""
    covered = {number for limit in named for number in instance.limits_meant_by(limit - 1)}
    others = []
    for limit in range(len(instance.agents) + len(instance.extra_limits)):
        meant = instance.limits_meant_by(limit)
        left = [number for number in meant if number not in covered]
        others += [limit] if left == meant else left
    return [number + 1 for number in others]


def has_limits(instance: Instance, measure: str) -> bool:
    return any(limit.measure == measure for limit in instance.extra_limits)


def minimums_of(clause: Clause, agents: list[int]) -> list[int]:
    return limits_of(clause, agents, clause.measure or SIZE, True) or limits_of(clause, agents, JOB_COUNT, True)


def named_limit(clause: Clause) -> Guesses:
    yield clause.guess(LIKELY, *_changed(clause, [each.numbers[0] for each in clause.limits], clause.change))


def transfer(clause: Clause) -> Guesses:
    if (
        not clause.has(Cue.TRANSFER)
        or clause.is_percent
        or len(clause.agents) != 2
        or clause.amount.unit in (VALUE_UNIT, OTHER_UNIT)
    ):
        return
    if clause.amount.unit == JOBS and not jobs_are_places(clause):
        return
    giver, taker = clause.agents
    if "from A" in clause.text.partition(AGENT)[2] or " off A" in clause.text.partition(AGENT)[2]:
        giver, taker = taker, giver
    amount, measure = clause.amount.amount, clause.measure or SIZE
    less, more = (limits_of(clause, [agent], measure, False) for agent in (giver, taker))
    is_two_clauses = " and " in clause.text and not clause.has(Cue.TAKES_AWAY) and "from" not in clause.text
    if less and more:
        yield clause.guess(
            POSSIBLE if is_two_clauses else CLEAR,
            *_changed(clause, less, Change("by", -amount)),
            *_changed(clause, more, Change("by", amount)),
        )


def amount_for_agents(clause: Clause) -> Guesses:
    """Without a name, the clause is about every agent."""
    instance, amount, unit = clause.instance, clause.amount.amount, clause.amount.unit
    agents = clause.agents or list(range(1, len(instance.agents) + 1))
    own = [f".{agent}" for agent in clause.agents] or [""]
    if (
        (unit == JOBS and clause.has(Cue.MOVES))
        or unit in (VALUE_UNIT, AGENTS)
        or clause.has(Cue.PER_UNIT, Cue.WHO_HAS)
        or (not clause.agents and clause.has(Cue.IN_ALL) and clause.has(Cue.EXTRA))
        or (amount < 0 and not clause.amount.is_signed)
    ):
        return
    # Days are not hours, and nobody has said how many hours a person is.
    sure = POSSIBLE - 0.1 if unit == OTHER_UNIT else CLEAR if clause.agents or clause.has(Cue.EVERY_AGENT) else POSSIBLE
    if clause.has(Cue.SHARED_OUT) and clause.has(Cue.EXTRA) and not clause.is_percent:
        sure = min(sure, POSSIBLE)
    may_be_a_value = clause.has(Cue.OF_VALUE, Cue.RANKED) or (clause.has(Cue.EVERYONE) and jobs_are_places(clause))
    if not unit and not clause.is_percent and not clause.agents and may_be_a_value:
        sure = min(sure, POSSIBLE)
    counts_jobs = unit == JOBS and not jobs_are_places(clause)
    maximums = limits_of(clause, agents, clause.measure or (JOB_COUNT if counts_jobs else SIZE), False)
    at_least = clause.has(Cue.AT_LEAST)
    at_most = clause.has(Cue.AT_MOST) and not at_least
    minimums = minimums_of(clause, agents)
    if clause.has(Cue.RUNS_WITH) and minimums and amount < _amount_of(clause, minimums[0]):
        yield clause.guess(sure, *_changed(clause, minimums, Change("to", amount)))
    elif clause.has(Cue.MAY_RUN_OVER) and not clause.is_percent:
        if clause.agents or clause.has(Cue.EACH_AGENT):
            yield clause.guess(
                sure, *((f"budget.{number}", amount) for number in maximums), heeds_not="nobody els" in clause.text
            )
    elif clause.has(Cue.SPARE) and not clause.has(Cue.EXTRA, Cue.HOLDS):
        sure = max(sure, LIKELY) if unit != OTHER_UNIT else sure
        if clause.is_percent or clause.measure:
            yield clause.guess(sure, *_room(clause, maximums, amount))
        else:
            yield clause.guess(sure, *((f"slack{each}", amount) for each in own), heeds_not=at_least)
    elif at_least or (clause.has(Cue.ABOVE) and not at_most and not clause.has(Cue.EXTRA)):
        yield from _minimum(clause, agents, sure if at_least else POSSIBLE, counts_jobs)
    elif counts_jobs:
        if maximums:
            yield clause.guess(
                sure, *_changed(clause, maximums, Change("to", amount) if at_most else clause.change), heeds_not=at_most
            )
        elif amount == int(amount) and not clause.is_percent and (at_most or not clause.direction):
            most = amount - (clause.has(Cue.BELOW) and not clause.is_negated)
            yield clause.guess(
                sure if at_most else POSSIBLE, *((f"max_jobs{each}", most) for each in own), heeds_not=at_most
            )
    elif (
        at_most
        and clause.is_percent
        and not clause.has(Cue.CHANGES_BY)
        and amount <= 100
        and (clause.is_negated or not clause.direction or clause.has(Cue.BELOW))
    ):
        yield clause.guess(max(sure, LIKELY), *_room(clause, maximums, 100 - amount), heeds_not=True)
    elif at_most and _is_about_extra(clause):
        if clause.agents or clause.has(Cue.EACH_AGENT):
            allowed = [(f"budget.{number}", amount) for number in maximums]
            yield clause.guess(min(sure, LIKELY) if clause.has(Cue.SHARED_OUT) else LIKELY, *allowed, heeds_not=True)
    elif maximums:
        moved = (
            Change("to", amount)
            if at_most and (clause.is_negated or clause.has(Cue.BELOW)) and not clause.is_percent
            else clause.change
        )
        is_bare = not (
            clause.direction or unit or clause.is_percent or clause.setting.supposes or len(clause.pieces) > 2
        )
        is_about_all = (
            clause.agents or clause.has(Cue.EACH_AGENT) or clause.is_percent or moved.how == "to" or moved.amount < 0
        )
        sure = FAINT + 0.1 if is_bare else sure if is_about_all else POSSIBLE
        sure -= 0.3 * (clause.has(Cue.OF_PACE, Cue.OF_VALUE) and not unit and "capacity" not in clause.text)
        sure -= 0.3 * (moved.how == "to" and clause.has(Cue.CLOSES) and not clause.has(Cue.SETS) and not at_most)
        sure -= 0.3 * clause.has(Cue.PER_JOB)
        usual = max(_amount_of(clause, number) for number in _meant_by(clause, maximums[:1]))
        if (
            moved.how != "percent"
            and not unit
            and (abs(amount) > 4 * usual or (moved.how == "to" and 0 < 5 * amount < usual))
        ):
            sure = min(sure, FAINT)  # So far from the present capacity, it is likely another kind of figure.
        if moved.how == "to" and not at_most and clause.has(Cue.GIVES) and amount * 2 < usual:
            moved = Change("by", amount)
        if clause.agents or clause.measure:
            yield clause.guess(sure, *_changed(clause, maximums, moved), heeds_not=at_most)
        else:
            _changed(clause, maximums, moved)  # It refuses a capacity below zero.
            yield clause.guess(sure, *wide_change(clause, "capacities", moved), heeds_not=at_most)
        if clause.agents and moved.how == "to" and not clause.has(Cue.SETS) and not at_most:
            yield clause.guess(min(sure, POSSIBLE) - 0.05, *_changed(clause, maximums, Change("by", amount)))


def _is_about_extra(clause: Clause) -> bool:
    """In "reach 650 with at most 1 on R2", the 1 is extra."""
    words = clause.text.replace("mor than", "").replace("over N", "N").replace("over A", "A")
    return (
        not clause.is_percent
        and ("only" not in words or clause.setting.asks_what_it_takes)
        and (
            Cue.EXTRA.is_in(words)
            or (clause.setting.asks_what_it_takes and clause.amount.amount * 4 < min(clause.instance.capacities))
        )
    )


def jobs_are_places(clause: Clause) -> bool:
    instance = clause.instance
    return bool((instance.scaled_sizes[instance.allowed] == 10**instance.size_decimals).all())


def _minimum(clause: Clause, agents: list[int], sure: float, counts_jobs: bool) -> Guesses:
    amount, own = clause.amount.amount, [f".{agent}" for agent in clause.agents] or [""]
    standing = limits_of(clause, agents, JOB_COUNT, True) if counts_jobs else minimums_of(clause, agents)
    # A minimum that holds only if the agent is used would not make it run.
    must_run = clause.agents and not clause.has(Cue.MINIMUM)
    must_run = must_run and (clause.has(Cue.OR_BEYOND) or not clause.has(Cue.DOWN, Cue.UP))
    if must_run and any(clause.instance.limits[number - 1].if_used for number in standing):
        standing = [] if amount >= _amount_of(clause, standing[0]) else standing
    if standing and len(standing) >= len(agents):
        is_relative = clause.has(Cue.CHANGES_BY) or clause.amount.is_signed
        moved = clause.change if is_relative or clause.is_percent else Change("to", amount)
        is_clear = clause.has(Cue.MINIMUM) and not clause.setting.names_an_agent
        yield clause.guess(max(sure, LIKELY) if is_clear else sure, *_changed(clause, standing, moved), heeds_not=True)
    elif clause.is_percent:
        shares = [(f"min_load.{agent}", _amount_of(clause, agent) * amount / 100) for agent in agents]
        yield clause.guess(sure, *shares, heeds_not=True)
    elif not clause.measure and (amount == int(amount) or not counts_jobs):
        yield clause.guess(
            sure, *((f"{'min_jobs' if counts_jobs else 'min_load'}{each}", amount) for each in own), heeds_not=True
        )


def _amount_of(clause: Clause, limit: int) -> Decimal:
    return clause.instance.exact_amount(clause.instance.limits[limit - 1].amount)


def _room(clause: Clause, limits: list[int], amount: Decimal) -> list[Pair]:
    if not clause.is_percent:
        return [(f"slack.{number}", amount) for number in limits]
    return [(f"slack.{number}", _amount_of(clause, number) * amount / 100) for number in _meant_by(clause, limits)]


def _meant_by(clause: Clause, limits: list[int]) -> list[int]:
    return [number + 1 for limit in limits for number in clause.instance.limits_meant_by(limit - 1)]


def _changed(clause: Clause, limits: list[int], moved: Change) -> list[Pair]:
    return [pair for number in limits for pair in single_change(clause, f"capacity.{number}", moved)]
