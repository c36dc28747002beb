"""The JSON API."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi import Query as Parameter
from fastapi.responses import JSONResponse

from elbowroom.errors import InputError, quoted
from elbowroom.instance import Instance
from elbowroom.query import Query

from . import openapi
from .requests import Id, TheForm, TheRun, TheService, upload_from
from .storage.runs import RunRecord

# Anyone with a run's link may use `shared`; `owners` is for the owner alone.
shared = APIRouter(prefix="/api", responses=openapi.REFUSALS)
owners = APIRouter(prefix="/api", responses=openapi.REFUSALS)


def instance_json(instance_id: str, instance: Instance) -> dict[str, Any]:
    described = {name: getattr(instance, name) for name in ("name", "sense", "agents", "jobs", "capacities")}
    return {"id": instance_id, **described}


def run_json(record: RunRecord) -> dict[str, Any]:
    described = {name: getattr(record, name) for name in ("id", "name", "instance_id", "status", "error")}
    return described | {"created_at": f"{record.created_at.isoformat(timespec='seconds')}Z"} | record.summary


async def _json_object(request: Request) -> dict[str, Any]:
    body = await request.body()
    try:
        content = json.loads(body) if body.strip() else {}
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None
    if not isinstance(content, dict):
        raise InputError('The body must be a JSON object, such as {"preset": "quick"}.')
    return content


JsonObject = Annotated[dict[str, Any], Depends(_json_object)]


@owners.post("/instances", status_code=201, openapi_extra=openapi.UPLOAD)
def upload(form: TheForm, service: TheService) -> dict[str, Any]:
    """Read a file. It gives an instance for each problem in it."""
    ids, reading = service.upload(upload_from(form))
    return {"instances": list(map(instance_json, ids, reading.instances)), "warnings": reading.warnings}


@owners.get("/instances/{instance_id}")
def get_instance(instance_id: Id, service: TheService) -> dict[str, Any]:
    return instance_json(instance_id, service.instance(service.instances.record(instance_id).id))


@owners.post("/instances/{instance_id}/runs", status_code=202, openapi_extra=openapi.SETTINGS)
def start_run(instance_id: Id, settings: JsonObject, service: TheService) -> dict[str, Any]:
    """Queue a run."""
    return run_json(service.start_run(instance_id, settings).record)


@owners.get("/runs")
def list_runs(
    request: Request,
    service: TheService,
    limit: Annotated[int, Parameter(ge=1, le=1000)] = 50,
    offset: Annotated[int, Parameter(ge=0, le=10**9)] = 0,
) -> dict[str, Any]:
    """Runs, newest first. `next` is the address of the next page."""
    if unknown := request.query_params.keys() - {"limit", "offset"}:
        raise InputError(f"{quoted(min(unknown))} is not a parameter. The parameters are limit and offset.")
    records = service.newest_runs(limit + 1, offset)
    following = f"/api/runs?limit={limit}&offset={offset + limit}" if len(records) > limit else None
    return {"runs": [run_json(record) for record in records[:limit]], "next": following}


@shared.get("/runs/{run_id}")
def get_run(run: TheRun) -> dict[str, Any]:
    return run_json(run.record)


@owners.post("/runs/{run_id}/cancel")
def cancel_run(run_id: Id, service: TheService) -> dict[str, Any]:
    """Stop a run. What it found so far is kept."""
    return run_json(service.cancel(run_id).record)


@owners.delete("/runs/{run_id}", status_code=204)
def delete_run(run_id: Id, service: TheService) -> None:
    service.delete(run_id)


@shared.get("/runs/{run_id}/plans", openapi_extra=openapi.query_parameters("plans"))
def plans(request: Request, run: TheRun, service: TheService) -> Response:
    """The stored plans that match a query."""
    query = Query.parse(request.query_params.multi_items(), run.instance)
    selection = service.select(run, query)
    shown = selection.batch(query.window(50))
    service.note_shown(run, shown)
    return JSONResponse(
        {"total": len(selection), "plans": [plan.to_json() for plan in selection.criteria.plans(shown)]}
    )
