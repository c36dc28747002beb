"""The bound that a set of prices proves over patterns, whatever they are and wherever they came from.

Give each job any price, and each sum a price that is not negative. A pattern's *profit* is its part of the key, less
the prices of its jobs, plus its part of each sum at that sum's price. A plan has every job once, so

    key = Σ (job's price) + Σ (each block's profit) − Σ (sum's price) × (the sum).

No block's profit passes its *top*, which `knapsack.py` finds, and no sum falls below its need. With those in their
places, the right side is a bound. What a plan falls short of it is its loss: that of each pattern against its top, and
the price of each sum's surplus. So a plan within a gap of the bound has only patterns within that gap of their tops.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.program_keys import NO_ROW, Box
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.patterns import knapsack
from elbowroom.solvers.patterns.blocks import Blocks
from elbowroom.solvers.patterns.knapsack import Found, Node, Path, Profits, find_patterns
from elbowroom.solvers.patterns.knapsack_tables import CELLS, JOINT_CELLS, JOINT_ITEMS, Knapsack
from elbowroom.solvers.patterns.row_prices import RowPricer
from elbowroom.solvers.work import WorkLimit

# One floating-point operation errs by at most 2**-53 of the sum of all terms' absolute values. The margin allows for
# eight operations on each job, block, own row and sum, which is more than any one figure here goes through.
_ERROR_PER_TERM = 2.0**-50
_LARGEST_PRICE = 1e100

# The search for one block's top may take this many steps. Past that, its tables' bound has to do.
_MAX_STEPS_FOR_A_TOP = 200_000
_STEPS_THAT_CALL_FOR_NEW_PRICES = 50_000
# Of the patterns that lead up to each top, there is space for so many, and the last few are handed on.
_SPACE_PER_BLOCK = 32
_BEST_FEW = 3
_SEEK_TOPS = -1.0

# Counted work, as measured.
_CALL_WORK = 40_000
_STEP_WORK = 4
_STEP_ROW_WORK = 1.5
_CELL_WORK = 0.15
_PATTERN_WORK = 40


class Prices(NamedTuple):
    of_jobs: Reals
    of_sums: Reals


class Patterns(NamedTuple):
    block: Integers  # (patterns,)
    jobs: Integers  # (patterns, words): a bit for each job
    profit: Reals
    sums: Integers  # (patterns, sums + 1): the last is its part of the key

    def picked(self, chosen: Integers | Flags | slice) -> "Patterns":
        return Patterns(self.block[chosen], self.jobs[chosen], self.profit[chosen], self.sums[chosen])

    def has_job(self, jobs: int) -> Flags:
        """(patterns, jobs)"""
        as_bytes = self.jobs.astype("<i8").view(np.uint8)
        return np.unpackbits(as_bytes, axis=1, count=jobs, bitorder="little").view(bool)


class Priced(NamedTuple):
    """What a set of prices proves."""

    prices: Prices
    tops: Reals  # (blocks,)
    bound: float  # With room for rounding


class Scratch(NamedTuple):
    """The kernel's, which all nodes can share."""

    knapsack: Knapsack
    path: Path
    row_pricer: RowPricer

    @classmethod
    def for_blocks(cls, blocks: Blocks) -> "Scratch":
        items = int(np.diff(blocks.starts).max())
        rows = blocks.row.shape[1]
        fields = rows + len(blocks.sum_row) + 1 + blocks.job_bits.shape[1]
        knapsack = Knapsack(
            weights=np.empty((items, rows), np.int64),
            reduced=np.empty(items),
            room=np.empty(rows, np.int64),
            most_excess=np.empty(rows, np.int64),
            least_overflow=np.empty(rows, np.int64),
            overflow_unit=np.empty(rows, np.int64),
            overflow_profit=np.empty(rows),
            grid=np.empty(rows, np.int64),
            price=np.empty(rows),
            credit=np.empty(rows),
            tables=np.empty((rows, items + 1, CELLS)),
            joint_rows=np.empty(2, np.int64),
            joint_table=np.empty((JOINT_ITEMS + 1) * JOINT_CELLS),
        )
        path = Path(
            items=np.empty(items, np.int64),
            tried=np.empty(items + 1, np.int64),
            profit=np.empty(items + 1),
            tallies=np.empty((items + 1, fields), np.int64),
        )
        return cls(knapsack, path, RowPricer(blocks))


class Pricing:
    """For one node: a box, and the key that is maximised in it."""

    def __init__(
        self, blocks: Blocks, box: Box, costs: Integers, key_offset: int, row_prices: Reals, scratch: Scratch
    ) -> None:
        """A plan's level is `costs @ x + key_offset`. `row_prices` are the linear program's, and only save time."""
        self.key_offset = key_offset
        self.needs = blocks.needs(box)
        self._blocks = blocks
        self._scratch = scratch
        entries = np.vstack([blocks.sum_entries, costs])
        self._node = _node(blocks, box, entries, row_prices)
        self._item_sums = entries[:, blocks.column].T.astype(float)
        self._few = self._space_for(_SPACE_PER_BLOCK * len(blocks))

        # What the margin needs: the absolute values of all that goes into each sum, and of the knapsacks' charges.
        node = self._node
        most_overflows = node.most_excess // node.overflow_unit
        of_overflows = (np.abs(node.overflow_sums) * most_overflows[:, :, None].astype(float)).sum(axis=(0, 1))
        self._sum_magnitudes = np.abs(self._item_sums).sum(axis=0) + of_overflows
        self._row_magnitudes = np.abs(node.room).astype(float)
        np.add.at(self._row_magnitudes, blocks.block_of_item, blocks.weights)
        self._last_steps = 0

    def tops(self, prices: Prices, work_limit: WorkLimit) -> tuple[Priced, Patterns]:
        """With the best few patterns of each block."""
        of_sums = np.where(self.needs > -UNLIMITED, np.maximum(_sane(prices.of_sums), 0), 0)
        prices = Prices(_sane(prices.of_jobs), of_sums)
        tops = np.empty(len(self._blocks))
        patterns, _ = self._find(prices, self._few, tops, _SEEK_TOPS, _MAX_STEPS_FOR_A_TOP, work_limit)
        ends = np.searchsorted(patterns.block, patterns.block, side="right")
        is_among_the_last = ends - np.arange(len(ends)) <= _BEST_FEW
        bound = self.key_offset + prices.of_jobs.sum() + tops.sum() - prices.of_sums @ self.needs
        return Priced(prices, tops, bound + self._margin(prices)), patterns.picked(is_among_the_last)

    def within(self, priced: Priced, gap: float, most: int, work: float, work_limit: WorkLimit) -> Patterns | None:
        """Every pattern within the gap of its top. `None` if there are more than `most`, or it takes more work."""
        steps = int(work / self._step_work)
        space = self._space_for(most)
        self._last_steps = 0  # The gap's margin is for the row prices so far.
        patterns, has_ended = self._find(priced.prices, space, priced.tops.copy(), gap, steps, work_limit)
        return patterns if has_ended else None

    def _find(
        self, prices: Prices, found: Found, tops: Reals, gap: float, most_steps: int, work_limit: WorkLimit
    ) -> tuple[Patterns, bool]:
        worth_of_sums = np.append(prices.of_sums, 1.0)
        of_item = self._item_sums @ worth_of_sums - prices.of_jobs[self._blocks.job]
        profits = Profits(of_item, self._node.overflow_sums @ worth_of_sums)
        if self._last_steps > _STEPS_THAT_CALL_FOR_NEW_PRICES:
            self._node.price[:] = _sane(self._scratch.row_pricer.prices(self._node, profits, work_limit))
        has_ended = find_patterns(
            self._node, profits, self._scratch.knapsack, self._scratch.path, found, tops, float(gap), most_steps
        )

        count = found.counts[knapsack.FOUND]
        self._last_steps = found.counts[knapsack.STEPS]
        search_work = found.counts[knapsack.STEPS] * self._step_work
        table_work = found.counts[knapsack.TABLE_CELLS] * _CELL_WORK
        work_limit.spend(_CALL_WORK + search_work + table_work + count * _PATTERN_WORK)
        return Patterns(found.block, found.jobs, found.profit, found.sums).picked(slice(count)), has_ended

    @property
    def _step_work(self) -> float:
        return _STEP_WORK + _STEP_ROW_WORK * int(self._blocks.row.shape[1])

    def _margin(self, prices: Prices) -> float:
        blocks = self._blocks
        of_sums = self._sum_magnitudes @ np.append(prices.of_sums, 1.0) + prices.of_sums @ np.abs(self.needs)
        of_jobs = np.abs(prices.of_jobs).sum() * (len(blocks) + 1)
        terms = blocks.jobs + len(blocks) + blocks.row.shape[1] + len(self._sum_magnitudes)
        of_rows = (self._row_magnitudes * self._node.price).sum()
        magnitude = abs(self.key_offset) + of_sums + of_jobs + of_rows
        return float(magnitude * _ERROR_PER_TERM * terms)

    def _space_for(self, patterns: int) -> Found:
        return Found(
            block=np.empty(patterns, np.int64),
            jobs=np.empty((patterns, self._blocks.job_bits.shape[1]), np.int64),
            profit=np.empty(patterns),
            sums=np.empty((patterns, len(self.needs) + 1), np.int64),
            counts=np.zeros(knapsack.COUNTS, np.int64),
        )


def _sane(prices: Reals) -> Reals:
    """0 in place of NaN, and of a price so large that a sum could overflow."""
    return np.where(np.abs(prices) < _LARGEST_PRICE, prices, 0.0)


def _node(blocks: Blocks, box: Box, entries: Integers, row_prices: Reals) -> Node:
    """`entries` is (sums + 1, columns), and ends in the key."""
    has_row = blocks.row != NO_ROW
    most_excess = blocks.of_overflows(box.upper) * blocks.overflow_unit
    room = blocks.capacities(box) + most_excess
    price = np.where(has_row, np.maximum(_sane(row_prices[blocks.row]), 0), 0.0)

    amounts_of_room = np.maximum(room, 0) // blocks.weight_steps
    grid = (amounts_of_room // CELLS + 1) * blocks.weight_steps
    fewest_amounts_first = np.lexsort((amounts_of_room, ~has_row))
    second = min(1, room.shape[1] - 1)

    nothing_helps = (blocks.sum_entries <= 0).all(axis=1)
    own_needs = np.where(nothing_helps, blocks.needs(box), -UNLIMITED)
    tallies = np.hstack([-blocks.weights, entries[:, blocks.column].T, blocks.job_bits[blocks.job]])
    return Node(
        starts=blocks.starts,
        tallies=np.ascontiguousarray(tallies),
        is_allowed=box.upper[blocks.column] > 0,
        is_required=box.lower[blocks.column] > 0,
        room=room,
        most_excess=most_excess,
        least_overflow=blocks.of_overflows(box.lower),
        overflow_unit=blocks.overflow_unit,
        grid=grid,
        price=price,
        overflow_sums=np.ascontiguousarray(np.moveaxis(blocks.of_overflows(entries), 0, -1)),
        joint_rows=np.ascontiguousarray(fewest_amounts_first[:, [0, second]]),
        own_needs=np.append(own_needs, -UNLIMITED),
    )
