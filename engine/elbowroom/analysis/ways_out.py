"""When nothing matches: what else than more capacity would make it possible."""

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves
from elbowroom.query.language import Query
from elbowroom.query.terms.loosenings import ALL_JOBS, Lift
from elbowroom.query.terms.targets import Target, Unplaced

_MAX_RULES_TRIED = 100
# A rule's search gets an even part of the time that is left, or this one if that is more. Most need far less.
_LEAST_TIME_SHARE = 0.1
_SEARCHES_AFTER_THE_RULES = 2


def add_ways_out(session: QuerySession, explanation: Explanation) -> None:
    """Each is the query with one rule lifted, or with jobs left to wait. Failing all, it lifts as few as it must."""
    query = session.vary(explanation.main.query, {})
    # A conflict holds whatever the other rules are, so only lifting one of its own can help.
    rules = explanation.conflict.rules if explanation.conflict else []
    lifts, explanation.rules_not_tried = _single_lifts(session, query, rules)
    waiting = _with_jobs_waiting(session, query)
    if rules and not lifts and not explanation.plan("extra"):
        lifts = _fewest_lifts(session, explanation)

    explanation.ways_out = []
    for way in [*lifts, *waiting]:
        if not session.stop():
            way = with_fewest_moves(session, way, explanation.origin.batch)
        explanation.ways_out.append(way)


def _single_lifts(session: QuerySession, query: Query, rules: list[int]) -> tuple[list[QueryResult], list[int]]:
    """The query with one rule lifted, the best plan first. And the rules for which that was not settled."""
    ways: list[QueryResult] = []
    not_tried = []
    for position, rule in enumerate(rules):
        if position >= _MAX_RULES_TRIED or session.stop():
            not_tried.append(rule)
            continue
        searches_to_come = len(rules) - position + _SEARCHES_AFTER_THE_RULES
        time_share = max(1 / searches_to_come, _LEAST_TIME_SHARE)
        found = session.ask(query.adding(session.instance, ("lift", rule)), time_share)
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
    found = session.ask(session.vary(query, {"optional": ALL_JOBS, "order": "placed"}), time_share=0.3)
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
