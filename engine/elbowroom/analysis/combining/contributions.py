"""What one option brings to a combination.

Nearly every question asks for a plan that fits, so that is nobody's demand. It gives way to an option that allows extra
capacity, as it does when questions pile up in a scenario. "No overtime on North" is a promise, and always holds.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.premises import Promise, premises_in
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.room import Violation
from elbowroom.query.scenario import best_under
from elbowroom.query.terms.limits import FITS, Price
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.targets import Target
from elbowroom.query.terms.term import Assumption


@dataclass(frozen=True)
class Contribution:
    premises: Query
    reference_id: str | None = None  # Of the plan that its promise about moves counts from
    allows_extra: bool = False  # A plan may go beyond the limits
    seeks_least_extra: bool = False  # But no further than it must
    places_first: bool = False  # Its jobs may wait, but as few as can be
    order_set_aside: OrderKey | None = None  # A preference such as balance, which is no demand
    lacks_bound_on_extra: bool = False  # It neither keeps to the limits, nor says how far beyond them it may go

    @classmethod
    def of_scenario(cls, query: Query, instance: Instance, reference_id: str | None) -> Self:
        premises = premises_in(query).without(FITS)
        key = query.order_key
        seeks_least_extra = isinstance(key, Violation) and not query.must_fit
        allows_extra = not query.must_fit and (seeks_least_extra or _provides_for_extra(premises, instance))
        lets_jobs_wait = premises.has(MayStayOut)
        weighs_waiting_itself = isinstance(key, Objective | Net | Violation)
        lead_carries_over = weighs_waiting_itself or (isinstance(key, Placed) and lets_jobs_wait)
        preferences = query.order_keys[1:] if lead_carries_over else query.order_keys
        if query.order_keys == goal_keys(instance):
            preferences = ()
        elif lead_carries_over:
            preferences = tuple(each for each in preferences if each not in (*goal_keys(instance), Objective()))
        return cls(
            premises=premises,
            reference_id=reference_id,
            allows_extra=allows_extra,
            seeks_least_extra=seeks_least_extra,
            places_first=lets_jobs_wait and not weighs_waiting_itself,
            order_set_aside=preferences[0] if preferences else None,
            lacks_bound_on_extra=not query.must_fit and not allows_extra,
        )

    @classmethod
    def of_plan(cls, outcome: Outcome, reference_id: str | None) -> Self:
        """A fixed plan has premises, but no order. It is read as the question that would have led to it."""
        must_fit = outcome.premises.query.must_fit
        premises = outcome.premises.query.without(FITS)
        provides_for_extra = not must_fit and _provides_for_extra(premises, outcome.premises.original)
        is_over = not must_fit and outcome.plan.violation > 0
        seeks_least_extra = is_over and premises.has(Target) and not provides_for_extra
        buys_extra = provides_for_extra and premises.has(Price)
        allows_extra = provides_for_extra or seeks_least_extra
        return cls(
            premises=premises,
            reference_id=reference_id,
            allows_extra=allows_extra,
            seeks_least_extra=seeks_least_extra,
            places_first=premises.has(MayStayOut) and not buys_extra and not seeks_least_extra,
            lacks_bound_on_extra=is_over and not allows_extra,
        )

    @property
    def assumptions(self) -> Query:
        return self.premises.only(Assumption)

    @property
    def promises(self) -> list[Promise]:
        return self.premises.without(Assumption).conditions

    @property
    def only_narrows(self) -> bool:
        """Whatever the other options are, it can only take plans away."""
        return not self.allows_extra and not self.assumptions.terms

    @property
    def is_empty(self) -> bool:
        return not self.premises.terms and not self.allows_extra


# Some or all of the options that are combined, by their positions.
Contributions = Mapping[int, Contribution]


def _provides_for_extra(premises: Query, instance: Instance) -> bool:
    """It has a budget in all, a price, or a budget for each limit."""
    return premises.get("budget") is not None or not best_under(premises, instance).must_fit
