"""The sets of jobs that would fit if all agents were one, from the best rank down."""

import heapq
from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_MISSING
from elbowroom.solvers.task import Task

_OUT_OF_REACH = -UNLIMITED // 2
# Large numbers leave millions of overloads that no packing has. So after this many empty ones in a row, a search
# takes one more overload at a time, and the gap is crossed in ever longer strides.
_EMPTY_LEVELS_PER_STRIDE = 4


class Selection(NamedTuple):
    """The sets that agree on the first jobs and have one total size. The best of them sorts first."""

    behind: Key  # The best rank among them, negated
    undecided: int
    chosen: int  # A bit for each job
    size_to_come: int  # In steps
    gain: int  # The best among them
    root: int | None = None  # Its place among the total sizes, while nothing is decided
    empty_levels: int = 0  # How many overloads in a row, just below its own, had no packing

    @property
    def rank(self) -> Key:
        return -self.behind[0], -self.behind[1]


class Selections:
    """A best-first search, guided by a table of the most gain from each job on, for each exact total size."""

    def __init__(self, task: Task, queue: list[Selection] | None) -> None:
        self._task, allowed, gains = task, task.criteria.allowed, task.instance.arrays.gain
        self._sizes = (task.job_sizes // task.load_step).tolist()
        self._gains = np.where(allowed[:, 0], gains[:, 0], _OUT_OF_REACH).tolist()
        self._capacity = int(task.instance.scaled_capacities.sum())
        width = min(sum(self._sizes), (self._capacity + task.criteria.budget) // task.load_step) + 1
        self._best = best = np.full((len(allowed) + 1, width), _OUT_OF_REACH)
        best[-1, 0] = 0
        for job, size in reversed(list(enumerate(self._sizes))):
            if allowed[job, -1]:
                best[job] = best[job + 1]
            if allowed[job, 0] and size < width:
                taken = np.where(best[job + 1] > _OUT_OF_REACH, best[job + 1] + self._gains[job], _OUT_OF_REACH)
                best[job, size:] = np.maximum(best[job, size:], taken[: width - size])
        self._least_gain = max(task.criteria.least_gain, _OUT_OF_REACH + 1)
        totals = np.flatnonzero(best[0] >= self._least_gain)
        first_keys = self._first_keys(totals * task.load_step, best[0, totals])
        order = np.lexsort((-best[0, totals], -first_keys))
        self._roots = np.column_stack([totals, first_keys])[order]
        self.queue = self._root(0) if queue is None else queue

    @property
    def best_rank(self) -> Key:
        return self.queue[0].rank if self.queue else NOTHING_MISSING

    def take_best(self) -> Selection:
        """One set. The others that its entry stood for stay in the queue."""
        best = heapq.heappop(self.queue)
        for following in self._root(best.root + 1) if best.root is not None else ():
            heapq.heappush(self.queue, following)
        chosen, to_come, jobs = best.chosen, best.size_to_come, len(self._sizes)
        for job in range(jobs - best.undecided, jobs):
            most, size, options = self._best[job, to_come], self._sizes[job], []
            if self._task.criteria.allowed[job, -1] and self._best[job + 1, to_come] > _OUT_OF_REACH:
                options.append((int(most - self._best[job + 1, to_come]), chosen, to_come))
            if (
                self._gains[job] > _OUT_OF_REACH
                and size <= to_come
                and self._best[job + 1, to_come - size] > _OUT_OF_REACH
            ):
                loss = int(most - self._best[job + 1, to_come - size]) - self._gains[job]
                options.append((loss, chosen | 1 << job, to_come - size))
            (_, chosen, to_come), *others = sorted(options)
            for loss, *other in others:
                self._push(best.rank[0], best.gain - loss, jobs - job - 1, *other)
        return Selection(best.behind, 0, chosen, 0, best.gain, empty_levels=best.empty_levels)

    def overloads(self, selection: Selection) -> tuple[int, int]:
        """Where plans rank by their violation: the least and the most that the set's next packings are to have."""
        least = -selection.rank[0]
        more_levels = selection.empty_levels // _EMPTY_LEVELS_PER_STRIDE
        most = least + more_levels * self._task.instance.size_step
        return least, min(most, self._task.criteria.budget)

    def put_back_with_more_overload(self, selection: Selection, had_packings: bool) -> None:
        """After all packings within its `overloads` are listed."""
        instance = self._task.instance
        least, most = self.overloads(selection)
        following = most + instance.size_step
        steps = sum(size for job, size in enumerate(self._sizes) if selection.chosen >> job & 1)
        all_on_the_smallest = steps * self._task.load_step - int(instance.scaled_capacities.min())
        if following > min(self._task.criteria.budget, all_on_the_smallest):
            return
        empty_levels = 0 if had_packings else selection.empty_levels + (following - least) // instance.size_step
        behind = self._behind(-following, selection.gain)
        heapq.heappush(self.queue, selection._replace(behind=behind, empty_levels=empty_levels))

    def put_back_with_fewer_overloads(self, selection: Selection) -> None:
        heapq.heappush(self.queue, selection._replace(empty_levels=selection.empty_levels // 2))

    def _first_keys(self, sizes: np.ndarray, gains: np.ndarray) -> np.ndarray:
        task = self._task
        if task.criteria.order == "violation":
            return -np.maximum(sizes - self._capacity, task.least_overload if task.must_violate else 0)
        return self._capacity - sizes if task.two_keys else gains

    def _behind(self, first_key: int, gain: int) -> Key:
        return (-first_key, -gain) if self._task.two_keys else (-gain, 0)

    def _root(self, place: int) -> list[Selection]:
        if place == len(self._roots):
            return []
        total, first_key = self._roots[place].tolist()
        gain = int(self._best[0, total])
        return [Selection(self._behind(first_key, gain), len(self._sizes), 0, total, gain, place)]

    def _push(self, first_key: int, gain: int, undecided: int, chosen: int, size_to_come: int) -> None:
        if gain >= self._least_gain:
            heapq.heappush(self.queue, Selection(self._behind(first_key, gain), undecided, chosen, size_to_come, gain))
