"""How much of a heap FI2Pop has found: the diagnostics of the paper's section 6."""

import math
from dataclasses import dataclass

import numpy as np

from elbowroom.model.plan import TRIAL, TRIALS_FOUND, Batch


@dataclass(frozen=True)
class Coverage:
    """Counted on the heap that FI2Pop's independent trials would have filled alone."""

    new_by_trial: list[int]  # Entries first found in trial 1, 2, 3… (Figures 4 and 5)
    found_by: list[int]  # Entries found by exactly 1, 2, 3… trials (Table 9)
    trials: int  # Trials that ran

    @classmethod
    def of(cls, heap: Batch, trials: list[int]) -> "Coverage":
        last_trial = max(trials, default=0)
        # Both counts start at 1. A 0 is an entry that no trial found.
        new_by_trial = np.bincount(heap.provenance[:, TRIAL], minlength=last_trial + 1)[1:]
        found_by = np.bincount(heap.provenance[:, TRIALS_FOUND])[1:]
        return cls(new_by_trial.tolist(), found_by.tolist(), len(trials))

    @property
    def estimated_share(self) -> float | None:
        """Chao1's estimate of the share found: many entries that were found only once suggest many that were missed.

        It flatters, since some plans are much harder to find than others.
        """
        seen = sum(self.found_by)
        if self.trials < 2 or not seen:
            return None
        once = self.found_by[0]
        twice = self.found_by[1] if len(self.found_by) > 1 else 0
        unseen = once * once / (2 * twice) if twice else once * (once - 1) / 2
        return seen / (seen + unseen)

    def trials_for(self, target: float, share: float | None = None) -> float | None:
        """Trials that would find `target` of the heap, if these found `share` (by default the estimate)."""
        share = self.estimated_share if share is None else share
        if share is None or not 0 < share < 1:
            return None
        chance_to_miss_in_one_trial = (1 - share) ** (1 / self.trials)
        return trials_needed(target, 1 - chance_to_miss_in_one_trial)


def trials_needed(target: float, chance_per_trial: float) -> float:
    return math.log1p(-target) / math.log1p(-chance_per_trial)
