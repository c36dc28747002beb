"""Lists the plans of one node that reach a threshold, from the patterns that come close enough to their tops.

The node has just been bounded, and the gap is that bound minus the threshold. `pricing.py` shows why only patterns
within the gap matter. They are written out in full, and `combining.py` fits them together, a slice at a time. If there
are too many, or patience runs out, the caller cuts the node, and each part gets prices of its own.
"""

import math
from collections.abc import Callable

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers
from elbowroom.query.program_keys import LinearKey
from elbowroom.solvers.linear.branching import Cut
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.patterns.combining import ENDED, OUT_OF_SPACE, combine
from elbowroom.solvers.patterns.pricing import Patterns
from elbowroom.solvers.patterns.relaxation import PatternRelaxation
from elbowroom.solvers.patterns.tree import FOUND, NO_BLOCK, WORK, Lists, Scratch, Tree
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.work import SLICE, WorkLimit

_MAX_PATTERNS = 150_000
_MAX_WRITING_WORK = 4 * SLICE
_STACK_SIZE = 3_000_000
# The parts of a node would have to write out their patterns again, so each buys this much more patience.
_PATIENCE_PER_PATTERN = 1_000
# Finding out that a gap has too many patterns is dear too. So no gap is tried that comes this close to the last such
# one. That mark rises by the second factor with each node that it turns away, since deeper nodes have fewer patterns.
_SHORT_OF_FAILURE = 0.85
_FORGETTING = 1.03
# As a fraction of a pair's usual cost. The bound is tight, so the best plan is close.
_FIRST_STRIDE = 0.02

# Counted work, as measured.
_SETUP_WORK = 100_000
_SORTING_WORK = 60  # Of each pattern
_UNIT_WORK = 1.5  # Of a unit of the kernel's own count


class PatternLister(Lister):
    relaxation: PatternRelaxation
    sees_sums_late = True
    can_demand_violation = True

    def __init__(self, relaxation: PatternRelaxation, pool: SolutionPool, method: str) -> None:
        super().__init__(relaxation, pool, method)
        self._hopeless_gap = math.inf
        self._dead_ends = np.zeros(relaxation.blocks.jobs, np.int64)

    def first_stride(self) -> float:
        return max(1.0, _FIRST_STRIDE * self.relaxation.cost_unit)

    def cut_on_overflow(self) -> Cut | None:
        """Prices let a budget buy part of an overflow for part of its worth, whichever jobs cause it."""
        return self.relaxation.overflow_cut

    def weighty_columns(self) -> Integers:
        state = self.relaxation.state
        columns = self.relaxation.blocks.column[self._weighty_items()]
        return columns[state.lower[columns] < state.upper[columns]]

    def list_plans(
        self, key: LinearKey, bound: float, threshold: Callable[[], int], patience: float, work_limit: WorkLimit
    ) -> bool:
        if bound < threshold():
            return True
        if patience == math.inf:  # Every pair is settled, so the node is one plan.
            self._offer(self.form.plan(self.relaxation.state.lower[self.form.pairs] > 0))
            return True
        priced = self.relaxation.priced
        patterns = self._patterns_within(priced.bound - threshold(), work_limit)
        if patterns is None:
            return False
        lists = self._lists(patterns, threshold())
        tree = Tree.at_root(lists, _STACK_SIZE, self._found, self._dead_ends)
        scratch = Scratch.for_lists(lists)
        work_limit.spend(_SETUP_WORK + _SORTING_WORK * len(lists.loss))

        patience += _PATIENCE_PER_PATTERN * len(lists.loss)
        while patience > 0:
            units = int(min(patience, SLICE) / _UNIT_WORK) + 1
            outcome = combine(lists, tree, scratch, priced.bound - threshold(), units)
            plans = tree.found[: tree.cursor[FOUND]]
            patience += self._settle_slice(plans, tree.cursor[WORK] * _UNIT_WORK, work_limit)
            if outcome == ENDED or bound < threshold():
                return True
            if outcome == OUT_OF_SPACE:
                break
        return False

    def _patterns_within(self, gap: float, work_limit: WorkLimit) -> Patterns | None:
        """`None` if there are too many, or likely to be."""
        if gap > self._hopeless_gap:
            self._hopeless_gap *= _FORGETTING
            return None
        relaxation = self.relaxation
        patterns = relaxation.pricing.within(relaxation.priced, gap, _MAX_PATTERNS, _MAX_WRITING_WORK, work_limit)
        if patterns is None:
            self._hopeless_gap = gap * _SHORT_OF_FAILURE
        return patterns

    def _lists(self, patterns: Patterns, threshold: int) -> Lists:
        relaxation = self.relaxation
        blocks = relaxation.blocks
        pricing = relaxation.pricing
        losses = relaxation.priced.tops[patterns.block] - patterns.profit
        order = np.lexsort((losses, patterns.block))

        # The losses alone say what the key comes to, unless a sum's surplus takes from it. It is then a sum too.
        is_needed = pricing.needs > -UNLIMITED
        sums = np.flatnonzero(np.append(is_needed, is_needed.any()))
        needs = np.append(pricing.needs, threshold - pricing.key_offset)
        sum_prices = np.append(relaxation.priced.prices.of_sums, 0)

        weighty_block = np.full(blocks.jobs, NO_BLOCK)
        items = self._weighty_items()
        weighty_block[blocks.job[items]] = blocks.block_of_item[items]
        return Lists(
            block=patterns.block[order],
            jobs=patterns.jobs[order],
            loss=losses[order],
            sums=np.ascontiguousarray(patterns.sums[order][:, sums]),
            needs=needs[sums],
            sum_prices=sum_prices[sums],
            agent=blocks.agent,
            weighty_block=weighty_block,
        )

    def _weighty_items(self) -> Integers:
        """Those by which a job stays out, where that changes a sum. Prices cannot see that only whole jobs can."""
        blocks = self.relaxation.blocks
        is_needed = self.relaxation.pricing.needs > -UNLIMITED
        stays_out = blocks.agent[blocks.block_of_item] == len(self.form.instance.agents)
        changes_a_sum = blocks.sum_entries[is_needed][:, blocks.column].any(axis=0)
        return np.flatnonzero(stays_out & changes_a_sum)
