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
    lead: OrderKey  # The key that was asked for first. Sentences and an answer's bound speak of this one.

    @classmethod
    def of(cls, instance: Instance, *asked: OrderKey) -> Self:
        """The keys that are asked for, and then the problem's own goals, which settle their ties.

        `violation` becomes (violation, objective). Where the problem places as many as it can, it becomes (violation,
        placed, objective), and `objective` becomes (placed, objective).
        """
        keys = list(asked)
        value: OrderKey = Objective()
        if isinstance(keys[-1], Objective | Net):
            value = keys.pop()
        if counts_places(instance) and Placed() not in keys:
            keys.append(Placed())
        return cls((*keys, value), lead=asked[0])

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
        position = self.keys.index(self.lead)
        if first[:position] != bound[:position]:
            return None
        return self.lead.in_units(basis, bound[position])

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any] | None:
        """Query terms that only plans meet which rank at least as high as this one. `None` if some key has none."""
        terms: dict[str, Any] = {}
        for key in self.keys:
            of_key = key.terms_for_as_good(basis, plan)
            if of_key is None:
                return None
            terms |= of_key
        return terms
