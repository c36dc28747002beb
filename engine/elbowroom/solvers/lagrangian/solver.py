"""The exact search for plain tasks, as a solver: branch and bound on the Lagrangian relaxation, level by level.

`solvers/levels.py` walks the levels of the order's keys, of which a plain task has one or two. This module tells it how
to search one key by knapsacks. A level here is a centred SCORE or GAIN, as `solvers/knapsack_form.py` defines them.
"""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Self

from elbowroom.query.program_keys import Scale
from elbowroom.query.ranks import Rank
from elbowroom.solvers.knapsack_form import GAIN, SCORE
from elbowroom.solvers.lagrangian.branch_and_bound import BranchAndBound
from elbowroom.solvers.levels import Earlier, LevelSearch
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import OutOfTime, WorkLimit

_COARSE_LEVELS_TRIED = 6


class LagrangianSolver(Solver):
    def __init__(self) -> None:
        self._search: LevelSearch[BranchAndBound] | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        return task.is_plain

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        method = _ByKnapsacks(pool)
        if self._search is None:
            self._search = LevelSearch(method)
        with suppress(OutOfTime):
            self._search.advance(method, work_limit)
        self.finished = self._search.finished
        # The search lists one plan for all swaps of identical agents.
        pool.add_swapped_copies()
        return self._search.bound_on_ranks(method)

    def divide(self) -> Self | None:
        half = self._search.divide() if self._search else None
        if half is None:
            return None
        other = copy(self)
        other._search = half
        return other


@dataclass(frozen=True, eq=False)
class _CentredScale(Scale):
    origin: int  # The score at level 0
    step: int  # Every plan's level is a multiple of this

    def score(self, level: int) -> int:
        return self.origin + self.at_most(level)

    def level(self, score: int) -> int:
        return score - self.origin

    def at_most(self, level: int) -> int:
        return level // self.step * self.step


class _ByKnapsacks:
    """A `Method` of the level search. `earlier` is empty for the first key, and holds its level for the second."""

    def __init__(self, pool: SolutionPool) -> None:
        self.pool = pool
        self._knapsacks = pool.task.knapsacks
        self.scales = [
            _CentredScale(self._knapsacks.lowest[attribute], 0, origin, self._knapsacks.steps[attribute])
            for attribute, origin in zip((SCORE, GAIN), self._knapsacks.origin, strict=False)
        ]

    def top_level(self, earlier: Earlier) -> int:
        return 0 if earlier else self._knapsacks.highest_score

    def levels_to_try(self, earlier: Earlier) -> int:
        first_key = self.pool.task.order.keys[0]
        return _COARSE_LEVELS_TRIED if first_key.is_coarse else 1

    def new_search(self, earlier: Earlier, top_level: int) -> BranchAndBound:
        goal = self._knapsacks.second_goal(earlier[0]) if earlier else self._knapsacks.first_goal
        return BranchAndBound(goal, top_level)

    def bound_root(self, search: BranchAndBound, earlier: Earlier, work_limit: WorkLimit) -> None:
        search.bound_root(self.pool, work_limit)

    def advance(
        self, search: BranchAndBound, earlier: Earlier, cutoff: Callable[[], int], work_limit: WorkLimit
    ) -> None:
        search.advance(self.pool, work_limit)  # Its kernels read the cutoff from the pool's heap themselves.

    def rules_out(self, earlier: Earlier, level: int, work_limit: WorkLimit) -> bool:
        return False
