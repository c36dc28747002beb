"""Bounds a node by column generation: the master proposes prices, and the knapsacks say what they prove.

The node's linear program comes first. It tightens the box, and gives prices to start from. Then the two sides take
turns. The knapsacks' best patterns under the last prices join the master, whose next prices allow for them. That ends
when the master's value meets the best bound, since no prices can then do better.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import NO_ROW, Box, LinearKey
from elbowroom.solvers.linear.branching import Cut
from elbowroom.solvers.linear.relaxation import Relaxation
from elbowroom.solvers.patterns.blocks import Blocks, from_best_pairs
from elbowroom.solvers.patterns.master import Blend, Master, usual_size
from elbowroom.solvers.patterns.pricing import Priced, Prices, Pricing, Scratch
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit

# These two are fractions of the key's usual cost. The first is how far prices may move in a turn, at first.
_FIRST_RADIUS = 0.04
_TOLERANCE = 0.002
_LEAST_TOLERANCE = 0.02  # Of a level
# The radius grows by this factor when the prices have gone as far as they may, and have done nearly as well as the
# master promised.
_GROWTH = 2.0
_KEPT_PROMISE = 0.4
_MAX_RADIUS = 1e6
_MAX_TURNS = 150
# A master with more patterns is slow, and is begun afresh.
_MAX_PATTERNS = 4_000


class _Bounded(NamedTuple):
    box: Box
    key: LinearKey
    bound: float


class PatternRelaxation(Relaxation):
    """`pricing` and `priced` also describe the box that was bounded last, unless that was proven empty."""

    pricing: Pricing
    priced: Priced
    overflow_cut: Cut | None

    def __init__(self, form: TaskForm, blocks: Blocks, last_prices: Prices | None) -> None:
        """`last_prices` are where an earlier step left off."""
        super().__init__(form)
        self.blocks = blocks
        self.last_prices = last_prices
        self.cost_unit = 1.0  # The usual cost of a pair, by the key that was bounded last
        self._scratch = Scratch.for_blocks(blocks)
        self._master: Master | None = None
        self._master_is_for: tuple[LinearKey, list[int]] | None = None
        self._last: _Bounded | None = None

    def bound(self, box: Box, costs: Integers, work_limit: WorkLimit) -> float:
        self._last = None
        return super().bound(box, costs, work_limit)

    def bound_on_key(self, box: Box, key: LinearKey, threshold: int, work_limit: WorkLimit) -> float:
        last = self._last
        # A search in passes comes back to its root again and again.
        if last and last.key is key and all(map(np.array_equal, box, last.box)) and last.bound >= threshold:
            return last.bound

        linear_bound = self.bound(box, key.costs, work_limit)
        if not linear_bound >= threshold:
            return linear_bound
        bound = min(linear_bound, self._generate_columns(key, threshold, work_limit))
        if bound >= threshold:
            self._last = _Bounded(box.copy(), key, bound)
        return bound

    def _generate_columns(self, key: LinearKey, threshold: int, work_limit: WorkLimit) -> float:
        """On the box that the linear program has just bounded."""
        state = self.state
        box = Box(state.lower, state.upper, state.at_least, state.at_most)
        item_costs = key.costs[self.blocks.column]
        self.cost_unit = usual_size(item_costs if item_costs.any() else key.costs)
        (costs,), (offsets,) = from_best_pairs(self.form, key.costs[None])
        self.pricing = Pricing(self.blocks, box, costs, int(offsets.sum()), state.price, self._scratch)
        master = self._master_for(key)
        master.keep_to(box)

        starts = [self._try(prices, master, work_limit)[0] for prices in self._first_prices(offsets)]
        best = min(starts, key=lambda priced: priced.bound)
        tolerance = max(_LEAST_TOLERANCE, _TOLERANCE * self.cost_unit)
        radius = _FIRST_RADIUS
        blend = None
        for _ in range(_MAX_TURNS):
            if best.bound < threshold:
                break
            blend = master.solve(best.prices, radius, work_limit)
            if blend is None:
                break
            may_rule_node_out = blend.value < threshold
            if best.bound - blend.value < (_LEAST_TOLERANCE if may_rule_node_out else tolerance):
                break
            # Halfway there the prices swing less. If that brings nothing new, only the master's own can.
            tried, new_patterns = self._try(_halfway(best.prices, blend.prices), master, work_limit)
            if not new_patterns:
                tried, new_patterns = self._try(blend.prices, master, work_limit)
            if not new_patterns and not tried.bound < best.bound:
                break
            if blend.is_held_back and best.bound - tried.bound > _KEPT_PROMISE * (best.bound - blend.value):
                radius = min(radius * _GROWTH, _MAX_RADIUS)
            best = min(best, tried, key=lambda priced: priced.bound)

        self.priced = best
        if best.bound >= threshold:
            self.last_prices = best.prices
            self._take_solution(master, blend, box)
        return best.bound

    def _try(self, prices: Prices, master: Master, work_limit: WorkLimit) -> tuple[Priced, int]:
        """What these prices prove, and how many new patterns they brought."""
        priced, patterns = self.pricing.tops(prices, work_limit)
        return priced, master.add(patterns)

    def _first_prices(self, key_offsets: Integers) -> list[Prices]:
        """Those of the linear program, and those of the last node, which is mostly a close relative."""
        blocks = self.blocks
        row_prices = self.state.price
        of_sums = np.where(blocks.sum_row == NO_ROW, 0, -blocks.sum_sign * row_prices[blocks.sum_row])
        # What was taken out of the sums now lies in the jobs' prices.
        of_jobs = row_prices[self.form.job_rows] - of_sums @ blocks.sum_offsets - key_offsets
        candidates = [Prices(of_jobs, of_sums)]
        if self.last_prices is not None:
            candidates.append(self.last_prices)
        return candidates

    def _master_for(self, key: LinearKey) -> Master:
        purpose = (key, self.pricing.needs.tolist())
        if self._master is None or purpose != self._master_is_for or len(self._master) > _MAX_PATTERNS:
            self._master = Master(self.blocks, self.pricing.needs, self.pricing.key_offset, self.cost_unit)
            self._master_is_for = purpose
        return self._master

    def _take_solution(self, master: Master, blend: Blend | None, box: Box) -> None:
        self.overflow_cut = None
        if blend is None:
            return
        self.overflow_cut = master.cut_on_overflow(blend, box)
        blocks = self.blocks
        self.solution = self.solution.copy()
        self.solution[blocks.column] = master.shares_of_jobs(blend)[blocks.block_of_item, blocks.job]


def _halfway(one: Prices, other: Prices) -> Prices:
    return Prices((one.of_jobs + other.of_jobs) / 2, (one.of_sums + other.of_sums) / 2)
