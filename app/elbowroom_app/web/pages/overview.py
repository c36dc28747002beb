"""The Plan tab: what is being decided, the approved or the best plan, and who does what."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.job_table import Display
from elbowroom_app.views.links import run_path
from elbowroom_app.views.overview import OverviewPage
from elbowroom_app.views.ties import TiesPage, TiesView
from elbowroom_app.web.dependencies import AdmitDep, FormDep, Id, RunDep, ServiceDep, texts
from elbowroom_app.web.rendering import redirect, render

shared = APIRouter(prefix="/runs/{run_id}")
owners = APIRouter(prefix="/runs/{run_id}")


@shared.get("")
def overview(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    display = Display.of(request.query_params.multi_items())
    page = OverviewPage.of(service, run, display, admit, request.state.is_owner)
    return render(request, "overview.html", page, run=run)


@shared.get("/ties")
def ties(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    return render(request, "ties.html", TiesPage(TiesView.of(service, run, admit)), run=run)


@owners.post("/cancel")
def cancel(run_id: Id, service: ServiceDep) -> Response:
    return redirect(run_path(service.runs.cancel(run_id)))


@owners.post("/continue")
def give_more_time(run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    return redirect(run_path(service.runs.extend(run, texts(form))))
