"""The four heaps of the paper's Figure 3: what each admits, how it ranks, and how two lots of entries merge."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elbowroom.model.decimals import UNLIMITED, exact, scale_down, scale_up
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.symmetry import Twins
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.heap_keys import HeapKey, gain_floor
from elbowroom.query.merit import counts_places
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.room import TotalSlack, Violation
from elbowroom.query.ranks import best_distinct
from elbowroom.query.settings import Settings

FOI_OBJECTIVE = "foi-objective"
FOI_SLACK = "foi-slack"
IOI_VIOLATION = "ioi-violation"
IOI_OBJECTIVE = "ioi-objective"
HEAP_NAMES = (FOI_OBJECTIVE, FOI_SLACK, IOI_VIOLATION, IOI_OBJECTIVE)

# The key that leads each heap's order.
HEAP_ORDERS: dict[str, OrderKey] = {
    FOI_OBJECTIVE: Objective(),
    FOI_SLACK: TotalSlack(),
    IOI_VIOLATION: Violation(),
    IOI_OBJECTIVE: Objective(),
}


def heap_keys(name: str, batch: Batch) -> tuple[Integers, Integers]:
    """Each plan's `HeapKey` in this heap, as two columns."""
    if name == FOI_SLACK:
        return batch.total_slack, batch.gain
    if name == IOI_VIOLATION:
        return -batch.violation, batch.gain
    return batch.gain, np.zeros_like(batch.gain)


def key_at(name: str, heap: Batch, row: int) -> HeapKey:
    first, second = heap_keys(name, heap)
    return int(first[row]), int(second[row])


@dataclass(frozen=True)
class HeapSettings:
    """A run's heap settings in scaled whole numbers."""

    size: int
    floor: int  # The least gain in `foi-slack`; UNLIMITED while there is no feasible plan to derive it from
    euclidean: bool
    reach: int  # The largest distance in `ioi-objective`, squared if Euclidean
    weights: tuple[int, ...] = (1,)  # Of each limit, or of all
    listed_once: Twins = ()  # Plans that differ only by swaps within these groups count as one

    @classmethod
    def of(cls, instance: Instance, settings: Settings, best_gain: int | None) -> "HeapSettings":
        euclidean = settings.distance == "euclidean"
        power = 2 if euclidean else 1
        return cls(
            size=settings.heap_size,
            floor=_floor(instance, settings, best_gain),
            euclidean=euclidean,
            reach=scale_down(exact(settings.max_distance) ** power, instance.violation_decimals * power),
            weights=tuple(instance.limit_table.weight.tolist()),
            listed_once=instance.twins if settings.swapped_copies == "once" else (),
        )

    def admits(self, name: str, batch: Batch) -> Flags:
        feasible = batch.keeps_rules & (batch.violation == 0)
        infeasible = batch.keeps_rules & (batch.violation > 0)
        if name == FOI_OBJECTIVE:
            return feasible
        if name == FOI_SLACK:
            return feasible & (batch.gain >= self.floor)
        if name == IOI_VIOLATION:
            return infeasible
        if self.euclidean:
            return infeasible & within_squared_reach(batch, np.array(self.weights), self.reach)
        return infeasible & (batch.violation <= self.reach)

    def above_floor(self, best: Batch) -> Batch:
        """The top of `foi-objective`. It is `foi-slack` where all plans have the same total slack."""
        count = int((best.gain >= self.floor).sum())
        return best[:count]

    def merge(self, name: str, *lots: Batch) -> Batch:
        """The heap that holds the best of all lots. The order of lots and of merges makes no difference."""
        admitted = [self.admits(name, lot) for lot in lots]
        # Long plans are dear to copy, so those that cannot stay are left behind first.
        least = self._least_first_key(name, lots, admitted)
        contenders = []
        for lot, is_admitted in zip(lots, admitted, strict=True):
            first_keys, _ = heap_keys(name, lot)
            contenders.append(lot[is_admitted & (first_keys >= least)])
        offered = Batch.join(contenders)
        return best_distinct(offered, heap_keys(name, offered), self.size)

    def _least_first_key(self, name: str, lots: tuple[Batch, ...], admitted: list[Flags]) -> int:
        """That of the merged heap's last entry, or UNLIMITED if it will be empty."""
        first_keys = []
        fingerprints = []
        for lot, is_admitted in zip(lots, admitted, strict=True):
            first_keys.append(heap_keys(name, lot)[0][is_admitted])
            fingerprints.append(lot.fingerprint[is_admitted])
        _, distinct = np.unique(np.concatenate(fingerprints), return_index=True)
        highest = np.sort(np.concatenate(first_keys)[distinct])[-self.size :]
        return int(highest.min(initial=UNLIMITED))


def within_squared_reach(batch: Batch, weights: Integers, reach: int) -> Flags:
    """Which plans have weighted overflows whose squares add up to no more than the reach."""
    overflows = np.maximum(-batch.slack, 0) * weights
    # Anything past the reach is clipped, so that no square overflows 64 bits.
    overflows = np.minimum(overflows, math.isqrt(reach) + 1)
    squares = overflows * overflows
    # Their sum still might, which the sum in floating point would show.
    sum_is_exact = squares.sum(axis=1, dtype=np.float64) < UNLIMITED
    return sum_is_exact & (squares.sum(axis=1) <= reach)


def floor_follows_best_plan(instance: Instance, settings: Settings) -> bool:
    """A floor that the user gave stays put, unless it also has to match the best plan's unfilled places."""
    return settings.min_objective is None or counts_places(instance)


def _floor(instance: Instance, settings: Settings, best_gain: int | None) -> int:
    """The least gain in `foi-slack`. Where places count, it also asks for as few unfilled ones as the best plan has."""
    if floor_follows_best_plan(instance, settings) and best_gain is None:
        return UNLIMITED
    unplaced, best_value = instance.split_gain(best_gain or 0)
    if settings.min_objective is not None:
        least_value = scale_up(instance.sign * exact(settings.min_objective), instance.value_decimals)
    else:
        shortfall = abs(best_value) * exact(settings.within_percent or 0) / 100
        least_value = math.ceil(best_value - shortfall)
    return gain_floor(instance, unplaced, least_value)


class HeapUnion:
    """The plans of several heaps, each once, worked out when first needed."""

    def __init__(self, heaps: Mapping[str, Batch]) -> None:
        self._heaps = heaps

    @cached_property
    def plans(self) -> Batch:
        joined = Batch.join(list(self._heaps.values()))
        return best_distinct(joined, [joined.gain], len(joined), add_trials=False)

    @cached_property
    def rows_of_heaps(self) -> dict[str, Integers]:
        """Where each heap's plans are in `plans`."""
        fingerprints = self.plans.fingerprint
        return {name: np.flatnonzero(np.isin(fingerprints, heap.fingerprint)) for name, heap in self._heaps.items()}
