"""Bounds a box by its linear relaxation: HiGHS proposes prices, and we work out what they prove.

The relaxation lets each column take any value between its bounds, whole or not. A box is bounded in three steps:

1. Propagation tightens it, in whole numbers, and may find it empty (`propagation.py`).
2. HiGHS solves the linear program of what is left (`simplex.py`). Its dual values are the prices.
3. The bound is worked out from those prices alone (`pricing.py`). It holds for any prices, so also if HiGHS was wrong,
   or was cut short.

Nor do we take its word for "infeasible". It has to give a dual ray: prices under which an objective of 0 in all columns
gets a bound below 0. Any solution would reach 0, so there is none.
"""

import numpy as np

from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import Box, LinearKey
from elbowroom.solvers.linear.pricing import price_columns
from elbowroom.solvers.linear.propagation import Sparse, State, start
from elbowroom.solvers.linear.simplex import Simplex
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

# A value of the solution that is this close to a whole number counts as whole.
WHOLE_TOLERANCE = 1e-6

# Counted work, as measured.
_PROPAGATION_WORK = 20_000
_PROPAGATION_ENTRY_WORK = 6.25  # Of each entry of the matrix, in that
_SOLVE_WORK = 200_000
_SOLVE_ENTRY_WORK = 25
_ITERATION_COLUMN_WORK = 6  # Of each column, in each iteration of the simplex method
_ITERATION_ROW_WORK = 24


class Relaxation:
    """`state` and `solution` describe the box that was bounded last."""

    def __init__(self, form: TaskForm) -> None:
        self.form = form
        self.rows, self.columns = _by_rows_and_by_columns(form)
        self.state = State.empty(len(form.upper), len(self.rows.starts) - 1, len(self.rows.entries))
        self.solution = np.zeros(len(form.upper))  # Of the linear program. It only guides the search.
        self._simplex = Simplex(form)
        self._given_costs: Integers | None = None
        self._costs = np.zeros(len(form.upper))  # The same as floats, with a 0 for each column that they lack

    @property
    def basis(self) -> Integers | None:
        """Where the simplex method stands, so that a later step need not start from nothing."""
        return self._simplex.basis

    def start_from(self, basis: Integers | None) -> None:
        if basis is not None:
            self._simplex.set_basis(basis)

    def bound(self, box: Box, costs: Integers, work_limit: WorkLimit) -> float:
        """No solution in the box has higher `costs @ x`. It is -inf if the box is proven to have none.

        Otherwise the box, tightened, and its prices and reduced costs are left in `state`.
        """
        state = self.state
        if not self._propagate(box, work_limit):
            return -np.inf
        self._solve(costs, work_limit)
        if self._is_proven_infeasible():
            return -np.inf
        solution, prices = self._simplex.solution_and_prices()
        self.solution = (state.lower + state.upper) / 2 if solution is None else solution
        state.price[:] = 0 if prices is None else prices
        return price_columns(state, self.columns, self._costs)

    def bound_on_key(self, box: Box, key: LinearKey, threshold: int, work_limit: WorkLimit) -> float:
        """The same for a key's level. A tighter relaxation may stop at any bound below the threshold."""
        return self.bound(box, key.costs, work_limit)

    def _propagate(self, box: Box, work_limit: WorkLimit) -> bool:
        """Puts the box into the state, with no prices, and tightens it. False if that leaves it empty."""
        state = self.state
        state.lower[:] = box.lower
        state.upper[:] = box.upper
        state.at_least[:] = box.at_least
        state.at_most[:] = box.at_most
        state.price[:] = 0
        state.reduced[:] = 0
        work_limit.spend(_PROPAGATION_WORK + _PROPAGATION_ENTRY_WORK * len(self.rows.entries))
        if (box.lower > box.upper).any():
            return False
        return start(state, self.rows, self.columns, np.inf)

    def _solve(self, costs: Integers, work_limit: WorkLimit) -> None:
        """Runs HiGHS on the state's box."""
        state = self.state
        if costs is not self._given_costs:
            self._given_costs = costs
            self._costs = np.append(costs, np.zeros(len(state.lower) - len(costs)))
            self._simplex.set_costs(self._costs)
        self._simplex.set_box(Box(state.lower, state.upper, state.at_least, state.at_most))
        iterations = self._simplex.solve(work_limit.stop.remaining)
        iteration_work = _ITERATION_COLUMN_WORK * len(state.lower) + _ITERATION_ROW_WORK * len(state.price)
        work_limit.spend(_SOLVE_WORK + _SOLVE_ENTRY_WORK * len(self.rows.entries) + iterations * iteration_work)

    def _is_proven_infeasible(self) -> bool:
        ray = self._simplex.dual_ray()
        if ray is None:
            return False
        no_costs = np.zeros(len(self.state.lower))
        for sign in (-1, 1):
            self.state.price[:] = sign * ray
            if price_columns(self.state, self.columns, no_costs) < 0:
                return True
        return False


def _by_rows_and_by_columns(form: TaskForm) -> tuple[Sparse, Sparse]:
    """The program's matrix, stored both ways."""
    row_starts, entry_columns, values = form.rows
    entry_rows = np.repeat(np.arange(len(row_starts) - 1), np.diff(row_starts))
    spans = np.abs(values) * np.maximum(form.upper[entry_columns], 1)

    by_row = np.lexsort((-spans, entry_rows))
    rows = Sparse(row_starts, np.stack([entry_columns, values, spans], axis=1)[by_row])

    by_column = np.argsort(entry_columns, kind="stable")
    column_starts = np.searchsorted(entry_columns[by_column], np.arange(len(form.upper) + 1))
    columns = Sparse(column_starts, np.stack([entry_rows, values, spans], axis=1)[by_column])
    return rows, columns
