"""Prices for the blocks' own rows, which suit the profits of the moment. They only make the knapsacks quicker.

The best ones are the dual values of each knapsack's linear program. As the jobs' prices move, prices that were once the
best can make a knapsack's search a thousand times as long.
"""

import highspy
import numpy as np

from elbowroom.model.highs_model import highs_with, model_by_columns
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.patterns.blocks import Blocks
from elbowroom.solvers.patterns.knapsack import Node, Profits
from elbowroom.solvers.work import WorkLimit

# Counted work, as measured.
_SOLVE_WORK = 200_000
_COLUMN_WORK = 500


class RowPricer:
    """All the knapsacks in one program. Its columns are the items, and then an excess for each own row."""

    def __init__(self, blocks: Blocks) -> None:
        self._shape = blocks.row.shape
        self._row_units = np.ones(self._shape)
        np.maximum.at(self._row_units, blocks.block_of_item, blocks.weights)
        items, own_rows = np.nonzero(blocks.weights)
        owners = blocks.block_of_item[items]
        rows = blocks.row.size
        columns = len(blocks.job) + rows

        entry_columns = np.append(items, np.arange(len(blocks.job), columns))
        scaled_weights = blocks.weights[items, own_rows] / self._row_units[owners, own_rows]
        # Each node sets the columns' bounds and the rows' upper sides.
        model = model_by_columns(
            row_lower=np.full(rows, -np.inf),
            row_upper=np.zeros(rows),
            starts=np.searchsorted(entry_columns, np.arange(columns + 1)),
            rows=np.append(owners * self._shape[1] + own_rows, np.arange(rows)),
            values=np.append(scaled_weights, np.full(rows, -1.0)),
        )
        self._highs = highs_with(model, presolve="off", simplex_scale_strategy=0)
        self._node: Node | None = None

    def prices(self, node: Node, profits: Profits, work_limit: WorkLimit) -> Reals:
        """(blocks, own rows). If HiGHS has none, they are the node's own."""
        highs = self._highs
        if node is not self._node:
            self._take_up(node)
        of_excess = profits.of_overflow / node.overflow_unit * self._row_units
        costs = np.append(profits.of_item, of_excess)
        cost_unit = max(1.0, float(np.abs(costs).max()))
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs / cost_unit)
        highs.run()
        work_limit.spend(_SOLVE_WORK + _COLUMN_WORK * len(costs))
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return node.price
        duals = np.reshape(highs.getSolution().row_dual, self._shape)
        return np.maximum(duals * cost_unit / self._row_units, 0)

    def _take_up(self, node: Node) -> None:
        self._node = node
        lower = np.append(node.is_required.astype(float), np.zeros(node.room.size))
        upper = np.append(node.is_allowed.astype(float), node.most_excess / self._row_units)
        self._highs.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)
        capacities = (node.room - node.most_excess) / self._row_units
        for row, capacity in enumerate(capacities.ravel().tolist()):
            self._highs.changeRowBounds(row, -np.inf, capacity)
