"""Clauses that give agents an amount: a capacity, a minimum or another limit, or a new bound on what they get."""

from dataclasses import replace
from decimal import Decimal

from elbowroom.model.decimals import MAX_DECIMALS
from elbowroom.model.figure_change import Change
from elbowroom.model.rules import AGENTS, JOBS, SIZE, Limit
from elbowroom_app.language.typed.entries import entry_names
from elbowroom_app.language.typed.meanings.clause import (
    FAINT,
    LEAST,
    LIKELY,
    MOST,
    POSSIBLE,
    Bound,
    Clause,
    Option,
    Options,
)
from elbowroom_app.language.typed.meanings.further import changed
from elbowroom_app.language.typed.statements.limits import (
    amount_of,
    every_agent,
    in_periods,
    joint_limits,
    own_limits,
)
from elbowroom_app.language.typed.statements.statement import About, How, Statement

_OF_A_LOAD = ("full", "'utilisation'", "'utilization'", "'load'")


def capacity(clause: Clause) -> Options:
    """ "Harbour loses 5%", "nobody above 95%", "Okafor can take 2 more students", "raise the minimum to 4"."""
    if clause.of.isdisjoint({"capacity", "jobs", "agents", "measure"}) or clause.has("spare") or clause.says("jobs"):
        return
    clause.doubt(FAINT if clause.is_about_pace else 0)
    is_bare = not clause.says("percent") and not clause.says("side")
    if is_bare and clause.has("'booked'", "'busy'"):  # "It has 20 hours booked"
        clause.doubt(POSSIBLE)
    if clause.could_have("wage") and not clause.has_a_unit:  # "A 10% pay cut"
        clause.doubt(POSSIBLE)
    if _may_lack_work(clause):
        clause.doubt(LIKELY)
    bound = clause.bound()
    is_minimum = bound is not None and bound.side == LEAST
    is_of_the_extra = clause.says("direction") and clause.has("more")  # "At most 5 extra hours"
    if bound and is_of_the_extra and not clause.says("standing"):
        return
    if limits := standing_limits(clause, is_minimum):
        yield from _of_limits(clause, limits, bound)
        return
    if clause.measure() or clause.has("entry") or not _counts_size(clause):
        return
    shares = len(clause.agents() or clause.instance.agents)
    is_shared_out = clause.has("evenly") or (clause.says("spread") == "together" and shares > 1)
    if is_shared_out and clause.says("direction") and not clause.says("percent"):
        clause = clause.but(amount=round(clause.amount() / shares, MAX_DECIMALS), spread="each")
        clause.doubt(0 if clause.has("evenly") else POSSIBLE)
    if bound is None and _is_below_a_minimum(clause):  # "What if we allowed groups of 2?"
        for option in capacity(clause.but(side=LEAST, standing=True)):
            yield replace(option, guess=option.guess + (LIKELY if clause.says("may") else POSSIBLE))
        clause.doubt(LIKELY)
    _heed_whose(clause)
    if is_minimum and bound:
        yield from _least_load(clause, bound)
    else:
        yield from _of_capacities(clause, bound)


def same_capacity(clause: Clause) -> Options:
    """ "Give Old Town the same hours as Airport"."""
    model = clause.agents("other_agents")
    if len(model) == 1 and clause.agents() and "capacity" in clause.of:
        amounts = {amount_of(clause.instance, limit) for limit in in_periods(clause.instance, model, clause.periods())}
        statement = Statement(About.CAPACITY, agents=clause.agents(), periods=clause.periods(), how=How.TO)
        is_plain = len(amounts) == 1 and clause.has("about")
        yield clause.option(replace(statement, amount=max(amounts)), guess=0 if is_plain else POSSIBLE)


def minimum(clause: Clause) -> Options:
    """ "A topic can run with 2"."""
    if not clause.says("side"):
        clause = clause.but(side=LEAST, standing=bool(clause.says("may") or clause.says("only")))
    clause.take("only")
    yield from capacity(clause)


def transfer(clause: Clause) -> Options:
    """ "Move 8 hours from Harbour to Airport"."""
    sides = [clause, clause.but(agents=clause.group("other_agents"))]
    if clause.says("receives") or (clause.has("lending") and not clause.has("lends")):
        sides.reverse()
    if set(clause.agents()) & set(clause.agents("other_agents")) or not (clause.measure() or _counts_size(clause)):
        return
    subjects = []
    for side in sides:
        if limits := standing_limits(side, is_minimum=False):
            subjects.append(Statement(About.LIMIT, limits=tuple(limits)))
        elif not clause.measure():
            subjects.append(Statement(About.CAPACITY, agents=side.agents(), periods=clause.periods()))
    if [len(subject.limits or subject.agents) for subject in subjects] != [1, 1]:
        return
    clause.take("direction")
    amount = clause.amount()
    giver, taker = subjects
    if clause.take("percent"):
        amount *= amount_of(clause.instance, in_periods(clause.instance, giver.limits or giver.agents, ())[0]) / 100
        clause.doubt(LIKELY if clause.instance.periods else 0)
    if clause.says("way") == "to" or clause.of == {"jobs"}:  # "Move 2 students" may mean the students themselves.
        clause.doubt(POSSIBLE)
    yield clause.option(changed(clause, giver, Change("by", -amount)), changed(clause, taker, Change("by", amount)))


def count(clause: Clause) -> Options:
    """ "Harbour max 3 orders", "at most 2 Client A roles each", "use only 4 crews", "keep CO2 under 1700 kg"."""
    measure = _measure(clause)
    clause.take("other_amount")
    if measure is None or clause.has("spare"):
        return
    bound = clause.bound()
    is_a_step = clause.take("direction") and clause.says("way") != "to"
    if is_a_step or clause.says("percent"):
        yield from _beside_the_best_plan(clause, measure)
    elif bound:
        yield from _bounded(clause, measure, bound)
    elif measure in (JOBS, AGENTS) and not clause.says("only"):
        yield from _on_either_side(clause)
    else:
        clause.doubt(0 if clause.take("only") else POSSIBLE)
        yield from _bounded(clause, measure, Bound(MOST, is_strict=False))


def _on_either_side(clause: Clause) -> Options:
    """A bare count may be a most, a least, or both."""
    at_most = list(count(clause.but(side=MOST)))[:1]
    at_least = list(count(clause.but(side=LEAST)))[:1]
    exactly = [Option(most.statements + least.statements, most.guess) for most in at_most for least in at_least]
    if clause.has("exactly"):
        yield from exactly
        return
    for rank, option in enumerate([*at_most, *exactly, *at_least], 1):
        yield replace(option, guess=option.guess + POSSIBLE * rank)


def _bounded(clause: Clause, measure: str, bound: Bound) -> Options:
    jobs = clause.jobs()
    agents = clause.agents()
    is_together = clause.take("spread") == "together"
    if not jobs and _is_a_limit(clause, measure, bound, is_together):
        return
    is_on_each_job = clause.group("jobs").is_each and not clause.says("nots") and len(jobs) != 1 and not agents
    if is_on_each_job:  # No term bounds each job by itself.
        clause.doubt(FAINT)
    if measure == SIZE and clause.periods():  # Nor does any bound a size in only some periods.
        clause.doubt(FAINT)
    elif measure == SIZE and clause.instance.periods and not clause.has("when"):
        clause.doubt(LIKELY)

    amount = _within(clause.amount(), bound, is_a_count=measure in (JOBS, AGENTS))
    there_are = {JOBS: len(jobs or clause.instance.places.job), AGENTS: len(agents or clause.instance.agents)}
    if measure in there_are and (amount > there_are[measure] or amount % 1):
        return
    if len(jobs) == 1 and measure != AGENTS and not clause.instance.takes_several:  # It would bound nothing.
        clause.doubt(FAINT)
    how = How.AT_MOST if bound.side == MOST else How.AT_LEAST
    yield from _each_or_together(clause, Statement(About.BOUND, jobs, agents, amount=amount, how=how, name=measure))


def _each_or_together(clause: Clause, together: Statement) -> Options:
    measure = together.name
    is_a_most = together.how == How.AT_MOST
    each = replace(together, how=How.EACH_AT_MOST if is_a_most else How.EACH_AT_LEAST)
    is_together = clause.says("spread") == "together"
    is_each = clause.says("spread") == "each" or clause.group("agents").is_each
    is_whole_plan = not together.jobs and not clause.says("agents")
    is_of_listed_jobs = bool(together.jobs) and not clause.group("jobs").is_picked
    is_one_job_each = measure == JOBS and together.amount == 1 and is_a_most and is_each and not together.agents
    counts_the_placed = measure == JOBS and clause.has("placed")

    if measure == AGENTS and (standing := _same_rule(clause, together)):
        yield clause.option(standing, guess=0 if clause.wonders or clause.has("cost_last") else POSSIBLE)
    elif is_one_job_each and is_of_listed_jobs:
        yield clause.option(Statement(About.PAIRING, together.jobs, how=How.NO))
    elif measure == AGENTS:
        yield clause.option(together, *_rules_on_agents(clause, together), guess=FAINT if is_each else 0)
    elif is_each or len(together.agents) == 1:
        yield clause.option(each, guess=POSSIBLE if is_each and is_together else 0)
    elif is_whole_plan and measure in (JOBS, SIZE) and (is_together or counts_the_placed):
        yield clause.option(replace(together, about=About.TOTAL))
    elif is_together or (is_whole_plan and measure not in (JOBS, SIZE)):
        yield clause.option(together, guess=LIKELY if is_whole_plan and clause.agents_elsewhere else 0)
    else:
        yield clause.option(each, guess=POSSIBLE)
        yield clause.option(together, guess=POSSIBLE)


def standing_limits(clause: Clause, is_minimum: bool) -> list[int]:
    """The problem's own limits, other than the capacities, that the clause is about."""
    instance = clause.instance
    agents = clause.agents()
    if clause.says("limits"):
        return list(clause.take("limits"))
    names = [entry_names(instance)[number - 1] for number in clause.take("entries", ())]
    is_for_each = clause.says("spread") == "each" or clause.group("agents").is_each
    if names:
        limits = [number + 1 for name in names for number in instance.limit_groups.get(name, ())]
        limits = [number for number in limits if not agents or number in joint_limits(instance, agents)]
    elif clause.has("HEADING") and not agents:  # "Every supervisor"
        limits = [number + 1 for group in instance.limit_groups.values() for number in group]
    elif clause.group("agents").is_picked and agents and not is_for_each:
        limits = joint_limits(instance, agents)
    else:
        limits = []
    if not names and not limits:
        for measure in {SIZE, JOBS, *(each.name for each in instance.measures)}:
            limits += own_limits(instance, agents, measure, is_minimum)
        is_for_the_whole_plan = not agents and not is_for_each and not clause.says("percent")
        if is_for_the_whole_plan and clause.measure():  # "Keep RAM under 400" bounds the total.
            return []
    limits = [number for number in sorted(limits) if not instance.is_capacity(number - 1)]
    limits = [number for number in limits if instance.limits[number - 1].is_minimum == is_minimum]
    return [number for number in limits if _is_measured_so(clause, instance.limits[number - 1], bool(names))]


def _is_measured_so(clause: Clause, limit: Limit, is_named: bool) -> bool:
    if limit.counts_agents:
        return clause.of == {"agents"} or (is_named and "agents" in clause.of)
    if limit.measure not in (SIZE, JOBS):
        names_its_measure = clause.of == {"measure"} and limit.measure in clause.says("measures")
        return names_its_measure or (is_named and not clause.has_a_unit)
    if clause.sentence.vocabulary.jobs_are_places:
        return _counts_size(clause)
    if limit.measure == SIZE:
        return "capacity" in clause.of
    return clause.of == {"jobs"} or is_named or (limit.is_minimum and "jobs" in clause.of)


def _of_limits(clause: Clause, numbers: list[int], bound: Bound | None) -> Options:
    limits = [clause.instance.limits[number - 1] for number in numbers]
    is_on_their_minimum = limits[0].if_used and clause.agents() and not clause.says("standing")
    if bound and is_on_their_minimum and clause.amount() >= amount_of(clause.instance, numbers[0]):
        # A higher minimum would not make it run, and a least load does.
        must_run = clause.has("must") and not clause.has("needs")
        yield from _least_load(clause, bound, 0 if must_run else POSSIBLE)
        clause.doubt(POSSIBLE if must_run else LIKELY)
    clause.measure()
    if clause.take("spread") == "together" and len(limits) > 1:
        return
    kinds = {limit.group or limit.measure for limit in limits}
    if len(kinds) > 1 or any(limit.period is not None for limit in limits):
        clause.doubt(POSSIBLE)
    if clause.says("entries") and not bound and standing_limits(clause, is_minimum=True):  # It has both sides.
        clause.doubt(LIKELY)
    subject = Statement(About.LIMIT, limits=tuple(numbers))
    if bound and clause.is_a_plain_amount:
        clause.take("only")
        amount = _within(clause.amount(), bound, clause.of == {"jobs"})
        stands_already = all(amount_of(clause.instance, number) == amount for number in numbers)
        if stands_already and limits[0].is_minimum and (clause.wonders or clause.has("cost_last")):
            # What a minimum costs shows in the plan without it.
            yield clause.option(changed(clause, subject, Change("to", Decimal(0))), guess=LIKELY)
            clause.doubt(POSSIBLE)
        yield clause.option(changed(clause, subject, Change("to", amount)))
    elif bound and bound.side == MOST and clause.says("percent") and not clause.is_a_step:  # "At most 90%"
        clause.take("percent")
        yield clause.option(replace(subject, about=About.ROOM, amount=100 - clause.amount(), how=How.PERCENT))
    else:
        for change, guess in clause.changes():
            yield clause.option(changed(clause, subject, change), guess=guess)


def _of_capacities(clause: Clause, bound: Bound | None) -> Options:
    instance = clause.instance
    subject = Statement(About.CAPACITY, agents=clause.agents(), periods=clause.periods())
    limits = in_periods(instance, subject.agents or every_agent(instance), ())
    present = [amount_of(instance, limit) for limit in limits]
    amount = clause.amount()
    if clause.take("other_amount", present[0]) != present[0]:
        clause.doubt(LIKELY)
    most_times = 2 if instance.periods or not clause.has_a_unit else 20
    if not clause.says("percent") and amount > most_times * max(present):
        clause.doubt(FAINT)  # So far from the present capacity, it is likely another kind of figure.
    if bound and not clause.is_a_step:
        yield from _capped(clause, subject, bound, present)
        return
    if bound and not clause.says("standing"):  # "It cannot lose more than 5"
        clause.doubt(LIKELY)
    if clause.says("percent") and not clause.is_a_step and clause.has(*_OF_A_LOAD):
        clause.doubt(LIKELY)  # "At 80% load" may be a most, and leave the capacity as it is.
        yield from _capped(clause, subject, Bound(MOST, is_strict=False), present)
    for change, guess in clause.changes():
        if change.how == "to" and _is_an_odd_capacity(clause, amount, present):
            guess += POSSIBLE
        yield clause.option(changed(clause, subject, change), guess=guess)


def _is_an_odd_capacity(clause: Clause, amount: Decimal, present: list[Decimal]) -> bool:
    """It goes against its own verb, or is so small that it is more likely a step."""
    if clause.says("direction") == "up" and amount < min(present):
        return True
    if clause.says("direction") == "down" and amount > max(present):
        return True
    return 0 < 4 * amount < max(present) and not clause.says("only") and not clause.says("way")


def _capped(clause: Clause, subject: Statement, bound: Bound, present: list[Decimal]) -> Options:
    clause.take("only")
    clause.take("direction")
    if clause.take("percent"):
        if clause.amount() <= 100:
            yield clause.option(replace(subject, about=About.ROOM, amount=100 - clause.amount(), how=How.PERCENT))
        else:
            yield clause.option(replace(subject, about=About.OVER, amount=clause.amount() - 100, how=How.PERCENT))
        return
    amount = _within(clause.amount(), bound, clause.of == {"jobs"})
    speaks_of_extra = any(map(clause.sentence.has, ("takes_what", "extra", "rate")))
    if speaks_of_extra and 4 * amount < min(present):  # "Reach 650 with at most 1 on R2"
        yield clause.option(replace(subject, about=About.OVER, amount=amount), guess=LIKELY)
        clause.doubt(POSSIBLE)
    if _excepts_in_vain(clause, amount):
        clause.doubt(LIKELY)
    goes_up = clause.has("'up'") or clause.says("direction") == "up"
    is_a_permission = goes_up or (clause.says("may") and not clause.says("nots"))
    only_lowers = min(present) < amount < max(present) and not is_a_permission
    raises_by_a_ban = amount > max(present) and clause.says("nots")
    statement = replace(subject, amount=amount, how=How.AT_MOST if only_lowers else How.TO)
    if only_lowers and clause.sentence.vocabulary.jobs_are_places:  # One term says it.
        statement = replace(statement, about=About.BOUND, how=How.EACH_AT_MOST, name=JOBS)
    yield clause.option(statement, guess=POSSIBLE if raises_by_a_ban else 0)


def _excepts_in_vain(clause: Clause, most: Decimal) -> bool:
    """Those who are excepted from a cap are under it anyway, so they may be meant to have more."""
    group = clause.group("agents")
    if not group.is_inverted or group.is_all:
        return False
    return all(amount_of(clause.instance, limit) <= most for limit in in_periods(clause.instance, group.numbers, ()))


def _least_load(clause: Clause, bound: Bound, guess: float = 0) -> Options:
    if clause.says("direction"):
        return
    amount = _within(clause.amount(), bound, clause.of == {"jobs"})
    how = How.PERCENT if clause.take("percent") else How.AMOUNT
    over_all_periods = Statement(About.LEAST_LOAD, agents=clause.agents(), amount=amount, how=how)
    if not clause.instance.periods or how == How.PERCENT or clause.take("spread") == "together":
        yield clause.option(over_all_periods, guess=guess)
        return
    in_each = Statement(About.BOUND, agents=clause.agents(), amount=amount, how=How.EACH_AT_LEAST, name=SIZE)
    if clause.has("when"):
        yield clause.option(in_each, guess=FAINT if clause.periods() else 0)
    else:
        yield clause.option(over_all_periods, guess=LIKELY)
        yield clause.option(in_each, guess=LIKELY)


def _may_lack_work(clause: Clause) -> bool:
    """ "Robots needs 2 more students" asks for more jobs there, and not for more capacity."""
    if clause.has("'short'"):
        return clause.of == {"jobs"}
    return clause.has("'need'") and clause.says("direction") == "up" and not clause.says("side")


def _is_below_a_minimum(clause: Clause) -> bool:
    if clause.says("only") or not clause.is_a_plain_amount:
        return False
    minimums = standing_limits(clause, is_minimum=True)
    return bool(minimums) and all(clause.amount() < amount_of(clause.instance, limit) for limit in minimums)


def _heed_whose(clause: Clause) -> None:
    """An amount for a list of names is for each of them. One for a team, or for nobody named, may be for them all."""
    group = clause.group("agents")
    spread = clause.take("spread")
    is_one = len(clause.agents()) == 1
    is_percent = clause.says("percent")
    has_several_limits = clause.instance.periods or not is_one
    if spread == "together" and has_several_limits and not is_percent:
        is_a_total_load = is_one and clause.says("side") == LEAST
        clause.doubt(0 if is_a_total_load else FAINT)
    elif spread == "each" or group.is_each or is_one:
        return
    elif not clause.says("agents"):
        clause.doubt(0 if is_percent and not clause.agents_elsewhere else POSSIBLE)
    elif group.is_picked and not is_percent and not clause.says("side"):
        clause.doubt(LIKELY)


def _counts_size(clause: Clause) -> bool:
    return "capacity" in clause.of or ("jobs" in clause.of and clause.sentence.vocabulary.jobs_are_places)


def _measure(clause: Clause) -> str | None:
    if clause.of == {"agents"}:
        return AGENTS
    if clause.of == {"jobs"} or (not clause.has_a_unit and clause.says("jobs")):
        return JOBS
    if clause.has("UNKNOWN") or (not clause.has_a_unit and clause.says("side")):
        clause.doubt(LIKELY)
        return JOBS if clause.amount() <= len(clause.instance.jobs) else SIZE
    if not clause.has_a_unit and clause.says("spread") == "together":
        clause.doubt(LIKELY)
        return SIZE
    return clause.measure() or (SIZE if clause.has_a_unit and "size" in clause.of else None)


def _is_a_limit(clause: Clause, measure: str, bound: Bound, is_together: bool) -> bool:
    """Then `capacity` changes that, and no bound is added beside it."""
    if standing_limits(clause, bound.side == LEAST):
        return not is_together or len(standing_limits(clause, bound.side == LEAST)) == 1
    is_shared = is_together and len(clause.agents()) != 1
    is_a_size = measure == SIZE or (measure == JOBS and clause.sentence.vocabulary.jobs_are_places)
    return is_a_size and not is_shared and bool(clause.says("agents") or not clause.has("placed"))


def _beside_the_best_plan(clause: Clause, measure: str) -> Options:
    """ "One crew fewer", "2 more orders for Harbour", "20% less travel": against what the best plan has."""
    agents = clause.agents()
    if measure == SIZE or (measure == JOBS) != (len(agents) == 1):
        return
    is_a_capacity = measure == JOBS and clause.sentence.vocabulary.jobs_are_places
    if (is_a_capacity or standing_limits(clause, is_minimum=False)) and not _may_lack_work(clause):
        return
    teams = clause.teams
    starts: list[float]
    if measure == JOBS:
        starts = [sum(agents[0] in team for team in teams)]
    elif measure == AGENTS:
        there_are = agents or every_agent(clause.instance)
        in_use = {agent for team in teams for agent in team}.intersection(there_are)
        # To cancel two topics counts from all that there are, and to use two fewer from those in use.
        starts = [len(there_are), len(in_use)] if clause.has("gone") else [len(in_use)]
    else:
        starts = [clause.setting.best.totals[measure]]
    change, guess = clause.changes()[0]
    for start in (Decimal(str(each)) for each in starts):
        amount = max(Decimal(0), change.of(start).normalize() + 0)
        is_allowed = measure == AGENTS and clause.says("may")  # "Allow one more depot"
        how = How.AT_LEAST if amount > start and not is_allowed else How.AT_MOST
        statement = Statement(About.BOUND, agents=agents, amount=amount, how=how, name=measure)
        lifts = _rules_on_agents(clause, statement) if measure == AGENTS else []
        yield clause.option(statement, *lifts, guess=guess + LIKELY)


def _same_rule(clause: Clause, bound: Statement) -> Statement | None:
    """To ask about a cap on the agents that the problem has is to ask for the plan without it."""
    if bound.jobs or bound.agents:
        return None
    for number, rule in enumerate(clause.instance.rules, 1):
        if rule.kind == "max_agents" and rule.count == bound.figure and bound.how == How.AT_MOST:
            return Statement.lifting(number)
    return None


def _rules_on_agents(clause: Clause, bound: Statement) -> list[Statement]:
    """A rule that allows fewer agents than are asked for has to give way."""
    if bound.jobs or bound.agents:
        return []
    rules = enumerate(clause.instance.rules, 1)
    in_the_way = [number for number, rule in rules if rule.kind == "max_agents" and rule.count < bound.figure]
    return [Statement.lifting(number) for number in in_the_way]


def _within(amount: Decimal, bound: Bound, is_a_count: bool) -> Decimal:
    """Fewer than 5 jobs are at most 4. Under 50 hours is taken as at most 50, which the answer says."""
    if not (bound.is_strict and is_a_count):
        return amount
    return max(Decimal(0), amount - 1) if bound.side == MOST else amount + 1
