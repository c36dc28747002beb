"""Chooses the thresholds of a search that lists plans from the top down.

To list the best plans, a search has to cut off the worse ones, but where the last wanted plan lies is not known in
advance. So it works in passes, as in iterative deepening. Each pass lists all plans that reach a threshold, and the
next takes a lower one, until the pool is full.

A pass repeats the work of those before it. Little is lost by that if each does a few times the work of the last, since
the final pass then outweighs all the others. How far the threshold falls, the stride, is adjusted to that end. The
thresholds only decide how long the search takes: no bound depends on their being well chosen.
"""

import math
from dataclasses import dataclass

from elbowroom.model.decimals import UNLIMITED

# Each pass aims at this many times the work of the one before.
_WANTED_GROWTH = 4
# A pass counts as having grown by at least this, which keeps the logarithm positive.
_LEAST_GROWTH = 1.01
# What the stride is multiplied by: at least, at most, and after a pass that was too cheap to measure.
_LEAST_STRIDE_FACTOR = 0.5
_MOST_STRIDE_FACTOR = 2
_CHEAP_STRIDE_FACTOR = 1.6
# A threshold within this many strides of what the pool needs goes all the way, which saves one more pass.
_LAST_PASS_STRIDES = 1.3


@dataclass
class Passes:
    threshold: int = UNLIMITED  # Of the pass under way. UNLIMITED before the first.
    stride: float = 0.0  # The search may set the first one.
    work: float = 0.0  # Of the pass under way. The search adds to it.
    last_work: float = 0.0  # Of the pass before

    def begin(self, dual_bound: int, need: int, step: int, cheap_work: float) -> None:
        """Sets the threshold of the next pass.

        No plan that is still to be found lies above `dual_bound`, and the pool takes none below `need`. Every plan's
        value is a multiple of `step`. Work below `cheap_work` is mostly overhead, and says nothing of how fast the
        search grows.
        """
        is_first_pass = self.threshold >= UNLIMITED
        if not is_first_pass:
            self.stride *= self._stride_factor(cheap_work)
        self.stride = max(self.stride, step)

        values_covered = max(1, round(self.stride / step))  # The dual bound itself is the first of them.
        self.threshold = dual_bound - (values_covered - 1) * step
        if self.threshold - need <= self.stride * _LAST_PASS_STRIDES:
            self.threshold = need

        self.last_work = self.work
        self.work = 0.0

    def _stride_factor(self, cheap_work: float) -> float:
        """Assumes that work grows exponentially as the threshold falls: twice the stride then squares the growth."""
        if self.work < cheap_work:
            return _CHEAP_STRIDE_FACTOR
        growth = max(self.work / max(self.last_work, 1), _LEAST_GROWTH)
        factor = math.log(_WANTED_GROWTH) / math.log(growth)
        return min(_MOST_STRIDE_FACTOR, max(_LEAST_STRIDE_FACTOR, factor))
