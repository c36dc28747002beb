"""The best plans found so far for a task, which set the cutoff for the rest of the search."""

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import METHODS, ORIGIN, ORIGINS_PER_STAGE, Assignments, Batch
from elbowroom.model.symmetry import swapped_copies
from elbowroom.model.tables import Integers
from elbowroom.query.ranks import NOTHING_MISSING, Rank, best_distinct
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
from elbowroom.solvers.knapsack_form import Goal
from elbowroom.solvers.packed_ranks import packer_for
from elbowroom.solvers.task import Task

# An entry's NOTE is the index in METHODS of what found it, or this.
_KNOWN_BEFORE = -1


class SolutionPool:
    """Its `heap` is a kernel's, and holds packed ranks. On a plain task those are the knapsacks' centred keys."""

    def __init__(self, task: Task, known: Batch | None = None) -> None:
        self.task = task
        self.heap = new_heap(task.size, Relabelling.of(task.instance, task.listed_once))
        self.by_products: list[Batch] = []  # Plans found on the way, which other tasks may want
        self._packer = packer_for(task)
        self._copied: set[int] = set()  # The plans whose swapped copies have been offered
        self._cutoff_rank: Rank = NOTHING_MISSING
        self._accepted_at_cutoff = 0  # When that was last worked out
        if known is not None:
            self.add(known)

    def __len__(self) -> int:
        return int(self.heap.counters[COUNT])

    @property
    def full(self) -> bool:
        return len(self) == self.task.size

    @property
    def accepted(self) -> int:
        """How many plans it has ever taken in."""
        return int(self.heap.counters[ACCEPTED])

    @property
    def fingerprints(self) -> Integers:
        return self._entries[:, FINGERPRINT]

    @property
    def ranked_slots(self) -> Integers:
        """Where in the heap its plans are, from the best to the worst."""
        entries = self._entries
        return np.lexsort((entries[:, FINGERPRINT], entries[:, SECOND], entries[:, FIRST]))[::-1]

    @property
    def cutoff_rank(self) -> Rank:
        """What a plan has to beat to be needed. While the pool is not full, every plan does."""
        # Searches ask at every node, and it moves only when a plan is taken in.
        if self.full and self._accepted_at_cutoff != self.accepted:
            self._cutoff_rank = self._unpacked(self.cutoff)
            self._accepted_at_cutoff = self.accepted
        return self._cutoff_rank

    @property
    def best_rank(self) -> Rank:
        return self._unpacked(self.best_key) if len(self) else NOTHING_MISSING

    def add(self, batch: Batch, method: str | None = None) -> None:
        """Offers evaluated plans. Without a method, they count as known before and are not handed back as new."""
        batch = batch[self.task.admits(batch)]
        ranks = np.column_stack(self.task.criteria.ranks(batch))
        notes = np.full(len(batch), METHODS.index(method) if method else _KNOWN_BEFORE)
        self._offer(batch.assignments, ranks, batch.fingerprint, notes)

    def absorb(self, other: "SolutionPool") -> None:
        """Takes the plans of a pool for the same task at another size."""
        entries = other._entries
        ranks = other._packer.unpack(entries[:, [FIRST, SECOND]])
        self._offer(other.heap.plans[: len(other)], ranks, entries[:, FINGERPRINT], entries[:, NOTE])

    def add_swapped_copies(self) -> None:
        """For a search that lists one plan for all swaps of the task's twins. Its bound holds only after this."""
        task = self.task
        if task.listed_once or not task.twins:
            return
        slots = self.ranked_slots
        # These are copies, so the offers below may change the heap.
        plans = self.heap.plans[slots]
        entries = self.heap.keys[slots].tolist()
        for plan, entry in zip(plans, entries, strict=True):
            # The copies of a plan that only ties with the cutoff are not needed.
            is_ahead_of_cutoff = (entry[FIRST], entry[SECOND]) > self.cutoff
            if is_ahead_of_cutoff and entry[FINGERPRINT] not in self._copied:
                swapped = swapped_copies(plan, task.twins, len(task.instance.agents), task.size)
                copies = evaluate(task.instance, swapped)
                self._copied.update(copies.fingerprint.tolist())
                self.add(copies, "bound")

    def new_plans(self, stage: int = 0) -> Batch:
        """Those that were not known before, evaluated afresh by the model and ranked."""
        slots = np.flatnonzero(self._entries[:, NOTE] != _KNOWN_BEFORE)
        entries = self.heap.keys[slots]
        provenance = np.zeros((len(slots), 4), np.int32)
        provenance[:, ORIGIN] = stage * ORIGINS_PER_STAGE + entries[:, NOTE]
        batch = evaluate(self.task.instance, self.heap.plans[slots], provenance)

        ranks = self.task.criteria.ranks(batch)
        as_offered = self._packer.unpack(entries[:, [FIRST, SECOND]])
        if not (np.array_equal(np.column_stack(ranks), as_offered) and self.task.admits(batch).all()):
            # It has raised the cutoff, so dropping it quietly could leave a false proof behind.
            raise RuntimeError("A solver offered a plan that the model does not bear out.")
        return best_distinct(batch, ranks, len(batch))

    # In the heap's own two numbers, for the Lagrangian search

    @property
    def cutoff(self) -> tuple[int, int]:
        return int(self.heap.cutoff[FIRST]), int(self.heap.cutoff[SECOND])

    @property
    def best_key(self) -> tuple[int, int]:
        if not len(self):
            return NOTHING_MISSING
        best = self.heap.keys[self.ranked_slots[0]]
        return int(best[FIRST]), int(best[SECOND])

    def need(self, goal: Goal) -> int:
        """The least objective that a plan of this goal must have to rank strictly ahead of the cutoff."""
        knapsacks = self.task.knapsacks
        first, second = self.cutoff
        step = knapsacks.steps[goal.objective]
        least = max(knapsacks.lowest[goal.objective], goal.least[goal.objective])
        least = -(-least // step) * step  # Rounded up to a whole step
        if goal.level is None:  # The goal is the first key.
            return max(least, first + step)
        if first > goal.level:  # The pool is full of plans from higher levels.
            return UNLIMITED
        if first == goal.level:
            return max(least, second + step)
        return least

    @property
    def _entries(self) -> Integers:
        """(plans, 4): FIRST, SECOND, FINGERPRINT and NOTE."""
        return self.heap.keys[: len(self)]

    def _unpacked(self, packed: tuple[int, int]) -> Rank:
        return tuple(self._packer.unpack(np.array([packed]))[0].tolist())

    def _offer(self, plans: Assignments, ranks: Integers, fingerprints: Integers, notes: Integers) -> None:
        packed = self._packer.pack(ranks, self.heap)
        entries = np.ascontiguousarray(np.column_stack([packed, fingerprints, notes]))  # Another layout compiles anew.
        _offer_all(self.heap, plans, entries)


@kernel
def _offer_all(heap: KernelHeap, plans: Assignments, entries: Integers) -> None:
    for row in range(len(plans)):
        entry = entries[row]
        offer(heap, plans[row], entry[FIRST], entry[SECOND], entry[FINGERPRINT], entry[NOTE])
