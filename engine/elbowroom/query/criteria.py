"""What a query means on a problem, in scaled whole numbers: which plans match, and how they rank."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, Plan
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.basis import Basis
from elbowroom.query.drafts import Constraint, CriteriaDraft
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Net
from elbowroom.query.orders.order import Order
from elbowroom.query.pairs import allowed_pairs
from elbowroom.query.ranks import Rank, RankColumns, compared_with, rank_at
from elbowroom.query.terms.term import Assumption


def changed_instance(instance: Instance, query: Query) -> Instance:
    """The problem as the query changes it. It is the same object if the query changes nothing."""
    return query.applied_to(instance)


@dataclass(frozen=True, eq=False, kw_only=True)
class Criteria(Basis):
    order: Order

    # What a plan must meet. Each solver either keeps all of these, or says that it does not support the task.
    allowed: Flags  # (jobs, agents + 1)
    least_slack: Integers  # (limits,); negative where a limit may be broken
    least_gain: int = -UNLIMITED  # Of the value alone, whatever is unplaced
    budget: int = UNLIMITED  # Of violation
    max_changes: int = UNLIMITED
    constraints: tuple[Constraint, ...] = ()

    what_if: str = ""  # The assumptions that its plans carry, as a query
    changes_data: bool = False  # Stored plans must be evaluated again
    only_narrows: bool = True  # The run's bounds still hold

    @classmethod
    def of(cls, query: Query, original: Instance, reference: Assignments | None = None) -> Self:
        instance = changed_instance(original, query)
        draft = CriteriaDraft(instance, reference)
        for term in query.terms:
            term.add_to(draft)
        allowed, on_teams = allowed_pairs(instance, draft.forced, draft.forbidden)
        assumptions = [term for term in query.terms if isinstance(term, Assumption)]
        return cls(
            instance=instance,
            reference=reference,
            prices=draft.prices,
            closed=frozenset(draft.closed),
            order=Order.of(instance, *query.order_keys),
            allowed=allowed,
            least_slack=draft.least_slack,
            least_gain=draft.least_gain,
            budget=draft.budget,
            max_changes=draft.max_changes,
            constraints=(*draft.constraints, *on_teams),
            what_if=str(Query(tuple(assumptions))),
            changes_data=instance is not original,
            only_narrows=not any(term.may_loosen(original) for term in assumptions),
        )

    def matches(self, batch: Batch) -> Flags:
        matching = batch.keeps_rules & self._uses_only_allowed_pairs(batch)
        matching &= self.values(batch) >= self.least_gain
        matching &= batch.violation <= self.budget
        matching &= (batch.slack >= self.least_slack).all(axis=1)
        if self.max_changes < UNLIMITED:
            matching &= self.changes(batch) <= self.max_changes
        for constraint in self.constraints:
            matching &= constraint.holds(self, batch)
        return matching

    def ranks(self, batch: Batch) -> RankColumns:
        return self.order.ranks(self, batch)

    def rank_of(self, batch: Batch, row: int) -> Rank:
        return rank_at(self.ranks(batch[[row]]), 0)

    def ahead_of(self, rank: Rank, plans: Assignments) -> Flags:
        """Which of these plans match, and rank strictly ahead of this rank."""
        batch = evaluate(self.instance, plans)
        return self.matches(batch) & (compared_with(self.ranks(batch), rank) > 0)

    def plans(self, batch: Batch) -> list[Plan]:
        """The batch in the user's units, with the figures that this query adds."""
        added: dict[str, list[Any]] = {}
        if self.reference is not None:
            added["changes"] = self.changes(batch).tolist()
        if self.prices:
            added["net"] = [Net().in_units(self, net) for net in self.net(batch).tolist()]
        for key in self.order.keys:
            added |= key.plan_fields(self, batch)

        plans = []
        for row in range(len(batch)):
            fields = {name: figures[row] for name, figures in added.items()}
            plans.append(batch.plan(row, self.instance, what_if=self.what_if, **fields))
        return plans

    def _uses_only_allowed_pairs(self, batch: Batch) -> Flags:
        """Evaluation has checked the problem's own pairs. So only the jobs that the query restricts need a look."""
        job_of_place = self.instance.places.job
        is_restricted = (self.allowed != self.instance.arrays.allowed).any(axis=1)
        places = np.flatnonzero(is_restricted[job_of_place])
        return np.asarray(self.allowed[job_of_place[places], batch.assignments[:, places]].all(axis=1))
