"""The four heaps of the paper's Figure 3: what each admits, how it ranks, and how two lots of entries merge."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from elbowroom.model.decimals import UNLIMITED, exact, scale_down, scale_up
from elbowroom.model.instance import Instance
from elbowroom.model.plan import GENERATION, ORIGIN, TRIAL, TRIALS_FOUND, Batch
from elbowroom.model.symmetry import Twins
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.settings import Settings

FOI_OBJECTIVE, FOI_SLACK, IOI_VIOLATION, IOI_OBJECTIVE = HEAP_NAMES = (
    "foi-objective",
    "foi-slack",
    "ioi-violation",
    "ioi-objective",
)
# Each heap's ranking, as a query's `order`.
HEAP_ORDERS = {FOI_OBJECTIVE: "objective", FOI_SLACK: "slack", IOI_VIOLATION: "violation", IOI_OBJECTIVE: "objective"}

# A rank: larger is better, and the second number breaks ties.
Key = tuple[int, int]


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
        power = 2 if settings.distance == "euclidean" else 1
        reach = scale_down(exact(settings.max_distance) ** power, instance.violation_decimals * power)
        weights = tuple(instance.limit_table.weight.tolist())
        twins = instance.twins if settings.swapped_copies == "once" else ()
        return cls(settings.heap_size, _floor(instance, settings, best_gain), power == 2, reach, weights, twins)

    def admits(self, name: str, batch: Batch) -> Flags:
        feasible, infeasible = batch.keeps_rules & (batch.violation == 0), batch.keeps_rules & (batch.violation > 0)
        if name == FOI_OBJECTIVE:
            return feasible
        if name == FOI_SLACK:
            return feasible & (batch.gain >= self.floor)
        if name == IOI_VIOLATION:
            return infeasible
        if not self.euclidean:
            return infeasible & (batch.violation <= self.reach)
        # Anything past the reach is clipped, so the squares cannot overflow.
        overflow = np.minimum(np.maximum(-batch.slack, 0) * self.weights, math.isqrt(self.reach) + 1)
        squares = overflow * overflow
        return infeasible & (squares.sum(axis=1, dtype=np.float64) < UNLIMITED) & (squares.sum(axis=1) <= self.reach)

    def above_floor(self, best: Batch) -> Batch:
        """The top of `foi-objective`. It is `foi-slack` where all plans have the same total slack."""
        return best[: int((best.gain >= self.floor).sum())]

    def merge(self, name: str, *lots: Batch) -> Batch:
        """The heap that holds the best of all lots. The order of lots and of merges makes no difference."""
        admitted = [self.admits(name, lot) for lot in lots]
        # Long plans are dear to copy, so those that cannot stay are left behind first.
        firsts = [ranking_keys(HEAP_ORDERS[name], lot)[0] for lot in lots]
        all_firsts = np.concatenate([first[rows] for first, rows in zip(firsts, admitted, strict=True)])
        marks = np.concatenate([lot.fingerprint[rows] for lot, rows in zip(lots, admitted, strict=True)])
        least = np.sort(all_firsts[np.unique(marks, return_index=True)[1]])[-self.size :].min(initial=UNLIMITED)
        kept = [rows & (first >= least) for first, rows in zip(firsts, admitted, strict=True)]
        offered = Batch.join([lot[rows] for lot, rows in zip(lots, kept, strict=True)])
        return best_distinct(offered, *ranking_keys(HEAP_ORDERS[name], offered), self.size)


def _floor(instance: Instance, settings: Settings, best_gain: int | None) -> int:
    """With `place_most`, it also asks for as few unfilled places as the best plan has."""
    if best_gain is None and (instance.place_most or settings.min_objective is None):
        return UNLIMITED
    unplaced, value = instance.split_gain(best_gain or 0)
    if settings.min_objective is not None:
        floor = scale_up(instance.sign * exact(settings.min_objective), instance.value_decimals)
    else:
        floor = math.ceil(value - abs(value) * exact(settings.within_percent or 0) / 100)
    if instance.place_most:
        return min(max(floor, -instance.value_range), instance.value_range + 1) - unplaced * instance.unplaced_penalty
    return max(floor, -UNLIMITED)


def ranking_keys(order: str, batch: Batch) -> tuple[Integers, Integers]:
    """The first and second key under one of the heaps' orders."""
    if order == "objective":
        return batch.gain, np.zeros_like(batch.gain)
    return (batch.total_slack if order == "slack" else -batch.violation), batch.gain


def key_at(name: str, heap: Batch, row: int) -> Key:
    first, second = ranking_keys(HEAP_ORDERS[name], heap)
    return int(first[row]), int(second[row])


def rank(batch: Batch, first: Integers, second: Integers) -> Integers:
    """Rows from best to worst. The fingerprint settles ties, the same way wherever a plan was found."""
    return np.lexsort((batch.fingerprint, second, first))[::-1]


def best_distinct(batch: Batch, first: Integers, second: Integers, most: int, add_trials: bool = True) -> Batch:
    """The best `most` different plans, ranked, each with the provenance of all its copies.

    `add_trials` says that copies come from different trials, and are not the same find listed twice.
    """
    if not len(batch):
        return batch
    order = rank(batch, first, second)
    is_copy = np.append(False, batch.fingerprint[order[1:]] == batch.fingerprint[order[:-1]])
    suspects = np.flatnonzero(is_copy)
    is_copy[suspects] = (batch.assignments[order[suspects]] == batch.assignments[order[suspects - 1]]).all(axis=1)
    starts = np.flatnonzero(~is_copy)

    copies = batch.provenance[order].astype(np.int64)
    moment = np.where(copies[:, TRIAL] > 0, copies[:, TRIAL] << 32 | copies[:, GENERATION], UNLIMITED)
    earliest = np.minimum.reduceat(moment, starts) % UNLIMITED
    provenance = np.empty((len(starts), 4), np.int32)
    provenance[:, ORIGIN] = np.minimum.reduceat(copies[:, ORIGIN], starts)
    provenance[:, TRIAL], provenance[:, GENERATION] = np.divmod(earliest, 2**32)
    provenance[:, TRIALS_FOUND] = (np.add if add_trials else np.maximum).reduceat(copies[:, TRIALS_FOUND], starts)
    return replace(batch[order[starts[:most]]], provenance=provenance[:most])


class HeapUnion:
    """The plans of several heaps, each once, worked out when first needed."""

    def __init__(self, heaps: Mapping[str, Batch]) -> None:
        self._heaps = heaps

    @cached_property
    def plans(self) -> Batch:
        joined = Batch.join(list(self._heaps.values()))
        return best_distinct(joined, joined.gain, joined.gain, len(joined), add_trials=False)

    @cached_property
    def rows_of_heaps(self) -> dict[str, Integers]:
        fingerprints = self.plans.fingerprint
        return {name: np.flatnonzero(np.isin(fingerprints, heap.fingerprint)) for name, heap in self._heaps.items()}
