"""Why nothing matches, and what would make it possible."""

from elbowroom.analysis.results import Conflict, Explanation, QueryResult
from elbowroom.model.evaluation import broken_rules
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, assignment_array, teams_of
from elbowroom.query.language import Query
from elbowroom_app.language.figures import count, listed
from elbowroom_app.language.words import Words


def why_impossible(query: Query, conflict: Conflict, words: Words) -> str:
    groups = conflict.conditions
    # Where closing an agent also waives its minimums, the closure is part of the problem and not of the conflict.
    named_closures = [group[0].text for group in groups if group[0].name == "close"]
    has_minimums = any(limit.is_minimum for limit in words.instance.extra_limits)
    closed = [words.agent(agent) for agent in (query.closed if has_minimums else named_closures)]
    others = [listed(map(words.condition, group), joiner="or") for group in groups if group[0].name != "close"]
    others += [*map(words.limits.statement, conflict.limits), *map(words.rule, conflict.rules)]
    without = f" without {listed(closed)}" if closed else ""
    if others == [words.within]:
        return f"No plan fits{without}."
    if not others and closed:
        return f"That is impossible: some {words.job_noun} has nowhere to go{without}."
    if not others:
        return "That is impossible."
    opening = "That is impossible" if len(conflict.conditions) > len(named_closures) else "No plan fits"
    members = [*others, *(f"{words.agent(agent)} is closed" for agent in named_closures)]
    opening += without if has_minimums else ""
    if len(members) == 1 and groups and groups[0][0].name == "force":
        return f"{opening}: the data does not allow {others[0]}."
    if len(members) == 1 and groups:
        return f"{opening}: no plan has {others[0]}, whatever the other conditions."
    if len(members) == 1:
        return f"{opening}: “{others[0]}” cannot hold, whatever the other limits and rules."
    remedy = " Without any one of them, the rest can." if conflict.minimal else ""
    named = listed((f"“{phrase}”" for phrase in members), 8)
    return f"{opening}: {named} cannot {'both' if len(members) == 2 else 'all'} hold.{remedy}"


def way_out(way: QueryResult, explanation: Explanation, words: Words) -> str:
    """What it takes, as a command: "lift “A and B stay apart”"."""
    plan, asked = way.first, explanation.main.query
    assert plan is not None
    lifts = [f"“{words.rule(int(term.text))}”" for term in way.query.named("lift") if term not in asked.terms]
    if not lifts:
        return f"leave {words.places(plan.unplaced)} {'unfilled' if words.instance.takes_several else 'out'}"
    return f"lift {listed(lifts)}" + (f" and allow {words.extra(plan)}" if plan.violation else "")


def broken_in_words(instance: Instance, plan: Plan) -> list[str]:
    """What makes a plan in use, or one made by hand, no plan at all."""
    if not plan.breaks_rules:
        return []
    words, teams = Words(instance), teams_of(plan)
    broken = [words.rule(rule) for rule in broken_rules(instance, assignment_array(instance, plan.assignment))]
    for job, (team, least) in enumerate(zip(teams, instance.places.least.tolist(), strict=True), 1):
        if len(team) < least:
            broken.append(f"{words.job(job)} needs {count(least, words.agent_noun)}")
        broken += [
            f"{words.job(job)} may not go to {words.agent(a)}" for a in team if not instance.allowed[a - 1, job - 1]
        ]
    return broken
