"""Clauses about what is there at all: agents that close or must run, jobs that go or may wait, and rules to lift."""

from dataclasses import replace
from decimal import Decimal

from elbowroom.model.goals import PLACED
from elbowroom.model.plan import teams_of
from elbowroom.model.rules import AGENTS, JOBS
from elbowroom_app.language.typed.entries import entry_names
from elbowroom_app.language.typed.meanings.capacities import standing_limits
from elbowroom_app.language.typed.meanings.clause import FAINT, LEAST, LIKELY, MOST, POSSIBLE, Clause, Numbers, Options
from elbowroom_app.language.typed.statements.limits import amount_of, in_periods
from elbowroom_app.language.typed.statements.statement import About, How, Statement


def agents_present(clause: Clause) -> Options:
    """ "Harbour is off sick", "Bruno is away in week 2", "why is depot 3 closed?" """
    agents = clause.agents()
    if clause.has("job_nouns") and not clause.has("runs", "none"):  # "Drop Harbour's orders"
        teams = enumerate(clause.teams, 1)
        theirs = tuple(job for job, team in teams if set(team) & set(agents))
        if clause.is_negative() and theirs:
            yield clause.option(Statement(About.DROP, theirs), guess=POSSIBLE)
        clause.doubt(FAINT)
    if clause.says("periods") and not clause.is_negative():
        yield from _there_in_periods(clause, agents)
        return
    if clause.take("only") and agents:  # "What if we only had these?"
        others_close = Statement(About.CLOSE, agents=clause.agents_but(agents))
        yield clause.option(others_close, guess=0 if clause.has("runs") else LIKELY)
        return
    if clause.has("none") and clause.sentence.has("extra"):  # "Overtime, but none for Harbour"
        clause.doubt(POSSIBLE)
    if clause.is_negative():
        yield from _away(clause, agents)
    else:
        yield from _at_work(clause, agents)


def returning(clause: Clause) -> Options:
    """ "Bruno is back in week 3", "he cancelled his holiday in week 3": with as much as in his fullest week."""
    periods = clause.periods()
    statements = []
    for agent in clause.agents():
        usual = max(amount_of(clause.instance, limit) for limit in in_periods(clause.instance, [agent], ()))
        statements.append(Statement(About.CAPACITY, agents=(agent,), periods=periods, amount=usual, how=How.TO))
    if statements and periods:
        yield clause.option(*statements)


def substitution(clause: Clause) -> Options:
    """ "Open depot 4 instead of depot 2", "replace depot 2 with depot 4"."""
    opened = clause.agents()
    closed = clause.agents("other_agents")
    if clause.says("receives"):
        opened, closed = closed, opened
    if opened and closed and set(opened).isdisjoint(closed):
        closing = Statement(About.CLOSE, agents=closed)
        yield clause.option(closing, _in_use(opened))
        yield clause.option(closing, guess=POSSIBLE)


def _there_in_periods(clause: Clause, agents: Numbers) -> Options:
    """ "She is in only for weeks 1 to 3", "he joins in week 3", "he is not off in week 3"."""
    is_only_then = clause.take("only")
    there = clause.periods()
    if not (agents and there):
        return
    arrives = clause.has("'start'", "'join'")
    if not (is_only_then or arrives):
        yield from (replace(option, guess=option.guess + LIKELY) for option in returning(clause))
    if clause.has("gone", "gone_agent"):
        return
    last = min(there) - 1 if arrives else len(clause.instance.period_names)
    if away := tuple(period for period in range(1, last + 1) if period not in there):
        guess = 0 if is_only_then else POSSIBLE
        yield clause.option(Statement(About.CLOSE, agents=agents, periods=away), guess=guess)


def _away(clause: Clause, agents: Numbers) -> Options:
    periods = clause.periods()
    if clause.agents("other_agents"):
        clause.doubt(LIKELY)
    if clause.says("others") and not periods:  # That would leave hardly anyone.
        clause.doubt(FAINT)
    if clause.denies_all and not periods:  # "They cannot both run"
        most = Decimal(len(agents or clause.instance.agents) - 1)
        yield clause.option(Statement(About.BOUND, agents=agents, amount=most, how=How.AT_MOST, name=AGENTS))
        clause.doubt(POSSIBLE)
    is_at_some_time = clause.says("periods") == ()
    if not periods and (is_at_some_time or not agents):
        return
    if clause.has("'day'") and clause.sentence.has("duration"):
        clause.doubt(POSSIBLE)  # "A day off" is not the whole of it.
    leaves = clause.has("'quit'", "'resign'", "'retire'", "'leave'") and not clause.has("'on'")
    may_be_for_good = periods and leaves
    yield clause.option(Statement(About.CLOSE, agents=agents, periods=periods), guess=LIKELY if may_be_for_good else 0)


def _at_work(clause: Clause, agents: Numbers) -> Options:
    if not clause.wonders:  # "Old Town is not off" leaves things as they are.
        yield clause.option(guess=POSSIBLE)
    elif clause.has("unused") and clause.has("why") and _are_in_use(clause, agents):  # "Why is it so empty?"
        clause.doubt(POSSIBLE)
    rules = enumerate(clause.instance.rules, 1)
    caps = [Statement.lifting(number) for number, rule in rules if rule.kind == "max_agents" and not agents]
    is_a_demand = clause.wonders or clause.has("must", "'open'", "'run'", "'use'")
    yield clause.option(_in_use(agents), *caps, guess=0 if is_a_demand and not clause.says("may") else FAINT)


def _are_in_use(clause: Clause, agents: Numbers) -> bool:
    plan = clause.setting.run_best
    if plan is None or clause.setting.assumed.terms or not agents:
        return False
    return set(agents) <= {agent for team in teams_of(plan) for agent in team}


def _in_use(agents: Numbers) -> Statement:
    return Statement(About.BOUND, agents=agents, amount=Decimal(1), how=How.EACH_AT_LEAST, name=JOBS)


def jobs_present(clause: Clause) -> Options:
    """A job that must be placed can only be dropped from the problem. One that need not be can be left out."""
    jobs = clause.jobs()
    is_negative = clause.is_negative()
    if clause.says("by_nobody"):  # "Nobody does the bakery"
        if not (is_negative and clause.group("agents").is_all):
            return
        clause.agents()
    not_all_must = not jobs and clause.has("must") and clause.says("nots")
    is_waived = clause.says("permits") or clause.take("waived") or not_all_must
    if is_negative and is_waived:  # "It does not have to be placed"
        yield clause.option(Statement(About.MAY_WAIT, jobs), guess=LIKELY)
        clause.doubt(POSSIBLE)
    if not jobs:
        if not is_negative and clause.instance.optional.any():
            guess = 0 if clause.has("must", "takes_what") else LIKELY
            yield clause.option(Statement(About.UNPLACED, amount=Decimal(0)), guess=guess)
        return
    are_optional = all(clause.instance.optional[job - 1] for job in jobs)
    if not is_negative:
        is_idle = not are_optional and not clause.wonders
        if is_idle:
            yield clause.option(guess=POSSIBLE)
        yield clause.option(Statement(About.LEFT_OUT, jobs, how=How.NO), guess=FAINT if is_idle else 0)
        return
    if clause.says("may") and not clause.says("nots") and not clause.has("framing"):
        yield clause.option(Statement(About.MAY_WAIT, jobs), guess=LIKELY)
        clause.doubt(POSSIBLE)
    stays_in_the_problem = (are_optional or clause.wonders) and not clause.says("gone")
    left_out = Statement(About.LEFT_OUT, jobs, how=How.YES)
    dropped = Statement(About.DROP, jobs)
    yield clause.option(left_out if stays_in_the_problem else dropped)
    if are_optional:
        yield clause.option(dropped if stays_in_the_problem else left_out, guess=POSSIBLE)


def both_gone(clause: Clause) -> Options:
    if clause.jobs() and clause.agents():
        yield clause.option(Statement(About.DROP, clause.jobs()), Statement(About.CLOSE, agents=clause.agents()))


def may_wait(clause: Clause) -> Options:
    """ "The bakery can wait", "orders may be left out"."""
    jobs = clause.jobs()
    if clause.says("nots") and clause.is_negative():
        if jobs:
            is_idle = not all(clause.instance.optional[job - 1] for job in jobs)
            yield clause.option(Statement(About.LEFT_OUT, jobs, how=How.NO), guess=FAINT if is_idle else 0)
        return
    # Where the least cost is best, every job would wait.
    places_most = (clause.instance.sense == "min" or clause.has("which_job", "whom")) and not jobs
    most_placed = [Statement(About.GOAL, name=PLACED)] if places_most else []
    may_be_a_drop = clause.opens_with_can and jobs
    yield clause.option(Statement(About.MAY_WAIT, jobs), *most_placed, guess=LIKELY if may_be_a_drop else 0)


def lift(clause: Clause) -> Options:
    """ "What does the Load limit cost?", "drop Okafor's minimum", "lift the rule about Ada and Bo"."""
    instance = clause.instance
    if not clause.has("lifts", "frees") and (clause.wonders or clause.take("waived")):
        clause.is_negative()
    side = clause.take("side")
    if side == LEAST or clause.says("limits"):
        minimums = standing_limits(clause, is_minimum=True)
        if minimums and all(instance.limits[number - 1].is_minimum for number in minimums):
            yield clause.option(Statement(About.LIMIT, limits=tuple(minimums), amount=Decimal(0), how=How.TO))
        return
    names = [entry_names(instance)[number - 1] for number in clause.take("entries", ())]
    groups = [name for name in names if name in instance.limit_groups]
    rules = [number for number, rule in enumerate(instance.rules, 1) if rule.name in names]
    rules += clause.take("rules", ())
    if groups or rules:
        limits = [instance.limits[number] for name in groups for number in instance.limit_groups[name]]
        has_minimums = any(limit.is_minimum for limit in limits)
        is_only_a_part = side == MOST and has_minimums  # No term lifts only the maximums.
        lifts = [Statement.lifting(which) for which in (*groups, *rules)]
        yield clause.option(*lifts, guess=POSSIBLE if is_only_a_part else 0)
    else:
        yield from _rules_described(clause, side)


def _rules_described(clause: Clause, side: str | None) -> Options:
    jobs = set(clause.jobs())
    agents = set(clause.agents())
    kind = _kind_of_rule(clause, side)
    matching = []
    for number, rule in enumerate(clause.instance.rules, 1):
        its_jobs = {job + 1 for job in rule.jobs}
        its_agents = {rule.agent + 1} if rule.kind == "fixed" else set()
        if jobs <= its_jobs and agents <= its_agents and kind in (None, rule.kind):
            matching.append(Statement.lifting(number))
    if not matching and not jobs:
        for number in range(1, min(len(clause.instance.rules), 3) + 1):
            yield clause.option(Statement.lifting(number), guess=FAINT)
        for name in clause.instance.limit_groups:
            yield clause.option(Statement.lifting(name), guess=FAINT)
    if not matching:
        return
    if clause.has("'each'") and clause.has("costs_what"):  # One by one, they are a ranking.
        clause.doubt(POSSIBLE)
    means_all = clause.has("every", "'rules'")
    has_others = not (jobs or kind) and bool(clause.instance.limit_groups)
    is_clear = (len(matching) == 1 or means_all) and not has_others
    yield clause.option(*matching, guess=0 if is_clear else POSSIBLE)
    if len(matching) > 1:
        yield from (clause.option(each, guess=POSSIBLE) for each in matching[:3])


def _kind_of_rule(clause: Clause, side: str | None) -> str | None:
    if clause.has("frees"):
        return "fixed"
    if clause.has("apart"):
        return "apart"
    if clause.has("together", "one_agent"):
        return "together"
    if side == MOST or clause.has("agent_nouns"):
        return "max_agents"
    return None
