"""The question for a new plan once some have withdrawn, or the problem has a next version.

It keeps the published plan's premises, moves as few jobs from that plan as it can, and then follows that plan's goals.
Or it hands freed places on: no job is worse off, the goals come first, and moves only settle their ties.
"""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, assignment_array, teams_of
from elbowroom.model.renames import Renames
from elbowroom.model.versions import teams_by_name
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.orders import order_text
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.renumbering import renumbered
from elbowroom.query.terms.limits import Budget
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.moves import MaxChanges
from elbowroom.query.terms.pairs import Force
from elbowroom.query.terms.targets import Unplaced
from elbowroom.query.terms.term import Term
from elbowroom.query.terms.worse_off import NONE, WorseOff
from elbowroom_app.services.plans import PlanService
from elbowroom_app.storage.publications import Publication
from elbowroom_app.storage.runs import LoadedRun


@dataclass(frozen=True, eq=False)
class Baseline:
    """The published plan and its query, as they are in a run that may be of another version."""

    instance: Instance
    plan: Batch
    premises: Query
    goals: tuple[OrderKey, ...]
    unfilled: list[int]  # For each job, the places that the published plan left so. A newcomer has none.
    is_whole: bool  # No job that is still there had an agent, or a pair, that this version lacks.

    @classmethod
    def of(
        cls, plans: PlanService, run: LoadedRun, publisher: LoadedRun, publication: Publication, renames: Renames
    ) -> Self:
        instance = run.instance
        query = Query.parse(publication.plan.query, publisher.instance, "answer")
        published = plans.outcome(publisher, publication.plan.plan_id, query.without(MaxChanges, WorseOff)).plan
        if not query.has(Budget):  # Or the fewest moves would be bought with any excess at all.
            query = query.changed(publisher.instance, {"budget": published.violation})

        old = renames.applied_to(publisher.instance)
        old_teams = tuple(tuple(agent - 1 for agent in team) for team in teams_of(published))
        teams = teams_by_name(old_teams, old, instance)
        plan = evaluate(instance, assignment_array(instance, [[agent + 1 for agent in team] for team in teams]))
        query, _ = renumbered(query.without(MaxChanges, WorseOff, Unplaced), old, instance)

        had = {job: len(team) for job, team in zip(old.jobs, old_teams, strict=True)}
        places = zip(instance.jobs, instance.places.most.tolist(), strict=True)
        unfilled = [max(0, most - had.get(job, most)) for job, most in places]
        premises = Query(tuple(term for term in query.terms if isinstance(term, Budget) or term.lasts(query.terms)))
        is_whole = True
        for job, (name, team) in enumerate(zip(instance.jobs, teams, strict=True)):
            is_whole &= len(team) == had.get(name, 0) and all(instance.allowed[agent, job] for agent in team)
        return cls(instance, plan, premises, query.order_keys, unfilled, is_whole)

    def fewest_moves(self, leaving: Query) -> Query:
        """`leaving` has `drop` and `close`. To leave a job out is one move, so this may do that to save two."""
        return self._query(leaving, (Changes(),))

    def as_full_as_before(self, leaving: Query) -> Query | None:
        """With no more places unfilled, and none of a newcomer's. `None` where no place may stay unfilled."""
        query = self.fewest_moves(leaving)
        if not query.applied_to(self.instance).may_leave_places_unfilled:
            return None
        dropped = {int(term.text) - 1 for term in query.all(Drop)}
        unfilled = sum(places for job, places in enumerate(self.unfilled) if job not in dropped)
        return query.changed(self.instance, {"unplaced": unfilled})

    def as_full_as_can_be(self, leaving: Query) -> Query:
        return self._query(leaving, (Placed(), Changes()))

    def handing_on(self, fewest_moves: Query) -> Query:
        """`fewest_moves` is one of the queries above."""
        keys = [key for key in fewest_moves.order_keys if not isinstance(key, Changes)]
        if not any(isinstance(key, Profile) for key in keys):  # Else the values have had their say before the moves.
            keys.append(Objective())
        order = order_text(dict.fromkeys([*keys, Changes()]))
        return fewest_moves.changed(self.instance, {WorseOff.name: NONE, "order": order})

    def spares_everyone(self, fewest_moves: Query, plan: Batch) -> bool:
        """Whether this plan of that query leaves no job worse off, so that `handing_on` is sure to have a plan."""
        criteria = Criteria.of(self.handing_on(fewest_moves), self.instance, self.plan.assignments[0])
        return self.is_whole and bool(criteria.matches(evaluate(criteria.instance, plan.assignments[:1]))[0])

    def _query(self, leaving: Query, first_keys: tuple[OrderKey, ...]) -> Query:
        kept = [term for term in self.premises.terms if not _gives_way(term, leaving)]
        keys = dict.fromkeys([*first_keys, *self.goals])
        changes = {"near": self.plan.ids[0], "order": order_text(keys)}
        return Query((*kept, *leaving.terms)).changed(self.instance, changes)


def _gives_way(term: Term, leaving: Query) -> bool:
    if isinstance(term, Force) and term.text in map(str, leaving.closed):
        return True
    return any(term.is_replaced_by(new) for new in leaving.terms)
