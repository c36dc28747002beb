"""Why nothing matches, and what would make it possible."""

from elbowroom.analysis.explanation import Conflict, Explanation
from elbowroom.analysis.lifts import LIFTS
from elbowroom.analysis.results import QueryResult
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.pairs import NO_AGENT, Force
from elbowroom.query.terms.term import Term, WhatIf
from elbowroom_app.language.bans import why_forbidden
from elbowroom_app.language.figures import listed
from elbowroom_app.language.shortfall import shortfall
from elbowroom_app.language.words import Words

_MAX_PAIRS_EXPLAINED = 3
_MAX_MEMBERS_NAMED = 8
_MEMBERS_NAMED_OF_MANY = 3
_MAY_NOT_BE_ENOUGH = "At least one of them has to go. Other limits and rules may then still be in the way."


def why_impossible(query: Query, conflict: Conflict, words: Words) -> str:
    """`words` are those of the problem as the query changes it."""
    forced = [term for group in conflict.conditions for term in group if isinstance(term, Force)]
    pairs = [(term.job, int(term.text)) for term in forced if term.text != NO_AGENT]
    bans = list(filter(None, (why_forbidden(words.instance, job, agent) for job, agent in pairs)))
    sentences = [_conflict_in_words(query, conflict, words), *bans[:_MAX_PAIRS_EXPLAINED]]
    # A count says in a line what a long list of limits does not.
    if query.must_fit and members_left_unsaid(conflict, words) and (count := shortfall(words, query.closed)):
        sentences.insert(0, count)
    return " ".join(sentences)


def problems_demands(conflict: Conflict, words: Words) -> list[str]:
    """The members of a conflict that are the problem's own: its limits, its groups of them, and its rules."""
    return [
        *map(words.limits.statement, conflict.limits),
        *map(isolated, conflict.groups),
        *map(words.rule_in_force, conflict.rules),
    ]


def members_left_unsaid(conflict: Conflict, words: Words) -> list[str]:
    """All that conflicts, where that is more than a sentence names. Otherwise it is empty."""
    members = [*map(words.either, conflict.conditions), *problems_demands(conflict, words)]
    return members if len(members) > _MAX_MEMBERS_NAMED else []


def _conflict_in_words(query: Query, conflict: Conflict, words: Words) -> str:
    closures = [group[0] for group in conflict.conditions if isinstance(group[0], Close)]
    conditions = [group for group in conflict.conditions if not isinstance(group[0], Close)]
    others = [words.either(group) for group in conditions]
    others += problems_demands(conflict, words)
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
    quoted = [f"“{phrase}”" for phrase in members]
    if len(members) == 2:
        remedy = _remedy(query, conflict, words, "Either can without the other.")
        return f"{opening}: {listed(quoted)} cannot both hold.{remedy}"
    remedy = _remedy(query, conflict, words, "Without any one of them, the rest can.")
    most = _MAX_MEMBERS_NAMED if len(members) <= _MAX_MEMBERS_NAMED else _MEMBERS_NAMED_OF_MANY + 1
    return f"{opening}: {listed(quoted, most, rest='other conditions')} cannot all hold.{remedy}"


def _remedy(query: Query, conflict: Conflict, words: Words, if_that_is_all: str) -> str:
    """What is proven of a minimal conflict is that the rest can hold *alone*, with every other demand set aside."""
    if not conflict.minimal:
        return ""
    is_all_there_is = words.instance.is_plain and len(conflict.conditions) == len(query.conditions)
    return f" {if_that_is_all if is_all_there_is else _MAY_NOT_BE_ENOUGH}"


def _without(closed: list[int], words: Words) -> str:
    if pick := words.picks("agent").exactly(closed):
        return f" without {pick.phrase(words.agent_noun)}"
    return f" without {listed(map(words.agent, sorted(closed)))}" if closed else ""


def _impossible_alone(query: Query, condition: tuple[Term, ...], phrase: str, words: Words) -> str:
    instance = words.instance
    if isinstance(condition[0], Force):
        job = condition[0].numbers[0] - 1
        if not instance.live[job]:
            return f"{words.job(job + 1)} is dropped, so no plan has {phrase}"
        if not any(_is_allowed(instance, job, term.text) for term in condition):
            return f"the data does not allow {phrase}"
    no_plan = "no plan of the changed problem" if query.has(WhatIf, Drop) else "no plan"
    return f"{no_plan} keeps to “{phrase}”, whatever the other conditions"


def _is_allowed(instance: Instance, job: int, agent: str) -> bool:
    if agent == NO_AGENT:
        return bool(instance.places.least[job] == 0)
    return bool(instance.allowed[int(agent) - 1, job])


def not_tried(explanation: Explanation, words: Words) -> str:
    """Says which ways out may be missing. Empty if none is."""
    rules = [f"“{words.rule(rule)}”" for rule in explanation.rules_not_tried]
    rules += [f"“{isolated(name)}”" for name in explanation.groups_not_tried]
    if not rules:
        return ""
    return f"There was no time to try lifting {listed(rules, 4, joiner='or')}, which may do as well."


def way_out(way: QueryResult, explanation: Explanation, words: Words) -> str:
    """What it takes, as a command: "lift “A and B stay apart”"."""
    plan = way.first
    asked = explanation.main.query
    assert plan is not None
    lifts = [f"“{words.lifted(term)}”" for term in way.query.only(*LIFTS).terms if term not in asked.terms]
    steps = [f"lift {listed(lifts)}"] if lifts else []
    if plan.violation and way.query.get("budget") != asked.get("budget"):
        steps.append(f"allow {words.extra(plan)}")
    if steps:
        return " and ".join(steps)
    return f"leave {words.places(plan.unplaced)} {'unfilled' if words.instance.takes_several else 'out'}"
