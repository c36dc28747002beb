"""Why nothing matches: an irreducible set of conditions, found by a deletion filter."""

from elbowroom.analysis.results import Conflict
from elbowroom.analysis.session import QuerySession
from elbowroom.query.language import CONDITIONS, Query, Term


def smallest_conflict(session: QuerySession, query: Query) -> Conflict:
    groups: dict[str | Term, list[Term]] = {}
    for term in query.named(*CONDITIONS):
        groups.setdefault(term.key if term.name == "force" else term, []).append(term)
    kept, minimal = list(groups.values()), True
    rest = session.vary(query, {"order": None})
    for position, group in enumerate(reversed(list(kept))):
        without = rest.without(*group)
        found = session.ask(without, 0.6 / (len(groups) - position), any_plan=True)
        if found.status == "impossible":
            rest = without
            kept.remove(group)
        minimal &= found.status != "unknown"
    return Conflict([tuple(group) for group in kept], minimal)
