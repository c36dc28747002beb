"""Scenarios: naming the assumptions on a page, and the list of them."""

from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from elbowroom.query.language import Query
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.scenarios import ScenariosPage
from elbowroom_app.web.dependencies import AdmitDep, FormDep, RunDep, ServiceDep, texts
from elbowroom_app.web.rendering import redirect, render

shared = APIRouter(prefix="/runs/{run_id}/scenarios")
owners = APIRouter(prefix="/runs/{run_id}/scenarios")


@shared.get("")
def scenarios_page(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    return render(request, "scenarios.html", ScenariosPage.of(service, run, admit), run=run)


@shared.post("")
def name_scenario(run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    typed = texts(form)
    scenario = service.scenarios.add(run, typed.get("name", ""), typed.get("query", ""), admit)
    return redirect(address(f"{run_path(run)}/ask", Query.parse(scenario.query, run.instance, "answer")))


@owners.post("/{key}/remove")
def remove(key: Annotated[int, Path(ge=0, lt=2**31)], run: RunDep, service: ServiceDep) -> Response:
    service.scenarios.remove(run, key)
    return redirect(f"{run_path(run)}/scenarios")
