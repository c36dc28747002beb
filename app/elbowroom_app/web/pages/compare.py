"""Compare: two to five outcomes side by side."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.compare import COMPARED_PARAMETERS, ComparePage
from elbowroom_app.views.links import run_path
from elbowroom_app.web.dependencies import AdmitDep, RunDep, ServiceDep
from elbowroom_app.web.kept_question import parameters_of
from elbowroom_app.web.pages.ask import asking_for
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/compare")
def compare(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, every_job: bool = False) -> Response:
    picked = [(name, text) for name, text in request.query_params.multi_items() if name in COMPARED_PARAMETERS]
    page = ComparePage.of(service, run, picked, every_job, admit)
    asking = asking_for(request, run, service, admit)
    pairs = [pair for pair in parameters_of(request) if pair[0] != "every_job"]
    asked = asking.asked(f"{run_path(run)}/compare", pairs)
    return render(request, "compare.html", replace(page, asked=asked), run=run)
