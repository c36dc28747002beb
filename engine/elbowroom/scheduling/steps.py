"""A step: a stretch of one solver's work on one task, as a unit that any worker can run, or run again."""

import math
from copy import deepcopy
from dataclasses import dataclass, field

from elbowroom.model.plan import Batch
from elbowroom.query.heaps import Key
from elbowroom.scheduling.lineup import new_solver, successor
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit

# An opening step gives the exact search this long, and then, if the pool is not full, the heuristics.
_OPENING_EXACT_SECONDS, _OPENING_HEURISTIC_SECONDS = 0.2, 0.15


@dataclass(frozen=True)
class StepReport:
    found: Batch
    dual_bound: Key
    solver: Solver


@dataclass(frozen=True)
class Step:
    solver: Solver
    task: Task
    known: Batch
    work_seconds: float  # Counted, not timed
    clock_seconds: float = math.inf
    stage: int = 0
    hints: Hints = field(default_factory=Hints)

    def __call__(self, stop: Stop) -> StepReport:
        pool, solver = SolutionPool(self.task, self.known), deepcopy(self.solver)
        work_limit = WorkLimit(stop.within(self.clock_seconds), self.work_seconds * WORK_PER_SECOND)
        dual_bound = self._advance(solver, pool, work_limit)
        while solver.gave_up and not solver.finished and (following := successor(solver, self.task)):
            solver = following
            dual_bound = min(dual_bound, self._advance(solver, pool, work_limit))
        return StepReport(Batch.join([pool.new_plans(self.stage), *pool.by_products]), dual_bound, solver)

    def _advance(self, solver: Solver, pool: SolutionPool, work_limit: WorkLimit) -> Key:
        return solver.advance(pool, work_limit, self.hints)


@dataclass(frozen=True)
class OpeningStep(Step):
    """An exact solver's first step. Small problems end here. The others get plans to show, and a cutoff."""

    makes_way: bool = False  # It ends early if it has not soon settled the first rank, so that HiGHS can try
    reports_early: bool = False  # It ends early if it has, so that the best plan is shown while the rest is listed

    def _advance(self, solver: Solver, pool: SolutionPool, work_limit: WorkLimit) -> Key:
        dual_bound = solver.advance(pool, work_limit.part(_OPENING_EXACT_SECONDS * WORK_PER_SECOND), self.hints)
        ends_early = self.makes_way if pool.best_rank < dual_bound else self.reports_early
        if solver.finished or solver.gave_up or ends_early:
            return dual_bound
        if not pool.full and not solver.ranks_in_order and (heuristics := new_solver("heuristic", self.task)):
            heuristics.advance(pool, work_limit.part(_OPENING_HEURISTIC_SECONDS * WORK_PER_SECOND), self.hints)
        return solver.advance(pool, work_limit, self.hints)
