"""A search from the top down: each pass lists the plans above a threshold, and the next takes a lower one."""

import math
from dataclasses import dataclass

from elbowroom.model.decimals import UNLIMITED

# Each pass aims at this many times the work of the one before.
_GROWTH = 4


@dataclass
class Passes:
    threshold: int = UNLIMITED
    stride: float = 0.0
    work: float = 0.0  # Of the pass under way
    last_work: float = 0.0

    def begin(self, dual_bound: int, need: int, step: int, cheap_work: float) -> None:
        """Work below `cheap_work` is mostly overhead, and says nothing of how fast the search grows."""
        if self.threshold < UNLIMITED:
            growth = max(self.work / max(self.last_work, 1), 1.01)
            self.stride *= 1.6 if self.work < cheap_work else min(2, max(0.5, math.log(_GROWTH) / math.log(growth)))
        self.stride = max(self.stride, step)
        threshold = dual_bound + step - max(1, round(self.stride / step)) * step
        # A pass that stops just short of the cutoff would have to be repeated.
        self.threshold = need if threshold - need <= self.stride * 1.3 else threshold
        self.last_work, self.work = self.work, 0.0
