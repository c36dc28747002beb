"""The record of a problem's draws, as JSON and as downloads."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from elbowroom_app.services.draws import RecordedDraw
from elbowroom_app.views.documents import moment
from elbowroom_app.views.sheets.draws import turns_sheets
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import RunDep, ServiceDep
from elbowroom_app.web.downloads import Spreadsheet, spreadsheet
from elbowroom_app.web.json_responses import ExactJSON

shared = APIRouter(prefix="/api/runs/{run_id}", responses=openapi.REFUSALS)


@shared.get("/draws")
def draws(run: RunDep, service: ServiceDep) -> Response:
    """Every draw on this problem, in any run or version, oldest first. Guests' `trials` are counted apart."""
    recorded = service.draws.all(run)
    made = [_draw_json(draw) for draw in recorded if not draw.by_guest]
    trials = [_draw_json(draw) for draw in recorded if draw.by_guest]
    return ExactJSON({"draws": made, "trials": trials})


@shared.get("/download/turns.{kind}", response_class=Response)
def turns(run: RunDep, kind: Spreadsheet, draw: Annotated[int, Query(ge=0)], service: ServiceDep) -> Response:
    """The order of turns, with each ticket. `draw` is a recorded draw's `key`."""
    recorded = service.draws.get(run, draw)
    return spreadsheet(turns_sheets(run, recorded), f"{run.record.name} turns", kind)


def _draw_json(draw: RecordedDraw) -> dict[str, Any]:
    return {
        "key": draw.key,
        "number": draw.number,
        "created_at": moment(draw.created_at),
        "seed": draw.seed,
        "order": draw.order,
        "priority": draw.priority,
        "has_priority": draw.has_priority,
        "query": None if draw.query is None else str(draw.query),
        "this_version": draw.is_of_this_version,
        "plan": draw.plan_id,
    }
