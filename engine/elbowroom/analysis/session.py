"""Puts a series of queries to the exact search, each starting from what the others found.

It also keeps HiGHS honest. Every bound that rests on HiGHS's word is remembered, and held against every plan that a
later search finds. Once a plan beats one, the session takes HiGHS's word no more.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.small_budgets import best_rank_beyond, small_budgets
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments, Batch, plan_in_use, without_dropped
from elbowroom.model.tables import Flags
from elbowroom.query.criteria import Criteria
from elbowroom.query.heap_keys import rank_of_gain
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.order import Order
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.moves import CURRENT
from elbowroom.solvers.stop import Stop

# So many of a search's plans are kept for the later searches to start from.
_PLANS_KEPT = 50
# The search for the best plan gets no more than this part of the time that is left.
_MAX_TIME_FOR_THE_BEST = 0.3
# The same for a try within a small budget, of its search's time.
_TIME_FOR_A_SMALL_BUDGET = 0.6


class _HighsBound(NamedTuple):
    """HiGHS's word that no match ranks ahead of a rank."""

    criteria: Criteria
    rank: Rank


class Searched(NamedTuple):
    plans: Batch  # The best matches that were found, from the first on
    dual_bound: Rank  # No other match ranks ahead of it
    own_dual_bound: Rank  # The same, without HiGHS's word


class QuerySession:
    def __init__(self, warm_start: WarmStart, stop: Stop) -> None:
        self.instance = warm_start.instance
        self.stop = stop
        self.known = warm_start.known
        # Plans that beat a bound of HiGHS. Once there is one, what was answered before may be wrong.
        self.counterexamples = warm_start.known[:0]
        self._warm_start = warm_start
        self._taken_on_trust: list[_HighsBound] = []
        if warm_start.gain_bound < warm_start.own_gain_bound:
            fitting = Criteria.of(Query((FITS,)), self.instance)
            self._taken_on_trust.append(_HighsBound(fitting, rank_of_gain(self.instance, warm_start.gain_bound)))
        self._hold_against_highs(self.known)

    @property
    def trusts_highs(self) -> bool:
        return not len(self.counterexamples)

    def vary(self, query: Query, changes: dict[str, Any]) -> Query:
        """A follow-up, which wants one plan unless it says otherwise."""
        return query.changed(self.instance, {"limit": 1, "offset": None, "time_limit": None} | changes)

    def ask(
        self,
        query: Query,
        time_share: float,
        *,
        any_plan: bool = False,
        ranked_by: OrderKey | None = None,
        among: Flags | None = None,
    ) -> QueryResult:
        """Searches for at most this part of the time that is left.

        With `any_plan`, the first match ends the search. `ranked_by` takes the place of the query's own order.
        `among` are pairs, (jobs, agents + 1), of which the caller knows that the best matches need no others.
        """
        search = partial(self._search, time_share=time_share, any_plan=any_plan, ranked_by=ranked_by, among=among)
        if not query.lacks_unplaced(self.instance):
            return search(query)
        best = self.best(self.stop.remaining * time_share / 2)
        if best.first is None:
            return search(query)
        as_full = query.adding(self.instance, ("unplaced", best.first.unplaced))
        found = search(as_full)
        places_are_settled = best.sure or best.bound is not None
        if places_are_settled:
            return found
        # A plan that places more may exist, and the query would then have meant something else.
        return replace(found, status="best_found" if found.first else "unknown", complete=False, proved_by=None)

    def best(self, seconds: float) -> QueryResult:
        """The best plan that fits, which a short run may not have found. Among equals, it is the run's own."""
        time_share = self.share_of(seconds, _MAX_TIME_FOR_THE_BEST)
        found = self.ask(self.vary(Query((FITS,)), {}), time_share)
        runs_own = self._warm_start.best
        if len(runs_own) and runs_own.gain[0] == found.batch.gain[0]:
            return replace(found, batch=runs_own)
        return found

    def share_of(self, seconds: float, most: float) -> float:
        """So many seconds as a part of the time that is left, but no more than `most`."""
        return min(most, seconds / max(self.stop.remaining, 1e-9))

    def reference(self, query: Query) -> Assignments | None:
        """The plan that the query counts changes from. A follow-up may name one that an earlier search found."""
        plan_id = query.get("near") or ""
        if plan_id == CURRENT:
            return plan_in_use(self.instance)
        row = self.known.find(plan_id)
        if row is not None:
            return self.known.assignments[row]
        return self._warm_start.reference if query.needs_reference else None

    def search(self, criteria: Criteria, size: int, time_share: float, any_plan: bool = False) -> Searched:
        """The same as `ask`, for criteria that no query says."""
        stop = self.stop.within(self.stop.remaining * time_share)
        given = self._bounds_of_the_run(criteria)
        for budget in [] if any_plan else small_budgets(criteria):
            within = replace(criteria, budget=budget)
            found = self._search_once(within, size, stop.within(stop.remaining * _TIME_FOR_A_SMALL_BUDGET), given)
            is_full = len(found.plans) == size
            if is_full and criteria.rank_of(found.plans, -1) >= found.dual_bound:
                return found
            first = criteria.rank_of(found.plans, 0) if len(found.plans) else NOTHING_MISSING
            least_bound = max(first, best_rank_beyond(criteria, budget))
            given = (max(found.dual_bound, least_bound), max(found.own_dual_bound, least_bound))
            if is_full:
                criteria = replace(criteria, budget=int(found.plans.violation[-1]))
            if found.dual_bound > NOTHING_MISSING:  # Its time ran out, and a larger budget would be slower still.
                break
        return self._search_once(criteria, size, stop, given, any_plan)

    def _search_once(
        self, criteria: Criteria, size: int, stop: Stop, given: tuple[Rank, Rank], any_plan: bool = False
    ) -> Searched:
        """No match ranks ahead of the `given` bounds: with HiGHS's word, and without it."""
        # The solvers are slow to import, and many commands need none.
        from elbowroom.scheduling.question import search

        batch, (dual_bound, own_dual_bound) = search(
            criteria,
            size,
            self._known_under(criteria),
            stop,
            given,
            any_plan=any_plan,
            trusts_highs=self.trusts_highs,
        )
        self.note(batch[:_PLANS_KEPT])
        if not self.trusts_highs:
            dual_bound = own_dual_bound
        if dual_bound < own_dual_bound:
            self._taken_on_trust.append(_HighsBound(criteria, dual_bound))
        return Searched(batch, dual_bound, own_dual_bound)

    def note(self, plans: Batch) -> None:
        """Keeps plans for the later searches to start from. They may have been evaluated under any what-if."""
        on_the_problem = evaluate(self.instance, plans.assignments, plans.provenance)
        self.known = Batch.join([self.known, on_the_problem])
        self._hold_against_highs(on_the_problem)

    def knows_all_as_good(self, criteria: Criteria, plan: Batch) -> bool:
        """Whether `known` has every match whose objective is as good as this plan's, since the run listed them all."""
        asks_only_for_plans_that_fit = criteria.budget == 0 and criteria.only_narrows and not criteria.changes_data
        return asks_only_for_plans_that_fit and int(plan.gain[0]) > self._warm_start.unlisted_gain

    @contextmanager
    def for_at_most(self, seconds: float) -> Iterator[None]:
        """Within this block, the searches share so many seconds."""
        whole = self.stop
        self.stop = whole.within(seconds)
        try:
            yield
        finally:
            self.stop = whole

    def _search(
        self, query: Query, time_share: float, any_plan: bool, ranked_by: OrderKey | None, among: Flags | None
    ) -> QueryResult:
        criteria = Criteria.of(query, self.instance, self.reference(query))
        if ranked_by is not None:
            criteria = replace(criteria, order=Order.of(criteria.instance, ranked_by))
        if among is not None:
            criteria = replace(criteria, allowed=criteria.allowed & among)
        return QueryResult.judged(query, criteria, *self.search(criteria, query.window().stop, time_share, any_plan))

    def _known_under(self, criteria: Criteria) -> Batch:
        if not criteria.changes_data:
            return self.known
        assignments = without_dropped(criteria.instance, self.known.assignments)
        return evaluate(criteria.instance, assignments, self.known.provenance)

    def _bounds_of_the_run(self, criteria: Criteria) -> tuple[Rank, Rank]:
        """With HiGHS's word, and without it. They hold for a query that only takes away some plans that fit."""
        asks_for_the_best_that_fits = isinstance(criteria.order.lead, Objective) and criteria.budget == 0
        if not (asks_for_the_best_that_fits and criteria.only_narrows):
            return NOTHING_KNOWN, NOTHING_KNOWN
        start = self._warm_start
        return rank_of_gain(self.instance, start.gain_bound), rank_of_gain(self.instance, start.own_gain_bound)

    def _hold_against_highs(self, plans: Batch) -> None:
        for criteria, rank in self._taken_on_trust:
            ahead = plans[criteria.ahead_of(rank, plans.assignments)]
            self.counterexamples = Batch.join([self.counterexamples, ahead])
