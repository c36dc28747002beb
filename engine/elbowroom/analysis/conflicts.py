"""Why nothing matches: a smallest set of conditions, limits and rules that cannot all hold.

Each of those is a **demand**. The search has two stages.

1. A deletion filter takes demands away and asks again. If the rest is still impossible, they stay away. What remains is
   *minimal*: without any one member, the rest can hold.
2. A minimal conflict need not be the *smallest*. Every plan breaks some member of every conflict. So we take the fewest
   demands of which each plan found so far breaks one, which is a hitting set, and ask whether those can hold. If not,
   they are a conflict, and none is smaller. If so, there is one more plan to hit.

This is sound only if taking a demand away never loses a plan. So whatever can make a query easier to meet is no demand:
it stays in every search, as part of the problem.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from elbowroom.analysis.explanation import Conflict
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import evaluate
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.merit import counts_places
from elbowroom.query.proof import Status
from elbowroom.query.terms.agents import Close, closing_loosens
from elbowroom.query.terms.limits import Budget
from elbowroom.query.terms.loosenings import Lift
from elbowroom.query.terms.targets import Unplaced
from elbowroom.query.terms.term import Condition, Term

_TIME_SHARE = 0.15  # Of each search
# The second stage is tried on this many demands at most, and gives up after so many searches or guesses.
_MAX_DEMANDS = 80
_MAX_SEARCHES = 30
_MAX_GUESSES = 20_000


class _Demand(NamedTuple):
    """Exactly one of the three is set."""

    terms: tuple[Term, ...] = ()  # One of `Query.conditions`
    limit: int | None = None  # From 1
    rule: int | None = None  # From 1


class _TooManyGuesses(Exception):
    pass


def smallest_conflict(session: QuerySession, query: Query) -> Conflict:
    """The query must have been proven impossible."""
    if query.lacks_unplaced(session.instance):
        best = session.best(0).first
        if best:  # The target implies as few unfilled places, so those may be why.
            query = query.adding(session.instance, ("unplaced", best.unplaced))
    finder = _Finder(session, query)
    members, is_minimal = finder.minimal_conflict()
    is_smallest = is_minimal and len(members) <= 1
    if is_minimal and not is_smallest and len(finder.demands) <= _MAX_DEMANDS:
        members, is_smallest = finder.smallest_conflict(members)
    return Conflict(
        conditions=[member.terms for member in members if member.terms],
        minimal=is_minimal,
        limits=[member.limit for member in members if member.limit],
        rules=[member.rule for member in members if member.rule],
        smallest=is_smallest,
        closed=[closure.agent for closure in finder.closures],
    )


class _Finder:
    def __init__(self, session: QuerySession, query: Query) -> None:
        self._session = session
        self._instance = session.instance
        self._query = query
        self._matches_found: list[QueryResult] = []  # For some of the demands
        # Closures that are part of the problem, and no demands.
        self.closures = query.all(Close) if closing_loosens(self._instance, query.terms) else ()
        self.demands = self._demands()
        without_conditions = session.vary(query.without(Condition), {"order": None})
        self._without_demands = without_conditions.adding(self._instance, *Query(self.closures).pairs())

    def _demands(self) -> list[_Demand]:
        instance = self._instance
        query = self._query.without(*self.closures)
        limits: Sequence[int] = ()
        if query.must_fit and not instance.is_plain:  # Then it matters which limits are in the way.
            query = query.without(Budget)
            limits = range(1, len(instance.limits) + 1)
        lifted = {int(term.text) for term in query.all(Lift)}
        rules = [number for number in range(1, len(instance.rules) + 1) if number not in lifted]
        return [
            *(_Demand(terms=condition) for condition in query.conditions),
            *(_Demand(limit=number) for number in limits),
            *(_Demand(rule=number) for number in rules),
        ]

    def minimal_conflict(self) -> tuple[list[_Demand], bool]:
        """The deletion filter, which takes out large chunks first. Also says if each member is proven to matter."""
        members = self.demands
        chunk_size = len(members) // 4
        while chunk_size > 1:
            members, _ = self._without_needless_chunks(members, chunk_size)
            chunk_size //= 2
        return self._without_needless_chunks(members, 1)

    def _without_needless_chunks(self, members: list[_Demand], chunk_size: int) -> tuple[list[_Demand], bool]:
        """Also says whether every search on the way was settled."""
        chunks = [members[start : start + chunk_size] for start in range(0, len(members), chunk_size)]
        all_settled = True
        for chunk in reversed(chunks):
            rest = [member for member in members if member not in chunk]
            status = self._status_of(rest)
            if status == "impossible":
                members = rest
            if status == "unknown":
                all_settled = False
        return members, all_settled

    def smallest_conflict(self, minimal: list[_Demand]) -> tuple[list[_Demand], bool]:
        """This conflict or a smaller one, and whether it is proven that none is smaller still."""
        broken: list[set[int]] = []  # For each match found, the positions of the demands that it breaks
        for _ in range(_MAX_SEARCHES):
            for found in self._matches_found[len(broken) :]:
                broken.append(self._broken_by(found))
            try:
                positions = _smallest_hitting_set(broken, most=len(minimal) - 1)
            except _TooManyGuesses:
                break
            if positions is None:
                return minimal, True
            guess = [self.demands[position] for position in sorted(positions)]
            status = self._status_of(guess)
            if status == "impossible":
                return guess, True
            if status == "unknown":
                break
        return minimal, False

    def _status_of(self, demands: Collection[_Demand]) -> Status:
        if self._session.stop():
            return "unknown"
        found = self._session.ask(self._query_with_only(demands), _TIME_SHARE, any_plan=True)
        if found.first:
            self._matches_found.append(found)
        return found.status

    def _query_with_only(self, demands: Collection[_Demand]) -> Query:
        terms: list[Term] = []
        for demand in demands:
            terms += demand.terms
            if demand.limit:
                terms.append(Budget((demand.limit,), "0"))
        for demand in self.demands:
            if demand.rule and demand not in demands:
                terms.append(Lift((), str(demand.rule)))
        if counts_places(self._instance) and not any(isinstance(term, Unplaced) for term in terms):
            # Any number may stay unfilled. Left unsaid, a target would bring the best plan's number back in.
            terms.append(Unplaced((), str(len(self._instance.places.job))))
        return self._without_demands.adding(self._instance, *Query(tuple(terms)).pairs())

    def _broken_by(self, found: QueryResult) -> set[int]:
        reference = self._session.reference(self._query)
        broken = set()
        for position, demand in enumerate(self.demands):
            criteria = Criteria.of(self._query_with_only([demand]), self._instance, reference)
            plan = evaluate(criteria.instance, found.batch.assignments[:1])
            if not criteria.matches(plan)[0]:
                broken.add(position)
        return broken


def _smallest_hitting_set(sets: Sequence[set[int]], most: int) -> set[int] | None:
    """The fewest numbers among which each set has one, or `None` if that takes more than `most`."""
    guesses = 0

    def extended(chosen: set[int], room: int) -> set[int] | None:
        """Some number of a set that is not yet hit must be chosen. The smallest such set has the fewest to try."""
        nonlocal guesses
        guesses += 1
        if guesses > _MAX_GUESSES:
            raise _TooManyGuesses
        missed = [numbers for numbers in sets if not numbers & chosen]
        if not missed:
            return chosen
        if room == 0:
            return None
        for number in min(missed, key=len):
            found = extended(chosen | {number}, room - 1)
            if found is not None:
                return found
        return None

    for size in range(most + 1):
        found = extended(set(), size)
        if found is not None:
            return found
    return None
