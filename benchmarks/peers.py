"""Open solvers on the linear form of a problem. Each runs in a process of its own, since their libraries clash."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import highspy
import numpy as np

from elbowroom import Instance, Result
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.highs_model import highs_model, highs_with
from elbowroom.model.linear_form import LinearForm
from elbowroom.query.language import Query
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.work import WorkLimit


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def scip_count(instance: Instance, threshold: int, seconds: float) -> tuple[float, int]:
    """Seconds, and plans counted that reach the threshold."""
    from pyscipopt import ExprCons, Model, quicksum

    model = Model()
    model.hideOutput()
    form = LinearForm(instance)
    columns, (starts, indices, values) = [model.addVar(vtype="B") for _ in form.upper], form.matrix()
    for row, (least, most) in enumerate(zip(form.at_least.tolist(), form.at_most.tolist(), strict=True)):
        entries = slice(starts[row], starts[row + 1])
        total = quicksum(
            int(value) * columns[index] for index, value in zip(indices[entries], values[entries], strict=True)
        )
        model.addCons(ExprCons(total, least if least > -UNLIMITED else None, most if most < UNLIMITED else None))
    gain = quicksum(
        int(value) * columns[index] for index, value in zip(form.gain.columns, form.gain.values, strict=True)
    )
    model.addCons(gain >= threshold)
    # It counts about ten times as fast with an objective to branch on by pseudo-costs, and no conflict analysis.
    model.setObjective(-gain)
    model.setParamsCountsols()
    model.setParam("branching/inference/priority", 0)
    model.setParam("branching/pscost/priority", 10**8)
    model.setParam("conflict/enable", False)
    model.setParam("limits/time", seconds)
    began = time.perf_counter()
    model.count()
    return time.perf_counter() - began, model.getNCountedSols()


def highs_run(instance: Instance, seconds: float) -> tuple[float, int | None]:
    """With its default settings and no gap allowed: the seconds to a proof, or infinity, and its best gain."""
    form = LinearForm(instance)
    gains = np.zeros(len(form.upper))
    gains[form.gain.columns] = form.gain.values
    gains[form.pairs] += instance.unplaced_penalty
    solver = highs_with(highs_model(form, gains), time_limit=float(seconds), mip_rel_gap=0.0, threads=0)
    began = time.perf_counter()
    solver.run()
    settled = solver.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    taken = time.perf_counter() - began if settled else math.inf
    if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return taken, None
    return taken, round(solver.getObjectiveValue()) - instance.unplaced_penalty * len(instance.places.job)


def highs_best(instance: Instance, seconds: float) -> int | None:
    gain = highs_run(instance, seconds)[1]
    return None if gain is None else instance.sign * gain


def highs_seconds(result: Result, query: str, seconds: float) -> float:
    """What HiGHS alone takes to settle a question's first rank, key by key."""
    from elbowroom.solvers.highs import HighsSolver
    from elbowroom.solvers.pool import SolutionPool
    from elbowroom.solvers.protocol import Hints
    from elbowroom.solvers.task import Task

    task, began = Task(result.criteria(Query.parse(query, result.instance, "answer")), 1), time.perf_counter()
    HighsSolver().advance(SolutionPool(task), WorkLimit(Stop(seconds)), Hints())
    return time.perf_counter() - began
