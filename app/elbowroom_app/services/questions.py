"""Questions to the exact search, inquiries that take many searches, and studies of a whole run."""

import time
from concurrent.futures import Future, wait

from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.explanation import Explanation, PartName
from elbowroom.analysis.first_plan import fitting_under_goals
from elbowroom.analysis.inquiry import AnyInquiry
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.assumed_ranking import AssumedRanking
from elbowroom.analysis.sensitivity.rankings import Ranking, RankingsStudy
from elbowroom.model.plan import Batch
from elbowroom.query.language import Query
from elbowroom.query.proof import Status
from elbowroom.query.terms.controls import Offset, PageSize, TimeLimit
from elbowroom_app.services.draws import DrawService
from elbowroom_app.services.lengths import MAX_QUERY_LENGTH
from elbowroom_app.services.plans import PlanService
from elbowroom_app.storage.questions import AskedQuestion, QuestionStore
from elbowroom_app.storage.runs import LoadedRun, Viewer
from elbowroom_app.workers.inquiry_queue import InquiryQueue
from elbowroom_app.workers.question_queue import Admission, QuestionQueue
from elbowroom_app.workers.sensitivity_queue import AnyStudy, SensitivityQueue

# Most answers come this fast, and then the reader sees no provisional one.
_PATIENCE_SECONDS = 0.2
_STUDY_POLL_SECONDS = 0.05


def essence(query: Query) -> Query:
    """Without what only pages the answer or times its search."""
    return query.without(PageSize, Offset, TimeLimit)


class QuestionService:
    def __init__(
        self,
        store: QuestionStore,
        plans: PlanService,
        questions: QuestionQueue,
        studies: SensitivityQueue,
        inquiries: InquiryQueue,
        draws: DrawService,
    ) -> None:
        self._store = store
        self._plans = plans
        self._questions = questions
        self._studies = studies
        self._inquiries = inquiries
        self._draws = draws

    def ask(self, run: LoadedRun, kind: Kind, query: Query, admit: Admission) -> Future[Explanation]:
        """The stored explanation, or else a search for it. A draw is recorded first."""
        near = self._plans.near(run, query)
        if not query.draws:
            return self._questions.ask(run, kind, query, near, admit)

        def note_plan(searched: Future[Explanation]) -> None:
            if searched.exception() is not None:
                return
            plans = searched.result().main.batch
            if len(plans):
                self._draws.note_plan(run, query, plans.ids[0])

        self._draws.note(run, query)
        searching = self._questions.ask(run, kind, query, near, admit)
        searching.add_done_callback(note_plan)
        return searching

    def draw(self, run: LoadedRun, query: Query, admit: Admission) -> Draw:
        """The same a slice at a time, for a page that shows how far it has come."""
        self._draws.note(run, query)
        draw = self.inquire(run, Draw.of(run.instance, query), admit)
        if draw.done and draw.plan_id and not draw.failed:
            self._draws.note_plan(run, query, draw.plan_id)
        return draw

    def stored(self, run: LoadedRun, kind: Kind, query: Query) -> Explanation | None:
        """It starts no search."""
        return self._questions.stored(run, kind, query)

    def repair(self, run: LoadedRun, outcome: Outcome, query: Query, admit: Admission) -> QueryResult | None:
        """The query's match that is the fewest moves from the outcome's plan. `None` while the search goes on."""
        near = self._plans.near(run, query)
        searching = self._questions.ask(run, Kind.PLAIN, query, near, admit, start=outcome.batch)
        if wait([searching], _PATIENCE_SECONDS).done:
            return searching.result().main
        return None

    def asked(self, run: LoadedRun) -> list[AskedQuestion]:
        """The jobs that the owner's question lists may be those that a private column picked, so guests miss it."""
        return self._store.questions(run.record.key, only_of_guests=run.is_redacted)

    def note_asked(self, run: LoadedRun, kind: Kind, query: Query) -> None:
        if query.draws:  # Draws have a record of their own, which keeps a private priority from guests.
            return
        if kind != Kind.DIFFERENT:  # There, how many plans are wanted is part of the question.
            query = essence(query)
        text = str(query)
        if 0 < len(text) <= MAX_QUERY_LENGTH:
            self._store.note_question(run.record.key, kind, text, by_guest=run.viewer == Viewer.GUEST)

    def so_far(
        self, run: LoadedRun, kind: Kind, query: Query, admit: Admission, patient: bool = True
    ) -> tuple[Explanation, bool]:
        """The explanation, and whether the search still goes on. Until it ends, the best stored match stands in."""
        searching = self.ask(run, kind, query, admit)
        patience = _PATIENCE_SECONDS if patient else 0
        if wait([searching], patience).done:
            return searching.result(), False
        return self._provisional(run, kind, query), True

    def _provisional(self, run: LoadedRun, kind: Kind, query: Query) -> Explanation:
        """An explanation from the run's stored plans alone. It claims no proof for the query."""
        selection = self._plans.select(run, query)
        # The next-best stored plans need not differ from the first, so only that one stands in for different plans.
        window = slice(0, 1) if kind == Kind.DIFFERENT else query.window()
        batch = selection.batch(slice(window.stop))
        self._plans.note_shown(run, Batch.join([batch[:1], batch[window]]))
        status: Status = "best_found" if len(batch) else "unknown"
        main = QueryResult(query, selection.criteria, batch, status, offset=window.start)

        parts: dict[PartName, QueryResult] = {"main": main}
        result = run.result
        no_terms = Query()
        if result.best_gain is not None:
            fitting = fitting_under_goals(run.instance)
            best = QueryResult(fitting, result.criteria(fitting), result.anchor, result.anchor_status)
            parts["best"] = best
            parts["base"] = best
        if len(result.in_use):
            parts["in_use"] = QueryResult(no_terms, result.criteria(no_terms), result.in_use, "best_found")
        return Explanation(parts)

    def inquire(
        self, run: LoadedRun, blank: AnyInquiry, admit: Admission, patience: float = _PATIENCE_SECONDS
    ) -> AnyInquiry:
        """As far as it has come. Asking is what starts or resumes it, and waits so many seconds for its end."""
        near = self._plans.near(run, Query.parse(blank.query, run.instance, "answer"))
        return self._inquiries.state(run, blank, near, admit, patience)

    def inquired(self, run: LoadedRun, blank: AnyInquiry) -> AnyInquiry | None:
        """What is stored of it. It starts no search."""
        return self._inquiries.stored(run, blank)

    def study(self, run: LoadedRun, kind: type[AnyStudy]) -> AnyStudy:
        """As far as it has come. Asking is what starts or resumes a study, once the run has ended."""
        return self._studies.state(run, kind)

    def ranking(
        self, run: LoadedRun, ranking: Ranking, assumed: Query, admit: Admission, seconds: float
    ) -> RankingsStudy:
        """A study that has this ranking under these assumptions, finished or as far as it comes in that time."""
        blank = AssumedRanking(assumed=str(assumed), ranking=ranking)
        near = self._plans.near(run, assumed)

        def so_far() -> RankingsStudy:
            if not assumed.terms:
                return self.study(run, RankingsStudy)
            return self._studies.assumed_ranking(run, blank, near, lambda: self._questions.admitted(run, admit))

        deadline = time.monotonic() + seconds
        study = so_far()
        while not study.done and run.record.is_ready and time.monotonic() < deadline:
            time.sleep(_STUDY_POLL_SECONDS)
            study = so_far()
        return study
