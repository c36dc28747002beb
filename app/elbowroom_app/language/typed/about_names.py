"""Guesses at a clause that names jobs or agents, and no amount."""

import numpy as np

from elbowroom.model.figure_change import Change
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom_app.language.typed.clause import CLEAR, FAINT, LIKELY, POSSIBLE, Clause, Guesses, Pair
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.limits import minimums_of


def jobs_with_agents(clause: Clause) -> Guesses:
    setting, jobs, agents = clause.setting, clause.jobs, clause.agents
    if len(clause.job_groups) > 1 or len(clause.agent_groups) > 2:
        return
    if len(clause.agent_groups) == 2:
        if len(Cue.NOT.spans(clause.text)) == 2 and not setting.asks_why:
            yield clause.guess(LIKELY, *_pairs("forbid", jobs, agents), heeds_not=True)
        if (spans := Cue.INSTEAD.spans(clause.text)) and not clause.has(Cue.PLAINLY_CLOSED):
            wanted = [group for group in clause.agent_groups if group is not clause.pieces[spans[0][-1]]]
            if setting.asks_why:
                wanted = [each for each in clause.agent_groups if each.numbers[0] not in clause.team_of(jobs[0])]
            for group in wanted:
                yield clause.guess(CLEAR, *_pairs("force", jobs, list(group.numbers)), heeds_not=len(spans) == 1)
        return
    if clause.has(Cue.BOTH_LOST) and not setting.asks_why:
        lost = [*(("drop", job) for job in jobs), *(("close", agent) for agent in agents)]
        yield clause.guess(CLEAR, *lost, heeds_not="not" not in clause.text.split())
        return
    is_plain = not (setting.asks_why or setting.supposes)
    is_look_up = is_plain and clause.has(Cue.ASKS) and not clause.is_negated and not clause.has(Cue.MUST_IT)
    is_look_up &= clause.has(Cue.FIGURES) or clause.text.startswith(("be J", "be A", "do A", "do J"))
    is_look_up |= clause.has(Cue.NAMES_A_FIGURE) and not (clause.is_negated or clause.has(Cue.MOVES, Cue.INSTEAD))
    if is_look_up or (clause.has(Cue.PAIR_FIGURE) and not clause.is_negated):
        yield clause.look(LIKELY, "pair")
        yield clause.guess(POSSIBLE, *_pairs("force", jobs, agents))
        return
    is_kept_from = clause.is_negated or clause.has(Cue.KEPT_FROM, Cue.MUST_IT)
    is_forbidden = is_kept_from != (setting.asks_why and not setting.asks_why_not)
    is_spelled_out = is_kept_from or clause.has(Cue.PLACES, Cue.ONTO) or setting.asks_why
    is_spelled_out |= (clause.has(Cue.BESIDE) or len(clause.pieces) == 2) and (setting.is_terse or setting.supposes)
    score = CLEAR if is_spelled_out else POSSIBLE
    if clause.has(Cue.NTH_CHOICE) and clause.instance.sense == "min" and not setting.asks_why:
        score = POSSIBLE
        yield clause.guess(LIKELY, *((f"value.{job}.{agent}", clause.rank) for job in jobs for agent in agents))
    if (
        is_plain
        and clause.text.startswith(("what", "on what", "how", "who", "which"))
        and not setting.asks_what_it_takes
        and "plan" not in clause.text
    ):
        score = POSSIBLE
    # To ask for what the plan already has is more often to ask why.
    is_so = setting.best is not None and set(agents) <= set(teams_of(setting.best)[jobs[0] - 1])
    if is_so and not (
        is_forbidden or setting.asks_why or setting.is_terse or setting.supposes or clause.has(Cue.INSISTS, Cue.ONTO)
    ):
        score = POSSIBLE
    # Words of more or less with no amount, or a further job that is only hinted at, mean something else.
    is_vague = clause.has(Cue.OF_PACE, Cue.SWAP) and not clause.text.startswith(("switch J to", "swap J to"))
    is_vague |= clause.has(Cue.DROP_AND_CLOSURE)
    score -= 0.3 * (
        is_vague or (len(Cue.NOT.spans(clause.text)) > 1) or (clause.is_negated and clause.has(Cue.KEPT_FROM))
    )
    is_either = clause.agent_groups[0].is_either or clause.has(Cue.ONLY_THEY)
    score -= 0.3 * (len(agents) > 1 and not is_either and not is_forbidden)
    if is_forbidden and (lifted := _fixing_rules(clause)):  # Or the answer would be only that a rule says so.
        wonders = setting.asks_why or clause.has(Cue.MUST_IT, Cue.LIFTS)
        yield clause.guess(score, *lifted, *_pairs("forbid", jobs, agents) * (not wonders), heeds_not=True)
        score = min(score, POSSIBLE)
    yield clause.guess(score, *_pairs("forbid" if is_forbidden else "force", jobs, agents), heeds_not=True)
    yield clause.guess(
        min(score - 0.1, POSSIBLE - 0.1), *_pairs("force" if is_forbidden else "forbid", jobs, agents), heeds_not=True
    )
    yield clause.look(FAINT, "pair")


def jobs_alone(clause: Clause) -> Guesses:
    setting, jobs = clause.setting, clause.jobs
    has_rule = False
    if (len(jobs) > 1 and not clause.text.endswith(" off")) or clause.has(Cue.RULE):
        for guess in _rules_between(clause):
            has_rule = True
            yield guess
    if has_rule or len(clause.job_groups) > 1:
        return
    if clause.has(Cue.MAY_WAIT):
        yield clause.guess(CLEAR, *(("optional", job) for job in jobs), heeds_not=not clause.has(Cue.MAY_NOT))
    elif clause.has(Cue.NTH_CHOICE, Cue.FIRST_CHOICE):
        yield from _wished_for(clause)
    elif clause.has(Cue.STAYS):
        yield clause.guess(CLEAR, *_as_in(clause.best_before, "force", jobs), heeds_not=True)
    elif clause.has(Cue.ELSEWHERE):
        yield clause.guess(LIKELY, *_as_in(clause.best, "forbid", jobs))
    elif clause.has(Cue.DROPS, Cue.LEFT_OUT):
        yield from _left_out(clause)
    elif setting.asks_why and not setting.asks_why_not:
        yield clause.guess(LIKELY, *_as_in(clause.best, "forbid", jobs))
    elif clause.has(Cue.WHO, Cue.FIGURES) and not setting.supposes:
        yield clause.look(LIKELY, "pair" if clause.has(Cue.FIGURES, Cue.WHO_CAN) else "job")
    yield clause.look(
        LIKELY
        if clause.text in ("J", "J AGENTS", "AGENTS for J", "AGENTS of J", "show J", "show we J", "what about J")
        else FAINT + 0.1,
        "job",
    )
    yield clause.guess(FAINT, *(("drop", job) for job in jobs))
    if setting.best:
        yield clause.guess(FAINT + 0.02, *_as_in(clause.best, "forbid", jobs))


def agents_alone(clause: Clause) -> Guesses:
    setting, agents = clause.setting, clause.agents
    closed, opened = [("close", agent) for agent in agents], [(f"min_jobs.{agent}", 1) for agent in agents]
    if len(clause.agent_groups) > 1 or (len(agents) > 1 and clause.has(Cue.COMPARES)):
        yield clause.look(LIKELY if clause.has(Cue.COMPARES) else FAINT, "agent")
        return
    minimums = minimums_of(clause, agents)
    is_asked = clause.has(Cue.ASKS) and not (
        setting.supposes or setting.asks_what_it_takes or clause.has(Cue.WHICH_PLAN)
    )
    if minimums and clause.has(Cue.MINIMUM) and clause.has(Cue.LIFTS, Cue.NOT):
        yield clause.guess(CLEAR, *((f"capacity.{number}", 0) for number in minimums), heeds_not=True)
    elif clause.has(Cue.NO_EXTRA) and (
        setting.asks_what_it_takes or not clause.has(Cue.CLOSES) or clause.has(Cue.EXTRA)
    ):
        yield clause.guess(CLEAR, *((f"budget.{agent}", 0) for agent in agents), heeds_not=True)
    elif clause.has(Cue.OPENING_COST) and not clause.has(Cue.CLOSES):
        is_plain = not (setting.supposes or setting.asks_why or clause.has(Cue.UP, Cue.DOWN))
        yield clause.look(LIKELY if is_plain else POSSIBLE, "agent")
        yield clause.guess(POSSIBLE - 0.1, *opened)
    elif clause.has(Cue.STAYS):
        held = [(job, team) for job, team in enumerate(teams_of(clause.best_before), 1) if set(team) & set(agents)]
        kept = [(f"force.{job}", agent) for job, team in held for agent in team if agent in agents]
        yield clause.guess(CLEAR if kept else FAINT, *kept, heeds_not=True)
    elif setting.asks_why and (
        clause.has(Cue.UNUSED, Cue.OPENS) or (setting.asks_why_not and clause.text.endswith("why A"))
    ):
        wants_it_open = clause.has(Cue.UNUSED) != setting.asks_why_not
        yield clause.guess(LIKELY, *(opened if wants_it_open else closed), heeds_not=True)
    elif (
        clause.has(Cue.SPARE)
        and not is_asked
        and (clause.has(Cue.LEAVES, Cue.AS_MUCH) or setting.supposes or setting.asks_what_it_takes)
    ):
        if clause.has(Cue.AS_MUCH) and len(agents) == 1:
            yield clause.guess(LIKELY, ("order", f"slack.{agents[0]}"))
        else:
            yield clause.guess(LIKELY, *((f"slack.{agent}", clause.least_room) for agent in agents))
    elif clause.has(Cue.CLOSES):
        is_partial = (clause.has(Cue.LOADS, Cue.UP) and not clause.has(Cue.UNUSED, Cue.OPENS)) or "OTHER" in clause.text
        is_undone = clause.is_negated and clause.has(Cue.UNUSED)
        is_doubtful = is_partial or is_undone or clause.text in ("be A clos", "JOBS off A") or "JOBS" in clause.text
        is_doubtful |= clause.has(Cue.ITS_LIMIT)
        yield clause.guess(POSSIBLE if is_doubtful else CLEAR, *closed, heeds_not=True)
        if is_undone:
            yield clause.guess(POSSIBLE + 0.05, *opened, heeds_not=True)
    elif clause.has(Cue.OPENS) and not is_asked and "U" not in clause.text.split():
        yield clause.guess(LIKELY if "open" in clause.text else POSSIBLE, *opened)
    elif clause.has(Cue.EXTRA, Cue.UP) and not clause.has(Cue.SPARE):
        more = [(f"capacity.{agent}", Change("by", clause.some_extra)) for agent in agents]
        yield clause.guess(POSSIBLE, *more)
    elif (
        (clause.has(Cue.SHOWS, Cue.LOADS, Cue.EARNS) and not setting.supposes and not setting.asks_why)
        and not clause.has(Cue.SPARE_FOR)
    ) or clause.text == "A":
        yield clause.look(LIKELY, "agent")
    if clause.text not in ("what if A", "A chang", "what if A chang"):
        yield clause.look(FAINT + 0.1, "agent")
    yield clause.guess(FAINT, *closed)


def numbered_rules(clause: Clause) -> Guesses:
    is_lifted = clause.has(Cue.LIFTS, Cue.DROPS) or clause.setting.asks_why
    yield clause.guess(CLEAR if is_lifted else POSSIBLE, *(("lift", rule) for rule in clause.rules), heeds_not=True)


def _pairs(name: str, jobs: list[int], agents: list[int]) -> list[Pair]:
    return [(f"{name}.{job}", agent) for job in jobs for agent in agents]


def _fixing_rules(clause: Clause) -> list[Pair]:
    return [
        ("lift", number)
        for number, rule in enumerate(clause.instance.rules, 1)
        if rule.kind == "fixed" and rule.jobs[0] + 1 in clause.jobs and rule.agent + 1 in clause.agents
    ]


def _as_in(plan: Plan, name: str, jobs: list[int]) -> list[Pair]:
    teams = teams_of(plan)
    return [(f"{name}.{job}", agent) for job in jobs for agent in teams[job - 1] or [NO_AGENT]]


def _left_out(clause: Clause) -> Guesses:
    """A job that must be placed can only be dropped from the problem. One that need not be can be left out."""
    setting, jobs = clause.setting, clause.jobs
    if setting.asks_why and setting.asks_why_not == (
        not clause.has(Cue.LEFT_OUT) and not any(map(clause.team_of, jobs))
    ):
        yield clause.guess(LIKELY, *((f"forbid.{job}", NO_AGENT) for job in jobs), heeds_not=True)
        return
    stays = [setting.asks_why or (clause.instance.optional[job - 1] and not clause.instance.place_most) for job in jobs]
    pairs = [(f"force.{job}", NO_AGENT) if kept else ("drop", job) for job, kept in zip(jobs, stays, strict=True)]
    is_undone = any(
        f"not {word}" in clause.text for word in ("drop", "cancel", "skip", "los", "leav", "be ", "postpon")
    )
    yield clause.guess(POSSIBLE if is_undone or clause.job_groups[0].is_either else CLEAR, *pairs, heeds_not=True)


def _wished_for(clause: Clause) -> Guesses:
    instance, setting = clause.instance, clause.setting
    rank = clause.rank - 1
    pairs = []
    for job in clause.jobs:
        gains, allowed = instance.sign * instance.scaled_values[:, job - 1], instance.allowed[:, job - 1]
        for level in np.unique(gains[allowed])[::-1][rank : rank + 1]:
            pairs += [(job, int(agent) + 1) for agent in np.flatnonzero(allowed & (gains == level))]
    is_look_up = clause.has(Cue.ASKS) and not (setting.asks_why or setting.supposes or setting.asks_what_it_takes)
    name = "forbid" if clause.is_negated != (setting.asks_why and not setting.asks_why_not) else "force"
    if pairs and "last" not in clause.text:
        wanted = [(f"{name}.{job}", agent) for job, agent in pairs]
        yield clause.guess(POSSIBLE if is_look_up else CLEAR, *wanted, heeds_not=True)
    yield clause.look(LIKELY if is_look_up else FAINT, "pair")


def _rules_between(clause: Clause) -> Guesses:
    setting, jobs = clause.setting, clause.jobs
    listed = ",".join(map(str, jobs))
    rules = {n: rule for n, rule in enumerate(clause.instance.rules, 1) if set(jobs) <= {job + 1 for job in rule.jobs}}
    lifted = [("lift", number) for number in rules]
    if len(jobs) == 2 and clause.has(Cue.SWAP):
        one, other = (clause.team_of(job) or [NO_AGENT] for job in jobs)
        swapped = [*((f"force.{jobs[0]}", agent) for agent in other), *((f"force.{jobs[1]}", agent) for agent in one)]
        yield clause.guess(CLEAR, *swapped)
        return
    if rules and (
        clause.has(Cue.RULE) or ((setting.asks_why or clause.has(Cue.LIFTS)) and clause.has(Cue.APART, Cue.TOGETHER))
    ):
        yield clause.guess(CLEAR if len(rules) == 1 else POSSIBLE, *lifted, heeds_not=True)
        return
    if len(jobs) < 2 or not clause.has(Cue.APART, Cue.TOGETHER):
        return
    if len(jobs) > 2 and clause.has(Cue.WITH_BUT_NOT_WITH):
        pairs = [("together", f"{jobs[0]},{jobs[1]}"), *(("apart", f"{jobs[0]},{job}") for job in jobs[2:])]
        yield clause.guess(CLEAR if len(jobs) == 3 else POSSIBLE, *pairs, heeds_not=True)
        return
    says_apart = clause.has(Cue.APART)
    is_turned = (
        clause.is_negated
        and not (says_apart and not Cue.APART.is_in(clause.text.partition("not ")[2].replace("stand", "")))
        and not (says_apart and clause.has(Cue.TOGETHER))
    )
    wants_apart = says_apart ^ is_turned ^ (setting.asks_why and not setting.asks_why_not)
    kind = "apart" if wants_apart else "together"
    in_the_way = [
        ("lift", number) for number, rule in rules.items() if rule.kind in ("apart", "together") and rule.kind != kind
    ]
    if clause.text.startswith(("be J", "do J")) and not setting.supposes:
        yield clause.look(LIKELY, "job")
    elif any(rule.kind == kind for rule in rules.values()):
        yield clause.guess(POSSIBLE, *lifted, heeds_not=True)
    else:
        yield clause.guess(CLEAR, (kind, listed), *in_the_way, heeds_not=True)
        if in_the_way:
            yield clause.guess(POSSIBLE, *in_the_way, heeds_not=True)
