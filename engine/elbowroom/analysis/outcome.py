"""An outcome: a plan under its premises, and every figure that follows from the two.

Pages, JSON, the report and the downloads all show an outcome, and work nothing out again. So they cannot disagree.
Jobs, agents and limits count from 1, and figures are in the user's units.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Self

import numpy as np

from elbowroom.analysis.moves import Move, dropped_jobs, moved_jobs, moves
from elbowroom.analysis.premises import Premises, Promise
from elbowroom.model.decimals import Number, places, scale_down, unscale
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.evaluation import evaluate, sum_over_places
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, Plan, teams_of


@dataclass(frozen=True)
class Purchase:
    """Room beyond one limit, bought at its price."""

    limit: int
    amount: Number
    paid: Number


@dataclass(frozen=True, eq=False)
class Outcome:
    premises: Premises
    batch: Batch  # The one plan, evaluated under the assumptions
    plan: Plan  # The same in the user's units
    promises: dict[Promise, bool]  # Whether each is kept
    origin: Plan | None  # What its moves count from: the plan in use, or else the run's best

    @classmethod
    def of(cls, stored: Batch, premises: Premises, origin: Plan | None) -> Self:
        _require_compatible(stored.assignments[0], premises)
        return cls.of_each(stored, premises, origin)[0]

    @classmethod
    def of_each(cls, stored: Batch, premises: Premises, origin: Plan | None) -> list[Self]:
        """Of plans that were found under these assumptions. They are checked together, since there may be thousands."""
        evaluated = evaluate(premises.assumed.instance, stored.assignments, stored.provenance)
        kept = premises.kept(evaluated.assignments)
        outcomes = []
        for row, plan in enumerate(premises.assumed.plans(evaluated)):
            promises = {promise: bool(flags[row]) for promise, flags in kept.items()}
            outcomes.append(cls(premises, evaluated[row : row + 1], plan, promises, origin))
        return outcomes

    @property
    def instance(self) -> Instance:
        """The problem as the assumptions changed it."""
        return self.premises.assumed.instance

    @property
    def keeps_promises(self) -> bool:
        return all(self.promises.values())

    # Who does what

    @cached_property
    def moves(self) -> list[Move]:
        if self.origin is None:
            return []
        return moves(self.instance, self.origin, self.plan)

    @property
    def move_count(self) -> int:
        """Far quicker than listing them."""
        if self.origin is None:
            return 0
        return len(moved_jobs(self.origin, self.plan))

    @property
    def closed(self) -> list[int]:
        return self.premises.query.closed

    @property
    def dropped(self) -> set[int]:
        return dropped_jobs(self.plan)

    @cached_property
    def agents_in_use(self) -> list[int]:
        nobody = len(self.instance.agents)
        return [agent + 1 for agent in np.unique(self.batch.assignments).tolist() if agent != nobody]

    @property
    def spare(self) -> Number:
        return usable_spare(self.plan, self.closed)

    # How its figure comes about: the value of its pairs, then opening costs, then what is bought

    @property
    def value_of_pairs(self) -> Number:
        gain = sum_over_places(self.instance, self.instance.arrays.gain, self.batch.assignments)[0]
        return self.instance.objective(gain)

    @cached_property
    def opening_costs(self) -> dict[int, Number]:
        """For each agent that has jobs, and costs something to use."""
        return _opening_costs_of(self.agents_in_use, self.instance)

    @property
    def opening_costs_saved(self) -> dict[int, Number]:
        """Of the agents that its origin uses, and it does not."""
        return {agent: cost for agent, cost in self._origins_opening_costs.items() if agent not in self.opening_costs}

    @property
    def opening_costs_added(self) -> dict[int, Number]:
        """Of the agents that it uses, and its origin does not."""
        return {agent: cost for agent, cost in self.opening_costs.items() if agent not in self._origins_opening_costs}

    @cached_property
    def _origins_opening_costs(self) -> dict[int, Number]:
        if self.origin is None or self.instance.scaled_opening_costs is None:
            return self.opening_costs
        agents = {agent for team in teams_of(self.origin) for agent in team}
        return _opening_costs_of(sorted(agents), self.instance)

    @property
    def opening_costs_in_all(self) -> Decimal:
        return in_all(self.opening_costs.values())

    @cached_property
    def purchases(self) -> list[Purchase]:
        prices = self.premises.assumed.prices
        if prices is None:
            return []
        purchases = []
        for limit, slack in enumerate(self.batch.slack[0].tolist()):
            if slack < 0 and not self.instance.is_total(limit):
                paid = unscale(-slack * int(prices.per_unit[limit]), prices.decimals)
                purchases.append(Purchase(limit + 1, self.instance.amount(-slack), paid))
        return purchases

    @property
    def paid(self) -> Decimal:
        """For all purchases."""
        return in_all(purchase.paid for purchase in self.purchases)


def in_all(amounts: Iterable[Number]) -> Decimal:
    return sum((Decimal(str(amount)) for amount in amounts), Decimal(0))


def _opening_costs_of(agents: list[int], instance: Instance) -> dict[int, Number]:
    scaled_costs = instance.scaled_opening_costs
    if scaled_costs is None:
        return {}
    paying = [agent for agent in agents if scaled_costs[agent - 1]]
    return {agent: unscale(scaled_costs[agent - 1], instance.value_decimals) for agent in paying}


def usable_spare(plan: Plan, closed: Iterable[int]) -> Number:
    """The capacity that is left, less what the plan is over by. A closed agent's is idle, not spare."""
    idle = sum(Decimal(str(plan.slack[agent - 1])) for agent in closed)
    spare = Decimal(str(plan.total_slack)) - idle
    decimals = places(spare)
    return unscale(scale_down(spare, decimals), decimals)


def _require_compatible(assignment: Assignments, premises: Premises) -> None:
    """Refuses a plan that uses an agent which is assumed to be closed, or places a job which is dropped."""
    instance = premises.original
    for agent in premises.query.closed:
        if agent - 1 in assignment:
            raise InputError(f"That plan gives jobs to {quoted(instance.agents[agent - 1])}, which is closed.")
    for job in premises.assumed.instance.assumed.dropped:
        first_place = instance.places.starts[job]
        is_placed = assignment[first_place] < len(instance.agents)
        if is_placed:
            raise InputError(f"That plan places {quoted(instance.jobs[job])}, which is dropped.")
