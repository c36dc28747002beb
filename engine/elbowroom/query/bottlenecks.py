"""The two orders that go by a plan's worst part and not by a sum: `worst` and `balance`."""

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Integers

# Shares of capacity rank as whole numbers of this part, so those that agree to twelve places tie.
SHARE_SCALE = 10**12
MAX_SHARE = UNLIMITED // 2  # Also that of any load on a capacity of 0


def pair_levels(instance: Instance) -> Integers:
    """(jobs, agents + 1): each pair's gain. An unfilled place counts as the best pair, so it never is the worst."""
    levels = instance.arrays.gain.copy()
    real = levels[:, :-1][instance.allowed.T]
    levels[:, -1] = real.max() if len(real) else 0
    return levels


def worst_levels(instance: Instance, batch: Batch) -> Integers:
    return pair_levels(instance)[instance.places.job, batch.assignments].min(axis=1)


def shares(loads: Integers, capacities: Integers) -> Integers:
    """Rounded up, in Python's own whole numbers, which do not overflow."""
    exact = -(-loads.astype(object) * SHARE_SCALE // np.maximum(capacities, 1).astype(object))
    return np.where((capacities == 0) & (loads > 0), MAX_SHARE, np.minimum(exact, MAX_SHARE)).astype(np.int64)


def peak_shares(instance: Instance, batch: Batch) -> Integers:
    capacities = instance.scaled_capacities
    return shares(capacities - batch.slack[:, : len(capacities)], capacities).max(axis=1)


def loads_within(share: int, capacities: Integers) -> Integers:
    """The most that each agent may carry at this share."""
    if share >= MAX_SHARE:
        return np.full(len(capacities), UNLIMITED)
    return np.array([min(UNLIMITED, share * capacity // SHARE_SCALE) for capacity in capacities.tolist()])


def next_share(share: int, capacities: Integers, load_step: int) -> int:
    """The lowest peak share, from this one up, that a plan might have."""
    if share <= 0 or share > MAX_SHARE:
        return max(share, 0)
    heavier = (loads_within(share - 1, capacities) // load_step + 1) * load_step
    return max(share, int(shares(heavier, capacities).min()))
