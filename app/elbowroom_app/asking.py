"""Typed questions from Python, with no server. The names in `__all__` are public and stay."""

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.question import Question
from elbowroom.analysis.sensitivity.rankings import Ranking, RankingsStudy
from elbowroom.analysis.sensitivity.slices import StudySlice
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.stop import Stop
from elbowroom_app.views.replies import RANKINGS_SECONDS, Replier, Reply

__all__ = ["Reply", "ask"]


def ask(result: Result, text: str) -> Reply:
    """The readings of a question about the result of `elbowroom.search`, and the answer if one reading is sure."""

    def explain(kind: Kind, query: Query) -> Explanation:
        compile_kernels("bound")
        return Question(kind, query, WarmStart.of(result, query))(Stop(query.time_limit))

    def rankings(_: Ranking) -> RankingsStudy:
        compile_kernels("bound")
        study, warm_start = RankingsStudy.of(result), WarmStart.of(result, Query())
        while not study.done and study.seconds < RANKINGS_SECONDS:
            study = RankingsStudy.model_validate(StudySlice(study, warm_start)(Stop(RANKINGS_SECONDS))[0])
        return study

    return Replier(result, explain, rankings).reply(text)
