"""The master program in HiGHS: the best blend of the patterns met so far. Nothing that it returns is trusted.

It has a row for each job, each block and each sum, and a column for each pattern. Its dual values are prices under
which none of these patterns stands out, so they are worth trying on all the others.

Left alone, those prices swing wildly from one solve to the next. So each is held within a *radius* of the best price so
far, which is Marsten's boxstep method. Two further columns for each row do that: one buys the row's unit at the top of
its range, and one sells it at the bottom. They also give the program a solution from the start.
"""

from typing import NamedTuple

import highspy
import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.highs_model import highs_with, model_by_columns, run_for
from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import Box
from elbowroom.solvers.linear.branching import Cut
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.patterns.blocks import Blocks
from elbowroom.solvers.patterns.pricing import Patterns, Prices
from elbowroom.solvers.work import WorkLimit

_PRIMAL_SIMPLEX = 4  # New columns leave the last solution feasible.
_NOTHING = 1e-7

# Counted work, as measured.
_SOLVE_WORK = 150_000
_SOLVE_COLUMN_WORK = 300
_ITERATION_ROW_WORK = 60
_ITERATION_COLUMN_WORK = 6


class Blend(NamedTuple):
    value: float  # Of the key
    prices: Prices
    is_held_back: bool  # Some price is at the end of its range
    shares: Reals  # (patterns,)


class Master:
    """For one key, and one set of needs. HiGHS sees the key in units of `cost_unit`, and each sum scaled likewise."""

    def __init__(self, blocks: Blocks, needs: Integers, key_offset: int, cost_unit: float) -> None:
        self._key_offset = key_offset
        self._blocks = blocks
        self._cost_unit = cost_unit
        self._sum_units = np.array([usual_size(entries) for entries in blocks.sum_entries])
        self._priced_rows = blocks.jobs + len(needs)

        self._seen: set[bytes] = set()
        self._block = np.zeros(0, np.int64)  # By pattern
        self._has_job = np.zeros((0, blocks.jobs), bool)
        self._loads = np.zeros((0, blocks.row.shape[1]), np.int64)
        self._is_usable = np.zeros(0, bool)
        self._highs = self._without_patterns(needs)

    def __len__(self) -> int:
        return len(self._block)

    def add(self, patterns: Patterns) -> int:
        """Returns how many were new."""
        names = [row.tobytes() for row in np.column_stack([patterns.block, patterns.jobs])]
        patterns = patterns.picked(np.array([name not in self._seen for name in names], bool))
        self._seen.update(names)
        count = len(patterns.block)
        if not count:
            return 0

        has_job = patterns.has_job(self._blocks.jobs)
        is_of_block = patterns.block[:, None] == np.arange(len(self._blocks))
        entries = np.hstack([has_job, patterns.sums[:, :-1] / self._sum_units, is_of_block])
        columns, rows = np.nonzero(entries)
        starts = np.searchsorted(columns, np.arange(count))
        costs = patterns.sums[:, -1] / self._cost_unit
        lower = np.zeros(count)
        upper = np.full(count, np.inf)
        self._highs.addCols(count, costs, lower, upper, len(rows), starts, rows, entries[columns, rows])

        self._block = np.append(self._block, patterns.block)
        self._has_job = np.vstack([self._has_job, has_job])
        loads = np.einsum("pj,pjr->pr", has_job, self._blocks.weights_by_job[patterns.block])
        self._loads = np.vstack([self._loads, loads])
        self._is_usable = np.append(self._is_usable, np.ones(count, bool))
        return count

    def keep_to(self, box: Box) -> None:
        """Shuts out the patterns that a node cannot have."""
        blocks = self._blocks
        is_allowed = blocks.by_block_and_job(box.upper > 0)
        is_required = blocks.by_block_and_job(box.lower > 0)
        overflows = blocks.overflows_of(box, self._block, self._loads)
        overflows_too_little = overflows < blocks.of_overflows(box.lower)[self._block]
        overflows_too_much = overflows > blocks.of_overflows(box.upper)[self._block]
        is_at_odds = np.where(self._has_job, ~is_allowed[self._block], is_required[self._block])
        faults = np.hstack([is_at_odds, overflows_too_little, overflows_too_much])
        is_usable = np.count_nonzero(faults, axis=1) == 0
        changed = np.flatnonzero(is_usable != self._is_usable)
        upper = np.where(is_usable[changed], np.inf, 0)
        self._highs.changeColsBounds(len(changed), changed + 2 * self._priced_rows, np.zeros(len(changed)), upper)
        self._is_usable = is_usable

    def solve(self, centre: Prices, radius: float, work_limit: WorkLimit) -> Blend | None:
        """`radius` is in units of `cost_unit`. `None` if HiGHS finds no optimum."""
        highs = self._highs
        # HiGHS's price of a row with a lower side is not positive.
        middle = np.append(centre.of_jobs, -centre.of_sums * self._sum_units) / self._cost_unit
        costs = np.append(middle - radius, -middle - radius)
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        run_for(highs, work_limit.stop.remaining)

        info = highs.getInfo()
        iteration_work = _ITERATION_ROW_WORK * highs.getNumRow() + _ITERATION_COLUMN_WORK * len(self)
        iterations = max(0, info.simplex_iteration_count)
        work_limit.spend(_SOLVE_WORK + _SOLVE_COLUMN_WORK * len(self) + iterations * iteration_work)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None

        solution = highs.getSolution()
        duals = np.array(solution.row_dual) * self._cost_unit
        of_sums = np.maximum(-duals[self._blocks.jobs : self._priced_rows] / self._sum_units, 0)
        values = np.array(solution.col_value)
        return Blend(
            value=self._key_offset + info.objective_function_value * self._cost_unit,
            prices=Prices(duals[: self._blocks.jobs], of_sums),
            is_held_back=bool((values[: len(costs)] > _NOTHING).any()),
            shares=values[len(costs) :],
        )

    def shares_of_jobs(self, blend: Blend) -> Reals:
        """(blocks, jobs): how much of each job the blend gives to each block."""
        used = np.flatnonzero(blend.shares > _NOTHING)
        shares = np.zeros((len(self._blocks), self._blocks.jobs))
        np.add.at(shares, self._block[used], self._has_job[used] * blend.shares[used, None])
        return shares

    def cut_on_overflow(self, blend: Blend, box: Box) -> Cut | None:
        """On the overflow that the blend is least sure of, weighed by its size. `None` if it is sure of all."""
        blocks = self._blocks
        used = np.flatnonzero(blend.shares > _NOTHING)
        block = self._block[used]
        overflows = blocks.overflows_of(box, block, self._loads[used])
        best_cut = None
        best_score = _NOTHING
        for pattern, row in zip(*np.nonzero(overflows), strict=True):
            overflow = int(overflows[pattern, row])
            column = int(blocks.overflow[block[pattern], row])
            is_as_far_over = (block == block[pattern]) & (overflows[:, row] >= overflow)
            share = float(blend.shares[used[is_as_far_over]].sum())
            score = share * (1 - share) * overflow * blocks.overflow_unit[block[pattern], row]
            if score > best_score and box.lower[column] < overflow <= box.upper[column]:
                best_cut = Cut(column, share, split=overflow - 1)
                best_score = score
        return best_cut

    def _without_patterns(self, needs: Integers) -> highspy.Highs:
        once_per_job = np.ones(self._blocks.jobs)
        once_per_block = np.ones(len(self._blocks))
        least_sums = np.where(needs > -UNLIMITED, needs / self._sum_units, -np.inf)
        model = model_by_columns(
            row_lower=np.concatenate([once_per_job, least_sums, once_per_block]),
            row_upper=np.concatenate([once_per_job, np.full(len(needs), np.inf), once_per_block]),
            starts=np.arange(2 * self._priced_rows + 1),
            rows=np.tile(np.arange(self._priced_rows), 2),
            values=np.repeat([1.0, -1.0], self._priced_rows),
        )
        return highs_with(model, presolve="off", simplex_scale_strategy=0, simplex_strategy=_PRIMAL_SIMPLEX)


def usual_size(numbers: np.ndarray) -> float:
    """The mean size of those that are not 0, or else 1."""
    sizes = np.abs(numbers[numbers != 0])
    return float(sizes.mean()) if len(sizes) else 1.0
