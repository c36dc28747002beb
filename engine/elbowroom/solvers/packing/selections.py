"""The sets of jobs that would fit if all agents were one, from the best rank down.

A set is the jobs that a plan places. No plan can place a set that is larger than all capacities and the budget of
overload together, so going through the other sets misses nothing. A set's rank is the best that its plans could have:

| Order     | First key                                                                  | Second key |
|-----------|----------------------------------------------------------------------------|------------|
| objective | Its gain                                                                   |            |
| slack     | The total capacity, minus its size                                         | Its gain   |
| violation | The least overload that is not yet ruled out or listed, negated            | Its gain   |

**In order.** A knapsack table gives the most gain that the jobs from any one on can have, at each exact total size. The
queue holds families of sets, which agree on the first jobs and have one total size. Within a family only the gain
differs, so the table gives its best rank exactly. To take the best set, we take the best family and decide its other
jobs one by one, as the table advises. Each choice that is passed over becomes a new family. So every set that has not
been taken is in exactly one family, and the head of the queue ranks at least as high as any of them.

At the start there is one family for each total size, called a root. Roots are many, so they are sorted once, and each
joins the queue only when the one before it leaves.

**By violation,** one set's packings differ in rank. Each amount that a total overload can have is a level. A set is
packed for one level at a time, and is then put back to wait for its turn at the next.
"""

import heapq
from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers
from elbowroom.query.ranks import NOTHING_MISSING, Rank
from elbowroom.solvers.task import Task

# The gain of what cannot be done.
_OUT_OF_REACH = -UNLIMITED // 2
# Large numbers leave millions of levels that no packing has. So for each this many empty ones in a row, a set is packed
# for one more level at a time, and the gap is crossed in ever longer strides.
_EMPTY_LEVELS_PER_STRIDE = 4


class Selection(NamedTuple):
    """A family of sets, or a single set if no job is undecided. The best sorts first."""

    negated_rank: Rank  # Of the best set among them
    undecided: int  # How many jobs, counted from the last
    chosen: int  # A bit for each job, set if it has been decided to place it
    steps_to_come: int  # The total size that the undecided jobs must add, in steps of `Task.load_step`
    gain: int  # Of the best set among them
    root: int | None = None  # For a root, its position among the roots
    empty_levels: int = 0  # How many levels in a row, just below its own, had no packing

    @property
    def rank(self) -> Rank:
        return _negated(self.negated_rank)

    @property
    def jobs(self) -> Integers:
        """Those that are chosen, rising."""
        return np.array([job for job in range(self.chosen.bit_length()) if self.chosen & (1 << job)], np.int64)


class _Choice(NamedTuple):
    """To place one job or to leave it out, and what a family then becomes. The better choice sorts first."""

    loss: int  # Of gain, against the family's best set
    chosen: int
    steps_to_come: int


class Selections:
    """The queue is all of its state. The table is large, so each step builds it again, and does not carry it along."""

    def __init__(self, task: Task, queue: list[Selection] | None) -> None:
        """`queue` is that of an earlier step, or `None` to start."""
        self._task = task
        self._total_capacity = int(task.instance.scaled_capacities.sum())
        self._least_gain = max(task.criteria.least_gain, _OUT_OF_REACH + 1)
        # By job. All agents are alike in these, so the first stands for them all.
        self._steps: list[int] = (task.instance.job_sizes // task.instance.load_step).tolist()
        self._gains: list[int] = task.instance.arrays.gain[:, 0].tolist()
        self._may_be_placed: list[bool] = task.criteria.allowed[:, 0].tolist()
        self._may_stay_out: list[bool] = task.criteria.allowed[:, -1].tolist()

        self._most_gain = self._knapsack_table()
        self._root_steps, self._root_first_keys = self._sorted_roots()
        self.queue = [] if queue is None else queue
        if queue is None:
            self._push_root(0)

    @property
    def best_rank(self) -> Rank:
        return self.queue[0].rank if self.queue else NOTHING_MISSING

    def take_best(self) -> Selection:
        """The best single set. The other sets of its family stay in the queue."""
        family = heapq.heappop(self.queue)
        if family.root is not None:
            self._push_root(family.root + 1)

        jobs = len(self._steps)
        chosen = family.chosen
        steps_to_come = family.steps_to_come
        for job in range(jobs - family.undecided, jobs):
            best, *others = sorted(self._choices(job, chosen, steps_to_come))
            for other in others:
                self._push_family(family, other, undecided=jobs - job - 1)
            chosen = best.chosen
            steps_to_come = best.steps_to_come
        return family._replace(undecided=0, chosen=chosen, steps_to_come=0, root=None)

    def overload_range(self, selection: Selection) -> tuple[int, int]:
        """The least and the most total overload that a set's next packings are to have."""
        task = self._task
        if not task.ranks_by_violation:
            least = 1 if task.must_violate else 0
            return least, min(task.criteria.budget, self._size_of(selection))
        least = -selection.rank[0]
        more_levels = selection.empty_levels // _EMPTY_LEVELS_PER_STRIDE
        most = least + more_levels * task.instance.size_step
        return least, min(most, task.criteria.budget)

    def put_back_at_next_level(self, selection: Selection, had_packings: bool) -> None:
        """For ranking by violation, once all packings in the set's `overload_range` are listed."""
        instance = self._task.instance
        least, most = self.overload_range(selection)
        next_level = most + instance.size_step
        all_on_the_smallest = self._size_of(selection) - int(instance.scaled_capacities.min())
        if next_level > min(self._task.criteria.budget, all_on_the_smallest):
            return
        levels_searched = (next_level - least) // instance.size_step
        empty_levels = 0 if had_packings else selection.empty_levels + levels_searched
        rank = self._rank(-next_level, selection.gain)
        heapq.heappush(self.queue, selection._replace(negated_rank=_negated(rank), empty_levels=empty_levels))

    def put_back_with_shorter_stride(self, selection: Selection) -> None:
        """For ranking by violation: the set is to be packed again from the same level, with half the stride."""
        heapq.heappush(self.queue, selection._replace(empty_levels=selection.empty_levels // 2))

    def _knapsack_table(self) -> Integers:
        """(jobs + 1, totals): the most gain of the jobs from one on, if they add exactly so many steps of size."""
        task = self._task
        jobs = len(self._steps)
        most_steps = (self._total_capacity + task.criteria.budget) // task.instance.load_step
        totals = min(sum(self._steps), most_steps) + 1
        most_gain = np.full((jobs + 1, totals), _OUT_OF_REACH)
        most_gain[jobs, 0] = 0
        for job in reversed(range(jobs)):
            steps = self._steps[job]
            if self._may_stay_out[job]:
                most_gain[job] = most_gain[job + 1]
            if self._may_be_placed[job] and steps < totals:
                of_later_jobs = most_gain[job + 1, : totals - steps]
                if_placed = np.where(of_later_jobs > _OUT_OF_REACH, of_later_jobs + self._gains[job], _OUT_OF_REACH)
                most_gain[job, steps:] = np.maximum(most_gain[job, steps:], if_placed)
        return most_gain

    def _sorted_roots(self) -> tuple[Integers, Integers]:
        """Each total size, in steps, at which a set gains enough, and that root's first key. The best comes first."""
        steps = np.flatnonzero(self._most_gain[0] >= self._least_gain)
        gains = self._most_gain[0, steps]
        first_keys = self._first_keys(steps * self._task.instance.load_step, gains)
        order = np.lexsort((-gains, -first_keys))
        return steps[order], first_keys[order]

    def _first_keys(self, sizes: Integers, gains: Integers) -> Integers:
        """Of sets with these total sizes and gains, before any has been packed."""
        task = self._task
        if task.ranks_by_violation:
            least_overload = task.least_overload if task.must_violate else 0
            return -np.maximum(sizes - self._total_capacity, least_overload)
        if task.knapsacks.two_keys:
            return self._total_capacity - sizes
        return gains

    def _rank(self, first_key: int, gain: int) -> Rank:
        """The first key counts only where it is not the gain itself."""
        if self._task.knapsacks.two_keys:
            return first_key, gain
        return (gain,)

    def _choices(self, job: int, chosen: int, steps_to_come: int) -> list[_Choice]:
        """The ways to decide a family's first undecided job that leave it any sets. There is at least one."""
        most_gain = int(self._most_gain[job, steps_to_come])
        choices = []
        if self._may_stay_out[job]:
            of_later_jobs = int(self._most_gain[job + 1, steps_to_come])
            if of_later_jobs > _OUT_OF_REACH:
                choices.append(_Choice(most_gain - of_later_jobs, chosen, steps_to_come))
        steps_left = steps_to_come - self._steps[job]
        if self._may_be_placed[job] and steps_left >= 0:
            of_later_jobs = int(self._most_gain[job + 1, steps_left])
            if of_later_jobs > _OUT_OF_REACH:
                loss = most_gain - of_later_jobs - self._gains[job]
                choices.append(_Choice(loss, chosen | (1 << job), steps_left))
        return choices

    def _push_root(self, position: int) -> None:
        if position == len(self._root_steps):
            return
        steps = int(self._root_steps[position])
        gain = int(self._most_gain[0, steps])
        rank = self._rank(int(self._root_first_keys[position]), gain)
        root = Selection(
            _negated(rank), undecided=len(self._steps), chosen=0, steps_to_come=steps, gain=gain, root=position
        )
        heapq.heappush(self.queue, root)

    def _push_family(self, parent: Selection, choice: _Choice, undecided: int) -> None:
        """Queues the sets of `parent` that make this choice, unless none of them gains enough."""
        gain = parent.gain - choice.loss
        if gain < self._least_gain:
            return
        rank = self._rank(parent.rank[0], gain)
        heapq.heappush(self.queue, Selection(_negated(rank), undecided, choice.chosen, choice.steps_to_come, gain))

    def _size_of(self, selection: Selection) -> int:
        return int(self._task.instance.job_sizes[selection.jobs].sum())


def _negated(rank: Rank) -> Rank:
    """`heapq` puts the least first."""
    return tuple(-score for score in rank)
