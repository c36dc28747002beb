"""What a plan is meant under: the assumptions and the promises of the question that it came from.

An assumption changes the problem or its prices, and so the plan's figures. A promise asks something of the plan. A
search's plan keeps every promise, but one that was moved by hand may not.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, Plan
from elbowroom.model.tables import Flags
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.terms.limits import FITS, Price
from elbowroom.query.terms.loosenings import Lift
from elbowroom.query.terms.moves import Near
from elbowroom.query.terms.targets import Target
from elbowroom.query.terms.term import Assumption, Condition, Control

# One thing that is asked of a plan. That is one term, or all `force` terms on a job, which mean either.
Promise = tuple[Condition, ...]


def premises_in(query: Query) -> Query:
    """The terms that go along with a query's plans."""
    premises = query.without(Control)
    if not query.has(Price, Target):  # That a plan is to fit goes without saying, unless one of these suggests extra.
        premises = premises.without(FITS)
    if not premises.without(Near).needs_reference:
        return premises.without(Near)
    return premises


def promises_in(query: Query) -> Query:
    """The premises beyond the assumptions, which each plan carries in its `what_if`."""
    return premises_in(query).without(Assumption)


@dataclass(frozen=True, eq=False)
class Premises:
    original: Instance
    query: Query  # As `premises_in` gives it
    reference: Assignments | None = None  # The plan that a promise about moves counts from

    @cached_property
    def assumptions(self) -> Query:
        return self.query.only(Assumption)

    @cached_property
    def promises(self) -> list[Promise]:
        return self.query.without(Assumption).conditions

    @cached_property
    def assumed(self) -> Criteria:
        """The problem and the prices as the assumptions change them. It has none of the promises."""
        return Criteria.of(self.assumptions, self.original)

    @cached_property
    def closed_limits(self) -> list[int]:
        """Those on closed agents alone, from 1. They have nothing spare, whatever their slack."""
        closed = self.assumed.closed
        if not closed:
            return []
        return [number for number, limit in enumerate(self.original.limits, 1) if closed.issuperset(limit.agents)]

    def at_its_prices(self, plan: Batch) -> Plan:
        """Another plan, on the original data. It pays as much for extra capacity, so that the two compare."""
        return Criteria.of(self.query.only(Price), self.original).plans(plan)[0]

    def kept(self, plans: Assignments) -> dict[Promise, Flags]:
        """For each promise, which of the plans keep it."""
        if not self.promises:
            return {}
        keeps_all = self._matching(self.query, plans)
        if keeps_all.all():  # The usual case, which spares a check of each promise
            return dict.fromkeys(self.promises, keeps_all)
        return {promise: self._matching(Query(self.assumptions.terms + promise), plans) for promise in self.promises}

    def _matching(self, query: Query, plans: Assignments) -> Flags:
        criteria = Criteria.of(query.without(Lift), self._without_rules, self.reference)
        return criteria.matches(evaluate(criteria.instance, plans))

    @cached_property
    def _without_rules(self) -> Instance:
        """A plan that breaks one of the problem's own rules matches no query, yet it may well keep a promise."""
        return replace(
            self.original,
            rules=(),
            allowed=np.ones_like(self.original.allowed),
            optional=np.ones_like(self.original.optional),
        )
