"""Open solvers on the plain model of a problem. Each runs in a process of its own, since their libraries clash."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np

from elbowroom import Instance


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def _state(instance: Instance, chosen: np.ndarray, add: Callable[[Any], Any], total: Callable[[Any], Any]) -> Any:
    """Adds the assignment and capacity rows, and returns the gain."""
    for column in chosen.T:
        add(total(column.tolist()) == 1)
    for sizes, row, capacity in zip(instance.scaled_sizes.tolist(), chosen, instance.capacities, strict=True):
        add(total([size * pair for size, pair in zip(sizes, row, strict=True)]) <= capacity)
    gains = (instance.sign * instance.scaled_values).ravel().tolist()
    return total([gain * pair for gain, pair in zip(gains, chosen.ravel(), strict=True)])


def _variables(instance: Instance, new: Callable[[], Any]) -> np.ndarray:
    chosen = np.empty(instance.allowed.shape, object)
    for place in np.ndindex(chosen.shape):
        chosen[place] = new()
    return chosen


def scip_count(instance: Instance, threshold: int, seconds: float) -> tuple[float, int]:
    """Seconds, and plans counted that reach the threshold."""
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    gain = _state(instance, _variables(instance, lambda: model.addVar(vtype="B")), model.addCons, quicksum)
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


def highs_best(instance: Instance, seconds: float) -> int | None:
    """The best objective that HiGHS finds, with its default settings and no gap allowed."""
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("time_limit", float(seconds))
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.maximize(_state(instance, _variables(instance, solver.addBinary), solver.addConstr, solver.qsum))
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return instance.sign * round(solver.getObjectiveValue()) if found else None
