"""A long order on a plain problem, by knapsacks, which know only one key before the objective.

They search a **short order**, which begins as the long one does, and each plan that they find is offered in the long
one. Their bound holds for the keys that the two orders share, and says nothing of the rest. So the search is over once
it has passed all plans that tie with the pool's last on those keys. Until then, it lists more and more of them.

Where the objective leads, as in `objective,least.Travel`, its ties need not be listed. Once no missing plan is worth
more than the pool's last, that worth becomes a condition, and the short order moves on to the second key.
"""

from dataclasses import replace
from itertools import takewhile
from operator import eq

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.order import Order
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

# A turn is short, since the search may have passed the ties long before its own list is complete.
_TURN_WORK = 0.05 * WORK_PER_SECOND
# A list that ends among the ties is made this many times as long. Past the second figure, it gives up.
_GROWTH = 8
_MAX_LISTED = 5_000


class LeadingKeysSolver(Solver):
    def __init__(self) -> None:
        self._search: _ShortSearch | None = None
        self._dual_bound: Rank = NOTHING_KNOWN  # On the plans that have not been offered

    @classmethod
    def supports(cls, task: Task) -> bool:
        # With ties everywhere there are too many to list, and linear programs do well.
        if task.is_plain or task.order.keys[0].is_coarse or task.instance.is_mostly_ties:
            return False
        return _shortened(task, settled=(), size=1).is_plain

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        if self._search is None:
            self._search = _ShortSearch(settled=(), size=pool.task.size)
        while not (self.finished or self.gave_up or work_limit.exhausted):
            self._dual_bound = min(self._dual_bound, self._search.take_turn(pool, work_limit, hints))
            self.finished = self._dual_bound <= pool.cutoff_rank
            self._search = self._next_search(self._search, pool)
        return max(self._dual_bound, pool.cutoff_rank)

    def _next_search(self, search: "_ShortSearch", pool: SolutionPool) -> "_ShortSearch":
        task = pool.task
        worth = pool.cutoff_rank[:1]
        worth_is_settled = task.order.keys[0] == Objective() and pool.full and self._dual_bound[:1] <= worth
        if worth_is_settled and not search.settled and _shortened(task, worth, task.size).is_plain:
            return _ShortSearch(worth, task.size)
        if not search.finished:
            return search
        self.gave_up = not self.finished and search.size >= _MAX_LISTED
        return _ShortSearch(search.settled, min(search.size * _GROWTH, _MAX_LISTED))


class _ShortSearch:
    """For the best `size` plans in the short order. `settled` is the objective that they must reach, or empty."""

    def __init__(self, settled: Rank, size: int) -> None:
        self.settled = settled
        self.size = size
        self._exact = LagrangianSolver()
        self._heuristics = PrimalHeuristics()
        self._plans: list[Assignments] = []  # Its own best, which the pool may have dropped

    @property
    def finished(self) -> bool:
        return self._exact.finished

    def take_turn(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        """Returns a bound in the long order, on the needed plans that have not been offered."""
        task = _shortened(pool.task, self.settled, self.size)
        known = np.vstack([*self._plans, pool.heap.plans[: len(pool)]])
        short_pool = SolutionPool(task, evaluate(task.instance, known))
        short_bound = self._exact.advance(short_pool, work_limit.part(_TURN_WORK), hints)
        if not self.finished and not short_pool.full:
            self._heuristics.advance(short_pool, work_limit.part(_TURN_WORK), hints)
        pool.add(short_pool.new_plans(), "bound")
        self._plans = [short_pool.heap.plans[: len(short_pool)].copy()]

        if short_bound == NOTHING_MISSING:
            return NOTHING_MISSING
        open_keys = pool.task.order.keys[len(self.settled) :]
        shared = list(takewhile(bool, map(eq, open_keys, task.order.keys)))
        unknown = (UNLIMITED,) * (len(open_keys) - len(shared))
        return *self.settled, *short_bound[: len(shared)], *unknown


def _shortened(task: Task, settled: Rank, size: int) -> Task:
    """The task in the order of its first key that is not settled."""
    criteria = task.criteria
    order = Order.of(task.instance, task.order.keys[len(settled)])
    least_gain = max((criteria.least_gain, *settled))
    return replace(task, criteria=replace(criteria, order=order, least_gain=least_gain), size=size)
