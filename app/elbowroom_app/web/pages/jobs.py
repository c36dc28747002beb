"""Jobs: what forcing each pair costs, and so which choices are settled and which are free."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.jobs import Freedom, JobsPage
from elbowroom_app.web.dependencies import Offset, RunDep, ServiceDep
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/jobs")
def jobs(
    request: Request, run: RunDep, service: ServiceDep, offset: Offset = 0, only: Freedom | None = None
) -> Response:
    return render(request, "jobs.html", JobsPage.of(service, run, offset, only), run=run)
