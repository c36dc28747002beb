"""What a solver is to search for, whether that is one of a run's heaps or a question."""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.symmetry import Twins, split
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.criteria import Criteria
from elbowroom.query.drafts import Constraint
from elbowroom.query.heaps import (
    FOI_SLACK,
    HEAP_ORDERS,
    IOI_OBJECTIVE,
    IOI_VIOLATION,
    HeapSettings,
    within_squared_reach,
)
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.order import Order
from elbowroom.query.orders.room import Violation
from elbowroom.query.terms.targets import Unplaced
from elbowroom.solvers.knapsack_form import KnapsackForm


@dataclass(frozen=True, eq=False)
class Task:
    """The best `size` plans that match the criteria."""

    criteria: Criteria
    size: int
    # Only a heap asks for the following. No query can.
    must_violate: bool = False  # Plans that fit are not wanted
    squared: bool = False  # The budget limits the sum of the squared overflows
    listed_once: Twins = ()  # Plans that differ only by swaps within these groups count as one

    @classmethod
    def for_heap(cls, name: str, instance: Instance, heap_settings: HeapSettings) -> Self:
        budgets = {IOI_VIOLATION: UNLIMITED, IOI_OBJECTIVE: heap_settings.reach}
        least_gain = -UNLIMITED
        constraints: list[Constraint] = []
        if name == FOI_SLACK:
            least_gain = heap_settings.floor
            if counts_places(instance) and least_gain < UNLIMITED:
                most_unplaced, least_gain = instance.split_gain(heap_settings.floor)
                constraints.append(Unplaced((), str(most_unplaced)))
        criteria = Criteria(
            instance=instance,
            order=Order.of(instance, HEAP_ORDERS[name]),
            allowed=instance.arrays.allowed,
            least_slack=np.full(len(instance.limits), -UNLIMITED),
            least_gain=least_gain,
            budget=budgets.get(name, 0),
            constraints=tuple(constraints),
        )
        return cls(
            criteria,
            heap_settings.size,
            must_violate=name in (IOI_VIOLATION, IOI_OBJECTIVE),
            squared=name == IOI_OBJECTIVE and heap_settings.euclidean,
            listed_once=heap_settings.listed_once,
        )

    def __getstate__(self) -> dict[str, Any]:
        # A worker rebuilds the cached arrays faster than it would receive them.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def keeping(self, size: int) -> Self:
        """The same task for another number of plans, sharing what has been worked out."""
        return self._with_knapsacks(self.knapsacks, size)

    def without_ties(self, random: np.random.Generator) -> Self:
        """For pricing alone: see `KnapsackForm.without_ties`."""
        return self._with_knapsacks(self.knapsacks.without_ties(random), self.size)

    def _with_knapsacks(self, knapsacks: KnapsackForm, size: int) -> Self:
        task = replace(self, size=size)
        object.__setattr__(task, "knapsacks", knapsacks)  # Fills the cached property
        return task

    @property
    def instance(self) -> Instance:
        return self.criteria.instance

    @property
    def order(self) -> Order:
        return self.criteria.order

    @property
    def ranks_by_violation(self) -> bool:
        """Whether that is its first key."""
        return isinstance(self.order.keys[0], Violation)

    @property
    def is_plain(self) -> bool:
        """It falls into one knapsack for each agent. Only then does `knapsacks` describe it."""
        return KnapsackForm.describes(self.criteria)

    @cached_property
    def knapsacks(self) -> KnapsackForm:
        return KnapsackForm(self.criteria, self.must_violate, self.squared)

    def admits(self, batch: Batch) -> Flags:
        # Overflows are whole numbers, so their sum is within any budget that the sum of their squares is within.
        admitted = self.criteria.matches(batch)
        if self.squared:
            admitted &= within_squared_reach(batch, self.instance.limit_table.weight, self.criteria.budget)
        if self.must_violate:
            admitted &= batch.violation > 0
        return admitted

    @property
    def least_overload(self) -> int:
        """No agent can be over its capacity by less, since loads come in steps."""
        step = self.instance.load_step
        return int((step - self.instance.scaled_capacities % step).min())

    @cached_property
    def twins(self) -> Twins:
        """Agents whose swaps change neither whether a plan matches, nor its rank.

        A constraint or a key may tell identical agents apart in ways that we cannot see. So only a plain task has any,
        apart from those that a heap lists once.
        """
        if self.listed_once or not self.is_plain:
            return self.listed_once
        criteria = self.criteria
        knapsacks = self.knapsacks

        def traits(agent: int) -> Hashable:
            return (
                criteria.least_slack[agent],
                criteria.allowed[:, agent].tobytes(),
                knapsacks.prices[agent],
                knapsacks.attributes[:, agent].tobytes(),
                agent == knapsacks.ranked_agent,
            )

        return split(self.instance.twins, traits)

    @cached_property
    def first_twins(self) -> Integers:
        """(agents + 1,): the first of each agent's twins, or itself."""
        first = np.arange(len(self.instance.agents) + 1)
        for group in self.twins:
            first[list(group)] = group[0]
        return first
