"""Which options cannot hold together: a deletion filter, as in `analysis/conflicts.py`, but on whole options.

An option may loosen the problem, as a price on overtime does. Leave that one out, and a demand that was fine with it
becomes impossible, although it has no part in the clash. So the options that only narrow are tried first. Any other
goes only if each option that mattered with it still matters without it. Otherwise it stays, as a given.
"""

from dataclasses import dataclass

from elbowroom.analysis.combining.merging import Merged
from elbowroom.analysis.combining.obstacles import Stand
from elbowroom.analysis.combining.searches import Searches
from elbowroom.analysis.explanation import Conflict
from elbowroom.analysis.results import QueryResult
from elbowroom.query.language import Query
from elbowroom.query.proof import Prover, Status
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.term import Term


@dataclass(frozen=True)
class Clash:
    """It is proven that no plan satisfies the members and the givens. With neither, the problem itself has no plan."""

    members: list[int]
    givens: list[int]  # Options that loosen the problem, but not enough
    is_minimal: bool  # Without any one member, a plan was found for the rest
    query: Query  # Of the members and the givens
    proved_by: Prover | None
    # What cannot all hold under their assumptions: these demands, with the rest of the conflict.
    demands: list[Stand]
    conflict: Conflict  # Its conditions are those that no option is behind, such as that a plan is to fit


class _StillSearching(Exception):
    pass


def find_clash(searches: Searches) -> Clash | None:
    """All the options together must have been proven impossible. `None` while a search goes on."""
    try:
        kept = _without_needless_options(searches)
        without = {position: _status(searches, kept - {position}) for position in sorted(kept)}
    except _StillSearching:
        return None
    merged = searches.merged(kept)
    assert isinstance(merged, Merged)
    explanation = searches.explain(merged.query)
    if explanation is None:
        return None
    proof = searches.best(kept)
    assert isinstance(proof, QueryResult)
    # The search for the conflict has to prove the impossibility once more, and may run out of time.
    conflict = explanation.conflict or _whole_conflict(merged.query)
    demands, rest = _traced_to_options(conflict, merged)
    return Clash(
        members=[position for position, status in without.items() if status != "impossible"],
        givens=[position for position, status in without.items() if status == "impossible"],
        is_minimal="unknown" not in without.values(),
        query=merged.query,
        proved_by=explanation.proved_by or proof.proved_by,
        demands=demands,
        conflict=rest,
    )


def _without_needless_options(searches: Searches) -> frozenset[int]:
    options = searches.options
    kept = frozenset(options)
    narrowing_first = sorted(options, key=lambda position: not options[position].only_narrows)
    for position in narrowing_first:
        rest = kept - {position}
        if _status(searches, rest) != "impossible":
            continue
        if options[position].only_narrows or _the_same_ones_matter(searches, kept, rest):
            kept = rest
    return kept


def _the_same_ones_matter(searches: Searches, kept: frozenset[int], rest: frozenset[int]) -> bool:
    for position in sorted(rest):
        mattered = _status(searches, kept - {position}) != "impossible"
        if mattered and _status(searches, rest - {position}) == "impossible":
            return False
    return True


def _status(searches: Searches, positions: frozenset[int]) -> Status:
    found = searches.best(positions)
    if found is None:
        raise _StillSearching
    return found.status if isinstance(found, QueryResult) else "unknown"


def _whole_conflict(query: Query) -> Conflict:
    return Conflict(list(query.conditions), minimal=False)


def _traced_to_options(conflict: Conflict, merged: Merged) -> tuple[list[Stand], Conflict]:
    """The options' own demands behind a conflict, and what remains of it."""
    closures: list[tuple[Term, ...]] = [(Close((), str(agent)),) for agent in conflict.closed]
    demands: list[Stand] = []
    unowned = []
    for condition in [*conflict.conditions, *closures]:
        if condition[0] in merged.grounds:
            demands += merged.grounds[condition[0]]
        else:
            unowned.append(condition)
    rest = Conflict(unowned, conflict.minimal, conflict.limits, conflict.rules, groups=conflict.groups)
    return sorted(dict.fromkeys(demands), key=lambda stand: stand.option), rest
