"""Scenarios: named assumptions with their outcomes, and the questions that were asked of a run."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.model.errors import InputError
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.proof import Status
from elbowroom.query.scenario import lasting
from elbowroom_app.errors import TooMany
from elbowroom_app.language.figures import listed
from elbowroom_app.language.sentences import answer_in_words, restated
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun, Scenario
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import SEARCHING, Badge, status_badge
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.rows import Row, rows_of

# So many are searched at a time, which leaves room for others' questions.
_AT_ONCE = 3
_WAITING = Badge("searching", "Waiting")


@dataclass(frozen=True)
class ScenarioView:
    scenario: Scenario
    link: str
    assumptions: list[str]
    badge: Badge
    status: Status = "unknown"
    searching: bool = False
    sentence: str = ""
    row: Row | None = None

    @property
    def plan(self) -> Plan | None:
        return self.row.plan if self.row else None


def scenario_views(service: Service, run: LoadedRun, scenarios: list[Scenario], admit: Admission) -> list[ScenarioView]:
    views: list[ScenarioView] = []
    for scenario in scenarios:
        query = Query.parse(scenario.query, run.instance, "answer")
        link, kind = address(f"{run_path(run)}/ask", query), kind_of(query)
        known = scenario, link, Words.under(run.instance, query).conditions(lasting(query))
        under_way = sum(each.searching for each in views)
        try:
            if under_way >= _AT_ONCE or not run.record.ended:
                raise TooMany("")
            explanation, searching = service.questions.so_far(run, kind, query, admit, patient=not under_way)
        except TooMany as error:
            views.append(ScenarioView(*known, _WAITING, searching=True, sentence=str(error)))
            continue
        main = explanation.main
        badge = SEARCHING if searching else status_badge(main.status, explanation.proved_by)
        sentence = "" if searching else answer_in_words(kind, query, explanation, run.instance)
        row = rows_of(run, [main.first], run.result.origin, scenario)[0] if main.first else None
        views.append(ScenarioView(*known, badge, main.status, searching, sentence, row))
    return views


@dataclass(frozen=True)
class AskedView:
    text: str
    query: str
    link: str
    at: datetime


def asked_views(service: Service, run: LoadedRun) -> list[AskedView]:
    found = []
    for each in service.scenarios.asked(run):
        query, page = (
            Query.parse(each.query, run.instance, "answer"),
            "ask/different" if each.kind == Kind.DIFFERENT else "ask",
        )
        text = restated(Kind(each.kind), query, run.instance)
        if each.kind in (Kind.SPEND, Kind.GENERAL) and lasting(query).terms:
            conditions = Words.under(run.instance, query).conditions(lasting(query))
            text += f" ({listed(conditions)})"
        found.append(AskedView(text, each.query, address(f"{run_path(run)}/{page}", query), each.created_at))
    return found


@dataclass(frozen=True)
class ScenariosPage:
    scenarios: list[ScenarioView]
    asked: list[AskedView]
    error: InputError | None = None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, admit: Admission) -> Self:
        return cls(scenario_views(service, run, service.scenarios.all(run), admit), asked_views(service, run))
