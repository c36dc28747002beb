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
from ..result import Prover, Result

Status = Literal["proven", "best_found", "impossible", "unknown"]

_LEADERS = 150


@dataclass(frozen=True)
class Answer:
    """`status` describes the first rank, whatever the offset, and `bound` limits the order's first key.

    `complete` says that the later plans are proven to be the next best, too. `proved_by` says who stands behind
    `proven` or `impossible`: "elbowroom" or "highs".
    """

    status: Status
    plans: list[Plan]
    bound: Number | None
    complete: bool
    proved_by: Prover | None = None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"plans": [plan.to_json() for plan in self.plans]}


@dataclass(frozen=True, eq=False)
class Found:
    """The outcome of one query's search."""

    query: Query
    criteria: Criteria
    batch: Batch  # From the first rank on
    status: Status
    bound: Number | None = None
    complete: bool = False
    proved_by: Prover | None = None
    offset: int = 0  # Ranks that come before the page that was asked for

    @cached_property
    def plans(self) -> list[Plan]:
        """The page that was asked for."""
        return self.criteria.plans(self.batch[self.offset :])

    @cached_property
    def first(self) -> Plan | None:
        return self.criteria.plans(self.batch[:1])[0] if len(self.batch) else None

    @property
    def sure(self) -> bool:
        return self.status in ("proven", "impossible")

    @property
    def answer(self) -> Answer:
        return Answer(self.status, self.plans, self.bound, self.complete, self.proved_by)


@dataclass(frozen=True)
class Findings:
    """The searches that a question took, by name, and plain facts that follow from them."""

    parts: dict[str, Found]
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def main(self) -> Found:
        return self.parts["main"]

    @property
    def proved_by(self) -> Prover | None:
        """HiGHS, if any of the claims rests on it."""
        if self.main.proved_by and any(part.proved_by == "highs" for part in self.parts.values()):
            return "highs"
        return self.main.proved_by

    def plan(self, part: str) -> Plan | None:
        return self.parts[part].first if part in self.parts else None


@dataclass(frozen=True, eq=False)
class Briefing:
    """As much of a run as a question needs, small enough to send to a worker."""

    instance: Instance
    known: Batch
    reference: Assignments | None  # What the question's changes are counted from
    best: Batch  # The run's best plan, if it has one
    best_ceiling: int  # No feasible plan has more gain
    own_best_ceiling: int  # The same, without HiGHS's word

    @classmethod
    def of(cls, result: Result, query: Query, near: Assignments | None = None) -> "Briefing":
        selection = result.select(query, near)
        matches = selection.rows[: max(_LEADERS, query.window(10).stop)]
        leaders = np.concatenate([heap.fingerprint[:_LEADERS] for heap in result.heaps.values()])
        wanted = np.union1d(matches, np.flatnonzero(np.isin(result.stored.fingerprint, leaders)))
        best = result.heaps[FOI_OBJECTIVE][:1]
        ceilings = (result.ceiling(FOI_OBJECTIVE), result.own_ceiling(FOI_OBJECTIVE))
        ceiling, own_ceiling = (max([each[0], *best.gain.tolist()]) for each in ceilings)
        return cls(result.instance, result.stored[wanted], selection.criteria.reference, best, ceiling, own_ceiling)
