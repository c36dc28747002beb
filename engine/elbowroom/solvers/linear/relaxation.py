"""A task's linear program at one node: HiGHS proposes prices, and we work out what they prove."""

import highspy
import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.highs_model import highs_model, highs_with
from elbowroom.model.tables import Integers
from elbowroom.solvers.linear.propagation import Sparse, State, price_columns, start
from elbowroom.solvers.ranking_keys import Box
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

# Counted work, as measured: of a call to HiGHS, of each entry in it, and of each row and column in an iteration.
_CALL_WORK, _ENTRY_WORK, _ITERATION_WORK = 200_000, 25, 6
# HiGHS gets costs of about this size, whatever the problem's units.
_COST_SCALE = 1000.0


class Relaxation:
    def __init__(self, form: TaskForm) -> None:
        starts, column, value = form.rows
        self.form, row = form, np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        span = np.abs(value) * np.maximum(form.upper[column], 1)
        by_row, by_column = np.lexsort((-span, row)), np.argsort(column, kind="stable")
        self.rows = Sparse(starts, np.stack([column, value, span], axis=1)[by_row])
        column_starts = np.searchsorted(column[by_column], np.arange(len(form.upper) + 1))
        self.columns = Sparse(column_starts, np.stack([row, value, span], axis=1)[by_column])
        self.state = _empty_state(len(form.upper), len(starts) - 1, len(value))
        self.shares = np.zeros(len(form.upper))  # The program's solution

        largest = np.ones(len(starts) - 1)
        np.maximum.at(largest, row, np.abs(value) * (column < form.decisions))
        self._row_scale = 1 / largest
        model = highs_model(form, np.zeros(0), whole=False)
        model.a_matrix_.value_ = value * self._row_scale[row]
        self._highs = highs_with(model, presolve="off", simplex_scale_strategy=0)
        self._loaded: Box = form.box()
        self._loaded.at_least[:] = UNLIMITED  # So that the first solve sets every row, scaled.
        self._costs: Integers | None = None
        self._cost_scale, self._real_costs = 1.0, np.zeros(len(form.upper))

    @property
    def basis(self) -> Integers | None:
        """Where the simplex method stands, so that a later step need not start from nothing."""
        basis = self._highs.getBasis()
        return (
            np.array([each.value for each in (*basis.col_status, *basis.row_status)], np.int8) if basis.valid else None
        )

    def start_from(self, statuses: Integers | None) -> None:
        if statuses is not None:
            basis, kinds = highspy.HighsBasis(), [highspy.HighsBasisStatus(number) for number in range(5)]
            listed = [kinds[each] for each in statuses.tolist()]
            basis.col_status, basis.row_status = listed[: len(self.shares)], listed[len(self.shares) :]
            basis.valid, basis.alien = True, False
            self._highs.setBasis(basis)

    def bound(self, box: Box, costs: Integers, work_limit: WorkLimit) -> float:
        """No solution in the box has higher `costs @ x`. It leaves the box, tightened, and the prices in `state`."""
        state = self.state
        state.lower[:], state.upper[:], state.at_least[:], state.at_most[:] = box
        state.price[:] = state.reduced[:] = 0
        work_limit.spend(_ENTRY_WORK * len(self.rows.entries) / 4 + 20_000)
        if (box.lower > box.upper).any() or not start(state, self.rows, self.columns, np.inf):
            return -np.inf
        self._load(costs)
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(work_limit.stop.remaining, 0.001))
        self._highs.run()
        iterations = max(0, self._highs.getInfo().simplex_iteration_count)
        size = len(state.lower) + 4 * len(state.price)
        work_limit.spend(_CALL_WORK + _ENTRY_WORK * len(self.rows.entries) + _ITERATION_WORK * iterations * size)
        if self._highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible and self._ray_proves_it():
            return -np.inf
        solution = self._highs.getSolution()
        self.shares = np.array(solution.col_value) if solution.value_valid else (state.lower + state.upper) / 2
        state.price[:] = np.array(solution.row_dual) * self._row_scale / self._cost_scale if solution.dual_valid else 0
        return price_columns(state, self.columns, self._real_costs)

    def _ray_proves_it(self) -> bool:
        """Under a dual ray as prices, even an objective of 0 cannot be reached."""
        _, has_ray, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        for sign in (-1, 1) if has_ray else ():
            self.state.price[:] = sign * ray * self._row_scale
            if price_columns(self.state, self.columns, np.zeros(len(self.shares))) < 0:
                return True
        return False

    def _load(self, costs: Integers) -> None:
        state, loaded, highs = self.state, self._loaded, self._highs
        if costs is not self._costs:
            self._costs, self._real_costs = costs, np.append(costs, np.zeros(len(self.shares) - len(costs)))
            self._cost_scale = _COST_SCALE / max(1.0, float(np.abs(costs).max()))
            highs.changeColsCost(len(self.shares), np.arange(len(self.shares)), self._real_costs * self._cost_scale)
        changed = np.flatnonzero((state.lower != loaded.lower) | (state.upper != loaded.upper)).astype(np.int32)
        highs.changeColsBounds(
            len(changed), changed, state.lower[changed].astype(float), state.upper[changed].astype(float)
        )
        for row in np.flatnonzero((state.at_least != loaded.at_least) | (state.at_most != loaded.at_most)).tolist():
            highs.changeRowBounds(row, *(self._side(row, each[row]) for each in (state.at_least, state.at_most)))
        loaded.lower[:], loaded.upper[:] = state.lower, state.upper
        loaded.at_least[:], loaded.at_most[:] = state.at_least, state.at_most

    def _side(self, row: int, bound: int) -> float:
        return bound * self._row_scale[row] if abs(bound) < UNLIMITED else bound * np.inf


def _empty_state(columns: int, rows: int, entries: int) -> State:
    lower, upper = np.zeros((2, columns), np.int64)
    at_least, at_most, least, most, queue = np.zeros((5, rows), np.int64)
    return State(
        lower=lower,
        upper=upper,
        reduced=np.zeros(columns),
        at_least=at_least,
        at_most=at_most,
        least=least,
        most=most,
        price=np.zeros(rows),
        queue=queue,
        queued=np.zeros(rows, bool),
        trail=np.empty((3 * columns + entries + 100, 3), np.int64),
        counts=np.zeros(3, np.int64),
        sums=np.zeros(2),
    )
