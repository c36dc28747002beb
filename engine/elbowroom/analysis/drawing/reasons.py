"""Why a plan does not give a job each of the agents that would be better for it."""

from enum import StrEnum
from typing import ClassVar, Self

import numpy as np
from pydantic import BaseModel

from elbowroom.analysis.conflicts import smallest_conflict
from elbowroom.analysis.demands import agents_of
from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.drawing.first_plan import AmongTies
from elbowroom.analysis.inquiry import Inquiry
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.criteria import Criteria, changed_instance
from elbowroom.query.language import Query
from elbowroom.query.proof import Prover
from elbowroom.query.terms.controls import Offset, OrderBy, PageSize, TimeLimit
from elbowroom.query.terms.pairs import Force
from elbowroom.solvers.stop import Stop

# Most wishes take next to no time, so a hard one may have this many times an even share.
_EVEN_SHARES = 4
_MAX_TIME_FOR_A_WISH = 0.5  # Of what is left
_SECONDS_FOR_A_CONFLICT = 1.0


class Cause(StrEnum):
    NO_PLAN = "no_plan"  # No match of the query gives the job that agent
    GOALS = "goals"  # Each that does is worse under the order
    DRAW = "draw"  # A tie does, and the plan is proven to be the one that the draw picks among the ties
    TIE = "tie"  # A plan that is just as good does, and no proven draw chose this one
    BETTER = "better"  # A plan that is better under the order does
    UNKNOWN = "unknown"


class Reason(BaseModel):
    """Jobs and agents count from 0."""

    job: int
    agent: int
    cause: Cause = Cause.UNKNOWN
    proved_by: Prover | None = None

    # Under GOALS: each match with the pair that does as well on the keys before `position` loses `loss` or more on it.
    position: int = 0  # In `criteria.order.keys`
    score: int = 0  # The plan's own, on that key
    loss: int = 0  # In the score's units
    is_exact: bool = False  # One of them loses just that
    has_stayed: bool = False  # The job has its agents of the plan that moves count from, so the pair would move it

    # Under NO_PLAN: what cannot all hold together with the pair, as in `Conflict`. They are empty if that is not known.
    limits: list[int] = []  # From 1
    rules: list[int] = []  # From 1
    groups: list[str] = []
    conditions: str = ""  # The query's own terms that are among them, as a query


class Reasons(Inquiry):
    """`reasons` has an entry for each better choice from the start, by job and then from the best choice down."""

    max_seconds: ClassVar[float] = 300

    assignments: list[int]  # Of the plan
    reasons: list[Reason]
    draw: Draw | None = None  # Made again, unless it was given, so that DRAW rests on nobody's word
    first: AmongTies | None = None  # Where nothing is drawn: the search for the first plan
    is_first: bool = False  # It is proven that no match ranks ahead of the plan
    is_drawn: bool = False  # It is proven to be the plan that the draw picks
    breaks_query: bool = False  # The plan is no match itself, so that no comparison with it would be fair

    @classmethod
    def of(cls, instance: Instance, query: Query, plan: Assignments, draw: Draw | None = None) -> Self:
        """`draw` is this query's, if it has been made already."""
        among = query.without_draw().without(PageSize, Offset, TimeLimit)
        wishes = better_choices(changed_instance(instance, among), plan)
        reasons = [Reason(job=job, agent=agent) for job, agent in wishes]
        blank = cls(query=str(among), assignments=plan.tolist(), reasons=reasons, steps=len(reasons))
        if not query.draws:
            blank.first = AmongTies(query=blank.query)
            return blank
        blank.draw = Draw.of(instance, query)
        asked = {"query", "seed", "turns"}
        if draw is not None and draw.done and draw.model_dump(include=asked) == blank.draw.model_dump(include=asked):
            blank.draw = draw
        return blank

    def advance(self, session: QuerySession, pause: Stop) -> Batch:
        nothing = session.known[:0]
        first = self.draw or self.first
        assert first is not None
        if self.draw is not None and not self.draw.done:
            self.draw.advance(session, pause)
            if not self.draw.done:
                return nothing
        first.begin(session)

        criteria = first.criteria(session)
        plan = evaluate(criteria.instance, np.array(self.assignments, np.uint16))
        self.breaks_query = not criteria.matches(plan)[0]
        if self.breaks_query:
            self.done = True
            return nothing
        if first.first_is_proven and first.assignments:
            self.is_first = criteria.rank_of(plan, 0) == criteria.rank_of(first.plan(criteria), 0)
        self.is_drawn = self.draw is not None and self.draw.status == "proven" and self.draw.plan_id == plan.ids[0]
        with own_thread_pool():
            self._find_reasons(session, criteria, plan, pause)
        self.done = self.steps_done == self.steps
        return nothing

    def _find_reasons(self, session: QuerySession, criteria: Criteria, plan: Batch, pause: Stop) -> None:
        # The solvers are slow to import, and many commands need none.
        from elbowroom.analysis.drawing.rivals import Rivals, Verdict

        rivals = Rivals(session, criteria, plan, self.is_first)
        rank = criteria.rank_of(plan, 0)
        causes = {
            Verdict.NO_PLAN: Cause.NO_PLAN,
            Verdict.WORSE: Cause.GOALS,
            Verdict.AS_GOOD: Cause.DRAW if self.is_drawn else Cause.TIE,
            Verdict.BETTER: Cause.BETTER,
            Verdict.UNKNOWN: Cause.UNKNOWN,
        }
        while self.steps_done < self.steps:
            reason = self.reasons[self.steps_done]
            time_share = min(_MAX_TIME_FOR_A_WISH, _EVEN_SHARES / (self.steps - self.steps_done))
            comparison = rivals.compare(reason.job, reason.agent, time_share)
            reason.cause = causes[comparison.verdict]
            reason.proved_by = comparison.proved_by
            if reason.cause == Cause.GOALS:
                reason.position = comparison.position
                reason.score = rank[comparison.position]
                reason.loss = comparison.loss
                reason.is_exact = comparison.is_exact
                reason.has_stayed = _has_stayed(criteria, reason.job, plan.assignments[0])
            elif reason.cause == Cause.DRAW:
                assert self.draw is not None
                reason.proved_by = self.draw.proved_by
            elif reason.cause == Cause.NO_PLAN:
                self._add_conflict(session, criteria, reason, time_share)
            self.steps_done += 1
            if pause():
                break

    def _add_conflict(self, session: QuerySession, criteria: Criteria, reason: Reason, time_share: float) -> None:
        query = Query.parse(self.query, session.instance, "answer").without(OrderBy)
        on_the_job = [term for term in query.all(Force) if term.job == reason.job + 1]
        if on_the_job or not criteria.instance.arrays.allowed[reason.job, reason.agent]:
            # Beside another `force` on the job, one more would mean either.
            reason.conditions = str(Query(tuple(on_the_job)))
            return
        granting = query.adding(session.instance, (f"force.{reason.job + 1}", reason.agent + 1))
        with session.for_at_most(min(_SECONDS_FOR_A_CONFLICT, session.stop.remaining * time_share)):
            conflict = smallest_conflict(session, granting)
        if not conflict.minimal:
            return
        reason.limits = conflict.limits
        reason.rules = conflict.rules
        reason.groups = conflict.groups
        own_terms = [term for terms in conflict.conditions for term in terms if term in query.terms]
        reason.conditions = str(Query(tuple(own_terms)))


def _has_stayed(criteria: Criteria, job: int, plan: Assignments) -> bool:
    if criteria.reference is None:
        return False
    return set(agents_of(criteria.instance, job, criteria.reference)) == set(agents_of(criteria.instance, job, plan))


def better_choices(instance: Instance, plan: Assignments) -> list[tuple[int, int]]:
    """Each allowed pair that its job lacks, and that is worth more than the job's worst, or would fill a place."""
    wishes = []
    for job in np.flatnonzero(instance.live).tolist():
        gains = instance.arrays.gain[job, :-1]
        own = agents_of(instance, job, plan)
        is_better = instance.arrays.allowed[job, :-1].copy()
        is_better[own] = False
        if len(own) == instance.places.most[job]:
            is_better &= gains > gains[own].min()
        agents = np.flatnonzero(is_better)
        best_first = agents[np.argsort(-gains[agents], kind="stable")]
        wishes += [(job, agent) for agent in best_first.tolist()]
    return wishes
