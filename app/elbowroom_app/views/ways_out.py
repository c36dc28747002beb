"""When nothing fits: each way out, with its cost, and the assumptions that would take it."""

from dataclasses import dataclass

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.lifts import LIFTS
from elbowroom.analysis.moves import dropped_jobs
from elbowroom.analysis.results import QueryResult
from elbowroom.model.plan import teams_of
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


def ways_out(run: LoadedRun, explanation: Explanation, source: Source = NO_SOURCE) -> list[WayOut]:
    words, best, found = Words(explanation.main.criteria.instance), explanation.plan("best"), []

    def add(way: QueryResult, title: str, link: str) -> None:
        assert way.first is not None
        cost = f"That plan {words.worth} {words.value(way.first.bottom_line)}"
        cost += f", {words.against_best(way.first, best, anchor_name(run.result))}" if best else ""
        cost += ", before paying for the extra" if way.first.violation and way.first.net is None else ""
        found.append(
            WayOut(
                capitalised(title), f"{cost}.", IN_WORDS[way.status], rows_of(run, [way.first], source=source)[0], link
            )
        )

    extra = explanation.parts.get("elsewhere") or explanation.parts.get("extra")
    extra = extra if extra and extra.first else explanation.parts.get("extra")
    if extra and extra.first:
        add(extra, f"allow {words.extra(extra.first)}", "")
    for way in explanation.ways_out:
        assert way.first is not None
        dropped = dropped_jobs(way.first)
        waiting = [words.job(job) for job, team in enumerate(teams_of(way.first), 1) if not team and job not in dropped]
        names = f": {listed(waiting)}" if waiting and not way.query.has(*LIFTS) else ""
        query = (
            way.query.without("limit")
            if way.first.violation
            else lasting(way.query).changed(run.instance, {"budget": 0})
        )
        add(way, way_out(way, explanation, words) + names, address(f"{run_path(run)}/ask", query))
    return found
