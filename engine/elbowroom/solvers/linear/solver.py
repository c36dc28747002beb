"""The general exact search, as a solver: any problem and any query that an integer program can say.

HiGHS's objects cannot be pickled, so each step builds the program again. Only the search's nodes travel, with the
simplex basis that lets the next step start where this one left off.
"""

from contextlib import suppress
from copy import copy
from typing import Self

import numpy as np

from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.tables import Integers
from elbowroom.query.ranks import NOTHING_KNOWN, Rank
from elbowroom.solvers.levels import LevelSearch
from elbowroom.solvers.linear.branch_and_bound import BranchAndBound
from elbowroom.solvers.linear.by_programs import Bisection, ByPrograms
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import OutOfTime, WorkLimit

# It leaves a few of the 63 bits for the sums of such sums.
_MAX_ROW_SUM = 2.0**60


class LinearSolver(Solver):
    def __init__(self) -> None:
        self._search: LevelSearch[BranchAndBound | Bisection] | None = None
        self._basis: Integers | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        return fits_in_64_bits(task)

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        with own_thread_pool():
            lister = self._lister(pool)
            if lister is None:
                self.gave_up = True
                return NOTHING_KNOWN
            lister.relaxation.start_from(self._basis)
            method = ByPrograms(lister)
            if self._search is None:
                self._search = LevelSearch(method)
            with suppress(OutOfTime):
                self._search.advance(method, work_limit)
            self.finished = self._search.finished
            self._remember(lister)
        return self._search.bound_on_ranks(method)

    def _lister(self, pool: SolutionPool) -> Lister | None:
        """What bounds and lists the nodes. `None` if the program turns out not to suit this solver."""
        form = TaskForm(pool.task, with_patterns=True)
        form.order_twins()
        return Lister(Relaxation(form), pool, "bound")

    def _remember(self, lister: Lister) -> None:
        """Keeps what lets the next step start where this one left off."""
        self._basis = None if self.finished else lister.relaxation.basis

    def divide(self) -> Self | None:
        half = self._search.divide() if self._search else None
        if half is None:
            return None
        other = copy(self)
        other._search = half
        return other


def fits_in_64_bits(task: Task) -> bool:
    """The search adds up a row over all its pairs, and not only over those of one plan."""
    instance = task.instance
    table = instance.limit_table
    prices = task.criteria.prices
    gain_factor = prices.gain_factor if prices else 1
    factor_of_limit = np.maximum(table.weight, prices.per_unit) if prices else table.weight

    values = 2.0 * instance.value_range * len(instance.agents) * gain_factor
    total_of_measure = np.array([usage.sum(dtype=np.float64) for usage in instance.usage])
    loads = total_of_measure[table.measure] + table.amount
    largest_hard_row = total_of_measure.max()
    return values + float(loads @ factor_of_limit) + largest_hard_row < _MAX_ROW_SUM
