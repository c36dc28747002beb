"""The addresses of downloads."""

import asyncio
import json
import re
from typing import Literal
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.formats.native import write_json
from elbowroom.formats.templates import TEMPLATES
from elbowroom.formats.writing import stacked, write_csv, write_xlsx
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom_app.views.combination import CombinationPage
from elbowroom_app.views.links import MAX_COMPARED
from elbowroom_app.views.references import outcome_of
from elbowroom_app.views.sheets import studies
from elbowroom_app.views.sheets.cells import Sheets
from elbowroom_app.views.sheets.combination import combination_sheets
from elbowroom_app.views.sheets.decision import decision_sheets
from elbowroom_app.views.sheets.draws import draw_sheets
from elbowroom_app.views.sheets.listings import answer_sheets, comparison_sheets, different_sheets, matches_sheets
from elbowroom_app.views.sheets.options import options_sheets, scenarios_sheets, shortlist_sheets
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import AdmitDep, Id, RunDep, ServiceDep

shared = APIRouter(prefix="/api", responses=openapi.REFUSALS, default_response_class=Response)
owners = APIRouter(prefix="/api", responses=openapi.REFUSALS, default_response_class=Response)

Spreadsheet = Literal["csv", "xlsx"]
Model = Literal["json", "lp", "mps"]

_MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
_WHOLE_TABLES = {
    "shortlist": shortlist_sheets,
    "jobs": studies.jobs_map_sheets,
    "curve": studies.curve_sheets,
    "steps": studies.steps_sheets,
    "trials": studies.trials_sheets,
    "moves": studies.gain_sheets,
    "rankings": studies.rankings_sheets,
}


@shared.get("/templates/{shape}.{kind}")
def template(shape: Literal["grid", "pairs", "sheets", "wishes", "weeks", "rules"], kind: Spreadsheet) -> Response:
    """A small problem in one shape of table, to be typed over."""
    sheets = TEMPLATES[shape]
    return _file(write_xlsx(sheets) if kind == "xlsx" else write_csv(stacked(sheets)), f"elbowroom-{shape}", kind)


@owners.get("/instances/{instance_id}/download/instance.{kind}")
def instance_file(instance_id: Id, kind: Model, service: ServiceDep) -> Response:
    return _model(service.instances.get(instance_id), kind)


@owners.get("/instances/{instance_id}/download/mapping.json")
def mapping_file(instance_id: Id, service: ServiceDep) -> Response:
    """What each line of the uploaded table was read as. The upload option `mapping` reads another file with it."""
    content = json.dumps(service.instances.mapping(instance_id), ensure_ascii=False, indent=1)
    return _file(content.encode(errors="replace"), f"{service.instances.record(instance_id).name} mapping", "json")


@owners.get("/instances/{instance_id}/download/recipe.json")
def recipe_file(instance_id: Id, service: ServiceDep) -> Response:
    """The recipe that the tables were read with. The upload option `recipe` reads other tables with it."""
    content = f"{service.instances.recipe_with_goals(instance_id)}\n".encode(errors="replace")
    return _file(content, f"{service.instances.record(instance_id).name} recipe", "json")


@shared.get("/runs/{run_id}/download/instance.{kind}")
def run_instance_file(run: RunDep, kind: Model) -> Response:
    return _model(run.instance, kind)


@shared.get("/runs/{run_id}/download/plans.{kind}", openapi_extra=openapi.query_parameters("plans"))
def plans(request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep) -> Response:
    """The stored plans that match a query: by default all of them, up to 10,000."""
    query = Query.parse(request.query_params.multi_items(), run.instance)
    admit()  # A workbook of every plan takes as long as a question.
    return spreadsheet(matches_sheets(service, run, query), f"{run.record.name} plans", kind)


@shared.get("/runs/{run_id}/download/answer.{kind}", openapi_extra=openapi.query_parameters("answer"))
async def answer(request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep) -> Response:
    """The plans of a question's page."""
    return await _explanation(request, run, kind, service, admit, None)


@shared.get("/runs/{run_id}/download/different.{kind}", openapi_extra=openapi.query_parameters("answer"))
async def different(request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep) -> Response:
    """Matching plans that are far from one another."""
    return await _explanation(request, run, kind, service, admit, Kind.DIFFERENT)


@shared.get("/runs/{run_id}/download/plan.{kind}", openapi_extra=openapi.PLANS)
def plan(request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep) -> Response:
    """The decision workbook of one outcome. `plan` is an id, or an outcome's `reference`."""
    shown = outcome_of(service, run, _references(request, 1)[0])
    sheets = decision_sheets(shown) | draw_sheets(service, shown)
    return spreadsheet(sheets, f"{run.record.name} plan {shown.plan.id[:6]}", kind)


@shared.get("/runs/{run_id}/download/compare.{kind}", openapi_extra=openapi.PLANS)
def compare(request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep) -> Response:
    compared = [outcome_of(service, run, reference) for reference in _references(request, MAX_COMPARED)]
    return spreadsheet(comparison_sheets(run, compared), f"{run.record.name} comparison", kind)


@shared.get("/runs/{run_id}/download/scenarios.{kind}")
def scenarios(run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep) -> Response:
    return spreadsheet(scenarios_sheets(service, run, admit), f"{run.record.name} scenarios", kind)


@shared.get("/runs/{run_id}/download/options.{kind}")
def options(run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep) -> Response:
    """Every option with its notes, and the approved one in full."""
    return spreadsheet(options_sheets(service, run, admit), f"{run.record.name} options", kind)


@shared.get("/runs/{run_id}/download/combination.{kind}", openapi_extra=openapi.COMBINED)
def combination(request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep) -> Response:
    """What each of several options costs."""
    page = CombinationPage.of(service, run, request.query_params.multi_items(), admit)
    return spreadsheet(combination_sheets(page), f"{run.record.name} combination", kind)


@shared.get("/runs/{run_id}/download/{table}.{kind}")
def whole_table(
    run: RunDep,
    table: Literal["shortlist", "jobs", "curve", "steps", "trials", "moves", "rankings"],
    kind: Spreadsheet,
    service: ServiceDep,
) -> Response:
    return spreadsheet(_WHOLE_TABLES[table](service, run), f"{run.record.name} {table}", kind)


async def _explanation(
    request: Request, run: RunDep, kind: Spreadsheet, service: ServiceDep, admit: AdmitDep, question: Kind | None
) -> Response:
    query = Query.parse(request.query_params.multi_items(), run.instance, "answer")
    asked = question or kind_of(query)
    searching = await run_in_threadpool(service.questions.ask, run, asked, query.under_goals(run.instance), admit)
    explanation = await asyncio.wrap_future(searching)

    def write() -> Response:
        sheets_of = different_sheets if question == Kind.DIFFERENT else answer_sheets
        sheets = sheets_of(service, run, query, explanation)
        return spreadsheet(sheets, f"{run.record.name} answer", kind)

    return await run_in_threadpool(write)


def _references(request: Request, most: int) -> list[str]:
    if unknown := request.query_params.keys() - {"plan"}:
        raise InputError(f"{quoted(min(unknown))} is not a parameter. The one parameter is plan.")
    if not 1 <= len(references := request.query_params.getlist("plan")) <= most:
        raise InputError(f"Give plan=ID {'once' if most == 1 else f'up to {most} times'}.")
    return references


def _model(instance: Instance, kind: Model) -> Response:
    from elbowroom.formats.lp_mps import write_model  # HiGHS is slow to import.

    return _file(write_json(instance) if kind == "json" else write_model(instance, kind), instance.name, kind)


def spreadsheet(sheets: Sheets, name: str, kind: Spreadsheet) -> Response:
    """A CSV file holds one table: the first."""
    return _file(write_xlsx(sheets) if kind == "xlsx" else write_csv(next(iter(sheets.values()))), name, kind)


def _file(content: bytes, name: str, kind: str) -> Response:
    stem = re.sub(r"[^\w.-]+", "-", name[-120:]).strip("-.") or "elbowroom"
    in_ascii = re.sub(r"[^\w.-]", "_", stem, flags=re.ASCII)
    disposition = f"attachment; filename=\"{in_ascii}.{kind}\"; filename*=UTF-8''{quote(stem)}.{kind}"
    return Response(
        content, headers={"Content-Disposition": disposition}, media_type=_MEDIA_TYPES.get(kind, "text/plain")
    )
