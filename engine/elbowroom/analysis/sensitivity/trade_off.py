"""The trade-off curve: the best objective as spare capacity is given back, or extra capacity is bought."""

import math
from typing import Literal, NamedTuple, Self

from pydantic import Field

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Figure, Outcome, Study, reach_of
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.query.heaps import IOI_VIOLATION
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

Side = Literal["extra", "spare"]

_POINTS_PER_SIDE = 15
_MIN_DEPTH_STEPS = 5


class CurveWork(NamedTuple):
    side: Side
    at: int  # A scaled budget on the side of extra, and a least gain on the side of spare


class CurvePoint(Outcome):
    side: Side
    at: Figure


class TradeOffStudy(Study[CurveWork]):
    reach: int
    floor: int | None
    least_violation: int
    points: list[CurvePoint] = Field(default_factory=list)

    @classmethod
    def of(cls, result: Result) -> Self:
        floor, closest = result.heap_settings.floor, int(result.heaps[IOI_VIOLATION].violation[:1].sum())
        reach = reach_of(result.instance) * int(result.instance.limit_table.weight[0])
        return cls(reach=reach, floor=floor if floor < UNLIMITED else None, least_violation=closest)

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        self.points.append(CurvePoint.of(best, side="extra", at=0))
        start = 0 if best.first else self.least_violation - instance.violation_step
        right = [CurveWork("extra", at) for at in coarse_to_fine(start, start + self.reach, instance.violation_step)]
        left = []
        if self.best is not None:
            step = instance.value_step
            depth = max(0 if self.floor is None else self.best - self.floor, _MIN_DEPTH_STEPS * step)
            if instance.place_most:
                depth = min(depth, instance.value_range)
            left = [CurveWork("spare", self.best - loss) for loss in [0, *coarse_to_fine(0, depth, step)]]
        self.todo = [work for _, work in sorted([*enumerate(right), *enumerate(left)], key=lambda pair: pair[0])]

    def do(self, work: CurveWork, instance: Instance, ask: Ask) -> None:
        if work.side == "extra":
            at = instance.violation(work.at)
            found = ask({"budget": at})
        else:
            at = instance.objective(work.at)
            as_full = {"unplaced": instance.split_gain(self.best or 0)[0]} if instance.place_most else {}
            found = ask({"budget": 0, "no_worse_than": at, "order": "slack"} | as_full)
        self.points.append(CurvePoint.of(found, side=work.side, at=at))


def coarse_to_fine(low: int, high: int, step: int) -> list[int]:
    """Up to a side's worth of multiples of `step` above `low`, in an order that sketches the whole range early."""
    count = min(_POINTS_PER_SIDE, (high - low) // step)
    # From the far end, every eighth point, then every fourth, and so on.
    numbers = sorted(range(count), key=lambda back: -math.gcd(back, 16))
    return [low + (high - low) // step * (count - back) // count * step for back in numbers]
