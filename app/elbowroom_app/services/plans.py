"""A run's plans: filtering them, finding one by its address, and changing one by hand.

A plan's address is its id, a hash of its assignment, so the plan itself has to be kept somewhere. The heaps of an ended
run never change, but while a run goes on, better plans push others out. So the plans that a page has listed are
remembered in memory for a while, and one that is opened is saved in the database, where its address lasts.
"""

import threading

from cachetools import LRUCache

from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.premises import Premises, premises_in
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch, assignment_array, teams_of
from elbowroom.query.language import Query
from elbowroom.query.result import Selection
from elbowroom.query.terms.pairs import NO_AGENT, Forbid, Force, PairChoice
from elbowroom_app.errors import NotFound
from elbowroom_app.services.draws import DrawService
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.stores import Stores
from elbowroom_app.workers.question_queue import Admission, BoundsCheck, QuestionQueue

NO_PREMISES = Query()
_MAX_SHOWN = 5000
_MAX_SHOWN_AT_ONCE = 200


class NotAllowed(InputError):
    """A move by hand would make something that is no plan."""


class PlanService:
    def __init__(self, stores: Stores, questions: QuestionQueue, check_bounds: BoundsCheck, draws: DrawService) -> None:
        self._runs = stores.runs
        self._answers = stores.answers
        self._questions = questions
        self._check_bounds = check_bounds
        self._draws = draws
        # Plans that a page has shown while their run went on, by the run's key and the plan's id.
        self._shown: LRUCache[tuple[int, str], Batch] = LRUCache(_MAX_SHOWN)
        self._lock = threading.Lock()  # Guards `_shown`, which even a look-up changes.

    def select(self, run: LoadedRun, query: Query) -> Selection:
        """Ties among the stored plans may be settled by a draw, which is recorded like any other."""
        if query.draws:
            self._draws.note(run, query)
        return run.result.select(query, self.near(run, query))

    def near(self, run: LoadedRun, query: Query) -> Assignments | None:
        """The query's `near` plan, if this run knows it."""
        plan_id = query.get("near")
        if not plan_id:
            return None
        found = self._find(run, plan_id)
        return None if found is None else found.assignments[0]

    def get(self, run: LoadedRun, plan_id: str) -> Batch:
        """One plan, whose address lasts from now on."""
        found = self._find(run, plan_id)
        if found is None:
            raise NotFound("This run has no such plan. While a run goes on, better plans replace earlier ones.")
        return found

    def outcome(self, run: LoadedRun, plan_id: str, query: Query = NO_PREMISES) -> Outcome:
        """A plan under the assumptions and the promises of a query."""
        premises = self._premises(run, query)
        return Outcome.of(self.get(run, plan_id), premises, run.result.origin)

    def outcomes(self, run: LoadedRun, batch: Batch, query: Query) -> list[Outcome]:
        """The same for each of a query's own plans."""
        return Outcome.of_each(batch, self._premises(run, query), run.result.origin)

    def _premises(self, run: LoadedRun, query: Query) -> Premises:
        terms = premises_in(query)
        reference = self.near(run, terms)
        if reference is None:
            reference = run.result.reference(terms)
        return Premises(run.instance, terms, reference)

    def move(self, run: LoadedRun, outcome: Outcome, query: Query, admit: Admission) -> str:
        """Each `forbid` takes an agent off a job, and each `force` puts one on. Returns the new plan's id."""
        instance = outcome.instance
        teams = [set(team) for team in teams_of(outcome.plan)]  # Each job's agents, from 1
        for forbidden in query.all(Forbid):
            job, agent = _job_and_agent(forbidden)
            if agent is not None:
                teams[job].discard(agent)
        for forced in query.all(Force):
            job, agent = _job_and_agent(forced)
            _require_allowed(outcome, job, agent)
            teams[job] = _team_with(instance, query, job, teams[job], agent)
        assignment = assignment_array(instance, [tuple(team) for team in teams])
        moved = evaluate(run.instance, assignment)
        self.keep(run, moved, admit)
        return moved.ids[0]

    def keep(self, run: LoadedRun, plan: Batch, admit: Admission) -> None:
        """Gives a plan from outside the run a lasting address, and holds the run's bounds against it."""
        plan_id = plan.ids[0]
        if self._find(run, plan_id) is not None:
            return
        by_guest = self._questions.admitted(run, admit)
        # As an answer without content, so that it counts towards the guests' quota.
        self._answers.put(run.record.key, f"plan {plan_id}", b"", plan, by_guest)
        self._check_bounds(run.record.id, plan)

    def note_shown(self, run: LoadedRun, batch: Batch) -> None:
        """Remembers plans that a page links to, in case they have left the heaps by the time that one is opened."""
        if run.record.ended:
            return
        with self._lock:
            for row, plan_id in enumerate(batch.ids[:_MAX_SHOWN_AT_ONCE]):
                self._shown[run.record.key, plan_id] = batch[[row]]

    def _find(self, run: LoadedRun, plan_id: str) -> Batch | None:
        """The plan, as a batch of one. It is saved if its address might not last otherwise."""
        row = run.result.stored.find(plan_id)
        in_heaps = None if row is None else run.result.stored[[row]]
        if in_heaps is not None and run.record.ended:
            return in_heaps
        saved = self._runs.saved_plans(run.record.key, [plan_id], run.instance)
        if plan_id in saved:
            return saved[plan_id]

        found = in_heaps
        if found is None:
            with self._lock:
                found = self._shown.get((run.record.key, plan_id))
        if found is None and plan_id in run.result.in_use.ids:
            found = run.result.in_use
        if found is not None:
            self._runs.save_plans(run.record.key, found)
        return found


def _job_and_agent(term: PairChoice) -> tuple[int, int | None]:
    """The job from 0, and the agent from 1, or `None` for no agent."""
    job = term.job - 1
    agent = None if term.text == NO_AGENT else int(term.text)
    return job, agent


def _require_allowed(outcome: Outcome, job: int, agent: int | None) -> None:
    instance = outcome.instance
    if job + 1 in outcome.dropped:
        raise NotAllowed(f"{quoted(instance.jobs[job])} is dropped under these assumptions.")
    if agent is None:
        column = len(instance.agents)  # After the agents' columns comes the one for staying unassigned.
        target = "no one"
    else:
        column = agent - 1
        target = instance.agents[agent - 1]
    if agent in outcome.closed:
        cause = "The closure"
    elif not instance.arrays.allowed[job, column]:
        cause = "The data"
    else:
        return
    raise NotAllowed(f"{cause} does not allow {quoted(instance.jobs[job])} to go to {target}.")


def _team_with(instance: Instance, query: Query, job: int, team: set[int], agent: int | None) -> set[int]:
    """The job's agents once it is forced onto this one.

    A job that takes one agent changes hands, and one that takes several gains the agent. Forcing a job onto no agent
    takes all its agents off, unless a `forbid` has said which one goes.
    """
    most = instance.places.most[job]
    takes_all_off = agent is None and not query.has(Forbid)
    new_team = set() if most == 1 or takes_all_off else set(team)
    if agent is not None:
        new_team.add(agent)
    if len(new_team) > most:
        name = quoted(instance.jobs[job])
        raise NotAllowed(f"{name} takes at most {most} {instance.nouns.agent}s. Choose one that it has, to replace.")
    return new_team
