"""The plan that an answer is compared with: the first that fits, in the question's order or under the goals."""

from dataclasses import dataclass, replace
from typing import Self

from elbowroom.analysis.first_plan import FirstPlan, fitting_under_goals, has_goals
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.moves import Near

_SECONDS_FOR_THE_OBJECTIVE = 0.5  # The run has done most of that search.
_TIME_SHARE_FOR_GOALS = 0.3
_WITHOUT_A_COST = (Kind.GENERAL, Kind.REACH, Kind.DIFFERENT)


@dataclass(frozen=True)
class Baseline:
    query: Query
    put_forward: Batch | None  # What the run's pages call the best plan. `None` if they go by other goals.
    first: FirstPlan | None = None  # The same plan, where a search under the goals has chosen it

    @classmethod
    def of(cls, kind: Kind, query: Query, warm_start: WarmStart) -> Self:
        instance = warm_start.instance
        own = _baseline_query(kind, query, instance)
        if own != fitting_under_goals(instance):
            return cls(own, None)
        if not has_goals(instance):
            return cls(own, warm_start.best)
        first = warm_start.first
        return cls(own, first.batch if first else None, first)

    def search(self, session: QuerySession, *, among_known: bool = False) -> QueryResult:
        """Among equals, it is the plan put forward. With `among_known`, it takes no time to speak of."""
        if not self.query.has(OrderBy):
            return session.best(0 if among_known else _SECONDS_FOR_THE_OBJECTIVE)
        query = session.vary(self.query, {})
        first = self.first
        if first and first.status == "proven" and session.trusts_highs:
            criteria = Criteria.of(query, session.instance, session.reference(query))
            stored = QueryResult(query, criteria, first.batch, first.status, first.bound, True, first.proved_by)
            if not stored.is_beaten_by(session.known):
                return stored
        found = session.ask(query, 0 if among_known else _TIME_SHARE_FOR_GOALS)
        if first and found.criteria.rank_of(first.batch, 0) == found.first_rank:
            return replace(found, batch=first.batch)
        return found

    def base(self, best: QueryResult) -> QueryResult | None:
        """The plan put forward, even where the question has found a better one."""
        if self.put_forward is None:
            return None
        if not len(self.put_forward) or self.put_forward.ids == best.batch.ids:
            return best
        return QueryResult(best.query, best.criteria, self.put_forward, "best_found")


def _baseline_query(kind: Kind, query: Query, instance: Instance) -> Query:
    """A cost counts in the question's own order, unless that only suits its assumptions, as a price does."""
    keys = query.order_keys
    suits_only_assumptions = keys[0] == Placed() or any(key.needs_prices for key in keys)
    if kind in _WITHOUT_A_COST or suits_only_assumptions:
        return fitting_under_goals(instance)
    if keys == (Objective(),):
        return Query((FITS,))
    needs_reference = any(key.needs_reference for key in keys)
    order = query.only(OrderBy, Near) if needs_reference else query.only(OrderBy)
    return order.adding(instance, (FITS.key, FITS.text))
