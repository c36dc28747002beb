"""Which region of a front to search next, and in which direction.

A **probe** looks within one cone for the plan with the highest weighted sum of the two scores. If both weights are
positive, no plan beats that one, since such a plan would lie in the cone too, and have a higher sum.

The two ends come first. Each takes a probe for its own score, and then one among its ties. After
that the widest **stretch** is probed: the cone between two proven points, at right angles to the line that joins them.
That finds a point near its middle, or shows that there is none.

A probe that runs out of time is put off until every probe may take several times as long. Meanwhile its stretch is
probed in halves, so that one hard search cannot keep the rest of the front blank.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from elbowroom.analysis.front.staircase import EVERYWHERE, Corner, Staircase
from elbowroom.model.tables import Integers

Direction = tuple[int, int]
ALONG: tuple[Direction, Direction] = ((1, 0), (0, 1))  # Each score alone

_FIRST_SECONDS = 1.0
_GROWTH = 1.3  # Of the time for every probe, whenever one runs out of it
_GROWTH_BEFORE_A_RETRY = 3.5


class Probe(NamedTuple):
    cone: Corner
    direction: Direction  # Weights for the two scores. Any others would be as right, so a search may round them.


class Effort(BaseModel):
    """How long a probe may take, and the probes that are put off, each with the time that was not enough."""

    seconds: float = _FIRST_SECONDS
    put_off: list[tuple[Probe, float]] = Field(default_factory=list)

    def allows(self, probe: Probe) -> bool:
        return all(probe != other for other, _ in self.put_off)

    def ran_out_on(self, probe: Probe) -> None:
        self.put_off.append((probe, self.seconds))
        self.grow()

    def grow(self) -> None:
        self.seconds *= _GROWTH
        too_little = self.seconds / _GROWTH_BEFORE_A_RETRY
        self.put_off = [(probe, seconds) for probe, seconds in self.put_off if seconds > too_little]


def next_probe(staircase: Staircase, effort: Effort, can_blend: bool) -> Probe | None:
    """`None` once the front is complete.

    Unless the scores can be added up, a stretch is probed by the first alone, and that point's ties must follow.
    """
    while not staircase.is_complete:
        for probe in _by_priority(staircase, can_blend):
            if effort.allows(probe):
                return probe
        effort.grow()
    return None


def _by_priority(staircase: Staircase, can_blend: bool) -> Iterator[Probe]:
    is_open = ~staircase.is_empty(staircase.corners)
    for axis, end in enumerate((0, -1)):
        if is_open[end]:
            yield Probe(EVERYWHERE, ALONG[axis])
    yield from _among_ties(staircase, 1, slice(0, 1) if can_blend else slice(None))
    yield from _among_ties(staircase, 0, slice(-1, None) if can_blend else slice(None))
    yield from _stretches(staircase, is_open.tolist())


def _among_ties(staircase: Staircase, axis: int, points: slice) -> Iterator[Probe]:
    """For those of the points that only a plan with the same other score could beat, by being better in this one."""
    better = staircase.beyond(axis)[points]
    is_half_proven = staircase.is_empty(staircase.beyond(1 - axis)[points]) & ~staircase.is_empty(better)
    for first, second in better[is_half_proven].tolist():
        yield Probe((first, second), ALONG[axis])


def _stretches(staircase: Staircase, is_open: list[bool]) -> Iterator[Probe]:
    """The widest first. A stretch's halves follow it, each by its own width."""
    scores = staircase.scores
    if len(scores) < 2:
        return
    whole = _across(scores, 0, -1)
    waiting: list[tuple[float, int, int]] = []

    def enter(start: int, end: int) -> None:
        if any(is_open[start + 1 : end + 1]):
            sides = _across(scores, start, end)
            width = sides[0] / whole[0] + sides[1] / whole[1]
            heappush(waiting, (-width, start, end))

    bounds_a_stretch = staircase.proven
    bounds_a_stretch[[0, -1]] = True
    for start, end in pairwise(np.flatnonzero(bounds_a_stretch).tolist()):
        enter(start, end)
    while waiting:
        _, start, end = heappop(waiting)
        cone = (int(scores[end, 0]) + 1, int(scores[start, 1]) + 1)
        yield Probe(cone, _across(scores, start, end))
        if end - start > 1:
            middle = (start + end) // 2
            enter(start, middle)
            enter(middle, end)


def _across(scores: Integers, start: int, end: int) -> Direction:
    """The weights under which these two points tie."""
    return int(scores[end, 1] - scores[start, 1]), int(scores[start, 0] - scores[end, 0])
