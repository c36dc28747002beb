"""An agent's load as a share of its capacity, in whole numbers that can rank plans.

A share is a fraction, and ranks are whole numbers. So a share ranks by its **level**, which rises with it. Up to a
share of 100,000, the level counts twelfth decimal places: half full is 500,000,000,000. Each further power of ten has
as many levels as the last, one decimal place coarser. So any load on any capacity has a level within 64 bits, and two
shares tie only if they agree to 12 places or 17 digits.
"""

import math

import numpy as np

from elbowroom.model.decimals import MAX_TOTAL, UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Integers

_SHARE_SCALE = 10**12
_FINE_LEVELS = 10**17
_LEVELS_PER_DECADE = _FINE_LEVELS - _FINE_LEVELS // 10
MAX_SHARE = UNLIMITED // 2  # The level of a load on a capacity of 0, which is above every other


def shares(loads: Integers, capacities: Integers) -> Integers:
    """Their levels, rounded up."""
    # Python's own whole numbers do not overflow on the way.
    numerators = loads.astype(object) * _SHARE_SCALE
    denominators = np.maximum(capacities, 1).astype(object)
    levels = -(-numerators // denominators)
    is_coarse = levels > _FINE_LEVELS
    levels[is_coarse] = [_coarse_level(twelfth_places) for twelfth_places in levels[is_coarse]]
    is_infinite = (capacities == 0) & (loads > 0)
    return np.where(is_infinite, MAX_SHARE, levels).astype(np.int64)


def peak_shares(instance: Instance, batch: Batch) -> Integers:
    """For each plan, the level of its fullest agent, in whichever period."""
    limits = instance.capacity_numbers.ravel()
    capacities = instance.limit_table.amount[limits]
    loads = capacities - batch.slack[:, limits]
    return shares(loads, capacities).max(axis=1)


def share_at(level: int) -> float:
    """1 is a full capacity. A load on a capacity of 0 is an infinite share of it."""
    if level >= MAX_SHARE:
        return math.inf
    return _twelfth_places(level) / _SHARE_SCALE


def loads_within(level: int, capacities: Integers) -> Integers:
    """The most that each agent may carry without a share above this level."""
    if level >= MAX_SHARE:
        return np.full(len(capacities), UNLIMITED)
    twelfth_places = _twelfth_places(level)
    loads = [twelfth_places * capacity // _SHARE_SCALE for capacity in capacities.tolist()]
    return np.array([min(MAX_TOTAL, load) for load in loads])


def next_share(level: int, capacities: Integers, load_step: int) -> int:
    """The lowest level, from this one up, that a plan's peak share might have.

    Loads are multiples of `load_step`, so most levels belong to no plan, and a search can skip them.
    """
    if level <= 0:
        return 0
    if level > MAX_SHARE:
        return level
    heaviest_below = loads_within(level - 1, capacities)
    lightest_reaching = (heaviest_below // load_step + 1) * load_step
    # No plan has a load past MAX_TOTAL, so an agent that has come that far is as good as one without capacity.
    levels = np.where(lightest_reaching > MAX_TOTAL, MAX_SHARE, shares(lightest_reaching, capacities))
    return max(level, int(levels.min()))


def _divided_up(number: int, divisor: int) -> int:
    return -(-number // divisor)


def _coarse_level(twelfth_places: int) -> int:
    digits = twelfth_places
    decades = 0
    while digits > _FINE_LEVELS:
        digits = _divided_up(digits, 10)
        decades += 1
    return digits + decades * _LEVELS_PER_DECADE


def _twelfth_places(level: int) -> int:
    """The highest share that has this level."""
    decades = max(0, _divided_up(level - _FINE_LEVELS, _LEVELS_PER_DECADE))
    digits = level - decades * _LEVELS_PER_DECADE
    return digits * 10**decades
