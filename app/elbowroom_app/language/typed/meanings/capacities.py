"""Clauses that give agents an amount: a capacity, a minimum or another limit, or a new bound on what they get."""

from dataclasses import replace
from decimal import Decimal

from elbowroom.model.decimals import MAX_DECIMALS
from elbowroom.model.figure_change import Change
from elbowroom.model.plan import teams_of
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


def capacity(clause: Clause) -> Options:
    """ "Harbour loses 5%", "nobody above 95%", "Okafor can take 2 more students", "raise the minimum to 4"."""
    is_about_pace = clause.says("pace") and not clause.has("works")
    if clause.of.isdisjoint({"capacity", "jobs", "agents", "measure"}) or clause.has("spare") or clause.says("jobs"):
        return
    clause.doubt(FAINT if is_about_pace else 0)
    bound = clause.bound()
    is_minimum = bound is not None and bound.side == LEAST
    if bound and clause.says("direction") and clause.has("more", "less") and not clause.says("standing"):
        return  # "At most 5 extra hours" bounds the extra.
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
    if (clause.take("direction") and clause.says("way") != "to") or clause.says("percent"):
        yield from _beside_the_best_plan(clause, measure)
        return
    if bound is None and not clause.says("only") and measure in (JOBS, AGENTS):
        at_most, at_least = (list(count(clause.but(side=side)))[:1] for side in (MOST, LEAST))
        exactly = [Option(most.statements + least.statements, most.guess) for most in at_most for least in at_least]
        for rank, option in enumerate(exactly if clause.has("exactly") else [*at_most, *exactly, *at_least]):
            yield Option(option.statements, option.guess + (0 if clause.has("exactly") else POSSIBLE * (1 + rank)))
        return
    if bound is None:
        clause.doubt(0 if clause.take("only") else POSSIBLE)
        bound = Bound(MOST, is_strict=False)
    jobs = clause.jobs()
    agents = clause.agents()
    is_together = clause.take("spread") == "together"
    is_each = clause.says("spread") == "each" or clause.group("agents").is_each
    if not jobs and _is_a_limit(clause, measure, bound, is_together):
        return
    if clause.group("jobs").is_each and not clause.says("nots") and not (len(jobs) == 1 or agents):
        clause.doubt(FAINT)  # No term bounds each job by itself.
    if measure == SIZE and not clause.periods():
        clause.doubt(LIKELY if clause.instance.periods and not clause.has("when") else 0)
    elif measure == SIZE:
        clause.doubt(FAINT)

    amount = _within(clause.amount(), bound, is_a_count=measure in (JOBS, AGENTS))
    there_are = {JOBS: len(jobs or clause.instance.places.job), AGENTS: len(agents or clause.instance.agents)}
    if measure in there_are and (amount > there_are[measure] or amount % 1):
        return
    if len(jobs) == 1 and measure != AGENTS and not clause.instance.takes_several:  # It would bound nothing.
        clause.doubt(FAINT)
    statement = Statement(About.BOUND, jobs, agents, amount=amount, name=measure)
    together = replace(statement, how=How.AT_MOST if bound.side == MOST else How.AT_LEAST)
    each = replace(statement, how=How.EACH_AT_MOST if bound.side == MOST else How.EACH_AT_LEAST)
    is_whole_plan = not jobs and not clause.says("agents")
    if measure == AGENTS and not jobs and not agents and (standing := _same_rule(clause, together)):
        yield clause.option(standing, guess=0 if clause.wonders or clause.has("cost_last") else POSSIBLE)
    elif (
        measure == JOBS
        and amount == 1
        and bound.side == MOST
        and jobs
        and not agents
        and is_each
        and not clause.group("jobs").is_picked
    ):
        yield clause.option(Statement(About.PAIRING, jobs, how=How.NO))
    elif measure == AGENTS:
        yield clause.option(together, *_rules_on_agents(clause, together), guess=FAINT if is_each else 0)
    elif is_each or len(agents) == 1:
        yield clause.option(each, guess=POSSIBLE if is_each and is_together else 0)
    elif is_whole_plan and measure in (JOBS, SIZE) and (is_together or (measure == JOBS and clause.has("placed"))):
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
    elif clause.group("agents").is_picked and agents and not is_for_each:
        limits = joint_limits(instance, agents)
    else:
        limits = []
    if not names and not limits:
        for measure in {SIZE, JOBS, *(each.name for each in instance.measures)}:
            limits += own_limits(instance, agents, measure, is_minimum)
        if not agents and not is_for_each and clause.measure() and not clause.says("percent"):
            return []
    limits = [number for number in sorted(limits) if not instance.is_capacity(number - 1)]
    limits = [number for number in limits if instance.limits[number - 1].is_minimum == is_minimum]
    return [number for number in limits if _is_measured_so(clause, instance.limits[number - 1], bool(names))]


def _is_measured_so(clause: Clause, limit: Limit, is_named: bool) -> bool:
    if limit.counts_agents:
        return clause.of == {"agents"} or (is_named and "agents" in clause.of)
    if limit.measure not in (SIZE, JOBS):
        return (clause.of == {"measure"} and limit.measure in clause.says("measures")) or (
            is_named and not clause.has_a_unit
        )
    if clause.sentence.vocabulary.jobs_are_places:
        return _counts_size(clause)
    if limit.measure == SIZE:
        return "capacity" in clause.of
    return clause.of == {"jobs"} or is_named or (limit.is_minimum and "jobs" in clause.of)


def _of_limits(clause: Clause, numbers: list[int], bound: Bound | None) -> Options:
    limits = [clause.instance.limits[number - 1] for number in numbers]
    if limits[0].if_used and clause.agents() and not clause.says("standing") and bound:
        if clause.amount() >= amount_of(clause.instance, numbers[0]):  # Its own minimum would not make it run.
            yield from _least_load(clause, bound, POSSIBLE if clause.has("needs") or not clause.has("must") else 0)
            clause.doubt(LIKELY if clause.has("needs") or not clause.has("must") else POSSIBLE)
    clause.measure()
    if clause.take("spread") == "together" and len(limits) > 1:
        return
    if len({limit.group or limit.measure for limit in limits}) > 1 or any(each.period is not None for each in limits):
        clause.doubt(POSSIBLE)
    if clause.says("entries") and not bound and standing_limits(clause, is_minimum=True):  # It has both sides.
        clause.doubt(LIKELY)
    subject = Statement(About.LIMIT, limits=tuple(numbers))
    if bound and not clause.says("direction") and not clause.says("percent") and clause.says("way") != "by":
        clause.take("only")
        amount = _within(clause.amount(), bound, clause.of == {"jobs"})
        yield clause.option(changed(clause, subject, Change("to", amount)))
    elif bound and clause.says("percent") and not clause.says("direction") and bound.side == MOST:
        clause.take("percent")
        yield clause.option(replace(subject, about=About.ROOM, amount=100 - clause.amount(), how=How.PERCENT))
    else:
        for change, guess in clause.changes():
            yield clause.option(changed(clause, subject, change), guess=guess)


def _of_capacities(clause: Clause, bound: Bound | None) -> Options:
    instance = clause.instance
    subject = Statement(About.CAPACITY, agents=clause.agents(), periods=clause.periods())
    present = [
        amount_of(instance, limit) for limit in in_periods(instance, subject.agents or every_agent(instance), ())
    ]
    amount = clause.amount()
    if clause.take("other_amount", present[0]) != present[0]:
        clause.doubt(LIKELY)
    if not clause.says("percent") and amount > (2 if instance.periods or not clause.has_a_unit else 20) * max(present):
        clause.doubt(FAINT)  # So far from the present capacity, it is likely another kind of figure.
    if bound and clause.says("way") != "by" and (clause.says("way") == "to" or not clause.says("direction")):
        yield from _capped(clause, subject, bound, present)
        return
    clause.doubt(LIKELY if bound and not clause.says("standing") else 0)  # "It cannot lose more than 5"
    for change, guess in clause.changes():
        goes_against_its_word = change.how == "to" and {"up": amount < min(present), "down": amount > max(present)}.get(
            clause.says("direction"), False
        )
        is_tiny = change.how == "to" and 0 < 4 * amount < max(present) and not clause.says("only")
        is_in_doubt = goes_against_its_word or (is_tiny and not clause.says("way"))
        yield clause.option(changed(clause, subject, change), guess=guess + (POSSIBLE if is_in_doubt else 0))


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
    if clause.sentence.has("takes_what") and 4 * amount < min(present):  # "Reach 650 with at most 1 on R2"
        yield clause.option(replace(subject, about=About.OVER, amount=amount), guess=LIKELY)
        clause.doubt(POSSIBLE)
    is_a_permission = clause.has("'up'") or clause.says("direction") == "up" or (clause.says("may") and not clause.says("nots"))
    only_lowers = min(present) < amount < max(present) and not is_a_permission
    raises_by_a_ban = amount > max(present) and clause.says("nots")
    statement = replace(subject, amount=amount, how=How.AT_MOST if only_lowers else How.TO)
    if only_lowers and clause.sentence.vocabulary.jobs_are_places:  # One term says it.
        statement = replace(statement, about=About.BOUND, how=How.EACH_AT_MOST, name=JOBS)
    yield clause.option(statement, guess=POSSIBLE if raises_by_a_ban else 0)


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


def _heed_whose(clause: Clause) -> None:
    """An amount for a list of names is for each of them. One for a team, or for nobody named, may be for them all."""
    group = clause.group("agents")
    spread = clause.take("spread")
    is_one = len(clause.agents()) == 1
    is_percent = clause.says("percent")
    if spread == "together" and (clause.instance.periods or not is_one) and not is_percent:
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
    if measure == SIZE or standing_limits(clause, is_minimum=False) or (measure == JOBS) != (len(agents) == 1):
        return
    if measure == JOBS and clause.sentence.vocabulary.jobs_are_places:
        return
    teams = teams_of(clause.setting.best)
    if measure == JOBS:
        now = Decimal(sum(agents[0] in team for team in teams))
    elif measure == AGENTS:
        now = Decimal(len({agent for team in teams for agent in team}))
    else:
        now = Decimal(str(clause.setting.best.totals[measure]))
    change, guess = clause.changes()[0]
    amount = max(Decimal(0), change.of(now).normalize() + 0)
    statement = Statement(About.BOUND, agents=agents, amount=amount, name=measure)
    yield clause.option(replace(statement, how=How.AT_LEAST if amount > now else How.AT_MOST), guess=guess + LIKELY)


def _same_rule(clause: Clause, bound: Statement) -> Statement | None:
    """To ask about a cap on the agents that the problem has is to ask for the plan without it."""
    for number, rule in enumerate(clause.instance.rules, 1):
        if rule.kind == "max_agents" and rule.count == bound.figure and bound.how == How.AT_MOST:
            return Statement(About.LIFT, name=f"lift={number}")
    return None


def _rules_on_agents(clause: Clause, bound: Statement) -> list[Statement]:
    """A rule that allows fewer agents than are asked for has to give way."""
    if bound.jobs or bound.agents:
        return []
    rules = enumerate(clause.instance.rules, 1)
    in_the_way = [number for number, rule in rules if rule.kind == "max_agents" and rule.count < bound.figure]
    return [Statement(About.LIFT, name=f"lift={number}") for number in in_the_way]


def _within(amount: Decimal, bound: Bound, is_a_count: bool) -> Decimal:
    """Fewer than 5 jobs are at most 4. Under 50 hours is taken as at most 50, which the answer says."""
    if not (bound.is_strict and is_a_count):
        return amount
    return max(Decimal(0), amount - 1) if bound.side == MOST else amount + 1
