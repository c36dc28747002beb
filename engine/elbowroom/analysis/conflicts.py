"""Why nothing matches: a smallest set of conditions, limits and rules that cannot all hold.

The search takes demands away and asks again. That is sound only if taking one away never loses a plan. So whatever
can make a query easier to meet is no demand: it stays in every search, as part of the problem.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from elbowroom.analysis.results import Conflict, QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import evaluate
from elbowroom.query.assumptions import closing_loosens
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import CONDITIONS, Query, Term

_SEARCH_SHARE = 0.15
# Showing that no smaller conflict exists is tried on this many demands at most, with this many more searches.
_MAX_DEMANDS, _MAX_SEARCHES, _MAX_GUESSES = 80, 30, 20_000


class _Demand(NamedTuple):
    """One of the three."""

    terms: tuple[Term, ...] = ()  # A job's `force` terms mean either, so they are one condition
    limit: int | None = None
    rule: int | None = None


def smallest_conflict(session: QuerySession, query: Query) -> Conflict:
    if query.lacks_unplaced(session.instance) and (best := session.best(0).first):
        query = query.adding(session.instance, ("unplaced", best.unplaced))  # The target implies it, so it may be why.
    finder = _Finder(session, query)
    kept, minimal = finder.irreducible(finder.demands)
    smallest = minimal and len(kept) <= 1
    if minimal and not smallest and len(finder.demands) <= _MAX_DEMANDS:
        kept, smallest = finder.smallest(kept)
    limits, rules = ([number for each in kept if (number := getattr(each, kind))] for kind in ("limit", "rule"))
    return Conflict([each.terms for each in kept if each.terms], minimal, limits, rules, smallest, finder.closed)


class _Finder:
    def __init__(self, session: QuerySession, query: Query) -> None:
        instance, lifted = session.instance, {int(term.text) for term in query.named("lift")}
        self._session, self._rest = session, session.vary(query.without(*CONDITIONS), {"order": None})
        self._query = query
        given = query.named("close") if closing_loosens(instance, query) else ()
        self.closed = [int(term.text) for term in given]
        self._rest = self._rest.adding(instance, *((term.key, term.text) for term in given))
        groups: dict[str | Term, list[Term]] = {}
        for term in query.named(*CONDITIONS):
            if term not in given:
                groups.setdefault(term.key if term.name == "force" else term, []).append(term)
        self.demands = [_Demand(tuple(group)) for group in groups.values()]
        if not instance.is_plain and query.get("budget") == "0":  # Then it matters which limits are in the way.
            self.demands = [each for each in self.demands if each.terms[0].name != "budget"]
            self.demands += [_Demand(limit=number) for number in range(1, len(instance.limits) + 1)]
        self.demands += [_Demand(rule=number) for number in range(1, len(instance.rules) + 1) if number not in lifted]
        self._plans: list[QueryResult] = []

    def irreducible(self, kept: list[_Demand]) -> tuple[list[_Demand], bool]:
        """A deletion filter, which takes out large chunks first. Also says if each one left is proven to matter."""
        size = len(kept) // 4
        while True:
            size, minimal = max(size, 1), True
            for chunk in [kept[start : start + size] for start in range(0, len(kept), size)][::-1]:
                without = [each for each in kept if each not in chunk]
                status = "unknown" if self._session.stop() else self._ask(without).status
                kept, minimal = without if status == "impossible" else kept, minimal and status != "unknown"
            if size == 1:
                return kept, minimal
            size //= 2

    def smallest(self, kept: list[_Demand]) -> tuple[list[_Demand], bool]:
        """Every conflict has a demand that each plan breaks. So try the fewest that hit all plans found."""
        broken: list[set[int]] = []
        for _ in range(_MAX_SEARCHES):
            broken += [self._broken_by(found) for found in self._plans[len(broken) :]]
            try:
                guess = _hitting_set(broken, len(kept) - 1)
            except TimeoutError:
                break
            if guess is None:
                return kept, True
            demands = [self.demands[number] for number in sorted(guess)]
            status = "unknown" if self._session.stop() else self._ask(demands).status
            if status == "impossible":
                return demands, True
            if status == "unknown":
                break
        return kept, False

    def _ask(self, demands: Collection[_Demand]) -> QueryResult:
        found = self._session.ask(self._only(demands), _SEARCH_SHARE, any_plan=True)
        if found.first:
            self._plans.append(found)
        return found

    def _only(self, demands: Collection[_Demand]) -> Query:
        terms = [term for each in demands for term in each.terms]
        terms += [Term("budget", (each.limit,), "0") for each in demands if each.limit]
        terms += [Term("lift", (), str(each.rule)) for each in self.demands if each.rule and each not in demands]
        if self._session.instance.place_most and not any(term.name == "unplaced" for term in terms):
            terms.append(Term("unplaced", (), str(len(self._session.instance.places.job))))
        return self._rest.adding(self._session.instance, *((term.key, term.text) for term in terms))

    def _broken_by(self, found: QueryResult) -> set[int]:
        broken = set()
        for number, demand in enumerate(self.demands):
            criteria = Criteria.of(self._only([demand]), self._session.instance, self._session.reference(self._query))
            if not criteria.matches(evaluate(criteria.instance, found.batch.assignments[:1]))[0]:
                broken.add(number)
        return broken


def _hitting_set(sets: Sequence[set[int]], most: int) -> set[int] | None:
    """The fewest numbers, up to `most`, among which each set has one."""
    guesses = 0

    def extend(chosen: set[int], room: int) -> set[int] | None:
        nonlocal guesses
        if (guesses := guesses + 1) > _MAX_GUESSES:
            raise TimeoutError
        missed = min((each for each in sets if not each & chosen), key=len, default=None)
        if missed is None:
            return chosen
        larger = (extend(chosen | {number}, room - 1) for number in (missed if room else ()))
        return next((each for each in larger if each is not None), None)

    return next((found for size in range(most + 1) if (found := extend(set(), size)) is not None), None)
