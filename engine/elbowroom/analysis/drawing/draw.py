"""The draw among all the plans that tie, as `query/lottery.py` defines it.

It holds one plan that has survived every step so far. A step asks whether a tie is better for the job whose turn it is.
If so, that becomes the plan, and the step asks again. If not, what the job has is kept for all later steps. So the plan
and the number of steps are its whole state, and it can be resumed from them.
"""

from typing import ClassVar, Self

from elbowroom.analysis.demands import Demand, agents_of, standing_of
from elbowroom.analysis.drawing.first_plan import AmongTies, Overtaken
from elbowroom.analysis.drawing.tie_search import TieSearch
from elbowroom.analysis.session import QuerySession
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.query.criteria import Criteria, changed_instance
from elbowroom.query.language import Query
from elbowroom.query.lottery import Lottery
from elbowroom.query.terms.controls import Offset, PageSize, TimeLimit
from elbowroom.solvers.stop import Stop


class Draw(AmongTies):
    """Its plan is the one that the draw picks only if it is proven. Otherwise it is one as good as any found."""

    max_seconds: ClassVar[float] = 300

    seed: str
    turns: list[int]  # The jobs from 0, in turn. A job that the query drops has no turn.

    @classmethod
    def of(cls, instance: Instance, query: Query) -> Self:
        """The query must draw, and the instance must have its priority column."""
        lottery = query.lottery(instance)
        return cls.by_lottery(instance, query, lottery)

    @classmethod
    def by_lottery(cls, instance: Instance, query: Query, lottery: Lottery) -> Self:
        among = query.without_draw().without(PageSize, Offset, TimeLimit)
        is_live = changed_instance(instance, among).live
        turns = [job for job in lottery.turns if is_live[job]]
        return cls(query=str(among), seed=lottery.seed, turns=turns, steps=2 * len(turns))

    def advance(self, session: QuerySession, pause: Stop) -> Batch:
        self.begin(session)
        if self.done:
            return session.known[:0]
        criteria = self.criteria(session)
        try:
            with own_thread_pool():
                self._take_turns(session, criteria, pause)
        except Overtaken as overtaken:
            self.start_again(session, overtaken.plan)
        if self.steps_done == self.steps:
            self.finish(session)
        plan = self.plan(criteria)
        return evaluate(session.instance, plan.assignments, plan.provenance)

    def _take_turns(self, session: QuerySession, criteria: Criteria, pause: Stop) -> None:
        plan = self.plan(criteria)
        ties = TieSearch(session, criteria, plan, self.prover_so_far)
        turns = _Turns(ties, criteria, plan, Lottery(self.seed, tuple(self.turns)))
        for step in range(self.steps_done):
            turns.keep(step)
        while self.steps_done < self.steps:
            turns.take(self.steps_done)
            self.hold(turns.plan)
            self.prover_so_far = ties.proved_by
            self.steps_done += 1
            if pause():
                break


class _Turns:
    """Each job has two steps: one in the first round, for its value, and one in the second, for its agents."""

    def __init__(self, ties: TieSearch, criteria: Criteria, plan: Batch, lottery: Lottery) -> None:
        self.plan = plan
        self._ties = ties
        self._criteria = criteria
        self._instance = criteria.instance
        self._rank = criteria.rank_of(plan, 0)
        self._lottery = lottery

    def take(self, step: int) -> None:
        is_second_round, job = self._turn(step)
        if is_second_round:
            self._take_agents(job)
        else:
            self._take_best_value(job)
            self.keep(step)

    def keep(self, step: int) -> None:
        """What the plan gives the job is what this step leaves it with."""
        is_second_round, job = self._turn(step)
        assignments = self.plan.assignments[0]
        if not is_second_round:
            self._ties.keep(Demand.as_well_off(self._instance, job, assignments))
            return
        for agent in agents_of(self._instance, job, assignments):
            self._ties.keep(Demand(job, with_agent=agent))

    def _turn(self, step: int) -> tuple[bool, int]:
        round_number, turn = divmod(step, len(self._lottery.turns))
        return round_number == 1, self._lottery.turns[turn]

    def _take_best_value(self, job: int) -> None:
        most_places = self._instance.places.most[job]
        places, value = self._standing(job)
        while places < most_places and self._changes_to_meet(Demand(job, least_places=places + 1)):
            places, value = self._standing(job)
        while places and self._changes_to_meet(Demand(job, least_places=places, least_value=value + 1)):
            places, value = self._standing(job)

    def _take_agents(self, job: int) -> None:
        places_left, _ = self._standing(job)
        for agent in self._lottery.agents_in_turn(self._instance, job, self._ties.possible_agents(job)):
            if not places_left:
                return
            demand = Demand(job, with_agent=agent)
            if demand.holds(self._criteria, self.plan)[0] or self._changes_to_meet(demand):
                self._ties.keep(demand)
                places_left -= 1

    def _standing(self, job: int) -> tuple[int, int]:
        return standing_of(self._instance, job, self.plan.assignments[0])

    def _changes_to_meet(self, demand: Demand) -> bool:
        """Whether a tie meets the demand. That tie is then the plan."""
        tie = self._ties.find(demand)
        if tie is None:
            return False
        if self._criteria.rank_of(tie, 0) > self._rank:
            raise Overtaken(tie)
        self.plan = tie
        return True
