"""A task as a mixed-integer program for HiGHS, which is strong where our bound is weak: ties, and nothing fitting.

Its plans are evaluated again in whole numbers. Its bounds get a margin: its tolerance times our largest coefficient.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from ..decimals import UNLIMITED
from ..execution import Stop
from ..heaps import Key
from ..plan import Assignments, evaluate
from ..result import NOTHING_KNOWN, NOTHING_MISSING
from .finds import Finds
from .task import SCORE, Goal, Task

_TOLERANCE = 1e-6  # HiGHS's own, on a variable and on a row
_GAP = 0.5  # Of a step: it stops once no plan can be that much better
_LARGEST_TRUSTED = 1 / _TOLERANCE
# Where all costs are whole, HiGHS rounds its bound, and an error of a millionth becomes a whole step. Above this size
# such errors occur, so the costs are raised by fractions that add up to less than this share of a step.
_LARGEST_ROUNDED, _NUDGE = 1_000, 0.1
_Status = highspy.HighsModelStatus


def consult(finds: Finds, stop: Stop) -> Key:
    """Offers HiGHS's best plan, and returns a key that no plan at all ranks ahead of."""
    task = finds.task
    if not task.criteria.allowed.any(axis=1).all():
        return NOTHING_MISSING
    if task.squared:
        return NOTHING_KNOWN
    with _own_scheduler():
        first, second = min(_solve(finds, task.first_goal, stop), task.highest_score), 0
        if task.two_keys and len(finds) and finds.best_key[0] == first:
            second = _solve(finds, task.second_goal(first), stop)
    if (first, second) < finds.best_key:  # A plan in hand shows that it erred.
        return NOTHING_KNOWN
    return NOTHING_MISSING if first == -UNLIMITED else (first + task.origin[0], second + task.origin[1])


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """HiGHS keeps one for each calling thread, and refuses to run with another number of threads than it first had."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _solve(finds: Finds, goal: Goal, stop: Stop) -> int:
    """A bound on the goal's objective."""
    if stop():
        return 0
    task, step = finds.task, finds.task.steps[goal.objective]
    job, agent = np.nonzero(task.criteria.allowed)
    solver, largest = _model(task, goal, job, agent)

    def interrupt(event: Any) -> None:
        if stop():
            event.interrupt()

    solver.cbMipInterrupt.subscribe(interrupt)
    solver.cbSimplexInterrupt.subscribe(interrupt)
    solver.setOptionValue("time_limit", max(stop.remaining, 0.01))
    linear = task.instance.is_mostly_ties and _linear_program_suffices(solver)
    if not linear:
        if len(finds):
            start = (finds.heap.plans[finds.ranked_slots[0]][job] == agent).astype(np.float64)
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        shares = np.full(task.criteria.allowed.shape, -1.0)
        shares[job, agent] = solver.getSolution().col_value[: len(job)]
        plan: Assignments = shares.argmax(axis=1).astype(np.uint16)
        finds.add(evaluate(task.instance, plan), "highs")
    if largest > _LARGEST_TRUSTED:
        return 0
    if status == _Status.kInfeasible:
        return -UNLIMITED
    bound = info.objective_function_value if linear else info.mip_dual_bound
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt) or not math.isfinite(bound):
        return 0
    margin = _TOLERANCE * (largest + 1) + 1e-8 * abs(bound)
    if status == _Status.kOptimal and not linear:
        bound = max(bound, info.objective_function_value + _GAP)
    elif not linear and largest <= _LARGEST_ROUNDED:
        margin += 1  # An interrupted search's bound was rounded, and no plan bears it out.
    return min(0, math.floor(bound + margin) * step)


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


def _model(task: Task, goal: Goal, job: np.ndarray, agent: np.ndarray) -> tuple[highspy.Highs, float]:
    """A column for each pair and one for each agent's overflow. Also returns the largest coefficient."""
    arrays, step, unit = task.instance.arrays, task.steps[goal.objective], task.instance.size_step
    pairs, agents, infinity = len(job), len(arrays.capacity), highspy.kHighsInf
    attributes, sizes = task.attributes[job, agent], arrays.size[job, agent] // unit
    overflows = pairs + np.arange(agents)
    costs = np.append(attributes[:, goal.objective], -task.prices * float(unit) * (goal.objective == SCORE)) / step
    limit = np.minimum(goal.most_load, 2**60) // unit - arrays.capacity // unit

    solver = highspy.Highs()
    for name, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", _GAP), ("threads", 1)):
        solver.setOptionValue(name, value)
    most_overflow = np.clip(np.minimum(limit, goal.budget // unit), 0, sizes.sum())
    solver.addVars(pairs + agents, np.zeros(pairs + agents), np.append(np.ones(pairs), most_overflow))
    solver.changeColsIntegrality(len(costs), np.arange(len(costs), dtype=np.int32), np.ones(len(costs), np.uint8))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    largest = float(np.abs(costs).max())

    def add_rows(low: Any, high: Any, count: int, rows: Any, columns: Any, values: Any) -> None:
        nonlocal largest
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(count)).astype(np.int32)
        lows, highs = (np.full(count, each, np.float64) for each in (low, high))
        solver.addRows(count, lows, highs, len(order), starts, columns[order].astype(np.int32), values[order] * 1.0)
        largest = max(largest, float(np.abs(values).max()))

    add_rows(1, 1, len(arrays.gain), job, np.arange(pairs), np.ones(pairs))
    capacity = arrays.capacity // unit + np.minimum(limit, 0)
    load_rows, load_values = np.append(agent, np.arange(agents)), np.append(sizes, -np.ones(agents))
    add_rows(-infinity, capacity, agents, load_rows, np.arange(pairs + agents), load_values)
    if 0 < goal.budget < UNLIMITED:
        add_rows(-infinity, goal.budget // unit, 1, np.zeros(agents), overflows, np.ones(agents))
    for index, least in enumerate(goal.least):
        if least > -UNLIMITED:
            divisor = int(np.gcd.reduce(attributes[:, index])) or 1
            add_rows(
                -(-least // divisor), infinity, 1, np.zeros(pairs), np.arange(pairs), attributes[:, index] // divisor
            )
    if largest > _LARGEST_ROUNDED:
        fractions = np.random.default_rng(0).uniform(0.5, 1, pairs) * _NUDGE / len(arrays.gain)
        costs[:pairs] += fractions
    solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    return solver, largest
