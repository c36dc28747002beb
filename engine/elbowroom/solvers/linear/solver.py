"""The general exact search, as a solver: any problem and any query that the linear form can say."""

from contextlib import suppress
from copy import copy
from typing import Self

import numpy as np

from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.tables import Integers
from elbowroom.query.heaps import Key
from elbowroom.solvers.linear.levels import LevelSearch
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import OutOfTime, WorkLimit


class LinearSolver(Solver):
    def __init__(self) -> None:
        self._search: LevelSearch | None = None
        self._basis: Integers | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        return fits_in_64_bits(task)

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Key:
        with own_thread_pool():
            form = TaskForm(pool.task)
            form.order_twins()
            lister = Lister(Relaxation(form), pool, "bound")
            lister.relaxation.start_from(self._basis)
            self._search = self._search or LevelSearch(lister.form)
            with suppress(OutOfTime):
                self._search.advance(lister, work_limit)
            self._basis = None if self._search.finished else lister.relaxation.basis
        self.finished, raw_keys = self._search.finished, self._search.dual_bound(lister)
        return pool.cutoff_rank if raw_keys is None else max(pool.cutoff_rank, lister.form.rank(raw_keys))

    def divide(self) -> Self | None:
        if self._search is None or (half := self._search.divide()) is None:
            return None
        other = copy(self)
        other._search = half
        return other


def fits_in_64_bits(task: Task) -> bool:
    """The search adds up a row over all its pairs, and not only over those of one plan."""
    instance, prices = task.instance, task.criteria.prices
    values = 2.0 * instance.value_range * len(instance.agents) * (prices.gain_factor if prices else 1)
    table = instance.limit_table
    loads = np.array([usage.sum(dtype=np.float64) for usage in instance.usage])[table.measure] + table.amount
    return values + float(loads @ np.maximum(table.weight, prices.per_unit if prices else 0)) < 2.0**60
