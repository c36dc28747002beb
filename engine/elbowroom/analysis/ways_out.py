"""When nothing matches: what else than more capacity would make it possible."""

from elbowroom.analysis.explanation import Conflict, Explanation
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Placed
from elbowroom.query.scenario import ahead_of_the_goals
from elbowroom.query.terms.limits import Budget
from elbowroom.query.terms.loosenings import ALL_JOBS, Lift, LiftLimits
from elbowroom.query.terms.targets import Target, Unplaced
from elbowroom.query.terms.term import Term

_MAX_RULES_TRIED = 100
# A rule's search gets an even part of the time that is left, or this one if that is more. Most need far less.
_LEAST_TIME_SHARE = 0.1
_SEARCHES_AFTER_THE_RULES = 2


def add_ways_out(session: QuerySession, explanation: Explanation) -> None:
    """Each is the query with one rule or group of limits lifted, or with jobs left to wait.

    Failing all, it lifts as few rules as it must.
    """
    query = session.vary(explanation.main.query, {})
    conflict = explanation.conflict or Conflict([], minimal=False)
    candidates = [term for term in _lifts_that_may_help(conflict, session.instance) if term not in query.terms]
    lifts, not_tried = _single_lifts(session, query, candidates)
    explanation.rules_not_tried = [int(term.text) for term in not_tried if isinstance(term, Lift)]
    explanation.groups_not_tried = [term.text for term in not_tried if isinstance(term, LiftLimits)]
    waiting = _with_jobs_waiting(session, query)
    if conflict.rules and not lifts and not explanation.plan("extra"):
        lifts = _fewest_lifts(session, explanation)

    explanation.ways_out = []
    for way in [*lifts, *waiting]:
        if not session.stop():
            way = with_fewest_moves(session, way, explanation.origin.batch)
        explanation.ways_out.append(way)


def _lifts_that_may_help(conflict: Conflict, instance: Instance) -> list[Term]:
    """A conflict holds whatever the other rules and limits are, so only lifting one of its own can help."""
    limits = list(conflict.limits)
    for first, *_ in conflict.conditions:
        if isinstance(first, Budget):  # One without a number is about every limit.
            limits += first.numbers or range(1, len(instance.limits) + 1)
    groups = {*conflict.groups, *(instance.limits[number - 1].group for number in limits)}
    return [
        *(Lift((), str(rule)) for rule in conflict.rules),
        *(LiftLimits((), name) for name in instance.limit_groups if name in groups),
    ]


def _single_lifts(session: QuerySession, query: Query, rules: list[Term]) -> tuple[list[QueryResult], list[Term]]:
    """The query with each of these terms, the best plan first. And the terms for which that was not settled."""
    ways: list[QueryResult] = []
    not_tried = []
    for position, rule in enumerate(rules):
        if position >= _MAX_RULES_TRIED or session.stop():
            not_tried.append(rule)
            continue
        searches_to_come = len(rules) - position + _SEARCHES_AFTER_THE_RULES
        time_share = max(1 / searches_to_come, _LEAST_TIME_SHARE)
        found = session.ask(query.adding(session.instance, (rule.key, rule.text)), time_share)
        if found.first:
            ways.append(found)
        elif not found.sure:
            not_tried.append(rule)
    ways.sort(key=lambda way: way.first_rank, reverse=True)
    return ways, not_tried


def _with_jobs_waiting(session: QuerySession, query: Query) -> list[QueryResult]:
    """The plan that fits with the fewest jobs left out, unless the query has its own view on what may stay out."""
    if not query.must_fit or query.has(Unplaced, Target) or session.instance.optional.all():
        return []
    may_wait = session.vary(query, {"optional": ALL_JOBS})
    found = session.ask(ahead_of_the_goals(Placed(), may_wait, session.instance), time_share=0.3)
    return [found] if found.first else []


def _fewest_lifts(session: QuerySession, explanation: Explanation) -> list[QueryResult]:
    """Lifts every rule, takes back each that can hold, and then looks for the least extra capacity."""

    def has_a_plan(query: Query) -> bool:
        return session.ask(query, time_share=0.1, any_plan=True).first is not None

    asked = session.vary(explanation.main.query, {"budget": None, "order": None})
    every_rule = [("lift", number) for number in range(1, len(session.instance.rules) + 1)]
    lifted = asked.adding(session.instance, *every_rule)
    if not has_a_plan(lifted):
        return []
    for lift in lifted.all(Lift):
        if lift in asked.terms or session.stop():
            continue
        if has_a_plan(lifted.without(lift)):
            lifted = lifted.without(lift)
    found = session.ask(session.vary(lifted, {"order": "violation"}), time_share=0.5)
    return [found] if found.first else []
