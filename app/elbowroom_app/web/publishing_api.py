"""The JSON API for publishing, private links and withdrawals. All of it is the owner's."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.views.publishing.documents import preview_json, publication_json, withdrawal_json
from elbowroom_app.views.publishing.preview import Preview
from elbowroom_app.views.publishing.published import published_sheets
from elbowroom_app.views.publishing.withdrawal import Withdrawal
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import AdmitDep, JsonObject, Key, RunDep, ServiceDep, text_fields
from elbowroom_app.web.downloads import Spreadsheet, spreadsheet
from elbowroom_app.web.json_responses import ExactJSON
from elbowroom_app.web.middleware import public_origin

owners = APIRouter(prefix="/api/runs/{run_id}/publication", responses=openapi.REFUSALS)

_NUMBERS = {"type": "array", "items": {"type": "integer", "minimum": 1}}
_WITHDRAWAL = {
    "parameters": [
        {"name": "drop", "in": "query", "schema": _NUMBERS},
        {"name": "close", "in": "query", "schema": _NUMBERS},
        {"name": "may_leave_out", "in": "query", "schema": {"type": "boolean"}},
        {"name": "hand_on", "in": "query", "schema": {"type": "boolean"}},
    ]
}
_PLAN_SCHEMA = {"type": "object", "properties": {"plan": {"type": "string"}}}
_PLAN = {"requestBody": {"content": {"application/json": {"schema": _PLAN_SCHEMA}}}}


@owners.get("/preview")
def preview(run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """What publishing the approved plan would tell each job and agent. Ask again until it is `done`."""
    return ExactJSON(preview_json(Preview.of(service, run, service.options.approved(run), admit)))


@owners.post("", status_code=201, openapi_extra=_PLAN)
def publish(request: Request, run: RunDep, body: JsonObject, service: ServiceDep, admit: AdmitDep) -> Response:
    """Publish the approved plan, once its preview is done. If a `plan` is given, it has to be that one."""
    plan_id = text_fields(body, "plan")["plan"]
    found = Preview.of(service, run, service.options.approved(run), admit, warns_of_ties=False)
    found.publish(service, run, plan_id or found.shown.plan.id)
    return ExactJSON(publication_json(service, run, public_origin(request)), 201)


@owners.get("")
def publication(request: Request, run: RunDep, service: ServiceDep) -> Response:
    """The published results, who changed, and the private links. A withdrawn link has no `url`."""
    return ExactJSON(publication_json(service, run, public_origin(request)))


@owners.get("/{table}.{kind}", response_class=Response)
def download(
    request: Request, run: RunDep, table: Literal["jobs", "agents"], kind: Spreadsheet, service: ServiceDep
) -> Response:
    """The uploaded table with each result and link. The jobs' workbook has the agents' sheet too."""
    sheets = published_sheets(service, run, public_origin(request))
    if table == "agents":
        sheets = dict(list(sheets.items())[1:])
    noun = run.instance.nouns.job if table == "jobs" else run.instance.nouns.agent
    return spreadsheet(sheets, f"{run.record.name} {noun} results", kind)


@owners.delete("/links", status_code=204)
def withdraw_all_links(run: RunDep, service: ServiceDep) -> None:
    service.publishing.withdraw_links(run)


@owners.post("/links")
def renew_withdrawn_links(request: Request, run: RunDep, service: ServiceDep) -> Response:
    """Give a new address to each link that is withdrawn."""
    service.publishing.renew_links(run)
    return publication(request, run, service)


@owners.delete("/links/{key}", status_code=204)
def withdraw_link(key: Key, run: RunDep, service: ServiceDep) -> None:
    service.publishing.withdraw_links(run, key)


@owners.post("/links/{key}")
def renew_link(request: Request, key: Key, run: RunDep, service: ServiceDep) -> Response:
    """Give a link a new address. Its old one stops working."""
    service.publishing.renew_links(run, key)
    return publication(request, run, service)


@owners.get("/withdrawal", openapi_extra=_WITHDRAWAL)
def withdrawal(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """The plan without these jobs and agents that is closest to the published one. Ask again until it is `done`."""
    return ExactJSON(withdrawal_json(Withdrawal.of(service, run, request.query_params.multi_items(), admit)))


@owners.post("/withdrawal", status_code=204, openapi_extra=_WITHDRAWAL | _PLAN)
def approve_withdrawal(request: Request, run: RunDep, body: JsonObject, service: ServiceDep, admit: AdmitDep) -> None:
    """Approve the `plan` that the same parameters gave. People see it once it is published."""
    plan_id = text_fields(body, "plan")["plan"]
    if not plan_id:
        raise InputError("Give the plan to approve, as the withdrawal named it.")
    Withdrawal.of(service, run, request.query_params.multi_items(), admit).approve(service, run, plan_id, admit)
