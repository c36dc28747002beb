"""When nothing matches: what else than more capacity would make it possible."""

from elbowroom.analysis.results import Explanation, QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves
from elbowroom.query.language import ALL_JOBS, TARGETS, Query

_MAX_RULES_TRIED = 100
# A rule's search gets an even share of the time that is left, or this one if that is more. Most need far less.
_LEAST_SHARE = 0.1
_SEARCHES_AFTER_THE_RULES = 2


def add_ways_out(session: QuerySession, explanation: Explanation) -> None:
    """Each is the query with one rule lifted, or with jobs left to wait. Failing all, it lifts as few as it must."""
    query = session.vary(explanation.main.query, {})
    # A conflict holds whatever the other rules are, so only lifting one of its own can help.
    rules = explanation.conflict.rules if explanation.conflict else []
    lifts, explanation.rules_not_tried = _single_lifts(session, query, rules)
    waiting = []
    if query.get("budget") == "0" and not query.named("unplaced", *TARGETS) and not session.instance.optional.all():
        waiting.append(session.ask(session.vary(query, {"optional": ALL_JOBS, "order": "placed"}), 0.3))
    if rules and not lifts and not explanation.plan("extra"):
        lifts = _fewest_lifts(session, explanation)
    ways = [way for way in (*lifts, *waiting) if way.first]
    explanation.ways_out = [
        way if session.stop() else with_fewest_moves(session, way, explanation.origin.batch) for way in ways
    ]


def _single_lifts(session: QuerySession, query: Query, rules: list[int]) -> tuple[list[QueryResult], list[int]]:
    """The query with one rule lifted, the best plan first. And the rules for which that was not settled."""
    ways: list[QueryResult] = []
    not_tried = []
    for place, rule in enumerate(rules):
        if place >= _MAX_RULES_TRIED or session.stop():
            not_tried.append(rule)
            continue
        even_share = 1 / (len(rules) - place + _SEARCHES_AFTER_THE_RULES)
        found = session.ask(query.adding(session.instance, ("lift", rule)), max(even_share, _LEAST_SHARE))
        if found.first:
            ways.append(found)
        elif not found.sure:
            not_tried.append(rule)
    return sorted(ways, key=lambda way: way.first_key, reverse=True), not_tried


def _fewest_lifts(session: QuerySession, explanation: Explanation) -> list[QueryResult]:
    """Lifts every rule, takes back each that can hold, and then looks for the least extra capacity."""
    query = session.vary(explanation.main.query, {"budget": None, "order": None})
    lifted = query.adding(session.instance, *(("lift", number + 1) for number in range(len(session.instance.rules))))
    if not session.ask(lifted, 0.1, any_plan=True).first:
        return []
    for term in lifted.named("lift"):
        if (
            term not in query.terms
            and not session.stop()
            and session.ask(lifted.without(term), 0.1, any_plan=True).first
        ):
            lifted = lifted.without(term)
    found = session.ask(session.vary(lifted, {"order": "violation"}), 0.5)
    return [found] if found.first else []
