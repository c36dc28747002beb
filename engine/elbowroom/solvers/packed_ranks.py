"""The boundary between ranks, which have a number for each key, and a kernel's heap, which compares two numbers.

The pool packs each rank on its way into the heap, and unpacks what it reads there. Packing keeps the order exactly.
"""

from typing import Protocol

import numpy as np

from elbowroom.model.tables import Integers
from elbowroom.solvers.kernels.heap import COUNT, SECOND, KernelHeap
from elbowroom.solvers.task import Task


class RankPacker(Protocol):
    def pack(self, ranks: Integers, heap: KernelHeap) -> Integers:
        """From (plans, keys) to (plans, 2), for plans that are about to be offered to the heap."""

    def unpack(self, packed: Integers) -> Integers:
        """From (plans, 2) to (plans, keys), for entries of the heap."""


def packer_for(task: Task) -> RankPacker:
    keys = len(task.order)
    if task.is_plain:  # The Lagrangian kernels offer plans themselves, by their centred keys.
        return ShiftedRanks(task.knapsacks.origin)
    if keys <= 2:
        return ShiftedRanks((0,) * keys)
    return NumberedTails(keys)


class ShiftedRanks:
    """One or two keys fit as they are, less an origin. A missing second key is 0."""

    def __init__(self, origin: tuple[int, ...]) -> None:
        self._origin = np.array(origin, np.int64)

    def pack(self, ranks: Integers, heap: KernelHeap) -> Integers:
        packed = np.zeros((len(ranks), 2), np.int64)
        packed[:, : len(self._origin)] = ranks - self._origin
        return packed

    def unpack(self, packed: Integers) -> Integers:
        return packed[:, : len(self._origin)] + self._origin


class NumberedTails:
    """Any number of keys, of any size. The first stays, and the others, the **tail**, become a position in a list.

    With the tails (-3, 50), (-1, 20) and (-1, 40) in the list, the rank (7, -1, 20) packs to (7, 1). New plans bring
    new tails, so the list is made afresh for each batch, and the heap's entries are renumbered. That keeps their order,
    so the heap stays a heap.
    """

    def __init__(self, keys: int) -> None:
        self._tails = np.empty((0, keys - 1), np.int64)  # Each once, in rising order

    def pack(self, ranks: Integers, heap: KernelHeap) -> Integers:
        held = heap.keys[: heap.counters[COUNT]]
        is_full = len(held) == len(heap.keys)
        # Tails that no entry has any more are forgotten, or the list would grow without end.
        in_use = np.flatnonzero(np.bincount(held[:, SECOND], minlength=len(self._tails)))
        renumbered = np.zeros(len(self._tails), np.int64)
        self._tails, positions = _distinct_rows(np.vstack([self._tails[in_use], ranks[:, 1:]]))
        renumbered[in_use] = positions[: len(in_use)]

        held[:, SECOND] = renumbered[held[:, SECOND]]
        if is_full:  # Its cutoff is then its worst entry's keys.
            heap.cutoff[SECOND] = renumbered[heap.cutoff[SECOND]]
        return np.column_stack([ranks[:, 0], positions[len(in_use) :]])

    def unpack(self, packed: Integers) -> Integers:
        return np.column_stack([packed[:, 0], self._tails[packed[:, 1]]])


def _distinct_rows(rows: Integers) -> tuple[Integers, Integers]:
    """Each row once, in rising order, and where each given row is among those. `np.unique` is far slower at this."""
    rising = np.lexsort(rows.T[::-1])
    in_order = rows[rising]
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (in_order[1:] != in_order[:-1]).any(axis=1)
    positions = np.empty(len(rows), np.int64)
    positions[rising] = np.cumsum(is_new) - 1
    return in_order[is_new], positions
