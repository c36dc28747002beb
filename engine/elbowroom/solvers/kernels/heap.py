"""A bounded heap without duplicates that kernels can offer plans to (the paper's Figure 3)."""

from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel
from elbowroom.solvers.kernels.relabelling import Relabelling, relabel

FIRST, SECOND, FINGERPRINT, NOTE = range(4)
COUNT, ACCEPTED = range(2)
_NO_SLOT = -1


class KernelHeap(NamedTuple):
    """Entries stay in their slots. `order` is a binary heap of slots with the worst entry at its root.

    `cutoff` is the rank that a plan has to reach: the worst entry's once the heap is full.
    """

    plans: Assignments  # (slots, jobs)
    keys: Integers  # (slots, 4): FIRST, SECOND, FINGERPRINT, and the caller's NOTE
    order: Integers  # (slots,)
    buckets: Integers  # (a power of two,): by fingerprint, the first slot of a chain
    chain: Integers  # (slots,): the next slot in the same bucket
    cutoff: Integers  # (2,)
    counters: Integers  # (2,): COUNT of entries, and plans ever ACCEPTED
    relabelling: Relabelling


class Heaps(NamedTuple):
    foi_objective: KernelHeap
    foi_slack: KernelHeap
    ioi_violation: KernelHeap
    ioi_objective: KernelHeap


def new_heap(size: int, relabelling: Relabelling, cutoff: tuple[int, int] = (-UNLIMITED, -UNLIMITED)) -> KernelHeap:
    return KernelHeap(
        plans=np.empty((size, len(relabelling.plan)), np.uint16),
        keys=np.empty((size, 4), np.int64),
        order=np.empty(size, np.int64),
        buckets=np.full(2 << size.bit_length(), _NO_SLOT),
        chain=np.empty(size, np.int64),
        cutoff=np.array(cutoff, np.int64),
        counters=np.zeros(2, np.int64),
        relabelling=relabelling,
    )


@inline_kernel
def reaches_cutoff(cutoff: Integers, first: int, second: int) -> bool:
    return first > cutoff[0] or (first == cutoff[0] and second >= cutoff[1])


@inline_kernel
def _ranks_behind(keys: Integers, slot: int, first: int, second: int, fingerprint: int) -> bool:
    if keys[slot, FIRST] != first:
        return keys[slot, FIRST] < first
    if keys[slot, SECOND] != second:
        return keys[slot, SECOND] < second
    return keys[slot, FINGERPRINT] < fingerprint


@inner_kernel
def offer(heap: KernelHeap, plan: Assignments, first: int, second: int, fingerprint: int, note: int) -> bool:
    """Keep the plan if it is new and among the best offered. What is kept does not depend on the order of offers."""
    keys, order, count = heap.keys, heap.order, heap.counters[COUNT]
    full = count == len(order)
    if not reaches_cutoff(heap.cutoff, first, second):
        return False
    if len(heap.relabelling.agents):
        plan, fingerprint = heap.relabelling.plan, relabel(heap.relabelling, plan)
    if full and not _ranks_behind(keys, order[0], first, second, fingerprint):
        return False
    bucket = fingerprint & (len(heap.buckets) - 1)
    slot = heap.buckets[bucket]
    while slot != _NO_SLOT:
        if keys[slot, FINGERPRINT] == fingerprint:
            differences = 0
            for job in range(len(plan)):
                differences |= heap.plans[slot, job] ^ plan[job]
            if differences == 0:
                return False
        slot = heap.chain[slot]

    if full:
        slot, position = order[0], 0
        _unchain(heap, slot)
        while 2 * position + 1 < count:
            child = 2 * position + 1
            left = order[child]
            if child + 1 < count and _ranks_behind(keys, order[child + 1], keys[left, 0], keys[left, 1], keys[left, 2]):
                child += 1
            if not _ranks_behind(keys, order[child], first, second, fingerprint):
                break
            order[position] = order[child]
            position = child
    else:
        slot = position = count
        heap.counters[COUNT] += 1
        while position > 0 and not _ranks_behind(keys, order[(position - 1) // 2], first, second, fingerprint):
            order[position] = order[(position - 1) // 2]
            position = (position - 1) // 2
    order[position] = slot
    keys[slot, FIRST], keys[slot, SECOND], keys[slot, FINGERPRINT], keys[slot, NOTE] = first, second, fingerprint, note
    for job in range(len(plan)):
        heap.plans[slot, job] = plan[job]
    heap.chain[slot] = heap.buckets[bucket]
    heap.buckets[bucket] = slot
    heap.counters[ACCEPTED] += 1
    if heap.counters[COUNT] == len(order):
        heap.cutoff[0], heap.cutoff[1] = keys[order[0], FIRST], keys[order[0], SECOND]
    return True


@inline_kernel
def _unchain(heap: KernelHeap, slot: int) -> None:
    bucket = heap.keys[slot, FINGERPRINT] & (len(heap.buckets) - 1)
    before = heap.buckets[bucket]
    if before == slot:
        heap.buckets[bucket] = heap.chain[slot]
        return
    while heap.chain[before] != slot:
        before = heap.chain[before]
    heap.chain[before] = heap.chain[slot]
