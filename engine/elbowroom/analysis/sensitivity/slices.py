"""A study advances in slices, so that several can share a worker and each can be shown as it fills in."""

import time
from dataclasses import dataclass
from typing import Any, NamedTuple

from elbowroom.analysis.results import QueryResult, WarmStart
from elbowroom.analysis.sensitivity.capacity_steps import StepsStudy
from elbowroom.analysis.sensitivity.moves import MovesStudy
from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy
from elbowroom.analysis.sensitivity.rankings import RankingsStudy
from elbowroom.analysis.sensitivity.study import Study
from elbowroom.analysis.sensitivity.trade_off import TradeOffStudy
from elbowroom.analysis.session import QuerySession
from elbowroom.model.plan import Batch
from elbowroom.query.language import Query
from elbowroom.solvers.stop import Stop

_SLICE_SECONDS = 1.5


class StudyKind(NamedTuple):
    stored_name: str
    search_seconds: float
    max_seconds: float
    links_plans: bool  # Its page links to the plans that it finds, so they are kept
    follows_plan_in_use: bool = False


KINDS: dict[type[Study[Any]], StudyKind] = {
    TradeOffStudy: StudyKind("curve", 1.5, 60, True),
    StepsStudy: StudyKind("steps", 0.6, 180, True),
    MovesStudy: StudyKind("moves", 1.5, 60, True, follows_plan_in_use=True),
    RankingsStudy: StudyKind("rankings", 1.0, 180, False),
    PairCostStudy: StudyKind("jobs", 0.5, 90, False),
}


@dataclass(frozen=True)
class StudySlice:
    """A unit of work. It returns the study as it then stands, and the plans that this refers to."""

    study: Study[Any]
    warm_start: WarmStart

    def __call__(self, stop: Stop) -> tuple[Study[Any], Batch]:
        study, kind, began = self.study.model_copy(deep=True), KINDS[type(self.study)], time.monotonic()
        session, plans = QuerySession(self.warm_start, stop), [self.warm_start.known[:0]]

        def ask(parameters: dict[str, Any]) -> QueryResult:
            share = min(1, kind.search_seconds / max(stop.remaining, 1e-9))
            found = session.ask(session.vary(Query(), parameters), share)
            if kind.links_plans:
                plans.append(found.batch[:1])
            return found

        if not study.begun:
            best = ask({"budget": 0})
            study.best, study.best_is_proven = int(best.batch.gain[0]) if best.first else None, best.sure
            study.plan_work(session.instance, best, stop)
            study.begun = True
        while study.todo and time.monotonic() - began < _SLICE_SECONDS and not stop():
            study.do(study.todo.pop(0), session.instance, ask)
        known = session.known
        fitting = known[known.keeps_rules & (known.violation == 0)]
        if len(fitting) and (study.best is None or fitting.gain.max() > study.best):
            study.best_is_proven = False  # Only HiGHS can have said otherwise.
        study.seconds += time.monotonic() - began
        study.done = not study.todo or study.seconds > kind.max_seconds
        return study, Batch.join([*plans, session.counterexamples])
