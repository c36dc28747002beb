"""Takes the sets of jobs from the best rank down, and offers all packings of each.

The best rank that a set's plans can have is known before the set is packed (`selections.py`). Each plan that has not
been offered belongs to the set under way, or to one in the queue, which ranks no higher. So the rank of the set under
way is a dual bound, and the search is finished once the pool's cutoff reaches it.

Of the plans that differ only by swaps of identical agents, the kernel lists one (`bin_completion.py`), and the pool
adds the others.

Where the best sets are many and none can be packed, the solver gives up, and hands on the bound that it has reached.
"""

from contextlib import suppress
from dataclasses import dataclass

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.room import TotalSlack, Violation
from elbowroom.query.ranks import Rank
from elbowroom.solvers.packing.bin_completion import FOUND, WORK, Packing, pack_on
from elbowroom.solvers.packing.bins import most_loads, new_packing, plans_found
from elbowroom.solvers.packing.selections import Selection, Selections
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import SLICE, WORK_PER_SECOND, OutOfTime, WorkLimit

_MAX_JOBS = 300
_MAX_TABLE_CELLS = 6_000_000
# This many cells of the bins' tables count as one. They are narrower numbers, and few of those that the budget allows
# are ever touched.
_FILLS_PER_CELL = 4
# It gives up once the queue outgrows what a step can carry, or after this much work without a plan.
_MAX_QUEUE = 50_000
_MAX_IDLE_WORK = 1.5 * WORK_PER_SECOND
# Counted work, as measured.
_SET_WORK = 30_000  # Of taking a set
_JOB_WORK = 1_000  # Of each job in that
_BATCH_WORK = 200_000  # Of offering a batch of plans
_UNIT_WORK = 3  # Of a unit of the kernel's own count


@dataclass
class _SetUnderWay:
    selection: Selection
    packing: Packing
    had_packings: bool = False


class PackingSolver(Solver):
    ranks_in_order = True

    def __init__(self) -> None:
        self._queue: list[Selection] | None = None
        self._under_way: _SetUnderWay | None = None
        self._idle_work = 0.0  # Since the last plan was found

    @classmethod
    def supports(cls, task: Task) -> bool:
        return (
            _sets_can_say_query(task)
            and _jobs_are_alike_on_all_agents(task)
            and _loads_can_match(task)
            and _is_small_enough(task)
        )

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        selections = Selections(pool.task, self._queue)
        self._queue = selections.queue
        with suppress(OutOfTime):
            while self._dual_bound(selections) > pool.cutoff_rank and not work_limit.exhausted:
                if len(selections.queue) > _MAX_QUEUE or self._idle_work > _MAX_IDLE_WORK:
                    self.gave_up = True
                    break
                if self._under_way is None:
                    self._take_next_set(selections, pool.task, work_limit)
                else:
                    self._pack(self._under_way, selections, pool, work_limit)
        pool.add_swapped_copies()
        dual_bound = self._dual_bound(selections)
        self.finished = dual_bound <= pool.cutoff_rank
        return max(dual_bound, pool.cutoff_rank)

    def _dual_bound(self, selections: Selections) -> Rank:
        if self._under_way is None:
            return selections.best_rank
        return self._under_way.selection.rank

    def _take_next_set(self, selections: Selections, task: Task, work_limit: WorkLimit) -> None:
        selection = selections.take_best()
        least_overload, most_overload = selections.overload_range(selection)
        packing = new_packing(task, selection.jobs, least_overload, most_overload)
        self._under_way = _SetUnderWay(selection, packing)
        work_limit.spend(_SET_WORK + _JOB_WORK * len(task.instance.job_sizes))

    def _pack(self, under_way: _SetUnderWay, selections: Selections, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Runs the kernel for one slice of work, and offers what it finds."""
        task = pool.task
        selection = under_way.selection
        packing = under_way.packing
        has_ended = pack_on(packing, int(SLICE / _UNIT_WORK))
        work = packing.cursor[WORK] * _UNIT_WORK

        found_plans = packing.cursor[FOUND] > 0
        if found_plans:
            pool.add(evaluate(task.instance, plans_found(task, selection.jobs, packing)), "bound")
            pool.add_swapped_copies()
            under_way.had_packings = True
            work += _BATCH_WORK
            self._idle_work = 0
        else:
            self._idle_work += work + _SET_WORK

        spans_levels = task.ranks_by_violation and packing.least_overload < packing.most_overload
        if has_ended:
            self._under_way = None
            if task.ranks_by_violation:
                selections.put_back_at_next_level(selection, under_way.had_packings)
        elif found_plans and spans_levels:
            # Packings of several levels come in no order, and there may be too many to list them all.
            self._under_way = None
            selections.put_back_with_shorter_stride(selection)
        # Spending comes last, since it may end the step.
        work_limit.spend(work)


def _sets_can_say_query(task: Task) -> bool:
    """Nothing but the loads' limits and the total overload may depend on which agent has which job."""
    criteria = task.criteria
    if not task.is_plain:
        return False
    knows_the_order = (
        task.order.consists_of(Objective)
        or task.order.consists_of(TotalSlack, Objective)
        or task.order.consists_of(Violation, Objective)
    )
    if not knows_the_order:
        return False
    if criteria.max_changes < UNLIMITED:
        return False
    return not task.squared


def _jobs_are_alike_on_all_agents(task: Task) -> bool:
    """In size, in gain, and in whether they are allowed."""
    if not task.instance.has_one_size_per_job:
        return False
    allowed = task.criteria.allowed[:, :-1]
    if (allowed != allowed[:, :1]).any():
        return False
    gains = task.instance.arrays.gain[:, :-1]
    differs_from_first_agent = gains != gains[:, :1]
    return not differs_from_first_agent[allowed].any()


def _loads_can_match(task: Task) -> bool:
    """The search takes for granted that an agent may be empty, and that the budget allows an overload that is due."""
    budget = task.criteria.budget
    if most_loads(task, budget).min() < 0:
        return False
    return not task.must_violate or task.least_overload <= budget


def _is_small_enough(task: Task) -> bool:
    """The sets' table and the bins' tables have a row for each job, and a cell in it for each step of size."""
    jobs = len(task.instance.jobs)
    if jobs > _MAX_JOBS:
        return False
    loads = most_loads(task, task.criteria.budget)
    width_for_sets = int(task.instance.job_sizes.sum())
    width_for_bins = len(loads) * int(loads.max()) // _FILLS_PER_CELL
    cells_per_job = max(width_for_sets, width_for_bins) // task.instance.load_step
    return jobs * cells_per_job <= _MAX_TABLE_CELLS
