"""A task's linear program in HiGHS. Nothing that it returns is trusted: it only proposes prices and guides the search.

One model serves all nodes. Only the bounds that differ from the last solve are changed, so that the simplex method can
go on from where it stood. HiGHS sees rows and costs scaled to moderate sizes, and all that leaves this module is in the
program's own units again.
"""

import highspy
import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.highs_model import highs_model, highs_with, run_for
from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import Box
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.task_form import TaskForm

# HiGHS gets costs of about this size, whatever the problem's units.
_LARGEST_COST = 1000.0
# By their numbers, what a column or a row can be in a basis.
_BASIS_STATUSES = [highspy.HighsBasisStatus(number) for number in range(5)]


class Simplex:
    def __init__(self, form: TaskForm) -> None:
        starts, entry_columns, entry_values = form.rows
        rows = len(starts) - 1
        entry_rows = np.repeat(np.arange(rows), np.diff(starts))
        self._columns = len(form.upper)

        # Each row is divided by its largest entry for a decision.
        largest = np.ones(rows)
        np.maximum.at(largest, entry_rows, np.where(entry_columns < form.decisions, np.abs(entry_values), 0))
        self._row_scale = 1 / largest
        model = highs_model(form, np.zeros(0), whole=False)
        model.a_matrix_.value_ = entry_values * self._row_scale[entry_rows]
        model.row_lower_ = model.row_lower_ * self._row_scale
        model.row_upper_ = model.row_upper_ * self._row_scale
        self._highs = highs_with(model, presolve="off", simplex_scale_strategy=0)

        self._loaded = form.box()  # The bounds that HiGHS has
        self._cost_scale = 1.0

    @property
    def basis(self) -> Integers | None:
        """The status of each column, and then of each row. `None` if there is no basis yet."""
        basis = self._highs.getBasis()
        if not basis.valid:
            return None
        return np.array([status.value for status in (*basis.col_status, *basis.row_status)], np.int8)

    def set_basis(self, numbers: Integers) -> None:
        statuses = [_BASIS_STATUSES[number] for number in numbers.tolist()]
        basis = highspy.HighsBasis()
        basis.col_status = statuses[: self._columns]
        basis.row_status = statuses[self._columns :]
        basis.valid = True
        basis.alien = False  # It comes from this same model, and needs no repair.
        self._highs.setBasis(basis)

    def set_costs(self, costs: Reals) -> None:
        self._cost_scale = _LARGEST_COST / max(1.0, float(np.abs(costs).max()))
        self._highs.changeColsCost(self._columns, np.arange(self._columns), costs * self._cost_scale)

    def set_box(self, box: Box) -> None:
        loaded = self._loaded
        columns = np.flatnonzero((box.lower != loaded.lower) | (box.upper != loaded.upper)).astype(np.int32)
        lower = box.lower[columns].astype(float)
        upper = box.upper[columns].astype(float)
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

        rows = np.flatnonzero((box.at_least != loaded.at_least) | (box.at_most != loaded.at_most))
        for row in rows.tolist():
            at_least = self._scaled_side(row, box.at_least[row])
            at_most = self._scaled_side(row, box.at_most[row])
            self._highs.changeRowBounds(row, at_least, at_most)
        self._loaded = box.copy()

    def solve(self, seconds: float) -> int:
        """Returns the number of iterations."""
        run_for(self._highs, seconds)
        return max(0, self._highs.getInfo().simplex_iteration_count)

    def dual_ray(self) -> Reals | None:
        """If HiGHS holds the program infeasible: prices that should prove it, though perhaps negated."""
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
            return None
        _, has_ray, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        return ray * self._row_scale if has_ray else None

    def solution_and_prices(self) -> tuple[Reals | None, Reals | None]:
        """The columns' values and the rows' prices, as far as the last solve has any."""
        outcome = self._highs.getSolution()
        solution = np.array(outcome.col_value) if outcome.value_valid else None
        prices = np.array(outcome.row_dual) * self._row_scale / self._cost_scale if outcome.dual_valid else None
        return solution, prices

    def _scaled_side(self, row: int, side: int) -> float:
        if abs(side) >= UNLIMITED:
            return side * np.inf
        return side * self._row_scale[row]
