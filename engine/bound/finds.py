"""The best plans found so far for a task, which set the bar for the rest of the search."""

import numpy as np

from ..decimals import UNLIMITED
from ..heaps import Key, best_distinct
from ..instance import Integers
from ..jit import kernel
from ..kernel_heap import ACCEPTED, COUNT, FINGERPRINT, FIRST, NOTE, SECOND, KernelHeap, new_heap, offer
from ..plan import METHODS, ORIGIN, ORIGINS_PER_STAGE, Assignments, Batch, evaluate
from .task import Goal, Task

_KNOWN_BEFORE = -1


class Finds:
    """Keys in here are the search's own: `Task.origin` converts them."""

    def __init__(self, task: Task, known: Batch | None = None) -> None:
        self.task = task
        self.heap = new_heap(task.size, len(task.instance.jobs))
        if known is not None:
            self.add(known)

    def __len__(self) -> int:
        return int(self.heap.counters[COUNT])

    @property
    def full(self) -> bool:
        return len(self) == self.task.size

    @property
    def accepted(self) -> int:
        return int(self.heap.counters[ACCEPTED])

    @property
    def bar(self) -> Key:
        return int(self.heap.bar[0]), int(self.heap.bar[1])

    @property
    def fingerprints(self) -> Integers:
        return self.heap.keys[: len(self), FINGERPRINT]

    @property
    def ranked_slots(self) -> Integers:
        keys = self.heap.keys[: len(self)]
        return np.lexsort((keys[:, FINGERPRINT], keys[:, SECOND], keys[:, FIRST]))[::-1]

    @property
    def best_key(self) -> Key:
        if not len(self):
            return -UNLIMITED, -UNLIMITED
        first, second = self.heap.keys[self.ranked_slots[0], [FIRST, SECOND]].tolist()
        return first, second

    def need(self, goal: Goal) -> int:
        """The least objective of a plan that would rank strictly ahead of the bar."""
        task, (first, second) = self.task, self.bar
        step = task.steps[goal.objective]
        least = -(-max(task.lowest[goal.objective], goal.least[goal.objective]) // step) * step
        if goal.level is None:
            return max(least, first + step)
        return UNLIMITED if first > goal.level else max(least, second + step) if first == goal.level else least

    def add(self, batch: Batch, method: str | None = None) -> None:
        """Offer evaluated plans. Without a method, they count as known before and are not handed back as new."""
        batch = batch[self.task.admits(batch)]
        keys = [key - origin for key, origin in zip(self.task.criteria.keys(batch), self.task.origin, strict=True)]
        notes = np.full(len(batch), METHODS.index(method) if method else _KNOWN_BEFORE)
        _offer_all(self.heap, batch.assignments, np.stack([*keys, batch.fingerprint, notes], axis=1))

    def absorb(self, other: "Finds") -> None:
        """Take the plans of the same task at another size."""
        _offer_all(self.heap, other.heap.plans[: len(other)], other.heap.keys[: len(other)])

    def plans(self, stage: int = 0, known: Batch | None = None) -> Batch:
        """Evaluated afresh and ranked. Plans that were known before are left out, unless `known` tells their origin."""
        notes = self.heap.keys[: len(self), NOTE]
        slots = np.flatnonzero(notes != _KNOWN_BEFORE) if known is None else np.arange(len(notes))
        provenance = np.zeros((len(slots), 4), np.int32)
        provenance[:, ORIGIN] = stage * ORIGINS_PER_STAGE + notes[slots]
        if known is not None:
            rows = dict(zip(known.fingerprint.tolist(), range(len(known)), strict=True))
            old = np.flatnonzero(notes == _KNOWN_BEFORE)
            provenance[old] = known.provenance[[rows[mark] for mark in self.fingerprints[old].tolist()]]
        batch = evaluate(self.task.instance, self.heap.plans[slots], provenance)
        return best_distinct(batch, *self.task.criteria.keys(batch), len(batch))


@kernel
def _offer_all(heap: KernelHeap, plans: Assignments, keys: Integers) -> None:
    for row in range(len(plans)):
        offer(heap, plans[row], keys[row, FIRST], keys[row, SECOND], keys[row, FINGERPRINT], keys[row, NOTE])
