"""What every study has: a state that can be stored and shown at any time, and a list of searches still to do."""

from collections.abc import Callable
from typing import Annotated, Any, Generic, Self, TypeVar

import numpy as np
from pydantic import BaseModel, PlainSerializer, SkipValidation

from elbowroom.analysis.results import QueryResult
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.query.result import CLAIMS_REVISION, Result, Status
from elbowroom.solvers.stop import Stop

Ask = Callable[[dict[str, Any]], QueryResult]
Work = TypeVar("Work")
# pydantic would make a plain float of a `LongNumber`.
Figure = Annotated[Number, SkipValidation, PlainSerializer(lambda number: number, return_type=Any)]

# A study looks as far as a typical job's size, and at least this many of the sizes' smallest steps.
_MIN_REACH_STEPS = 5


class Outcome(BaseModel):
    """One search of a study, with its first plan's figures if it found one."""

    status: Status
    bound: Figure | None
    id: str | None = None
    objective: Figure = 0
    violation: Figure = 0
    total_slack: Figure = 0
    unplaced: int = 0

    @classmethod
    def of(cls, found: QueryResult, **place: Any) -> Self:
        plan, names = found.first, ("id", "objective", "violation", "total_slack", "unplaced")
        figures = {name: getattr(plan, name) for name in names} if plan else {}
        return cls(status=found.status, bound=found.bound, **figures, **place)


class Study(BaseModel, Generic[Work]):
    """It is stored as JSON, under these names."""

    claims_revision: int = CLAIMS_REVISION
    done: bool = False
    failed: bool = False
    seconds: float = 0.0
    begun: bool = False  # Its own search for the best plan has ended, and the work is planned
    best: int | None = None  # That plan's gain
    best_is_proven: bool = False
    todo: list[Work] = []

    @classmethod
    def of(cls, result: Result) -> Self:
        """What the stored plans alone tell."""
        raise NotImplementedError

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        raise NotImplementedError

    def do(self, work: Work, instance: Instance, ask: Ask) -> None:
        raise NotImplementedError


def reach_of(instance: Instance, limit: int = 0, least_steps: int = _MIN_REACH_STEPS) -> int:
    """In that limit's scaled units."""
    sizes = instance.usage[instance.limit_table.measure[limit]][:, :-1][instance.allowed.T]
    sizes, step = sizes[sizes > 0], int(instance.slack_steps[limit])
    return max(int(np.median(sizes)) if len(sizes) else 0, least_steps * step) // step * step
