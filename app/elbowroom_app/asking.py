"""Answers in words from Python, with no server. The names in `__all__` are public and stay."""

from functools import partial

from elbowroom.analysis import explanation as engine
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.question import Question
from elbowroom.analysis.sensitivity.rankings import Ranking, RankingsStudy
from elbowroom.analysis.sensitivity.slices import StudySlice
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.language import Query, QueryText
from elbowroom.query.result import Result, problem_of
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.stop import Stop
from elbowroom_app.views.explanations import Explanation
from elbowroom_app.views.replies import RANKINGS_SECONDS, Replier, Reply

__all__ = ["Explanation", "Reply", "ask", "explain"]


def explain(result: Result, query: QueryText) -> Explanation:
    """The answer to a query with its sentence: what it costs and why, or what conflicts and the ways out.

    The query is that of `elbowroom.answer`, such as `{"budget": 0, "force": {"Roof": "South"}}`.
    """
    parsed = Query.of_a_caller(query, problem_of(result), "answer")
    kind = kind_of(parsed)
    return Explanation.of(result, kind, parsed, _searched(result, kind, parsed))


def ask(result: Result, text: str) -> Reply:
    """The readings of a question about the result of `elbowroom.search`, and the answer if one reading is sure."""

    def rankings(_: Ranking) -> RankingsStudy:
        compile_kernels("bound")
        study = RankingsStudy.of(result)
        warm_start = WarmStart.of(result, Query())
        while not study.done and study.seconds < RANKINGS_SECONDS:
            study = RankingsStudy.model_validate(StudySlice(study, warm_start)(Stop(RANKINGS_SECONDS))[0])
        return study

    return Replier(result, partial(_searched, result), rankings).reply(text)


def _searched(result: Result, kind: Kind, query: Query) -> engine.Explanation:
    compile_kernels("bound")
    return Question(kind, query, WarmStart.of(result, query))(Stop(query.time_limit))
