"""Whom it matters to, which of the plans that tie is chosen.

Each job is asked about in turn, unless a tie that was found for an earlier job already tells. Where many plans tie,
each one that is found differs for several jobs.
"""

from typing import ClassVar, Self

import numpy as np
from pydantic import Field

from elbowroom.analysis.demands import Demand, agents_of, standing_of
from elbowroom.analysis.drawing.first_plan import AmongTies, Overtaken
from elbowroom.analysis.drawing.tie_search import TieSearch
from elbowroom.analysis.session import QuerySession
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.terms.controls import Offset, PageSize, TimeLimit
from elbowroom.solvers.stop import Stop


class Ties(AmongTies):
    """Jobs count from 0. If it is proven, the two lists are complete. They are true of its plan's ties in any case."""

    max_seconds: ClassVar[float] = 30

    varying: list[int] = Field(default_factory=list)  # The ties do not all give these the same agents
    affected: list[int] = Field(
        default_factory=list
    )  # Those among them for whom the places filled, or the value, differ too

    @classmethod
    def of(cls, query: Query) -> Self:
        return cls(query=str(query.without_draw().without(PageSize, Offset, TimeLimit)))

    @property
    def has_one_plan(self) -> bool:
        """It is proven that no other plan is as good."""
        return self.status == "proven" and not self.varying

    def advance(self, session: QuerySession, pause: Stop) -> Batch:
        self.steps = len(session.instance.jobs)
        self.begin(session)
        if self.done:
            return session.known[:0]
        try:
            with own_thread_pool():
                self._ask_about_jobs(session, self.criteria(session), pause)
        except Overtaken as overtaken:
            self.start_again(session, overtaken.plan)
            self.varying = []
            self.affected = []
        if self.steps_done == self.steps:
            self.finish(session)
        return session.known[:0]

    def _ask_about_jobs(self, session: QuerySession, criteria: Criteria, pause: Stop) -> None:
        plan = self.plan(criteria)
        ties = TieSearch(session, criteria, plan, self.prover_so_far)
        assignments = plan.assignments[0]

        def look_for(demands: list[Demand]) -> None:
            for demand in demands:
                tie = ties.find(demand)
                if tie is None:
                    continue
                if criteria.rank_of(tie, 0) > criteria.rank_of(plan, 0):
                    raise Overtaken(tie)
                self._note_differences(criteria.instance, assignments, tie.assignments[0])
                return

        while self.steps_done < self.steps:
            job = self.steps_done
            if job not in self.affected:
                look_for(_better_or_worse_off(criteria.instance, job, assignments))
            if job not in self.varying:
                # With as many places, a job that has other agents has lost one of these.
                look_for([Demand(job, without_agent=agent) for agent in agents_of(criteria.instance, job, assignments)])
            self.prover_so_far = ties.proved_by
            self.steps_done += 1
            if pause():
                break

    def _note_differences(self, instance: Instance, plan: Assignments, tie: Assignments) -> None:
        differing = np.unique(instance.places.job[plan != tie]).tolist()
        affected = [job for job in differing if standing_of(instance, job, plan) != standing_of(instance, job, tie)]
        self.varying = sorted({*self.varying, *differing})
        self.affected = sorted({*self.affected, *affected})


def _better_or_worse_off(instance: Instance, job: int, plan: Assignments) -> list[Demand]:
    places, value = standing_of(instance, job, plan)
    demands = [Demand(job, least_value=value + 1), Demand(job, most_value=value - 1)]
    if places < instance.places.most[job]:
        demands.append(Demand(job, least_places=places + 1))
    if places > instance.places.least[job]:
        demands.append(Demand(job, most_places=places - 1))
    return demands
