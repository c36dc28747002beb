"""Plan: each agent's jobs and load, what differs from the best plan, and moving jobs by hand."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.query.language import ASSUMPTIONS, Query
from elbowroom_app.services.plans import NotAllowed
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
    page = PlanPage.of(service, run, plan_id, request.query_params.multi_items(), admit)
    return render(request, "plan.html", page, run=run)


@shared.get("/move")
def move(request: Request, plan_id: Id, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    pairs = filled_in(request)
    # The form's `instead_of` is the agent that the job leaves, where it has several.
    replaced = [
        (key.replace("force", "forbid"), old)
        for key, _ in pairs
        if key.startswith("force.")
        for name, old in pairs
        if name == "instead_of"
    ]
    query = Query.parse([pair for pair in pairs if pair[0] != "instead_of"] + replaced, run.instance)
    assumptions = query.only(*ASSUMPTIONS)
    try:
        moved_id = service.plans.move(run, plan_id, query, admit)
    except NotAllowed as error:
        page = replace(PlanPage.of(service, run, plan_id, assumptions.pairs(), admit), error=error)
        return render(request, "plan.html", page, 422, run)
    return redirect(address(f"{run_path(run)}/plans/{moved_id}", assumptions))
