"""HiGHS, which is strong where our bound is weak: ties, and nothing fitting. It settles only the first rank.

Its plans are evaluated again in whole numbers. Its bounds get a margin: its tolerance times our largest coefficient.
"""

import math
from typing import Any

import highspy
import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.highs_model import highs_model, highs_with, own_thread_pool
from elbowroom.model.linear_form import LinearForm
from elbowroom.model.plan import evaluate
from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_KNOWN, NOTHING_MISSING
from elbowroom.solvers.goal_form import goal_form
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Goal, Task
from elbowroom.solvers.work import WorkLimit

_TOLERANCE = 1e-6  # HiGHS's own, on a variable and on a row
_GAP = 0.5  # Of a step: it stops once no plan can be that much better
_MAX_TRUSTED = 1 / _TOLERANCE
# Where all costs are whole, HiGHS rounds its bound, and an error of a millionth becomes a whole step. Above this size
# such errors occur, so the costs are raised by fractions that add up to less than this share of a step.
_MAX_ROUNDED, _NUDGE = 1_000, 0.1
_Status = highspy.HighsModelStatus


class HighsSolver(Solver):
    """It keeps no state, and runs by the clock: the work limit's count does not apply."""

    prover = "highs"

    @classmethod
    def supports(cls, task: Task) -> bool:
        return not task.squared

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        task = pool.task
        if not task.criteria.allowed.any(axis=1).all():
            return NOTHING_MISSING
        with own_thread_pool():
            first, second = min(_solve(pool, task.first_goal, work_limit.stop), task.highest_score), 0
            if task.two_keys and len(pool) and pool.best_key[0] == first:
                second = _solve(pool, task.second_goal(first), work_limit.stop)
        if (first, second) < pool.best_key:  # A plan in hand shows that it erred.
            return NOTHING_KNOWN
        return NOTHING_MISSING if first == -UNLIMITED else (first + task.origin[0], second + task.origin[1])


def _solve(pool: SolutionPool, goal: Goal, stop: Stop) -> int:
    """A bound on the goal's objective."""
    if stop():
        return 0
    task = pool.task
    form, whole_costs = goal_form(task, goal)
    largest = float(max(np.abs(whole_costs).max(initial=0), np.abs(form.matrix().values).max(initial=0)))
    costs = whole_costs.astype(np.float64)
    if largest > _MAX_ROUNDED:
        costs[form.pairs] += (
            np.random.default_rng(0).uniform(0.5, 1, len(form.pairs)) * _NUDGE / len(task.instance.jobs)
        )
    limits = {"mip_rel_gap": 0.0, "mip_abs_gap": _GAP, "time_limit": max(stop.remaining, 0.01)}
    solver = highs_with(highs_model(form, costs), **limits)

    def interrupt(event: Any) -> None:
        if stop():
            event.interrupt()

    solver.cbMipInterrupt.subscribe(interrupt)
    solver.cbSimplexInterrupt.subscribe(interrupt)
    linear = task.instance.is_mostly_ties and _linear_program_suffices(solver)
    if not linear:
        if len(pool):
            start = (pool.heap.plans[pool.ranked_slots[0]][form.job] == form.agent).astype(np.float64)
            solver.setSolution(len(start), form.pairs.astype(np.int32), start)
        solver.run()
    _offer_plan(solver, form, pool)
    if largest > _MAX_TRUSTED:
        return 0
    if solver.getModelStatus() == _Status.kInfeasible:
        return -UNLIMITED
    return _safe_bound(solver, largest, linear) * task.steps[goal.objective]


def _offer_plan(solver: highspy.Highs, form: LinearForm, pool: SolutionPool) -> None:
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        instance, chosen = pool.task.instance, np.array(solver.getSolution().col_value)[form.pairs] > 0.5
        plan = np.full(len(instance.jobs), len(instance.agents), np.uint16)
        plan[form.job[chosen]] = form.agent[chosen]
        pool.add(evaluate(instance, plan), "highs")


def _safe_bound(solver: highspy.Highs, largest: float, linear: bool) -> int:
    """In steps. No objective is above 0, so that is what is left where nothing is known."""
    status, info = solver.getModelStatus(), solver.getInfo()
    bound = info.objective_function_value if linear else info.mip_dual_bound
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt) or not math.isfinite(bound):
        return 0
    margin = _TOLERANCE * (largest + 1) + 1e-8 * abs(bound)
    if status == _Status.kOptimal and not linear:
        bound = max(bound, info.objective_function_value + _GAP)
    elif not linear and largest <= _MAX_ROUNDED:
        margin += 1  # An interrupted search's bound was rounded, and no plan bears it out.
    return min(0, math.floor(bound + margin))


def _linear_program_suffices(solver: highspy.Highs) -> bool:
    """With equal sizes its optimum is a plan, found in a tenth of the time that the integer solver takes to prepare."""
    solver.setOptionValue("solve_relaxation", True)
    solver.run()
    shares = np.array(solver.getSolution().col_value)
    if solver.getModelStatus() == _Status.kOptimal and np.abs(shares - shares.round()).max() < 1e-9:
        return True
    solver.clearSolver()
    solver.setOptionValue("solve_relaxation", False)
    return False
