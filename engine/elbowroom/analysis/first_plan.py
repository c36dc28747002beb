"""The first plan that fits under a problem's goals, and a run that compares every other plan with it.

The heaps rank by the objective, whatever the goals are. So that plan takes a search of its own, and may be in no heap.
"""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.analysis.results import QueryResult
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Objective
from elbowroom.query.proof import Prover, Status
from elbowroom.query.ranks import best_first
from elbowroom.query.result import Result
from elbowroom.query.terms.limits import FITS


def has_goals(instance: Instance) -> bool:
    """Other than the objective alone."""
    return goal_keys(instance) != (Objective(),)


def fitting_under_goals(instance: Instance) -> Query:
    return Query((FITS,)).under_goals(instance)


@dataclass(frozen=True, eq=False)
class FirstPlan:
    """It holds nothing of the problem, so the owner, guests and workers may all have it."""

    batch: Batch
    status: Status = "best_found"
    proved_by: Prover | None = None
    bound: Number | None = None  # On the leading goal
    goals_proven: int = 0  # No plan is better on so many of the goals, from the first on.
    is_searching: bool = False

    @classmethod
    def found_by(cls, search: QueryResult) -> Self:
        return cls(search.batch[:1], search.status, search.proved_by, search.bound, _goals_proven(search))

    @classmethod
    def standing_in(cls, result: Result, *, is_searching: bool) -> Self:
        """The first of the stored plans that fit, of which nothing is proven."""
        criteria = result.criteria(fitting_under_goals(result.instance))
        fitting = result.stored[criteria.matches(result.stored)]
        ranked = best_first(fitting, criteria.ranks(fitting))
        return cls(fitting[ranked[:1]], is_searching=is_searching)


def _goals_proven(search: QueryResult) -> int:
    goals = search.query.order_keys
    if search.sure:
        return len(goals)
    order = search.criteria.order
    for position, (score, most) in enumerate(zip(search.first_rank, search.dual_bound, strict=False)):
        if score < most:
            open_goal = order.goal_at(position)
            return goals.index(open_goal) if open_goal in goals else len(goals)
    return 0


@dataclass(frozen=True, eq=False, repr=False)
class ResultUnderGoals(Result):
    """A run that has a plan that fits. Its `anchor` is the first plan. Its `best` is still best by the objective."""

    first: FirstPlan = field(kw_only=True)

    @classmethod
    def of(cls, result: Result, first: FirstPlan) -> Self:
        under_goals = cls(result.instance, result.settings, result.heaps, result.ledger, first=first)
        object.__setattr__(under_goals, "_union", result._union)  # Fills the cached property
        return under_goals

    @property
    def anchor(self) -> Batch:
        return self.first.batch

    @property
    def anchor_status(self) -> Status:
        return self.first.status

    @property
    def best_batch(self) -> Batch:
        if self.anchor.gain[0] == self.best_gain:
            return self.anchor
        return self.heaps[FOI_OBJECTIVE][:1]

    @property
    def best(self) -> Plan:
        return self.best_batch.plan(0, self.instance)


def first_plan_of(result: Result) -> FirstPlan | None:
    return result.first if isinstance(result, ResultUnderGoals) else None
