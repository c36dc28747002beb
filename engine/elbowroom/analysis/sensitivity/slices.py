"""A study advances in slices, so that several can share a worker and each can be shown as it fills in.

A slice takes a study as it stands, works on a copy for a second or two, and returns the copy. It depends on nothing
else, so it can run in any process, and run again if that process dies. The searches of one slice share the plans that
they find. The next slice has only the run's own plans, and any that it is given.
"""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.assumed_ranking import AssumedRanking
from elbowroom.analysis.sensitivity.capacity_steps import StepsStudy
from elbowroom.analysis.sensitivity.moves import MovesStudy
from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy
from elbowroom.analysis.sensitivity.rankings import RankingsStudy
from elbowroom.analysis.sensitivity.study import Study
from elbowroom.analysis.sensitivity.trade_off import TradeOffStudy
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.plan import Batch
from elbowroom.solvers.stop import Stop

# No search starts later than this into a slice. The first is brief, so that a page soon has something to show.
_FIRST_SLICE_SECONDS = 0.2
_MAX_SLICE_SECONDS = 1.5


class StudyKind(NamedTuple):
    stored_name: str
    search_seconds: float  # For each search
    max_seconds: float  # For the whole study
    links_plans: bool  # Its page links to the plans that it finds, so they are kept
    follows_plan_in_use: bool = False  # Each plan in use has a study of its own


KINDS: dict[type[Study[Any]], StudyKind] = {
    TradeOffStudy: StudyKind("curve", search_seconds=1.5, max_seconds=60, links_plans=True),
    StepsStudy: StudyKind("steps", search_seconds=0.6, max_seconds=180, links_plans=True),
    MovesStudy: StudyKind("moves", search_seconds=1.5, max_seconds=60, links_plans=True, follows_plan_in_use=True),
    RankingsStudy: StudyKind("rankings", search_seconds=1.0, max_seconds=180, links_plans=False),
    AssumedRanking: StudyKind(
        "assumed ranking", search_seconds=1.0, max_seconds=60, links_plans=False, follows_plan_in_use=True
    ),
    PairCostStudy: StudyKind("jobs", search_seconds=0.5, max_seconds=90, links_plans=False),
}


@dataclass(frozen=True)
class StudySlice:
    """A unit of work. It returns the study as it then stands, and the plans that this refers to."""

    study: Study[Any]
    warm_start: WarmStart

    def __call__(self, stop: Stop) -> tuple[Study[Any], Batch]:
        study = self.study.model_copy(deep=True)
        kind = KINDS[type(study)]
        began = time.monotonic() - study.seconds  # As if it had never paused
        pause = stop.within(min(_FIRST_SLICE_SECONDS + study.seconds, _MAX_SLICE_SECONDS))
        session = QuerySession(self.warm_start, stop)
        linked_plans = [self.warm_start.known[:0]]

        def ask(parameters: dict[str, Any], patience: float = 1) -> QueryResult:
            query = session.vary(study.query_for(parameters, session.instance), {})
            found = session.ask(query, session.share_of(patience * kind.search_seconds, most=1))
            if kind.links_plans:
                linked_plans.append(found.batch[:1])
            return found

        if not study.begun:
            study.begin(session.instance, ask({"budget": 0}), stop)
        for _ in study.work_through(session, ask):
            study.seconds = time.monotonic() - began
            if pause():
                break

        if study.best_is_beaten(session):
            # If it counted as proven, that was on the word of HiGHS, and the word was wrong.
            study.best_is_proven = False
        study.seconds = time.monotonic() - began
        study.done = not study.todo or study.seconds > kind.max_seconds
        return study, Batch.join([*linked_plans, session.counterexamples])
