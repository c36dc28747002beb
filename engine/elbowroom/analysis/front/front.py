"""A front as an inquiry: its points so far, and all that its search needs to carry on."""

from base64 import b64decode, b64encode
from dataclasses import replace
from decimal import Decimal
from typing import Self

import numpy as np
from pydantic import BaseModel, Field

from elbowroom.analysis.front.goals import Goals, leading_to, parse_between, ranks_by_places
from elbowroom.analysis.front.probes import Effort
from elbowroom.analysis.front.staircase import Corner, Staircase
from elbowroom.analysis.inquiry import Inquiry
from elbowroom.analysis.session import QuerySession
from elbowroom.model.decimals import Number, plain
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.long_numbers import as_float
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Placed
from elbowroom.query.orders.lists import keys_in, order_text
from elbowroom.query.orders.moves import Changes
from elbowroom.query.proof import Prover
from elbowroom.query.terms.controls import Offset, OrderBy, PageSize, TimeLimit
from elbowroom.query.terms.targets import Unplaced
from elbowroom.solvers.stop import Stop

_FIRST_SECONDS_FOR_PLACES = 0.5
_MAX_TIME_FOR_PLACES = 0.2  # Of the time that is left, in one try
_STORED_PLACE = "<u2"


class Point(BaseModel):
    plan: str  # Its id
    proven: bool  # No plan beats it on one goal without losing on the other
    written: tuple[str | None, str | None]  # The figures as text, which loses no digit
    packed: str  # The plan itself, in base 64

    @property
    def figures(self) -> tuple[Number | None, Number | None]:
        """In the user's units. Only an infinite `balance` is `None`."""
        return _number(self.written[0]), _number(self.written[1])

    @property
    def assignments(self) -> Assignments:
        return np.frombuffer(b64decode(self.packed), _STORED_PLACE).astype(np.uint16)


class Front(Inquiry):
    """`query` has the conditions, and the two goals as its order. The steps are the gaps beside and between points.

    Where a problem places as many as it can, a plan that leaves more places unfilled has a worse objective, however
    little it costs. So a front of the objective is among the fullest matches, unless the query has `unplaced`, or
    `placed` is the other goal.
    """

    between: str
    unplaced: int | None = None  # That limit, once it is known. Every claim is about the plans that keep to it.
    points: list[Point] = Field(
        default_factory=list
    )  # From the best in the first goal to the best in the second. None beats another.
    complete: bool = False  # No pair of figures is missing. Without points, no plan matches.
    proved_by: Prover = "elbowroom"  # Who stands behind `complete` and `proven`
    # What the search carries from one slice to the next.
    empty: list[Corner] = Field(default_factory=list)
    effort: Effort = Effort()
    trusts_highs: bool = True

    @classmethod
    def of(cls, instance: Instance, between: str, query: Query) -> Self:
        """Before any search. Raises `InputError` unless `between` names two goals that are a figure each."""
        goals = order_text(parse_between(between, instance))
        if query.has(OrderBy):
            raise InputError("A front takes no order: between names its two goals.")
        ordered = query.without(PageSize, Offset).changed(instance, {"order": goals})
        return cls(query=str(ordered), between=goals)

    @property
    def goals(self) -> Goals:
        first, second = keys_in(self.between)
        return first, second

    def among(self, instance: Instance) -> Query:
        """The query of the plans that its claims are about."""
        query = Query.parse(self.query, instance, "answer").without(TimeLimit)
        if self.unplaced is None:
            return query
        return query.changed(instance, {Unplaced.name: self.unplaced})

    def query_for(self, instance: Instance, point: Point) -> Query | None:
        """One whose first plan has the point's figures, or better if that is not proven.

        It is `None` where no term can bound either goal, which takes `balance` and the slack over all periods.
        """
        among = self.among(instance)
        criteria = Criteria.of(among, instance)
        (plan,) = criteria.plans(evaluate(criteria.instance, point.assignments))
        for goal, figure in zip(self.goals, point.figures, strict=True):
            if isinstance(goal, Changes):
                plan = replace(plan, changes=int(figure or 0))
        return leading_to(plan, self.goals, among, criteria, instance)

    def advance(self, session: QuerySession, pause: Stop) -> Batch:
        query = Query.parse(self.query, session.instance, "answer")
        seconds = query.time_limit if query.has(TimeLimit) else self.max_seconds
        with session.for_at_most(seconds - self.seconds):
            plans = self._search(session, pause)
            self.done = self.done or session.stop()
        return plans

    def _search(self, session: QuerySession, pause: Stop) -> Batch:
        # The solvers are slow to import, and many commands need none.
        from elbowroom.analysis.front.search import FrontSearch

        if not self._settle_places(session):
            return session.known[:0]
        among = self.among(session.instance)
        criteria = Criteria.of(among, session.instance, session.reference(among))
        staircase = Staircase(criteria, self.goals, self.empty)
        staircase.add(evaluate(criteria.instance, [point.assignments for point in self.points]))
        earlier = staircase.plans.fingerprint
        search = FrontSearch(session, staircase, self.effort, self.trusts_highs)
        search.advance(pause)

        self.trusts_highs = search.trusts_highs
        if search.took_highs_word:
            self.proved_by = "highs"
        self._note(staircase, criteria)
        new = staircase.plans[~np.isin(staircase.plans.fingerprint, earlier)]
        return evaluate(session.instance, new.assignments, new.provenance)

    def _settle_places(self, session: QuerySession) -> bool:
        """Sets `unplaced` where that applies. False while no plan is known to take it from."""
        query = self.among(session.instance)
        if not ranks_by_places(session.instance, self.goals) or query.has(Unplaced):
            return True
        by_places = session.vary(query, {"order": order_text((Placed(), *self.goals))})
        # A search would go on to settle its ties, which may take far longer. So it gets little time at first.
        seconds = _FIRST_SECONDS_FOR_PLACES
        while True:
            time_share = session.share_of(seconds, 1)
            fullest = session.ask(by_places, time_share, ranked_by=Placed())
            is_last_try = time_share > _MAX_TIME_FOR_PLACES
            if fullest.first is not None and (fullest.leading_key_is_proven or is_last_try):
                self.unplaced = fullest.first.unplaced
                return True
            if fullest.status == "impossible":
                self.complete = True
                self.done = True
                self.proved_by = fullest.proved_by or self.proved_by
            if self.done or session.stop():
                return False
            seconds *= 2

    def _note(self, staircase: Staircase, criteria: Criteria) -> None:
        plans = staircase.plans
        self.points = []
        for plan_id, assignments, scores, proven in zip(
            plans.ids, plans.assignments, staircase.scores.tolist(), staircase.proven.tolist(), strict=True
        ):
            first, second = (goal.in_units(criteria, score) for goal, score in zip(self.goals, scores, strict=True))
            packed = b64encode(assignments.astype(_STORED_PLACE).tobytes()).decode()
            written = (_text(first), _text(second))
            self.points.append(Point(plan=plan_id, proven=proven, written=written, packed=packed))
        self.empty = [(first, second) for first, second in staircase.empty.tolist()]
        is_closed = staircase.is_empty(staircase.corners)
        self.steps = len(is_closed)
        self.steps_done = int(is_closed.sum())
        self.complete = staircase.is_complete
        self.done = self.complete


def _text(figure: Number | None) -> str | None:
    return None if figure is None else plain(figure)


def _number(text: str | None) -> Number | None:
    if text is None:
        return None
    return as_float(Decimal(text)) if "." in text else int(text)
