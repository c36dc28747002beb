"""When nothing matches: what else than more capacity would make it possible."""

from elbowroom.analysis.results import Explanation, QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.ties import with_fewest_moves
from elbowroom.query.language import ALL_JOBS, TARGETS

_MAX_RULES_TRIED = 4


def ways_out(session: QuerySession, explanation: Explanation) -> list[QueryResult]:
    """Each is the query with one rule lifted, or with jobs left to wait. Failing all, it lifts as few as it must."""
    instance, query = session.instance, session.vary(explanation.main.query, {})
    rules = explanation.conflict.rules if explanation.conflict else []
    ways = [session.ask(query.adding(instance, ("lift", rule)), 0.2) for rule in rules[:_MAX_RULES_TRIED]]
    if query.get("budget") == "0" and not query.named("unplaced", *TARGETS) and not instance.optional.all():
        ways.append(session.ask(session.vary(query, {"optional": ALL_JOBS, "order": "placed"}), 0.3))
    ways = [way for way in ways if way.first]
    if (
        rules
        and not explanation.plan("extra")
        and not any(way.query.named("lift") != query.named("lift") for way in ways)
    ):
        ways += _fewest_lifts(session, explanation)
    return [with_fewest_moves(session, way, explanation.origin.batch) for way in ways]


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
