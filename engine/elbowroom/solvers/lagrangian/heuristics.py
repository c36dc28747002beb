"""Finds strong plans where a proof is out of reach. It claims no bound, so it can miss plans but never mislead.

There are three methods.

- A *dive* builds plans from nothing. It runs a beam over all jobs, fixes the decisions that the beam was surest of, and
  runs another on the rest, with new prices. Each round has fewer jobs, so its bounds are tighter.
- A *rework* frees a part of a good plan, which `neighbourhoods.py` chooses, and runs a beam on that part.
- *Local search* moves one job or swaps two, in `local_search.py`. It fills a pool with a good plan's neighbours.

Each call of `advance` first looks for a better best plan, and then improves the rest of the pool. For the first part it
uses a second pool, of one plan. That pool's cutoff is the best plan itself, so the beams spend nothing on plans that
would merely rank somewhere in a long list.
"""

import math
from contextlib import suppress
from copy import copy
from typing import Self

import numpy as np

from elbowroom.model.plan import Assignments
from elbowroom.query.ranks import NOTHING_KNOWN, Rank
from elbowroom.solvers.knapsack_form import SCORE, Goal
from elbowroom.solvers.lagrangian.local_search import LocalSearch
from elbowroom.solvers.lagrangian.neighbourhoods import neighbourhood, with_jobs_fixed
from elbowroom.solvers.lagrangian.priced_beam import priced_beam
from elbowroom.solvers.lagrangian.relaxation import MANY_JOBS, Relaxation, RoomPrices
from elbowroom.solvers.lagrangian.rounding import fix_clearest_jobs
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.lagrangian.tuning import tune_room_prices
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, OutOfTime, WorkLimit

# A dive ends once a beam has had this few open jobs, or has led to fixing less than one in this many.
_FEW_JOBS = 12
_MAX_JOBS_PER_FIXED = 10
_MIN_DIVE_BEAM_WORK = 0.01 * WORK_PER_SECOND
# For a dive on what is left of thousands of jobs.
_LAST_JOBS_WORK = WORK_PER_SECOND
# A fresh start may take up to this many times the work of a call.
_MAX_FRESH_START_SHARE = 3

# A rework's beam gets between 1 and at most 10 times the usual work, and the minimum even if none is left.
_USUAL_REWORK = 0.02 * WORK_PER_SECOND
_MAX_REWORK_FACTOR = 10
_MIN_REWORK = 0.005 * WORK_PER_SECOND
# The plan to rework lies at a random share of the pool, raised to this power. Half come from the top 1/64.
_TOP_BIAS = 6

# Where the first key takes few values, this share of the goals is the second key.
_SECOND_KEY_CHANCE = 0.4
_ROUNDS_FOR_EQUALS = 8


class PrimalHeuristics(Solver):
    def __init__(self) -> None:
        self._calls = 0  # Of `advance`, including the one under way
        self._prices: dict[bool, RoomPrices] = {}  # By whether the goal has a level. Each beam starts from these
        self._expanded: set[int] = set()  # The fingerprints of the plans whose neighbours have been offered
        self._random = np.random.default_rng(0)
        self._starts: list[Assignments] = []  # Plans to rework while the pool is empty. They need not match the task

    @classmethod
    def supports(cls, task: Task) -> bool:
        return task.is_plain

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        self._calls += 1
        self._random = np.random.default_rng(hints.seed)
        self._starts = list(hints.starts)
        self._improve(pool, work_limit)
        self._expanded &= set(pool.fingerprints.tolist())
        return NOTHING_KNOWN

    def carried_over(self) -> Self:
        other = copy(self)
        other._expanded = set()  # Neighbours that were refused may match the new conditions.
        return other

    def _improve(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        work = work_limit.left
        local_search = LocalSearch(pool.task, self._expanded)
        best_only = SolutionPool(pool.task.keeping(1))
        wants_equals = pool.task.instance.is_mostly_ties and pool.cutoff < pool.best_key
        with suppress(OutOfTime):
            for start in self._starts:
                local_search.offer_neighbours(start, pool, work_limit.part(work / 20))
            if wants_equals and _fill_with_equals(local_search, pool, work_limit.part(work / 3)):
                return  # If the best plan is proven, the pool is now complete.
            self._improve_best(pool, best_only, work, work_limit)
        pool.absorb(best_only)  # Even if time has run out
        with suppress(OutOfTime):
            local_search.expand_pool(pool, work_limit.part(work_limit.left * 0.6))
            self._rework(pool, work_limit)

    def _improve_best(self, pool: SolutionPool, best_only: SolutionPool, work: float, work_limit: WorkLimit) -> None:
        """Leave the best plan that can be found in `best_only`, which starts empty. `work` is the whole call's."""
        # Fresh starts get out of a local optimum. They grow longer and rarer: after 0, 1, 4, 9... calls.
        earlier_calls = self._calls - 1
        fresh_start_is_due = math.isqrt(earlier_calls) ** 2 == earlier_calls
        if not pool.full:  # Then all of a dive's many plans are worth having.
            self._dive(pool, self._choose_goal(pool), work_limit.part(work * 0.5))
        elif fresh_start_is_due and work_limit.left > 0:
            share = min(_MAX_FRESH_START_SHARE, 0.4 + math.sqrt(earlier_calls))
            extra_work = WorkLimit(work_limit.stop, work * share)
            self._dive(best_only, self._choose_goal(pool), extra_work)
            # The new plan gets time to catch up before it has to beat the pool's best.
            self._rework(best_only, work_limit.part(work * 0.3))
        best_only.absorb(pool)
        self._rework(best_only, work_limit.part(work_limit.left * 0.5))

    def _dive(self, pool: SolutionPool, goal: Goal, work_limit: WorkLimit) -> None:
        task = pool.task
        prices = self._room_prices(task, goal, work_limit)
        if prices is None:
            return
        allowed = task.criteria.allowed
        if len(allowed) > MANY_JOBS:
            # This is the only way to a plan with so many jobs, so it comes on top of the call's work.
            allowed = fix_clearest_jobs(task.without_ties(self._random), goal, prices, WorkLimit(work_limit.stop))
            work_limit = WorkLimit(work_limit.stop, _LAST_JOBS_WORK)

        last_plan = None
        while True:
            subproblem = Subproblem.of(task, goal, allowed)
            if subproblem is None:
                break
            work = max(work_limit.left / 2, _MIN_DIVE_BEAM_WORK)
            outcome = priced_beam(subproblem, prices, pool, work_limit, work=work, method="beam", random=self._random)
            if outcome is None:
                break
            last_plan = outcome.plan
            # We fix half of the jobs, but stay well short of the depth at which a beam died out.
            open_count = len(subproblem.open_jobs)
            fixed_count = min(open_count // 2, len(outcome.placed_jobs) * 2 // 3)
            if open_count <= _FEW_JOBS or fixed_count < open_count / _MAX_JOBS_PER_FIXED:
                break
            allowed = with_jobs_fixed(subproblem.allowed, outcome.plan, outcome.placed_jobs[:fixed_count])
        if last_plan is not None:
            self._starts.append(last_plan)

    def _rework(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Free a part of a good plan and search it again, over and over."""
        task = pool.task
        random = self._random
        while not work_limit.exhausted and (len(pool) or self._starts):
            goal = self._choose_goal(pool)
            prices = self._room_prices(task, goal, work_limit)
            if prices is None:
                return
            plan = self._choose_plan(pool)
            work_limit.spend(10 * task.criteria.allowed.size + 200_000)
            subproblem = Subproblem.of(task, goal, neighbourhood(task, goal, plan, prices, random))
            if subproblem is None:
                continue
            # Most beams are quick and some are thorough, the more so in later calls, when the easy gains have run out.
            largest_factor = min(2 + self._calls, _MAX_REWORK_FACTOR)
            work = _USUAL_REWORK * largest_factor ** random.random()
            work = max(min(work, work_limit.left), _MIN_REWORK)
            priced_beam(subproblem, prices, pool, work_limit, work=work, method="neighbourhood", random=random)

    def _choose_plan(self, pool: SolutionPool) -> Assignments:
        if not len(pool):
            return self._starts[self._random.integers(len(self._starts))]
        rank = int(len(pool) * self._random.random() ** _TOP_BIAS)
        return pool.heap.plans[pool.ranked_slots[rank]]

    def _choose_goal(self, pool: SolutionPool) -> Goal:
        """The second key once the first is as good as can be, and now and then if the first takes few values."""
        task = pool.task
        if task.knapsacks.two_keys and len(pool):
            best_level = pool.best_key[0]
            first_key_is_coarse = task.order.keys[0].is_coarse
            if best_level == task.knapsacks.highest_score:
                return task.knapsacks.second_goal(best_level)
            if first_key_is_coarse and self._random.random() < _SECOND_KEY_CHANCE:
                return task.knapsacks.second_goal(best_level)
        # One step below the need, so that the limits on loads leave room for plans that tie with the cutoff.
        return task.knapsacks.narrowed(
            task.knapsacks.first_goal, pool.need(task.knapsacks.first_goal) - task.knapsacks.steps[SCORE]
        )

    def _room_prices(self, task: Task, goal: Goal, work_limit: WorkLimit) -> RoomPrices | None:
        """Tuned once for each of the two keys. `None` if there are none yet, and the goal plainly has no plan."""
        has_level = goal.level is not None
        if has_level not in self._prices:
            subproblem = Subproblem.of(task, goal, task.criteria.allowed)
            if subproblem is None:
                return None
            below_every_plan = task.knapsacks.lowest[goal.objective] - 1
            self._prices[has_level] = tune_room_prices(Relaxation(subproblem, work_limit), None, below_every_plan)
        return self._prices[has_level]


def _fill_with_equals(local_search: LocalSearch, pool: SolutionPool, work_limit: WorkLimit) -> bool:
    """Try to fill the pool with plans as good as its best, by moves and swaps. Returns whether that worked."""
    for _ in range(_ROUNDS_FOR_EQUALS):
        if pool.cutoff < pool.best_key:
            local_search.expand_pool(pool, work_limit.part(work_limit.left / 4))
    return pool.cutoff == pool.best_key
