"""An inquiry that begins with the first plan under its query's order, and then asks about the plans that tie."""

import numpy as np
from pydantic import Field

from elbowroom.analysis.inquiry import Inquiry
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Batch, provenance_of
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.proof import Prover, Status

_TIME_FOR_THE_FIRST_PLAN = 0.6  # Of what is left
_MAX_SECONDS_FOR_THE_FIRST_PLAN = 40


class AmongTies(Inquiry):
    """Until it is `done`, its status is "best_found" at most. It ends as "proven" only if every step was."""

    status: Status = "unknown"
    proved_by: Prover | None = None
    plan_id: str | None = None

    searched_query: str | None = None  # With what a target implies. It is `None` until the first plan is searched for.
    assignments: list[int] = Field(default_factory=list)  # Of its plan
    first_is_proven: bool = False  # No match ranks ahead of its plan
    prover_so_far: Prover | None = None  # Who stands behind every step so far

    def begin(self, session: QuerySession) -> None:
        """Searches for the first plan, unless that has been done. With no plan, the inquiry is done."""
        if self.searched_query is not None:
            return
        query = session.vary(Query.parse(self.query, session.instance, "answer"), {})
        found = session.ask(query, session.share_of(_MAX_SECONDS_FOR_THE_FIRST_PLAN, _TIME_FOR_THE_FIRST_PLAN))
        self.searched_query = str(found.query)
        self.first_is_proven = found.sure
        self.prover_so_far = found.proved_by
        if len(found.batch):
            self.hold(found.batch)
            return
        self.status = found.status
        self.proved_by = found.proved_by
        self.done = True

    def criteria(self, session: QuerySession) -> Criteria:
        assert self.searched_query is not None
        query = Query.parse(self.searched_query, session.instance, "answer")
        return Criteria.of(query, session.instance, session.reference(query))

    def plan(self, criteria: Criteria) -> Batch:
        return evaluate(criteria.instance, np.array(self.assignments, np.uint16), provenance_of(1, "bound"))

    def hold(self, plan: Batch) -> None:
        self.status = "best_found"
        self.plan_id = plan.ids[0]
        self.assignments = plan.assignments[0].tolist()

    def start_again(self, session: QuerySession, better: Batch) -> None:
        """A step has come across a plan that ranks ahead of the first, which therefore proves nothing."""
        session.note(better)
        self.hold(better)
        self.first_is_proven = False
        self.prover_so_far = None
        self.steps_done = 0

    def finish(self, session: QuerySession) -> None:
        self.done = True
        if self.prover_so_far == "highs" and not session.trusts_highs:
            self.prover_so_far = None
        if self.prover_so_far is not None:
            self.status = "proven"
            self.proved_by = self.prover_so_far


class Overtaken(Exception):
    """A search among the ties has found a plan that is better than they are."""

    def __init__(self, plan: Batch) -> None:
        self.plan = plan
