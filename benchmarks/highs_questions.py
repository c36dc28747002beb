"""A question put to HiGHS directly: one solve for each key of its order, and only those solves are timed."""

import statistics
import time
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.common import timed
from elbowroom import Answer, Result, answer
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import highs_model, own_thread_pool
from elbowroom.model.plan import assignment_array
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.program_keys import Box, LinearKey, PeakShareKey, ProgramKey, WorstPairKey
from elbowroom.query.ranks import Rank
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm

Options = dict[str, bool | float | str]

# A small pool of cuts was the fastest setting that we found. Doing without restarts, presolve or heuristics was slower.
SETTINGS: dict[str, Options] = {"default": {}, "tuned": {"mip_pool_soft_limit": 1}}


class Timings:
    """Of the same questions, by us and by HiGHS under each of its settings."""

    def __init__(self) -> None:
        self.ours: list[float] = []
        self._theirs: dict[str, list[float]] = {name: [] for name in SETTINGS}

    def ask(self, result: Result, query: str) -> None:
        seconds, ours = timed(lambda: answer(result, query))
        assert ours.status in ("proven", "impossible"), query
        self.ours.append(seconds)
        for name, options in SETTINGS.items():
            self._theirs[name].append(_highs_seconds(result, query, ours, options))

    @property
    def highs_seconds(self) -> float:
        """Under the setting that is fastest in total."""
        return min(map(sum, self._theirs.values()))

    def __str__(self) -> str:
        sides = {"Ours": self.ours} | {f"HiGHS, {name}": seconds for name, seconds in self._theirs.items()}
        lines = (
            f"  {name}: {sum(seconds):.2f} s, median {statistics.median(seconds):.3f} s, slowest {max(seconds):.2f} s"
            for name, seconds in sides.items()
        )
        return "\n".join([f"{len(self.ours)} questions", *lines])


class Solved(NamedTuple):
    seconds: float
    rank: Rank | None  # Of its plan, if it has one
    is_settled: bool  # No time limit ended it


def solved_by_highs(criteria: Criteria, options: Options) -> Solved:
    form = TaskForm(Task(criteria, 1))
    box = form.box()
    seconds = 0.0
    rank = None
    solution = None
    for index, key in enumerate(form.keys):
        with own_thread_pool():
            solver = _solver(form, box, key, options)
            if solution is not None:
                solver.setSolution(len(form.pairs), form.pairs.astype(np.int32), solution[form.pairs].round())
            began = time.perf_counter()
            solver.run()
            seconds += time.perf_counter() - began
        status = solver.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            return Solved(seconds, rank, is_settled=status == highspy.HighsModelStatus.kInfeasible)
        solution = np.array(solver.getSolution().col_value)
        rank = _rank(criteria, form.plan(solution[form.pairs] > 0.5))
        key.demand(box, key.level(rank[index]))
    return Solved(seconds, rank, is_settled=True)


def _highs_seconds(result: Result, query: str, ours: Answer, options: Options) -> float:
    """To prove a question's first plan, which must rank with ours."""
    criteria = _criteria(result, query)
    solved = solved_by_highs(criteria, options)
    first = assignment_array(criteria.instance, ours.plans[0].assignment) if ours.plans else None
    assert solved.is_settled, query
    assert solved.rank == (None if first is None else _rank(criteria, first)), query
    return solved.seconds


def _criteria(result: Result, text: str) -> Criteria:
    query = Query.parse(text, result.instance, "answer")
    if query.lacks_unplaced(result.instance):
        query = query.adding(result.instance, ("unplaced", answer(result, "budget=0&limit=1").plans[0].unplaced))
    return result.criteria(query)


def _rank(criteria: Criteria, plan: np.ndarray) -> Rank:
    return criteria.rank_of(evaluate(criteria.instance, plan), 0)


def _solver(form: TaskForm, box: Box, key: ProgramKey, options: Options) -> highspy.Highs:
    costs = key.costs if isinstance(key, LinearKey) else np.zeros(0)
    model = highs_model(form, costs.astype(np.float64))
    model.col_upper_ = box.upper.astype(np.float64)
    model.row_lower_ = np.where(box.at_least > -UNLIMITED, box.at_least, -np.inf)
    model.row_upper_ = np.where(box.at_most < UNLIMITED, box.at_most, np.inf)
    solver = highspy.Highs()
    solver.silent()
    for name, value in (options | {"mip_rel_gap": 0.0}).items():
        assert solver.setOptionValue(name, value) == highspy.HighsStatus.kOk, name
    solver.passModel(model)
    if isinstance(key, WorstPairKey):
        _maximise_the_worst(solver, form, key)
    elif isinstance(key, PeakShareKey):
        _minimise_the_peak(solver, form)
    # Our own search keeps rows that bound nothing yet. A program written by hand would not have them.
    idle = np.flatnonzero((box.at_least <= -UNLIMITED) & (box.at_most >= UNLIMITED)).astype(np.int32)
    solver.deleteRows(len(idle), idle)
    return solver


def _maximise_the_worst(solver: highspy.Highs, form: TaskForm, key: WorstPairKey) -> None:
    """A variable that no chosen pair's level is below."""
    worst = solver.getNumCol()
    solver.addCol(1, key.lowest, key.highest, 0, np.zeros(0, np.int32), np.zeros(0))
    shortfalls = key.highest - key.pair_levels
    for job, most in enumerate(form.instance.places.most):
        pairs = form.pairs[form.job == job]
        for together in [pairs] if most == 1 else pairs[:, None]:
            columns = np.append(together, worst).astype(np.int32)
            solver.addRow(-np.inf, key.highest, len(columns), columns, np.append(shortfalls[together], 1.0))


def _minimise_the_peak(solver: highspy.Highs, form: TaskForm) -> None:
    """A variable that no agent's share of its capacity is above."""
    peak = solver.getNumCol()
    solver.addCol(-1, 0, np.inf, 0, np.zeros(0, np.int32), np.zeros(0))
    for agent, capacity in enumerate(form.instance.scaled_capacities.tolist()):
        load = form.load(0, (agent,))
        columns = np.append(load.columns, peak).astype(np.int32)
        solver.addRow(-np.inf, 0, len(columns), columns, np.append(load.values, -float(capacity)))
