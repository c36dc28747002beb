"""The order `balance` on a plain problem. A cap on the peak share only shrinks the knapsacks, so we bisect the cap."""

from dataclasses import replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments
from elbowroom.query.bottlenecks import MAX_SHARE, loads_within, next_share
from elbowroom.query.heaps import Key
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.relaxation import MANY_JOBS
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

_TURN_WORK = 0.02 * WORK_PER_SECOND


class BalanceSolver(Solver):
    def __init__(self) -> None:
        self._least_share = 0  # Every plan with a lower peak share has been offered
        self._search: _CappedSearch | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        if len(task.instance.jobs) > MANY_JOBS:  # There a first plan under each cap would take seconds.
            return False
        return task.criteria.order == "balance" and _capped(task, MAX_SHARE).is_plain

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        while not self.finished and not work_limit.exhausted:
            self._take_turn(pool, work_limit, hints)
        if self.finished:
            return pool.cutoff_rank
        search, gain = self._search, _capped(pool.task, MAX_SHARE).origin[0]
        if search and search.cap == self._least_share:
            gain = min(gain, search.dual_bound)
        return max(pool.cutoff_rank, (-self._least_share, gain))

    def _take_turn(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> None:
        task, least = pool.task, self._least_share
        most = -pool.cutoff_rank[0] if pool.full else MAX_SHARE
        if least > most:
            self.finished = True
            return
        cap = (least + most) // 2 if pool.full else most
        # A cap has been decided once the pool is full of plans within it. Only the last one is searched to its end.
        if self._search is None or (self._search.cap >= most and self._search.cap != cap):
            self._search = _CappedSearch(task, cap)
        search = self._search
        search.take_turn(pool, work_limit, hints)
        if not search.finished:
            return
        self._search = None
        if not pool.full or -pool.cutoff_rank[0] > search.cap:
            self._least_share = next_share(search.cap + 1, task.instance.scaled_capacities, task.load_step)
        elif search.cap == least:
            self.finished = True


class _CappedSearch:
    """For the most valuable plans whose peak share is at most the cap."""

    def __init__(self, task: Task, cap: int) -> None:
        self.cap, self._task = cap, _capped(task, cap)
        self.dual_bound = UNLIMITED  # On the gain of a plan that has not been offered
        self._exact, self._heuristics = LagrangianSolver(), PrimalHeuristics()
        # Its own best plans, which the pool may have dropped for better balanced ones.
        self._plans: Assignments = np.empty((0, len(task.instance.places.job)), np.uint16)

    @property
    def finished(self) -> bool:
        return self._exact.finished

    def take_turn(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> None:
        known = np.vstack([self._plans, pool.heap.plans[: len(pool)]])
        capped = SolutionPool(self._task, evaluate(self._task.instance, known))
        self.dual_bound = self._exact.advance(capped, work_limit.part(_TURN_WORK), hints)[0]
        if not self.finished and not capped.full:
            self._heuristics.advance(capped, work_limit.part(_TURN_WORK), hints)
        pool.add(capped.new_plans(), "bound")
        self._plans = capped.heap.plans[: len(capped)].copy()


def _capped(task: Task, cap: int) -> Task:
    criteria, capacities = task.criteria, task.instance.scaled_capacities
    least_slack = criteria.least_slack.copy()
    if cap < MAX_SHARE:
        agents = len(capacities)
        least_slack[:agents] = np.maximum(least_slack[:agents], capacities - loads_within(cap, capacities))
    return replace(task, criteria=replace(criteria, order="objective", least_slack=least_slack))
