"""Why nothing matches: a smallest set of conditions, limits and rules that cannot all hold.

Each of those is a **demand**. The capacities of one agent in all its periods are one demand, and so are the limits
of one entry of a recipe, since there may be thousands. The search has three stages.

1. A deletion filter takes demands away and asks again. If the rest is still impossible, they stay away. What remains is
   *minimal*: without any one member, the rest can hold.
2. A minimal conflict need not be the *smallest*. Every plan breaks some member of every conflict. So we take the fewest
   demands of which each plan found so far breaks one, which is a hitting set, and ask whether those can hold. If not,
   they are a conflict, and none is smaller. If so, there is one more plan to hit.
3. Where one or two limits of such a demand are enough for the conflict, they take its place. The conflict stays
   minimal, since what could hold without a member before can still do so now that less is asked.

This is sound only if taking a demand away never loses a plan. So whatever can make a query easier to meet is no demand:
it stays in every search, as part of the problem.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from elbowroom.analysis.explanation import Conflict
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.merit import counts_places
from elbowroom.query.proof import Status
from elbowroom.query.terms.agents import Close, closing_loosens
from elbowroom.query.terms.limits import Budget
from elbowroom.query.terms.loosenings import Lift, LiftLimits
from elbowroom.query.terms.targets import Unplaced
from elbowroom.query.terms.term import Condition, Term
from elbowroom.solvers.stop import Stop

_TIME_SHARE = 0.15  # Of each search
# The second stage is tried on this many demands at most, and gives up after so many searches or guesses.
_MAX_DEMANDS = 80
_MAX_SEARCHES = 30
_MAX_GUESSES = 20_000
# The third stage is tried on a conflict that is short enough to be read, and starts no search after this part of the
# time that was left.
_MAX_MEMBERS_TO_NARROW = 8
_TIME_SHARE_FOR_NARROWING = 0.3
_MAX_LIMITS_NAMED = 2


class _Demand(NamedTuple):
    """Exactly one of the four is set."""

    terms: tuple[Term, ...] = ()  # One of `Query.conditions`
    limit: int | None = None  # From 1. An agent's total stands for all its periods.
    group: str | None = None  # Of limits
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
    if is_minimal and len(members) <= _MAX_MEMBERS_TO_NARROW:
        narrowed = finder.narrowed(members)
        is_smallest = is_smallest and len(narrowed) == len(members)
        members = narrowed
    return Conflict(
        conditions=[member.terms for member in members if member.terms],
        minimal=is_minimal,
        limits=[member.limit for member in members if member.limit],
        rules=[member.rule for member in members if member.rule],
        smallest=is_smallest,
        closed=[closure.agent for closure in finder.closures],
        groups=[member.group for member in members if member.group],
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
        limits = []
        if query.must_fit and not instance.is_plain:  # Then it matters which limits are in the way.
            query = query.without(Budget)
            limits = self._demands_of_limits()
        lifted = {int(term.text) for term in query.all(Lift)}
        rules = [number for number in range(1, len(instance.rules) + 1) if number not in lifted]
        return [
            *(_Demand(terms=condition) for condition in query.conditions),
            *limits,
            *(_Demand(rule=number) for number in rules),
        ]

    def _demands_of_limits(self) -> list[_Demand]:
        instance = self._instance
        demands = [_Demand(limit=agent) for agent in range(1, len(instance.agents) + 1)]
        for number, limit in enumerate(instance.extra_limits, len(instance.agents) + 1):
            if not limit.group:
                demands.append(_Demand(limit=number))
        lifted = {term.text for term in self._query.all(LiftLimits)}
        return demands + [_Demand(group=name) for name in instance.limit_groups if name not in lifted]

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

    def narrowed(self, minimal: list[_Demand]) -> list[_Demand]:
        """The same conflict, with a period or a member in place of a whole demand wherever that is enough."""
        out_of_time = self._session.stop.within(self._session.stop.remaining * _TIME_SHARE_FOR_NARROWING)
        members = list(minimal)
        for whole in minimal:
            position = members.index(whole)
            others = members[:position] + members[position + 1 :]
            if needed := self._needed_among(self._parts_of(whole), others, out_of_time):
                members[position : position + 1] = needed
        return members

    def _parts_of(self, demand: _Demand) -> list[_Demand]:
        """Empty for a demand that is one thing anyway."""
        numbers = []
        if demand.group:
            numbers = self._instance.limit_groups[demand.group]
        elif demand.limit and self._instance.is_total(demand.limit - 1):
            numbers = self._instance.limits_meant_by(demand.limit - 1)
        return [_Demand(limit=number + 1) for number in numbers]

    def _needed_among(self, parts: list[_Demand], others: list[_Demand], out_of_time: Stop) -> list[_Demand]:
        """A few parts that cannot hold with the others, and of which each is needed for that. Or else none.

        The others can hold alone, and cannot with all the parts. Bisection finds the shortest run of parts from the
        first with which they cannot. Its last part is needed, and the search goes on among those before it.
        """
        needed: list[_Demand] = []
        while parts and len(needed) < _MAX_LIMITS_NAMED:
            possible = 0
            impossible = len(parts)
            while impossible - possible > 1:
                middle = (possible + impossible) // 2
                status = "unknown" if out_of_time() else self._status_of([*others, *needed, *parts[:middle]])
                if status == "unknown":
                    return []
                if status == "impossible":
                    impossible = middle
                else:
                    possible = middle
            needed.insert(0, parts[possible])
            parts = parts[:possible]
            status = self._status_of([*others, *needed]) if parts else "impossible"
            if status == "impossible":
                return needed
            if status == "unknown":
                break
        return []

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
            if demand.group:
                # A group is left out by not asking for it. To lift it would fail a condition on a member's slack.
                terms += [Budget((number + 1,), "0") for number in self._instance.limit_groups[demand.group]]
        for demand in self.demands:
            if demand.rule and demand not in demands:
                terms.append(Lift((), str(demand.rule)))
        if counts_places(self._instance) and not any(isinstance(term, Unplaced) for term in terms):
            # Any number may stay unfilled. Left unsaid, a target would bring the best plan's number back in.
            terms.append(Unplaced((), str(len(self._instance.places.job))))
        return self._without_demands.adding(self._instance, *Query(tuple(terms)).pairs())

    @cached_property
    def _criteria_of_each(self) -> list[Criteria]:
        """Of each demand alone."""
        reference = self._session.reference(self._query)
        return [Criteria.of(self._query_with_only([demand]), self._instance, reference) for demand in self.demands]

    def _broken_by(self, found: QueryResult) -> set[int]:
        broken = set()
        evaluated: dict[str, Batch] = {}  # By the what-if, which is the same for all demands but the rules
        for position, criteria in enumerate(self._criteria_of_each):
            if criteria.what_if not in evaluated:
                evaluated[criteria.what_if] = evaluate(criteria.instance, found.batch.assignments[:1])
            if not criteria.matches(evaluated[criteria.what_if])[0]:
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
