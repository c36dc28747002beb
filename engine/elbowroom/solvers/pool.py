"""The best plans found so far for a task, which set the cutoff for the rest of the search."""

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import METHODS, ORIGIN, ORIGINS_PER_STAGE, Assignments, Batch
from elbowroom.model.symmetry import swapped_copies
from elbowroom.model.tables import Integers
from elbowroom.query.heaps import Key, best_distinct
from elbowroom.solvers.kernels.heap import (
    ACCEPTED,
    COUNT,
    FINGERPRINT,
    FIRST,
    NOTE,
    SECOND,
    KernelHeap,
    new_heap,
    offer,
)
from elbowroom.solvers.kernels.jit import kernel
from elbowroom.solvers.kernels.relabelling import Relabelling
from elbowroom.solvers.task import Goal, Task

_KNOWN_BEFORE = -1


class SolutionPool:
    """Keys in here are the search's own: `Task.origin` converts them."""

    def __init__(self, task: Task, known: Batch | None = None) -> None:
        self.task = task
        self.heap = new_heap(task.size, Relabelling.of(task.instance, task.listed_once))
        self._copied: set[int] = set()  # The plans whose swapped copies have been offered
        self.by_products: list[Batch] = []  # Plans found on the way, which other tasks may want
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
    def cutoff(self) -> Key:
        return int(self.heap.cutoff[0]), int(self.heap.cutoff[1])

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

    @property
    def cutoff_rank(self) -> Key:
        """The cutoff in the order's own keys."""
        return self._in_own_keys(self.cutoff) if self.full else (-UNLIMITED, -UNLIMITED)

    @property
    def best_rank(self) -> Key:
        return self._in_own_keys(self.best_key) if len(self) else (-UNLIMITED, -UNLIMITED)

    def _in_own_keys(self, key: Key) -> Key:
        return key[0] + self.task.origin[0], key[1] + self.task.origin[1]

    def need(self, goal: Goal) -> int:
        """The least objective of a plan that would rank strictly ahead of the cutoff."""
        task, (first, second) = self.task, self.cutoff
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

    def add_swapped_copies(self) -> None:
        """For a search that lists one plan for all swaps of the task's twins. Its bound holds only after this."""
        task = self.task
        if task.listed_once or not task.twins:
            return
        slots = self.ranked_slots
        for plan, (first, second, fingerprint, _) in zip(
            self.heap.plans[slots], self.heap.keys[slots].tolist(), strict=True
        ):
            if (first, second) > self.cutoff and fingerprint not in self._copied:
                copies = evaluate(task.instance, swapped_copies(plan, task.twins, len(task.instance.agents), task.size))
                self._copied.update(copies.fingerprint.tolist())
                self.add(copies, "bound")

    def absorb(self, other: "SolutionPool") -> None:
        """Take the plans of the same task at another size."""
        _offer_all(self.heap, other.heap.plans[: len(other)], other.heap.keys[: len(other)])

    def new_plans(self, stage: int = 0) -> Batch:
        """Those that were not known before, evaluated afresh by the model and ranked."""
        slots = np.flatnonzero(self.heap.keys[: len(self), NOTE] != _KNOWN_BEFORE)
        provenance = np.zeros((len(slots), 4), np.int32)
        provenance[:, ORIGIN] = stage * ORIGINS_PER_STAGE + self.heap.keys[slots, NOTE]
        batch = evaluate(self.task.instance, self.heap.plans[slots], provenance)
        keys = self.task.criteria.keys(batch)
        as_offered = (np.stack(keys, axis=1) - self.task.origin == self.heap.keys[slots][:, [FIRST, SECOND]]).all()
        if not (as_offered and self.task.admits(batch).all()):
            # It has raised the cutoff, so dropping it quietly could leave a false proof behind.
            raise RuntimeError("A solver offered a plan that the model does not bear out.")
        return best_distinct(batch, *keys, len(batch))


@kernel
def _offer_all(heap: KernelHeap, plans: Assignments, keys: Integers) -> None:
    for row in range(len(plans)):
        offer(heap, plans[row], keys[row, FIRST], keys[row, SECOND], keys[row, FINGERPRINT], keys[row, NOTE])
