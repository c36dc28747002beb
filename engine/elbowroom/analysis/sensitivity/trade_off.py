"""The trade-off curve: the best plan as spare capacity is given back, or extra capacity is bought.

The curve has two sides, which meet at the best plan that fits.

- On the side of **extra**, each search has a budget of overload, and asks for the best plan within it.
- On the side of **spare**, each search has an objective to reach, and asks for the plan that leaves the most spare.

A plan is drawn at what it really takes or leaves, so several searches may end at one point. That point is proven if any
of them is: a plan that is the best within a budget is also the best within its own, smaller, overload. A search that
is cut short still has a bound, and no plan lies beyond that.
"""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple, Self

from pydantic import Field

from elbowroom.analysis.reach import reach_of
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Figure, Outcome, Study
from elbowroom.analysis.sensitivity.work_order import coarse_to_fine, in_turns
from elbowroom.model.decimals import UNLIMITED, Number
from elbowroom.model.instance import Instance
from elbowroom.query.heaps import IOI_VIOLATION
from elbowroom.query.merit import Merit, as_full_as, counts_places
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

# The side of spare gives up at least this many of the objective's smallest steps.
_MIN_LOSS_STEPS = 5
_PATIENCE_IN_A_HURRY = 0.12
_PATIENCE_OF_A_SECOND_TRY = 2
# A point's plan is mostly found at once, and its proof adds little to a chart. So no second try starts later than this.
_SECONDS_FOR_SECOND_TRIES = 7


class Side(StrEnum):
    EXTRA = "extra"
    SPARE = "spare"


class CurveWork(NamedTuple):
    side: Side
    at: int  # A scaled budget on the side of extra, and a least gain on the side of spare


class CurvePoint(Outcome):
    side: Side
    at: Figure  # The budget, or the objective to reach

    @property
    def extra(self) -> Number:
        """The capacity that its plan takes beyond the limits. It is negative where spare is given back."""
        if self.side == Side.EXTRA:
            return self.violation
        return -self.total_slack


@dataclass(frozen=True)
class Corner:
    """A point at which the curve rises."""

    point: CurvePoint
    is_proven: bool  # By any of the searches that ended there


class CurveBound(NamedTuple):
    """No plan is better than this objective while it takes less extra capacity than this."""

    extra: Number
    objective: Number


class TradeOffStudy(Study[CurveWork]):
    reach: int  # The width of the side of extra, as a scaled violation
    floor: int | None  # The least gain in `foi-slack`, which the side of spare goes down to
    least_violation: int  # Of the run's plans that do not fit, or 0 if it has none
    points: list[CurvePoint] = Field(default_factory=list)
    tried_briefly: list[CurveWork] = Field(default_factory=list)  # And not settled

    @classmethod
    def of(cls, result: Result) -> Self:
        instance = result.instance
        weight_of_capacities = instance.limit_table.size_weight
        floor = result.heap_settings.floor
        closest = result.heaps[IOI_VIOLATION]
        return cls(
            reach=reach_of(instance) * weight_of_capacities,
            floor=floor if floor < UNLIMITED else None,
            least_violation=int(closest.violation[0]) if len(closest) else 0,
        )

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        self.points.append(CurvePoint.of(best, side=Side.EXTRA, at=0))
        self.todo = in_turns(self._work_on_extra(instance), self._work_on_spare(instance))

    def _work_on_extra(self, instance: Instance) -> list[CurveWork]:
        step = instance.violation_step
        start = 0
        if self.best is None:
            # Nothing is known to fit, so the curve starts at the closest plan.
            start = self.least_violation - step
        return [CurveWork(Side.EXTRA, budget) for budget in coarse_to_fine(start, start + self.reach, step)]

    def _work_on_spare(self, instance: Instance) -> list[CurveWork]:
        if self.best is None:
            return []
        step = instance.value_step
        greatest_loss = _MIN_LOSS_STEPS * step
        if self.floor is not None:
            greatest_loss = max(greatest_loss, self.best - self.floor)
        if counts_places(instance):
            # The work holds packed gains, in which a greater loss could read as one more unfilled place.
            greatest_loss = min(greatest_loss, instance.value_range)
        losses = [0, *coarse_to_fine(0, greatest_loss, step)]
        return [CurveWork(Side.SPARE, self.best - loss) for loss in losses]

    def do(self, work: CurveWork, instance: Instance, ask: Ask) -> None:
        is_second_try = work in self.tried_briefly
        if is_second_try and self.seconds > _SECONDS_FOR_SECOND_TRIES:
            return
        point = self._search(work, instance, ask)
        if is_second_try and point.is_sure:
            self.points = [other for other in self.points if (other.side, other.at) != (point.side, point.at)]
        self.points.append(point)

        if self.is_hurried and not (point.is_sure or is_second_try):
            self.tried_briefly.append(work)
        if self.is_hurried and not (self.todo or is_second_try):
            # Nearest to the best plan, a proof is quickest and matters most.
            extra = sorted(each for each in self.tried_briefly if each.side == Side.EXTRA)
            spare = sorted((each for each in self.tried_briefly if each.side == Side.SPARE), reverse=True)
            self.todo = in_turns(extra, spare)

    def patience(self, work: CurveWork) -> float:
        if work in self.tried_briefly:
            return _PATIENCE_OF_A_SECOND_TRY
        return _PATIENCE_IN_A_HURRY if self.is_hurried else 1

    def _search(self, work: CurveWork, instance: Instance, ask: Ask) -> CurvePoint:
        if work.side == Side.EXTRA:
            at = instance.violation(work.at)
            found = ask({"budget": at})
        else:
            at = instance.objective(work.at)
            as_full = as_full_as(instance, self.best_merit(instance))
            found = ask({"budget": 0, "no_worse_than": at, "order": "slack"} | as_full)
        return CurvePoint.of(found, side=work.side, at=at)

    def corners(self, instance: Instance) -> list[Corner]:
        """From the most spare to the most extra, each better than the last by the problem's first goal.

        The best plan that fits is among them even if it is no better, since the two sides meet there.
        """

        def height(corner: Corner) -> int | Decimal:
            return Merit.of(instance, corner.point).first_goal(instance)

        corners: list[Corner] = []
        for corner in sorted(self._distinct_points(instance), key=lambda each: (each.point.extra, -height(each))):
            if not corners or height(corner) > height(corners[-1]) or corner.point.extra == 0:
                corners.append(corner)
        return corners

    def _distinct_points(self, instance: Instance) -> list[Corner]:
        distinct: dict[tuple[Number, Merit], Corner] = {}
        for point in self.points:
            if not point.has_plan:
                continue
            position = (point.extra, Merit.of(instance, point))
            was_proven = position in distinct and distinct[position].is_proven
            distinct[position] = Corner(point, point.is_proven or was_proven)
        return list(distinct.values())

    def bounds(self, instance: Instance) -> list[CurveBound]:
        """Those of the searches that were cut short, from the most spare to the most extra."""
        if counts_places(instance):
            return []  # The curve is then one of places, which a bound on the objective says nothing about.
        bounds = []
        for point in self.points:
            if point.is_sure or point.bound is None:
                continue
            if point.side == Side.EXTRA:
                bounds.append(CurveBound(extra=point.at, objective=point.bound))
            else:
                bounds.append(CurveBound(extra=-point.bound, objective=point.at))
        return sorted(bounds)

    @property
    def greatest_budget(self) -> Number:
        """Of the searches that found a plan. The curve is known up to there."""
        budgets = [point.at for point in self.points if point.side == Side.EXTRA and point.has_plan]
        return max(budgets, default=0)
