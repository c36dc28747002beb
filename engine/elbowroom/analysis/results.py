"""What goes into a question, and what comes out of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, Plan
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import FOI_OBJECTIVE, Key
from elbowroom.query.language import Query, Term
from elbowroom.query.result import NOTHING_MISSING, Prover, Result, Status

PartName = Literal[
    "main",  # The query itself
    "best",  # The best plan known that fits, which costs count from
    "base",  # The plan that the run's other pages call the best
    "in_use",  # The plan in use, which moves count from if there is one
    "old",  # That plan, or else the base plan, under a what-if
    "repair",  # Its smallest repair
    "free",  # The least extra capacity that makes a choice cost nothing
    "unlimited",  # Where none does: the best that the choice allows with any amount of extra
    "most",  # The most that can be kept spare
    "extra",  # The least extra capacity that makes the query possible
    "elsewhere",  # The same, with nothing given back where the query cut it
]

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
class QueryResult:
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

    def admits(self, batch: Batch) -> bool:
        """Whether the first plan of another search matches this query."""
        return bool(self.criteria.matches(evaluate(self.criteria.instance, batch.assignments[:1]))[0])

    @property
    def first_key(self) -> Key:
        """The first plan's rank in the query's order, or one below every plan's."""
        if not len(self.batch):
            return NOTHING_MISSING
        first, second = self.criteria.keys(self.batch[:1])
        return int(first[0]), int(second[0])

    def is_beaten_by(self, plans: Batch) -> bool:
        """Whether one of these plans matches this query, and ranks ahead of all that its search found."""
        return bool(self.criteria.ahead_of(self.first_key, plans.assignments).any())

    @property
    def as_good(self) -> dict[str, Any]:
        """The conditions for an objective at least as good as its first plan's."""
        assert self.first is not None
        return {"no_worse_than": self.first.objective} | self.as_full

    @property
    def as_full(self) -> dict[str, Any]:
        """Where unfilled places count, the condition for no more than its first plan has."""
        assert self.first is not None
        counted = self.criteria.instance.place_most or self.criteria.order == "placed"
        return {"unplaced": self.first.unplaced} if counted else {}

    @property
    def answer(self) -> Answer:
        return Answer(self.status, self.plans, self.bound, self.complete, self.proved_by)


@dataclass(frozen=True)
class Conflict:
    """Conditions that cannot all hold. Each is a group of terms, since a job's `force` terms mean either."""

    conditions: list[tuple[Term, ...]]
    minimal: bool  # It is proven that without any one of them, the rest can hold
    limits: list[int] = field(default_factory=list)  # From 1, beside the conditions
    rules: list[int] = field(default_factory=list)
    smallest: bool = False  # It is proven that no conflict has fewer members
    closed: list[int] = field(default_factory=list)  # Agents, from 1, that are closed in all of the above


@dataclass
class Explanation:
    """The searches that a question took, and what follows from them."""

    parts: dict[PartName, QueryResult]
    ways: list[QueryResult] = field(default_factory=list)  # Other ways to a target
    ways_out: list[QueryResult] = field(default_factory=list)  # When nothing matches
    rules_not_tried: list[int] = field(default_factory=list)  # Lifting one may be a way out too, but time ran out
    conflict: Conflict | None = None
    base_survives: bool = False  # The plan that moves count from still matches after a what-if
    less_will_not_do: bool = False  # It is proven that no tie needs less extra capacity
    most_is_proven: bool = False  # No more can be kept spare than the part "most" keeps
    counterexamples: Batch | None = None  # Plans that beat a bound of HiGHS. They are not stored with it.

    @property
    def main(self) -> QueryResult:
        return self.parts["main"]

    @property
    def origin(self) -> QueryResult:
        """What moves count from."""
        return self.parts.get("in_use") or self.parts["base"]

    @property
    def searches(self) -> list[QueryResult]:
        return [*self.parts.values(), *self.ways, *self.ways_out]

    @property
    def proved_by(self) -> Prover | None:
        """HiGHS, if any of the claims rests on it."""
        if self.main.proved_by and any(search.proved_by == "highs" for search in self.searches):
            return "highs"
        return self.main.proved_by

    def plan(self, part: PartName) -> Plan | None:
        return self.parts[part].first if part in self.parts else None


@dataclass(frozen=True, eq=False)
class WarmStart:
    """As much of a run as a question needs, small enough to send to a worker."""

    instance: Instance
    known: Batch
    reference: Assignments | None  # What the question's changes are counted from
    best: Batch  # The run's best plan, if it has one
    gain_bound: int  # No feasible plan has more gain
    own_gain_bound: int  # The same, without HiGHS's word

    @classmethod
    def of(cls, result: Result, query: Query, near: Assignments | None = None) -> "WarmStart":
        selection = result.select(query, near)
        matches = selection.rows[: max(_LEADERS, query.window(10).stop)]
        leaders = np.concatenate([heap.fingerprint[:_LEADERS] for heap in result.heaps.values()])
        wanted = np.union1d(matches, np.flatnonzero(np.isin(result.stored.fingerprint, leaders)))
        best = result.best_batch
        bounds = (result.dual_bound(FOI_OBJECTIVE), result.own_dual_bound(FOI_OBJECTIVE))
        dual_bound, own_dual_bound = (max([each[0], *best.gain.tolist()]) for each in bounds)
        known = Batch.join([result.stored[wanted], best, result.in_use])
        known = known[np.sort(np.unique(known.fingerprint, return_index=True)[1])]
        return cls(result.instance, known, selection.criteria.reference, best, dual_bound, own_dual_bound)
