"""A key of an order, as an integer program can demand it or maximise it.

A key has a **score** for each plan, which is its number in the plan's rank. A search counts in **levels**, which rise
with the score but suit it better. If every score is 600 plus a multiple of 5, the levels are 0, 1, 2 and so on.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Integers
from elbowroom.query.shares import loads_within, next_share

# As a key's row: the program does not hold its sum, so it cannot be demanded.
NO_ROW = -1


class Box(NamedTuple):
    """Bounds on a program's columns and rows. A search narrows a copy, and leaves the program as it is."""

    lower: Integers  # (columns,)
    upper: Integers  # (columns,)
    at_least: Integers  # (rows,)
    at_most: Integers  # (rows,)

    def copy(self) -> Self:
        return type(self)(*(bounds.copy() for bounds in self))


@dataclass(frozen=True, eq=False)
class Scale:
    """The levels that a key can take. Unless a subclass says otherwise, a level is the score itself."""

    lowest: int  # No plan has a lower level
    highest: int  # Nor a higher one

    def score(self, level: int) -> int:
        return level

    def level(self, score: int) -> int:
        """The highest level whose score is no better than this one."""
        return score

    def at_most(self, level: int) -> int:
        """The highest level, up to this one, that a plan might have."""
        return level


@dataclass(frozen=True, eq=False)
class ProgramKey(Scale):
    """A key that a program can demand. One that is not a `LinearKey` is maximised by bisecting such demands."""

    def demand(self, box: Box, level: int) -> None:
        """Narrows the box to the plans that reach this level."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class LinearKey(ProgramKey):
    """Its level is `costs @ x`, which is also a row of the program. So it can be the program's objective."""

    costs: Integers  # (columns,)
    row: int
    constant: int  # The score at level 0
    step: int  # What one level adds to the score

    def score(self, level: int) -> int:
        return self.constant + self.step * level

    def level(self, score: int) -> int:
        return (score - self.constant) // self.step

    def level_to_reach(self, score: int) -> int:
        """The lowest level whose score is at least this one."""
        return self.level(score - 1) + 1

    def demand(self, box: Box, level: int) -> None:
        # One past the highest is as impossible as any level beyond it, and keeps the numbers small.
        least = min(level, self.highest + 1)
        box.at_least[self.row] = max(box.at_least[self.row], least)


@dataclass(frozen=True, eq=False)
class WorstPairKey(ProgramKey):
    """A plan's level is the lowest among its pairs. To demand a level is to forbid the pairs below it."""

    pair_levels: Integers  # Of the program's first columns

    def at_most(self, level: int) -> int:
        if level >= self.highest:
            return self.highest
        not_above = self.pair_levels[self.pair_levels <= level]
        return int(not_above.max(initial=self.lowest - 1))

    def demand(self, box: Box, level: int) -> None:
        too_low = np.flatnonzero(self.pair_levels < level)
        box.upper[too_low] = 0


@dataclass(frozen=True, eq=False)
class PeakShareKey(ProgramKey):
    """A plan's level is that of its fullest agent's share, negated. To demand a level is to cap every load."""

    rows: Integers  # The rows that hold the loads: of each agent, in each period
    capacities: Integers  # One for each row
    load_step: int  # Every load is a multiple of this

    def at_most(self, level: int) -> int:
        return -next_share(-level, self.capacities, self.load_step)

    def demand(self, box: Box, level: int) -> None:
        caps = loads_within(-level, self.capacities)
        in_whole_steps = np.where(caps < UNLIMITED, caps // self.load_step * self.load_step, UNLIMITED)
        box.at_most[self.rows] = np.minimum(box.at_most[self.rows], in_whole_steps)
