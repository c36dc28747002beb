"""An order: the keys that rank plans, of which each settles the ties of those before it."""

from dataclasses import dataclass
from typing import Any, Self

from elbowroom.model.decimals import UNLIMITED, Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.basis import Basis
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.ranks import Rank, RankColumns


@dataclass(frozen=True)
class Order:
    keys: tuple[OrderKey, ...]  # The last is always `Objective` or `Net`, which the searches rely on
    goals: tuple[OrderKey, ...]  # For each key, the goal that it is a part of
    lead: OrderKey  # The goal that was asked for first. Sentences and an answer's bound speak of this one.

    @classmethod
    def of(cls, instance: Instance, *asked: OrderKey) -> Self:
        """The parts of the goals that are asked for, and then the objective, which settles their ties.

        `violation` becomes (violation, objective). Where the problem places as many as it can, it becomes (violation,
        placed, objective), and `objective` becomes (placed, objective). An objective that comes earlier is repeated at
        the end, where it settles nothing.
        """
        named = asked if asked == (Net(),) else (*asked, Objective())
        keys: list[OrderKey] = []
        goals: list[OrderKey] = []
        for goal in named:
            parts = goal.parts(instance)
            if isinstance(goal, Objective | Net) and counts_places(instance):
                parts = (Placed(), *parts)
            for part in parts:
                if part not in keys:
                    keys.append(part)
                    goals.append(goal)
        if keys[-1] != named[-1]:
            keys.append(Objective())
            goals.append(Objective())
        return cls(tuple(keys), tuple(goals), lead=asked[0])

    def goal_at(self, position: int) -> OrderKey:
        return self.goals[position]

    @property
    def lead_position(self) -> int:
        """Of the key whose figure is the leading goal's. Only the places that the objective counts come before it."""
        return self.keys.index(self.lead) if self.lead in self.keys else 0

    @property
    def lead_length(self) -> int:
        """How many keys the leading goal takes up."""
        others = (position for position, goal in enumerate(self.goals) if goal != self.lead)
        return next(others, len(self))

    @property
    def value_key(self) -> OrderKey:
        """`Objective` or `Net`, whichever comes first."""
        return next(key for key in self.keys if isinstance(key, Objective | Net))

    @property
    def counts_places(self) -> bool:
        """Whether filling places comes before that value."""
        return Placed() in self.keys[: self.keys.index(self.value_key)]

    def __len__(self) -> int:
        return len(self.keys)

    def consists_of(self, *kinds: type[OrderKey]) -> bool:
        """Whether its keys are of exactly these classes, in turn. A solver lists the orders that it knows so."""
        return len(kinds) == len(self.keys) and all(map(isinstance, self.keys, kinds))

    def ranks(self, basis: Basis, batch: Batch) -> RankColumns:
        return [key.scores(basis, batch) for key in self.keys]

    def bound_in_units(self, basis: Basis, bound: Rank, first: Rank) -> Number | None:
        """What a dual bound says of the leading key, as the user's figure. `first` is the best rank that was found.

        Keys may come before the leading one. The bound then says something only once they are settled: while a plan
        may exist that places more, it may be worth anything.
        """
        if abs(bound[0]) >= UNLIMITED:
            return None
        position = self.lead_position
        if first[:position] != bound[:position]:
            return None
        return self.keys[position].in_units(basis, bound[position])

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any] | None:
        """Query terms that only plans meet which rank at least as high as this one. `None` if some key has none."""
        terms: dict[str, Any] = {}
        for key in self.keys:
            of_key = key.terms_for_as_good(basis, plan)
            if of_key is None:
                return None
            terms |= of_key
        return terms
