"""Plan: the board, on which jobs are moved by hand."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from elbowroom.query.language import Query
from elbowroom.query.terms.term import Assumption
from elbowroom_app.services.plans import NotAllowed
from elbowroom_app.services.records import LoadedRun, Scenario
from elbowroom_app.services.service import Service
from elbowroom_app.services.shortlist import conditions_of
from elbowroom_app.views.board import drops
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.plan import PlanPage
from elbowroom_app.web.dependencies import (
    AdmitDep,
    Id,
    RunDep,
    ServiceDep,
)
from elbowroom_app.web.forms import filled_in
from elbowroom_app.web.rendering import redirect, render

shared = APIRouter(prefix="/runs/{run_id}/plans/{plan_id}")


@shared.get("")
def plan_page(request: Request, plan_id: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    what_if = [pair for pair in request.query_params.multi_items() if pair[0] != "scenario"]
    page = PlanPage.of(service, run, plan_id, what_if, _scenario(request, run, service), admit)
    return render(request, "plan.html", page, run=run)


@shared.get("/drops")
def what_a_move_would_do(
    request: Request, plan_id: Id, run: RunDep, service: ServiceDep, job: int, source: int
) -> Response:
    """For the board's script."""
    what_if = [pair for pair in request.query_params.multi_items() if pair[0] not in ("scenario", "job", "source")]
    plan, scenario = service.plans.under(run, plan_id, what_if)[0], _scenario(request, run, service)
    conditions = str(conditions_of(run, scenario)) if scenario else ""
    promises = service.plans.promises(run, conditions)
    return JSONResponse([vars(drop) for drop in drops(run, plan, job, source, promises)])


@shared.get("/move")
def move(request: Request, plan_id: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    pairs, scenario = filled_in(request), _scenario(request, run, service)
    # The form's `instead_of` is the agent that the job leaves, where it has several.
    forced, instead = [key for key, _ in pairs if key.startswith("force.")], dict(pairs).get("instead_of")
    replaced = [(key.replace("force", "forbid"), instead) for key in forced if instead]
    query = Query.parse([pair for pair in pairs if pair[0] not in ("instead_of", "scenario")] + replaced, run.instance)
    assumptions = query.only(Assumption)
    try:
        moved_id = service.plans.move(run, plan_id, query, admit)
    except NotAllowed as error:
        page = replace(PlanPage.of(service, run, plan_id, assumptions.pairs(), scenario, admit), error=error)
        return render(request, "plan.html", page, 422, run)
    return redirect(address(f"{run_path(run)}/plans/{moved_id}", assumptions, scenario=scenario and scenario.key))


def _scenario(request: Request, run: LoadedRun, service: Service) -> Scenario | None:
    """A link to a plan outlives its scenario."""
    key = request.query_params.get("scenario")
    return next((each for each in service.scenarios.all(run) if str(each.key) == key), None) if key else None
