"""What a query means on an instance, in scaled whole numbers: which plans match, and how they rank."""

from dataclasses import dataclass, replace

import numpy as np

from elbowroom.model.decimals import MAX_TOTAL, UNLIMITED, Number, places, scale_down, scale_up, unscale
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Flags, Instance, Integers
from elbowroom.model.plan import Assignments, Batch, Plan
from elbowroom.query.heaps import ranking_keys
from elbowroom.query.language import ASSUMPTIONS, NO_AGENT, WHAT_IFS, Query


@dataclass(frozen=True)
class Prices:
    """Net gain is `gain * gain_factor - overflow @ per_unit`, in units of 10**-decimals."""

    per_unit: Integers  # (resources,)
    gain_factor: int
    decimals: int


@dataclass(frozen=True, eq=False)
class Criteria:
    instance: Instance  # With the query's what-if changes applied
    order: str
    allowed: Flags  # (jobs, agents + 1)
    least_slack: Integers  # (resources,); negative where a resource may go over
    least_gain: int = -UNLIMITED
    budget: int = UNLIMITED
    ordered_resource: int | None = None  # With the order "slack": the one resource that counts, from 0
    reference: Assignments | None = None  # The plan that changes are counted from
    max_changes: int = UNLIMITED
    prices: Prices | None = None
    what_if: str = ""  # The assumptions that its plans carry
    changes_data: bool = False
    # For the order "distance", which no query can name: the most jobs moved from all of these plans together.
    avoided: Assignments | None = None

    @classmethod
    def of(cls, query: Query, original: Instance, reference: Assignments | None = None) -> "Criteria":
        instance = apply_what_if(original, query)
        least_gain, budget = -UNLIMITED, UNLIMITED
        least_slack = np.full(len(instance.resources), -UNLIMITED)
        for term in query.named("better_than", "no_worse_than"):
            gain, decimals = instance.sign * term.decimal, instance.value_decimals
            needed = scale_down(gain, decimals) + 1 if term.name == "better_than" else scale_up(gain, decimals)
            least_gain = max(least_gain, needed)
        for term in query.named("slack", "budget"):
            slack = scale_up(term.decimal if term.name == "slack" else -term.decimal, instance.size_decimals)
            if term.key == "budget":
                budget = -slack
            where = _resources(term.numbers)
            least_slack[where] = np.maximum(least_slack[where], slack)
        return cls(
            instance=instance,
            order=query.order.partition(".")[0],
            ordered_resource=None if query.ordered_resource is None else query.ordered_resource - 1,
            allowed=_allowed_pairs(query, instance),
            least_slack=least_slack,
            least_gain=least_gain,
            budget=budget,
            reference=reference,
            max_changes=int(query.get("max_changes") or UNLIMITED),
            prices=_prices(query, instance),
            what_if=str(query.only(*ASSUMPTIONS)),
            changes_data=bool(query.named(*WHAT_IFS)),
        )

    def matches(self, batch: Batch) -> Flags:
        """`batch` must have been evaluated on `self.instance`."""
        matching = batch.keeps_rules & (batch.gain >= self.least_gain) & (batch.violation <= self.budget)
        matching &= (batch.slack >= self.least_slack).all(axis=1)
        restricted = np.flatnonzero((self.allowed != self.instance.arrays.allowed).any(axis=1))
        matching &= self.allowed[restricted, batch.assignments[:, restricted]].all(axis=1)
        if self.max_changes < UNLIMITED:
            matching &= self.changes(batch) <= self.max_changes
        return matching

    def keys(self, batch: Batch) -> tuple[Integers, Integers]:
        """The first and second ranking key of each plan; larger is better."""
        if self.order == "net":
            return self.net(batch), np.zeros_like(batch.gain)
        if self.order == "changes":
            return -self.changes(batch), batch.gain
        if self.avoided is not None:
            return np.count_nonzero(batch.assignments[:, None] != self.avoided, axis=(1, 2)), batch.gain
        if self.ordered_resource is not None:
            return batch.slack[:, self.ordered_resource], batch.gain
        return ranking_keys(self.order, batch)

    def changes(self, batch: Batch) -> Integers:
        return np.count_nonzero(batch.assignments != self.reference, axis=1)

    def net(self, batch: Batch) -> Integers:
        assert self.prices is not None
        paid: Integers = -np.minimum(batch.slack, 0) @ self.prices.per_unit
        return batch.gain * self.prices.gain_factor - paid

    def first_key_in_units(self, key: int) -> Number:
        if self.order == "net" and self.prices:
            return unscale(self.instance.sign * key, self.prices.decimals)
        if self.order == "objective":
            return self.instance.objective(key)
        if self.order == "violation":
            return self.instance.amount(-key)
        return self.instance.amount(key) if self.order == "slack" else abs(key)

    def plans(self, batch: Batch) -> list[Plan]:
        """The batch in the user's units, with the figures that this query adds."""
        absent = [None] * len(batch)
        changes = absent if self.reference is None else self.changes(batch).tolist()
        sign, prices = self.instance.sign, self.prices
        nets = absent if prices is None else [unscale(sign * net, prices.decimals) for net in self.net(batch).tolist()]
        return [
            batch.plan(row, self.instance, net=nets[row], changes=changes[row], what_if=self.what_if)
            for row in range(len(batch))
        ]


def apply_what_if(instance: Instance, query: Query) -> Instance:
    """The instance with the query's capacities, values and sizes, on a finer scale if they need one."""
    if not query.named(*WHAT_IFS):
        return instance
    value_decimals = max([instance.value_decimals, *(places(term.decimal) for term in query.named("value"))])
    size_decimals = max([instance.size_decimals, *(places(term.decimal) for term in query.named("size", "capacity"))])
    values = _refined(instance.scaled_values, value_decimals - instance.value_decimals)
    sizes = _refined(instance.scaled_sizes, size_decimals - instance.size_decimals)
    capacities = _refined(instance.scaled_capacities, size_decimals - instance.size_decimals)
    targets = {"value": values.T, "size": sizes.T, "capacity": capacities}
    for term in query.named(*WHAT_IFS):
        decimals = value_decimals if term.name == "value" else size_decimals
        targets[term.name][tuple(number - 1 for number in term.numbers)] = scale_down(term.decimal, decimals)
    return replace(
        instance,
        scaled_values=values,
        scaled_sizes=sizes,
        scaled_capacities=capacities,
        value_decimals=value_decimals,
        size_decimals=size_decimals,
    )


def _refined(scaled: Integers, more_decimals: int) -> Integers:
    if int(np.abs(scaled).max()) * 10**more_decimals > MAX_TOTAL:
        raise InputError("The changed number has too many decimal places for numbers as large as this problem's.")
    return scaled * 10**more_decimals


def _resources(numbers: tuple[int, ...]) -> slice:
    return slice(numbers[0] - 1, numbers[0]) if numbers else slice(None)


def _allowed_pairs(query: Query, instance: Instance) -> Flags:
    named = {name: np.zeros_like(instance.arrays.allowed) for name in ("force", "forbid")}
    for term in query.named(*named):
        named[term.name][term.numbers[0] - 1, -1 if term.text == NO_AGENT else int(term.text) - 1] = True
    named["forbid"][:, [agent - 1 for agent in query.closed]] = True
    free = ~named["force"].any(axis=1, keepdims=True)
    return instance.arrays.allowed & (named["force"] | free) & ~named["forbid"]


def _prices(query: Query, instance: Instance) -> Prices | None:
    terms = query.named("price")
    if not terms:
        return None
    decimals = max(instance.value_decimals, instance.size_decimals + max(places(term.decimal) for term in terms))
    per_unit = np.zeros(len(instance.resources), np.int64)
    for term in terms:  # The general price sorts first, so a resource's own price replaces it.
        per_unit[_resources(term.numbers)] = scale_down(term.decimal, decimals - instance.size_decimals)
    gain_factor = 10 ** (decimals - instance.value_decimals)
    largest_gain = int(np.abs(instance.scaled_values).max(axis=0).sum()) * gain_factor
    if largest_gain + int(instance.scaled_sizes.max(axis=0).sum()) * int(per_unit.max()) > UNLIMITED // 4:
        raise InputError("The price is too large, or has too many decimal places, to work with exactly.")
    return Prices(per_unit, gain_factor, decimals)
