"""The best plan within so many moves of the plan in use: often a few moves get most of the gain."""

from typing import Self

from pydantic import Field

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Outcome, Study
from elbowroom.analysis.sensitivity.trade_off import coarse_to_fine
from elbowroom.model.instance import Instance
from elbowroom.query.language import CURRENT
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

_SMALLEST_REPAIR, _NEAREST_BEST = -2, -1
_EVERY_COUNT_UP_TO = 6


class MovesPoint(Outcome):
    allowed: int
    moves: int = 0


class MovesStudy(Study[int]):
    """Its work is how many moves to allow, or one of the two ends."""

    repair: MovesPoint | None = None  # The fewest moves that fit, which is none if the plan in use does
    nearest_best: MovesPoint | None = None  # The fewest that lose nothing against the best plan
    points: list[MovesPoint] = Field(default_factory=list)

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls()

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        if best.first and instance.current is not None:
            self.todo = [_SMALLEST_REPAIR, _NEAREST_BEST]

    def do(self, work: int, instance: Instance, ask: Ask) -> None:
        assert self.best is not None
        near = {"budget": 0, "near": CURRENT}
        if work == _SMALLEST_REPAIR:
            self.repair = _point(ask(near | {"order": "changes"}), work)
        elif work == _NEAREST_BEST:
            as_good = {"no_worse_than": instance.objective(self.best), "order": "changes"}
            as_full = {"unplaced": instance.split_gain(self.best)[0]} if instance.place_most else {}
            self.nearest_best = _point(ask(near | as_good | as_full), work)
            self.todo = self._between()
        else:
            self.points.append(_point(ask(near | {"max_changes": work}), work))

    def _between(self) -> list[int]:
        assert self.repair is not None and self.nearest_best is not None
        low, high = self.repair.moves, self.nearest_best.moves
        first = range(low + 1, min(high, low + _EVERY_COUNT_UP_TO + 1))
        return list(dict.fromkeys([*first, *coarse_to_fine(low, high - 1, 1)])) if high > low + 1 else []


def _point(found: QueryResult, allowed: int) -> MovesPoint:
    return MovesPoint.of(found, allowed=allowed, moves=found.first.changes if found.first else 0)
