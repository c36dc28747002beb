"""A weighted sum of two goals, and the bounds on each that keep a search within a cone.

Searches count in levels, as in `query/program_keys.py`. Scores that all end in 00 then need no larger weights than any
others, and a corner rises to the next score that a plan can have.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from elbowroom.analysis.front.goals import Goals
from elbowroom.analysis.front.probes import ALONG, Direction, Probe
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch, Plan
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.basis import Basis
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey, PairScores, PairSumKey
from elbowroom.query.orders.order import Order
from elbowroom.query.program_keys import Box, LinearKey, ProgramKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording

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
    def of(cls, probe: Probe, goals: Goals, keys: tuple[ProgramKey, ProgramKey]) -> Self:
        """Where the goals cannot be added up, a probe across a stretch goes by the first alone."""
        first, second = keys
        direction = probe.direction
        if direction not in ALONG and isinstance(first, LinearKey) and isinstance(second, LinearKey):
            weights = _small_weights(direction[0] * first.step, direction[1] * second.step)
            blend = cls(goals, keys, weights)
            if blend._score_weights[0] * _reach(first) + blend._score_weights[1] * _reach(second) < _MAX_SUM:
                return blend
        return cls(goals, keys, direction if direction in ALONG else ALONG[0])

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

    def order(self, instance: Instance) -> Order:
        """One whose first key ranks plans as the blend does."""
        if not self.is_one_goal:
            return Order.of(instance, Weighted(self.goals, self._score_weights))
        goal = self.goals[ALONG.index(self.weights)]
        order = Order.of(instance, goal)
        if order.keys[0] == goal:
            return order
        # Under its own name, the objective comes after the places.
        return Order.of(instance, Weighted((goal,), (1,)))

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


@dataclass(frozen=True)
class Weighted(PairSumKey):
    """No query can name it. On a plain problem it may add up over pairs, and then gets the fastest solvers."""

    name = "weighted"

    goals: tuple[OrderKey, ...]
    weights: tuple[int, ...]  # Of their scores

    def adds_up(self, instance: Instance) -> bool:
        others = [goal for goal in self.goals if goal != Objective()]
        return instance.is_plain and all(isinstance(goal, PairSumKey) and goal.adds_up(instance) for goal in others)

    def pair_scores(self, basis: Basis) -> PairScores:
        table = np.zeros_like(basis.instance.arrays.gain)
        constant = 0
        for weight, goal in zip(self.weights, self.goals, strict=True):
            if isinstance(goal, PairSumKey):
                own = goal.pair_scores(basis)
                table += weight * own.table
                constant += weight * own.constant
            else:  # The objective, to which an unfilled place adds nothing
                table[:, :-1] += weight * basis.instance.arrays.gain[:, :-1]
        return PairScores(table, constant)

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        weighted: Integers = np.array(self.weights) @ [goal.scores(basis, batch) for goal in self.goals]
        return weighted

    def in_program(self, form: QueryForm) -> Sum:
        totals = [goal.in_program(form) for goal in self.goals]
        values = np.zeros(len(form.upper), np.int64)
        constant = 0
        for weight, total in zip(self.weights, totals, strict=True):
            assert isinstance(total, Sum)
            values[total.columns] += weight * total.values
            constant += weight * total.constant
        return Sum(np.arange(len(values)), values, constant)

    def in_units(self, basis: Basis, score: int) -> Number:
        return score

    def phrase(self, words: Wording) -> str:
        return " and ".join(goal.phrase(words) for goal in self.goals)

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return ""


@dataclass(frozen=True)
class Reaches:
    """A `Constraint`: a plan's score on the goal is at least this."""

    goal: OrderKey
    score: int

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        return self.goal.scores(basis, batch) >= self.score

    def add_rows(self, form: QueryForm) -> None:
        key = self.goal.in_program(form)
        if isinstance(key, Sum):
            form.require_at_least(key, self.score)
        elif self.score > key.highest:
            form.add_row("beyond_reach", form.pairs[:0], 0, at_least=1)
        else:
            key.demand(Box(np.zeros_like(form.upper), form.upper, form.at_least, form.at_most), self.score)
