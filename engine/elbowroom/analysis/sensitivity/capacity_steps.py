"""Each limit's staircase: the first steps by which the best plan changes as the limit gives way, or tightens.

Jobs are whole, so the best objective is a step function of any one limit. Each search jumps straight to the next step,
and the other limits stay as they are.

- **With more room,** it asks for the least overload of this limit that allows a better plan than the last step's.
  If that search is proven, no smaller change gains anything, and the plan is the best at that change. Where unfilled
  places count and there are some, only a plan that fills one more is a step.
- **With less room,** the last step's plan stays the best for as long as it fits. So the search asks for the best plan
  that leaves just more slack than that one does. If it is as good, it is no step, and the walk goes on from there.

For example, the best plan is worth 27 and leaves 2 spare. Taking 1 or 2 away changes nothing, so the next search is for
the best plan with 3 spare. If that is worth 25, the staircase has the step "−3 → 25".

Each side ends after a few steps, at the limit's reach, or with a search that finds no plan.

With periods, an agent's capacity in each of them is a limit of its own, and its total has no staircase.
"""

from collections import defaultdict
from enum import Enum, IntEnum, auto
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field

from elbowroom.analysis.overflows import budgets_of
from elbowroom.analysis.reach import reach_of
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Figure, Outcome, Study
from elbowroom.model.instance import Instance
from elbowroom.query.merit import Merit, improving_on
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

_MAX_STEPS_PER_SIDE = 5
_MAX_LIMITS = 1_000  # Of more than this, only the tightest are worked out


class Room(IntEnum):
    """The side of a staircase, as the sign of its changes. A minimum gives more room by falling."""

    MORE = 1
    LESS = -1


class StairWork(NamedTuple):
    """The search for the next step."""

    resource: int  # The limit, from 0
    side: Room
    gain: int  # Of the step before it
    change: int  # With less room: the scaled amount to take away
    number: int  # Of the step on its side, from 1


class Stair(Outcome):
    resource: int  # The limit, from 1
    side: Room
    change: Figure  # Negative with less room


class WhyFlat(Enum):
    """What it means that a side has no step."""

    NO_CHANGE = auto()  # It is proven that there is none within reach.
    NO_CHANGE_FOUND = auto()  # The best plan, which the side starts from, is not proven.
    NOT_WORKED_OUT = auto()


class Staircase(NamedTuple):
    """One side of one limit."""

    stairs: list[Stair]  # Outwards. The last may have no plan, because nothing fits or none was found in time.
    why_flat: WhyFlat | None  # Only if there are no stairs


class StepsStudy(Study[StairWork]):
    reach: int  # Of the capacities, scaled
    points: list[Stair] = Field(default_factory=list)
    tried: list[int] | None = None  # The limits, from 0, if there were too many to try them all

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(reach=reach_of(result.instance))

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        if self.best is None:
            return
        limits = np.flatnonzero(instance.limit_table.binds).tolist()
        if instance.periods is not None or len(limits) > _MAX_LIMITS:
            limits.sort(key=lambda limit: best.batch.slack[0, limit])
        if len(limits) > _MAX_LIMITS:
            limits = limits[:_MAX_LIMITS]
            self.tried = limits
        for side in Room:
            for limit in limits:
                work = StairWork(limit, side, self.best, int(instance.slack_steps[limit]), number=1)
                is_nothing_to_take = side == Room.LESS and instance.periods is not None and _is_empty(instance, limit)
                if not is_nothing_to_take:
                    self.todo.append(work)

    def do(self, work: StairWork, instance: Instance, ask: Ask) -> None:
        if work.side == Room.MORE:
            found, change, next_change = _search_with_more(instance, work, ask)
        else:
            found, change, next_change = _search_with_less(instance, work, ask)
        gain = int(found.batch.gain[0]) if found.first else None

        next_number = work.number
        if gain != work.gain:
            signed_change = instance.amount(work.side * change)
            self.points.append(Stair.of(found, resource=work.resource + 1, side=work.side, change=signed_change))
            next_number += 1

        if gain is not None and next_number <= _MAX_STEPS_PER_SIDE and next_change <= _farthest_change(instance, work):
            self.todo.append(StairWork(work.resource, work.side, gain, next_change, next_number))

    def staircases(self, instance: Instance) -> dict[tuple[int, Room], Staircase]:
        """Both sides of every limit that is no total, by the limit's number from 1."""
        stairs = defaultdict(list)
        for stair in self.points:
            # That more room allows no better plan is the end of a staircase, and no step of it.
            if not (stair.side == Room.MORE and stair.is_impossible):
                stairs[stair.resource, stair.side].append(stair)
        unfinished = {(work.resource + 1, work.side) for work in self.todo}
        tried = range(len(instance.limits)) if self.tried is None else set(self.tried)

        staircases = {}
        for number in (np.flatnonzero(instance.limit_table.binds) + 1).tolist():
            for side in Room:
                key = (number, side)
                is_finished = number - 1 in tried and key not in unfinished
                why_flat = None if stairs[key] else self._why_flat(is_finished)
                staircases[key] = Staircase(stairs[key], why_flat)
        return staircases

    def _why_flat(self, is_finished: bool) -> WhyFlat:
        """A search that ran out of time with no plan leaves a stair. So a finished side without one is truly flat.

        With more room, its one search proved that nothing is better. With less, each found a plan as good as the best,
        and tightening a limit cannot allow a better one. Both hold only if the best plan is the best.
        """
        if self.best is None or not is_finished:
            return WhyFlat.NOT_WORKED_OUT
        if self.best_is_proven:
            return WhyFlat.NO_CHANGE
        return WhyFlat.NO_CHANGE_FOUND


class _Search(NamedTuple):
    """The changes are scaled, and count outwards on either side. They mean nothing more once no plan is found."""

    found: QueryResult
    change: int  # At which the plan is the best
    next_change: int  # From which the walk goes on


def _search_with_more(instance: Instance, work: StairWork, ask: Ask) -> _Search:
    """The least by which this limit alone must give way for a better plan."""
    overflows = np.zeros(len(instance.limits), np.int64)
    overflows[work.resource] = reach_of(instance, work.resource)
    better = improving_on(instance, Merit.of_gain(instance, work.gain))
    found = ask(budgets_of(instance, overflows) | better | {"order": "violation"})
    overload = -_slack_left(found, work.resource)
    return _Search(found, overload, overload)


def _search_with_less(instance: Instance, work: StairWork, ask: Ask) -> _Search:
    """The best plan once the limit is tighter by `work.change`, and the least change that this plan does not bear."""
    limit = instance.limits[work.resource]
    number = work.resource + 1
    if limit.if_used:
        # It is a minimum that an idle agent is free of. To ask for slack would also ask for the agent to be used.
        found = ask({"budget": 0, f"capacity.{number}": instance.exact_amount(limit.amount + work.change)})
        change_borne = work.change + _slack_left(found, work.resource)
    else:
        found = ask({"budget": 0, f"slack.{number}": instance.exact_amount(work.change)})
        change_borne = _slack_left(found, work.resource)
    return _Search(found, work.change, change_borne + int(instance.slack_steps[work.resource]))


def _is_empty(instance: Instance, limit: int) -> bool:
    """It is a maximum of 0, such as a week's leave."""
    return instance.limits[limit].amount == 0 and not instance.limits[limit].is_minimum


def _slack_left(found: QueryResult, limit: int) -> int:
    return int(found.batch.slack[0, limit]) if found.first else 0


def _farthest_change(instance: Instance, work: StairWork) -> int:
    reach = reach_of(instance, work.resource)
    limit = instance.limits[work.resource]
    if work.side == Room.LESS and not limit.is_minimum:
        return min(reach, limit.amount)  # A maximum cannot fall below 0.
    return reach
