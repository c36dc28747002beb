"""How clearly the bound prefers one agent for each job. This orders the searches, and no proof rests on it.

A job's *regret* is how far the bound of its second-best pair is below that of its best. If its pairs have the bounds
-3, -10 and -12, its regret is 7. A job with a high regret has an obvious place, so deciding it early makes few
branches. One with a regret near 0 is where the bound cannot decide.
"""

import numpy as np

from elbowroom.model.tables import Integers
from elbowroom.solvers.lagrangian.knapsacks import Core, Reals

# For a job with only one possible pair. It is finite so that it can be multiplied and compared.
_HUGE_REGRET = 1e200


def regrets(core: Core, pair_bounds: Reals) -> Reals:
    """(open jobs,)"""
    starts = core.job_starts[:-1]
    if not len(starts):
        return np.empty(0)
    best = np.maximum.reduceat(pair_bounds, starts)
    is_best = pair_bounds == best[core.job]
    best_of_the_rest = np.maximum.reduceat(np.where(is_best, -np.inf, pair_bounds), starts)
    is_tied = np.add.reduceat(is_best, starts, dtype=np.int64) > 1
    second_best = np.where(is_tied, best, best_of_the_rest)
    with np.errstate(invalid="ignore"):  # Both may be infinite, which counts as no regret.
        return np.nan_to_num(best - second_best, posinf=_HUGE_REGRET)


def best_pairs(core: Core, pair_bounds: Reals) -> Integers:
    """(open jobs,): the pair with the highest bound, and the first of them if several tie."""
    best = np.maximum.reduceat(pair_bounds, core.job_starts[:-1])
    candidates = np.flatnonzero(pair_bounds == best[core.job])
    _, first_of_each_job = np.unique(core.job[candidates], return_index=True)
    return candidates[first_of_each_job]
