"""The tool `rankings`: the tab What matters."""

from typing import Literal

from pydantic import Field

from elbowroom.analysis.sensitivity.rankings import Ranking
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query
from elbowroom_app.assistant.bounds import Limit, Offset, page_of
from elbowroom_app.assistant.tool import Arguments, Reply, Tool
from elbowroom_app.assistant.visit import Visit
from elbowroom_app.views.rankings import RankedRow, RankingsPage, RankingView

_SECONDS = 20
_ROWS_IN_A_SUMMARY = 3


class _Which(Arguments):
    ranking: Literal["bottleneck", "loss", "worth", "rule"] | None = Field(
        None,
        description="bottleneck: what more room gains on each limit. loss: the best plan without each agent. worth: "
        "the same without each job. rule: what lifting each rule gains. Left out, the top of each.",
    )
    offset: Offset = 0
    limit: Limit = 20


def _rankings(visit: Visit, arguments: _Which) -> Reply:
    run = visit.run
    if not run.record.is_ready:
        raise InputError("The rankings start once the run has ended. Call again in a few seconds.")
    if run.result.best is None:
        raise InputError('The rankings need a plan that fits. For why there is none, call answer with {"budget": 0}.')
    # This waits for all four. Its searches may have found a better plan than the run did.
    study = visit.service.questions.ranking(run, Ranking.BOTTLENECK, Query(), visit.admit, _SECONDS)
    page = RankingsPage.of(visit.service, run)
    views = [view for view in page.rankings if arguments.ranking in (None, view.name)]
    offset, limit = (arguments.offset, arguments.limit) if arguments.ranking else (0, _ROWS_IN_A_SUMMARY)
    return {
        "done": not page.filling,
        "failed": page.failed,
        "rankings": [_ranking(view, offset, limit) for view in views],
        "objective_that_effects_count_from": None if study.best is None else run.instance.objective(study.best),
        "link": visit.link("/rankings"),
    }


def _ranking(view: RankingView, offset: int, limit: int) -> Reply:
    described = {
        "ranking": view.name,
        "purpose": view.purpose,
        "sentence": view.sentence,
        "could_be_ranked": view.total,
    }
    return described | page_of(view.rows, offset, limit, _row)


def _row(row: RankedRow) -> Reply:
    remarks = {name: text for name, text in (("change", row.change), ("note", row.note)) if text}
    return {"name": row.name, "effect": row.effect, **remarks, "how_sure": row.how_sure}


RANKINGS = Tool(
    "rankings",
    "What matters most, each by a search of its own: the bottleneck, the agent that would be missed most, the job "
    "least worth its room, and the dearest rule. effect is on the objective, and is positive where that gets BETTER. "
    "It is null where no plan was found. While done is false they are still filling in, so call again.",
    _Which,
    _rankings,
)
