"""What goes into a question, and what comes out of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..criteria import Criteria
from ..decimals import Number
from ..heaps import FOI_OBJECTIVE
from ..instance import Instance
from ..plan import Assignments, Batch, Plan
from ..query import Query
from ..result import Result

Status = Literal["proven", "best_found", "impossible", "unknown"]

_LEADERS = 150


@dataclass(frozen=True)
class Answer:
    """`status` describes the first plan, and `bound` limits the order's first key.

    `complete` says that the later plans are proven to be the next best, too.
    """

    status: Status
    plans: list[Plan]
    bound: Number | None
    complete: bool

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"plans": [plan.to_json() for plan in self.plans]}


@dataclass(frozen=True, eq=False)
class Found:
    """The outcome of one query's search."""

    query: Query
    criteria: Criteria
    batch: Batch
    status: Status
    bound: Number | None = None
    complete: bool = False

    @cached_property
    def plans(self) -> list[Plan]:
        return self.criteria.plans(self.batch)

    @property
    def first(self) -> Plan | None:
        return self.plans[0] if len(self.batch) else None

    @property
    def sure(self) -> bool:
        return self.status in ("proven", "impossible")

    @property
    def answer(self) -> Answer:
        return Answer(self.status, self.plans, self.bound, self.complete)


@dataclass(frozen=True)
class Findings:
    """The searches that a question took, by name, and plain facts that follow from them."""

    parts: dict[str, Found]
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def main(self) -> Found:
        return self.parts["main"]

    def plan(self, part: str) -> Plan | None:
        return self.parts[part].first if part in self.parts else None


@dataclass(frozen=True, eq=False)
class Briefing:
    """As much of a run as a question needs, small enough to send to a worker."""

    instance: Instance
    known: Batch
    reference: Assignments | None  # What the question's changes are counted from
    best_ceiling: int  # No feasible plan has more gain

    @classmethod
    def of(cls, result: Result, query: Query, near: Assignments | None = None) -> "Briefing":
        selection = result.select(query, near)
        matches = selection.rows[: max(_LEADERS, query.window(10).stop)]
        leaders = np.concatenate([heap.fingerprint[:_LEADERS] for heap in result.heaps.values()])
        wanted = np.union1d(matches, np.flatnonzero(np.isin(result.stored.fingerprint, leaders)))
        ceiling = max([result.ceiling(FOI_OBJECTIVE)[0], *result.heaps[FOI_OBJECTIVE].gain[:1].tolist()])
        return cls(result.instance, result.stored[wanted], selection.criteria.reference, ceiling)
