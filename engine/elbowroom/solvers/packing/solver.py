"""Where only the choice of jobs matters to a plan's rank: takes the choices in order, and lists each one's packings."""

from contextlib import suppress

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.tables import Integers
from elbowroom.query.heaps import Key
from elbowroom.solvers.packing.bin_completion import COLUMNS, FOUND, WORK, Packing, pack_on
from elbowroom.solvers.packing.selections import Selection, Selections
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import SLICE, WORK_PER_SECOND, OutOfTime, WorkLimit

_MAX_JOBS, _MAX_TABLE_CELLS = 300, 6_000_000
# Where few sets can be packed, the queue would outgrow what a step can carry. The other searches take over.
_MAX_QUEUE = 50_000
# So they do after this long without a plan.
_MAX_IDLE_WORK = 1.5 * WORK_PER_SECOND
_BATCH = 200
# Counted work, as measured: of a set, of each of its jobs, of a batch of plans, and of a unit of the kernel's count.
_SET_WORK, _JOB_WORK, _BATCH_WORK, _UNIT_WORK = 30_000, 1_000, 200_000, 3


class PackingSolver(Solver):
    ranks_in_order = True

    def __init__(self) -> None:
        self._queue: list[Selection] | None = None
        self._under_way: tuple[Selection, Packing] | None = None
        self._had_packings = False  # The set under way
        self._idle_work = 0.0

    @classmethod
    def supports(cls, task: Task) -> bool:
        criteria, instance = task.criteria, task.instance
        ranks_by_choice = criteria.order in ("objective", "slack", "violation") and criteria.ordered_limit is None
        if not (task.is_plain and ranks_by_choice and instance.has_one_size_per_job) or task.squared:
            return False
        if criteria.max_changes < UNLIMITED or len(instance.jobs) > _MAX_JOBS:
            return False
        allowed, gains = criteria.allowed[:, :-1], instance.arrays.gain[:, :-1]
        if (allowed != allowed[:, :1]).any() or (gains != gains[:, :1])[allowed].any():
            return False
        most_loads = _most_loads(task, criteria.budget)
        # The fills are narrower numbers, and few of those that the budget allows are ever touched.
        steps = max(int(task.job_sizes.sum()), len(most_loads) * int(most_loads.max()) // 4) // task.load_step
        can_match = most_loads.min() >= 0 and (not task.must_violate or task.least_overload <= criteria.budget)
        return bool(can_match) and steps * len(instance.jobs) <= _MAX_TABLE_CELLS

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        selections = Selections(pool.task, self._queue)
        self._queue = selections.queue
        with suppress(OutOfTime):
            while self._dual_bound(selections) > pool.cutoff_rank and not work_limit.exhausted:
                if len(selections.queue) > _MAX_QUEUE or self._idle_work > _MAX_IDLE_WORK:
                    self.gave_up = True
                    break
                if self._under_way:
                    self._pack(*self._under_way, selections, pool, work_limit)
                else:
                    selection = selections.take_best()
                    self._under_way = selection, _packing(pool.task, selection, selections)
                    self._had_packings = False
                    work_limit.spend(_SET_WORK + _JOB_WORK * len(pool.task.job_sizes))
        pool.add_swapped_copies()
        self.finished = self._dual_bound(selections) <= pool.cutoff_rank
        return max(self._dual_bound(selections), pool.cutoff_rank)

    def _dual_bound(self, selections: Selections) -> Key:
        return self._under_way[0].rank if self._under_way else selections.best_rank

    def _pack(
        self, selection: Selection, packing: Packing, selections: Selections, pool: SolutionPool, work_limit: WorkLimit
    ) -> None:
        task, finished = pool.task, pack_on(packing, int(SLICE / _UNIT_WORK))
        if count := packing.cursor[FOUND]:
            plans = np.full((count, len(task.job_sizes)), len(task.instance.agents))
            plans[:, _jobs(task, selection)] = _agents(task)[packing.found[:count]]
            pool.add(evaluate(task.instance, plans), "bound")
            pool.add_swapped_copies()
            self._had_packings = True
        ranks_by_overload = task.criteria.order == "violation"
        if finished:
            self._under_way = None
            if ranks_by_overload:
                selections.put_back_with_more_overload(selection, self._had_packings)
        elif count and ranks_by_overload and packing.least_over < packing.most_over:
            # Packings of several overloads come in no order, and there may be too many to list them all.
            self._under_way = None
            selections.put_back_with_fewer_overloads(selection)
        work = packing.cursor[WORK] * _UNIT_WORK + _BATCH_WORK * (count > 0)
        self._idle_work = 0 if count else self._idle_work + work + _SET_WORK
        work_limit.spend(work)


def _most_loads(task: Task, budget: int) -> Integers:
    most = np.minimum(task.first_goal.most_load[:-1], task.instance.scaled_capacities + budget)
    return np.minimum(most, task.job_sizes.sum())


def _jobs(task: Task, selection: Selection) -> Integers:
    """The largest first."""
    jobs = np.array([job for job in range(len(task.job_sizes)) if selection.chosen >> job & 1], np.int64)
    return jobs[np.argsort(-task.job_sizes[jobs], kind="stable")]


def _agents(task: Task) -> Integers:
    """The smallest first, since it has the fewest ways to be filled. Twins stand together."""
    return np.lexsort((task.first_twins[:-1], task.instance.scaled_capacities))


def _packing(task: Task, selection: Selection, selections: Selections) -> Packing:
    sizes, agents = task.job_sizes[_jobs(task, selection)], _agents(task)
    least_over, most_over = int(task.must_violate), min(task.criteria.budget, int(sizes.sum()))
    if task.criteria.order == "violation":
        least_over, most_over = selections.overloads(selection)
    capacities, most, twins = (
        task.instance.scaled_capacities[agents],
        _most_loads(task, most_over),
        task.first_twins[agents],
    )
    usable = capacities if most_over else capacities // task.load_step * task.load_step
    bins = np.zeros((len(agents), COLUMNS), np.int64)
    given = (
        capacities,
        most[agents],
        usable.sum() - usable.cumsum(),
        np.diff(twins, prepend=-1) == 0,
        twins == twins[-1],
    )
    bins[:, : len(given)] = np.column_stack(given)
    return Packing(
        sizes=sizes,
        step=task.load_step,
        least_over=least_over,
        most_over=most_over,
        bins=bins,
        where=np.empty(len(sizes), np.int64),
        trail=np.empty(len(sizes) + len(agents), np.int64),
        fills=np.empty((len(agents), len(sizes) + 1, most.max() // task.load_step + 1), np.int32),
        cursor=np.zeros(6, np.int64),
        found=np.empty((min(_BATCH, task.size), len(sizes)), np.int64),
    )
