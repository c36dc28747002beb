"""Looks among the plans that tie with a given one, for a plan that meets a demand.

It takes the cheapest way that settles the demand:

1. Where every tie is listed, by the run or by one search for them all, it looks in that list.
2. It puts the demand to a program that has only the pairs which a tie can use.
3. It leaves the demand to the full search, with all its solvers.
"""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from elbowroom.analysis.demands import Demand, with_demands
from elbowroom.analysis.session import QuerySession
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags
from elbowroom.query.criteria import Criteria
from elbowroom.query.orders.goals import Objective
from elbowroom.query.proof import Prover, weakest
from elbowroom.query.ranks import compared_with

if TYPE_CHECKING:
    from elbowroom.analysis.programs import KeyProgram

_TIES_TO_LIST = 300
_TIME_FOR_A_SEARCH = 0.25  # Of what is left, at most
_SECONDS_FOR_A_SEARCH = 15
_SECONDS_WITHOUT_PROOF = 0.5  # For each, once there is no proof left to lose


class TieSearch:
    """The plan need not be first in the order, so a "tie" may turn out to rank ahead of it. The caller checks that."""

    def __init__(self, session: QuerySession, criteria: Criteria, plan: Batch, proved_by: Prover | None) -> None:
        self._session = session
        self._criteria = criteria
        self._plan = plan
        self._rank = criteria.rank_of(plan, 0)
        self._kept: list[Demand] = []
        self._listed = self._ties_in(session.known) if session.knows_all_as_good(criteria, plan) else None
        self._has_tried_listing = False
        self._position = 0  # Of the key that the program maximises
        # Who stands behind the plan, and each "there is none" so far. It is `None` once one was not settled.
        self.proved_by = proved_by

    def keep(self, demand: Demand) -> None:
        """From now on, only the plans that meet this count."""
        self._kept.append(demand)
        if self._listed is not None:
            self._listed = self._listed[demand.holds(self._criteria, self._listed)]
            return
        if self._criteria.instance.places.most[demand.job] == 1:
            self._possible[demand.job] &= demand.options(self._criteria.instance)
        if self._program is not None:
            self._program.keep(demand)

    def possible_agents(self, job: int) -> list[int]:
        """No tie gives the job another."""
        instance = self._criteria.instance
        if self._listed is None:
            return [int(agent) for agent in self._possible[job, :-1].nonzero()[0]]
        in_the_list = set(self._listed.assignments[:, instance.places.of_job(job)].ravel().tolist())
        return sorted(in_the_list - {len(instance.agents)})

    def find(self, demand: Demand) -> Batch | None:
        """A tie that meets the demand, if one is found. If that was left open, `proved_by` becomes `None`."""
        if self._listed is not None:
            meeting = self._listed[demand.holds(self._criteria, self._listed)]
            return meeting[:1] if len(meeting) else None
        instance = self._criteria.instance
        if instance.places.most[demand.job] == 1 and not (self._possible[demand.job] & demand.options(instance)).any():
            return None
        if self._program is not None:
            score = self._rank[self._position]
            plan, bound = self._program.search(demand, score, score, self._session.stop)
            if plan is not None and self._meets_all_kept(plan):
                return plan
            if bound < score:
                return None
        if not self._has_tried_listing:
            self._try_listing()
            if self._listed is not None:
                return self.find(demand)
        return self._search_fully(demand)

    @property
    def _time_share(self) -> float:
        seconds = _SECONDS_FOR_A_SEARCH if self.proved_by else _SECONDS_WITHOUT_PROOF
        return self._session.share_of(seconds, _TIME_FOR_A_SEARCH)

    @cached_property
    def _possible(self) -> Flags:
        """(jobs, agents + 1): the pairs that a tie may have."""
        # The solvers are slow to import, and many commands need none.
        from elbowroom.analysis.programs import pairs_of_ties

        return pairs_of_ties(self._criteria, self._rank, self._session.stop)

    @cached_property
    def _program(self) -> "KeyProgram | None":
        """It maximises the first key that it can, and holds the others by rows."""
        from elbowroom.analysis.programs import KeyProgram

        for position in range(len(self._rank)):
            program = KeyProgram(self._criteria, self._possible.copy(), self._rank, position)
            if program.usable:
                self._position = position
                return program
        return None

    def _meets_all_kept(self, plan: Batch) -> bool:
        """The program's bounds hold demands on a job with one place exactly, and rows only within a tolerance."""
        places = self._criteria.instance.places
        on_teams = [demand for demand in self._kept if places.most[demand.job] > 1]
        return all(demand.holds(self._criteria, plan)[0] for demand in on_teams)

    def _ties_in(self, plans: Batch) -> Batch:
        criteria = self._criteria
        matching = plans[criteria.matches(plans)]
        return matching[compared_with(criteria.ranks(matching), self._rank) >= 0]

    def _narrowed(self, *demands: Demand) -> Criteria:
        """Every tie that meets these demands and the kept ones matches it."""
        criteria = replace(self._criteria, allowed=self._possible)
        if Objective() in criteria.order.keys:
            value = int(criteria.values(self._plan)[0])
            criteria = replace(criteria, least_gain=max(criteria.least_gain, value))
        return with_demands(criteria, [*self._kept, *demands])

    def _try_listing(self) -> None:
        """Where programs are weak, sizes differ, and then few plans tie."""
        self._has_tried_listing = True
        plans, bound, own_bound = self._session.search(self._narrowed(), _TIES_TO_LIST, self._time_share)
        if bound < self._rank:
            self._listed = self._ties_in(plans)
            self._note_proof("elbowroom" if own_bound < self._rank else "highs")

    def _search_fully(self, demand: Demand) -> Batch | None:
        plans, bound, own_bound = self._session.search(self._narrowed(demand), 1, self._time_share)
        ties = self._ties_in(plans)
        if len(ties):
            return ties[:1]
        if bound >= self._rank:
            self._note_proof(None)
        elif own_bound >= self._rank:
            self._note_proof("highs")
        return None

    def _note_proof(self, prover: Prover | None) -> None:
        self.proved_by = weakest(self.proved_by, prover)
