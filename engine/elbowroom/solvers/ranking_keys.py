"""The keys of an order, as a linear program can maximise or demand them.

A key counts in levels: whole numbers that rise with it.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers
from elbowroom.query.bottlenecks import loads_within, next_share


class Box(NamedTuple):
    """Bounds on a program's columns and rows."""

    lower: Integers
    upper: Integers
    at_least: Integers
    at_most: Integers

    def copy(self) -> Self:
        return type(self)(*(each.copy() for each in self))


@dataclass(frozen=True, eq=False)
class RankingKey:
    lowest: int  # No plan's level is outside these
    highest: int

    def raw(self, level: int) -> int:
        """As `Criteria.keys` gives it."""
        return level

    def level(self, raw: int) -> int:
        """The highest that is no better than the raw key."""
        return raw

    def at_most(self, level: int) -> int:
        """The highest level, up to this one, that a plan might have."""
        return level

    def demand(self, box: Box, level: int) -> None:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class LinearKey(RankingKey):
    """Its level is `costs @ x`, which is also a row of the program."""

    costs: Integers
    row: int
    constant: int
    step: int
    is_coarse: bool = False  # It takes few values near its best, so many plans tie on it

    def raw(self, level: int) -> int:
        return self.constant + self.step * level

    def level(self, raw: int) -> int:
        return (raw - self.constant) // self.step

    def demand(self, box: Box, level: int) -> None:
        box.at_least[self.row] = max(box.at_least[self.row], min(level, self.highest + 1))


@dataclass(frozen=True, eq=False)
class WorstKey(RankingKey):
    pair_levels: Integers  # Of the first columns

    def at_most(self, level: int) -> int:
        if level >= self.highest:
            return self.highest
        return int(self.pair_levels[self.pair_levels <= level].max(initial=self.lowest - 1))

    def demand(self, box: Box, level: int) -> None:
        box.upper[: len(self.pair_levels)][self.pair_levels < level] = 0


@dataclass(frozen=True, eq=False)
class BalanceKey(RankingKey):
    rows: Integers  # Each agent's load
    capacities: Integers
    step: int  # Of every load

    def at_most(self, level: int) -> int:
        return -next_share(-level, self.capacities, self.step)

    def demand(self, box: Box, level: int) -> None:
        loads = loads_within(-level, self.capacities)
        whole = np.where(loads < UNLIMITED, loads // self.step * self.step, UNLIMITED)
        box.at_most[self.rows] = np.minimum(box.at_most[self.rows], whole)
