"""What every study has: a state that can be stored and shown at any time, and a list of searches still to do.

A study starts with its own search for the best plan that fits, since a short run may have missed it. From that plan it
lists its *work*, and then does one item at a time. Each item is a query or two, and may add further items.

On a small problem with rules or periods, most searches end in an instant and a few take seconds. So a study there is
*hurried*: it gives everything a brief try, which fills its page, and only then comes back for the proofs.

Every search has little time, so each keeps its status. A study claims no more than those statuses bear out. A figure
that is measured from the best plan is proven only if that plan is proven too: see `Study.status_against_best`.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any, Generic, Protocol, Self, TypeVar

from pydantic import BaseModel, PlainSerializer, SkipValidation

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.merit import Merit
from elbowroom.query.proof import CLAIMS_REVISION, Status
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

# Searches for the first plan of a query, which is given as its parameters.
Ask = Callable[[dict[str, Any]], QueryResult]
Work = TypeVar("Work")
# pydantic would make a plain float of a `LongNumber`.
Figure = Annotated[Number, SkipValidation, PlainSerializer(lambda number: number, return_type=Any)]

_MAX_PAIRS_TO_HURRY = 3_000


class PatientAsk(Protocol):
    def __call__(self, parameters: dict[str, Any], patience: float = 1) -> QueryResult:
        """An `Ask` whose search may take so many times its usual length."""


class Outcome(BaseModel):
    """One search of a study, with its first plan's figures if it found one. They are in the user's units."""

    status: Status
    bound: Figure | None  # On the first key of the query's order
    id: str | None = None
    objective: Figure = 0
    violation: Figure = 0
    total_slack: Figure = 0
    unplaced: int = 0

    @classmethod
    def of(cls, found: QueryResult, **own_fields: Any) -> Self:
        """`own_fields` are those that a subclass adds."""
        plan = found.first
        if plan is None:
            return cls(status=found.status, bound=found.bound, **own_fields)
        return cls(
            status=found.status,
            bound=found.bound,
            id=plan.id,
            objective=plan.objective,
            violation=plan.violation,
            total_slack=plan.total_slack,
            unplaced=plan.unplaced,
            **own_fields,
        )

    @property
    def has_plan(self) -> bool:
        return self.id is not None

    @property
    def is_proven(self) -> bool:
        """It has a plan, and no match of its query ranks ahead of that."""
        return self.status == "proven"

    @property
    def is_impossible(self) -> bool:
        """It is proven that nothing matches its query."""
        return self.status == "impossible"

    @property
    def is_sure(self) -> bool:
        return self.is_proven or self.is_impossible


class Study(BaseModel, Generic[Work]):
    """It is stored as JSON, under these names. Its gains are as in `Batch.gain`: `Merit.of_gain` reads them."""

    claims_revision: int = CLAIMS_REVISION
    done: bool = False  # It has no work left, or no time, or it failed
    failed: bool = False
    seconds: float = 0.0
    begun: bool = False  # Its own search for the best plan has ended, and the work is planned
    best: int | None = None  # That plan's gain
    best_is_proven: bool = False
    is_hurried: bool = False
    todo: list[Work] = []

    @classmethod
    def of(cls, result: Result) -> Self:
        """What the stored plans alone tell."""
        raise NotImplementedError

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        """Fill `todo`, given the search for the best plan that fits. That search may have found none."""
        raise NotImplementedError

    def begin(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        """From its own search for the best plan that fits."""
        self.best = int(best.batch.gain[0]) if best.first else None
        self.best_is_proven = best.sure
        self.is_hurried = self.expects_proofs(instance) and int(instance.allowed.sum()) <= _MAX_PAIRS_TO_HURRY
        self.plan_work(instance, best, stop)
        self.begun = True

    def expects_proofs(self, instance: Instance) -> bool:
        """The general search is slower than that by knapsacks. Having proven the best plan, it may well prove more."""
        return self.best_is_proven and not instance.is_plain

    def work_through(self, session: QuerySession, ask: PatientAsk) -> Iterator[None]:
        """Does its work, and yields wherever it may be stored and left for another time."""
        while self.todo:
            work = self.todo.pop(0)
            self.do(work, session.instance, partial(ask, patience=self.patience(work)))
            yield

    def do(self, work: Work, instance: Instance, ask: Ask) -> None:
        """Search for one item, which has been taken off `todo`, and note what came of it."""
        raise NotImplementedError

    def patience(self, work: Work) -> float:
        """How many times its usual length each search for this item may take."""
        return 1

    def query_for(self, parameters: dict[str, Any], instance: Instance) -> Query:
        """The query behind one of its searches."""
        return Query().changed(instance, parameters)

    def best_is_beaten(self, session: QuerySession) -> bool:
        """Whether a later search has come across a better plan than the one that it began with."""
        known = session.known
        fitting = known[known.keeps_rules & (known.violation == 0)]
        if not len(fitting):
            return False
        return self.best is None or int(fitting.gain.max()) > self.best

    def best_merit(self, instance: Instance) -> Merit:
        assert self.best is not None
        return Merit.of_gain(instance, self.best)

    def over_best(self, instance: Instance, outcome: Outcome) -> Merit:
        """How much better the outcome's plan is than the best plan that fits the problem as it stands."""
        return Merit.of(instance, outcome).over(self.best_merit(instance))

    def status_against_best(self, outcome: Outcome) -> Status:
        """The status of a figure that compares an outcome with the best plan.

        A difference is proven only if both of its sides are. That nothing matches is no difference, so it stands
        whatever the best plan is.
        """
        if outcome.is_proven and not self.best_is_proven:
            return "best_found"
        return outcome.status
