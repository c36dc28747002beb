"""Puts a series of queries to the exact search, each starting from what the others found."""

from dataclasses import replace
from typing import Any, NamedTuple

from elbowroom.analysis.results import QueryResult, WarmStart
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments, Batch, plan_in_use, without_dropped
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import Key
from elbowroom.query.language import CURRENT, Query
from elbowroom.query.result import NOTHING_KNOWN, Prover, Status
from elbowroom.solvers.stop import Stop


class _HighsBound(NamedTuple):
    """HiGHS's word that no match ranks ahead of a key."""

    criteria: Criteria
    key: Key


class QuerySession:
    def __init__(self, warm_start: WarmStart, stop: Stop) -> None:
        self.instance, self.stop = warm_start.instance, stop
        self._warm_start, self.known = warm_start, warm_start.known
        # Plans that beat a bound of HiGHS. Once there is one, what was answered before may be wrong.
        self.counterexamples = warm_start.known[:0]
        self._taken_on_trust: list[_HighsBound] = []
        if warm_start.gain_bound < warm_start.own_gain_bound:
            fitting = Criteria.of(Query.parse("budget=0", self.instance), self.instance)
            self._taken_on_trust.append(_HighsBound(fitting, (warm_start.gain_bound, 0)))
        self._hold_against_highs(self.known)

    @property
    def trusts_highs(self) -> bool:
        return not len(self.counterexamples)

    def vary(self, query: Query, changes: dict[str, Any]) -> Query:
        """A follow-up, which wants one plan unless it says otherwise."""
        return query.changed(self.instance, {"limit": 1, "offset": None, "time_limit": None} | changes)

    def ask(
        self, query: Query, share: float, *, any_plan: bool = False, avoided: Assignments | None = None
    ) -> QueryResult:
        """Search for at most this share of the time that is left."""
        # numba is slow to import, and the server's own process does not need it.
        from elbowroom.scheduling.question import search

        if query.lacks_unplaced(self.instance) and (best := self.best(self.stop.remaining * share / 2)).first:
            found = self.ask(
                query.adding(self.instance, ("unplaced", best.first.unplaced)),
                share,
                any_plan=any_plan,
                avoided=avoided,
            )
            return found if best.sure or best.bound is not None else _unsettled(found)
        criteria, window = Criteria.of(query, self.instance, self.reference(query)), query.window(10)
        if avoided is not None:
            criteria = replace(criteria, order="distance", ordered_limit=None, avoided=avoided)
        known = self.known
        if criteria.changes_data:
            known = evaluate(criteria.instance, without_dropped(criteria.instance, known.assignments), known.provenance)
        given = NOTHING_KNOWN, NOTHING_KNOWN
        if criteria.order == "objective" and criteria.budget == 0 and criteria.only_narrows:
            given = (self._warm_start.gain_bound, 0), (self._warm_start.own_gain_bound, 0)
        stop = self.stop.within(self.stop.remaining * share)
        batch, (dual_bound, own_dual_bound) = search(
            criteria, window.stop, known, stop, given, any_plan=any_plan, trusts_highs=self.trusts_highs
        )
        leaders = evaluate(self.instance, batch.assignments[:50], batch.provenance[:50])
        self.known = Batch.join([self.known, leaders])
        self._hold_against_highs(leaders)
        if not self.trusts_highs:
            dual_bound = own_dual_bound
        if dual_bound < own_dual_bound:
            self._taken_on_trust.append(_HighsBound(criteria, dual_bound))
        return _judged(query, criteria, batch, dual_bound, own_dual_bound)

    def _hold_against_highs(self, plans: Batch) -> None:
        for criteria, key in self._taken_on_trust:
            ahead = plans[criteria.ahead_of(key, plans.assignments)]
            self.counterexamples = Batch.join([self.counterexamples, ahead])

    def best(self, seconds: float) -> QueryResult:
        """The best plan that fits, which a short run may not have found. Among equals, it is the run's own."""
        query = Query.parse("budget=0&limit=1", self.instance, "answer")
        found, own = self.ask(query, min(0.3, seconds / max(self.stop.remaining, 1e-9))), self._warm_start.best
        return replace(found, batch=own) if len(own) and own.gain[0] == found.batch.gain[0] else found

    def reference(self, query: Query) -> Assignments | None:
        if query.get("near") == CURRENT:
            return plan_in_use(self.instance)
        row = self.known.find(query.get("near") or "")
        if row is not None:
            return self.known.assignments[row]
        return self._warm_start.reference if query.measures_changes else None


def _unsettled(found: QueryResult) -> QueryResult:
    """Its condition on unfilled places came from a plan that may not be the best."""
    return replace(found, status="best_found" if found.first else "unknown", complete=False, proved_by=None)


def _judged(query: Query, criteria: Criteria, batch: Batch, dual_bound: Key, own_dual_bound: Key) -> QueryResult:
    window = query.window(10)
    keys = list(zip(*(key.tolist() for key in criteria.keys(batch)), strict=True))

    def settled_by(limit: Key) -> bool:
        return keys[0] >= limit if keys else limit[0] <= -UNLIMITED

    status: Status = "best_found" if keys else "unknown"
    prover: Prover | None = None
    if settled_by(dual_bound):
        status = "proven" if keys else "impossible"
        prover = "elbowroom" if settled_by(own_dual_bound) else "highs"
    bound = criteria.bound_in_units(max([dual_bound, *keys[:1]]), next(iter(criteria.plans(batch[:1])), None))
    complete = dual_bound[0] <= -UNLIMITED or (len(keys) == window.stop and keys[-1] >= dual_bound)
    return QueryResult(query, criteria, batch, status, bound, complete, prover, window.start)
