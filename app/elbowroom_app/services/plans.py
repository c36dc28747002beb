"""A run's plans: filtering them, and finding one by its address."""

import threading

from cachetools import LRUCache

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, Plan, assignment_array, teams_of
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import ASSUMPTIONS, NO_AGENT, Query, QueryText
from elbowroom.query.result import Selection
from elbowroom_app.errors import NotFound
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores
from elbowroom_app.workers.question_queue import Admission, BoundsCheck, QuestionQueue

_MAX_SHOWN, _MAX_SHOWN_AT_ONCE = 5000, 200


class NotAllowed(InputError):
    """A move by hand would make something that is no plan."""


class PlanService:
    def __init__(self, stores: Stores, questions: QuestionQueue, check_bounds: BoundsCheck) -> None:
        self._check_bounds = check_bounds
        self._runs, self._answers, self._questions = stores.runs, stores.answers, questions
        # Plans that a page has shown while their run went on, and that better ones may push out of the heaps.
        self._shown: LRUCache[tuple[int, str], Batch] = LRUCache(_MAX_SHOWN)
        self._lock = threading.Lock()

    def select(self, run: LoadedRun, query: Query) -> Selection:
        return run.result.select(query, self.near(run, query))

    def near(self, run: LoadedRun, query: Query) -> Assignments | None:
        """The query's `near` plan, if this run knows it."""
        plan_id = query.get("near")
        found = self._find(run, plan_id) if plan_id else None
        return None if found is None else found.assignments[0]

    def get(self, run: LoadedRun, plan_id: str) -> Batch:
        """One plan, whose address lasts from now on."""
        found = self._find(run, plan_id)
        if found is None:
            raise NotFound("This run has no such plan. While a run goes on, better plans replace earlier ones.")
        return found

    def under(self, run: LoadedRun, plan_id: str, what_if: QueryText) -> tuple[Plan, Instance]:
        """A plan's figures under the assumptions that it carries, and the data as they change it."""
        query = Query.parse(what_if, run.instance)
        if others := query.without(*ASSUMPTIONS).terms:
            raise InputError(f"{quoted(others[0].key)} does not apply to a single plan.")
        criteria, stored = Criteria.of(query, run.instance), self.get(run, plan_id)
        for agent in query.closed:
            if agent - 1 in stored.assignments[0]:
                raise InputError(f"That plan gives jobs to {quoted(run.instance.agents[agent - 1])}, which is closed.")
        for job in criteria.instance.assumed.dropped:
            if stored.assignments[0, run.instance.places.starts[job]] < len(run.instance.agents):
                raise InputError(f"That plan places {quoted(run.instance.jobs[job])}, which is dropped.")
        return criteria.plans(evaluate(criteria.instance, stored.assignments, stored.provenance))[0], criteria.instance

    def move(self, run: LoadedRun, plan_id: str, query: Query, admit: Admission) -> str:
        """Each `forbid` takes an agent off a job, and each `force` puts one on. Returns the new plan's id."""
        plan, instance = self.under(run, plan_id, query.without("force", "forbid").pairs())
        teams = [set(team) for team in teams_of(plan)]
        for term in query.named("forbid"):
            teams[term.numbers[0] - 1].discard(0 if term.text == NO_AGENT else int(term.text))
        for term in query.named("force"):
            job, agent = term.numbers[0] - 1, None if term.text == NO_AGENT else int(term.text)
            name, most = quoted(instance.jobs[job]), instance.places.most[job]
            if agent in query.closed or not instance.arrays.allowed[job, -1 if agent is None else agent - 1]:
                cause = "The closure" if agent in query.closed else "The data"
                target = "no one" if agent is None else instance.agents[agent - 1]
                raise NotAllowed(f"{cause} does not allow {name} to go to {target}.")
            if most == 1 or (agent is None and not query.named("forbid")):
                teams[job].clear()
            teams[job] |= set() if agent is None else {agent}
            if len(teams[job]) > most:
                raise NotAllowed(
                    f"{name} takes at most {most} {instance.nouns.agent}s. Choose one that it has, to replace."
                )
        moved = evaluate(run.instance, assignment_array(instance, [tuple(team) for team in teams]))
        self.keep(run, moved, admit)
        return moved.ids[0]

    def keep(self, run: LoadedRun, plan: Batch, admit: Admission) -> None:
        if self._find(run, plan.ids[0]) is None:
            self._answers.put(run.record.key, f"plan {plan.ids[0]}", b"", plan, self._questions.admitted(run, admit))
            self._check_bounds(run.record.id, plan)

    def note_shown(self, run: LoadedRun, batch: Batch) -> None:
        if not run.record.ended:
            with self._lock:
                for row, plan_id in enumerate(batch.ids[:_MAX_SHOWN_AT_ONCE]):
                    self._shown[run.record.key, plan_id] = batch[[row]]

    def _find(self, run: LoadedRun, plan_id: str) -> Batch | None:
        key, row = run.record.key, run.result.stored.find(plan_id)
        if row is not None and run.record.ended:
            return run.result.stored[[row]]
        if saved := self._runs.saved_plans(key, [plan_id], run.instance):
            return saved[plan_id]
        with self._lock:
            found = self._shown.get((key, plan_id)) if row is None else run.result.stored[[row]]
        if found is None and plan_id in run.result.in_use.ids:
            found = run.result.in_use
        if found is not None:
            self._runs.save_plans(key, found)
        return found
