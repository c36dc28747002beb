"""The JSON API for deciding: explanations, trade-offs, the plan in use, and rankings."""

import asyncio
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from elbowroom.analysis.front import Front
from elbowroom.analysis.kinds import kind_of
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views import documents
from elbowroom_app.views.explanations import explanation_json
from elbowroom_app.views.gain import GainView
from elbowroom_app.views.rankings import RankingsPage
from elbowroom_app.views.replies import Replier
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import (
    AdmitDep,
    FormDep,
    JsonObject,
    RunDep,
    ServiceDep,
    plan_in_use_from,
    text_fields,
)
from elbowroom_app.web.json_responses import ExactJSON
from elbowroom_app.web.queries import BETWEEN, QueryDep

shared = APIRouter(prefix="/api/runs/{run_id}", responses=openapi.REFUSALS)
owners = APIRouter(prefix="/api/runs/{run_id}", responses=openapi.REFUSALS)


@shared.get("/explain", openapi_extra=openapi.query_parameters("answer"))
@shared.post("/explain", openapi_extra=openapi.QUERY)
async def explain(sent: QueryDep, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """All that the Ask page shows for a query: the sentence, the plans, and the ways, repair or conflict."""
    query = Query.parse(sent.parameters, run.instance, "answer")
    searching = await run_in_threadpool(service.questions.ask, run, kind_of(query), query, admit)
    explanation = await asyncio.wrap_future(searching)
    return await run_in_threadpool(
        lambda: ExactJSON(explanation_json(run.result, kind_of(query), query, explanation) | sent.warnings)
    )


@shared.get("/ask")
def ask(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, q: str, on: str = "") -> Response:
    """Up to three readings of a typed question, and its answer if one is sure. `on` is a query to add it to."""
    return ExactJSON(Replier.of(service, run, admit, request.state.is_owner, on).reply(q).to_json())


@shared.get("/front", openapi_extra=openapi.query_parameters("answer", BETWEEN))
@shared.post("/front", openapi_extra=openapi.QUERY)
def front(sent: QueryDep, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """The plans that no other beats on one of two goals without losing on the other. Ask again until it is `done`."""
    between = [text for key, text in sent.parameters if key == BETWEEN]
    if len(between) > 1:
        raise InputError("between is given twice. Write its two goals with a comma between them.")
    terms = [(key, text) for key, text in sent.parameters if key != BETWEEN]
    blank = Front.of(run.instance, "".join(between), Query.parse(terms, run.instance, "answer"))
    found = service.questions.inquire(run, blank, admit)
    points = [{"figures": list(point.figures), "plan": point.plan, "proven": point.proven} for point in found.points]
    return ExactJSON(
        {
            "done": found.done,
            "failed": found.failed,
            "complete": found.complete,
            "points": points,
            "query": str(found.among(run.instance)),
            "proved_by": found.proved_by,
            **sent.warnings,
        }
    )


@shared.get("/in-use")
def plan_in_use(run: RunDep, service: ServiceDep) -> Response:
    """The plan in use, and the best plan within each number of moves from it. Ask again until it is `done`."""
    return ExactJSON(_in_use_json(service, run))


@owners.post("/in-use", openapi_extra=openapi.PLAN_IN_USE)
def set_plan_in_use(run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    """From the id of one of the run's plans, or from a list of jobs with their agents."""
    listed = plan_in_use_from(form, run, service)
    changed = service.plan_in_use.set(run, listed.teams)
    return ExactJSON(_in_use_json(service, changed) | {"warnings": listed.warnings})


@owners.post("/in-use/undo", openapi_extra=openapi.UNDO)
def undo_plan_in_use(run: RunDep, body: JsonObject, service: ServiceDep) -> Response:
    """Bring back the plan that was in use before. With a `plan`, only if that one is still in use."""
    changed = service.plan_in_use.undo(run, text_fields(body, "plan")["plan"])
    return ExactJSON(_in_use_json(service, changed))


def _in_use_json(service: Service, run: LoadedRun) -> dict[str, Any]:
    replacements = service.plan_in_use.replacements(run)
    return documents.gain_json(GainView.of(service, run)) | {"replacements": replacements}


@shared.get("/rankings")
def rankings(run: RunDep, service: ServiceDep) -> Response:
    """The bottleneck, the worst loss, the job least worth its room, and each rule's cost. Ask again until `done`."""
    return ExactJSON(documents.rankings_json(RankingsPage.of(service, run)))
