"""Why nothing matches, and what would make it possible."""

from elbowroom.analysis.explanation import Conflict, Explanation
from elbowroom.analysis.results import QueryResult
from elbowroom.model.evaluation import broken_rules
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, assignment_array, teams_of
from elbowroom.query.language import Query
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.loosenings import Drop, Lift
from elbowroom.query.terms.pairs import NO_AGENT, Force
from elbowroom.query.terms.term import Term, WhatIf
from elbowroom_app.language.figures import count, listed
from elbowroom_app.language.words import Words


def why_impossible(query: Query, conflict: Conflict, words: Words) -> str:
    """`words` are those of the problem as the query changes it."""
    closures = [group[0] for group in conflict.conditions if isinstance(group[0], Close)]
    conditions = [group for group in conflict.conditions if not isinstance(group[0], Close)]
    others = [listed(map(words.condition, group), joiner="or") for group in conditions]
    others += map(words.limits.statement, conflict.limits)
    others += map(words.rule_in_force, conflict.rules)
    all_closed = [*conflict.closed, *(int(term.text) for term in closures)]
    if others == [words.within]:
        return f"No plan fits{_without(all_closed, words)}."
    if not others and all_closed:
        lack = f"cannot get enough {words.agent_nouns}" if words.instance.takes_several else "has nowhere to go"
        return f"That is impossible: some {words.job_noun} {lack}{_without(all_closed, words)}."
    if not others:
        return "That is impossible."
    opening = ("That is impossible" if conditions else "No plan fits") + _without(conflict.closed, words)
    members = [*others, *map(words.condition, closures)]
    if len(members) == 1 and conditions:
        return f"{opening}: {_impossible_alone(query, conditions[0], members[0], words)}."
    if len(members) == 1:
        return f"{opening}: “{members[0]}” cannot hold, whatever the other limits and rules."
    remedy = " Without any one of them, the rest can." if conflict.minimal else ""
    named = listed((f"“{phrase}”" for phrase in members), 8)
    return f"{opening}: {named} cannot {'both' if len(members) == 2 else 'all'} hold.{remedy}"


def _without(closed: list[int], words: Words) -> str:
    return f" without {listed(map(words.agent, closed))}" if closed else ""


def _impossible_alone(query: Query, condition: tuple[Term, ...], phrase: str, words: Words) -> str:
    instance = words.instance
    if isinstance(condition[0], Force):
        job = condition[0].numbers[0] - 1
        if not instance.live[job]:
            return f"{words.job(job + 1)} is dropped, so no plan has {phrase}"
        if not any(_is_allowed(instance, job, term.text) for term in condition):
            return f"the data does not allow {phrase}"
    no_plan = "no plan of the changed problem" if query.has(WhatIf, Drop) else "no plan"
    return f"{no_plan} has {phrase}, whatever the other conditions"


def _is_allowed(instance: Instance, job: int, agent: str) -> bool:
    if agent == NO_AGENT:
        return bool(instance.places.least[job] == 0)
    return bool(instance.allowed[int(agent) - 1, job])


def not_tried(explanation: Explanation, words: Words) -> str:
    """Says which ways out may be missing. Empty if none is."""
    rules = [f"“{words.rule(rule)}”" for rule in explanation.rules_not_tried]
    if not rules:
        return ""
    return f"There was no time to try lifting {listed(rules, 4, joiner='or')}, which may do as well."


def way_out(way: QueryResult, explanation: Explanation, words: Words) -> str:
    """What it takes, as a command: "lift “A and B stay apart”"."""
    plan, asked = way.first, explanation.main.query
    assert plan is not None
    lifts = [f"“{words.rule(int(term.text))}”" for term in way.query.all(Lift) if term not in asked.terms]
    steps = [f"lift {listed(lifts)}"] if lifts else []
    if plan.violation and way.query.get("budget") != asked.get("budget"):
        steps.append(f"allow {words.extra(plan)}")
    if steps:
        return " and ".join(steps)
    return f"leave {words.places(plan.unplaced)} {'unfilled' if words.instance.takes_several else 'out'}"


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
