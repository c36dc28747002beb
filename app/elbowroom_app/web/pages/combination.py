"""Several options, combined."""

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.errors import NotFound
from elbowroom_app.views.combination import CombinationPage
from elbowroom_app.views.options import Refusal
from elbowroom_app.web.dependencies import AdmitDep, RunDep, ServiceDep
from elbowroom_app.web.pages.options import refused
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/combine")
def combine(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    try:
        page = CombinationPage.of(service, run, request.query_params.multi_items(), admit)
    except (InputError, NotFound) as error:  # The list of options is where that can be mended.
        return refused(request, run, service, admit, Refusal(error))
    return render(request, "combination.html", page, run=run)
