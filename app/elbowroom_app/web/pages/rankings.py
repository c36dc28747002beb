"""What matters: what a run offers unasked."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.matters import MattersPage
from elbowroom_app.web.dependencies import RunDep, ServiceDep
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/rankings")
def rankings_page(request: Request, run: RunDep, service: ServiceDep) -> Response:
    return render(request, "rankings.html", MattersPage.of(service, run), run=run)
