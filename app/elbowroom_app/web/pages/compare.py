"""Compare: two to five outcomes side by side."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.compare import COMPARED_PARAMETERS, ComparePage
from elbowroom_app.web.dependencies import AdmitDep, RunDep, ServiceDep
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/compare")
def compare(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, every_job: bool = False) -> Response:
    picked = [(name, text) for name, text in request.query_params.multi_items() if name in COMPARED_PARAMETERS]
    page = ComparePage.of(service, run, picked, every_job, admit)
    return render(request, "compare.html", page, run=run)
