"""Branch and bound on the Lagrangian relaxation, for the first key and then for the gain among its ties."""

from contextlib import suppress
from copy import copy
from typing import Self

from elbowroom.model.decimals import UNLIMITED
from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_MISSING
from elbowroom.solvers.lagrangian.branch_and_bound import BranchAndBound
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import SCORE, Task
from elbowroom.solvers.work import OutOfTime, WorkLimit

# Violation and changes take few values, and give the search no sense of direction. So their first few levels are
# searched one by one for the gain, which does.
_LEVELS_TRIED = {"violation": 6, "changes": 6}


class LagrangianSolver(Solver):
    """Walks down the levels of the first key, and searches the gain within a level."""

    def __init__(self) -> None:
        self._first: BranchAndBound | None = None  # On the first key
        self._second: BranchAndBound | None = None  # On the gain, at the level under way
        self._level = 0  # Every plan with a higher first key has been offered
        self._levels_to_try = 0
        self._two_keys = False

    @classmethod
    def supports(cls, task: Task) -> bool:
        return task.is_plain

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        task = pool.task
        if self._first is None:
            self._first, self._level = BranchAndBound(task.first_goal, task.highest_score), task.highest_score
            self._levels_to_try = _LEVELS_TRIED.get(task.criteria.order, 1) if task.two_keys else 0
            self._two_keys = task.two_keys
        with suppress(OutOfTime):
            while not self.finished and not work_limit.exhausted:
                self._step(self._first, pool, work_limit)
        pool.add_swapped_copies()
        return self._dual_bound(self._first, pool)

    def divide(self) -> Self | None:
        if self._two_keys or self._first is None or (half := self._first.divide()) is None:
            return None
        other = copy(self)
        other._first = half
        return other

    def _step(self, first: BranchAndBound, pool: SolutionPool, work_limit: WorkLimit) -> None:
        task, cutoff = pool.task, pool.cutoff[0]
        if first.root_bounded:
            self._lower_level(max(first.dual_bound, cutoff))
        if self._level < max(cutoff, task.lowest[SCORE]) or (self._level == cutoff and not task.two_keys):
            self.finished = True
        elif self._level > cutoff and not first.root_bounded:
            first.bound_root(pool, work_limit)
        elif self._level > cutoff and not self._levels_to_try:
            first.advance(pool, work_limit)
        else:
            self._second = self._second or BranchAndBound(task.second_goal(self._level), 0)
            self._second.advance(pool, work_limit)
            if self._second.dual_bound == -UNLIMITED:
                self._levels_to_try = max(0, self._levels_to_try - 1)
                self.finished = pool.cutoff[0] >= self._level
                self._lower_level(self._level - task.steps[SCORE])

    def _lower_level(self, level: int) -> None:
        if level < self._level:
            self._level, self._second = level, None

    def _dual_bound(self, first: BranchAndBound, pool: SolutionPool) -> Key:
        task, key = pool.task, pool.cutoff
        if not self.finished:
            level = min(self._level, max(first.dual_bound, key[0]))
            second = self._second.dual_bound if self._second and level == self._level else 0
            # Below the level under way, nothing is known of the gain.
            key = max(key, (level, second), (level - task.steps[SCORE], 0))
        if key[0] < task.lowest[SCORE]:
            return NOTHING_MISSING
        return key[0] + task.origin[0], max(key[1], task.lowest[1] - 1) + task.origin[1]
