"""A probe's direction, as a weighted sum of the two goals with small whole weights.

Searches count in levels, as in `query/program_keys.py`. Scores that all end in 00 then need no larger weights than any
others, and a corner rises to the next score that a plan can have.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from elbowroom.analysis.front.goals import Goals
from elbowroom.analysis.front.keys import Weighted
from elbowroom.analysis.front.probes import ALONG, Direction
from elbowroom.model.instance import Instance
from elbowroom.model.tables import Integers
from elbowroom.query.orders.order import Order
from elbowroom.query.program_keys import LinearKey, ProgramKey

EVEN: Direction = (1, 1)

# The smaller weight is at most this. Small weights keep sums small, and the direction need not be exact.
_MAX_SMALLER_WEIGHT = 12
# A weighted sum over all columns stays below this, so that it is exact as a float.
_MAX_SUM = 2.0**52


@dataclass(frozen=True, eq=False)
class Blend:
    """Its level is the weighted sum of the goals' levels."""

    goals: Goals
    keys: tuple[ProgramKey, ProgramKey]  # The goals in one program
    weights: Direction

    @classmethod
    def of(cls, direction: Direction, goals: Goals, keys: tuple[ProgramKey, ProgramKey]) -> Self:
        """Where the goals cannot be added up, any direction between them becomes the first alone."""
        if direction in ALONG:
            return cls(goals, keys, direction)
        if not cls(goals, keys, EVEN).is_exact:
            return cls(goals, keys, ALONG[0])
        first_step, second_step = (_lattice(key)[1] for key in keys)
        blend = cls(goals, keys, _small_weights(direction[0] * first_step, direction[1] * second_step))
        while not blend.is_exact:
            first, second = blend.weights
            blend = cls(goals, keys, (max(1, first // 2), max(1, second // 2)))
        return blend

    def led_by(self, axis: int) -> "Blend":
        """One in which a level of this goal outweighs all of the other."""
        other = self.keys[1 - axis]
        weight = other.highest - other.lowest + 1
        return Blend(self.goals, self.keys, (weight, 1) if axis == 0 else (1, weight))

    @property
    def is_exact(self) -> bool:
        """Whether both goals are sums, and their weighted sum is small enough to search on."""
        first, second = self.keys
        if not isinstance(first, LinearKey) or not isinstance(second, LinearKey):
            return False
        return self._score_weights[0] * _reach(first) + self._score_weights[1] * _reach(second) < _MAX_SUM

    @property
    def is_one_goal(self) -> bool:
        return self.weights in ALONG

    @property
    def lowest(self) -> int:
        return sum(weight * key.lowest for weight, key in zip(self.weights, self.keys, strict=True))

    @property
    def highest(self) -> int:
        return sum(weight * key.highest for weight, key in zip(self.weights, self.keys, strict=True))

    def levels(self, corners: Integers) -> Integers:
        """The least that a plan in each corner's cone can have. A plan's scores give its own level."""
        levels = np.zeros(len(corners), np.int64)
        for scores, weight, key in zip(corners.T, self.weights, self.keys, strict=True):
            origin, step = _lattice(key)
            rounded_up = -((origin - scores) // step)
            levels += weight * np.maximum(rounded_up, key.lowest)
        return levels

    @property
    def weighted(self) -> Weighted:
        """The key that ranks plans as the blend does."""
        if self.is_one_goal:
            return Weighted((self.goals[ALONG.index(self.weights)],), (1,))
        return Weighted(self.goals, self._score_weights)

    def order(self, instance: Instance) -> Order:
        """One that begins with that key. A single goal goes under its own name, unless the places would come first."""
        if self.is_one_goal:
            (goal,) = self.weighted.goals
            order = Order.of(instance, goal)
            if order.keys[0] == goal:
                return order
        return Order.of(instance, self.weighted)

    def level_of(self, score: int) -> int:
        """The highest level that a plan can have whose score on that key is no higher."""
        if self.is_one_goal:
            return self.keys[ALONG.index(self.weights)].level(score)
        origins, steps = zip(*map(_lattice, self.keys), strict=True)
        at_level_0 = sum(weight * origin for weight, origin in zip(self._score_weights, origins, strict=True))
        return int(score - at_level_0) // math.lcm(*steps)

    @property
    def _score_weights(self) -> Direction:
        first_step, second_step = (_lattice(key)[1] for key in self.keys)
        common = math.lcm(first_step, second_step)
        return self.weights[0] * common // first_step, self.weights[1] * common // second_step


def _lattice(key: ProgramKey) -> tuple[int, int]:
    """The score at level 0, and what one level adds."""
    return key.score(0), key.score(1) - key.score(0)


def _small_weights(first: int, second: int) -> Direction:
    if first < second:
        return _small_weights(second, first)[::-1]
    ratio = Fraction(first, second).limit_denominator(_MAX_SMALLER_WEIGHT)
    return ratio.numerator, ratio.denominator


def _reach(key: LinearKey) -> float:
    """No sum of the key's scores over any of its columns is further from 0."""
    of_all_columns = np.abs(key.costs).sum(dtype=np.float64) + key.highest - key.lowest
    return abs(key.constant) + key.step * float(of_all_columns)
