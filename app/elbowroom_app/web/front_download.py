"""The trade-off between two goals, as a spreadsheet."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.front_page import front_of
from elbowroom_app.views.front_question import BETWEEN, FrontQuestion
from elbowroom_app.views.sheets.front import front_sheets
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import AdmitDep, RunDep, ServiceDep
from elbowroom_app.web.downloads import Spreadsheet, spreadsheet

shared = APIRouter(prefix="/api", responses=openapi.REFUSALS, default_response_class=Response)

_PARAMETERS = {"parameters": [{"name": BETWEEN, "in": "query", "schema": {"type": "string"}}]}


@shared.get("/runs/{run_id}/download/front.{kind}", openapi_extra=_PARAMETERS)
def front(request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep) -> Response:
    """The table of a trade-off's page, as far as it has filled in. It takes that page's conditions too."""
    question = FrontQuestion.of(run, request.query_params.multi_items()).held(service, run, admit, waits=True)
    return spreadsheet(front_sheets(front_of(service, run, question, admit)), f"{run.record.name} trade-off", kind)
