"""Compare: two to five plans or scenarios side by side."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.compare import ComparePage
from elbowroom_app.web.dependencies import AdmitDep, RunDep, ServiceDep
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/compare")
def compare(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, every_job: bool = False) -> Response:
    plans, scenarios, options = map(request.query_params.getlist, ("plan", "scenario", "option"))
    page = ComparePage.of(service, run, plans, scenarios, options, every_job, admit)
    return render(request, "compare.html", page, run=run)
