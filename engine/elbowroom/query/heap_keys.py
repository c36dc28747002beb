"""The boundary between ranks and the packed form in which a run keeps them.

A rank has a number for each key of its order. FI2Pop's kernels compare exactly two numbers, and a run's stored bounds
are such pairs too. The four heaps fit that: each has at most one key before the problem's own goals, and those goals
pack into one number, the gain. `Instance.split_gain` explains how.

| A heap's order | Rank | `HeapKey` |
|---|---|---|
| objective | (640,) | (640, 0) |
| violation, objective | (-2, 640) | (-2, 640) |
| violation, placed, objective | (-2, -1, 640) | (-2, 640 less the penalty for one place) |

Packing keeps the order, so a bound on ranks packs to a bound on keys. Questions and solvers know only ranks.
"""

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.query.merit import counts_places
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank

HeapKey = tuple[int, int]


def heap_key_of(instance: Instance, rank: Rank) -> HeapKey:
    """Packs a rank, or a dual bound, in one of the four heaps' orders."""
    if rank[0] >= UNLIMITED:
        return NOTHING_KNOWN
    if rank[0] <= -UNLIMITED:
        return NOTHING_MISSING
    if counts_places(instance):
        *leading, placed, value = rank
        # A bound's value may lie far beyond every plan's. Packed as it is, it would spill into the places.
        beyond_every_plan = instance.value_range + 1
        value = min(max(value, -beyond_every_plan), beyond_every_plan)
        gain = instance.join_gain(-placed, value)
    else:
        *leading, gain = rank
    if not leading:
        return gain, 0
    (first,) = leading
    return first, gain


def rank_of_gain(instance: Instance, gain: int) -> Rank:
    """Unpacks a gain, or a bound on it, into a rank in the order `objective`."""
    if gain >= UNLIMITED:
        return NOTHING_KNOWN
    if gain <= -UNLIMITED:
        return NOTHING_MISSING
    if counts_places(instance):
        unplaced, value = instance.split_gain(gain)
        return -unplaced, value
    return (gain,)


def gain_floor(instance: Instance, unplaced: int, least_value: int) -> int:
    """The gain that a plan reaches if it has this value with so many unfilled places, or has fewer of those."""
    if not counts_places(instance):
        return max(least_value, -UNLIMITED)
    value = min(max(least_value, -instance.value_range), instance.value_range + 1)
    return instance.join_gain(unplaced, value)
