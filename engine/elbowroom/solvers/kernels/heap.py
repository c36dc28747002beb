"""A bounded heap without duplicates that kernels can offer plans to (the paper's Figure 3).

The heap keeps the best plans that it has been offered, up to a fixed number. A plan is offered with two keys, FIRST and
SECOND, and its fingerprint, which is a 64-bit hash. Plans are compared on these three in turn, and larger is better.
Since the fingerprint settles ties, what is kept does not depend on the order of the offers.

An entry is stored in a slot, and stays there until a better plan takes the slot over. So a plan is copied only once.
Two indexes of slots answer the two questions that an offer raises:

- Which entry is the worst? `order` is a binary heap with the worst entry at its root.
- Is this plan here already? `buckets` and `chain` are a hash table by fingerprint, with separate chaining. Plans with
  equal fingerprints are compared in full, so that a collision does not pass for a duplicate.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel
from elbowroom.solvers.kernels.relabelling import Relabelling, relabel

# Columns of `KernelHeap.keys`. The first two also index `KernelHeap.cutoff`.
FIRST = 0
SECOND = 1
FINGERPRINT = 2
NOTE = 3  # A number of the caller's, such as the method that found the plan. It plays no part in the ranking.
_KEY_COLUMNS = 4

# Entries of `KernelHeap.counters`.
COUNT = 0  # The slots in use, which are the first ones
ACCEPTED = 1  # The plans that have ever been taken in
_COUNTERS = 2

_NO_SLOT = -1


class KernelHeap(NamedTuple):
    plans: Assignments  # (slots, places)
    keys: Integers  # (slots, _KEY_COLUMNS)
    order: Integers  # (slots,): the slot at position p ranks behind those at 2p + 1 and 2p + 2
    buckets: Integers  # (a power of two,): by the low bits of a fingerprint, the first slot of a chain
    chain: Integers  # (slots,): the next slot in the same bucket
    cutoff: Integers  # (2,): the keys that a plan has to reach. Once the heap is full, they are the worst entry's.
    counters: Integers  # (_COUNTERS,)
    relabelling: Relabelling


class Heaps(NamedTuple):
    foi_objective: KernelHeap
    foi_slack: KernelHeap
    ioi_violation: KernelHeap
    ioi_objective: KernelHeap


def new_heap(size: int, relabelling: Relabelling, cutoff: tuple[int, int] = (-UNLIMITED, -UNLIMITED)) -> KernelHeap:
    """An empty heap. It refuses plans below `cutoff` even while it has room."""
    places = len(relabelling.plan)
    bucket_count = 2 << size.bit_length()  # Over twice the slots, which keeps the chains short
    return KernelHeap(
        plans=np.empty((size, places), np.uint16),
        keys=np.empty((size, _KEY_COLUMNS), np.int64),
        order=np.empty(size, np.int64),
        buckets=np.full(bucket_count, _NO_SLOT),
        chain=np.empty(size, np.int64),
        cutoff=np.array(cutoff, np.int64),
        counters=np.zeros(_COUNTERS, np.int64),
        relabelling=relabelling,
    )


@inline_kernel
def reaches_cutoff(cutoff: Integers, first: int, second: int) -> bool:
    """A tie counts, since the fingerprint may still put the plan ahead of the worst entry."""
    return first > cutoff[FIRST] or (first == cutoff[FIRST] and second >= cutoff[SECOND])


@inner_kernel
def offer(heap: KernelHeap, plan: Assignments, first: int, second: int, fingerprint: int, note: int) -> bool:
    """Keeps the plan if it is new and among the best offered, and says whether it did."""
    if not reaches_cutoff(heap.cutoff, first, second):
        return False
    if len(heap.relabelling.agents) > 0:
        fingerprint = relabel(heap.relabelling, plan)
        plan = heap.relabelling.plan

    keys = heap.keys
    order = heap.order
    count = heap.counters[COUNT]
    is_full = count == len(order)
    if is_full and not _ranks_behind(keys, order[0], first, second, fingerprint):
        return False
    bucket = fingerprint & (len(heap.buckets) - 1)
    if _holds(heap.plans, keys, heap.chain, heap.buckets[bucket], plan, fingerprint):
        return False

    if is_full:
        slot = order[0]
        _unchain(heap.buckets, heap.chain, slot, keys[slot, FINGERPRINT])
        position = _sift_down(order, keys, first, second, fingerprint)
    else:
        slot = count
        heap.counters[COUNT] += 1
        position = _sift_up(order, keys, count, first, second, fingerprint)
    order[position] = slot

    keys[slot, FIRST] = first
    keys[slot, SECOND] = second
    keys[slot, FINGERPRINT] = fingerprint
    keys[slot, NOTE] = note
    for place in range(len(plan)):
        heap.plans[slot, place] = plan[place]
    heap.chain[slot] = heap.buckets[bucket]
    heap.buckets[bucket] = slot
    heap.counters[ACCEPTED] += 1

    if heap.counters[COUNT] == len(order):
        worst = order[0]
        heap.cutoff[FIRST] = keys[worst, FIRST]
        heap.cutoff[SECOND] = keys[worst, SECOND]
    return True


@inline_kernel
def _ranks_behind(keys: Integers, slot: int, first: int, second: int, fingerprint: int) -> bool:
    """Whether the slot's entry is worse than a plan with these keys."""
    if keys[slot, FIRST] != first:
        return keys[slot, FIRST] < first
    if keys[slot, SECOND] != second:
        return keys[slot, SECOND] < second
    return keys[slot, FINGERPRINT] < fingerprint


@inline_kernel
def _holds(plans: Assignments, keys: Integers, chain: Integers, slot: int, plan: Assignments, fingerprint: int) -> bool:
    """Whether the plan is in the chain that starts at this slot."""
    while slot != _NO_SLOT:
        if keys[slot, FINGERPRINT] == fingerprint:
            # The plans are almost surely equal, and a loop with no early exit compiles to vector instructions.
            differing_bits = 0
            for place in range(len(plan)):
                differing_bits |= plans[slot, place] ^ plan[place]
            if differing_bits == 0:
                return True
        slot = chain[slot]
    return False


@inline_kernel
def _unchain(buckets: Integers, chain: Integers, slot: int, fingerprint: int) -> None:
    """Takes the slot, whose entry has this fingerprint, out of the hash table."""
    bucket = fingerprint & (len(buckets) - 1)
    before = buckets[bucket]
    if before == slot:
        buckets[bucket] = chain[slot]
        return
    while chain[before] != slot:
        before = chain[before]
    chain[before] = chain[slot]


@inline_kernel
def _sift_down(order: Integers, keys: Integers, first: int, second: int, fingerprint: int) -> int:
    """Drops the root of a full heap, and moves worse entries up. Returns the position that is left for the new plan."""
    position = 0
    while 2 * position + 1 < len(order):
        worse_child = 2 * position + 1
        if worse_child + 1 < len(order):
            left = order[worse_child]
            right = order[worse_child + 1]
            if _ranks_behind(keys, right, keys[left, FIRST], keys[left, SECOND], keys[left, FINGERPRINT]):
                worse_child += 1
        if not _ranks_behind(keys, order[worse_child], first, second, fingerprint):
            break
        order[position] = order[worse_child]
        position = worse_child
    return position


@inline_kernel
def _sift_up(order: Integers, keys: Integers, position: int, first: int, second: int, fingerprint: int) -> int:
    """From a free position at the end, moves better entries down. Returns the position that is left for the plan."""
    while position > 0:
        parent = (position - 1) // 2
        if _ranks_behind(keys, order[parent], first, second, fingerprint):
            break
        order[position] = order[parent]
        position = parent
    return position
