"""The order `balance` on a plain problem, by knapsacks.

A cap on the peak share, such as "no agent above 90%", only shrinks each agent's knapsack. Under a cap the task is plain
again, so the Lagrangian search can list its most valuable plans. We bisect the cap, between the lowest share that is
not yet ruled out and the share of the pool's last plan:

- If the pool fills with plans within the cap, its last plan is better than before, and the next cap is lower.
- If the search under the cap ends first, it has offered every plan within the cap. The next cap is higher.

When the two ends meet, only the ties on that share are left, and one last search ranks them by their gain.

Shares are whole-number levels here, as `query/shares.py` defines them.
"""

from dataclasses import replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments
from elbowroom.query.orders.bottlenecks import Balance
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.order import Order
from elbowroom.query.ranks import Rank
from elbowroom.query.shares import MAX_SHARE, loads_within, next_share
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.relaxation import MANY_JOBS
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

# A turn is short, since a cap is decided as soon as the pool is full of plans within it.
_TURN_WORK = 0.02 * WORK_PER_SECOND


class BalanceSolver(Solver):
    def __init__(self) -> None:
        self._least_share = 0  # Every plan with a lower peak share has been offered
        self._search: _CappedSearch | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        if len(task.instance.jobs) > MANY_JOBS:  # There a first plan under each cap would take seconds.
            return False
        return task.order.consists_of(Balance, Objective) and _capped(task, MAX_SHARE).is_plain

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        while not self.finished and not work_limit.exhausted:
            self._take_turn(pool, work_limit, hints)
        if self.finished:
            return pool.cutoff_rank
        # No plan gains more than if each job had its best agent.
        (most_gain,) = _capped(pool.task, MAX_SHARE).knapsacks.origin
        if self._search and self._search.cap == self._least_share:
            most_gain = min(most_gain, self._search.dual_bound)
        return max(pool.cutoff_rank, (-self._least_share, most_gain))

    def _take_turn(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> None:
        least = self._least_share
        most = _highest_needed_share(pool)
        if least > most:
            self.finished = True
            return
        cap = (least + most) // 2 if pool.full else most
        search = self._search
        # Once the pool is full of plans within a cap, that cap is decided. Only the last one is searched to its end.
        if search is None or (search.cap >= most and search.cap != cap):
            search = _CappedSearch(pool.task, cap)
        self._search = search
        search.take_turn(pool, work_limit, hints)
        if not search.finished:
            return
        self._search = None
        if not pool.full or _highest_needed_share(pool) > search.cap:
            instance = pool.task.instance
            self._least_share = next_share(search.cap + 1, instance.scaled_capacities, instance.load_step)
        elif search.cap == least:
            self.finished = True


def _highest_needed_share(pool: SolutionPool) -> int:
    return -pool.cutoff_rank[0] if pool.full else MAX_SHARE


class _CappedSearch:
    """For the most valuable plans whose peak share is at most the cap."""

    def __init__(self, task: Task, cap: int) -> None:
        self.cap = cap
        self.dual_bound = UNLIMITED  # On the gain of a plan that has not been offered
        self._task = _capped(task, cap)
        self._exact = LagrangianSolver()
        self._heuristics = PrimalHeuristics()
        # Its own best plans, which the pool may have dropped for better balanced ones.
        self._plans: Assignments = np.empty((0, len(task.instance.places.job)), np.uint16)

    @property
    def finished(self) -> bool:
        return self._exact.finished

    def take_turn(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> None:
        known = np.vstack([self._plans, pool.heap.plans[: len(pool)]])
        capped_pool = SolutionPool(self._task, evaluate(self._task.instance, known))
        self.dual_bound = self._exact.advance(capped_pool, work_limit.part(_TURN_WORK), hints)[0]
        if not self.finished and not capped_pool.full:
            self._heuristics.advance(capped_pool, work_limit.part(_TURN_WORK), hints)
        pool.add(capped_pool.new_plans(), "bound")
        self._plans = capped_pool.heap.plans[: len(capped_pool)].copy()


def _capped(task: Task, cap: int) -> Task:
    """The task with the cap as a least slack on each agent, and the objective as its order."""
    instance = task.instance
    least_slack = task.criteria.least_slack.copy()
    if cap < MAX_SHARE:
        capacities = instance.scaled_capacities
        of_capacities = slice(len(capacities))
        least_slack[of_capacities] = np.maximum(least_slack[of_capacities], capacities - loads_within(cap, capacities))
    criteria = replace(task.criteria, order=Order.of(instance, Objective()), least_slack=least_slack)
    return replace(task, criteria=criteria)
