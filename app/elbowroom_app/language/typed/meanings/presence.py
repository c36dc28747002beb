"""Clauses about what is there at all: agents that close or must run, jobs that go or may wait, and rules to do without."""

from decimal import Decimal

from elbowroom.model.goals import PLACED
from elbowroom.model.plan import teams_of
from elbowroom.model.rules import JOBS
from elbowroom_app.language.typed.entries import entry_names
from elbowroom_app.language.typed.meanings.capacities import standing_limits
from elbowroom_app.language.typed.meanings.clause import FAINT, LEAST, LIKELY, MOST, POSSIBLE, Clause, Options
from elbowroom_app.language.typed.statements.limits import every_agent
from elbowroom_app.language.typed.statements.statement import About, How, Statement


def agents_present(clause: Clause) -> Options:
    """ "Harbour is off sick", "Bruno is away in week 2", "why is depot 3 closed?" """
    agents = clause.agents()
    if clause.has("job_nouns") and not clause.has("runs", "none"):  # "Drop Harbour's orders"
        teams = enumerate(teams_of(clause.setting.best), 1)
        if clause.is_negative() and (theirs := tuple(job for job, team in teams if set(team) & set(agents))):
            yield clause.option(Statement(About.DROP, theirs), guess=POSSIBLE)
        clause.doubt(FAINT)
    if clause.says("periods") and not clause.is_negative():  # "She is in only for weeks 1 to 3", "he joins in week 3"
        there = clause.periods()
        clause.take("only")
        last = min(there, default=0) if clause.has("'start'", "'join'") else len(clause.instance.period_names) + 1
        if agents and there and (away := tuple(period for period in range(1, last) if period not in there)):
            yield clause.option(Statement(About.CLOSE, agents=agents, periods=away), guess=0 if clause.says("only") else POSSIBLE)
        return
    if clause.take("only") and agents:  # "What if we only had these?"
        others = tuple(agent for agent in every_agent(clause.instance) if agent not in agents)
        yield clause.option(Statement(About.CLOSE, agents=others), guess=0 if clause.has("runs") else LIKELY)
        return
    if clause.has("none") and clause.sentence.has("extra"):
        clause.doubt(POSSIBLE)
    if clause.is_negative():
        periods = clause.periods()
        clause.doubt(LIKELY if clause.agents("other_agents") else 0)
        if clause.says("others") and not periods:  # That would leave hardly anyone.
            clause.doubt(FAINT)
        is_at_some_time = clause.says("periods") == ()
        if (agents and not is_at_some_time) or periods:
            may_be_for_good = (
                periods and clause.has("'quit'", "'resign'", "'retire'", "'leave'") and not clause.has("'on'")
            )
            yield clause.option(
                Statement(About.CLOSE, agents=agents, periods=periods), guess=LIKELY if may_be_for_good else 0
            )
        return
    if not clause.wonders:  # "Old Town is not off" leaves things as they are.
        yield clause.option(guess=POSSIBLE)
    in_use = Statement(About.BOUND, agents=agents, amount=Decimal(1), how=How.EACH_AT_LEAST, name=JOBS)
    rules = enumerate(clause.instance.rules, 1)
    caps = [_lift("lift", number) for number, rule in rules if rule.kind == "max_agents" and not agents]
    is_a_demand = clause.wonders or clause.has("must", "'open'", "'run'", "'use'")
    yield clause.option(in_use, *caps, guess=0 if is_a_demand and not clause.says("may") else FAINT)


def jobs_present(clause: Clause) -> Options:
    """A job that must be placed can only be dropped from the problem. One that need not be can be left out."""
    jobs = clause.jobs()
    is_negative = clause.is_negative()
    is_waived = clause.says("permits") or clause.take("waived") or (not jobs and clause.has("must") and clause.says("nots"))
    if is_negative and is_waived:  # "It does not have to be placed"
        yield clause.option(Statement(About.MAY_WAIT, jobs), guess=LIKELY)
        clause.doubt(POSSIBLE)
    if not jobs:
        if not is_negative and clause.instance.optional.any():
            yield clause.option(
                Statement(About.UNPLACED, amount=Decimal(0)), guess=0 if clause.has("must", "takes_what") else LIKELY
            )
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
    may_be_a_drop = clause.sentence.words[0].form in ("can", "could") and jobs
    yield clause.option(Statement(About.MAY_WAIT, jobs), *most_placed, guess=LIKELY if may_be_a_drop else 0)


def lift(clause: Clause) -> Options:
    """ "What does the Load limit cost?", "drop Okafor's minimum", "lift the rule about Ada and Bo"."""
    instance = clause.instance
    if not clause.has("lifts", "frees") and (clause.wonders or clause.take("waived")):
        clause.is_negative()
    side = clause.take("side")
    if side == LEAST or clause.says("limits"):
        if minimums := standing_limits(clause, is_minimum=True):
            if all(instance.limits[number - 1].is_minimum for number in minimums):
                yield clause.option(Statement(About.LIMIT, limits=tuple(minimums), amount=Decimal(0), how=How.TO))
        return
    names = [entry_names(instance)[number - 1] for number in clause.take("entries", ())]
    groups = [name for name in names if name in instance.limit_groups]
    rules = [number for number, rule in enumerate(instance.rules, 1) if rule.name in names]
    rules += clause.take("rules", ())
    if groups or rules:
        has_minimums = any(
            instance.limits[number].is_minimum for name in groups for number in instance.limit_groups[name]
        )
        is_only_a_part = side == MOST and has_minimums  # No term lifts only the maximums.
        lifts = [*(_lift("lift_limits", name) for name in groups), *(_lift("lift", number) for number in rules)]
        yield clause.option(*lifts, guess=POSSIBLE if is_only_a_part else 0)
    else:
        yield from _rules_described(clause, side)


def _rules_described(clause: Clause, side: str | None) -> Options:
    jobs = set(clause.jobs())
    agents = set(clause.agents())
    kinds = (
        {"fixed"}
        if clause.has("frees")
        else {"apart"}
        if clause.has("apart")
        else {"together"}
        if clause.has("together", "one_agent")
        else set()
    )
    if not kinds and (side == MOST or clause.has("agent_nouns")):
        kinds = {"max_agents"}
    matching = []
    for number, rule in enumerate(clause.instance.rules, 1):
        is_about_them = jobs <= {job + 1 for job in rule.jobs} and agents <= (
            {rule.agent + 1} if rule.kind == "fixed" else set()
        )
        if is_about_them and (not kinds or rule.kind in kinds):
            matching.append(_lift("lift", number))
    if not matching and not jobs:
        for number in range(1, min(len(clause.instance.rules), 3) + 1):
            yield clause.option(_lift("lift", number), guess=FAINT)
        for name in clause.instance.limit_groups:
            yield clause.option(_lift("lift_limits", name), guess=FAINT)
    if not matching:
        return
    means_all = clause.has("every", "'rules'")
    has_others = not (jobs or kinds) and bool(clause.instance.limit_groups)
    yield clause.option(*matching, guess=0 if (len(matching) == 1 or means_all) and not has_others else POSSIBLE)
    if len(matching) > 1:
        yield from (clause.option(each, guess=POSSIBLE) for each in matching[:3])


def _lift(key: str, which: object) -> Statement:
    return Statement(About.LIFT, name=f"{key}={which}")
