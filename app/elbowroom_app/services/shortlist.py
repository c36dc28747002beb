"""Recording a decision: stars, signed notes, and the chosen plan."""

from dataclasses import dataclass

from elbowroom.analysis.promises import Promises
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.scenario import promises
from elbowroom_app.services.lengths import check_length
from elbowroom_app.services.plans import PlanService
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.scenarios import Scenario
from elbowroom_app.storage.shortlists import Origin, ShortlistStore, Star
from elbowroom_app.workers.question_queue import Admission

MAX_NOTE_LENGTH = 2000
MAX_AUTHOR_LENGTH = 80


@dataclass(frozen=True)
class StarredPlan:
    star: Star
    plan: Plan
    instance: Instance  # With the plan's changed data
    promises: Promises  # Of the scenario that it was starred under


class ShortlistService:
    def __init__(self, store: ShortlistStore, plans: PlanService) -> None:
        self._store = store
        self._plans = plans

    def stars(self, run: LoadedRun) -> list[Star]:
        return self._store.stars(run.record.key)

    def entries(self, run: LoadedRun) -> list[StarredPlan]:
        return [self._with_its_plan(run, star) for star in self.stars(run)]

    def chosen(self, run: LoadedRun) -> StarredPlan | None:
        star = self._store.chosen(run.record.key)
        return None if star is None else self._with_its_plan(run, star)

    def star(
        self,
        run: LoadedRun,
        plan_id: str,
        what_if: str,
        admit: Admission,
        author: str = "",
        note: str = "",
        scenario: Scenario | None = None,
    ) -> None:
        plan, _ = self._plans.under(run, plan_id, what_if)
        author = " ".join(author.split())
        note = note.replace("\r\n", "\n").strip()
        if note and not author:
            raise InputError("Sign the note with your name.")
        by_guest = admit()
        check_length("A note", note, MAX_NOTE_LENGTH, by_guest)
        check_length("A name", author, MAX_AUTHOR_LENGTH, by_guest)
        self._store.star(run.record.key, plan.id, plan.what_if, _origin(run, scenario), author, note, by_guest)

    def unstar(self, run: LoadedRun, star_key: int, admit: Admission) -> None:
        admit()
        self._store.unstar(run.record.key, star_key)

    def choose(self, run: LoadedRun, plan_id: str, what_if: str, scenario: Scenario | None = None) -> None:
        """An empty `plan_id` withdraws the choice."""
        canonical_what_if = ""
        if plan_id:
            plan, _ = self._plans.under(run, plan_id, what_if)
            canonical_what_if = plan.what_if
        self._store.choose(run.record.key, plan_id, canonical_what_if, _origin(run, scenario))

    def remove_note(self, run: LoadedRun, note_key: int) -> None:
        self._store.remove_note(run.record.key, note_key)

    def _with_its_plan(self, run: LoadedRun, star: Star) -> StarredPlan:
        plan, instance = self._plans.under(run, star.plan_id, star.what_if)
        return StarredPlan(star, plan, instance, self._plans.promises(run, star.conditions))


def conditions_of(run: LoadedRun, scenario: Scenario) -> Query:
    """What it asks of a plan, beyond the assumptions that the plan carries."""
    return promises(Query.parse(scenario.query, run.instance, "answer"))


def _origin(run: LoadedRun, scenario: Scenario | None) -> Origin:
    if scenario is None:
        return Origin()
    conditions = conditions_of(run, scenario)
    return Origin(scenario.name, str(conditions))
