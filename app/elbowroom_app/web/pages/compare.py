"""Compare: two to five plans side by side."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.compare import ComparePage
from elbowroom_app.web.dependencies import RunDep, ServiceDep
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/compare")
def compare(request: Request, run: RunDep, service: ServiceDep, every_job: bool = False) -> Response:
    page = ComparePage.of(service, run, request.query_params.getlist("plan"), every_job)
    return render(request, "compare.html", page, run=run)
