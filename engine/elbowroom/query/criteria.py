"""What a query means on an instance, in scaled whole numbers: which plans match, and how they rank."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from elbowroom.model.decimals import UNLIMITED, Number, places, scale_down, scale_up, unscale
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate, jobs_moved, sum_over_places
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, Plan
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.assumptions import changed_instance, only_narrows
from elbowroom.query.bottlenecks import MAX_SHARE, peak_shares, share_at, worst_levels
from elbowroom.query.conditions import AgentBounds, OneOf, allowed_pairs
from elbowroom.query.heaps import Key, ranking_keys
from elbowroom.query.language import ASSUMPTIONS, TARGETS, Query


@dataclass(frozen=True)
class Prices:
    """Net gain is `gain * gain_factor - overflow @ per_unit`, in units of 10**-decimals."""

    per_unit: Integers  # (limits,)
    gain_factor: int
    decimals: int


@dataclass(frozen=True, eq=False)
class Criteria:
    instance: Instance  # As the query changes it
    order: str
    allowed: Flags  # (jobs, agents + 1)
    least_slack: Integers  # (limits,); negative where a limit may be broken
    least_gain: int = -UNLIMITED  # Of the value alone, whatever is unplaced
    budget: int = UNLIMITED  # Of violation
    ordered_limit: int | None = None  # With the order "slack": the one limit that counts, from 0
    reference: Assignments | None = None  # The plan that changes are counted from
    max_changes: int = UNLIMITED
    max_unplaced: int = UNLIMITED
    one_of: tuple[OneOf, ...] = ()
    agent_bounds: AgentBounds | None = None
    prices: Prices | None = None
    what_if: str = ""  # The assumptions that its plans carry
    changes_data: bool = False  # Stored plans must be evaluated again
    only_narrows: bool = True  # The run's bounds still hold
    # For the order "distance", which no query can name: the most places changed from all of these plans together.
    avoided: Assignments | None = None

    @classmethod
    def of(cls, query: Query, original: Instance, reference: Assignments | None = None) -> "Criteria":
        instance = changed_instance(original, query)
        least_gain, budget = -UNLIMITED, UNLIMITED
        least_slack = np.full(len(instance.limits), -UNLIMITED)
        for term in query.named(*TARGETS):
            gain, decimals = instance.sign * term.decimal, instance.value_decimals
            needed = scale_down(gain, decimals) + 1 if term.name == "better_than" else scale_up(gain, decimals)
            least_gain = max(least_gain, needed)
        for term in query.named("slack", "budget"):
            if term.key == "budget":
                budget = scale_down(term.decimal, instance.violation_decimals)
                least_slack = np.maximum(least_slack, -(budget // instance.limit_table.weight))
            else:
                slack = scale_up(term.decimal if term.name == "slack" else -term.decimal, instance.size_decimals)
                where = term.numbers[0] - 1 if term.numbers else slice(len(instance.agents))
                least_slack[where] = np.maximum(least_slack[where], slack)
        allowed, one_of = allowed_pairs(query, instance)
        return cls(
            instance=instance,
            order=query.order.partition(".")[0],
            allowed=allowed,
            least_slack=least_slack,
            least_gain=least_gain,
            budget=budget,
            ordered_limit=None if query.ordered_limit is None else query.ordered_limit - 1,
            reference=reference,
            max_changes=int(query.get("max_changes") or UNLIMITED),
            max_unplaced=int(query.get("unplaced") or UNLIMITED),
            one_of=one_of,
            agent_bounds=AgentBounds.of(query, instance),
            prices=_prices(query, instance),
            what_if=str(query.only(*ASSUMPTIONS)),
            changes_data=instance is not original,
            only_narrows=only_narrows(original, query),
        )

    def matches(self, batch: Batch) -> Flags:
        """`batch` must have been evaluated on `self.instance`."""
        instance = self.instance
        matching = batch.keeps_rules & (self.values(batch) >= self.least_gain) & (batch.violation <= self.budget)
        matching &= (batch.slack >= self.least_slack).all(axis=1) & (batch.unplaced <= self.max_unplaced)
        restricted = np.flatnonzero((self.allowed != instance.arrays.allowed).any(axis=1)[instance.places.job])
        matching &= self.allowed[instance.places.job[restricted], batch.assignments[:, restricted]].all(axis=1)
        if self.max_changes < UNLIMITED:
            matching &= self.changes(batch) <= self.max_changes
        for condition in self.one_of:
            matching &= condition.holds(instance, batch)
        if self.agent_bounds:
            matching &= self.agent_bounds.hold(instance, batch)
        return matching

    def keys(self, batch: Batch) -> tuple[Integers, Integers]:
        """The first and second ranking key of each plan; larger is better."""
        match self.order:
            case "net" if self.instance.place_most:
                return -batch.unplaced, self.net(batch)
            case "net":
                return self.net(batch), np.zeros_like(batch.gain)
            case "changes":
                return -self.changes(batch), batch.gain
            case "placed":
                return -batch.unplaced, batch.gain
            case "worst":
                return worst_levels(self.instance, batch), batch.gain
            case "balance":
                return -peak_shares(self.instance, batch), batch.gain
            case "distance":
                return sum_over_places(self.instance, self.distances, batch.assignments), batch.gain
            case "slack" if self.ordered_limit is not None:
                return batch.slack[:, self.ordered_limit], batch.gain
        return ranking_keys(self.order, batch)

    def ahead_of(self, key: Key, plans: Assignments) -> Flags:
        """Which of these plans match, and rank strictly ahead of the key."""
        batch = evaluate(self.instance, plans)
        first, second = self.keys(batch)
        is_ahead = (first > key[0]) | ((first == key[0]) & (second > key[1]))
        return self.matches(batch) & is_ahead

    @property
    def distances(self) -> Integers:
        """(jobs, agents + 1): how many of the avoided plans lack the pair."""
        assert self.avoided is not None
        have = np.zeros((len(self.avoided), *self.allowed.shape), bool)
        have[np.arange(len(self.avoided))[:, None], self.instance.places.job, self.avoided] = True
        return (~have).sum(axis=0)

    def values(self, batch: Batch) -> Integers:
        """The gain, with no penalty for unfilled places."""
        return batch.gain + batch.unplaced * self.instance.unplaced_penalty

    def changes(self, batch: Batch) -> Integers:
        assert self.reference is not None
        return jobs_moved(self.instance, batch.assignments, self.reference)

    def net(self, batch: Batch) -> Integers:
        assert self.prices is not None
        paid: Integers = -np.minimum(batch.slack, 0) @ self.prices.per_unit
        return self.values(batch) * self.prices.gain_factor - paid

    def bound_in_units(self, bound: Key, first: Plan | None) -> Number | None:
        """A dual bound as the API gives it. Where unfilled places rank first, it holds only once those are settled."""
        instance, key = self.instance, bound[0]
        if abs(key) >= UNLIMITED:
            return None
        if instance.place_most and self.order in ("objective", "net"):
            unplaced, key = instance.split_gain(key) if self.order == "objective" else (-key, bound[1])
            if first is None or first.unplaced != unplaced or abs(key) >= UNLIMITED:
                return None
        match self.order:
            case "net" if self.prices:
                return unscale(instance.sign * key, self.prices.decimals)
            case "objective" | "worst":
                return instance.objective(key)
            case "violation":
                return instance.violation(-key)
            case "slack":
                return instance.amount(key)
            case "balance":
                return share_at(-key) if -key < MAX_SHARE else None
        return abs(key)

    def plans(self, batch: Batch) -> list[Plan]:
        """The batch in the user's units, with the figures that this query adds."""
        instance, extras = self.instance, dict[str, list[Any]]()
        if self.reference is not None:
            extras["changes"] = self.changes(batch).tolist()
        if self.prices:
            extras["net"] = [unscale(instance.sign * net, self.prices.decimals) for net in self.net(batch).tolist()]
        if self.order == "worst":
            extras["worst"] = [instance.objective(level) for level in worst_levels(instance, batch).tolist()]
        if self.order == "balance":
            extras["peak_share"] = [share_at(level) for level in peak_shares(instance, batch).tolist()]
        return [
            batch.plan(row, instance, what_if=self.what_if, **{name: each[row] for name, each in extras.items()})
            for row in range(len(batch))
        ]


def _prices(query: Query, instance: Instance) -> Prices | None:
    terms, table = query.named("price"), instance.limit_table
    if not terms:
        return None
    decimals = max(instance.value_decimals, instance.violation_decimals + max(places(term.decimal) for term in terms))
    per_unit = [0] * len(instance.limits)
    for term in terms:  # The general price sorts first, so a limit's own price replaces it.
        if term.numbers:
            per_unit[term.numbers[0] - 1] = scale_down(term.decimal, decimals - instance.size_decimals)
        else:
            price = scale_down(term.decimal, decimals - instance.violation_decimals)
            per_unit = [price * weight for weight in table.weight.tolist()]
    gain_factor = 10 ** (decimals - instance.value_decimals)
    loads = [int(usage.max(axis=1) @ instance.places.most) for usage in instance.usage]
    worst = [max(loads[measure], amount) for measure, amount in zip(table.measure, table.amount.tolist(), strict=True)]
    agents = len(instance.agents)
    paid = loads[0] * max(per_unit[:agents]) + sum(
        a * b for a, b in zip(per_unit[agents:], worst[agents:], strict=True)
    )
    if max(instance.value_range * gain_factor + paid, *per_unit) > UNLIMITED // 4:
        raise InputError("The price is too large, or has too many decimal places, to work with exactly.")
    return Prices(np.array(per_unit, np.int64), gain_factor, decimals)
