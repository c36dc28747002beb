"""Clauses about who does what: jobs on agents or off them, together or apart, staying or moving."""

from decimal import Decimal

import numpy as np

from elbowroom.model.plan import Plan, teams_of
from elbowroom.model.rules import JOBS
from elbowroom_app.language.typed.grammar.phrase import Group
from elbowroom_app.language.typed.meanings.clause import FAINT, LIKELY, POSSIBLE, Clause, Numbers, Options
from elbowroom_app.language.typed.statements.statement import About, How, Statement


def place(clause: Clause) -> Options:
    """ "Give the bakery to Harbour", "why is it on Airport?", "nobody but Airport may do it"."""
    jobs = clause.jobs()
    agents = clause.agents()
    rivals = clause.agents("other_agents")
    if not jobs or not agents:
        return
    if clause.says("receives"):  # "Harbour loses it to Airport"
        agents, rivals = rivals, agents
    is_negative = clause.is_negative()
    if displaced := clause.jobs("other_jobs"):  # "The bakery instead of the cinema on Harbour"
        wanted, unwanted = (displaced, jobs) if is_negative else (jobs, displaced)
        on = Statement(About.PLACE, wanted, agents, how=How.YES)
        off = Statement(About.PLACE, unwanted, agents, how=How.NO)
        yield clause.option(on, off, guess=LIKELY if is_negative else 0)
        return
    asks_about_a_rival = clause.has("rival") and clause.wonders  # "Why on Harbour and not on Airport?"
    if rivals and is_negative and asks_about_a_rival:
        yield from _on(clause, jobs, rivals)
    elif rivals and is_negative:
        yield clause.option(*_off(clause, jobs, (*agents, *rivals)), guess=POSSIBLE)
    elif is_negative and clause.has("both") and len(jobs) > 1:
        yield clause.option(_not_all(jobs, agents), guess=LIKELY)
        yield clause.option(*_off(clause, jobs, agents), guess=POSSIBLE)
    elif is_negative:
        yield from _kept_off(clause, jobs, agents)
    else:
        is_a_permission = clause.says("may") and not clause.wonders and not clause.sentence.has("asks")
        if clause.has("qualified") or (is_a_permission and not clause.opens_with_can):
            clause.doubt(POSSIBLE)  # That it may go there is no demand that it does.
        yield from _on(clause, jobs, agents)


def only_agents(clause: Clause) -> Options:
    """ "Only seniors on Client A"."""
    clause.take("only")
    jobs = clause.jobs()
    agents = clause.agents()
    others = clause.agents_but(agents)
    if not (jobs and agents and others):
        return
    may_stay_out = any(clause.instance.optional[job - 1] for job in jobs) and not clause.group("jobs").is_picked
    may_be_a_demand = may_stay_out and not clause.says("may")
    yield clause.option(*_off(clause, jobs, others, leaving=agents), guess=LIKELY if may_be_a_demand else 0)
    if may_stay_out:
        yield clause.option(Statement(About.PLACE, jobs, agents, how=How.YES), guess=LIKELY)


def only_jobs(clause: Clause) -> Options:
    """ "Harbour does only the bakery"."""
    clause.take("only")
    jobs = clause.jobs()
    if 0 < len(jobs) < len(clause.instance.jobs) and clause.agents():
        none_else = _none_but(clause, jobs, clause.agents())
        is_a_permission = clause.says("may") or clause.group("jobs").is_picked
        yield clause.option(none_else, guess=0 if is_a_permission else LIKELY)
        yield clause.option(none_else, Statement(About.PLACE, jobs, clause.agents(), how=How.YES), guess=POSSIBLE)


def wish(clause: Clause) -> Options:
    """ "Why did Ada not get her first choice?", "Ada ranks Robots first"."""
    instance = clause.instance
    jobs = clause.jobs()
    rank = int(clause.take("rank"))
    if not jobs:
        return
    if clause.group("jobs").is_inverted:  # "Everyone but Ada" may also deny Ada hers.
        clause.doubt(LIKELY)
    how = How.NO if clause.is_negative() else How.YES
    if agents := clause.agents():
        if instance.sense == "min" and rank > 0:
            yield clause.option(Statement(About.VALUE, jobs, agents, amount=Decimal(rank), how=How.TO), guess=LIKELY)
        yield clause.option(Statement(About.PLACE, jobs, agents, how=how), guess=LIKELY)
        return
    first = 0 if clause.take("side") else rank - 1  # "First or second choice"
    statements = []
    for job in jobs:
        gains = instance.sign * instance.scaled_values[:, job - 1]
        allowed = instance.allowed[:, job - 1]
        levels = np.unique(gains[allowed])[::-1]
        wanted = allowed & np.isin(gains, levels[-1:] if rank < 0 else levels[first:rank])
        statements.append(Statement(About.PLACE, (job,), tuple((np.flatnonzero(wanted) + 1).tolist()), how=how))
    if all(statement.agents for statement in statements):
        yield clause.option(*statements, guess=LIKELY if instance.takes_several else 0)


def pairing(clause: Clause) -> Options:
    """ "Keep the bakery and the cinema together", "Ada must not be with Bo"."""
    ones = clause.jobs()
    others = clause.jobs("other_jobs")
    jobs = tuple(dict.fromkeys((*ones, *others)))
    if len(jobs) < 2 or not ones or clause.group("jobs").is_inverted:
        return
    is_apart = clause.is_negative()
    in_the_way = _pairing_rules(clause, jobs, "together" if is_apart else "apart")
    if is_apart and clause.denies_all and len(jobs) > 2:
        yield clause.option(_not_all(jobs), *in_the_way)
        clause.doubt(POSSIBLE)
    if standing := _pairing_rules(clause, jobs, "apart" if is_apart else "together"):
        # What a rule costs shows in the plan without it.
        yield clause.option(*standing, guess=0 if clause.has("cost_last") else POSSIBLE)
        clause.doubt(POSSIBLE if clause.has("cost_last") else 0)
    if clause.sentence.has("swaps"):  # To switch with someone is not to join them.
        clause.doubt(POSSIBLE)
    # "Keep Ada away from Bo and Cy" does not part Bo from Cy.
    groups = [(one, other) for one in ones for other in others] if is_apart and others else [jobs]
    wanted = [Statement(About.PAIRING, group, how=How.NO if is_apart else How.YES) for group in groups]
    if is_apart and clause.group("jobs").is_picked and not others:  # It may be between the groups.
        clause.doubt(LIKELY)
    is_a_permission = clause.says("may") and not clause.says("nots")
    if in_the_way:
        only_lifts = is_a_permission or clause.wonders or clause.take("waived")
        yield clause.option(*in_the_way, guess=0 if only_lifts else POSSIBLE)
        yield clause.option(*wanted, *in_the_way, guess=POSSIBLE if only_lifts else 0)
    else:
        is_no_demand = is_a_permission and not clause.opens_with_can and not clause.wonders
        yield clause.option(*wanted, guess=POSSIBLE if is_no_demand else 0)


def swap(clause: Clause) -> Options:
    jobs = (*clause.jobs(), *clause.jobs("other_jobs"))
    if len(jobs) == 2:
        one, other = jobs
        swapped = [_as_in(one, clause.team_of(other), How.YES), _as_in(other, clause.team_of(one), How.YES)]
        is_plain = clause.team_of(one) != clause.team_of(other) and not clause.instance.takes_several
        yield clause.option(*swapped, guess=0 if is_plain else LIKELY)


def stay(clause: Clause) -> Options:
    """ "Leave Harbour's orders as they are", "don't move the bakery"."""
    if clause.has("moves") and not clause.is_negative():
        return
    jobs = clause.jobs()
    agents = clause.agents()
    if clause.has("'where'") and not clause.has("keeps", "does", "must"):  # "Where is Ada?"
        clause.doubt(POSSIBLE)
    if not jobs and not agents:
        yield clause.option(Statement(About.MOVES, amount=Decimal(0)))
        return
    if agents and not clause.has("job_nouns"):  # "Don't touch Harbour" may be about its hours.
        yield clause.option(Statement(About.OVER, agents=agents, amount=Decimal(0)), guess=POSSIBLE)
        clause.doubt(LIKELY)
    statements = _held(clause.setting.approved or clause.setting.best_before, jobs, agents)
    if statements:
        yield clause.option(*statements)


def move_away(clause: Clause) -> Options:
    """ "What is the next best crew for the vet?", "why job 25?" """
    jobs = clause.jobs()
    if not jobs or clause.group("jobs").is_picked:
        return
    if not clause.has("elsewhere", "moves") and not clause.is_negative():  # "Why not job 25?"
        if not any(map(clause.team_of, jobs)):
            yield clause.option(Statement(About.LEFT_OUT, jobs, how=How.NO))
        return
    yield clause.option(*(_as_in(job, clause.team_of(job), How.NO) for job in jobs))


def _on(clause: Clause, jobs: Numbers, agents: Numbers) -> Options:
    group = clause.group("agents")
    statement = Statement(About.PLACE, jobs, agents, how=How.YES)
    is_either = len(agents) == 1 or bool(group.options) or group.is_picked or group.is_inverted
    at_least_one = Statement(About.BOUND, jobs, agents, amount=Decimal(1), how=How.AT_LEAST, name=JOBS)
    if clause.group("jobs").options:
        yield clause.option(at_least_one, guess=LIKELY)
    elif group.is_inverted and not clause.has("rival"):  # "Anyone but Harbour"
        yield clause.option(Statement(About.PLACE, jobs, group.numbers, how=How.NO))
    elif not is_either and clause.instance.takes_several:
        on_each = Statement(About.BOUND, jobs, agents, amount=Decimal(len(jobs)), how=How.EACH_AT_LEAST, name=JOBS)
        yield clause.option(on_each)
    elif clause.group("jobs").is_inverted:
        if left_out := clause.group("jobs").numbers:  # "It can take anything but the bakery"
            yield clause.option(Statement(About.PLACE, left_out, agents, how=How.NO), guess=LIKELY)
        yield clause.option(statement, guess=FAINT)
    elif clause.group("jobs").is_picked and len(agents) > 1 and len(jobs) > 1:
        yield clause.option(*_off(clause, jobs, clause.agents_but(agents)), guess=LIKELY)
        yield clause.option(statement, guess=LIKELY)
        yield clause.option(at_least_one, guess=LIKELY)
    elif clause.group("jobs").is_picked and len(jobs) > 1 and not clause.has("every", "both"):
        # "Ada moves to Leeds" need not give her all the jobs there.
        yield clause.option(statement, guess=LIKELY)
        yield clause.option(at_least_one, guess=POSSIBLE)
        yield clause.option(_none_but(clause, jobs, agents), guess=FAINT)
    else:
        guess = 0 if is_either else POSSIBLE
        yield clause.option(statement, guess=guess)
        if lifts := _fixing_rules(clause, jobs, clause.agents_but(agents)):
            yield clause.option(statement, *lifts, guess=guess + LIKELY)


def _not_all(jobs: Numbers, agents: Numbers = ()) -> Statement:
    return Statement(About.BOUND, jobs, agents, amount=Decimal(len(jobs) - 1), how=How.EACH_AT_MOST, name=JOBS)


def _none_but(clause: Clause, jobs: Numbers, agents: Numbers) -> Statement:
    others = Group(jobs, is_inverted=True).among(len(clause.instance.jobs))
    return Statement(About.BOUND, others, agents, amount=Decimal(0), how=How.AT_MOST, name=JOBS)


def _pairing_rules(clause: Clause, jobs: Numbers, kind: str) -> list[Statement]:
    """Statements that lift each rule of this kind that is about all of the jobs."""
    lifts = []
    for number, rule in enumerate(clause.instance.rules, 1):
        if rule.kind == kind and all(job - 1 in rule.jobs for job in jobs):
            lifts.append(Statement.lifting(number))
    return lifts


def _fixing_rules(clause: Clause, jobs: Numbers, agents: Numbers) -> list[Statement]:
    """Statements that lift each rule that holds one of the jobs on one of the agents."""
    lifts = []
    for number, rule in enumerate(clause.instance.rules, 1):
        if rule.kind == "fixed" and rule.jobs[0] + 1 in jobs and rule.agent + 1 in agents:
            lifts.append(Statement.lifting(number))
    return lifts


def _kept_off(clause: Clause, jobs: Numbers, agents: Numbers) -> Options:
    lifts = _fixing_rules(clause, jobs, agents)
    group = clause.group("agents")
    off = _off(clause, jobs, agents, leaving=group.numbers if group.is_inverted else ())
    is_no_longer_a_must = clause.take("waived")
    if lifts:  # Or the answer would be only that a rule says so.
        only_lifts = clause.wonders or is_no_longer_a_must
        yield clause.option(*lifts, guess=0 if only_lifts else POSSIBLE)
        yield clause.option(*lifts, *off, guess=POSSIBLE if only_lifts else 0)
        return
    is_about_many = clause.wonders and clause.group("jobs").is_picked
    yield clause.option(*off, guess=POSSIBLE if is_no_longer_a_must or is_about_many else 0)


def _off(clause: Clause, jobs: Numbers, agents: Numbers, leaving: Numbers = ()) -> list[Statement]:
    """In the fewest terms. `leaving` are the agents that remain, where the question named those."""
    is_many = clause.group("jobs").is_picked or clause.group("jobs").is_inverted
    if is_many and len(jobs) > 1:
        return [Statement(About.BOUND, jobs, agents, amount=Decimal(0), how=How.AT_MOST, name=JOBS)]
    places = clause.instance.places
    if leaving and all(places.least[job - 1] == places.most[job - 1] == 1 for job in jobs):
        return [Statement(About.PLACE, jobs, leaving, how=How.YES)]
    return [Statement(About.PLACE, jobs, agents, how=How.NO)]


def _held(plan: Plan, jobs: Numbers, agents: Numbers) -> list[Statement]:
    """One statement for each agent, with the jobs that it keeps."""
    kept: dict[Numbers, list[int]] = {}
    for job, team in enumerate(teams_of(plan), 1):
        held = tuple(agent for agent in team if not agents or agent in agents)
        if job in jobs or (agents and held):
            kept.setdefault(held, []).append(job)
    statements = []
    for team, own in kept.items():
        about = About.PLACE if team else About.LEFT_OUT
        if len(team) > 1:  # Two `force` terms would mean either.
            statements.append(
                Statement(About.BOUND, tuple(own), team, amount=Decimal(len(own)), how=How.EACH_AT_LEAST, name=JOBS)
            )
        else:
            statements.append(Statement(about, tuple(own), team, how=How.YES))
    return statements


def _as_in(job: int, team: Numbers, how: How) -> Statement:
    return Statement(About.PLACE if team else About.LEFT_OUT, (job,), team, how=how)
