"""The outcome of one query's search, and how sure it is."""

from dataclasses import dataclass, fields
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from elbowroom.model.decimals import Number
from elbowroom.model.evaluation import evaluate
from elbowroom.model.frames.plans import plans_table
from elbowroom.model.frames.table import Library
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit
from elbowroom.query.orders.goals import Net, Placed
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.proof import Prover, Status
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank

VERDICTS: dict[Status, str] = {
    "proven": "The first plan is proven to be the best match.",
    "best_found": "The first plan is the best match that was found in time. It is not proven.",
    "impossible": "No plan matches.",
    "unknown": "No match was found in time. One may exist.",
}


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
        json = {field.name: getattr(self, field.name) for field in fields(self)}
        json["plans"] = [plan.to_json() for plan in self.plans]
        return json

    def to_frame(self, library: Library | None = None) -> Any:
        """A DataFrame with a row of figures for each plan, the best first."""
        return plans_table(self.plans).to_frame(library)

    def _repr_html_(self) -> str:
        sentences = [VERDICTS[self.status]]
        if self.plans and self.plans[0].violation:
            sentences.append('For plans that fit, add "budget": 0 to the query.')
        if len(self.plans) > 1 and not self.complete:
            sentences.append("The later plans are not proven to be the next best.")
        figures = plans_table(self.plans).html(" ".join(sentences))
        return figures + self.plans[0]._repr_html_() if self.plans else figures


@dataclass(frozen=True, eq=False)
class QueryResult:
    query: Query
    criteria: Criteria
    batch: Batch  # From the first rank on
    status: Status
    bound: Number | None = None
    complete: bool = False
    proved_by: Prover | None = None
    offset: int = 0  # Ranks that come before the page that was asked for
    dual_bound: Rank = NOTHING_KNOWN  # No match outside the batch ranks ahead of this

    @classmethod
    def judged(cls, query: Query, criteria: Criteria, batch: Batch, dual_bound: Rank, own_dual_bound: Rank) -> Self:
        """What a search has shown. This is the one place where an answer becomes proven or impossible.

        No match outside the batch ranks ahead of `dual_bound`. `own_dual_bound` is the same without HiGHS's word.
        """
        window = query.window()
        first = criteria.rank_of(batch, 0) if len(batch) else NOTHING_MISSING
        # While the answer has room for more plans, every missing one belongs in it.
        last = criteria.rank_of(batch, -1) if len(batch) == window.stop else NOTHING_MISSING

        status: Status = "best_found" if len(batch) else "unknown"
        prover: Prover | None = None
        if first >= dual_bound:
            status = "proven" if len(batch) else "impossible"
            prover = "elbowroom" if first >= own_dual_bound else "highs"
        bound = criteria.order.bound_in_units(criteria, max(dual_bound, first), first)
        return cls(query, criteria, batch, status, bound, last >= dual_bound, prover, window.start, dual_bound)

    @cached_property
    def plans(self) -> list[Plan]:
        """The page that was asked for."""
        return self.criteria.plans(self.batch[self.offset :])

    @cached_property
    def first(self) -> Plan | None:
        return self.criteria.plans(self.batch[:1])[0] if len(self.batch) else None

    @property
    def first_rank(self) -> Rank:
        """The first plan's rank in the query's order, or one below every plan's."""
        return self.criteria.rank_of(self.batch, 0) if len(self.batch) else NOTHING_MISSING

    @property
    def first_merit(self) -> Merit:
        """How good the first plan is by its value, with the places and the prices where the order counts those."""
        assert self.first is not None
        order = self.criteria.order
        places = -self.first.unplaced if order.counts_places else 0
        figure = self.first.bottom_line if order.value_key == Net() else self.first.objective
        return Merit(places, self.criteria.instance.sign * Decimal(str(figure)))

    @property
    def first_figure(self) -> Number | None:
        """How the first plan does on the key that was asked for, in the units of `bound`."""
        order = self.criteria.order
        key = order.keys[order.lead_position]
        score = int(key.scores(self.criteria, self.batch[:1])[0])
        return key.in_units(self.criteria, score)

    @property
    def answer(self) -> Answer:
        return Answer(self.status, self.plans, self.bound, self.complete, self.proved_by)

    @property
    def sure(self) -> bool:
        return self.status in ("proven", "impossible")

    @property
    def leading_key_is_proven(self) -> bool:
        """No match beats the first plan on the key that was asked for. One may still beat it on a later key."""
        if not len(self.batch):
            return False
        order = self.criteria.order
        if isinstance(order.lead, Profile):  # The bound speaks only of its first part.
            return self.sure or self.first_rank[: order.lead_length] >= self.dual_bound[: order.lead_length]
        return self.sure or (self.bound is not None and self.bound == self.first_figure)

    @property
    def lists_every_tie(self) -> bool:
        """Every match that ties with the first plan is in the batch."""
        if not self.complete:
            return False
        has_every_match = len(self.batch) < self.query.window().stop
        return has_every_match or self.criteria.rank_of(self.batch, -1) < self.first_rank

    def admits(self, batch: Batch) -> bool:
        """Whether the first plan of another search matches this query."""
        first = evaluate(self.criteria.instance, batch.assignments[:1])
        return bool(self.criteria.matches(first)[0])

    def is_beaten_by(self, plans: Batch) -> bool:
        """Whether one of these plans matches this query, and ranks ahead of all that its search found."""
        return bool(self.criteria.ahead_of(self.first_rank, plans.assignments).any())

    @property
    def as_good(self) -> dict[str, Any]:
        """The terms for an objective at least as good as its first plan's."""
        assert self.first is not None
        return {"no_worse_than": self.first.objective} | self.as_full

    @property
    def as_full(self) -> dict[str, Any]:
        """Where its order counts unfilled places, the term for no more than its first plan has."""
        assert self.first is not None
        if not self.criteria.order.counts_places:
            return {}
        return Placed().terms_for_as_good(self.criteria, self.first)
