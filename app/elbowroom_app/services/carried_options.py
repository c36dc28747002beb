"""A run's options as a later run gets them: one that has more time, or one on the next version of the problem."""

from dataclasses import dataclass, field, replace

from elbowroom.analysis.premises import premises_in
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, assignment_array, teams_of
from elbowroom.model.versions import Teams, jobs_without_their_agents, teams_by_name
from elbowroom.query.language import Query
from elbowroom.query.renumbering import renumbered
from elbowroom.query.terms.limits import Price
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.moves import CURRENT
from elbowroom.query.terms.term import Term
from elbowroom_app.services.options import MAX_NAME_LENGTH
from elbowroom_app.storage.options import Option
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores

_REPLANNED = ", planned afresh"


@dataclass(frozen=True)
class CarriedOption:
    source: Option
    copy: Option | None  # `None` if nothing of it is left
    plans: list[Batch] = field(default_factory=list)  # Those that the copy names, which the new run has to keep
    lost_terms: list[Term] = field(default_factory=list)  # Of the source's query
    jobs_unplanned: list[str] = field(default_factory=list)  # Those for which its fixed plan no longer does

    @property
    def is_whole(self) -> bool:
        return self.copy is not None and not self.lost_terms and not self.jobs_unplanned


class OptionCarrier:
    def __init__(self, stores: Stores, earlier: LoadedRun) -> None:
        self._stores = stores
        self._earlier = earlier

    def to_same_problem(self) -> list[CarriedOption]:
        """All stays as it is, the approval too."""
        carried = []
        for option in self._stores.options.all(self._earlier.record.key):
            named = [option.plan_id, option.approved_plan_id, self._query_of(option).get("near")]
            plans = [self._plan(plan_id) for plan_id in named if plan_id]
            carried.append(CarriedOption(option, option, [plan for plan in plans if plan is not None]))
        return carried

    def to_version(self, old: Instance, new: Instance) -> list[CarriedOption]:
        """`old` is the earlier run's problem under the names of `new`."""
        options = self._stores.options.all(self._earlier.record.key)
        return [self._by_name(option, number, old, new) for number, option in enumerate(options, 1)]

    def _by_name(self, option: Option, number: int, old: Instance, new: Instance) -> CarriedOption:
        plans: list[Batch] = []

        def carried_plan(plan_id: str) -> str:
            teams = self.teams(plan_id)
            if teams is None:
                raise KeyError(plan_id)
            by_name = teams_by_name(teams, old, new)
            plans.append(evaluate(new, assignment_array(new, [[agent + 1 for agent in team] for team in by_name])))
            return plans[-1].ids[0]

        old_query = self._query_of(option)
        try:
            query, lost = renumbered(old_query, old, new, carried_plan)
        except InputError:
            return CarriedOption(option, None, lost_terms=list(premises_in(old_query).terms))
        notes = tuple(replace(note, is_earlier=True) for note in option.notes)
        copy = replace(option, query=str(query), notes=notes, approved_plan_id=None, approved_at=None)
        has_premises = len(premises_in(query).terms) > 0

        if option.plan_id is None:
            is_worth_keeping = has_premises or not lost
            return CarriedOption(option, copy if is_worth_keeping else None, plans, lost)
        unplanned = self._jobs_unplanned(option.plan_id, query, old, new)
        if not unplanned:
            return CarriedOption(option, replace(copy, plan_id=carried_plan(option.plan_id)), plans, lost)
        scenario = _as_a_scenario(copy, number, query, new) if has_premises or notes else None
        return CarriedOption(option, scenario, plans, lost, unplanned)

    def _jobs_unplanned(self, plan_id: str, query: Query, old: Instance, new: Instance) -> list[str]:
        teams = self.teams(plan_id)
        if teams is None:
            return list(new.jobs)
        dropped = {new.jobs[int(term.text) - 1] for term in query.all(Drop)}
        return [job for job in jobs_without_their_agents(teams, old, new) if job not in dropped]

    def teams(self, plan_id: str) -> Teams | None:
        """Each job's agents, from 0, in one of the earlier run's plans."""
        found = self._plan(plan_id)
        if found is None:
            return None
        plan = found.plan(0, self._earlier.instance)
        return tuple(tuple(agent - 1 for agent in team) for team in teams_of(plan))

    def _plan(self, plan_id: str) -> Batch | None:
        if plan_id == CURRENT:
            return None
        run = self._earlier
        for plans in (run.result.stored, run.result.in_use):
            row = plans.find(plan_id)
            if row is not None:
                return plans[[row]]
        return self._stores.runs.saved_plans(run.record.key, [plan_id], run.instance).get(plan_id)

    def _query_of(self, option: Option) -> Query:
        return Query.parse(option.query, self._earlier.instance, "answer")


def _as_a_scenario(fixed: Option, number: int, premises: Query, instance: Instance) -> Option:
    """It stands for the best plan under the same premises, and its name says that this is another plan."""
    if premises.has(Price):
        query = premises.changed(instance, {"order": "net"})
    else:
        query = premises.changed(instance, {"budget": premises.get("budget") or 0})
    stem = fixed.name.removesuffix(_REPLANNED) or f"Saved plan {number}"
    name = stem[: MAX_NAME_LENGTH - len(_REPLANNED)] + _REPLANNED
    return replace(fixed, name=name, query=str(query), plan_id=None)
