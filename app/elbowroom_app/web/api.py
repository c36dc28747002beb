"""The JSON API."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter
from fastapi.concurrency import run_in_threadpool

from elbowroom.analysis.kinds import Kind
from elbowroom.formats.editing import WHOLE_FIELDS
from elbowroom.formats.native import VERSIONS
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.goals import checked_goals
from elbowroom.query.language import Query
from elbowroom_app.installation import VERSION
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.documents import certainty_json, goals_json, instance_json, run_json
from elbowroom_app.views.sharing import private_columns
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import (
    AdmitDep,
    BareRunDep,
    FormDep,
    Id,
    JsonObject,
    ServiceDep,
    storable,
    text_fields,
    upload_from,
)
from elbowroom_app.web.json_responses import ExactJSON
from elbowroom_app.web.middleware import public_origin
from elbowroom_app.web.queries import QueryDep
from elbowroom_app.web.shared_columns import headings_in_json

# Anyone with a run's link may use `shared`; `owners` is for the owner alone.
shared = APIRouter(prefix="/api", responses=openapi.REFUSALS)
owners = APIRouter(prefix="/api", responses=openapi.REFUSALS)

# A longer list of plans takes as much work as a question, and counts as one for a guest.
_CELLS_FOR_FREE = 1_000_000


@owners.get("/server")
def about_the_server(request: Request) -> Response:
    """Its version, the versions of a problem's JSON that it reads, and what its links start with."""
    return ExactJSON(
        {
            "version": VERSION,
            "instance_versions": list(VERSIONS),
            "origin": public_origin(request),
            "caveat": request.app.state.access.caveat,
        }
    )


@owners.post("/instances", status_code=201, openapi_extra=openapi.UPLOAD)
def upload(form: FormDep, service: ServiceDep) -> Response:
    """Read a file, or several tables of one problem. It gives an instance for each problem in it."""
    ids, reading = service.instances.upload(upload_from(form))
    return ExactJSON(
        {
            "instances": list(map(instance_json, ids, reading.instances)),
            **certainty_json(reading.report),
            "notes": reading.report.notes,
        },
        201,
    )


@owners.get("/instances/{instance_id}")
def get_instance(instance_id: Id, service: ServiceDep) -> Response:
    return ExactJSON(instance_json(instance_id, service.instances.get(instance_id)))


@owners.delete("/instances/{instance_id}", status_code=204)
def delete_file(instance_id: Id, service: ServiceDep) -> None:
    """Delete a file that no run uses, with every instance that came of it."""
    service.instances.delete_file(instance_id)


@owners.post("/instances/{instance_id}/edits", status_code=201, openapi_extra=openapi.EDITS)
def edit_instance(instance_id: Id, changes: JsonObject, service: ServiceDep) -> Response:
    """A new instance with some figures, limits, rules, jobs or agents changed. `null` forbids a pair."""
    typed = {name: "" if value is None else storable(str(value)) for name, value in changes.items()}
    whole = {name: value for name, value in changes.items() if name in WHOLE_FIELDS}
    new_id = service.instances.edit(instance_id, typed | whole)
    return ExactJSON(instance_json(new_id, service.instances.get(new_id)), 201)


@owners.post("/instances/{instance_id}/runs", status_code=202, openapi_extra=openapi.SETTINGS)
def start_run(instance_id: Id, settings: JsonObject, service: ServiceDep) -> Response:
    """Queue a run."""
    return ExactJSON(_run_with_goals(service.runs.start(instance_id, settings)), 202)


@owners.get("/runs")
def list_runs(
    request: Request,
    service: ServiceDep,
    limit: Annotated[int, Parameter(ge=1, le=1000)] = 50,
    offset: Annotated[int, Parameter(ge=0, le=10**9)] = 0,
) -> Response:
    """Runs, newest first. `next` is the address of the next page."""
    if unknown := request.query_params.keys() - {"limit", "offset"}:
        raise InputError(f"{quoted(min(unknown))} is not a parameter. The parameters are limit and offset.")
    records = service.runs.newest(limit + 1, offset)
    following = f"/api/runs?limit={limit}&offset={offset + limit}" if len(records) > limit else None
    runs = [run_json(record) | goals_json(service.instances.goals_of_run(record)) for record in records[:limit]]
    return ExactJSON({"runs": runs, "next": following})


@shared.get("/runs/{run_id}")
def get_run(request: Request, run: BareRunDep) -> Response:
    if request.state.is_owner:
        return ExactJSON(_run_with_columns(run))
    return ExactJSON(_run_with_columns(run) | {"instance_id": None, "private_columns": None})


def _run_with_columns(run: LoadedRun) -> dict[str, Any]:
    columns = {"shared_columns": run.record.shared_columns.to_json(), "private_columns": private_columns(run).to_json()}
    return _run_with_goals(run) | columns


def _run_with_goals(run: LoadedRun) -> dict[str, Any]:
    return run_json(run.record) | goals_json(run.instance.goals)


@owners.patch("/runs/{run_id}", openapi_extra=openapi.RUN)
def rename_run(run: BareRunDep, body: JsonObject, service: ServiceDep) -> Response:
    """Set any of its name, its description, its goals, and the columns that guests see."""
    # Those two need not be text, and are named here only so that a refusal lists them.
    fields = text_fields(
        body | {"shared_columns": None, "goals": None}, "name", "description", "shared_columns", "goals"
    )
    headings = None
    if "shared_columns" in body:
        headings = headings_in_json(body["shared_columns"], run.instance, run.record.shared_columns)
    goals = checked_goals(body.get("goals") or "", run.instance)  # Before anything is changed
    if "name" in body or not body:
        run = service.runs.rename(run, fields["name"])
    if "description" in body:
        run = service.runs.describe(run, fields["description"])
    if headings is not None:
        run = service.runs.share_columns(run, headings)
    if "goals" in body:
        run = service.goals.set(run, goals)
    return ExactJSON(_run_with_columns(run))


@owners.post("/runs/{run_id}/link")
def replace_link(run: BareRunDep, service: ServiceDep) -> Response:
    """Give the run a new id, which ends every link to the old one."""
    return ExactJSON(_run_with_goals(service.runs.replace_link(run)))


@owners.post("/runs/{run_id}/cancel")
def cancel_run(run_id: Id, service: ServiceDep) -> Response:
    """Stop a run. What it found so far is kept."""
    return ExactJSON(_run_with_goals(service.runs.cancel(run_id)))


@owners.post("/runs/{run_id}/continue", status_code=202, openapi_extra=openapi.MORE_TIME)
def continue_run(run: BareRunDep, settings: JsonObject, service: ServiceDep) -> Response:
    """Give an ended run more time, as a new run that starts from its plans."""
    return ExactJSON(_run_with_goals(service.runs.extend(run, settings)), 202)


@owners.delete("/runs/{run_id}", status_code=204)
def delete_run(run_id: Id, service: ServiceDep) -> None:
    service.runs.delete(run_id)


@shared.get("/runs/{run_id}/plans", openapi_extra=openapi.query_parameters("plans"))
@shared.post("/runs/{run_id}/plans", openapi_extra=openapi.QUERY)
def plans(sent: QueryDep, run: BareRunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """The stored plans that match a query."""
    query = Query.parse(sent.parameters, run.instance)
    selection = service.plans.select(run, query)
    shown = selection.batch(query.window(50))
    if shown.assignments.size > _CELLS_FOR_FREE:
        admit()
    service.plans.note_shown(run, shown)
    listed = [plan.to_json() for plan in selection.criteria.plans(shown)]
    return ExactJSON({"total": len(selection), "plans": listed} | sent.warnings)


@shared.get("/runs/{run_id}/answer", openapi_extra=openapi.query_parameters("answer"))
@shared.post("/runs/{run_id}/answer", openapi_extra=openapi.QUERY)
async def answer(sent: QueryDep, run: BareRunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """The best matches among all possible plans. An answer is stored, and the same query gets it again."""
    query = Query.parse(sent.parameters, run.instance, "answer")
    searching = await run_in_threadpool(service.questions.ask, run, Kind.PLAIN, query, admit)
    explanation = await asyncio.wrap_future(searching)  # No thread waits, so slow questions cannot block the pages.
    return await run_in_threadpool(lambda: ExactJSON(explanation.main.answer.to_json() | sent.warnings))
