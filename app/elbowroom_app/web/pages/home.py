"""Home: upload a problem, try the example, or reopen a run."""

from dataclasses import replace

from fastapi import APIRouter, Request, Response

from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from elbowroom_app.services.example_runs import ExampleName, start_example
from elbowroom_app.views.home import HomePage
from elbowroom_app.views.links import run_path
from elbowroom_app.web.dependencies import (
    FormDep,
    Offset,
    ServiceDep,
    texts,
    upload_from,
)
from elbowroom_app.web.pages.arrival import after_reading, after_refusal
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter()


@owners.get("/")
def home(request: Request, service: ServiceDep, offset: Offset = 0) -> Response:
    return render(request, "home.html", HomePage.of(service, offset))


@owners.post("/instances")
def upload(request: Request, form: FormDep, service: ServiceDep) -> Response:
    report = ImportReport()
    given = None
    try:
        ids, _ = service.instances.upload(given := upload_from(form), report)
    except InputError as error:
        if correction := after_refusal(request, service, given, report, error):
            return correction
        return render(request, "home.html", replace(HomePage.of(service), error=error, typed=texts(form)), 422)
    return after_reading(request, service, ids[0])


@owners.post("/example")
def run_example(service: ServiceDep, name: ExampleName = "orders") -> Response:
    return redirect(run_path(start_example(service, name)))
