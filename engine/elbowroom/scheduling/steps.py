"""A step: a stretch of one solver's work on one task, as a unit that any worker can run, or run again."""

import math
import time
from copy import deepcopy
from dataclasses import dataclass, field

from elbowroom.model.plan import Batch
from elbowroom.query.ranks import Rank
from elbowroom.scheduling.lineup import new_solver, successor
from elbowroom.scheduling.parameters import FOR_RUNS, Opening
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit


@dataclass(frozen=True)
class StepReport:
    found: Batch  # Plans that the step did not start with, for its own task or any other
    dual_bound: Rank
    solver: Solver  # In the state that its next step starts from
    seconds: float = 0.0  # On the clock


@dataclass(frozen=True)
class Step:
    solver: Solver
    task: Task
    known: Batch  # The plans that it starts with
    work_seconds: float  # Counted, not timed, so that a step does the same on every machine
    clock_seconds: float = math.inf
    stage: int = 0  # Its number within a run, which its plans carry as their origin
    hints: Hints = field(default_factory=Hints)

    def __call__(self, stop: Stop) -> StepReport:
        began = time.perf_counter()
        pool = SolutionPool(self.task, self.known)
        solver = deepcopy(self.solver)  # The step itself stays as it is, so that it can be run again.
        work_limit = WorkLimit(stop.within(self.clock_seconds), self.work_seconds * WORK_PER_SECOND)

        dual_bound = self._advance(solver, pool, work_limit)
        while solver.gave_up and not solver.finished:
            following = successor(solver, self.task)
            if following is None:
                break
            solver = following
            dual_bound = min(dual_bound, self._advance(solver, pool, work_limit))

        found = Batch.join([pool.new_plans(self.stage), *pool.by_products])
        return StepReport(found, dual_bound, solver, time.perf_counter() - began)

    def _advance(self, solver: Solver, pool: SolutionPool, work_limit: WorkLimit) -> Rank:
        return solver.advance(pool, work_limit, self.hints)


@dataclass(frozen=True)
class OpeningStep(Step):
    """An exact solver's first step on a heap.

    Small problems end within its first moments. For the others it calls in the heuristics, so that there are plans
    to show and a cutoff to prune by, and then goes on.
    """

    makes_way: bool = False  # It ends early if it has not soon proven the first plan, so that HiGHS can try
    reports_early: bool = False  # It ends early if it has, so that the best plan is shown while the rest is listed
    opening: Opening = FOR_RUNS.opening

    def _advance(self, solver: Solver, pool: SolutionPool, work_limit: WorkLimit) -> Rank:
        first_moments = work_limit.part(self.opening.exact_seconds * WORK_PER_SECOND)
        dual_bound = solver.advance(pool, first_moments, self.hints)

        first_is_proven = pool.best_rank >= dual_bound
        ends_early = self.reports_early if first_is_proven else self.makes_way
        if solver.finished or solver.gave_up or ends_early:
            return dual_bound

        if not pool.full and not solver.ranks_in_order:
            self._call_in_heuristics(pool, work_limit)
        return solver.advance(pool, work_limit, self.hints)

    def _call_in_heuristics(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        heuristics = new_solver(Role.HEURISTIC, self.task)
        if heuristics is not None:
            their_part = work_limit.part(self.opening.heuristic_seconds * WORK_PER_SECOND)
            heuristics.advance(pool, their_part, self.hints)
