"""Combining saved options. Each search that it takes is a question of its own, within the usual quotas."""

import time
from concurrent.futures import wait
from dataclasses import dataclass

from elbowroom.analysis.combining.combination import Combination
from elbowroom.analysis.combining.contributions import Contribution
from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.premises import premises_in
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate
from elbowroom.query.language import Query
from elbowroom_app.errors import TooMany
from elbowroom_app.services.options import OptionService, query_of
from elbowroom_app.services.plans import PlanService
from elbowroom_app.services.questions import QuestionService
from elbowroom_app.storage.options import Option
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.question_queue import Admission

MAX_COMBINED = 8
# So many of its searches run at a time, which leaves a worker for others' questions.
_AT_ONCE = 2
# A request waits so long in all. On a small problem, the reader then sees the whole answer at once.
_PATIENCE_SECONDS = 0.6


@dataclass(frozen=True)
class Combined:
    options: list[Option]
    combination: Combination
    delay: str  # Why a search could not be started yet, if so


class CombinationService:
    def __init__(self, options: OptionService, plans: PlanService, questions: QuestionService) -> None:
        self._options = options
        self._plans = plans
        self._questions = questions

    def so_far(self, run: LoadedRun, keys: list[str], timing: Query, admit: Admission) -> Combined:
        """Asking is what starts its searches, and moves them on. `timing` is added to each."""
        options = self._chosen(run, keys)
        contributions = [self._contribution(run, option) for option in options]
        asker = _Asker(self._questions, run, timing, admit)
        combination = Combination.of(contributions, run.instance, asker.ask)
        return Combined(options, combination, asker.delay)

    def _chosen(self, run: LoadedRun, keys: list[str]) -> list[Option]:
        """Oldest first, so that the same options always make the same question."""
        distinct = set(keys)
        if not 2 <= len(distinct) <= MAX_COMBINED:
            raise InputError(f"Pick from 2 to {MAX_COMBINED} options to combine, not {len(distinct):,}.")
        return sorted((self._options.get(run, key) for key in distinct), key=lambda option: option.key)

    def _contribution(self, run: LoadedRun, option: Option) -> Contribution:
        query = query_of(run, option)
        reference_id = self._reference_id(run, premises_in(query))
        if option.plan_id is None:
            return Contribution.of_scenario(query, run.instance, reference_id)
        return Contribution.of_plan(self._plans.outcome(run, option.plan_id, query), reference_id)

    def _reference_id(self, run: LoadedRun, premises: Query) -> str | None:
        reference = self._plans.near(run, premises)
        if reference is None:
            reference = run.result.reference(premises)
        if reference is None:
            return None
        return evaluate(run.instance, reference[None, :]).ids[0]


class _Asker:
    """Puts one request's questions to the queue."""

    def __init__(self, questions: QuestionService, run: LoadedRun, timing: Query, admit: Admission) -> None:
        self._questions = questions
        self._run = run
        self._timing = timing
        self._admit = admit
        self._deadline = time.monotonic() + _PATIENCE_SECONDS
        self._under_way: set[tuple[Kind, Query]] = set()
        self.delay = "" if run.record.is_ready else "The searches start when the run has ended."

    def ask(self, kind: Kind, query: Query) -> Explanation | None:
        query = query.adding(self._run.instance, *self._timing.pairs())
        if self.delay or len(self._under_way) >= _AT_ONCE:
            return self._questions.stored(self._run, kind, query)
        try:
            searching = self._questions.ask(self._run, kind, query, self._admit)
        except TooMany as error:
            self.delay = str(error)
            return None
        if wait([searching], max(0, self._deadline - time.monotonic())).done:
            return searching.result()
        self._under_way.add((kind, query))
        return None
