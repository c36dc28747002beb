"""The best plan within so many moves of the plan in use: often a few moves get most of the gain.

A move is a job that changes its agents. The study first finds the two ends:

- the *repair*, which is the plan that fits with the fewest moves. It is the plan in use itself, if that fits;
- the *nearest best*, which has the fewest moves among the plans that are as good as the best.

Between them, it asks for the best plan within each of several numbers of moves. A plan that is better than all those
with no more moves is a *milestone*.

Each search's status speaks of its own query, so a milestone has that status. The nearest best is the exception: its
query takes the best plan's merit as given, so it is proven only if that is.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from pydantic import Field

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Outcome, Study
from elbowroom.analysis.sensitivity.work_order import coarse_to_fine
from elbowroom.model.instance import Instance
from elbowroom.query.merit import Merit, as_full_as
from elbowroom.query.proof import Status
from elbowroom.query.result import Result
from elbowroom.query.terms.moves import CURRENT
from elbowroom.solvers.stop import Stop

# An item of work is a number of moves to allow, or one of these two ends.
_SMALLEST_REPAIR = -2
_NEAREST_BEST = -1
# The first moves beyond the repair matter most, so this many counts are tried without a gap.
_CONSECUTIVE_COUNTS = 6


class MovesPoint(Outcome):
    allowed: int  # The item of work
    moves: int = 0  # That its plan makes


@dataclass(frozen=True)
class Milestone:
    point: MovesPoint
    percent: int  # Of the gain from the first milestone to the last, rounded down
    status: Status


class MovesStudy(Study[int]):
    repair: MovesPoint | None = None
    nearest_best: MovesPoint | None = None
    points: list[MovesPoint] = Field(default_factory=list)  # Between those two

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls()

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        if best.first and instance.current is not None:
            self.todo = [_SMALLEST_REPAIR, _NEAREST_BEST]

    def do(self, work: int, instance: Instance, ask: Ask) -> None:
        assert self.best is not None
        fitting = {"budget": 0, "near": CURRENT}
        if work == _SMALLEST_REPAIR:
            self.repair = _point(ask(fitting | {"order": "changes"}), work)
        elif work == _NEAREST_BEST:
            nearest_as_good = {"no_worse_than": instance.objective(self.best), "order": "changes"}
            as_full = as_full_as(instance, self.best_merit(instance))
            self.nearest_best = _point(ask(fitting | nearest_as_good | as_full), work)
            assert self.repair is not None
            self.todo = _counts_between(self.repair.moves, self.nearest_best.moves)
        else:
            self.points.append(_point(ask(fitting | {"max_changes": work}), work))

    def milestones(self, instance: Instance) -> list[Milestone]:
        """From the fewest moves to the most. The last is as good as the best plan.

        There are none without the nearest best, since a lesser plan would then pass for all that there is to gain.
        """
        if self.nearest_best is None or not self.nearest_best.has_plan:
            return []
        points = self._improving_points(instance)
        start = Merit.of(instance, points[0])
        whole_gain = Merit.of(instance, points[-1]).over(start)

        milestones = []
        for point in points:
            gain = Merit.of(instance, point).over(start)
            status = self.status_against_best(point) if point is self.nearest_best else point.status
            milestones.append(Milestone(point, _percent_of(gain, whole_gain), status))
        return milestones

    def _improving_points(self, instance: Instance) -> list[MovesPoint]:
        def fewest_moves_then_best_then_proven(point: MovesPoint) -> tuple[int, int, Decimal, bool]:
            merit = Merit.of(instance, point)
            return point.moves, -merit.places, -merit.value, not point.is_proven

        searched = [self.repair, self.nearest_best, *self.points]
        found = [point for point in searched if point is not None and point.has_plan]
        improving: list[MovesPoint] = []
        for point in sorted(found, key=fewest_moves_then_best_then_proven):
            if not improving or Merit.of(instance, point) > Merit.of(instance, improving[-1]):
                improving.append(point)
        return improving


def _point(found: QueryResult, allowed: int) -> MovesPoint:
    moves = found.first.changes if found.first else 0
    return MovesPoint.of(found, allowed=allowed, moves=moves)


def _counts_between(fewest: int, most: int) -> list[int]:
    """The numbers of moves to try, strictly between the two ends."""
    consecutive = range(fewest + 1, most)[:_CONSECUTIVE_COUNTS]
    spread = coarse_to_fine(fewest, most - 1, step=1)
    return [*consecutive, *(count for count in spread if count not in consecutive)]


def _percent_of(gain: Merit, whole_gain: Merit) -> int:
    """It is a share of the places gained if there are any, since they rank first, and else of the objective."""
    if whole_gain.places:
        return 100 * gain.places // whole_gain.places
    if whole_gain.value:
        return int(100 * gain.value / whole_gain.value)
    return 100
