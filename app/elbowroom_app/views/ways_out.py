"""When nothing fits: each way out, with its cost, and the assumptions that would take it."""

from dataclasses import dataclass
from typing import Any

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.lifts import LIFTS
from elbowroom.analysis.moves import dropped_jobs
from elbowroom.analysis.results import QueryResult
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.query.scenario import lasting
from elbowroom_app.language.figures import capitalised, listed
from elbowroom_app.language.impossible import way_out
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.certainty import IN_WORDS, anchor_name
from elbowroom_app.views.links import NO_SOURCE, Source, address, run_path
from elbowroom_app.views.rows import Row, rows_of


@dataclass(frozen=True)
class WayOut:
    title: str
    cost: str
    how_sure: str
    row: Row
    link: str  # To the same question with this way assumed. Empty where it takes a price.


@dataclass(frozen=True)
class WordedWay:
    title: str
    cost: str
    search: QueryResult
    plan: Plan
    query: Query | None  # The same question with this way assumed, unless it takes a price

    @property
    def how_sure(self) -> str:
        return IN_WORDS[self.search.status]

    def to_json(self) -> dict[str, Any]:
        """Without its plan, of which each caller gives as much as suits it."""
        return {"text": f"{self.title}. {self.cost}", "how_sure": self.how_sure}


def ways_out(run: LoadedRun, explanation: Explanation, source: Source = NO_SOURCE) -> list[WayOut]:
    found = []
    for way in worded_ways_out(run.result, explanation):
        (row,) = rows_of(run, [way.plan], source=source)
        link = "" if way.query is None else address(f"{run_path(run)}/ask", way.query)
        found.append(WayOut(way.title, way.cost, way.how_sure, row, link))
    return found


def worded_ways_out(result: Result, explanation: Explanation) -> list[WordedWay]:
    words = Words(explanation.main.criteria.instance)
    best = explanation.plan("best")

    def worded(search: QueryResult, title: str, query: Query | None) -> WordedWay:
        plan = search.first
        assert plan is not None
        cost = f"That plan {words.worth} {words.value(plan.bottom_line)}"
        if best:
            cost += f", {words.against_best(plan, best, anchor_name(result))}"
        if plan.violation and plan.net is None:
            cost += ", before paying for the extra"
        return WordedWay(capitalised(title), f"{cost}.", search, plan, query)

    found = []
    extra = explanation.parts.get("elsewhere") or explanation.parts.get("extra")
    extra = extra if extra and extra.first else explanation.parts.get("extra")
    if extra and extra.first:
        found.append(worded(extra, f"allow {words.extra(extra.first)}", None))
    for way in explanation.ways_out:
        assert way.first is not None
        dropped = dropped_jobs(way.first)
        waiting = [words.job(job) for job, team in enumerate(teams_of(way.first), 1) if not team and job not in dropped]
        names = f": {listed(waiting)}" if waiting and not way.query.has(*LIFTS) else ""
        if way.first.violation:
            query = way.query.without("limit")
        else:
            query = lasting(way.query).changed(result.instance, {"budget": 0})
        found.append(worded(way, way_out(way, explanation, words) + names, query))
    return found
