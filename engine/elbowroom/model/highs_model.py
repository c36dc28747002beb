"""Hands a linear form to HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.program import Program
from elbowroom.model.tables import Integers

_LEAST_SECONDS = 0.001


def highs_model(form: Program, costs: NDArray[np.float64], *, whole: bool = True) -> highspy.HighsLp:
    """It maximises. `costs` are those of the first columns, and the others cost nothing."""
    matrix = form.matrix()
    columns = len(form.upper)
    model = highspy.HighsLp()
    model.sense_ = highspy.ObjSense.kMaximize
    model.num_col_ = columns
    model.num_row_ = len(form.at_least)
    model.col_cost_ = np.append(costs, np.zeros(columns - len(costs)))
    model.col_lower_ = np.zeros(columns)
    model.col_upper_ = form.upper.astype(np.float64)
    model.row_lower_ = np.where(form.at_least > -UNLIMITED, form.at_least, -np.inf)
    model.row_upper_ = np.where(form.at_most < UNLIMITED, form.at_most, np.inf)
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = matrix.starts
    model.a_matrix_.index_ = matrix.columns
    model.a_matrix_.value_ = matrix.values.astype(np.float64)
    if whole:
        model.integrality_ = [highspy.HighsVarType.kInteger] * columns
    return model


def model_by_columns(
    row_lower: NDArray[np.float64],
    row_upper: NDArray[np.float64],
    starts: Integers,
    rows: Integers,
    values: NDArray[np.float64],
) -> highspy.HighsLp:
    """A linear program that maximises, for a caller who sets the costs later. Each column is 0 or more.

    Column `c` has the entries of `rows` and `values` from `starts[c]` up to `starts[c + 1]`.
    """
    columns = len(starts) - 1
    model = highspy.HighsLp()
    model.sense_ = highspy.ObjSense.kMaximize
    model.num_col_ = columns
    model.num_row_ = len(row_lower)
    model.col_cost_ = np.zeros(columns)
    model.col_lower_ = np.zeros(columns)
    model.col_upper_ = np.full(columns, np.inf)
    model.row_lower_ = row_lower
    model.row_upper_ = row_upper
    model.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    model.a_matrix_.start_ = starts
    model.a_matrix_.index_ = rows
    model.a_matrix_.value_ = values
    return model


def highs_with(model: highspy.HighsLp, **options: bool | float | str) -> highspy.Highs:
    """A solver that holds the model. Unless told otherwise it is silent, has one thread, and takes any coefficient."""
    defaults = {"output_flag": False, "threads": 1, "large_matrix_value": np.inf}
    solver = highspy.Highs()
    for name, value in (defaults | options).items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    return solver


def run_for(solver: highspy.Highs, seconds: float) -> None:
    """For a solver that is run again and again. HiGHS holds its limit against the time of all its runs together."""
    solver.setOptionValue("time_limit", solver.getRunTime() + max(seconds, _LEAST_SECONDS))
    solver.run()


@contextmanager
def own_thread_pool() -> Iterator[None]:
    """HiGHS keeps one for each calling thread, and refuses to run with another number of threads than it first had."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
