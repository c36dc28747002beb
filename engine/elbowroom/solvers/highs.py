"""HiGHS, which is strong where our bounds are weak: ties, tight packing, and nothing fitting.

It settles only the first rank. It maximises the order's first key, demands the level that it reached, and goes on to
the next key. It stops at the first key whose bound no plan in hand bears out.

HiGHS works in floating point, and accepts a variable or a row that is off by a millionth. So nothing of it is taken as
it comes. Its plans are evaluated again in whole numbers. Its bounds get a margin, which is that tolerance times the
model's largest coefficient, and count for nothing where the margin would be a whole level. Even so they are marked as
HiGHS's, and the scheduler withdraws them if a plan ever beats one.
"""

import math
from typing import Any

import highspy
import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import highs_model, highs_with, own_thread_pool
from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import Box, LinearKey, ProgramKey
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank
from elbowroom.solvers.kernels.modes import is_interpreting
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

_TOLERANCE = 1e-6  # HiGHS's own, on a variable and on a row
_MAX_TRUSTED = 1 / _TOLERANCE  # The largest coefficient with which its bounds count
_GAP = 0.5  # Of a level: it stops once no plan can be that much better
_ROUGH_GAP = 0.02  # Relative, where only a good plan is wanted
# Where all costs are whole, HiGHS rounds its bound, and an error of a millionth becomes a whole level. Such errors
# occur with coefficients above this.
_MAX_ROUNDED = 1_000
# There the costs are raised by fractions, so that it cannot round. A plan's add up to less than this part of a level.
_NUDGE = 0.1
# On the small problems that it has to itself while the kernels compile, these take half its time and seldom help.
_SUB_PROBLEM_HEURISTICS = ("mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost")
_Status = highspy.HighsModelStatus


class HighsSolver(Solver):
    """It keeps no state, and runs by the clock: the work limit's count does not apply."""

    prover = "highs"

    @classmethod
    def supports(cls, task: Task) -> bool:
        return not task.squared

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        task = pool.task
        form = TaskForm(task)
        search = _Search(form, pool, work_limit.stop)
        box = form.box()
        scores = [key.score(key.highest) for key in form.keys]  # Of the bound
        with own_thread_pool():
            for position, key in enumerate(form.keys):
                level = search.bound(box, key, settled=tuple(scores[:position]))
                if level < key.lowest:  # It says that no plan matches. If there is one in hand, it erred.
                    return NOTHING_KNOWN if len(pool) else NOTHING_MISSING
                scores[position] = key.score(level)
                if position == 0 and task.must_violate and task.ranks_by_violation:
                    # The program admits the plans that fit, which the task does not.
                    scores[0] = min(scores[0], -task.instance.violation_step)
                is_borne_out = pool.best_rank[: position + 1] == tuple(scores[: position + 1])
                if not is_borne_out:
                    break
                key.demand(box, key.level(scores[position]))
        dual_bound = tuple(scores)
        if dual_bound < pool.best_rank:  # A plan in hand shows that it erred.
            return NOTHING_KNOWN
        return dual_bound


class _Search:
    def __init__(self, form: TaskForm, pool: SolutionPool, stop: Stop) -> None:
        self._form = form
        self._pool = pool
        self._stop = stop

    def bound(self, box: Box, key: ProgramKey, settled: Rank) -> int:
        """No plan in the box has a higher level. `settled` are the scores that the box demands of the earlier keys."""
        if isinstance(key, LinearKey):
            return min(key.highest, self._maximise(box, key, settled))
        return self._bisect(box, key, settled)

    def _level_in_hand(self, key: ProgramKey, settled: Rank) -> int:
        """That of the best plan so far, or one below the lowest if no plan in hand has the settled scores."""
        position = len(settled)
        best = self._pool.best_rank
        if not len(self._pool) or best[:position] != settled:
            return key.lowest - 1
        return key.level(best[position])

    def _bisect(self, box: Box, key: ProgramKey, settled: Rank) -> int:
        """Asks whether any plan reaches this level or that."""
        top = key.at_most(key.highest)
        no_costs = np.zeros(len(self._form.upper), np.int64)
        while not self._stop():
            reached = self._level_in_hand(key, settled)
            if top <= reached:
                break
            target = (reached + 1 + top) // 2 if len(self._pool) else key.lowest
            narrowed = box.copy()
            key.demand(narrowed, target)
            if self._solve(narrowed, no_costs) == -UNLIMITED:
                top = key.at_most(target - 1)
            elif self._level_in_hand(key, settled) < target:  # It neither found a plan nor ruled one out.
                break
        return top

    def _maximise(self, box: Box, key: LinearKey, settled: Rank) -> int:
        if np.abs(key.costs).max(initial=0) <= _MAX_TRUSTED / 4:
            return self._solve(box, key.costs)
        # A column that alone loses more than a plan in hand does cannot matter, and would only widen the margin.
        self._solve(box, key.costs, _ROUGH_GAP)
        too_dear = key.costs < self._level_in_hand(key, settled) - key.highest
        without_those = box.copy()
        without_those.upper[np.flatnonzero(too_dear)] = 0
        return self._solve(without_those, np.where(too_dear, 0, key.costs))

    def _solve(self, box: Box, whole_costs: Integers, relative_gap: float = 0.0) -> int:
        """Offers HiGHS's plan, and returns its bound: UNLIMITED if it has none to trust, -UNLIMITED if nothing fits."""
        form = self._form
        if self._stop():
            return UNLIMITED
        model, largest_entry = _model(form, box, whole_costs.astype(np.float64))
        largest = float(max(np.abs(whole_costs).max(), largest_entry))
        if largest > _MAX_ROUNDED and whole_costs.any():
            model.col_cost_ = _nudged(form, whole_costs)
        # The gap, the nudges and the margin together have to stay below one level, or no bound could be met.
        gap = min(_GAP, max(0.01, 0.95 - _NUDGE - _TOLERANCE * largest))
        solver = self._interruptible(model, relative_gap, gap)

        is_solved_as_linear = form.instance.is_mostly_ties and _linear_program_suffices(solver)
        if not is_solved_as_linear:
            self._give_start(solver)
            solver.run()
        self._offer_plan(solver)
        if largest > _MAX_TRUSTED:
            return UNLIMITED
        if solver.getModelStatus() == _Status.kInfeasible:
            return -UNLIMITED
        return _safe_bound(solver, largest, gap, is_solved_as_linear)

    def _interruptible(self, model: highspy.HighsLp, relative_gap: float, gap: float) -> highspy.Highs:
        stop = self._stop
        solver = highs_with(model, mip_rel_gap=relative_gap, mip_abs_gap=gap, time_limit=max(stop.remaining, 0.01))
        if is_interpreting():
            for heuristic in _SUB_PROBLEM_HEURISTICS:
                solver.setOptionValue(heuristic, False)  # An older HiGHS lacks the option, and ignores this.

        def interrupt(event: Any) -> None:
            if stop():
                event.interrupt()

        solver.cbMipInterrupt.subscribe(interrupt)
        solver.cbSimplexInterrupt.subscribe(interrupt)
        return solver

    def _give_start(self, solver: highspy.Highs) -> None:
        form = self._form
        pool = self._pool
        if not len(pool):
            return
        best_plan = pool.heap.plans[pool.ranked_slots[0]]
        has_pair = np.zeros(form.instance.arrays.allowed.shape)
        has_pair[form.instance.places.job, best_plan] = 1
        solver.setSolution(len(form.pairs), form.pairs.astype(np.int32), has_pair[form.job, form.agent])

    def _offer_plan(self, solver: highspy.Highs) -> None:
        form = self._form
        if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            is_chosen = np.array(solver.getSolution().col_value)[form.pairs] > 0.5
            self._pool.add(evaluate(form.instance, form.plan(is_chosen)), "highs")


def _nudged(form: TaskForm, whole_costs: Integers) -> np.ndarray:
    """Costs that are no longer whole. They only rise, so a bound on them bounds the true costs too."""
    fractions = np.random.default_rng(0).uniform(0.5, 1, len(form.pairs))
    costs = whole_costs.astype(np.float64)
    costs[form.pairs] += fractions * _NUDGE / len(form.instance.places.job)
    return costs


def _model(form: TaskForm, box: Box, costs: np.ndarray) -> tuple[highspy.HighsLp, int]:
    """The box's program, and the largest entry of the rows that bound anything.

    Each row is divided by its common divisor, so that sizes in thousands cost no more margin than sizes in ones.
    """
    starts, _, values = form.rows
    row_count = len(starts) - 1
    row_of_entry = np.repeat(np.arange(row_count), np.diff(starts))
    divisors = np.zeros(row_count, np.int64)
    np.gcd.at(divisors, row_of_entry, values)
    divisors = np.maximum(divisors, 1)
    entries = values // divisors[row_of_entry]
    has_least = box.at_least > -UNLIMITED
    has_most = box.at_most < UNLIMITED

    model = highs_model(form, costs)
    model.a_matrix_.value_ = entries.astype(np.float64)
    model.col_upper_ = box.upper.astype(np.float64)
    # A row's sum is whole, so its least rounds up and its most rounds down.
    model.row_lower_ = np.where(has_least, -(-box.at_least // divisors), -np.inf)
    model.row_upper_ = np.where(has_most, box.at_most // divisors, np.inf)
    is_bounded = has_least | has_most
    return model, int(np.abs(entries[is_bounded[row_of_entry]]).max(initial=0))


def _safe_bound(solver: highspy.Highs, largest: float, gap: float, is_solved_as_linear: bool) -> int:
    """HiGHS's bound, with a margin for each way in which it may be too low."""
    status = solver.getModelStatus()
    info = solver.getInfo()
    bound = info.objective_function_value if is_solved_as_linear else info.mip_dual_bound
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt) or not math.isfinite(bound):
        return UNLIMITED
    margin = _TOLERANCE * (largest + 1) + 1e-8 * abs(bound)
    if is_solved_as_linear:
        return math.floor(bound + margin)
    if status == _Status.kOptimal:  # It has dropped every node that could not beat its plan by the gap.
        bound = max(bound, info.objective_function_value + gap)
    elif largest <= _MAX_ROUNDED:
        margin += 1  # An interrupted search's bound was rounded, and no plan bears it out.
    return math.floor(bound + margin)


def _linear_program_suffices(solver: highspy.Highs) -> bool:
    """With equal sizes its optimum is a plan, found in a tenth of the time that the integer solver takes to prepare."""
    solver.setOptionValue("solve_relaxation", True)
    solver.run()
    solution = np.array(solver.getSolution().col_value)
    if solver.getModelStatus() == _Status.kOptimal and np.abs(solution - solution.round()).max() < 1e-9:
        return True
    solver.clearSolver()
    solver.setOptionValue("solve_relaxation", False)
    return False
