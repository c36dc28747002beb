"""Open solvers, each called directly on an integer program. Only the solve is timed, not the building of the model.

Those that are timed for long run in a process of their own, since their libraries clash.
"""

import math
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from elbowroom import Instance
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import highs_model
from elbowroom.model.linear_form import LinearForm


class Best(NamedTuple):
    """A solver's search for the best plan."""

    seconds: float  # To a proof. Infinite if there was none.
    gain: int | None  # Of the best plan that it found

    def __str__(self) -> str:
        return f"{f'{self.seconds:.2f} s' if self.seconds < math.inf else 'no proof'}, {self.gain}"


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


def best_by_peers(instance: Instance, seconds: float) -> dict[str, Best]:
    """One after the other, each with the whole machine."""
    return {"HiGHS": apart(highs_best, instance, seconds), "CP-SAT": cp_sat_best(instance, seconds)}


def highs_best(instance: Instance, seconds: float) -> Best:
    """With its default settings, and no gap allowed."""
    form = LinearForm(instance)
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("time_limit", float(seconds))
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.passModel(highs_model(form, _gains(form).astype(np.float64)))
    began = time.perf_counter()
    solver.run()
    taken = time.perf_counter() - began
    settled = solver.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    has_a_plan = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return _best(form, taken if settled else math.inf, solver.getSolution().col_value if has_a_plan else None)


def cp_sat_best(instance: Instance, seconds: float) -> Best:
    form = LinearForm(instance)
    arrays = (form.upper, form.at_least, form.at_most, *form.matrix(), _gains(form))
    program = pickle.dumps(([each.tolist() for each in arrays], seconds))
    script = Path(__file__).with_name("cp_sat.py")
    reply = subprocess.run([sys.executable, "-P", script], input=program, stdout=subprocess.PIPE, check=True).stdout
    return _best(form, *pickle.loads(reply))


def _gains(form: LinearForm) -> np.ndarray:
    """With `place_most`, each filled place is worth more than any difference in value."""
    gains = np.zeros(len(form.upper), np.int64)
    gains[form.gain.columns] = form.gain.values
    gains[form.pairs] += form.instance.unplaced_penalty
    return gains


def _best(form: LinearForm, seconds: float, solution: list[float] | None) -> Best:
    if solution is None:
        return Best(seconds, None)
    plan = form.plan(np.array(solution)[form.pairs] > 0.5)
    return Best(seconds, int(evaluate(form.instance, plan).gain[0]))
