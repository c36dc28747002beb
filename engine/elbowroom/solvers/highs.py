"""HiGHS, which is strong where our bounds are weak: ties, tight packing, and nothing fitting.

It settles only the first rank. Its plans are evaluated again in whole numbers. Its bounds get a margin: its tolerance
times our largest coefficient.
"""

import math
from typing import Any

import highspy
import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import highs_model, highs_with, own_thread_pool
from elbowroom.query.heaps import Key
from elbowroom.query.result import NOTHING_KNOWN, NOTHING_MISSING
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.ranking_keys import Box, LinearKey, RankingKey
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

_TOLERANCE = 1e-6  # HiGHS's own, on a variable and on a row
_GAP = 0.5  # Of a level: it stops once no plan can be that much better
_ROUGH_GAP = 0.02  # Relative, where only a good plan is wanted
_MAX_TRUSTED = 1 / _TOLERANCE
# Where all costs are whole, HiGHS rounds its bound, and an error of a millionth becomes a whole level. Above this size
# such errors occur, so the costs are raised by fractions that add up to less than this share of a level.
_MAX_ROUNDED, _NUDGE = 1_000, 0.1
_Status = highspy.HighsModelStatus


class HighsSolver(Solver):
    """It keeps no state, and runs by the clock: the work limit's count does not apply."""

    prover = "highs"

    @classmethod
    def supports(cls, task: Task) -> bool:
        return not task.squared

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        form = TaskForm(pool.task)
        search, box = _Search(form, pool, work_limit.stop), form.box()
        raw_keys = [key.raw(key.highest) for key in form.keys]
        with own_thread_pool():
            for index, key in enumerate(form.keys):
                level = search.maximise(box, key) if isinstance(key, LinearKey) else search.bisect(box, key)
                if level < key.lowest:
                    return NOTHING_KNOWN if len(pool) else NOTHING_MISSING
                raw_keys[index] = key.raw(level)
                if index == 0 and pool.task.must_violate and pool.task.criteria.order == "violation":
                    raw_keys[0] = min(raw_keys[0], -pool.task.instance.violation_step)
                if form.raw_keys(pool.best_rank)[index] != raw_keys[index]:
                    break
                key.demand(box, key.level(raw_keys[index]))
        dual_bound = form.rank(raw_keys)
        return dual_bound if dual_bound >= pool.best_rank else NOTHING_KNOWN  # Else a plan in hand shows that it erred.


class _Search:
    def __init__(self, form: TaskForm, pool: SolutionPool, stop: Stop) -> None:
        self._form, self._pool, self._stop = form, pool, stop

    def bisect(self, box: Box, key: RankingKey) -> int:
        """A bound on a bottleneck's level, by asking whether any plan reaches this level or that."""
        form, top = self._form, key.at_most(key.highest)
        while not self._stop():
            reached = max(form.raw_keys(self._pool.best_rank)[0], key.lowest - 1)
            if top <= reached:
                break
            target, narrowed = (reached + 1 + top) // 2 if len(self._pool) else key.lowest, box.copy()
            key.demand(narrowed, target)
            if self._solve(narrowed, np.zeros(len(form.upper), np.int64)) == -UNLIMITED:
                top = key.at_most(target - 1)
            elif form.raw_keys(self._pool.best_rank)[0] < target:
                break
        return top

    def maximise(self, box: Box, key: LinearKey) -> int:
        """A bound on the key's level."""
        if np.abs(key.costs).max(initial=0) <= _MAX_TRUSTED / 4:
            return min(key.highest, self._solve(box, key.costs))
        # A column that alone loses more than a plan in hand does cannot matter, and would only widen the margin.
        self._solve(box, key.costs, _ROUGH_GAP)
        box, in_hand = box.copy(), self._form.raw_keys(self._pool.best_rank)[self._form.keys.index(key)]
        too_dear = key.costs < key.level(in_hand) - key.highest
        box.upper[: len(too_dear)][too_dear] = 0
        return min(key.highest, self._solve(box, np.where(too_dear, 0, key.costs)))

    def _solve(self, box: Box, whole_costs: np.ndarray, relative_gap: float = 0.0) -> int:
        form, stop = self._form, self._stop
        if stop():
            return UNLIMITED
        model, largest_entry = _model(form, box, whole_costs.astype(np.float64))
        largest = float(max(np.abs(whole_costs).max(), largest_entry))
        if largest > _MAX_ROUNDED and whole_costs.any():
            fractions = (
                np.random.default_rng(0).uniform(0.5, 1, len(form.pairs)) * _NUDGE / len(form.instance.places.job)
            )
            model.col_cost_ = whole_costs + np.append(fractions, np.zeros(len(whole_costs) - len(fractions)))
        gap = min(_GAP, max(0.01, 0.95 - _NUDGE - _TOLERANCE * largest))
        limits = {"mip_rel_gap": relative_gap, "mip_abs_gap": gap, "time_limit": max(stop.remaining, 0.01)}
        solver = highs_with(model, **limits)

        def interrupt(event: Any) -> None:
            if stop():
                event.interrupt()

        solver.cbMipInterrupt.subscribe(interrupt)
        solver.cbSimplexInterrupt.subscribe(interrupt)
        linear = form.instance.is_mostly_ties and _linear_program_suffices(solver)
        if not linear:
            self._give_start(solver)
            solver.run()
        if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            chosen = np.array(solver.getSolution().col_value)[form.pairs] > 0.5
            self._pool.add(evaluate(form.instance, form.plan(chosen)), "highs")
        if largest > _MAX_TRUSTED:
            return UNLIMITED
        return (
            -UNLIMITED if solver.getModelStatus() == _Status.kInfeasible else _safe_bound(solver, largest, gap, linear)
        )

    def _give_start(self, solver: highspy.Highs) -> None:
        form, pool = self._form, self._pool
        if len(pool):
            has = np.zeros(form.instance.arrays.allowed.shape)
            has[form.instance.places.job, pool.heap.plans[pool.ranked_slots[0]]] = 1
            solver.setSolution(len(form.pairs), form.pairs.astype(np.int32), has[form.job, form.agent])


def _model(form: TaskForm, box: Box, costs: np.ndarray) -> tuple[highspy.HighsLp, int]:
    """Each row is divided by its common divisor. Also returns the largest entry of those that bound anything."""
    model, (starts, _, values) = highs_model(form, costs), form.rows
    rows, divisors = np.repeat(np.arange(len(starts) - 1), np.diff(starts)), np.zeros(len(starts) - 1, np.int64)
    np.gcd.at(divisors, rows, values)
    divisors = np.maximum(divisors, 1)
    has_least, has_most = box.at_least > -UNLIMITED, box.at_most < UNLIMITED
    entries = values // divisors[rows]
    model.a_matrix_.value_, model.col_upper_ = entries.astype(np.float64), box.upper.astype(np.float64)
    model.row_lower_ = np.where(has_least, -(-box.at_least // divisors), -np.inf)
    model.row_upper_ = np.where(has_most, box.at_most // divisors, np.inf)
    return model, int(np.abs(entries[(has_least | has_most)[rows]]).max(initial=0))


def _safe_bound(solver: highspy.Highs, largest: float, gap: float, linear: bool) -> int:
    status, info = solver.getModelStatus(), solver.getInfo()
    bound = info.objective_function_value if linear else info.mip_dual_bound
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt) or not math.isfinite(bound):
        return UNLIMITED
    margin = _TOLERANCE * (largest + 1) + 1e-8 * abs(bound)
    if status == _Status.kOptimal and not linear:
        bound = max(bound, info.objective_function_value + gap)
    elif not linear and largest <= _MAX_ROUNDED:
        margin += 1  # An interrupted search's bound was rounded, and no plan bears it out.
    return math.floor(bound + margin)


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
