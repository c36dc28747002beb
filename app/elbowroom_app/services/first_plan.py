"""The plan that a run's pages put forward where its problem has goals. It is a stored question like any other."""

from concurrent.futures import wait
from dataclasses import replace

from elbowroom.analysis.first_plan import FirstPlan, ResultUnderGoals, first_plan_of, fitting_under_goals, has_goals
from elbowroom.analysis.kinds import Kind
from elbowroom.query.language import Query
from elbowroom.query.terms.controls import MAX_ANSWER_SECONDS
from elbowroom_app.errors import TooMany
from elbowroom_app.services.questions import QuestionService
from elbowroom_app.storage.runs import LoadedRun

_PATIENCE_SECONDS = 0.2
_LEAST_SECONDS = 10


def under_goals(questions: QuestionService, run: LoadedRun, patience: float = _PATIENCE_SECONDS) -> LoadedRun:
    """The run with that plan as its anchor. Asking starts the search, and until it ends a stored plan stands in."""
    if run.result.best_gain is None or not has_goals(run.instance):
        return run
    known = first_plan_of(run.result)
    if known is not None and not known.is_searching:
        return run
    return replace(run, result=ResultUnderGoals.of(run.result, _first_plan(questions, run, patience)))


def settled_under_goals(questions: QuestionService, run: LoadedRun) -> LoadedRun:
    """The same for what cannot fill in later, such as a download. It waits for the search."""
    return under_goals(questions, run, patience=2 * query_for_first(run).time_limit)


def _first_plan(questions: QuestionService, run: LoadedRun, patience: float) -> FirstPlan:
    if not run.record.is_ready:
        return FirstPlan.standing_in(run.result, is_searching=True)
    try:
        # There is one such search for a run, as there is one of each study. So it counts towards nobody's quota.
        searching = questions.ask(run, Kind.FIRST, query_for_first(run), admit=lambda: False)
    except TooMany:
        return FirstPlan.standing_in(run.result, is_searching=True)
    if not wait([searching], patience).done:
        return FirstPlan.standing_in(run.result, is_searching=True)
    if searching.exception() is not None or searching.result().main.first is None:
        return FirstPlan.standing_in(run.result, is_searching=False)
    return FirstPlan.found_by(searching.result().main)


def query_for_first(run: LoadedRun, conditions: Query | None = None) -> Query:
    """A run that is given more time gives this search more too."""
    seconds = min(max(run.result.settings.time_limit, _LEAST_SECONDS), MAX_ANSWER_SECONDS)
    query = fitting_under_goals(run.instance) if conditions is None else conditions.under_goals(run.instance)
    return query.changed(run.instance, {"limit": 1, "time_limit": seconds})
