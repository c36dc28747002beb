"""The two orders that go by a plan's worst part and not by a sum: `worst` and `balance`."""

import math

import numpy as np

from elbowroom.model.decimals import MAX_TOTAL, UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Integers

# A share of a capacity ranks by its level, a whole number that rises with it. Up to a share of 100,000, the level
# counts twelfth decimal places. Each further power of ten has as many levels as the last, one decimal place coarser.
# So any load on any capacity has a level within 64 bits, and shares tie only if they agree to 12 places or 17 digits.
_SHARE_SCALE = 10**12
_FINE_LEVELS = 10**17
_LEVELS_PER_DECADE = _FINE_LEVELS - _FINE_LEVELS // 10
MAX_SHARE = UNLIMITED // 2  # The level of a load on a capacity of 0, which is above every other


def pair_levels(instance: Instance) -> Integers:
    """(jobs, agents + 1): each pair's gain. An unfilled place counts as the best pair, so it never is the worst."""
    levels = instance.arrays.gain.copy()
    real = levels[:, :-1][instance.allowed.T]
    levels[:, -1] = real.max() if len(real) else 0
    return levels


def worst_levels(instance: Instance, batch: Batch) -> Integers:
    return pair_levels(instance)[instance.places.job, batch.assignments].min(axis=1)


def shares(loads: Integers, capacities: Integers) -> Integers:
    """Their levels, rounded up. Python's own whole numbers do not overflow on the way."""
    levels = -(-loads.astype(object) * _SHARE_SCALE // np.maximum(capacities, 1).astype(object))
    is_coarse = levels > _FINE_LEVELS
    levels[is_coarse] = [_coarse_level(parts) for parts in levels[is_coarse]]
    return np.where((capacities == 0) & (loads > 0), MAX_SHARE, levels).astype(np.int64)


def _coarse_level(twelfth_places: int) -> int:
    digits = twelfth_places
    decades = 0
    while digits > _FINE_LEVELS:
        digits = -(-digits // 10)
        decades += 1
    return digits + decades * _LEVELS_PER_DECADE


def _twelfth_places(level: int) -> int:
    """The highest share that has this level."""
    decades = max(0, -(-(level - _FINE_LEVELS) // _LEVELS_PER_DECADE))
    return (level - decades * _LEVELS_PER_DECADE) * 10**decades


def share_at(level: int) -> float:
    """1 is a full capacity. A load on a capacity of 0 is an infinite share of it."""
    return math.inf if level >= MAX_SHARE else _twelfth_places(level) / _SHARE_SCALE


def peak_shares(instance: Instance, batch: Batch) -> Integers:
    capacities = instance.scaled_capacities
    return shares(capacities - batch.slack[:, : len(capacities)], capacities).max(axis=1)


def loads_within(share: int, capacities: Integers) -> Integers:
    """The most that each agent may carry at this share."""
    if share >= MAX_SHARE:
        return np.full(len(capacities), UNLIMITED)
    parts = _twelfth_places(share)
    return np.array([min(MAX_TOTAL, parts * capacity // _SHARE_SCALE) for capacity in capacities.tolist()])


def next_share(share: int, capacities: Integers, load_step: int) -> int:
    """The lowest peak share, from this one up, that a plan might have."""
    if share <= 0 or share > MAX_SHARE:
        return max(share, 0)
    heavier = (loads_within(share - 1, capacities) // load_step + 1) * load_step
    # No plan has a load past MAX_TOTAL, so an agent that has come that far is as good as one without capacity.
    levels = np.where(heavier > MAX_TOTAL, MAX_SHARE, shares(heavier, capacities))
    return max(share, int(levels.min()))
